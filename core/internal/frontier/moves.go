package frontier

import (
	"math/bits"
	"slices"
)

// A move is the same step from many sites of a tile, so that a word takes it at once.
type move struct {
	sites       uint64
	element     int64  // from a site's number to that of the element which must be occupied
	delta       uint32 // and to that of the far site
	elementWord int32  // from the tile's word to those elements'
	farWord     int32
	owned       bool // each bond has a move from either end, and one of them owns it
}

// occupied returns the move's sites, of a word, whose elements are marked.
func (m *move) occupied(word int, elements bitmap) uint64 {
	return m.sites & bits.RotateLeft64(elements[word+int(m.elementWord)], -int(m.element))
}

// leadingTo returns the sites of a word from which the move would lead to one of these.
func (m *move) leadingTo(word int, sites bitmap) uint64 {
	return bits.RotateLeft64(sites[word+int(m.farWord)], -int(m.delta))
}

// A slide is a move that stays in its tile and leads to a higher bit. All classes have the same ones.
type slide struct {
	shift        uint64
	elementShift uint64 // from the lower site's bit to its element's
	elementWord  int64
}

// maxSlides bounds the work of finding a piece. Any more are left to the flood, as other moves are.
const maxSlides = 16

// moves is a tiled network's steps, gathered by class of tile.
type moves struct {
	all         []move
	classes     []tileClass
	slides      []slide
	owned       [][]move            // by class
	touchSource []uint64            // by class
	sliding     [][maxSlides]uint64 // by class and then by slide, the lower sites that have it
}

type tileClass struct {
	start     uint32 // of its moves: first the slides, in either direction
	Row              // and then the others, in which the goal's contacts have no part
	touchGoal uint64 // the sites that have a contact with it
	pinned    uint64 // and with either bar
}

// tried returns the moves that a flood must try.
func (c *tileClass) tried(inDoubt bool, part rowPart) (start, end uint32) {
	if start, end = c.upTo(part); inDoubt {
		start = c.start
	}
	return start, end
}

func newMoves(n *Network) *moves {
	m := &moves{classes: make([]tileClass, len(n.Rows)/64)}
	m.touchSource = make([]uint64, len(m.classes))
	for i := range m.classes {
		c, rows := &m.classes[i], n.Rows[64*i:][:64]
		c.start = uint32(len(m.all))
		c.Special = m.gather(n, rows, func(r Row) (_, _ uint32) { return r.Start, r.Special })
		if c.End = c.Special; n.Wrap {
			c.End = m.gather(n, rows, func(r Row) (_, _ uint32) { return r.Special, r.End })
		}
		for bit, row := range rows {
			if n.Bars && row.Special < row.End {
				c.touchGoal |= 1 << bit
			}
		}
		c.pinned = c.touchGoal
		m.owned = append(m.owned, slices.DeleteFunc(slices.Clone(m.all[c.start:]), func(m move) bool { return !m.owned }))
	}
	for _, run := range n.Contacts {
		for site := run.To; site < run.To+run.Count; site++ {
			m.classes[n.Upper[site/64]/64].pinned |= 1 << (site % 64)
			m.touchSource[n.Upper[site/64]/64] |= 1 << (site % 64)
		}
	}
	for _, terminal := range [2]uint32{n.Source, n.Goal} { // in all the tiles of its class, which does no harm
		m.classes[n.Upper[terminal/64]/64].pinned |= 1 << (terminal % 64)
	}
	m.findSlides(n.ByBond)
	return m
}

// gather adds a part of each of a tile's rows, and returns where its moves end.
func (m *moves) gather(n *Network, rows []Row, part func(Row) (start, end uint32)) uint32 {
	first := len(m.all)
	for bit, row := range rows {
		for step, end := part(row); step < end; step++ {
			next := move{element: n.Bond[step], delta: n.Delta[step], owned: int32(n.Delta[step]) > 0}
			next.elementWord, next.farWord = int32((int64(bit)+next.element)>>6), (int32(bit)+int32(next.delta))>>6
			if n.ByBond {
				next.owned = next.element%n.tiling.planeSize == 0
			}
			i := slices.IndexFunc(m.all[first:], func(other move) bool { // parallel bonds each need a move
				next.sites = other.sites
				return other == next && other.sites>>bit&1 == 0
			})
			if next.sites = 0; i < 0 {
				i, m.all = len(m.all)-first, append(m.all, next)
			}
			m.all[first+i].sites |= 1 << bit
		}
	}
	return uint32(len(m.all))
}

func (m *moves) findSlides(byBond bool) {
	eachSlide := func(visit func(class int, s slide, sites uint64)) {
		for class, c := range m.classes {
			for _, inner := range m.all[c.start:c.Special] {
				if inner.farWord == 0 && int32(inner.delta) > 0 {
					visit(class, inner.slide(byBond), inner.sites)
				}
			}
		}
	}
	eachSlide(func(_ int, s slide, _ uint64) {
		if len(m.slides) < maxSlides && !slices.Contains(m.slides, s) {
			m.slides = append(m.slides, s)
		}
	})
	m.sliding = make([][maxSlides]uint64, len(m.classes))
	eachSlide(func(class int, s slide, sites uint64) {
		if i := slices.Index(m.slides, s); i >= 0 {
			m.sliding[class][i] |= sites
		}
	})
	for i := range m.classes {
		c := &m.classes[i]
		c.Start = c.start
		for j := c.start; j < c.Special; j++ {
			if next := m.all[j]; next.farWord == 0 && slices.Contains(m.slides, next.slide(byBond)) {
				m.all[c.Start], m.all[j] = m.all[j], m.all[c.Start]
				c.Start++
			}
		}
	}
}

// slide returns the slide that makes a move within a tile, or its reverse.
func (m *move) slide(byBond bool) slide {
	delta := int64(int32(m.delta))
	s := slide{shift: uint64(max(delta, -delta))}
	if byBond {
		s.elementShift, s.elementWord = uint64(m.element-min(delta, 0))%64, int64(m.elementWord)
	}
	return s
}

// tileClass returns the class of a word of a tiled network.
func (n *Network) tileClass(word int) *tileClass { return &n.moves.classes[n.Upper[word]/64] }

func (n *Network) ownedMoves(word int) []move { return n.moves.owned[n.Upper[word]/64] }

func (n *Network) touchesSource(site uint32) bool {
	return n.moves.touchSource[n.Upper[site/64]/64]>>(site%64)&1 != 0
}

// joinSlides finds, for each slide, which of a word's free sites it joins to the next.
func (n *Network) joinSlides(word int64, free uint64, elements bitmap, joined *[maxSlides]uint64) {
	sliding := &n.moves.sliding[n.Upper[word]/64]
	for i, s := range n.moves.slides {
		joined[i] = sliding[i] & free & (free >> (s.shift & 63)) & (elements[word+s.elementWord] >> (s.elementShift & 63))
	}
}

// joins returns some sites of a word, and the free ones that marked elements join to them within the tile.
func (n *Network) joins(word int64, free uint64, elements bitmap, sites uint64, joined *[maxSlides]uint64) uint64 {
	if !n.ByBond {
		free &= elements[word]
	}
	n.joinSlides(word, free, elements, joined)
	for before := uint64(0); sites != before; {
		before = sites
		for i, s := range n.moves.slides {
			sites |= sites&joined[i]<<(s.shift&63) | sites>>(s.shift&63)&joined[i]
		}
	}
	return sites
}
