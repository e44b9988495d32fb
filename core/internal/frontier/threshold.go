package frontier

import (
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// verdict says where the threshold lies, as seen from a window.
type verdict int

const (
	below verdict = iota
	inside
	above
)

// findThreshold moves the cut to the threshold, and leaves the flood there.
func (s *Solver) findThreshold() (found bool, err error) {
	s.window.turnTo(s.source, s.net.Elements)
	low, high := s.window.guess(s.net.Elements)
	for {
		where, err := s.invade(s.window.weight(low), s.window.weight(high))
		switch width := high - low; {
		case err != nil:
			return false, err
		case where == inside:
			s.window.record(s.cut.Weight)
			return true, nil
		case where == below: // never at level 0, where nothing is sure
			low, high = max(low-max(2*width, rampLevels/2), 0), low
		case high == levels:
			return false, nil
		default:
			low, high = high, min(high+max(width, rampLevels), levels)
		}
	}
}

// invade floods the elements below low, and then raises the cut from one
// doubtful element to the next until the sample spans.
func (s *Solver) invade(low, high float64) (verdict, error) {
	s.cut = weights.Cut{Weight: math.Inf(-1)}
	if err := s.bracket(low, high); err != nil {
		return 0, err
	}
	start := s.floodFromSource
	if s.net.Wrap {
		start = s.floodFromSeam
	}
	if err := start(); err != nil || s.spans() {
		return below, err
	}
	for len(s.doubts) > 0 {
		next := &s.doubts[0]
		s.cut = weights.Cut{Weight: next.weight, Element: math.MaxInt64}
		if s.net.Wrap {
			s.cut.Element = next.element + 1
		}
		for len(s.doubts) > 0 && s.cut.Admits(s.doubts[0].element, s.doubts[0].weight) {
			if l := s.doubts.pop(); l.from == seamLink {
				s.cross(l.to)
			} else {
				s.admit(l)
			}
		}
		if err := s.flood(); err != nil || s.spans() {
			return inside, err
		}
	}
	return above, nil
}

func (s *Solver) spans() bool {
	if s.net.Wrap {
		return s.winds()
	}
	return s.reachedGoal()
}

func (s *Solver) reachedGoal() bool { return s.reached.has(int64(s.net.Goal)) }
