package laplace

import (
	"context"
	"slices"

	"github.com/percolate/percolate/internal/system/pages"
)

// A forest joins each free voxel to a bar, by strong bonds and short paths. Parents come before their children.
type forest struct {
	nodes []int32
	slots []uint8   // of each one's link to its parent, or byContact
	roots []float64 // the conductances of those contacts, in order

	// A breadth-first forest has this too, which leads to the parents faster than the links, as children follow in their parents' order.
	children []uint8
}

const byContact = 6

// batch is how many nodes have their links fetched before any is used, so that the cache misses overlap.
const batch = 128

func (f *forest) add(node int32, slot uint8) {
	f.nodes, f.slots = append(f.nodes, node), append(f.slots, slot)
}

// growForest stops short if ctx ends.
func (v *voxels) growForest(ctx context.Context) *forest {
	room := v.sites().to // which is more than is needed
	f := &forest{nodes: pages.Make[int32](int(room))[:0], slots: pages.Make[uint8](int(room))[:0]}
	if low, high := v.image.extremes(); classOf(low/high) == classOf(1) {
		f.growBreadthFirst(ctx, v)
	} else {
		f.growStrongestFirst(ctx, v)
	}
	return f
}

// growBreadthFirst writes each neighbour down and keeps it if it is new, which takes no jump that could be mispredicted.
func (f *forest) growBreadthFirst(ctx context.Context, v *voxels) {
	seen := pages.Make[uint8](int(v.sites().to))
	seen[0] = 1
	for _, c := range v.contacts {
		if v.roles[c.node] == free && seen[c.node] == 0 {
			seen[c.node], f.roots = 1, append(f.roots, c.conductance)
			f.add(c.node, byContact)
		}
	}
	nodes, slots, count := f.nodes[:cap(f.nodes)], f.slots[:cap(f.slots)], len(f.nodes)
	f.children = pages.Make[uint8](len(nodes))
	var fetched [batch][6]int32
	for done := 0; done < count && ctx.Err() == nil; {
		links := v.fetch(&fetched, nodes[done:min(done+batch, count)])
		for i := range links {
			l, before := &links[i], count
			s0, s1, s2, s3, s4, s5 := seen[l[0]], seen[l[1]], seen[l[2]], seen[l[3]], seen[l[4]], seen[l[5]]
			offer := func(slot, was uint8) {
				seen[l[slot]], nodes[count], slots[count] = 1, l[slot], slot^1
				count += int(1 - was)
			}
			offer(0, s0)
			offer(1, s1)
			offer(2, s2)
			offer(3, s3)
			offer(4, s4)
			offer(5, s5)
			f.children[done], done = uint8(count-before), done+1
		}
	}
	f.nodes, f.slots = nodes[:count], slots[:count]
}

func (v *voxels) fetch(links *[batch][6]int32, nodes []int32) [][6]int32 {
	for i, node := range nodes {
		links[i] = v.links[node]
	}
	return links[:len(nodes)]
}

func (f *forest) growStrongestFirst(ctx context.Context, v *voxels) {
	queue, slots := newStrongestFirst(int(v.sites().to)), pages.Make[uint8](int(v.sites().to))
	queue.best[0] = taken
	contacts := map[int32]float64{}
	for _, c := range v.contacts {
		if v.roles[c.node] == free && queue.offer(c.node, classOf(c.conductance)) {
			slots[c.node], contacts[c.node] = byContact, c.conductance
		}
	}
	for node, ok := queue.take(); ok && (len(f.nodes)%batch != 0 || ctx.Err() == nil); node, ok = queue.take() {
		if f.add(node, slots[node]); slots[node] == byContact {
			f.roots = append(f.roots, contacts[node])
		}
		for slot, next := range &v.links[node] {
			if queue.best[next] > queue.lowest && queue.offer(next, classOf(v.conductance(node, slot))) {
				slots[next] = uint8(slot ^ 1)
			}
		}
	}
}

// parent returns that of the forest's node number i, or 0 for a bar.
func (f *forest) parent(v *voxels, i int) int32 {
	if slot := f.slots[i]; slot != byContact {
		return v.links[f.nodes[i]][slot]
	}
	return 0
}

// drain bounds the errors that this net inflow leaves, and uses it up.
func (f *forest) drain(v *voxels, inflow []float64, p proof) proof {
	roots := len(f.roots)
	parent, children := len(f.nodes), uint8(0) // that it has left
	var parents [batch]int32
	for end := len(f.nodes); end > 0; end -= batch {
		start := max(end-batch, 0)
		for i := end - 1; i >= start; i-- {
			if f.children == nil || i < len(f.roots) {
				parents[i-start] = f.parent(v, i)
				continue
			}
			for ; children == 0; children = f.children[parent] {
				parent--
			}
			parents[i-start], children = f.nodes[parent], children-1
		}
		for i, node := range slices.Backward(f.nodes[start:end]) {
			var conductance float64
			if parent := parents[i]; parent == 0 {
				roots--
				conductance = f.roots[roots]
			} else {
				conductance = v.between[f.slots[start+i]/2][v.phase(node)][v.phase(parent)]
				inflow[parent] += inflow[node]
			}
			p.drain(inflow[node], 1/conductance)
		}
	}
	return p
}

// farthest returns the largest resistance along the forest from a node to a bar.
func (f *forest) farthest(v *voxels, scratch []float64) (farthest float64) {
	roots := f.roots
	for i, node := range f.nodes {
		if parent := f.parent(v, i); parent == 0 {
			scratch[node], roots = 1/roots[0], roots[1:]
		} else {
			scratch[node] = scratch[parent] + 1/v.conductance(node, int(f.slots[i]))
		}
		farthest = max(farthest, scratch[node])
	}
	return farthest
}
