package laplace

import (
	"context"

	"github.com/percolate/percolate/internal/system/pages"
)

// A forest joins each free voxel to a bar, by strong bonds and short paths.
type forest interface {
	// drain sends a net inflow to the bars, and may use it up.
	drain(inflow []float64) drainage
	// farthest returns the largest resistance from a node to a bar.
	farthest(scratch []float64) float64
}

// branches are a forest's nodes, with parents before their children.
type branches struct {
	*voxels
	order []int32
	slots []uint8   // of each one's link to its parent, or byContact
	roots []float64 // the conductances of those contacts, in order
}

const byContact = 6

// growForest returns no branches if ctx ends. It does without the team.
func (v *voxels) growForest(ctx context.Context) forest {
	room := int(v.sites().to) // which is more than is needed
	b := branches{voxels: v, order: pages.Make[int32](room)[:0], slots: pages.Make[uint8](room)[:0]}
	var f forest = &b
	if classOf(1/v.contrast) == classOf(1) {
		f = growLayers(ctx, b)
	} else {
		b.growStrongestFirst(ctx)
	}
	if ctx.Err() != nil {
		return &branches{voxels: v}
	}
	return f
}

func (b *branches) add(node int32, slot uint8) {
	b.order, b.slots = append(b.order, node), append(b.slots, slot)
}

func (b *branches) growStrongestFirst(ctx context.Context) {
	queue, slots := newStrongestFirst(cap(b.order)), pages.Make[uint8](cap(b.order))
	queue.best[0] = taken
	contacts := map[int32]float64{}
	for _, c := range b.contacts {
		if b.roles[c.node] == free && queue.offer(c.node, classOf(c.conductance)) {
			slots[c.node], contacts[c.node] = byContact, c.conductance
		}
	}
	for node, ok := queue.take(); ok && (len(b.order)%grain != 0 || ctx.Err() == nil); node, ok = queue.take() {
		if b.add(node, slots[node]); slots[node] == byContact {
			b.roots = append(b.roots, contacts[node])
		}
		for slot, next := range &b.links[node] {
			if queue.best[next] > classOf(1) && queue.offer(next, classOf(b.conductance(node, slot))) {
				slots[next] = uint8(slot ^ 1)
			}
		}
	}
}

func (b *branches) drain(inflow []float64) (sums drainage) {
	roots := len(b.roots)
	for i := len(b.order) - 1; i >= 0; i-- {
		if node, slot := b.order[i], int(b.slots[i]); slot == byContact {
			roots--
			sums.addBranch(inflow[node], 1/b.roots[roots])
		} else {
			sums.addBranch(inflow[node], 1/b.conductance(node, slot))
			inflow[b.links[node][slot]] += inflow[node]
		}
	}
	return sums
}

func (b *branches) farthest(scratch []float64) (farthest float64) {
	roots := b.roots
	for i, node := range b.order {
		if slot := int(b.slots[i]); slot == byContact {
			scratch[node], roots = 1/roots[0], roots[1:]
		} else {
			scratch[node] = scratch[b.links[node][slot]] + 1/b.conductance(node, slot)
		}
		farthest = max(farthest, scratch[node])
	}
	return farthest
}
