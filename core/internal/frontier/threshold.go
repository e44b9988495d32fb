package frontier

import (
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// The search for a threshold has a bound on its work, whatever the weights and the mask.
//
//   - At most two windows lie too high. After those it starts from level 0, and
//     then only rises. They begin below twice the last sample's level, so
//     over a run they flood at most four times what its samples occupy.
//   - A window that lies too low is flooded again only if it followed fewer links
//     than a window of rampLevels has elements.
//   - A larger flood climbs on, and takes no site twice (climb.go). It finds the
//     step that holds the threshold, and one more flood builds the tree.
//   - A window wider than that step may hold only so many doubts, and then climbs too.
//
// So but for the first point, what is occupied is flooded about twice. Only a
// small share goes through the queue, where an element costs as much as in the
// incremental strategy; in a flood it costs a fraction of that.

// Work counts what a solver has done, in all its samples.
type Work struct {
	Passes int64 // over all the weights
	Links  int64 // followed by floods and scouts
	Doubts int64 // put in the queue
}

// verdict says where the threshold lies, as seen from a window.
type verdict int

const (
	below verdict = iota
	inside
	above
	crowded // not below the cut, and the queue is full
)

// findThreshold moves the cut to the threshold, and leaves the flood there.
func (s *Solver) findThreshold() (found bool, err error) {
	w := &s.window
	w.turnTo(s.source, s.net.Elements)
	low, high := w.guess(s.scout.active)
	retry := !w.climbed // or else the thresholds are too far apart for a near miss
	for w.climbed = false; ; {
		before := s.Work.Links
		where, err := s.invade(low, high)
		switch {
		case err != nil:
			return false, err
		case where == inside:
			return true, s.floodTies(high)
		case where == below: // never at level 0, where nothing is occupied
			if s.scout.active {
				if err := s.narrowContacts(); err != nil {
					return false, err
				}
			}
			if retry {
				low, high, retry = max(low-max(high-low, 1), 0), math.Ceil(low), false
			} else {
				low, high = 0, min(math.Ceil(low), rampLevels)
			}
			continue
		case where == crowded:
			high = min(w.levelOf(s.cut), high)
		case high == levels:
			return false, nil
		case s.Work.Links-before <= s.net.Elements/(levels/rampLevels):
			low, high = high, min(high+rampLevels, levels)
			continue
		}
		w.climbed = true
		if low, high, err = s.climb(high); err != nil || low == levels {
			return false, err
		}
		if weight := w.cut(low).Weight; !s.net.Wrap && weight == w.cut(high).Weight {
			s.cut = weights.Cut{Weight: weight, Element: math.MaxInt64}
			return true, s.floodTies(high)
		}
	}
}

// invade floods the elements below one level, and then raises the cut from one
// doubtful element to the next, towards the other, until the sample spans.
func (s *Solver) invade(low, high float64) (verdict, error) {
	s.cut, s.premature = s.window.cut(low), true
	s.doubts.reset(s.window.probe(low), s.window.probe(high), s.net.Wrap, doubtLimit(s.net.Elements, low, high))
	defer func() { s.Work.Doubts += s.doubts.pushed }()
	if err := s.floodBelow(s.window.cut(high)); err != nil || s.spans() {
		return below, err
	}
	s.premature = false
	for steps, next := 1, s.doubts.lightest(); next != nil && !s.doubts.full(); steps, next = steps+1, s.doubts.lightest() {
		if steps%nodesPerCheck == 0 && s.ctx.Err() != nil { // each flood may be too small to look
			return 0, s.ctx.Err()
		}
		s.cut = weights.Cut{Weight: next.weight, Element: math.MaxInt64}
		if s.net.Wrap {
			s.cut.Element = next.element + 1
		}
		for ; next != nil && s.cut.Admits(next.element, next.weight); next = s.doubts.lightest() {
			switch {
			case s.scout.active:
				s.visit(next.To)
			case next.From == seamLink:
				s.cross(next.To)
			default:
				s.admit(next.link, next.element)
			}
			s.doubts.pop()
		}
		if err := s.flood(); err != nil || s.spans() {
			return inside, err
		}
	}
	if s.doubts.full() {
		return crowded, nil
	}
	return above, nil
}

// doubtLimit is the most doubts that a window may have. A
// small lattice's usual window holds a larger share of its elements.
func doubtLimit(elements int64, low, high float64) int64 {
	if high-low <= climbLevels {
		return math.MaxInt64
	}
	return max(elements*int64(min(high, levels/2))/levels/8, min(elements, int64(16*math.Sqrt(float64(elements)))))
}

// floodBelow starts a window's flood, and takes it as far as the cut.
func (s *Solver) floodBelow(high weights.Cut) error {
	if s.scout.active {
		return s.scoutFromSource(high.Weight)
	}
	if err := s.bracket(s.cut, high); err != nil {
		return err
	}
	switch {
	case !s.net.Wrap:
		return s.floodFromSource()
	case s.window.climbed:
		return s.redoStep()
	}
	return s.floodFromSeam()
}

// floodTies floods anew if the window's top parts the elements that have the
// threshold's weight. They go together, except under Wrap.
func (s *Solver) floodTies(high float64) error {
	if s.net.Wrap || s.cut.Weight < s.window.cut(high).Weight {
		return nil
	}
	s.premature = false
	if _, err := s.occupy(); err != nil {
		return err
	}
	return s.floodFromSource()
}

func (s *Solver) spans() bool {
	if s.net.Wrap {
		return s.winds()
	}
	return s.reachedGoal()
}

func (s *Solver) reachedGoal() bool { return s.reached.has(int64(s.net.Goal)) }
