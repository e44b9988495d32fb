package observables

import (
	"math/bits"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/plugins/sdk"
)

var blobs = sdk.Observable[fits.Settings]{
	Name: "blobs",
	Help: `The number and sizes of blobs, and the exponent τ of their size distribution.

The summary has blobs, blob_bonds and largest_blob. The fit's tau is 1 + x(blobs)/x(largest_blob), where x is the exponent
in L; scan and slopes have those two as blobs_exponent and largest_blob_exponent. The engine need not store its blobs.`,
	Version: 1,
	Measure: &sdk.Measure[fits.Settings]{
		Reads:   map[string][]string{"blobs": {"bonds"}},
		Columns: []sdk.Column{column("size_counts", sdk.IntList, "entry i counts the blobs of 2^(i+1) to 2^(i+2) - 1 bonds")},
		Func:    countBlobs,
	},
	Tables: standardTables(distributionTable),
	Reads: func(settings fits.Settings, inputs []sdk.Input) ([]sdk.Read, error) {
		reads, err := readSamples("blobs", "blob_bonds", "largest_blob")(settings, inputs)
		return append(reads, sdk.Read{Measured: true}), err
	},
	Reduce: reduceBlobs,
}

var distributionTable = sdk.Table{Name: "distribution", Help: "one row per size and octave of blob sizes", Columns: []sdk.Column{
	sizeColumn,
	pColumn,
	column("min_bonds", sdk.Int, "the smallest blob size in the bin"),
	column("max_bonds", sdk.Int, "the largest"),
	column("count", sdk.Int, "such blobs in all samples"),
	column("value", sdk.Float, "blobs per sample and per size in the bin, which falls as bonds^-τ"),
	column("error", sdk.Float, "its standard error"),
	samplesColumn,
}}

const (
	octaves      = 62
	smallestBlob = 2 // bonds
)

func countBlobs(_ fits.Settings, sample *sdk.Sample, row *sdk.Row) error {
	var counts [octaves]int64
	used := 0
	for blob := range sample.Blobs() {
		octave := max(0, bits.Len64(uint64(blob.Bonds/smallestBlob))-1)
		counts[octave]++
		used = max(used, octave+1)
	}
	row.SetInts("size_counts", counts[:used])
	return nil
}

func reduceBlobs(settings fits.Settings, r *sdk.Reduction) error {
	s := summarise(r, 0, nil, "blobs", "blob_bonds", "largest_blob")
	s.write(r, "blobs", "blob_bonds", "largest_blob")
	writeDistribution(r, 1)

	// If sizes fall as s^-τ up to a cutoff S, about one blob is near the cutoff
	// and there are S^(τ-1) in all. This needs no window of s between the
	// lattice's scale and the cutoff, which small lattices do not have.
	number, cutoff := s.exponent(settings, "blobs"), s.exponent(settings, "largest_blob")
	tau := ratioOf(number, cutoff).Affine(1, 1)
	if doubt := s.doubt(settings); !strings.Contains(tau.Warning, doubt) { // a ratio keeps only the fits' own warnings
		tau.Warn(doubt)
	}
	w := fitsOf(r)
	w.Headline("tau", tau)
	w.Details("blobs_exponent", number)
	w.Details("largest_blob_exponent", cutoff)
	return nil
}

func writeDistribution(r *sdk.Reduction, read int) {
	type sizeCounts struct {
		samples int64
		used    int
		counts  [octaves]int64
		squares [octaves]float64
	}
	open := func(batch *sdk.Batch) func(*sizeCounts, int) {
		lists := batch.IntLists("size_counts")
		return func(h *sizeCounts, row int) {
			h.samples++
			h.used = max(h.used, len(lists[row]))
			for octave, count := range lists[row] {
				h.counts[octave] += count
				h.squares[octave] += float64(count * count)
			}
		}
	}
	walk(r, read, open, func(l int64, p float64, h *sizeCounts) {
		for octave, count := range h.counts[:h.used] {
			least := int64(smallestBlob) << octave
			mean, width := meanOf(float64(count), h.squares[octave], h.samples), float64(least)
			r.Add(distributionTable.Name, l, p, least, 2*least-1, count, mean.Value/width, mean.Error/width, h.samples)
		}
	})
}
