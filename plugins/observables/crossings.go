package observables

import (
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

var crossingsTable = sdk.Table{Name: "crossings", Help: "one row per pair of sizes whose curves cross", Columns: []sdk.Column{
	column("L", sdk.Int, "the smaller size"),
	column("next_L", sdk.Int, "the larger size"),
	column("value", sdk.Float, "the p at which they cross"),
	column("error", sdk.Float, "its standard error"),
	column("probability", sdk.Float, "the probability of spanning there"),
}}

// crossingRatio is the least ratio of two sizes whose curves cross steeply enough to use.
const crossingRatio = 1.4

// fitCrossings writes the crossings, and extrapolates them to p_c.
func fitCrossings(r *sdk.Reduction, settings fitSettings, transitions []*transition) scaling.Result {
	if r.Inputs[0].Terminals == sdk.Points {
		return scaling.Refusal("The curves of two points do not cross at p_c, where such points hardly ever connect: use bars or wrap.")
	}
	series := scaling.Series{Name: "crossing"}
	approach, options := scaling.Approach{Cancelled: true}, settings.options()
	for i, small := range transitions {
		j := slices.IndexFunc(transitions, func(t *transition) bool { return float64(t.l) >= crossingRatio*float64(small.l) })
		if j < 0 {
			break
		}
		large := transitions[j]
		p, steepness, ok := cross(small, large)
		if !ok {
			continue
		}
		// Each size is one source of noise, which all its crossings share.
		a, b := small.at(p), large.at(p)
		shifts := make([]float64, scaling.Blocks)
		shifts[i%scaling.Blocks] += a.Error / steepness
		shifts[j%scaling.Blocks] -= b.Error / steepness
		crossing := scaling.FromShifts(p, min(a.Samples, b.Samples), shifts)
		if float64(small.l) >= options.MinSize {
			// Against this mean, the drift hardly depends on the ratio of the two sizes.
			size := math.Sqrt(float64(small.l) * float64(large.l))
			series.Points = append(series.Points, scaling.Point{L: size, Estimate: crossing})
		}
		r.Add(crossingsTable.Name, small.l, large.l, p, crossing.Error, b.Value)

		// The curves narrow as L^(-1/ν), and the crossings converge faster by L^-ω.
		if first := transitions[0]; first.width > large.width {
			approach.Theta = math.Log(first.width/large.width) / math.Log(float64(large.l)/float64(first.l))
		}
		approach.Tolerance = large.width
	}
	if len(series.Points) < 2 {
		return scaling.Refusal(fmt.Sprintf("It takes two crossings to see how they drift, and there are %d: use 3 or more sizes, each at least %g times the last, and more samples.",
			len(series.Points), crossingRatio))
	}
	return scaling.Limit(options, approach, series)
}

// cross finds where the steeper curve of the larger size overtakes the smaller's,
// and the difference of their slopes there.
func cross(small, large *transition) (p, steepness float64, ok bool) {
	const widths, bisections = 3, 24
	lead := func(p float64) float64 { return large.at(p).Value - small.at(p).Value }
	low, high := large.centre-widths*large.width, large.centre+widths*large.width
	if brackets := large.width > 0 && lead(low) < 0 && lead(high) > 0; !brackets {
		return 0, 0, false
	}
	for range bisections {
		if p = (low + high) / 2; lead(p) < 0 {
			low = p
		} else {
			high = p
		}
	}
	// Wide enough a step to smooth a curve of raw thresholds.
	step := large.width / 2
	steepness = (lead(p+step) - lead(p-step)) / (2 * step)
	return p, steepness, steepness > 0
}
