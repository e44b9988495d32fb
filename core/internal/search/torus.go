package search

import (
	"context"
	"math"
	"unsafe"

	"github.com/percolate/percolate/internal/system/pages"
)

// Role is the part that a bond or a site plays in a torus, numbered as package core does.
type Role uint8

// The roles.
const (
	Outside Role = iota
	Dangling
	InBlob
	Red
)

// Arc is a bond, seen from one of its ends.
type Arc struct {
	To      uint32
	Winding int32
}

// Graph is a torus whose bonds are all present. No cycle may wind 2^32 times, nor a self-loop at all.
type Graph interface {
	// Arcs appends the bonds at a site, but for self-loops. A site that does not exist has none.
	Arcs(arcs []Arc, site uint32) []Arc
}

// Torus finds the backbone of a graph's winding cycles.
//
// Each bond outside the depth-first tree closes one cycle with it, and that cycle's winding is the
// bond's twist. A block winds just if it holds a twisted bond. Cutting a tree bond, or a site, frees
// the subtrees below it to turn against the rest. So it leaves no winding cycle just if every twisted
// bond's cycle runs through it, and all the bonds that rise past it from one subtree have one twist.
type Torus struct {
	graph Graph
	size  Size
	all   *forest
	blobs *forest // of the backbone without its red bonds; all, if there are none

	// By rank in all.
	turns []int32 // along the tree from the root
	rises []rise
	marks []mark

	twisted twisted
	arcs    []Arc
	around  []uint32
	memory  [3]pages.Mapping
}

// rise sums up the bonds outside the tree that start in a subtree.
type rise struct {
	lowest uint32 // the lowest rank that one reaches
	twist  int32  // that one's
	other  uint32 // the lowest that one of another twist reaches
}

var noRise = rise{lowest: math.MaxUint32, other: math.MaxUint32}

func (r *rise) add(s rise) {
	if s.lowest < r.lowest {
		*r, s = s, *r
	}
	if s.twist != r.twist {
		s.other = s.lowest
	}
	r.other = min(r.other, s.other)
}

// twisted sums up the bonds whose twist is not 0.
type twisted struct {
	count       int64
	first, last uint32 // of their later ends
	top         uint32 // the last of their earlier ends
}

type mark uint8

const (
	startsTwisted mark = 1 << iota // it is the later end of a twisted bond
	clusterWinds
	blockWinds
	headsWinding // it is the head of a block that winds
	bypassed     // bonds of two twists rise past it from one subtree
	redSite
	redToParent
)

// TorusMemory returns the bytes that a [Torus] needs whatever its graph's shape, and at most.
func TorusMemory(size Size) (least, most int64) {
	least = 4*size.Numbers + int64(unsafe.Sizeof(node{})+unsafe.Sizeof(rise{})+4+1)*(size.Sites+1)
	return least, least + 4*size.Bonds + size.forestBytes()
}

