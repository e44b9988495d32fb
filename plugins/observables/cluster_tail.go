package observables

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
)

// A cluster is large from 1/largeShare of the mean largest cluster up. Smaller ones bring larger corrections to
// scaling, and from below leastLarge sites they would be all that there are.
const largeShare, leastLarge = 8, 1.5

// A tail counts the large clusters of one size of lattice, from the three edges of bins that are nearest to where they begin.
type tail struct {
	l       int64
	largest scaling.Estimate
	first   int // bin
	from    [3]scaling.Tally
}

// newTail returns nil if the clusters are too small.
func newTail(s *summary, l int64) *tail {
	i := slices.IndexFunc(s.levels, func(v level) bool { return v.l == l })
	if i < 0 || s.levels[i].get("largest_cluster").Value < largeShare*leastLarge {
		return nil
	}
	t := &tail{l: l, largest: s.levels[i].get("largest_cluster"), first: 1}
	for logEdge(t.first+1)+logEdge(t.first+2) < 2*t.logStart() {
		t.first++
	}
	return t
}

// logEdge returns the logarithm of a bin's lower edge, which lies between two whole sizes.
func logEdge(bin int) float64 { return math.Log(float64(binStarts[bin]) - 0.5) }

func (t *tail) logStart() float64 { return math.Log(t.largest.Value / largeShare) }

func (t *tail) add(sample int64, counts []int64, perSite float64) {
	for i := range t.from {
		var clusters int64
		for _, count := range counts[min(t.first+i, len(counts)):] {
			clusters += count
		}
		t.from[i].Add(sample, float64(clusters)*perSite)
	}
}

// density interpolates the large clusters per site, in logarithms. Its error has that of where they begin.
func (t *tail) density() scaling.Estimate {
	var means [3]scaling.Estimate
	var edges, logs [3]float64
	for i := range means {
		means[i] = t.from[i].Mean()
		edges[i], logs[i] = logEdge(t.first+i), math.Log(means[i].Value)
	}
	weights := parabolaWeights(edges, t.logStart())
	value := math.Exp(weights[0]*logs[0] + weights[1]*logs[1] + weights[2]*logs[2])
	slope := (logs[2] - logs[0]) / (edges[2] - edges[0])
	e, factor := t.largest, value*slope/t.largest.Value
	for i, mean := range means {
		e, factor = scaling.Propagate(value, factor, e, value*weights[i]/mean.Value, mean), 1
	}
	return e
}

// parabolaWeights returns what the heights at three nodes count for in the parabola through them, at x.
func parabolaWeights(nodes [3]float64, x float64) (weights [3]float64) {
	for i, own := range nodes {
		a, b := nodes[(i+1)%3], nodes[(i+2)%3]
		weights[i] = (x - a) * (x - b) / ((own - a) * (own - b))
	}
	return weights
}

// heightsOf returns what gives τ. If n_s = s^-τ·f(s/S), the large clusters per site fall as S^(1-τ) whatever f is, where S is the mean
// largest cluster. A slope at one L would have f's own in it, which in a box is never small. Their heights, times S^(trial-1), then go as
// L^(d_f·(trial-τ)) for any trial. This one is near τ, so that the noise and the corrections of S cancel. Hyperscaling is not assumed.
func heightsOf(tails []*tail) (trial float64, heights scaling.Series) {
	trial, heights = 1, scaling.Series{Name: "large_cluster_height", NoConstant: true}
	sound := slices.DeleteFunc(slices.Clone(tails), func(t *tail) bool { return t.largest.Samples < scaling.LeastSamples || !(t.density().Value > 0) })
	if n := len(sound); n > 1 {
		a, b := sound[(n-1)/2], sound[n-1]
		// Away from p_c the slope can be anything, and must not make the heights overflow.
		if slope := math.Log(b.density().Value/a.density().Value) / math.Log(b.largest.Value/a.largest.Value); math.Abs(slope) < 5 {
			trial -= slope
		}
	}
	for _, t := range tails {
		density := t.density()
		height := density.Value * math.Pow(t.largest.Value, trial-1)
		heights.Points = append(heights.Points, scaling.Point{L: float64(t.l),
			Estimate: scaling.Propagate(height, height/density.Value, density, height*(trial-1)/t.largest.Value, t.largest)})
	}
	return trial, heights
}

// tauOf returns τ from the exponents of the heights and of S. In a box of three or more dimensions, S's slow corrections
// only seem to cancel: the heights' slopes lie level too high. So there the factor S^(trial-1) keeps its systematic error.
func tauOf(trial float64, heights, largest scaling.Result, box bool) scaling.Result {
	if box {
		heights.SysError = math.Hypot(heights.SysError, (trial-1)*largest.SysError)
		if heights.Free != nil && largest.Free != nil {
			free := *heights.Free
			free.SysError, heights.Free = math.Hypot(free.SysError, (trial-1)*largest.Free.SysError), &free
		}
	}
	tau := ratioOf(heights, largest).Affine(trial, -1)
	if box && !math.IsNaN(tau.Value) {
		tau.Warn(fits.OpenTau)
	}
	return tau
}

// doubtOfTails names the sizes that are to be fitted and have no tail.
func doubtOfTails(s *summary, tails []*tail, options scaling.Options) string {
	var sizes []string
	for _, v := range s.levels {
		if !s.sweep() && options.Admits(float64(v.l)) && !slices.ContainsFunc(tails, func(t *tail) bool { return t.l == v.l }) {
			sizes = append(sizes, fmt.Sprint(v.l))
		}
	}
	if sizes == nil {
		return ""
	}
	return fmt.Sprintf("Left out L = %s: the largest cluster must have %g sites on average.", strings.Join(sizes, ", "), largeShare*leastLarge)
}
