package frontier

import (
	"github.com/percolate/percolate/internal/system/pages"
)

// tree is a flood's spanning tree, and the other bonds among its nodes. Node 0
// is the root, and a parent always comes before its child.
//
// Once the flood is over, each later stage borrows the arrays that it can, and
// says so in its own type.
type tree struct {
	nodes  uint32
	site   []uint32
	parent []uint32
	older  []uint32 // the next node in its chain of the directory
	loops  []link   // the bonds outside the tree; To is a node once they are resolved

	backLoops int // how many of those, from the first, are known to lead from a node to a descendant

	siteMemory, parentMemory, olderMemory, loopMemory pages.Mapping
}

// reserve sizes the arrays for a flood of the whole lattice and a batch more, so
// that they are never copied, unless unwritten pages count: then they grow.
func (t *tree) reserve(n *Network, batch int) {
	if pages.Scarce() {
		t.grow(1)
		return
	}
	nodes := int64(n.Sites) + int64(2*batch) // with the terminals, and the copies of a pivot
	loops := nodes * int64(n.maxDegree()) / 2
	if len(n.Rows) > int(n.Sites) { // a graph, whose hubs say nothing of the other sites
		loops = int64(len(n.Delta)/2 + 2*batch)
	}
	t.reserveNodes(nodes)
	t.loops = pages.Reserve(t, &t.loopMemory, min(loops, 16*nodes), t.loops)[:0]
}

// makeRoom lets the tree take so many more nodes or loops, and spoil one slot.
// Slices of its arrays must not be kept across it.
func (t *tree) makeRoom(more int) {
	if int(t.nodes)+more >= len(t.site) || len(t.loops)+more >= cap(t.loops) {
		t.grow(more)
	}
}

func (t *tree) grow(more int) {
	ample := func(needed int) int64 { return int64(needed + needed/3 + 1) }
	if nodes := int(t.nodes) + more; nodes >= len(t.site) {
		t.reserveNodes(ample(nodes))
	}
	if loops := len(t.loops) + more; loops >= cap(t.loops) {
		t.loops = pages.Reserve(t, &t.loopMemory, ample(loops), t.loops)[:len(t.loops)]
	}
}

// reserveNodes moves site last, so that a refusal leaves no array shorter than it.
func (t *tree) reserveNodes(count int64) {
	t.parent = pages.Reserve(t, &t.parentMemory, count, t.parent[:t.nodes])
	t.older = pages.Reserve(t, &t.olderMemory, count, t.older[:t.nodes])
	t.site = pages.Reserve(t, &t.siteMemory, count, t.site[:t.nodes])
}

// perNode is an array that another stage keeps beside a tree's.
type perNode[T any] struct {
	values []T
	memory pages.Mapping
}

// fit returns the values, with as much room as the tree has.
func (a *perNode[T]) fit(t *tree) []T {
	if len(a.values) < len(t.site) {
		a.values = pages.Reserve(a, &a.memory, int64(len(t.site)), a.values[:min(int(t.nodes), len(a.values))])
	}
	return a.values
}
