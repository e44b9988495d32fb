package frontier

import (
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// This file holds the passes over all the elements.

// tilesPerCheck is how many tiles are drawn between looks at the context.
const tilesPerCheck = 1024

// eachTile calls draw for each tile that holds an element.
func (s *Solver) eachTile(draw func(first, count int64, holes *tile)) error {
	s.Work.Passes++
	for i, holes := range s.net.Holes {
		if i%tilesPerCheck == 0 && s.ctx.Err() != nil {
			return s.ctx.Err()
		}
		if first := int64(i) * tileSize; holes != &void {
			draw(first, min(tileSize, s.net.Elements-first), holes)
		}
	}
	return nil
}

func (b bitmap) tile(first, count int64) bitmap { return b[first/64 : (first+count+63)/64] }

// bracket marks the elements below low as sure, and those below high as open.
func (s *Solver) bracket(low, high weights.Cut) error {
	s.allSure = false
	err := s.eachTile(func(first, count int64, holes *tile) {
		open := s.open.tile(first, count)
		s.source.Bracket(first, count, low, high, s.sure.tile(first, count), open)
		holes.removeFrom(open)
	})
	s.occupyTerminals()
	return err
}

// occupy opens exactly the elements below the cut, and counts them.
func (s *Solver) occupy() (occupied int64, err error) {
	if !s.allSure {
		for i := range s.sure {
			s.sure[i] = math.MaxUint64
		}
		s.allSure = true
	}
	err = s.eachTile(func(first, count int64, holes *tile) {
		occupied += s.markOccupied(first, count, holes, s.open.tile(first, count))
	})
	s.occupyTerminals()
	return occupied, err
}

// countOccupied is occupy for the count alone, and leaves the cache in peace.
func (s *Solver) countOccupied() (occupied int64, err error) {
	err = s.eachTile(func(first, count int64, holes *tile) {
		occupied += s.markOccupied(first, count, holes, s.open.tile(0, count))
	})
	return occupied, err
}

func (s *Solver) markOccupied(first, count int64, holes *tile, marks bitmap) int64 {
	s.source.Below(first, count, s.cut, marks)
	holes.removeFrom(marks)
	return marks.count()
}

func (s *Solver) occupyTerminals() {
	if n := s.net; !n.ByBond && !n.Wrap {
		for _, site := range [2]uint32{n.Source, n.Goal} {
			s.open.set(int64(site))
			s.sure.set(int64(site))
		}
	}
}
