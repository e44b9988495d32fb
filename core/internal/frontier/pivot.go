package frontier

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Every winding cycle goes through the element that closed the first one. The
// pivot is that site, or one end of that bond. Without it nothing winds, so each
// arm that hangs from it lies flat, and meets it at one or more levels: whole
// turns round the torus. The pivot is split into a copy for each arm and
// level, and the backbone is then the chains between the copies in each arm.
type pivot struct {
	flood    *flood
	backbone *backbone
	levels   *perNode[int32] // the seam search's turns, which it has done with

	spokes []spoke  // in the end, in order of bond
	firsts []uint32 // the node from which each arm was flooded
	copies []uint32 // nodes, arm by arm
	arms   []int    // where each arm's copies end
	shared []uint32 // junctions of all the chains so far
}

// spoke is a bond of the pivot that the flood does not take.
type spoke struct {
	bond    int64  // in the lattice's own numbers
	far     uint32 // a site, and later its node
	arm     uint32 // the node from which that site was flooded
	level   int32
	through uint32 // the copy that it ends at
}

// traceRing splits the cluster that winds at the cut.
func (p *pivot) traceRing(ctx context.Context, sites grain, closing int64, r *Result) error {
	f, b := p.flood, p.backbone
	f.start(sites, f.net.Sites, allSteps)
	p.spokes, p.copies, p.arms = p.spokes[:0], p.copies[:0], p.arms[:0]
	split := p.splitSite
	if f.net.ByBond {
		split = p.splitBond
	}
	if err := split(ctx, closing); err != nil {
		return err
	}
	if err := b.condense(ctx, &f.tree); err != nil {
		return err
	}

	var winding, windingCopies int64
	var ends []uint32
	for copies := range p.eachArm {
		if len(copies) > 1 {
			winding, windingCopies, ends = winding+1, windingCopies+int64(len(copies)), copies
		}
	}
	single := windingCopies == 2
	var err error
	if single {
		err = b.tagChain(ctx, ends[0], ends[1], dangling, r)
	} else {
		err = p.tagKnot(ctx, winding == 1)
	}
	if err != nil {
		return err
	}
	b.redNodes = append(b.redNodes, p.copies[0])
	b.sumUp(r)
	r.BackboneSites += winding - windingCopies + 1
	r.ClusterSites += 1 - int64(len(p.copies))
	r.ClusterBonds -= int64(len(p.arms)) // the bonds from the root are not real
	if single && r.RedBonds == 0 {       // nothing cuts the ring, so it is one block
		for tag := range b.parts {
			b.parts[tag].blob = 0
		}
		b.blobs = append(b.blobs[:0], Blob{r.BackboneBonds, r.BackboneSites})
		r.Blobs, r.LargestBlob = 1, r.BackboneBonds
	}
	return nil
}

func (p *pivot) eachArm(yield func(copies []uint32) bool) {
	start := 0
	for _, end := range p.arms {
		if !yield(p.copies[start:end]) {
			return
		}
		start = end
	}
}

// splitBond floods from one end of the closing bond, which then leads from the
// other end to a copy of the first.
func (p *pivot) splitBond(ctx context.Context, bond int64) error {
	f := p.flood
	from, to, _ := f.net.Ends(f.net.placeElement(bond))
	f.open.unset(f.net.placeElement(bond))
	f.plant(from, 0)
	if err := f.run(ctx, everything); err != nil {
		return err
	}
	f.resolveLoops()
	p.spokes = append(p.spokes, spoke{bond: bond, through: f.nodes})
	p.copies, p.arms = append(p.copies, 1, f.nodes), append(p.arms, 2)
	f.plant(from, f.nodeOf(to))
	return nil
}

