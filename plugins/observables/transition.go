package observables

import (
	"cmp"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/scaling"
)

// mostBins bounds a histogram's memory. Its bins stay far narrower than the
// binomial that smooths them.
const mostBins = 1 << 14

// bin holds samples that first span at about the same place: step/(elements+1)
// if weights are uniform, and else the threshold, with elements 0.
type bin struct {
	key             binKey
	count           float64
	place, elements float64 // means
}

type binKey struct {
	place    uint64
	elements int64
}

func (b *bin) merge(other bin) {
	b.count += other.count
	share := other.count / b.count
	b.place += share * (other.place - b.place)
	b.elements += share * (other.elements - b.elements)
}

// histogram counts where the samples of one size first span. It is exact until
// it has mostBins places, and then ignores as many of their last bits as it must.
type histogram struct {
	samples int64 // those that never span too
	ignored int
	bins    []bin
	index   map[binKey]int

	occupied binomial
}

func (h *histogram) add(place float64, elements int64) {
	key := binKey{orderedBits(place) >> h.ignored, elements}
	if h.ignored > 0 {
		key.elements = 0
	}
	sample := bin{key, 1, place, float64(elements)}
	if i, ok := h.index[key]; ok {
		h.bins[i].merge(sample)
		return
	}
	if h.index == nil {
		h.index = map[binKey]int{}
	}
	h.index[key] = len(h.bins)
	if h.bins = append(h.bins, sample); len(h.bins) > mostBins {
		h.coarsen()
	}
}

// orderedBits maps floats to integers in the same order.
func orderedBits(x float64) uint64 {
	bits := math.Float64bits(x)
	if math.Signbit(x) {
		return ^bits
	}
	return bits | 1<<63
}

func (h *histogram) coarsen() {
	slices.SortStableFunc(h.bins, func(a, b bin) int { return cmp.Compare(a.key.place, b.key.place) })
	for len(h.bins) > mostBins*3/4 {
		h.ignored++
		merged := h.bins[:0]
		for _, b := range h.bins {
			b.key = binKey{place: b.key.place >> 1}
			if last := len(merged) - 1; last >= 0 && merged[last].key == b.key {
				merged[last].merge(b)
			} else {
				merged = append(merged, b)
			}
		}
		h.bins = merged
	}
	clear(h.index)
	for i, b := range h.bins {
		h.index[b.key] = i
	}
}

// transition is the probability that a lattice of one size spans, against p.
type transition struct {
	l, samples    int64
	centre, width float64 // the mean and standard deviation of the threshold
	widthError    float64
	low, high     float64 // the range of p in which it is known
	at            func(p float64) scaling.Estimate
}

func (h *histogram) transition(l int64) *transition {
	t := &transition{l: l, samples: h.samples, low: math.Inf(-1), high: math.Inf(1), at: h.at}
	h.index = nil
	slices.SortStableFunc(h.bins, func(a, b bin) int { return cmp.Compare(a.elements, b.elements) })
	var all bin
	for _, b := range h.bins {
		all.merge(b)
	}
	squares := 0.0
	for _, b := range h.bins {
		squares += b.count * (b.place - all.place) * (b.place - all.place)
		if b.elements > 0 {
			squares += b.count * b.place * (1 - b.place) / (b.elements + 2)
		}
	}
	t.centre, t.width = all.place, math.Sqrt(squares/all.count)
	t.widthError = t.width / math.Sqrt(2*float64(t.samples)) // as for normal thresholds
	return t
}

// at returns the mean, over samples, of the chance that p occupies enough elements to span.
func (h *histogram) at(p float64) scaling.Estimate {
	var sum, squares float64
	for _, b := range h.bins {
		chance := 0.0
		if n := int64(math.Round(b.elements)); n > 0 {
			if h.occupied.n != n || h.occupied.p != p {
				h.occupied.reset(n, p)
			}
			chance = h.occupied.atLeast(b.place * float64(n+1))
		} else if b.place < p {
			chance = 1
		}
		sum += b.count * chance
		squares += b.count * chance * chance
	}
	return meanOf(sum, squares, h.samples)
}

// meanOf returns a mean and its error from the sum of n values and of their squares.
func meanOf(sum, squares float64, samples int64) scaling.Estimate {
	n := float64(samples)
	e := scaling.Estimate{Value: sum / n, Error: math.NaN(), Samples: samples}
	if samples > 1 {
		e.Error = math.Sqrt(max(0, squares/n-e.Value*e.Value) / (n - 1))
	}
	return e
}
