package laplace

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/percolate/percolate/internal/system/pages"
)

// layers is a breadth-first forest, for bonds of one class. Children follow in the order
// of their parents, so it drains without the links, and a layer on all cores at once.
type layers struct {
	branches
	children []uint8 // by position in the order: how many
	batches  []batch
	starts   []int // the first batch of each layer, and the end of the last
}

// A batch is some positions of one layer. All their cache misses are started before any is waited for, so that they overlap.
type batch struct {
	span
	firstChild int32
}

const batchLength = 256 // so that a byte can count within one

// growLayers writes each neighbour down and keeps it if it is new, which takes no jump that could be mispredicted.
func growLayers(ctx context.Context, b branches) *layers {
	seen := pages.Make[uint8](cap(b.order))
	seen[0] = 1
	for _, c := range b.contacts {
		if b.roles[c.node] == free && seen[c.node] == 0 {
			seen[c.node], b.roots = 1, append(b.roots, c.conductance)
			b.add(c.node, byContact)
		}
	}
	f := &layers{branches: b, children: pages.Make[uint8](cap(b.order)), starts: []int{0}}
	order, slots, count := b.order[:cap(b.order)], b.slots[:cap(b.slots)], int32(len(b.order))
	var fetched [batchLength][6]int32
	for layer := (span{0, count}); layer.len() > 0 && ctx.Err() == nil; layer = (span{layer.to, count}) {
		for part := range layer.parts(batchLength) {
			f.batches = append(f.batches, batch{part, count})
			for i, node := range within(part, order) {
				fetched[i] = b.links[node]
			}
			children, end := within(part, f.children), count
			for i := range children {
				l, before := &fetched[i], end
				s0, s1, s2, s3, s4, s5 := seen[l[0]], seen[l[1]], seen[l[2]], seen[l[3]], seen[l[4]], seen[l[5]]
				offer := func(slot, was uint8) {
					seen[l[slot]], order[end], slots[end] = 1, l[slot], slot^1
					end += int32(1 - was)
				}
				offer(0, s0)
				offer(1, s1)
				offer(2, s2)
				offer(3, s3)
				offer(4, s4)
				offer(5, s5)
				children[i] = uint8(end - before)
			}
			count = end
		}
		f.starts = append(f.starts, len(f.batches))
	}
	f.order, f.slots = order[:count], slots[:count]
	return f
}

// A stream is what each node of one layer drains.
type stream struct {
	first    int32 // position
	currents []float64
}

func (s stream) at(positions span) []float64 {
	return s.currents[positions.from-s.first : positions.to-s.first]
}

func (f *layers) drain(inflow []float64) (sums drainage) {
	parts := make([]drainage, len(f.batches))
	here, below := stream{first: int32(len(f.order))}, stream{}
	for layer, start := range slices.Backward(f.starts[:len(f.starts)-1]) {
		positions := span{f.batches[start].from, here.first}
		here, below = stream{positions.from, slices.Grow(below.currents[:0], positions.len())[:positions.len()]}, here
		f.team.each(f.starts[layer+1]-start, func(task int) {
			b := f.batches[start+task]
			parts[start+task] = f.collect(b, here.at(b.span), inflow, below)
		})
	}
	for i, current := range here.currents {
		sums.addBranch(current, 1/f.roots[i])
	}
	for _, part := range parts {
		sums.add(part)
	}
	return sums
}

// collect sets the current that each node of a batch drains: its own inflow, and its children's currents.
func (f *layers) collect(b batch, currents, inflow []float64, below stream) (sums drainage) {
	nodes := within(b.span, f.order)
	for i, node := range nodes {
		currents[i] = inflow[node]
	}
	// Parents holds each child's. A node writes itself down eight times, and the next writes over what is too much.
	var parents [6*batchLength + 8]uint8
	children := span{b.firstChild, b.firstChild}
	for i, count := range within(b.span, f.children) {
		binary.LittleEndian.PutUint64(parents[children.len():], uint64(i)*0x0101010101010101)
		children.to += int32(count)
	}
	order, slots := within(children, f.order), within(children, f.slots)
	for i, current := range below.at(children) {
		currents[parents[i]] += current
		sums.addBranch(current, 1/f.between[slots[i]/2][f.phase(order[i])][f.phase(nodes[parents[i]])])
	}
	return sums
}
