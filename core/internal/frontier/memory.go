package frontier

import (
	"runtime"
	"sort"

	"github.com/percolate/percolate/core/internal/pages"
)

// mappings are the memory behind a solver's large arrays.
type mappings struct{ open, sure, reached, site, parent, label, loops, turns pages.Mapping }

// reserve makes the large arrays. The tree's are sized for a flood of the whole
// lattice, and so never copied, unless unwritten pages count: then they grow.
func (s *Solver) reserve() {
	n, m := s.net, &s.mappings
	s.open = pages.Reserve[uint64](s, &m.open, wordsFor(n.Elements), nil)
	s.sure = pages.Reserve[uint64](s, &m.sure, wordsFor(n.Elements), nil)
	s.reached = pages.Reserve[uint64](s, &m.reached, wordsFor(int64(n.Sites)), nil)
	if pages.Scarce() {
		s.grow(1)
		return
	}
	nodes := int64(n.Sites) + int64(2*len(s.linkBonds)) // with the terminals, the copies of a pivot, and a batch
	loops := nodes * int64(s.linkRoom) / 2
	if len(n.Rows) > int(n.Sites) { // a graph, whose hubs say nothing of the other sites
		loops = int64(len(n.Delta)/2 + 2*len(s.linkBonds))
	}
	s.reserveNodes(nodes)
	s.loops = pages.Reserve(s, &m.loops, min(loops, 16*nodes), s.loops)[:0]
}

// makeRoom lets the tree take so many more nodes or loops, and spoil one slot.
// Slices of the tree's arrays must not be kept across it.
func (s *Solver) makeRoom(more int) {
	if int(s.nodes)+more >= len(s.site) || len(s.loops)+more >= cap(s.loops) {
		s.grow(more)
	}
}

func (s *Solver) grow(more int) {
	ample := func(needed int) int64 { return int64(needed + needed/3 + 1) }
	if nodes := int(s.nodes) + more; nodes >= len(s.site) {
		s.reserveNodes(ample(nodes))
	}
	if loops := len(s.loops) + more; loops >= cap(s.loops) {
		s.loops = pages.Reserve(s, &s.mappings.loops, ample(loops), s.loops)[:len(s.loops)]
	}
}

// reserveNodes moves site last, so that a refusal leaves no array shorter than it.
func (s *Solver) reserveNodes(count int64) {
	m := &s.mappings
	if t := &s.torus; s.net.Wrap {
		t.turns = pages.Reserve(s, &m.turns, count, t.turns[:s.nodes])
	}
	s.parent = pages.Reserve(s, &m.parent, count, s.parent[:s.nodes])
	s.label = pages.Reserve(s, &m.label, count, s.label[:s.nodes])
	s.site = pages.Reserve(s, &m.site, count, s.site[:s.nodes])
}

// LargestFlood returns the most nodes and loops that the floods so far have
// written. It reads them off the arrays, which costs a flood nothing.
func (s *Solver) LargestFlood() (nodes, loops int64) {
	defer runtime.KeepAlive(s)
	return written(s.site), written(s.loops[:cap(s.loops)])
}

// written returns where an array's zeros begin, but for a few stray ones before.
func written[T comparable](array []T) int64 {
	const run = 8
	var zeros [run]T
	return int64(sort.Search(len(array)-run, func(i int) bool { return [run]T(array[i:]) == zeros }))
}

// Memory estimates the bytes of a solver whose flood takes so many nodes and
// closes so many loops.
func Memory(sites, elements, nodes, loops int64, wrap bool) int64 {
	perNode := int64(15) // three arrays, and the doubts
	if wrap {
		perNode += 4
	}
	return elements/4 + sites/4 + perNode*nodes + 8*loops + 1<<19
}
