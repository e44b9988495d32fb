// Package adjacency turns a stream of bonds into a graph that can be searched.
// Its types are ready at their zero values, and reuse their memory.
package adjacency

import (
	"fmt"
	"math"
	"math/bits"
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

	sites []int64 // of the nodes from FirstSite on
	// table finds a site's node by linear probing, and has 0 for none. Go's map would take a sixth of a critical sample's solve.
	table   []int32
	tooMany bool
}

// Reset removes all bonds.
func (b *Bonds) Reset() {
	last := len(b.sites)
	b.List, b.sites, b.tooMany = b.List[:0], b.sites[:0], false
	b.resize(last)
}

// resize makes a table that so many sites leave at least half empty.
func (b *Bonds) resize(sites int) {
	b.table = Zeroed(b.table, 1<<bits.Len(uint(2*max(sites, 32))))
	for i, site := range b.sites {
		*b.entry(site) = FirstSite + int32(i)
	}
}

// entry returns a site's, or the empty one that it should have. Four sites in a row share a line of the cache.
func (b *Bonds) entry(site int64) *int32 {
	const golden = 0x9e3779b97f4a7c15
	for at := int(uint64(site>>2)*golden>>bits.LeadingZeros64(uint64(len(b.table)-1))) + int(site&3); ; at++ {
		if entry := &b.table[at&(len(b.table)-1)]; *entry == 0 || b.sites[*entry-FirstSite] == site {
			return entry
		}
	}
}

// Add adds a bond between two sites or terminals, which are -1 and -2.
func (b *Bonds) Add(u, v int64) {
	if b.tooMany = len(b.List) == maxBonds; b.tooMany {
		return
	}
	if 2*(len(b.sites)+2) > len(b.table) {
		b.resize(len(b.sites) + 2)
	}
	b.List = append(b.List, Ends{b.add(u), b.add(v)})
}

func (b *Bonds) add(site int64) int32 {
	if isTerminal(site) {
		return int32(-1 - site)
	}
	entry := b.entry(site)
	if *entry == 0 {
		*entry, b.sites = int32(b.Nodes()), append(b.sites, site)
	}
	return *entry
}

func isTerminal(site int64) bool { return site == -1 || site == -2 }

// Node returns the node of a site or a terminal, if there are bonds and it has one.
func (b *Bonds) Node(site int64) (node int32, known bool) {
	switch {
	case len(b.List) == 0:
		return 0, false
	case isTerminal(site):
		return int32(-1 - site), true
	}
	node = *b.entry(site)
	return node, node != 0
}

// Site returns the site of a node that is no terminal.
func (b *Bonds) Site(node int32) int64 { return b.sites[node-FirstSite] }

// Nodes returns the number of nodes, with both terminals.
func (b *Bonds) Nodes() int { return FirstSite + len(b.sites) }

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
