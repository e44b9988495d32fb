// Package search finds the biconnected blocks of a whole graph by the depth-first search of
// Hopcroft and Tarjan, and from them its bridges, or the backbone of its winding cycles.
// Package blocks does the same for a tree that a flood has left, and needs a list of its loops.
package search

import (
	"context"
	"math"
	"unsafe"

	"github.com/percolate/percolate/internal/system/pages"
)

// MaxSize is the most sites, and the most bonds, that a graph can have.
const MaxSize = math.MaxInt32 - 8

// perCheck is how many sites or bonds a plain loop takes between looks at the context.
const perCheck = 1 << 18

// Size bounds a graph.
type Size struct {
	Numbers      int64 // one more than the highest site number
	Sites, Bonds int64
}

// node is a site that the search has reached. It is named by its rank, which
// counts from 1 in order of arrival. A bond is in the block of its later end.
type node struct {
	parent uint32 // 0 at a root
	block  uint32 // its block's first node, whose parent is the block's head; until condense, the lowest rank that it reaches
	bonds  uint32 // to earlier nodes, without self-loops; after condense, a block's first node has all the block's
}

// forest is a depth-first tree of each cluster.
type forest struct {
	ranks []uint32 // by site; 0 until it is reached
	nodes []node   // by rank
	stack []uint32 // the far ends of bonds that are yet to be followed

	memory [3]pages.Mapping
}

func newForest(size Size) *forest {
	f := &forest{}
	f.fit(size)
	return f
}

func (f *forest) fit(size Size) {
	f.ranks = pages.Fit(f, &f.memory[0], size.Numbers, f.ranks)
	f.nodes = pages.Fit(f, &f.memory[1], size.Sites+1, f.nodes)[:1]
	f.stack = pages.Fit(f, &f.memory[2], size.Bonds+2, f.stack)
}

func (s Size) forestBytes() int64 {
	return 4*s.Numbers + int64(unsafe.Sizeof(node{}))*(s.Sites+1) + 4*(s.Bonds+2)
}

// reset readies f for a graph of so many sites.
func (f *forest) reset(sites uint32) {
	clear(f.ranks[:sites])
	f.nodes = f.nodes[:1]
}

// grow searches the cluster of root, unless it has been reached. It asks once for each site's
// neighbours, just before it ranks the site; they must leave out self-loops.
//
// All the neighbours that have a rank by then are the site's ancestors, and the latest is its parent.
// So the search never returns to a site, and sorts its bonds without a branch.
func (f *forest) grow(ctx context.Context, root uint32, neighbours func(site uint32) []uint32) error {
	const nodesPerCheck = 1 << 14
	ranks, stack := f.ranks, f.stack
	stack[0] = root
	for top := 1; top > 0; {
		top--
		site := stack[top]
		if ranks[site] != 0 {
			continue
		}
		if len(f.nodes)%nodesPerCheck == 1 {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		around, before := neighbours(site), top
		parent, belowLowest := uint32(0), uint32(math.MaxUint32-1) // from which rank 0 wraps round
		for _, to := range around {
			rank := ranks[to]
			parent, belowLowest = max(parent, rank), min(belowLowest, rank-1)
			stack[top] = to
			top += int((rank - 1) >> 31)
		}
		ranks[site] = uint32(len(f.nodes))
		f.nodes = append(f.nodes, node{parent, belowLowest + 1, uint32(len(around) - (top - before))})
	}
	return nil
}

// condense finds the blocks. A node is in its parent's just if a bond from its subtree
// rises above the parent. A root is a block of its own, with no bonds.
func (f *forest) condense() {
	nodes := f.nodes
	for rank := len(nodes) - 1; rank > 0; rank-- {
		n := nodes[rank]
		parent := &nodes[n.parent]
		parent.block = min(parent.block, n.block)
		parent.bonds += n.bonds & below(n.block, n.parent)
	}
	for rank := 1; rank < len(nodes); rank++ {
		n := &nodes[rank]
		same := below(n.block, n.parent)
		n.block = nodes[n.parent].block&same | uint32(rank)&^same
	}
}

// below returns all ones if a < b, and otherwise 0. As a branch it would be a coin toss.
func below(a, b uint32) uint32 { return uint32((int64(a) - int64(b)) >> 63) }
