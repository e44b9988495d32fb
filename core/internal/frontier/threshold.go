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
	low, high := s.window.guess(s.net.Elements, s.scout.active)
	for {
		where, err := s.invade(s.window.weight(low), s.window.weight(high))
		switch width := high - low; {
		case err != nil:
			return false, err
		case where == inside:
			s.window.record(s.cut.Weight)
			return true, nil
		case where == below: // never at level 0, where nothing is occupied
			if s.scout.active {
				if err := s.narrowContacts(); err != nil {
					return false, err
				}
			}
			low, high = max(low-max(width, 1), 0), math.Ceil(low)
		case high == levels:
			return false, nil
		default:
			low, high = high, min(high+max(math.Ceil(width), rampLevels), levels)
		}
	}
}

// invade floods the elements below low, and then raises the cut from one
// doubtful element to the next until the sample spans.
func (s *Solver) invade(low, high float64) (verdict, error) {
	s.cut, s.premature = weights.Cut{Weight: low}, true
	s.doubts.reset(low, high, s.source.Drawn())
	if err := s.floodBelow(low, high); err != nil || s.spans() {
		return below, err
	}
	s.premature = false
	for steps, next := 1, s.doubts.lightest(); next != nil; steps, next = steps+1, s.doubts.lightest() {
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
				s.visit(next.to)
			case next.from == seamLink:
				s.cross(next.to)
			default:
				s.admit(next.link, next.element)
			}
			s.doubts.pop()
		}
		if err := s.flood(); err != nil || s.spans() {
			return inside, err
		}
	}
	return above, nil
}

// floodBelow starts a window's flood, and takes it as far as low.
func (s *Solver) floodBelow(low, high float64) error {
	if s.scout.active {
		return s.scoutFromSource(high)
	}
	if err := s.bracket(low, high); err != nil {
		return err
	}
	if s.net.Wrap {
		return s.floodFromSeam()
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
