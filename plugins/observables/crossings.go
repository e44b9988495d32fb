package observables

import (
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

var crossingsTable = sdk.Table{Name: "crossings", Help: "one row per size whose curve crosses that of the next at least 1.4 times as large", Columns: []sdk.Column{
	column("L", sdk.Int, "the smaller size"),
	column("next_L", sdk.Int, "the larger size"),
	column("value", sdk.Float, "the p at which they cross"),
	column("error", sdk.Float, "its standard error"),
	column("probability", sdk.Float, "the probability of spanning there"),
}}

// crossingRatio is the least ratio of two sizes whose curves cross steeply enough to use.
const crossingRatio = 1.4

// A namedResult is an estimate under its name in the table fit.
type namedResult struct {
	name string
	scaling.Result
}

// criticalPoints writes the crossings, and returns their p_c. With a universal value, that is second to the one which it gives.
func (s thresholdSettings) criticalPoints(r *sdk.Reduction, universal *float64, transitions []*transition) []namedResult {
	crossed, points := fitCrossings(r, s, transitions), r.Inputs[0].Terminals == sdk.Points
	var doubt string
	if s.InvNu != nil && !points {
		doubt = s.doubtOfInvNu(fitAs(fits.Form{}, fits.Settings{MinSize: s.MinSize, MaxSize: s.MaxSize}, r.Inputs, widthsOf(transitions)).Affine(0, -1))
	}
	if crossed.Warn(doubt); universal == nil || points {
		return []namedResult{{"p_c", crossed}}
	}
	sharper := fitUniversal(s, *universal, transitions, crossed)
	sharper.Warn(doubt)
	return []namedResult{{"p_c", sharper}, {"p_c_crossings", crossed}}
}

func widthsOf(transitions []*transition) (widths scaling.Series) {
	for _, t := range transitions {
		widths.Points = append(widths.Points, scaling.Point{L: float64(t.l), Estimate: scaling.Estimate{Value: t.width, Error: t.widthError, Samples: t.samples}})
	}
	return widths
}

// fitCrossings writes the crossings, and extrapolates them to p_c.
func fitCrossings(r *sdk.Reduction, settings thresholdSettings, transitions []*transition) scaling.Result {
	if r.Inputs[0].Terminals == sdk.Points {
		return scaling.Refusal("The curves of two points do not cross at p_c, where such points hardly ever connect: use bars or wrap.")
	}
	series := scaling.Series{Name: "crossing"}
	approach, options := scaling.Approach{}, settings.Options()
	for i, small := range transitions {
		j := slices.IndexFunc(transitions, func(t *transition) bool { return float64(t.l) >= crossingRatio*float64(small.l) })
		if j < 0 {
			break
		}
		large := transitions[j]
		// The steeper curve of the larger size overtakes the smaller's.
		both := *large
		both.low, both.high = max(small.low, large.low), min(small.high, large.high)
		p, steepness, ok := both.root(3, func(p float64) float64 { return large.at(p).Value - small.at(p).Value })
		if !ok {
			continue
		}
		// Each size is one source of noise, which all its crossings share.
		a, b := small.at(p), large.at(p)
		shifts := make([]float64, scaling.Blocks)
		shifts[i%scaling.Blocks] += a.Error / steepness
		shifts[j%scaling.Blocks] -= b.Error / steepness
		crossing := scaling.FromShifts(p, min(a.Samples, b.Samples), shifts)
		r.Add(crossingsTable.Name, small.l, large.l, p, crossing.Error, b.Value)
		if options.Admits(float64(small.l)) && options.Admits(float64(large.l)) {
			// Against this mean, the drift hardly depends on the ratio of the two sizes.
			size := math.Sqrt(float64(small.l) * float64(large.l))
			series.Points = append(series.Points, scaling.Point{L: size, Estimate: crossing})
			approach = settings.approachUpTo(transitions[0], large)
		}
	}
	if len(series.Points) < 2 {
		var reach string
		if len(r.Inputs[0].P) > 0 {
			reach = "a list of p that reaches well to both sides of p_c, "
		}
		return scaling.Refusal(fmt.Sprintf("It takes two crossings to see how they drift, and there are %d: use 3 or more sizes, each at least %g times the last, %sand more samples.",
			len(series.Points), crossingRatio, reach))
	}
	return scaling.Limit(options, approach, series)
}

// approachUpTo says how crossings near p_c. The curves narrow as L^(-1/ν), and they converge faster by L^-ω.
func (s thresholdSettings) approachUpTo(first, last *transition) scaling.Approach {
	approach := scaling.Approach{Cancelled: true, Tolerance: last.width}
	if s.InvNu != nil {
		approach.Theta = *s.InvNu
	} else if first.width > last.width {
		approach.Theta = math.Log(first.width/last.width) / math.Log(float64(last.l)/float64(first.l))
	}
	return approach
}

// fitUniversal extrapolates the p at which each size's curve crosses the level that it has at p_c in the limit.
func fitUniversal(params thresholdSettings, universal float64, transitions []*transition, crossed scaling.Result) scaling.Result {
	series := scaling.Series{Name: "at_universal"}
	var approach scaling.Approach
	var last scaling.Point
	for _, t := range transitions {
		point := scaling.Point{L: float64(t.l), Estimate: scaling.Estimate{Value: math.NaN(), Error: math.NaN()}}
		if p, steepness, ok := t.root(4, func(p float64) float64 { return t.at(p).Value - universal }); ok {
			point.Estimate = scaling.Estimate{Value: p, Error: t.at(p).Error / steepness, Samples: t.samples}
			if params.Options().Admits(point.L) {
				approach, last = params.approachUpTo(transitions[0], t), point
			}
		}
		series.Points = append(series.Points, point)
	}
	result := scaling.Limit(params.Options(), approach, series)
	// A wrong level widens the error of the limit, but not that of the largest size's point.
	if last.L > 0 && math.Abs(last.Value-crossed.Value) > 3*math.Hypot(last.Error, crossed.Error) {
		result.Warn(fmt.Sprintf("The crossings speak against universal = %g: check that it is for this shape and these boundaries.", universal))
	}
	return result
}

// root finds where a rising function is 0, within so many widths of the transition's centre, and its slope there.
func (t *transition) root(widths float64, f func(p float64) float64) (p, steepness float64, ok bool) {
	const bisections = 24
	low, high := max(t.centre-widths*t.width, t.low), min(t.centre+widths*t.width, t.high)
	if brackets := low < high && f(low) < 0 && f(high) > 0; !brackets {
		return 0, 0, false
	}
	for range bisections {
		if p = (low + high) / 2; f(p) < 0 {
			low = p
		} else {
			high = p
		}
	}
	// Wide enough a step to smooth a curve of raw thresholds.
	low, high = max(p-t.width/2, t.low), min(p+t.width/2, t.high)
	steepness = (f(high) - f(low)) / (high - low)
	return p, steepness, steepness > 0
}