// splitSite floods each arm that hangs from the closing site, and adds the copies.
func (p *pivot) splitSite(ctx context.Context, element int64) error {
	f, n := p.flood, p.flood.net
	own, site := n.own(), n.place(uint32(element))
	f.open.unset(int64(site))
	row, selfLoops := own.row(uint32(element)), 0
	for step := row.Start; step < row.End; step++ {
		if far := n.place(uint32(element) + own.Delta[step]); far == site {
			selfLoops++
		} else if f.open.has(int64(far)) {
			p.spokes = append(p.spokes, spoke{bond: own.bond(uint32(element), step), far: far, level: int32(own.Winding[step])})
		}
	}
	p.firsts = p.firsts[:0]
	for _, spoke := range p.spokes {
		if !f.reached.has(int64(spoke.far)) {
			p.firsts = append(p.firsts, f.nodes)
			f.plant(spoke.far, 0)
			if err := f.run(ctx, everything); err != nil {
				return err
			}
		}
	}
	f.resolveLoops()
	turns := p.levels.fit(&f.tree)[:f.nodes]
	clear(turns)
	for i := range p.spokes {
		p.placeSpoke(&p.spokes[i], turns)
	}
	slices.SortFunc(p.spokes, func(a, b spoke) int {
		return cmp.Or(cmp.Compare(a.arm, b.arm), cmp.Compare(a.level, b.level))
	})
	for i := range p.spokes {
		spoke, before := &p.spokes[i], p.spokes[max(i-1, 0)]
		if i == 0 || spoke.arm != before.arm {
			p.arms = append(p.arms, 0)
		}
		if i == 0 || spoke.arm != before.arm || spoke.level != before.level {
			p.copies = append(p.copies, f.nodes)
			f.plant(site, spoke.far)
		} else {
			f.loops = append(f.loops, link{To: spoke.far, From: f.nodes - 1})
		}
		spoke.through, p.arms[len(p.arms)-1] = f.nodes-1, len(p.copies)
	}
	for range selfLoops {
		f.loops = append(f.loops, link{})
	}
	slices.SortFunc(p.spokes, func(a, b spoke) int { return cmp.Compare(a.bond, b.bond) })
	return nil
}

// placeSpoke follows the tree from a spoke's far end up to the top of its arm,
// adding up the windings on the way. The turns keep the sums, with their top bits
// flipped, so that no other spoke goes the same way.
func (p *pivot) placeSpoke(spoke *spoke, turns []int32) {
	f := p.flood
	spoke.far = f.nodeOf(spoke.far)
	arm, _ := slices.BinarySearch(p.firsts, spoke.far+1)
	spoke.arm = p.firsts[arm-1]
	turns[spoke.arm] = math.MinInt32
	end, sum := spoke.far, int32(0)
	for ; turns[end] == 0; end = f.parent[end] {
		turns[end] = p.windingUp(end)
		sum += turns[end]
	}
	sum += turns[end]
	spoke.level += sum ^ math.MinInt32
	for node := spoke.far; node != end; node = f.parent[node] {
		turns[node], sum = sum, sum-turns[node]
	}
}

// windingUp returns the winding from a node to its parent. Parallel bonds here
// wind alike, or a cycle would have closed sooner.
func (p *pivot) windingUp(node uint32) int32 {
	f := p.flood
	site, up := f.site[node], f.site[f.parent[node]]
	row := f.net.row(site)
	if i := slices.Index(f.net.Delta[row.Special:row.End], up-site); i >= 0 {
		return int32(f.net.Winding[int(row.Special)+i])
	}
	return 0
}

// tagKnot is for a pivot that closes cycles in several arms, or at three or
// more levels. No bond is red then, and each arm that winds is one blob.
func (p *pivot) tagKnot(ctx context.Context, oneArm bool) error {
	b, tag := p.backbone, firstPart
	for copies := range p.eachArm {
		if len(copies) == 1 {
			continue
		}
		if oneArm {
			b.redNodes = append(b.redNodes, p.sharedJunctions(copies)...)
		}
		top := copies[0]
		for _, other := range copies[1:] {
			top = b.blocks.markChain(top, other, tag)
		}
		b.tops, tag = append(b.tops, top), tag+1
	}
	if err := b.tagAll(ctx, dangling, tag); err != nil {
		return err
	}
	for copies := range p.eachArm {
		if len(copies) > 1 {
			part := &b.parts[firstPart+len(b.blobs)]
			b.addBlob(part, part.treeBonds()+2-int64(len(copies)))
		}
	}
	return nil
}

// sharedJunctions returns the nodes that part each of these copies from each other one.
func (p *pivot) sharedJunctions(copies []uint32) []uint32 {
	blocks := &p.backbone.blocks
	c := blocks.trace(copies[0], copies[1])
	p.shared = append(p.shared[:0], c.junctions...)
	for i := 2; i < len(copies); i++ {
		for j := 0; j < i && len(p.shared) > 0; j++ {
			c = blocks.trace(copies[i], copies[j])
			slices.Sort(c.junctions)
			p.shared = slices.DeleteFunc(p.shared, func(node uint32) bool {
				_, found := slices.BinarySearch(c.junctions, node)
				return !found
			})
		}
	}
	return p.shared
}
