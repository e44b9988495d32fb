package frontier

// backbone is what is known of the spanning cluster once its nodes are tagged.
type backbone struct {
	chain    chain
	parts    []part   // by tag
	blobs    []Blob   // in order of tag, until they are numbered
	redNodes []uint32 // the red sites
	tops     []uint32 // nodes of the backbone that their tags may not show
	numbered bool
	focus    focus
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

func (b *backbone) reset() {
	b.blobs, b.redNodes, b.tops = b.blobs[:0], b.redNodes[:0], b.tops[:0]
	b.numbered, b.focus.lowestTag = false, outside
}

// traceChain splits a flood that has reached the goal.
func (s *Solver) traceChain(r *Result) error {
	s.reset()
	s.resolveLoops()
	goal := s.nodeOf(s.net.Goal)
	if err := s.condense(); err != nil {
		return err
	}
	rootTag := uint32(dangling)
	if s.net.Bars {
		rootTag = outside
	}
	if err := s.tagChain(0, goal, rootTag, r); err != nil {
		return err
	}
	for _, end := range [2]int{firstPart, len(s.parts) - 1} {
		if blob := s.parts[end].blob; blob >= 0 {
			s.blobs[blob].Sites-- // a terminal
		}
	}
	s.numbered = true
	s.sumUp(r)
	r.BackboneSites-- // the goal; the root names no bond
	r.ClusterSites--
	return nil
}

// tagChain makes a part of each block between two nodes, and finds the red ones.
func (s *Solver) tagChain(from, to, rootTag uint32, r *Result) error {
	c := &s.chain
	c.trace(from, to, &s.tree)
	for i, block := range c.blocks {
		s.markBlock(block, firstPart+i)
	}
	s.redNodes, s.tops = append(s.redNodes, c.junctions...), append(s.tops, c.top)
	if err := s.tagAll(rootTag, firstPart+len(c.blocks)); err != nil {
		return err
	}
	for tag := firstPart; tag < len(s.parts); tag++ {
		if p := &s.parts[tag]; p.bonds() == 1 {
			p.blob = -1
			r.RedBonds++
		} else {
			s.addBlob(p, p.treeBonds()+1)
		}
	}
	return nil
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
