package growth

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/percolate/percolate/core/internal/blocks"
	"github.com/percolate/percolate/core/internal/weights"
)

// Grower makes one sample after another, in the same memory.
type Grower struct {
	lattice  *Lattice
	distance int64
	p        float64
	maxNodes int
	survey   *weights.Survey

	source  *weights.Source
	attempt uint64 // from 0
	work    int    // nodes expanded since the last look at the context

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
	arrival      []uint16 // the step from the parent
	onward       []uint16 // where its run of steps begins
	label        []uint32 // in turn: the directory's chains, the labels of package blocks, and each node's block
	loops        []blocks.Link
	loopSteps    []uint16
}

// batchElements are surveyed at a time, which keeps them in the first cache.
const batchElements = 512

// New returns a grower of clusters that reach so many steps at p.
func New(l *Lattice, distance int64, p float64) *Grower {
	batch := max(batchElements, l.width+1)
	g := &Grower{lattice: l, distance: distance, p: p, maxNodes: l.maxNodes(distance), survey: weights.NewSurvey(l.elements, p, batch)}
	g.enlarge(batch)
	return g
}

// grow makes an attempt, and returns how many steps it reached.
func (g *Grower) grow(ctx context.Context) (int64, error) {
	const nodesPerCheck = 1 << 16
	l := g.lattice
	g.directory.start(g.nodes)
	g.nodes, g.shell, g.loops = 1, 0, g.loops[:0]
	g.place[0], g.onward[0] = l.origin, l.seedRow
	g.directory.add(0, g.place, g.label)

	width, batch := int(l.steps[l.seedRow].run), uint32(max(batchElements/l.width, 1))
	var before uint32 // where the shell before the last begins
	var unchecked int64
	for depth := range g.distance {
		first, end := g.shell, g.nodes
		if unchecked--; unchecked < 0 {
			if unchecked = g.stepsInBounds() - 1; unchecked < 0 {
				return 0, fmt.Errorf("the cluster stretches beyond %d cells from its seed, which is the limit for this cell in %d dimensions; use smaller sizes", l.extent()-1-l.reach, l.Axes)
			}
		}
		g.directory.fit(before, end, end-first, g.place, g.label)
		for from := first; from < end; from += batch {
			to := min(from+batch, end)
			if err := g.makeRoom(int(to-from)*width, depth); err != nil {
				return 0, err
			}
			g.expand(from, to, before, width)
			if g.work += int(to - from); g.work >= nodesPerCheck {
				if g.work = 0; ctx.Err() != nil {
					return 0, ctx.Err()
				}
			}
		}
		if g.nodes == end {
			return depth, nil
		}
		before, g.shell, width = first, end, l.width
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

// expand takes the open steps of some nodes of the last shell. They can lead only to
// the shell before, to their own or to the next, so no node before oldest is looked for.
func (g *Grower) expand(from, to, oldest uint32, width int) {
	open := g.survey.Open(g.source, g.attempt, g.place[from:to], g.onward[from:to], width)
	d, steps, nodes := g.directory, g.lattice.steps, g.nodes
	place, live := g.place, d.base+oldest
	perWidth := (1<<32 + uint64(width) - 1) / uint64(width)
	for word, set := range open {
		for ; set != 0; set &= set - 1 {
			element := uint64(64*word + bits.TrailingZeros64(set))
			site := element * perWidth >> 32
			node, slot := from+uint32(site), uint16(element-site*uint64(width))
			row := g.onward[node]
			if slot >= steps[row].run {
				continue // other sites of the cell have more steps
			}
			step := steps[row+slot]
			target := place[node] + step.shift
			bucket := d.bucket(target)
			latest := *bucket
			if latest >= live && g.meets(node, target, latest, live, row+slot) {
				continue
			}
			*bucket, g.label[nodes] = d.base+nodes, latest
			place[nodes], g.parent[nodes], g.arrival[nodes], g.onward[nodes] = target, node, row+slot, step.onward
			nodes++
		}
	}
	g.nodes = nodes
}

// meets follows a chain of the directory, and reports whether the step from a node
// leads to another. The older of the two records the loop.
func (g *Grower) meets(node uint32, target uint64, stamp, live uint32, step uint16) bool {
	for stamp >= live {
		other := stamp - g.directory.base
		if g.place[other] == target {
			at := len(g.loops)
			g.loops[:at+1][at], g.loopSteps[at] = blocks.Link{From: node, To: other}, step
			g.loops = g.loops[:at+int((node-other)>>31)]
			return true
		}
		stamp = g.label[other]
	}
	return false
}
