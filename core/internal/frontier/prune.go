package frontier

import (
	"context"
	"math/bits"

	"github.com/percolate/percolate/core/internal/blocks"
	"github.com/percolate/percolate/core/internal/pages"
)

// pruner cuts most dangling ends off a flood of pieces, so that only the rest
// needs a node for each site.
//
// A bond that is a bridge between pieces is one between sites too, and what hangs
// from it, unless it is on the way to the goal, is dangling. What is left of the
// ends that are trees lies within single tiles, and is peeled.
type pruner struct {
	flood  *flood
	pieces *pieceGrain
	blocks blockTree

	cluster, kept bitmap // by site
	contacts      []Run  // the source's, with what is kept

	loopedMemory              perNode[uint8]
	clusterMemory, keptMemory pages.Mapping
}

// pruned counts what has been cut off.
type pruned struct{ sites, bonds int64 }

func (p pruned) addTo(r *Result) {
	r.ClusterSites, r.ClusterBonds = r.ClusterSites+p.sites, r.ClusterBonds+p.bonds
}

// kept is the tag of a piece that may hold some of the backbone.
const kept = firstPart

func newPruner(f *flood, pieces *pieceGrain) *pruner {
	p := &pruner{flood: f, pieces: pieces}
	p.cluster = pages.Reserve[uint64](p, &p.clusterMemory, int64(len(f.reached)), nil)
	p.kept = pages.Reserve[uint64](p, &p.keptMemory, int64(len(f.reached)), nil)
	return p
}

// prune leaves open only what may be of the backbone between the root and a site.
func (p *pruner) prune(ctx context.Context, goal uint32) (pruned, error) {
	f, n := p.flood, p.flood.net
	f.resolveLoops()
	last := f.nodeOf(goal)
	if err := p.blocks.condense(ctx, &f.tree); err != nil {
		return pruned{}, err
	}
	looped := p.findLooped()
	p.blocks.markChain(0, last, kept)
	p.sortPieces(looped)
	var cut pruned
	for word, sites := range p.kept[:n.Sites/64] {
		if sites != 0 {
			p.kept[word] = peel(n, word, p.kept, f.sure)
		}
	}
	for word, sites := range p.cluster[:n.Sites/64] {
		if word%workPerCheck == 0 && ctx.Err() != nil {
			return cut, ctx.Err()
		}
		if sites != 0 {
			cut.sites += int64(bits.OnesCount64(sites &^ p.kept[word]))
			cut.bonds += p.cutBonds(word)
		}
	}
	p.reopen()
	return cut, nil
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
	for node, label := range tags {
		tag := uint32(kept) // as the root is, and a marked block
		if int(label/2) != node && node > 0 {
			tag = min(tags[label/2], dangling+(label&blocks.Same|uint32(looped[node])))
		}
		if node > 0 {
			tags[node] = tag
		}
		word := sites[node] / 64
		p.cluster[word] |= pieces[node] & -uint64((tag+1)/2)
		p.kept[word] |= pieces[node] & -uint64(tag/2)
	}
}

// cutBonds counts the cluster's bonds that a word owns, and that are not kept.
func (p *pruner) cutBonds(word int) (count int64) {
	n, cluster, kept := p.flood.net, p.cluster[word], p.kept[word]
	c := n.tileClass(word)
	for i := c.start; i < c.End; i++ {
		if m := &n.moves.all[i]; m.owned {
			bonds := cluster & m.occupied(word, p.flood.sure)
			count += int64(bits.OnesCount64(bonds &^ (kept & m.leadingTo(word, p.kept))))
		}
	}
	return count
}

func (p *pruner) reopen() {
	f, n := p.flood, p.flood.net
	p.contacts = n.contactsAmong(p.contacts[:0], p.kept)
	if !n.ByBond {
		copy(f.open, p.kept)
		return
	}
	// The flood has closed every bond from a kept word to another.
	for word, sites := range p.kept[:n.Sites/64] {
		if sites != 0 {
			openAmong(n, word, p.kept, f.sure, f.open)
		}
	}
	firstContact := int64(n.tiling.planes) * n.tiling.planeSize / 64
	copy(f.open[firstContact:], f.sure[firstContact:])
}
