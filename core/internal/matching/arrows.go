package matching

// This file is the paper's algorithm: arrows, uncovering and condensation.

// addArrow adds a bond between two trees, as an arrow from a to b.
func (g *Graph) addArrow(a, b int32) {
	g.uncover(b)
	g.sites[b].tail = a
}

// closeLoop adds a bond between two different sites of one tree.
func (g *Graph) closeLoop(a, b int32) {
	g.loops[g.condense(a, b)].bonds++
}

// uncover reverses the arrows from s back to its root, so that none points at s.
func (g *Graph) uncover(s int32) {
	for newTail := int32(uncovered); ; {
		tail := g.sites[s].tail
		g.sites[s].tail = newTail
		switch {
		case tail == uncovered:
			return
		case tail > 0:
			s, newTail = tail, s
		default:
			// Of a loop-node's auxiliary arrows, only these two turn round.
			loop := g.current(-tail)
			s, g.loops[loop].tail = g.loops[loop].tail, s
			newTail = -loop
		}
	}
}

// back follows arrows backwards from s to the next site, or returns uncovered.
func (g *Graph) back(s int32) int32 {
	tail := g.sites[s].tail
	if tail >= 0 {
		return tail
	}
	return g.loops[g.current(-tail)].tail
}

// covering returns the loop-node whose auxiliary arrow points at s, or 0.
func (g *Graph) covering(s int32) int32 {
	if tail := g.sites[s].tail; tail < 0 {
		return g.current(-tail)
	}
	return 0
}

// current returns the loop-node that loop is now a part of. Arrows keep the
// names of absorbed loop-nodes, so condensing need not visit a blob's sites.
func (g *Graph) current(loop int32) int32 {
	for {
		into := g.loops[loop].into
		if into == 0 {
			return loop
		}
		next := g.loops[into].into
		if next == 0 {
			return into
		}
		g.loops[loop].into = next
		loop = next
	}
}

// meet returns the first site that the paths backwards from a and b share.
// They advance in turn, so the cost is the loop's length, not the tree's depth.
func (g *Graph) meet(a, b int32) int32 {
	s, other := a, b
	for !g.sites[s].seen {
		g.sites[s].seen = true
		if s = g.back(s); other != uncovered {
			s, other = other, s
		}
	}
	for _, t := range [2]int32{a, b} {
		for ; g.sites[t].seen; t = g.back(t) {
			g.sites[t].seen = false
		}
	}
	return s
}

// condense replaces the path between two different sites of one tree by one
// loop-node, which it returns.
func (g *Graph) condense(a, b int32) int32 {
	loop := g.covering(a)
	if loop != 0 && loop == g.covering(b) {
		return loop
	}
	top := g.meet(a, b)
	loop = 0
	for _, s := range [2]int32{a, b} {
		for s != top {
			tail := g.sites[s].tail
			if tail < 0 {
				old := g.current(-tail)
				s = g.loops[old].tail
				loop = g.absorb(loop, old)
			} else {
				// The plain arrow's bond joins the loop, and an auxiliary arrow takes its place.
				if loop == 0 {
					loop = int32(len(g.loops))
					g.loops = append(g.loops, loopNode{})
				}
				g.loops[loop].bonds++
				g.loops[loop].covered++
				g.sites[s].tail = -loop
				s = tail
			}
			g.loops[loop].tail = top
		}
	}
	return loop
}

// absorb makes one loop-node of two. The first may be 0, for none.
func (g *Graph) absorb(loop, other int32) int32 {
	if loop == 0 || loop == other {
		return other
	}
	if g.loops[loop].covered < g.loops[other].covered {
		loop, other = other, loop
	}
	large, small := &g.loops[loop], &g.loops[other]
	large.bonds += small.bonds
	large.covered += small.covered
	small.into = loop
	return loop
}
