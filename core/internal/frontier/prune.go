package frontier

import (
	"context"
	"math/bits"

	"github.com/percolate/percolate/core/internal/blocks"
	"github.com/percolate/percolate/internal/system/pages"
)

// pruner cuts most dangling ends off a flood of pieces, so that only the rest
// needs a node for each site.
//
// A bond that is a bridge between pieces is one between sites too, and what hangs
// from it, unless it is on the way to the goal, is dangling. What is left of the
// ends that are trees lies within single tiles, and is peeled. At 1024² a quarter to a half of the cluster is kept.
type pruner struct {
	flood  *flood
	pieces *pieceGrain
	blocks blockTree

	cluster, kept bitmap // by site
	contacts      []Run  // the source's, with what is kept

	loopedMemory              perNode[uint8]
	clusterMemory, keptMemory pages.Mapping
}

// clusterSize counts the whole spanning cluster.
type clusterSize struct{ sites, bonds int64 }

// fill replaces the counts of a tree that lacks what was pruned.
func (c clusterSize) fill(r *Result) { r.ClusterSites, r.ClusterBonds = c.sites, c.bonds }

// kept is the tag of a piece that may hold some of the backbone.
const kept = firstPart

func newPruner(f *flood, pieces *pieceGrain) *pruner {
	p := &pruner{flood: f, pieces: pieces}
	p.cluster = pages.Reserve[uint64](p, &p.clusterMemory, int64(len(f.reached)), nil)
	p.kept = pages.Reserve[uint64](p, &p.keptMemory, int64(len(f.reached)), nil)
	return p
}

// prunePieces leaves open only what may be of the backbone between the root and a site.
func (p *pruner) prunePieces(ctx context.Context, goal uint32) (clusterSize, error) {
	f, n := p.flood, p.flood.net
	f.resolveLoops()
	last := f.nodeOf(goal)
	if err := p.blocks.condense(ctx, &f.tree); err != nil {
		return clusterSize{}, err
	}
	looped := p.findLooped()
	p.blocks.markChain(0, last, kept)
	p.sortPieces(looped)
	var goalContacts int64
	if n.Bars {
		goalContacts++ // the tree's
		for _, l := range f.loops {
			goalContacts += int64(oneIf(l.To == last))
		}
	}
	return p.finish(ctx, goalContacts)
}

// pruneReached does the like after a flood of words has reached just the cluster. It can only peel.
func (p *pruner) pruneReached(ctx context.Context, goalContacts int64) (clusterSize, error) {
	copy(p.cluster, p.flood.reached)
	copy(p.kept, p.flood.reached)
	return p.finish(ctx, goalContacts)
}

func (p *pruner) finish(ctx context.Context, goalContacts int64) (clusterSize, error) {
	if err := p.flood.net.peel(ctx, p.kept, p.flood.sure); err != nil {
		return clusterSize{}, err
	}
	p.contacts = p.flood.net.contactsAmong(p.contacts[:0], p.kept)
	p.flood.net.openAmong(p.kept, p.flood.sure, p.flood.open)
	return p.measure(goalContacts), nil
}

func (p *pruner) measure(goalContacts int64) clusterSize {
	f, n := p.flood, p.flood.net
	size := clusterSize{p.cluster[:n.Sites/64].count(), n.countBonds(p.cluster, f.sure) + goalContacts}
	if !n.Bars && !n.Wrap {
		size.sites -= 2 // the terminals
	}
	for _, run := range p.contacts {
		for at := int64(0); at < int64(run.Count); at += 64 {
			size.bonds += int64(bits.OnesCount64(f.sure.window(n.firstElement(run)+at, int64(run.Count)-at)))
		}
	}
	return size
}

// findLooped gives a 1 to the node that names each block with a loop.
func (p *pruner) findLooped() []uint8 {
	b := &p.blocks
	looped := p.loopedMemory.fit(&p.flood.tree)[:len(b.label)]
	clear(looped)
	for _, label := range b.label {
		looped[label/2&-(label&blocks.Same)] = 1 // or the root's, which names no bond
	}
	for _, l := range b.loops {
		if l.From != l.To {
			looped[l.Younger()] = 1
		}
	}
	return looped
}

// sortPieces tags the pieces, and marks their sites. A piece is kept if its block
// is on the chain, or has a loop and hangs from a piece that is kept.
func (p *pruner) sortPieces(looped []uint8) {
	f, tags := p.flood, p.blocks.label
	clear(p.cluster)
	clear(p.kept)
	if tags[0] = kept; f.net.Bars {
		tags[0] = outside
	}
	looped, sites, pieces := looped[:len(tags)], f.site[:len(tags)], p.pieces.sites[:len(tags)]
	cluster, keptSites := p.cluster, p.kept
	for node, label := range tags {
		tag := uint32(kept) // as the root is, and a marked block
		if int(label/2) != node && node > 0 {
			tag = min(tags[label/2], dangling+(label&blocks.Same|uint32(looped[node])))
		}
		if node > 0 {
			tags[node] = tag
		}
		inCluster, isKept := -uint64((tag+1)/2), -uint64(tag/2) // or else the first word is left as it is
		cluster[uint64(sites[node]/64)&inCluster] |= pieces[node] & inCluster
		keptSites[uint64(sites[node]/64)&isKept] |= pieces[node] & isKept
	}
}
