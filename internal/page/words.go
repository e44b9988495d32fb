package page

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/render/canvas"
)

// Phrase reads the report's own markup, and puts texts in place of each %s.
func Phrase(markup string, texts ...canvas.Text) (text canvas.Text) {
	for i, part := range strings.Split(markup, "%s") {
		if text = append(text, canvas.Math(part)...); i < len(texts) {
			text = append(text, texts[i]...)
		}
	}
	return text
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// OrNull returns x as JSON can hold it.
func OrNull(x float64) *float64 {
	if !Finite(x) {
		return nil
	}
	return &x
}

// Number writes x to so many digits, but a whole number in full, and nothing if it is NaN.
func Number(x float64, digits int) string {
	if math.IsNaN(x) {
		return ""
	}
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		digits = 15
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// Whole writes x in full, as for a size or a count.
func Whole(x float64) string { return Number(x, 15) }

// Measurement writes a value as `run` prints it, or nothing if it is NaN.
func Measurement(value, err float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return WithError(value, err)
}

// If returns the text if it holds, or else nothing.
func If(holds bool, text string) string {
	if holds {
		return text
	}
	return ""
}

func present(texts ...string) []string {
	return slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return text == "" })
}

func join(texts ...string) string { return strings.Join(present(texts...), ", ") }

// List joins items as a sentence does.
func List(items []string) string {
	if n := len(items); n > 1 {
		return strings.Join(items[:n-1], ", ") + " and " + items[n-1]
	}
	return strings.Join(items, "")
}

// Distinct returns the texts that are not empty, each once.
func Distinct(texts []string) (distinct []string) {
	for _, alike := range Groups(present(texts...), func(text string) string { return text }) {
		distinct = append(distinct, alike[0])
	}
	return distinct
}

// Abridged joins items with semicolons. Of a very long list it only counts the later ones, as so many things.
func Abridged(items []string, things string) string {
	const most = 24
	if n := len(items); n > most {
		items = append(items[:most/2:most/2], fmt.Sprintf("and %d further %s", n-most/2, things))
	}
	return strings.Join(items, "; ")
}

func count(n int, thing string) string { return fmt.Sprint(n, " ", thing, If(n != 1, "s")) }

// Spaced returns at most n items, evenly spread from the first to the last.
func Spaced[T any](items []T, n int) []T {
	if len(items) <= n {
		return slices.Clone(items)
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(n-1)]
	}
	return kept
}

// WithError writes an error to two digits, and its value to the same place.
// Very small and very large ones share a power of ten, as in (2.110 ± 0.013)e-20.
func WithError(value, err float64) string {
	switch {
	case math.IsNaN(value):
		return "none"
	case !(err > 0) || !Finite(err) || !Finite(value):
		return Number(value, 6)
	}
	power := func(x float64) int { return int(math.Floor(math.Log10(x) + 1e-12)) }
	last := power(err/0.995) - 1
	first := max(last+1, power(max(math.Abs(value), err)))
	switch {
	case first-last > 15 || last < -300: // beyond a float's digits
		return fmt.Sprintf("%v ± %.2g", value, err)
	case first < -4 || first > 5 && last > 0:
		unit := math.Pow10(first)
		return fmt.Sprintf("(%.*f ± %.[1]*[3]f)e%+03d", first-last, value/unit, err/unit, first)
	}
	return fmt.Sprintf("%.*f ± %.[1]*[3]f", max(0, -last), value, err)
}
