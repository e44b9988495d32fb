package frontier

import "math/bits"

// peel returns a word's sites without its leaves: those that occupied elements join
// to fewer than two of the others. It goes on until the tile has none. Terminals,
// and sites that could touch a bar, stay.
func peel(n *Network, word int, sites, occupied bitmap) uint64 {
	type innerMove struct {
		joined uint64
		turn   int
	}
	var room [2 * maxSlides]innerMove
	inner, c := room[:0], n.tileClass(word)
	var once, twice uint64 // sites with so many bonds that stay as they are
	for i := c.start; i < c.End; i++ {
		m := &n.moves.all[i]
		if joined := m.occupied(word, occupied); m.farWord == 0 && len(inner) < len(room) {
			inner = append(inner, innerMove{joined, -int(m.delta)})
		} else {
			joined &= m.leadingTo(word, sites)
			once, twice = once|joined, twice|once&joined
		}
	}
	twice |= c.touchSource | c.touchGoal
	for _, terminal := range [2]uint32{n.Source, n.Goal} {
		if int(terminal/64) == word {
			twice |= 1 << (terminal % 64)
		}
	}
	for left := sites[word]; ; {
		once, twice := once, twice
		for _, m := range inner {
			joined := m.joined & bits.RotateLeft64(left, m.turn)
			once, twice = once|joined, twice|once&joined
		}
		if left&^twice == 0 {
			return left
		}
		left &= twice
	}
}

// openAmong sets a word of each plane to the occupied bonds that join two of these sites.
func openAmong(n *Network, word int, sites, occupied, open bitmap) {
	var planes [maxPlanes]uint64
	c, t := n.tileClass(word), n.tiling
	for i := c.start; i < c.End; i++ {
		if m := &n.moves.all[i]; m.owned {
			planes[m.element/t.planeSize] |= m.sites & m.leadingTo(word, sites)
		}
	}
	for plane, bonds := range planes[:t.planes] {
		at := int64(plane)*t.planeSize/64 + int64(word)
		open[at] = occupied[at] & bonds & sites[word]
	}
}
