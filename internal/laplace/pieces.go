package laplace

import (
	"slices"
	"sync"
)

// pieces is a union-find over the nodes of one slab of blocks.
type pieces struct {
	list      []piece
	shortlist shortlist
	refused   [][2]int32 // the ends of links that were too weak to join them
}

type piece struct {
	root    int32
	scale   float32 // the largest diagonal among its nodes
	label   int32
	size    uint8
	crowded bool // it must be black, as it touches another piece that may be red
}

var sparePieces = sync.Pool{New: func() any { return new(pieces) }}

const (
	strongShare  = 0.07 // of a diagonal, in a link that can hold an aggregate together
	largestPiece = 32
)

// reset makes a piece of each node, in order.
func (p *pieces) reset(diagonals ...[]float64) {
	p.list, p.refused = p.list[:0], p.refused[:0]
	for _, list := range diagonals {
		p.list = slices.Grow(p.list, len(list))
		for _, d := range list {
			p.list = append(p.list, piece{root: int32(len(p.list)), scale: float32(d), size: 1})
		}
	}
}

func (p *pieces) find(node int32) int32 {
	node = p.list[node].root
	for p.list[node].root != node {
		node = p.list[node].root
	}
	return node
}

// join merges the pieces at a link's ends, if it is strong for the lesser of them. So a poor
// conductor may cling to a good one, but never ties it to another.
func (p *pieces) join(u, v int32, weight float32) {
	u, v = p.find(u), p.find(v)
	if u == v {
		return
	}
	a, b := &p.list[min(u, v)], &p.list[max(u, v)]
	if weight < strongShare*min(a.scale, b.scale) || int(a.size+b.size) > largestPiece {
		p.refused = append(p.refused, [2]int32{u, v})
		return
	}
	b.root, a.scale, a.size = a.root, max(a.scale, b.scale), a.size+b.size
}

// separate marks the lesser of each two pieces that touch as crowded, unless one is.
func (p *pieces) separate() {
	for _, ends := range p.refused {
		a, b := &p.list[p.find(ends[0])], &p.list[p.find(ends[1])]
		if a != b && !a.crowded && !b.crowded {
			a.crowded, b.crowded = a.scale < b.scale, a.scale >= b.scale
		}
	}
}
