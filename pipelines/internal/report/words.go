package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// symbols spells the usual quantities as physicists do.
var symbols = map[string]string{
	"inv_nu": "1/*ν*", "d_b": "*d*_{b}", "d_f": "*d*_{f}", "d_min": "*d*_{min}", "tau": "*τ*", "p_c": "*p*_{c}",
	"beta_over_nu": "*β*/*ν*", "beta_prime_over_nu": "*β*′/*ν*", "t_over_nu": "*t*/*ν*", "sigma": "*σ*", "sigma_canonical": "*σ*_{canonical}",
}

// symbol returns a quantity's symbol, or else its name as it stands.
func symbol(quantity string) canvas.Text {
	if markup, ok := symbols[quantity]; ok {
		return canvas.Math(markup)
	}
	return canvas.Plain(quantity)
}

// phrase reads the report's own markup, and puts texts in place of each %s.
func phrase(markup string, texts ...canvas.Text) (text canvas.Text) {
	for i, part := range strings.Split(markup, "%s") {
		if text = append(text, canvas.Math(part)...); i < len(texts) {
			text = append(text, texts[i]...)
		}
	}
	return text
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// number writes x to so many digits, or nothing if it is NaN.
func number(x float64, digits int) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

func whole(x float64) string { return number(x, 15) }

// measurement writes a value as `run` prints it, or nothing if it is NaN.
func measurement(value, err float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return estimates.WithError(value, err)
}

// String writes the error in the last digits, as 1.1410(15). It leaves out an error beyond the eighth.
func (k known) String() string {
	if k.error < 1e-9 {
		return number(k.value, 8)
	}
	places := 1 - int(math.Floor(math.Log10(k.error*1.001)))
	digits := int(math.Round(k.error * math.Pow10(places)))
	if digits%10 == 0 && math.Abs(math.Remainder(k.value*math.Pow10(places), 10)) < 0.5 {
		places, digits = places-1, digits/10
	}
	return fmt.Sprintf("%.*f(%d)", places, k.value, digits)
}

var terminalWords = map[string]string{protocol.Bars: "bus bars", protocol.Wrap: "wrapping", protocol.Points: "two points", protocol.Seed: "grown from a seed"}

// describe sums up what an engine does.
func (r *findings) describe(e *config.Engine) string {
	l := r.Lattice(e.Lattice)
	parts := []string{l.Plugin.Name}
	if d := l.Facts.Dimension; d > 0 {
		parts[0] = fmt.Sprintf("%dD %s", d, l.Plugin.Name)
	}
	parts = append(parts, l.Facts.Dilution+" dilution", terminalWords[l.Facts.Terminals])
	if n := len(l.Sizes); n > 0 {
		sizes := "L = " + between(l.Sizes[0].L, l.Sizes[n-1].L)
		if r.grown(e) {
			sizes += " steps"
		}
		parts = append(parts, sizes)
	}
	if n := len(e.P); n > 0 {
		parts = append(parts, "p = "+between(e.P[0], e.P[n-1]))
	}
	return strings.Join(parts, ", ")
}

func between[T comparable](low, high T) string {
	if low == high {
		return fmt.Sprint(low)
	}
	return fmt.Sprint(low, " to ", high)
}

// spaced returns at most n items, evenly spread from the first to the last.
func spaced[T any](items []T, n int) []T {
	if len(items) <= n {
		return slices.Clone(items)
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(n-1)]
	}
	return kept
}

func shortName(a config.Address) string { return strings.TrimPrefix(a.String(), string(a.Kind)+".") }

func addresses(engines []*config.Engine) string {
	var names []string
	for _, e := range engines {
		names = append(names, e.Address.String())
	}
	return strings.Join(names, ", ")
}

func inputsOf(o *config.Observable) string {
	var names []string
	for _, input := range o.Inputs {
		names = append(names, input.Stage.String())
	}
	return strings.Join(names, ", ")
}
