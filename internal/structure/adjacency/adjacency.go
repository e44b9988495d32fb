// Package adjacency turns a stream of bonds into a graph that can be searched.
// Its types are ready at their zero values, and reuse their memory.
package adjacency

import (
	"fmt"
	"math"
	"slices"
)

// The nodes of the terminals. Sites follow, in the order of their first bonds.
const (
	A = iota
	B
	FirstSite
)

// maxBonds lets both ends of every bond have a 32-bit number.
const maxBonds = math.MaxInt32/2 - FirstSite

// Ends are the nodes that a bond joins.
type Ends [2]int32

// Bonds collects bonds, and numbers their ends from 0 without gaps.
type Bonds struct {
	List []Ends

	nodes   map[int64]int32
	most    int // that nodes has held
	tooMany bool
}

// Reset removes all bonds.
func (b *Bonds) Reset() {
	b.List, b.tooMany = b.List[:0], false
	// Clearing takes as long as for the most that a map has held, which small samples must not pay.
	if b.most = max(b.most, len(b.nodes)); b.most > 64*(len(b.nodes)+64) {
		b.nodes, b.most = nil, 0
	}
	clear(b.nodes)
}

// Add adds a bond between two sites or terminals, which are -1 and -2.
func (b *Bonds) Add(u, v int64) {
	if b.tooMany = len(b.List) == maxBonds; !b.tooMany {
		b.List = append(b.List, Ends{b.node(u), b.node(v)})
	}
}

func (b *Bonds) node(site int64) int32 {
	switch site {
	case -1:
		return A
	case -2:
		return B
	}
	node, known := b.nodes[site]
	if !known {
		if b.nodes == nil {
			b.nodes = map[int64]int32{}
		}
		node = int32(b.Nodes())
		b.nodes[site] = node
	}
	return node
}

// Node returns the node of a site or a terminal, if it has one.
func (b *Bonds) Node(site int64) (node int32, known bool) {
	if site == -1 || site == -2 {
		return b.node(site), true
	}
	node, known = b.nodes[site]
	return node, known
}

// Sites returns each node's site, and 0 for the terminals.
func (b *Bonds) Sites() []int64 {
	sites := make([]int64, b.Nodes())
	for site, node := range b.nodes {
		sites[node] = site
	}
	return sites
}

// Nodes returns the number of nodes, with both terminals.
func (b *Bonds) Nodes() int { return FirstSite + len(b.nodes) }

// Err reports whether any bond did not fit.
func (b *Bonds) Err() error {
	if b.tooMany {
		return fmt.Errorf("the backbone has more than the limit of %d bonds", maxBonds)
	}
	return nil
}

// Lists holds each node's neighbours, once for every bond.
type Lists struct{ first, neighbours []int32 }

// Build replaces the lists by those of these bonds.
func (l *Lists) Build(nodes int, bonds []Ends) {
	l.reserve(nodes, bonds)
	for _, b := range bonds {
		l.prepend(b[0], b[1])
		l.prepend(b[1], b[0])
	}
}

// BuildNumbered is Build, but lists each node's bonds by number, in place of its neighbours.
func (l *Lists) BuildNumbered(nodes int, bonds []Ends) {
	l.reserve(nodes, bonds)
	for number, b := range bonds {
		l.prepend(b[0], int32(number))
		l.prepend(b[1], int32(number))
	}
}

func (l *Lists) prepend(node, entry int32) {
	l.first[node]--
	l.neighbours[l.first[node]] = entry
}

// reserve leaves first at the end of each node's list.
func (l *Lists) reserve(nodes int, bonds []Ends) {
	l.first, l.neighbours = Zeroed(l.first, nodes+1), Zeroed(l.neighbours, 2*len(bonds))
	for _, b := range bonds {
		l.first[b[0]]++
		l.first[b[1]]++
	}
	for node := range nodes {
		l.first[node+1] += l.first[node]
	}
}

// Nodes returns the number of nodes.
func (l *Lists) Nodes() int { return len(l.first) - 1 }

// Of returns a node's neighbours.
func (l *Lists) Of(node int32) []int32 { return l.neighbours[l.first[node]:l.first[node+1]] }

// Unreached is the parent of a node that no root is connected to.
const Unreached = -1

// Forest joins each node to the nearest of some roots by a shortest path.
type Forest struct {
	Order  []int32 // the nodes reached, by distance: first the roots
	Parent []int32 // the next node towards the root; a root is its own
}

// Grow replaces the forest by a breadth-first search from the roots.
func (f *Forest) Grow(l *Lists, roots ...int32) {
	f.Order, f.Parent = append(slices.Grow(f.Order[:0], l.Nodes()), roots...), Zeroed(f.Parent, l.Nodes())
	for node := range f.Parent {
		f.Parent[node] = Unreached
	}
	for _, root := range roots {
		f.Parent[root] = root
	}
	for i := 0; i < len(f.Order); i++ {
		for _, next := range l.Of(f.Order[i]) {
			if f.Parent[next] == Unreached {
				f.Parent[next] = f.Order[i]
				f.Order = append(f.Order, next)
			}
		}
	}
}

// Zeroed returns n zero values, in old's memory if they fit.
func Zeroed[T any](old []T, n int) []T {
	return append(old[:0], make([]T, n)...)
}
