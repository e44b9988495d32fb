package report

import (
	"encoding/json"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
	"github.com/percolate/percolate/plugins/sdk"
)

// cardy returns the probability that a critical cluster crosses a rectangle that is r times
// as long as it is wide. It is the regularised incomplete beta function I_η(1/3, 1/3)
// of the corners' cross ratio, η = (θ₂/θ₃)⁴ at the nome exp(-πr).
func cardy(r float64) float64 {
	if r < 1 { // by duality, and so that the series need few terms
		return 1 - cardy(1/r)
	}
	q, theta2, theta3 := math.Exp(-math.Pi*r), 0.0, -1.0
	for n := range 5 {
		theta2 += 2 * math.Pow(q, float64(n*(n+1))+0.25)
		theta3 += 2 * math.Pow(q, float64(n*n))
	}
	return mathext.RegIncBeta(1.0/3, 1.0/3, math.Pow(theta2/theta3, 4))
}

// rectangle returns the length over the width of the lattice whose crossing a reading
// is the probability of, if Cardy's formula holds for it.
func (r *findings) rectangle(d reading) (aspect float64, ok bool) {
	e := r.Engine(d.Inputs[0].Stage)
	if e == nil || len(d.Inputs) > 1 || !d.Plugin.Builtin() || !slices.Contains([]string{"spanning_probability", "spanning_fraction", "spans"}, d.Quantity) {
		return 0, false
	}
	l := r.Lattice(e.Lattice)
	pc, published := l.Threshold()
	var grid sdk.Grid
	var sides []string
	if !published || !isRectangle(l) || l.Facts.Terminals != protocol.Bars || !physics(l, "aspect", &grid.Aspect) || !physics(l, "boundary", &sides) {
		return 0, false
	}
	cells := grid.Extents(2, int64(d.L))
	if dilution(l) == protocol.BondDilution {
		cells[0]++ // the contacts are diluted too, and n layers of n + 1 sites are self-dual
	}
	return float64(cells[0]) / float64(cells[1]), slices.Equal(sides, []string{"open"}) && math.Abs(d.P/pc.Value-1) < 1e-5
}

// isRectangle reports whether a lattice's box is one, and has the shape that its clusters see. The other
// crystals' are parallelograms, and alignment stretches the clusters.
func isRectangle(l *config.Lattice) bool {
	c := estimates.ContinuumOf(l)
	return l.Facts.Dimension == 2 && (is(l, "hypercubic") || c.Exists() && !c.Aligned)
}

// physics reads a canonical parameter, unless it is at its default.
func physics[T any](l *config.Lattice, name string, into *T) bool {
	text, set := l.Physics[name]
	return !set || json.Unmarshal(text, into) == nil
}

// addCardy draws the formula if it holds at every key, and returns what the caption must then say.
// At a key the curve has that lattice's own aspect, and between keys it interpolates.
func (r *findings) addCardy(c *chart.Chart, readings []reading) canvas.Text {
	var aspects []float64
	keyIsAspect := true
	for _, d := range readings {
		aspect, ok := r.rectangle(d)
		if !ok || len(readings) < 2 {
			return nil
		}
		aspects, keyIsAspect = append(aspects, aspect), keyIsAspect && math.Abs(aspect/d.key-1) < 1e-9
	}
	curve := chart.Series{Name: page.Phrase("Cardy's formula, J. Phys. A 25, L201 (1992)"), Guide: true}
	steps := max(1, page.MaxPoints/len(readings))
	for i, d := range readings[1:] {
		for step := min(i, 1); step <= steps; step++ {
			t := float64(step) / float64(steps)
			along := func(from, to float64) float64 {
				if from > 0 { // which is exact if the aspect is any power of the key
					return math.Pow(from, 1-t) * math.Pow(to, t)
				}
				return from + t*(to-from)
			}
			curve.Curve = append(curve.Curve, chart.Point{X: along(readings[i].key, d.key), Y: cardy(along(aspects[i], aspects[i+1]))})
		}
	}
	if c.Series, c.Y.Log = append(c.Series, curve), false; keyIsAspect {
		c.X.Label = page.Phrase("aspect ratio, length / width")
	}
	return page.Phrase("The dashed curve is exact for an infinite lattice: J. L. Cardy, “Critical percolation in finite geometries”, arXiv:hep-th/9111026. " +
		"It takes the aspect ratio from each key's largest lattice, and interpolates it between keys. In bond dilution, *n* layers have a length of *n* + 1.")
}
