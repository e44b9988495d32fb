package growth

import (
	"context"
	"fmt"

	"github.com/percolate/percolate/core/internal/blocks"
)

// Grower makes one sample after another, in the same memory.
type Grower struct {
	lattice  *Lattice
	distance int64
	maxNodes int

	attempt uint64 // from 1
	work    int    // nodes expanded since the last look at the context

	occupation
	cluster
	directory directory
	backbone
	mappings mappings
}

// cluster is an attempt's spanning tree, and the other bonds among its nodes.
type cluster struct {
	nodes, shell uint32 // the last shell begins at that node
	place        []uint64
	parent       []uint32
	onward       []uint16 // where its run of steps begins
	label        []uint32 // in turn: the directory's chains, the labels of package blocks, and each node's block
	loops        []blocks.Link
	loopSteps    []uint16 // as onward would be, had the step reached a new node
}

// batchSteps are tried at a time, which keeps them in the first cache.
const batchSteps = 512

// New returns a grower of clusters that reach so many steps at p.
func New(l *Lattice, distance int64, p float64) *Grower {
	steps := max(batchSteps, l.width+1)
	g := &Grower{lattice: l, distance: distance, maxNodes: l.maxNodes(distance), occupation: newOccupation(l, p, steps), directory: newDirectory(l)}
	g.enlarge(steps)
	return g
}

// grow makes an attempt, and returns how many steps it reached.
func (g *Grower) grow(ctx context.Context) (int64, error) {
	const nodesPerCheck = 1 << 16
	l := g.lattice
	g.directory.start(g.nodes)
	g.nodes, g.shell, g.loops = 1, 0, g.loops[:0]
	g.place[0], g.onward[0], g.firstDraw = l.origin, l.seedRow, g.nextDraw
	g.directory.add(0, 1, g.place, g.label)

	width, batch := l.seedWidth(), uint32(max(batchSteps/l.width, 1))
	var oldest uint32 // the first node that an open step can meet
	var unchecked int64
	for depth := range g.distance {
		first, end := g.shell, g.nodes
		if unchecked--; unchecked < 0 {
			if unchecked = g.stepsInBounds() - 1; unchecked < 0 {
				return 0, fmt.Errorf("the cluster stretches beyond %d cells from its seed, which is the limit for this cell in %d dimensions; use smaller sizes", l.extent()-1-l.reach, l.Axes)
			}
		}
		if bucketsFor(end-oldest) > len(g.directory.latest) {
			g.directory.enlarge(oldest, end, g.place, g.label)
		}
		for from := first; from < end; from += batch {
			to := min(from+batch, end)
			if steps := int(to-from) * width; !g.hasRoom(steps) {
				if err := g.makeRoom(steps, depth); err != nil {
					return 0, err
				}
			}
			g.take(g.openSteps(from, to, width), from, oldest, width)
			if g.work += int(to - from); g.work >= nodesPerCheck {
				if g.work = 0; ctx.Err() != nil {
					return 0, ctx.Err()
				}
			}
		}
		if g.nodes == end {
			return depth, nil
		}
		// An occupied site is in the cluster from the first time that it is met, so it is met
		// only by the next two shells. A closed bond may be drawn again at any time.
		if g.shell, width = end, l.width; !l.ByBond {
			oldest = first
		}
	}
	return g.distance, nil
}

// stepsInBounds returns how many steps the last shell can take before a coordinate might wrap.
func (g *Grower) stepsInBounds() int64 {
	l := g.lattice
	var farthest int64
	for _, place := range g.place[g.shell:g.nodes] {
		for axis := range l.Axes {
			x := l.coordinate(place, axis)
			farthest = max(farthest, x, -x)
		}
	}
	return (l.extent() - 1 - farthest) / max(l.reach, 1)
}
