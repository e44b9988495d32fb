package frontier

import (
	"cmp"
	"math"
	"slices"

	"github.com/percolate/percolate/core/internal/blocks"
)

// Every winding cycle goes through the element that closed the first one. The
// pivot is that site, or one end of that bond. Without it nothing winds, so each
// piece that hangs from it lies flat, and meets it at one or more levels: whole
// turns round the torus. The pivot is split into a copy for each piece and
// level, and the backbone is then the chains between the copies in each piece.
type pivot struct {
	site   uint32
	spokes []spoke  // in the end, in order of bond
	firsts []uint32 // the node from which each piece was flooded
	copies []uint32 // nodes, piece by piece
	pieces []int    // where each piece's copies end
	shared []uint32 // junctions of all the chains so far
}

// spoke is a bond of the pivot that the flood does not take.
type spoke struct {
	bond    int64
	far     uint32 // a site, and later its node
	piece   uint32 // the node from which that site was flooded
	level   int32
	through uint32 // the copy that it ends at
}

// traceRing splits the cluster that winds at the cut.
func (s *Solver) traceRing(r *Result) error {
	s.reset()
	s.overSeam = true
	s.startFlood(s.net.Sites)
	p := &s.pivot
	p.spokes, p.copies, p.pieces = p.spokes[:0], p.copies[:0], p.pieces[:0]
	split := s.splitSite
	if s.net.ByBond {
		split = s.splitBond
	}
	if err := split(s.cut.Element - 1); err != nil {
		return err
	}
	if err := s.condense(); err != nil {
		return err
	}

	var winding, windingCopies int64
	var ends []uint32
	for copies := range p.eachPiece {
		if len(copies) > 1 {
			winding, windingCopies, ends = winding+1, windingCopies+int64(len(copies)), copies
		}
	}
	single := windingCopies == 2
	var err error
	if single {
		err = s.tagChain(ends[0], ends[1], dangling, r)
	} else {
		err = s.tagKnot(winding == 1)
	}
	if err != nil {
		return err
	}
	s.redNodes = append(s.redNodes, p.copies[0])
	s.sumUp(r)
	r.BackboneSites += winding - windingCopies + 1
	r.ClusterSites += 1 - int64(len(p.copies))
	r.ClusterBonds -= int64(len(p.pieces)) // the bonds from the root are not real
	if single && r.RedBonds == 0 {         // nothing cuts the ring, so it is one block
		for tag := range s.parts {
			s.parts[tag].blob = 0
		}
		s.blobs = append(s.blobs[:0], Blob{r.BackboneBonds, r.BackboneSites})
		r.Blobs, r.LargestBlob = 1, r.BackboneBonds
	}
	return nil
}

func (p *pivot) eachPiece(yield func(copies []uint32) bool) {
	start := 0
	for _, end := range p.pieces {
		if !yield(p.copies[start:end]) {
			return
		}
		start = end
	}
}

// splitBond floods from one end of the closing bond, which then leads from the
// other end to a copy of the first.
func (s *Solver) splitBond(bond int64) error {
	from, to, _ := s.net.Ends(bond)
	s.open.unset(bond)
	s.plant(from, 0)
	if err := s.flood(); err != nil {
		return err
	}
	s.resolveLoops()
	p := &s.pivot
	p.site = from
	p.spokes = append(p.spokes, spoke{bond: bond, through: s.nodes})
	p.copies, p.pieces = append(p.copies, 1, s.nodes), append(p.pieces, 2)
	s.plant(from, s.nodeOf(to))
	return nil
}

