package observables

import (
	"math"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/plugins/sdk"
)

var sizesTable = sdk.Table{Name: distributionTable.Name, Help: "one row per size, p and bin of cluster sizes: a bin for each up to 7, and then two an octave", Columns: []sdk.Column{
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
	row.SetInt("per_sites", sample.Int(divisor(sample.Input, "lattice_sites")))
	return nil
}

// writeSizes writes the distribution. At a single p, it returns the tail of each size that has one.
func writeSizes(r *sdk.Reduction, read int, s *summary) (tails []*tail) {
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
		lists, sites := batch.IntLists("size_counts"), batch.Floats("per_sites")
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
			tails = append(tails, c.tail)
		}
	})
	return tails
}
