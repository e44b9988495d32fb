package laplace

import (
	"context"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// A forest joins each voxel to a bar, by strong bonds and short paths. Parents come before their children.
type forest struct {
	branches []branch
	classes  []class // of each branch's conductance
}

// A branch joins a node to its parent, which is 0 for either bar.
type branch struct{ node, parent int32 }

// priority lumps classes together. A forest that follows every small difference has long paths, and bounds loosely.
func priority(c class) class {
	const octaves = 8
	return perfect + 1 + (c-perfect)/octaves
}

func (v *voxels) growForest(ctx context.Context) {
	const byContact = 6
	f := forest{allocate[branch](v.sites().to)[:0], allocate[class](v.sites().to)[:0]}
	queue, slots := newStrongestFirst(int(v.sites().to)), allocate[uint8](v.sites().to)
	queue.best[0] = taken
	contact := func(node int32) class {
		if v.image.Contacts == Layer {
			return perfect
		}
		return classOf(v.contactOf(node))
	}
	for _, node := range slices.Concat(v.ends[:]...) {
		queue.offer(node, priority(contact(node)))
		slots[node] = byContact
	}
	for node, ok := queue.take(); ok && (len(f.branches)%(1<<16) != 0 || ctx.Err() == nil); node, ok = queue.take() {
		if slot := int(slots[node]); slot == byContact {
			f.branches, f.classes = append(f.branches, branch{node, 0}), append(f.classes, contact(node))
		} else {
			f.branches, f.classes = append(f.branches, branch{node, v.links[node][slot]}), append(f.classes, classOf(v.conductance(node, slot)))
		}
		for slot, next := range &v.links[node] {
			if queue.best[next] > queue.lowest && queue.offer(next, priority(classOf(v.conductance(node, slot)))) {
				slots[next] = uint8(slot ^ 1)
			}
		}
	}
	v.forest = f
}

// drain bounds the errors that this net inflow leaves, and uses it up.
func (f forest) drain(inflow []float64, p *proof) {
	resistances := classResistances()
	for i, b := range slices.Backward(f.branches) {
		current := inflow[b.node]
		p.drain(current, resistances[f.classes[i]])
		inflow[b.parent] += current
	}
	inflow[adjacency.A] = 0
}

// farthest returns the largest resistance along the forest from a node to a bar.
func (f forest) farthest(scratch []float64) (farthest float64) {
	resistances := classResistances()
	scratch[0] = 0
	for i, b := range f.branches {
		scratch[b.node] = scratch[b.parent] + resistances[f.classes[i]]
		farthest = max(farthest, scratch[b.node])
	}
	return farthest
}