// NewTorus searches g.
func NewTorus(ctx context.Context, g Graph, size Size) (*Torus, error) {
	t := &Torus{graph: g, size: size, all: newForest(size)}
	t.turns = pages.Reserve[int32](t, &t.memory[0], size.Sites+1, nil)
	t.rises = pages.Reserve[rise](t, &t.memory[1], size.Sites+1, nil)
	t.marks = pages.Reserve[mark](t, &t.memory[2], size.Sites+1, nil)
	if err := t.search(ctx, t.all, t.hasBonds, t.arrive); err != nil {
		return nil, err
	}
	t.markWinding()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if t.blobs = t.all; t.markRed() {
		t.blobs = newForest(size)
		onBackbone := func(site uint32) bool { return t.SiteRole(site) >= InBlob }
		if err := t.search(ctx, t.blobs, onBackbone, t.blobNeighbours); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *Torus) search(ctx context.Context, f *forest, starts func(site uint32) bool, neighbours func(site uint32) []uint32) error {
	for site := range uint32(t.size.Numbers) {
		if site%perCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if f.ranks[site] == 0 && starts(site) {
			if err := f.grow(ctx, site, neighbours); err != nil {
				return err
			}
		}
	}
	f.condense()
	return nil
}

func (t *Torus) hasBonds(site uint32) bool {
	t.arcs = t.graph.Arcs(t.arcs[:0], site)
	return len(t.arcs) > 0
}

// arrive notes the turns and the twists at a site that is about to be ranked, and returns its neighbours.
func (t *Torus) arrive(site uint32) []uint32 {
	t.arcs, t.around = t.graph.Arcs(t.arcs[:0], site), t.around[:0]
	ranks, rank := t.all.ranks, uint32(len(t.all.nodes))
	parent, treeArc := uint32(0), -1
	for i, arc := range t.arcs {
		t.around = append(t.around, arc.To)
		if ranks[arc.To] > parent {
			parent, treeArc = ranks[arc.To], i
			t.turns[rank] = t.turns[parent] - arc.Winding
		}
	}
	r := noRise
	for i, arc := range t.arcs {
		to := ranks[arc.To]
		if to == 0 || i == treeArc {
			continue
		}
		twist := t.twist(rank, to, arc.Winding)
		r.add(rise{to, twist, noRise.other})
		if twist != 0 {
			if t.twisted.count++; t.twisted.count == 1 {
				t.twisted.first = rank
			}
			t.twisted.last, t.twisted.top = rank, max(t.twisted.top, to)
			t.marks[rank] = startsTwisted
		}
	}
	t.rises[rank] = r
	return t.around
}

// twist is that of a bond from a node up to an ancestor. A tree bond's is 0.
func (t *Torus) twist(from, to uint32, winding int32) int32 {
	return t.turns[from] + winding - t.turns[to]
}

// markWinding marks the clusters and the blocks that wind, and sums up the rises.
func (t *Torus) markWinding() {
	nodes, marks := t.all.nodes, t.marks
	for rank := len(nodes) - 1; rank > 0; rank-- {
		n := nodes[rank]
		if marks[rank]&startsTwisted != 0 {
			marks[n.block] |= blockWinds | clusterWinds
			marks[nodes[n.block].parent] |= headsWinding
		}
		if n.parent == 0 {
			continue
		}
		marks[n.parent] |= marks[rank] & clusterWinds
		t.rises[n.parent].add(t.rises[rank])
		if t.rises[rank].other < n.parent {
			marks[n.parent] |= bypassed
		}
	}
	for rank, n := range nodes {
		marks[rank] |= marks[n.parent]&clusterWinds | marks[n.block]&blockWinds
	}
}

// markRed marks the red sites and tree bonds, and reports whether any bond is red. The cycles of the twisted
// bonds share a path of the tree: from the last common ancestor of their later ends, up to top.
func (t *Torus) markRed() (redBonds bool) {
	if t.twisted.count == 0 {
		return false
	}
	nodes, rank := t.all.nodes, t.twisted.last
	for rank > t.twisted.first {
		rank = nodes[rank].parent
	}
	for ; rank >= t.twisted.top; rank = nodes[rank].parent {
		if t.marks[rank]&bypassed == 0 {
			t.marks[rank] |= redSite
		}
		if rank > t.twisted.top && t.rises[rank].other >= rank {
			t.marks[rank] |= redToParent
			redBonds = true
		}
	}
	return redBonds || t.twisted.count == 1
}

func (t *Torus) blobNeighbours(site uint32) []uint32 {
	t.arcs, t.around = t.graph.Arcs(t.arcs[:0], site), t.around[:0]
	for _, arc := range t.arcs {
		if t.BondRole(site, arc) == InBlob {
			t.around = append(t.around, arc.To)
		}
	}
	return t.around
}

// SiteRole returns the role of any site number.
func (t *Torus) SiteRole(site uint32) Role {
	switch m := t.marks[t.all.ranks[site]]; {
	case m&redSite != 0:
		return Red
	case m&(blockWinds|headsWinding) != 0:
		return InBlob
	case m&clusterWinds != 0:
		return Dangling
	}
	return Outside
}

// BondRole returns the role of a bond of the graph, which may be a self-loop.
func (t *Torus) BondRole(site uint32, arc Arc) Role {
	from, to, winding := t.all.ranks[site], t.all.ranks[arc.To], arc.Winding
	if from < to {
		from, to, winding = to, from, -winding
	}
	switch m := t.marks[from]; {
	case m&clusterWinds == 0:
		return Outside
	case m&blockWinds == 0 || from == to:
		return Dangling
	case m&redToParent != 0 && to == t.all.nodes[from].parent && t.twist(from, to, winding) == 0,
		t.twisted.count == 1 && from == t.twisted.first && t.twist(from, to, winding) != 0:
		return Red
	}
	return InBlob
}

// Blob names the blob of a bond whose role is InBlob. Names are at most the number of sites.
func (t *Torus) Blob(u, v uint32) uint32 {
	return t.blobs.nodes[max(t.blobs.ranks[u], t.blobs.ranks[v])].block
}

// Within names the one blob, if any, that holds a site but does not have it as its head. Any other name
// that it returns is no blob's. So a blob has one site more than are within it.
func (t *Torus) Within(site uint32) uint32 { return t.blobs.nodes[t.blobs.ranks[site]].block }
