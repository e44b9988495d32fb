package frontier

import (
	"cmp"
	"math/bits"
	"slices"
)

// A climb raises the cut by whole steps, and weighs nothing. Each step opens its
// elements, and the flood goes on from those that touch it. It only asks whether
// the sample spans, so its tree is of no use afterwards.

// climbLevels is the height of a step. Each costs a pass over the weights, and
// the last goes through the queue, which should take little memory beside the flood.
const climbLevels = 4

// climb carries on the flood of a window, which does not span at a level, and
// returns the step that does. If none does, low is the top level.
func (s *Solver) climb(level float64) (low, high float64, err error) {
	w := &s.window
	if s.scout.active { // it has no bitmaps to go on from
		s.scout.active, s.cut = false, w.cut(level)
		if err := s.floodBelow(s.cut); err != nil {
			return 0, 0, err
		}
	}
	for i, sure := range s.sure {
		s.open[i] &= sure
	}
	if s.net.Wrap { // the nodes that it looks up are of any age
		s.torus.usualDirectory = len(s.directory)
		s.directory.resize(s.net.Sites / 4)
		s.listed = 0
		s.resolveLoops()
	}
	s.premature, s.treeless = true, !s.net.Wrap
	defer func() { s.treeless = false }()
	for low = level; low < levels; low = high {
		high = min(low+climbLevels, levels)
		for !s.net.Wrap && high < levels && w.cut(high+1).Weight == w.cut(low).Weight {
			high++ // equal weights go together
		}
		s.cut, s.torus.kept, s.torus.changes = w.cut(high), s.nodes, s.torus.changes[:0]
		if spans, err := s.raise(); err != nil || spans {
			return low, high, err
		}
	}
	return levels, levels, nil
}

// raise takes the flood up to the cut. It floods while the bitmaps are half
// drawn, which is safe: an element that it finds closed will find the flood in its turn.
func (s *Solver) raise() (spans bool, err error) {
	flood := func() {
		if err = s.flood(); err == nil {
			spans = s.spans()
		}
		if s.treeless {
			s.forgetLoops()
		}
	}
	passErr := s.eachTile(func(first, count int64, holes *tile) {
		if spans || err != nil {
			return
		}
		marks, sure, open := bitmap(s.marks[:]).tile(0, count), s.sure.tile(first, count), s.open.tile(first, count)
		s.source.Below(first, count, s.cut, marks)
		holes.removeFrom(marks)
		for i, fresh := range marks {
			fresh &^= sure[i]
			sure[i], open[i] = sure[i]|fresh, open[i]|fresh
			s.linkAll(first+64*int64(i), fresh)
		}
		if len(s.links) >= batchLinks {
			flood()
		}
	})
	if spans || err != nil || passErr != nil {
		return spans, cmp.Or(err, passErr)
	}
	if !s.net.ByBond { // a site's row leaves out its contact with the source
		err = s.floodContacts(false)
	}
	if err == nil {
		flood()
	}
	return spans, err
}

// redoStep takes back the step in which a cycle wound, and finds the doubts in it
// once it has been bracketed. That spares a torus a flood, as it needs no tree yet.
func (s *Solver) redoStep() error {
	t := &s.torus
	for _, old := range slices.Backward(t.changes) {
		s.parent[old.node], t.turns[old.node] = old.parent, old.turns
	}
	for _, site := range s.site[t.kept:s.nodes] {
		s.reached.unset(int64(site))
	}
	s.rewind(t.kept)
	t.nodes, t.kept, t.crossed = s.nodes, 0, t.crossed[:0]
	s.resolveLoops()
	for i := 0; i < len(s.reached) && !s.net.ByBond; i++ {
		s.open[i] &^= s.reached[i]
	}
	for i := range s.open {
		if s.linkAll(64*int64(i), s.open[i]&^s.sure[i]); len(s.links) >= batchLinks {
			if err := cmp.Or(s.flood(), s.ctx.Err()); err != nil {
				return err
			}
		}
	}
	return s.flood()
}

// linkAll joins a word of elements that have just been opened to the flood, if they touch it.
func (s *Solver) linkAll(first int64, word uint64) {
	for ; word != 0; word &= word - 1 {
		if element := first + int64(bits.TrailingZeros64(word)); s.net.ByBond {
			s.linkBond(element)
		} else {
			s.linkSite(uint32(element))
		}
	}
}

func (s *Solver) linkSite(site uint32) {
	n, row := s.net, s.net.row(site)
	for _, delta := range n.Delta[row.Start:row.Special] {
		if from := site + delta; s.reached.has(int64(from)) {
			if s.linkFrom(from, site, 0); s.treeless {
				return
			}
		}
	}
	for step := row.Special; n.Wrap && step < row.End; step++ {
		if to := site + n.Delta[step]; s.open.has(int64(to)) || s.reached.has(int64(to)) {
			s.addCrossing(crossing{site, to, int32(n.Winding[step])}, 0)
			s.resolveLoops() // the next site may touch its ends
		}
	}
}

func (s *Solver) linkBond(bond int64) {
	from, to, winding := s.net.Ends(bond)
	switch hasFrom, hasTo := s.reached.has(int64(from)), s.reached.has(int64(to)); {
	case winding != 0:
		s.addCrossing(crossing{from, to, winding}, bond)
		s.resolveLoops()
	case hasFrom && hasTo && s.treeless:
	case hasFrom:
		s.linkFrom(from, to, bond)
	case hasTo:
		s.linkFrom(to, from, bond)
	}
}

func (s *Solver) linkFrom(from, to uint32, bond int64) {
	l := link{To: to}
	if !s.treeless {
		l.From = s.nodeOf(from)
	}
	s.addLink(l, bond)
}
