package target

import (
	"iter"
	"math"
	"slices"

	"github.com/percolate/percolate/pipelines/internal/config"
)

// The bounds of a study. docs/fits.md states them.
const (
	mostCost    = 1e5     // times that of the file's own budget
	mostSamples = 1e8     // at one size
	MostGrowth  = 1 << 10 // in sites, from the file's largest size to an added one
	MostSites   = 1 << 26 // of an added size

	leastSamples = 100 // of an added size, for its error to be trusted
)

// A Slot is a size that a lattice has, or could be given.
type Slot struct {
	Lattice config.Address
	L       int64
	Cost    float64 // of a sample, in sites
	File    int64   // the samples that the file asks for; 0 at a size that it lacks
	Larger  bool    // than any size that the file gives this lattice
}

// Slots are in rising order within each lattice.
type Slots []Slot

// Budget has the samples of each slot.
type Budget []int64

// Cover returns the least budget that has both.
func (b Budget) Cover(other Budget) Budget {
	both := slices.Clone(b)
	for i, n := range other {
		both[i] = max(both[i], n)
	}
	return both
}

// Samples returns their number.
func (b Budget) Samples() (all int64) {
	for _, n := range b {
		all += n
	}
	return all
}

// Cost returns that of a budget, as a multiple of the file's own.
func (s Slots) Cost(b Budget) float64 {
	own := 0.0
	for _, slot := range s {
		own += slot.Cost * float64(slot.File)
	}
	return s.sites(b) / own
}

// sites returns the cost of a budget in the slots' own unit.
func (s Slots) sites(b Budget) (cost float64) {
	for i, slot := range s {
		cost += slot.Cost * float64(b[i])
	}
	return cost
}

// only returns the slots with those that do not matter made free, and never to be added to.
func (s Slots) only(matters func(Slot) bool) Slots {
	s = slices.Clone(s)
	for i := range s {
		if !matters(s[i]) {
			s[i].Cost = 0
		}
	}
	return s
}

// raised returns the budget with each slot brought up to so many samples, or to
// the next round number. A size is not begun with too few.
func (s Slots) raised(b Budget, samples func(slot int) float64) Budget {
	b = slices.Clone(b)
	for i, slot := range s {
		if n := min(samples(i), mostSamples); slot.Cost > 0 && n > float64(b[i]) && (b[i] > 0 || n >= leastSamples) {
			b[i] = roundUp(n)
		}
	}
	return b
}

// roundUp has ten steps a decade, so that the last digits of a fit hardly ever matter.
func roundUp(n float64) int64 {
	for unit := int64(1); ; unit *= 10 {
		for _, step := range []int64{10, 12, 15, 20, 25, 30, 40, 50, 60, 80} {
			if float64(step*unit) >= n*(1-1e-9) {
				return step * unit
			}
		}
	}
}

// Further continues a rising list of sizes, by doubling those of its last octave.
// That keeps any divisor which a lattice may need. It yields until told to stop.
func Further(sizes []int64) iter.Seq[int64] {
	const leastStep = 1.15 // closer sizes tell little more
	return func(yield func(int64) bool) {
		largest := sizes[len(sizes)-1]
		for last, factor := largest, int64(2); largest < math.MaxInt32/factor; factor *= 2 {
			for _, l := range sizes {
				if float64(l*factor) < leastStep*float64(last) {
					continue
				}
				if last = l * factor; !yield(last) {
					return
				}
			}
		}
	}
}