// splitSite floods each piece that hangs from the closing site, and adds the copies.
func (s *Solver) splitSite(element int64) error {
	p, n := &s.pivot, s.net
	p.site = uint32(element)
	s.open.unset(element)
	row, selfLoops := n.row(p.site), 0
	for step := row.Start; step < row.End; step++ {
		if far := p.site + n.Delta[step]; far == p.site {
			selfLoops++
		} else if s.open.has(int64(far)) {
			p.spokes = append(p.spokes, spoke{bond: n.bond(p.site, step), far: far, level: int32(n.Winding[step])})
		}
	}
	p.firsts = p.firsts[:0]
	for _, spoke := range p.spokes {
		if !s.reached.has(int64(spoke.far)) {
			p.firsts = append(p.firsts, s.nodes)
			s.plant(spoke.far, 0)
			if err := s.flood(); err != nil {
				return err
			}
		}
	}
	s.resolveLoops()
	clear(s.torus.turns[:s.nodes])
	for i := range p.spokes {
		s.placeSpoke(&p.spokes[i])
	}
	slices.SortFunc(p.spokes, func(a, b spoke) int {
		return cmp.Or(cmp.Compare(a.piece, b.piece), cmp.Compare(a.level, b.level))
	})
	for i := range p.spokes {
		spoke, before := &p.spokes[i], p.spokes[max(i-1, 0)]
		if i == 0 || spoke.piece != before.piece {
			p.pieces = append(p.pieces, 0)
		}
		if i == 0 || spoke.piece != before.piece || spoke.level != before.level {
			p.copies = append(p.copies, s.nodes)
			s.plant(p.site, spoke.far)
		} else {
			s.loops = append(s.loops, link{To: spoke.far, From: s.nodes - 1})
		}
		spoke.through, p.pieces[len(p.pieces)-1] = s.nodes-1, len(p.copies)
	}
	for range selfLoops {
		s.loops = append(s.loops, link{})
	}
	slices.SortFunc(p.spokes, func(a, b spoke) int { return cmp.Compare(a.bond, b.bond) })
	return nil
}

// placeSpoke follows the tree from a spoke's far end up to the top of its piece,
// adding up the windings on the way. The turns keep the sums, with their top bits
// flipped, so that no other spoke goes the same way.
func (s *Solver) placeSpoke(spoke *spoke) {
	spoke.far = s.nodeOf(spoke.far)
	piece, _ := slices.BinarySearch(s.pivot.firsts, spoke.far+1)
	spoke.piece = s.pivot.firsts[piece-1]
	turns := s.torus.turns
	turns[spoke.piece] = math.MinInt32
	end, sum := spoke.far, int32(0)
	for ; turns[end] == 0; end = s.parent[end] {
		turns[end] = s.windingUp(end)
		sum += turns[end]
	}
	sum += turns[end]
	spoke.level += sum ^ math.MinInt32
	for node := spoke.far; node != end; node = s.parent[node] {
		turns[node], sum = sum, sum-turns[node]
	}
}

// windingUp returns the winding from a node to its parent. Parallel bonds here
// wind alike, or a cycle would have closed sooner.
func (s *Solver) windingUp(node uint32) int32 {
	site, up := s.site[node], s.site[s.parent[node]]
	row := s.net.row(site)
	if i := slices.Index(s.net.Delta[row.Special:row.End], up-site); i >= 0 {
		return int32(s.net.Winding[int(row.Special)+i])
	}
	return 0
}

// tagKnot is for a pivot that closes cycles in several pieces, or at three or
// more levels. No bond is red then, and each piece that winds is one blob.
func (s *Solver) tagKnot(onePiece bool) error {
	p, tag := &s.pivot, firstPart
	for copies := range p.eachPiece {
		if len(copies) == 1 {
			continue
		}
		if onePiece {
			s.redNodes = append(s.redNodes, s.sharedJunctions(copies)...)
		}
		top := copies[0]
		for _, other := range copies[1:] {
			top = s.markChain(top, other, tag)
		}
		s.tops, tag = append(s.tops, top), tag+1
	}
	if err := s.tagAll(dangling, tag); err != nil {
		return err
	}
	for copies := range p.eachPiece {
		if len(copies) > 1 {
			part := &s.parts[firstPart+len(s.blobs)]
			s.addBlob(part, part.treeBonds()+2-int64(len(copies)))
		}
	}
	return nil
}

// markChain marks the blocks between a node and those marked so far, which hang
// from top. It returns the node from which they all hang then.
func (t *tree) markChain(top, node uint32, tag int) uint32 {
	for top != node {
		top, node = min(top, node), max(top, node)
		block := blocks.Of(node, t.label)
		if t.label[block] == 2*block {
			break
		}
		node = t.parent[block]
		t.markBlock(block, tag)
	}
	return top
}

// sharedJunctions returns the nodes that part each of these copies from each other one.
func (s *Solver) sharedJunctions(copies []uint32) []uint32 {
	p, c := &s.pivot, &s.chain
	c.trace(copies[0], copies[1], &s.tree)
	p.shared = append(p.shared[:0], c.junctions...)
	for i := 2; i < len(copies); i++ {
		for j := 0; j < i && len(p.shared) > 0; j++ {
			c.trace(copies[i], copies[j], &s.tree)
			slices.Sort(c.junctions)
			p.shared = slices.DeleteFunc(p.shared, func(node uint32) bool {
				_, found := slices.BinarySearch(c.junctions, node)
				return !found
			})
		}
	}
	return p.shared
}
