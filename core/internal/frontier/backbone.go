package frontier

import "context"

// backbone sorts the blocks of the spanning cluster into red bonds, blobs and dangling ends.
type backbone struct {
	blocks   blockTree
	tags     []uint32 // by node
	parts    []part   // by tag
	blobs    []Blob   // in order of tag, until they are numbered
	redNodes []uint32 // the red sites
	tops     []uint32 // nodes of the backbone that their tags may not show
}

// part is the bonds with one tag: a red bond, or all or some of a blob.
type part struct {
	lanes [4]uint32 // its tree bonds, counted apart so that no addition waits for the last
	loops int64
	blob  int32 // its place in blobs, or -1
}

func (p *part) treeBonds() int64 { return int64(p.lanes[0] + p.lanes[1] + p.lanes[2] + p.lanes[3]) }

func (p *part) bonds() int64 { return p.treeBonds() + p.loops }

// Blob is a blob's size.
type Blob struct{ Bonds, Sites int64 }

func (b *backbone) condense(ctx context.Context, t *tree) error {
	b.blobs, b.redNodes, b.tops = b.blobs[:0], b.redNodes[:0], b.tops[:0]
	return b.blocks.condense(ctx, t)
}

// traceChain splits a flood that has reached the goal.
func (b *backbone) traceChain(ctx context.Context, f *flood, r *Result) error {
	f.resolveLoops()
	goal := f.nodeOf(f.net.Goal)
	if err := b.condense(ctx, &f.tree); err != nil {
		return err
	}
	if err := b.tagChain(ctx, 0, goal, rootTag(f.net), r); err != nil {
		return err
	}
	for _, end := range [2]int{firstPart, len(b.parts) - 1} {
		if blob := b.parts[end].blob; blob >= 0 {
			b.blobs[blob].Sites-- // a terminal
		}
	}
	b.sumUp(r)
	r.BackboneSites-- // the goal; the root names no bond
	r.ClusterSites--
	return nil
}

// rootTag is the tag of what hangs from the root alone.
func rootTag(n *Network) uint32 {
	if n.Bars {
		return outside
	}
	return dangling
}

// tagChain makes a part of each block between two nodes, and finds the red ones.
func (b *backbone) tagChain(ctx context.Context, from, to, rootTag uint32, r *Result) error {
	c := b.blocks.trace(from, to)
	for i, block := range c.blocks {
		b.blocks.markBlock(block, firstPart+i)
	}
	b.redNodes, b.tops = append(b.redNodes, c.junctions...), append(b.tops, c.top)
	if err := b.tagAll(ctx, rootTag, firstPart+len(c.blocks)); err != nil {
		return err
	}
	for tag := firstPart; tag < len(b.parts); tag++ {
		if p := &b.parts[tag]; p.bonds() == 1 {
			p.blob = -1
			r.RedBonds++
		} else {
			b.addBlob(p, p.treeBonds()+1)
		}
	}
	return nil
}

func (b *backbone) tagAll(ctx context.Context, rootTag uint32, parts int) (err error) {
	b.parts = append(b.parts[:0], make([]part, parts)...)
	b.tags, err = b.blocks.tagAll(ctx, rootTag, b.parts)
	return err
}

func (b *backbone) addBlob(p *part, sites int64) {
	p.blob = int32(len(b.blobs))
	b.blobs = append(b.blobs, Blob{p.bonds(), sites})
}

// sumUp counts a site for each tree bond, which the caller must correct.
func (b *backbone) sumUp(r *Result) {
	r.Spans, r.RedSites, r.Blobs = true, int64(len(b.redNodes)), int64(len(b.blobs))
	for _, blob := range b.blobs {
		r.LargestBlob = max(r.LargestBlob, blob.Bonds)
	}
	for _, p := range b.parts[firstPart:] {
		r.BackboneBonds += p.bonds()
		r.BackboneSites += p.treeBonds()
	}
	r.ClusterBonds = r.BackboneBonds + b.parts[dangling].bonds()
	r.ClusterSites = r.BackboneSites + b.parts[dangling].treeBonds()
}
