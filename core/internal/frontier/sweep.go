package frontier

import (
	"context"
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// sweep goes through a narrow window by listing all its elements beforehand,
// where an invasion weighs those that the flood meets. Weighing in bulk is
// several times cheaper, the flood has no doubts to look for, and the same pass
// counts what is occupied.
type sweep struct {
	*flood
	sweeper  sweeper
	occupied int64 // elements so far
	openings [batchOpenings]opening
	fetchSum uint64 // keeps the compiler from dropping the fetches
}

// A sweeper finds out whether a sample spans, as single elements are added.
type sweeper interface {
	// beginSweep floods what is open, once the window's elements have been listed.
	beginSweep(context.Context) (spans bool, err error)
	// add occupies elements until one touches the flood, and says how many came before it.
	add([]opening) int
	resume(context.Context) (spans bool, err error)
}

// An opening is an element that is about to be occupied, and its sites.
type opening struct {
	element int64
	crossing
}

// batchOpenings is how many are prepared at a time, so that their cache misses overlap.
const batchOpenings = 256

// sweeps says whether a window is known well enough, and is narrow enough.
func (t *threshold) sweeps(low, high float64) bool {
	elements := t.net.own().Elements
	return t.sweep != nil && t.source.Drawn() && !t.window.blind() && (high-low)/levels*float64(elements) <= float64(mostListed(elements))
}

// mostListed bounds a roster. A small lattice's usual window holds a larger share of its elements.
func mostListed(elements int64) int64 {
	return min(max(elements/128, int64(512*math.Sqrt(float64(elements)))), elements/2+16)
}

// through is invade for such a window. Only if the threshold is inside may the search go on.
func (s *sweep) through(ctx context.Context, low, high weights.Cut) (_ verdict, err error) {
	s.cut = low
	if s.occupied, err = s.list(ctx, high); err != nil {
		return 0, err
	}
	if spans, err := s.sweeper.beginSweep(ctx); err != nil || spans {
		return below, err
	}
	s.roster.start()
	for sorted := s.roster.take(s.source.At); sorted != nil; sorted = s.roster.take(s.source.At) {
		if err := ctx.Err(); err != nil { // each flood may be too small to look
			return 0, err
		}
		for len(sorted) > 0 {
			openings := s.prepare(sorted[:min(len(sorted), batchOpenings)])
			for len(openings) > 0 {
				untouched := s.sweeper.add(openings)
				if untouched == len(openings) {
					s.occupied, sorted = s.occupied+int64(untouched), sorted[untouched:]
					break
				}
				last := sorted[untouched]
				s.occupied, sorted, openings = s.occupied+int64(untouched+1), sorted[untouched+1:], openings[untouched+1:]
				if spans, err := s.sweeper.resume(ctx); err != nil || spans {
					return s.end(last, sorted), err
				}
			}
		}
	}
	return above, nil
}

// end puts the cut above the element that spans. Any of equal weight is among the rest of its bucket.
func (s *sweep) end(last weights.Ranked, rest []weights.Ranked) verdict {
	s.cut = s.net.cutAbove(last.Element(), s.source.At(last.Element()))
	if len(rest) > 0 && rest[0].Rank() == last.Rank() && s.cut.Admits(rest[0].Element(), s.source.At(rest[0].Element())) {
		return insideTies
	}
	return insideCounted
}

// prepare finds the places of some elements. In a large lattice it brings their words
// into the cache, in loops so short that many misses are in flight.
func (s *sweep) prepare(some []weights.Ranked) []opening {
	n, tiling, openings := s.net, s.net.tiling, s.openings[:len(some)]
	contacts := tiling.firstContact()
	for i, r := range some {
		o, element := &openings[i], r.Element()
		switch {
		case !n.ByBond:
			o.from = tiling.place(uint32(element))
			o.element, o.to = int64(o.from), o.from
		case element < contacts:
			plane, from := tiling.startOf(element)
			o.element, o.from, o.to = int64(plane)*tiling.planeSize+int64(from), from, uint32(plane)
		default:
			o.element, o.from = element+tiling.contactShift, n.Sites
		}
	}
	var sum uint64
	if len(s.open) > cachedWords {
		open, sure, reached, upper := s.open, s.sure, s.reached, n.Upper
		for i := range openings {
			element, word := uint64(openings[i].element)/64, openings[i].from/64
			sum += open[element] + sure[element] + reached[word] + uint64(upper[word])
		}
	}
	for i := 0; n.ByBond && i < len(openings); i++ {
		if o := &openings[i]; o.from < n.Sites {
			far := n.farEnd(o.from, int(o.to))
			o.to, o.winding = o.from+far.delta, far.winding
		} else {
			o.from, o.to, o.winding = n.Ends(o.element)
		}
	}
	s.fetchSum = sum
	return openings
}

// cachedWords is the most that a bitmap may have to stay in the cache.
const cachedWords = 1 << 12
