package matching

import (
	"cmp"
	"slices"
)

// locate returns the leader of s and the winding from there to s, halving the way.
func (g *Graph) locate(s int32) (leader, turns int32) {
	for {
		up := g.sites[s].leader
		if up <= 0 {
			return s, turns
		}
		if next := g.sites[up].leader; next > 0 {
			g.sites[s].leader = next
			g.turns[s] += g.turns[up]
			up = next
		}
		turns += g.turns[s]
		s = up
	}
}

// AddWinding adds a bond on a torus and returns 0, unless it would close a
// cycle that winds. Then it adds nothing, and returns that cycle's winding.
func (g *Graph) AddWinding(b Ends) (winding int32) {
	leaderU, turnsU := g.locate(b.U)
	leaderV, turnsV := g.locate(b.V)
	winding = turnsU + b.Winding - turnsV
	if leaderU == leaderV && winding != 0 {
		return winding
	}
	if g.join(b.U, b.V, leaderU, leaderV) == leaderU {
		g.turns[leaderV] = winding
	} else {
		g.turns[leaderU] = -winding
	}
	return 0
}

// Closing is a bond that AddWinding refused.
type Closing struct {
	To      int32 // its far end
	Winding int32 // of its cycle
	Group   int32 // the cluster of To, before any bond of the closing element was added
}

// twin stands for the closing site, one cycle further on. A torus has no
// terminals, so B is free.
const twin = B

// TraceWinding returns the backbone of the first winding cycles, all closed by
// bonds from site s. Its blobs are in no special order, and no bond may follow.
// It overwrites closing.
func (g *Graph) TraceWinding(s int32, closing []Closing) *Backbone {
	g.sites[g.Cluster(s)].bonds += int32(len(closing))
	first := closing[0]
	oneCluster := !slices.ContainsFunc(closing, func(c Closing) bool { return c.Group != first.Group })
	second := slices.IndexFunc(closing, func(c Closing) bool { return c.Winding != first.Winding })
	if oneCluster && second < 0 {
		return g.traceRing(s, closing)
	}
	// The cycles go through separate clusters, or wind in three ways, so no one
	// bond is on them all. Each block that winds is a blob.
	found := g.unmark()
	g.markRed(s)
	if oneCluster {
		g.uncover(s)
		if hub := g.meet(first.To, closing[second].To); hub != s && g.separates(hub, s, closing) {
			g.markRed(hub)
		}
	}
	for _, c := range closing {
		g.closeLoop(s, c.To)
	}
	g.uncover(s)
	for _, c := range closing {
		if loop := g.covering(c.To); g.loops[loop].blob == 0 {
			g.markBlob(loop)
		}
	}
	found.Sites++
	return found
}

// traceRing handles closing bonds that all wind alike. Cut open at s, the
// backbone is a chain from s to its twin.
func (g *Graph) traceRing(s int32, closing []Closing) *Backbone {
	g.addArrow(closing[0].To, twin)
	for _, c := range closing[1:] {
		g.closeLoop(c.To, twin)
	}
	ring := g.Trace(s, twin)
	ring.Sites++
	ring.RedSites++
	if ring.RedBonds == 0 {
		// With no red bond to remove, the ring stays closed: it is one block.
		for _, loop := range ring.loops {
			g.loops[loop].blob = 1
		}
		ring.Blobs = append(ring.Blobs[:0], ring.Mass)
		return ring
	}
	if g.covering(s) != 0 {
		ring.Blobs[0].Sites++
	}
	if len(closing) > 1 {
		ring.Blobs[len(ring.Blobs)-1].Sites++
	}
	return ring
}

// separates reports whether every winding cycle passes through hub: whether
// each branch of the tree at hub holds ends of one winding only, s being an end
// of none. It condenses only paths that the closing bonds are about to.
func (g *Graph) separates(hub, s int32, closing []Closing) bool {
	g.uncover(hub)
	g.condense(s, hub)
	for _, c := range closing {
		if c.To != hub {
			g.condense(c.To, hub)
		}
	}
	for i, c := range closing {
		closing[i].Group = g.covering(c.To) // its branch, or 0 at hub itself
	}
	slices.SortFunc(closing, func(x, y Closing) int { return cmp.Compare(x.Group, y.Group) })
	for i, c := range closing {
		mixed := i > 0 && c.Group == closing[i-1].Group && c.Winding != closing[i-1].Winding
		if c.Group != 0 && (mixed || c.Group == g.covering(s)) {
			return false
		}
	}
	return true
}

// WindingPart is BondPart after TraceWinding from s.
func (g *Graph) WindingPart(s int32, b Ends) Part {
	if g.sites[twin].red && (b.U == s || b.V == s) {
		_, turnsU := g.locate(b.U)
		if _, turnsV := g.locate(b.V); turnsU+b.Winding != turnsV {
			return g.BondPart(twin, b.U^b.V^s)
		}
	}
	return g.BondPart(b.U, b.V)
}
