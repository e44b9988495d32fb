package observables

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

var histogramTable = sdk.Table{Name: "histogram", Help: "one row per size and bin that is not empty", Columns: []sdk.Column{
	sizeColumn,
	pColumn,
	column("x", sdk.Float, "the middle of the bin, scaled as the table scales says"),
	column("x_low", sdk.Float, "its lower edge"),
	column("x_high", sdk.Float, "its upper edge"),
	column("count", sdk.Int, "the samples in it"),
	column("value", sdk.Float, "the probability density of x"),
	column("error", sdk.Float, "its binomial standard error, without that of the scale"),
	samplesColumn,
}}

// A survey is what a first pass tells of the values at one size and p.
type survey struct {
	n, notSpanning, nulls int64
	spanning              scaling.Estimate
	least, most           float64
	mean, sigma           float64
	step                  float64 // between the values that can occur, or 0 if they lie on no grid
}

// A surveyor makes a survey.
type surveyor struct {
	survey
	told, spanned int64   // samples that say whether they span, and those that do
	first         float64 // value
	offset        float64 // of the mean from it
	spread        float64 // the root of the sum of squared deviations, which cannot overflow as that can
	distinct      []float64
}

// enoughForGrid distinct values are likely to include two neighbours on any grid of up to a
// million points. A finer one leaves no visible comb.
const enoughForGrid = 1024

// add follows Welford's recurrence.
func (s *surveyor) add(y float64) {
	if s.n++; s.n == 1 {
		s.first, s.least, s.most = y, y, y
	}
	n, deviation := float64(s.n), y-s.first-s.offset
	s.offset += deviation / n
	s.spread = math.Hypot(s.spread, deviation*math.Sqrt((n-1)/n))
	s.least, s.most = min(s.least, y), max(s.most, y)
	if len(s.distinct) < enoughForGrid {
		if at, seen := slices.BinarySearch(s.distinct, y); !seen {
			s.distinct = slices.Insert(s.distinct, at, y)
		}
	}
}

func (s *surveyor) finish(whole bool) *survey {
	out := s.survey
	out.mean, out.sigma, out.step = s.first+s.offset, s.spread/math.Sqrt(float64(max(s.n, 1))), gridStep(s.distinct)
	if whole {
		out.step = max(1, math.Round(out.step))
	}
	if s.told > 0 {
		out.spanning = meanOf(float64(s.spanned), float64(s.spanned), s.told)
	}
	return &out
}

// gridStep returns the least gap between rising values if all gaps are multiples of it, and
// otherwise 0. Counts can be all even, and a fraction of the elements is as discrete as a count.
func gridStep(values []float64) float64 {
	if len(values) < 2 {
		return 0
	}
	span := values[len(values)-1] - values[0]
	gap := span
	for i, y := range values[1:] {
		gap = min(gap, y-values[i])
	}
	step := span / math.Round(span/gap) // which has more digits than the gap
	if span/gap > 1e9 || slices.ContainsFunc(values, func(y float64) bool { return math.Abs(math.Remainder(y-values[0], step)) > 1e-3*step }) {
		return 0
	}
	return step
}

func (s *survey) emptyMoments() scaling.Moments {
	return scaling.Moments{Origin: s.mean, Unit: cmp.Or(s.sigma, math.Abs(s.mean), 1)}
}

// scale returns what makes x of y, or why nothing does.
func (s *survey) scale(kind string, mean, sigma float64) (origin, unit float64, why string) {
	switch {
	case s.n < 2:
		why = "fewer than two samples count"
	case s.least == s.most:
		why = "every sample has the same value"
	case kind == "sigma":
		return mean, sigma, ""
	case mean > 0:
		return 0, mean, ""
	default:
		why = `the mean is not positive, so set scale = "sigma"`
	}
	return math.NaN(), math.NaN(), why
}

// Equal bins run from the least value to the greatest, and only those are kept that
// are not empty. Their width is a share of σ, so n values fill O(n^(1/3)) of them, whatever the tails.
type bins struct {
	least       float64 // value
	margin      float64 // from there to the lowest edge, and from the greatest value to the highest
	span, width float64 // of all the bins, and of one
	last        int64
	counts      map[int64]int64
	n           int64
}

// emptyBins gives each bin the same number of a grid's points, with its edges between
// two of them. Otherwise that number would vary from bin to bin, and the density look like a comb.
func (s *survey) emptyBins(widthInSigmas float64) bins {
	h := bins{least: s.least, margin: s.step / 2, span: s.most - s.least + s.step, counts: map[int64]int64{}}
	switch width := widthInSigmas * s.sigma; {
	case s.least == s.most:
		h.width = 1
	case s.step > 0:
		h.width = s.step * max(1, math.Round(width/s.step))
		h.last = int64((h.span - h.margin) / h.width)
	default:
		count := math.Ceil(h.span / width)
		h.width, h.last = h.span/count, int64(count)-1
	}
	return h
}

func (h *bins) add(y float64) {
	h.counts[min(int64((y-h.least+h.margin)/h.width), h.last)]++
	h.n++
}

func (h *bins) write(r *sdk.Reduction, l int64, p, origin, unit float64) {
	start := h.least - origin - h.margin
	for _, bin := range slices.Sorted(maps.Keys(h.counts)) {
		from, to := float64(bin)*h.width, min(float64(bin+1)*h.width, h.span)
		low, high, width := (start+from)/unit, (start+to)/unit, (to-from)/unit
		count := float64(h.counts[bin])
		share := meanOf(count, count, h.n)
		r.Add(histogramTable.Name, l, p, (low+high)/2, low, high, h.counts[bin], share.Value/width, share.Error/width, h.n)
	}
}
