package observables

import (
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

var sizesTable = sdk.Table{Name: distributionTable.Name, Help: "one row per size, p and bin of cluster sizes", Columns: []sdk.Column{
	sizeColumn,
	pColumn,
	column("min_sites", sdk.Int, "the smallest cluster size in the bin"),
	column("max_sites", sdk.Int, "the largest"),
	column("sites", sdk.Float, "the geometric mean of the two"),
	column("count", sdk.Int, "such clusters in all samples"),
	column("value", sdk.Float, "n_s: clusters per site of the lattice and per size in the bin, which at p_c falls as sites^-τ"),
	column("error", sdk.Float, "its standard error"),
	samplesColumn,
}}

// binStarts has the least size in each bin: every size up to 8, and then two bins an octave.
// Stored rows rest on it.
var binStarts = func() []int64 {
	starts := []int64{1, 2, 3, 4, 5, 6, 7}
	for octave := 3; octave < 63; octave++ {
		starts = append(starts, 1<<octave, int64(math.Round(math.Ldexp(math.Sqrt2, octave))))
	}
	return starts
}()

func countClusters(_ fits.Settings, sample *sdk.Sample, row *sdk.Row) error {
	var counts [128]int64
	used := 0
	for size := range sample.Sizes() {
		for binStarts[used] <= size.Sites {
			used++
		}
		counts[used-1] += size.Clusters
	}
	row.SetInts("size_counts", counts[:used])
	row.SetInt("lattice_sites", sample.Int("lattice_sites"))
	return nil
}

// writeSizes writes the distribution. At a single p, it returns the density of large clusters at each size that has them.
func writeSizes(r *sdk.Reduction, read int, s *summary) scaling.Series {
	large := scaling.Series{Name: "large_cluster_density", NoConstant: true}
	type bin struct {
		count        int64
		sum, squares float64 // of the counts per site
	}
	type cell struct {
		samples int64
		bins    []bin
		tail    *tail
	}
	open := func(batch *sdk.Batch) func(*cell, int) {
		sizes, samples := batch.Ints("L"), batch.Ints("sample_id")
		lists, sites := batch.IntLists("size_counts"), batch.Floats("lattice_sites")
		return func(c *cell, row int) {
			if c.samples++; c.samples == 1 && !s.sweep() {
				c.tail = newTail(s, sizes[row])
			}
			for len(c.bins) < len(lists[row]) {
				c.bins = append(c.bins, bin{})
			}
			perSite := 1 / max(sites[row], 1)
			for i, count := range lists[row] {
				b, x := &c.bins[i], float64(count)*perSite
				b.count, b.sum, b.squares = b.count+count, b.sum+x, b.squares+x*x
			}
			if c.tail != nil {
				c.tail.add(samples[row], lists[row], perSite)
			}
		}
	}
	walk(r, read, open, func(l int64, p float64, c *cell) {
		for i, b := range c.bins {
			least, most := binStarts[i], binStarts[i+1]-1
			mean, width := meanOf(b.sum, b.squares, c.samples), float64(most-least+1)
			r.Add(sizesTable.Name, l, p, least, most, math.Sqrt(float64(least)*float64(most)), b.count, mean.Value/width, mean.Error/width, c.samples)
		}
		if c.tail != nil {
			large.Points = append(large.Points, scaling.Point{L: float64(l), Estimate: c.tail.density()})
		}
	})
	return large
}

// A cluster is large from 1/largeShare of the mean largest cluster up. Smaller ones bring larger corrections to
// scaling, and from below leastLarge sites they would be all that there are.
const largeShare, leastLarge = 8, 1.5

// A tail counts the large clusters of one size of lattice, from the three edges of bins that are nearest to where they begin.
type tail struct {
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
	t := &tail{largest: s.levels[i].get("largest_cluster"), first: 1}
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

// doubtOfTails names the largest size that is to be fitted and has no tail.
func doubtOfTails(s *summary, large scaling.Series, options scaling.Options) string {
	for _, v := range slices.Backward(s.levels) {
		l := float64(v.l)
		if !s.sweep() && options.Admits(l) && !slices.ContainsFunc(large.Points, func(p scaling.Point) bool { return p.L == l }) {
			return fmt.Sprintf("Left out L = %d and below: the largest cluster must have %g sites on average.", v.l, largeShare*leastLarge)
		}
	}
	return ""
}
