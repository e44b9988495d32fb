package laplace

import (
	"context"
	"slices"
)

// A forest joins each voxel to a bar, by strong bonds and short paths. Parents come before their children.
type forest struct {
	branches []branch
	slots    []uint8 // by branch: the parent's link to the node, or byContact
}

// A branch joins a node to its parent, which is 0 for either bar.
type branch struct{ node, parent int32 }

const byContact = 6

func (v *voxels) growForest(ctx context.Context) {
	room := v.sites().to // one more than is needed
	v.forest = forest{allocate[branch](room), allocate[uint8](room)}
	if low, high := v.image.extremes(); classOf(low/high) == classOf(1) {
		v.growBreadthFirst(ctx)
	} else {
		v.growStrongestFirst(ctx)
	}
	v.forest = forest{v.forest.branches[:v.sites().len()], v.forest.slots[:v.sites().len()]}
}

// growBreadthFirst writes each neighbour down and keeps it if it is new. Without a jump
// to mispredict, the cache misses of successive nodes overlap.
func (v *voxels) growBreadthFirst(ctx context.Context) {
	branches, slots, seen := v.forest.branches, v.forest.slots, allocate[uint8](v.sites().to)
	seen[0] = 1
	count := 0
	offer := func(node, parent int32, slot uint8) {
		branches[count], slots[count] = branch{node, parent}, slot
		count += int(1 - seen[node])
		seen[node] = 1
	}
	for _, node := range slices.Concat(v.ends[:]...) {
		offer(node, 0, byContact)
	}
	for i := 0; i < count && (i%(1<<16) != 0 || ctx.Err() == nil); i++ {
		node := branches[i].node
		l := &v.links[node]
		offer(l[0], node, 0)
		offer(l[1], node, 1)
		offer(l[2], node, 2)
		offer(l[3], node, 3)
		offer(l[4], node, 4)
		offer(l[5], node, 5)
	}
}

func (v *voxels) growStrongestFirst(ctx context.Context) {
	queue, slots := newStrongestFirst(int(v.sites().to)), allocate[uint8](v.sites().to)
	queue.best[0] = taken
	for _, node := range slices.Concat(v.ends[:]...) {
		if slots[node] = byContact; v.image.Contacts == Layer {
			queue.offer(node, perfect)
		} else {
			queue.offer(node, classOf(v.contactOf(node)))
		}
	}
	for i := 0; i < v.sites().len() && (i%(1<<16) != 0 || ctx.Err() == nil); i++ {
		node, _ := queue.take()
		b, slot := branch{node: node}, slots[node]
		if slot != byContact {
			b.parent = v.links[node][slot^1]
		}
		v.forest.branches[i], v.forest.slots[i] = b, slot
		for slot, next := range &v.links[node] {
			if queue.best[next] > queue.lowest && queue.offer(next, classOf(v.conductance(node, slot))) {
				slots[next] = uint8(slot)
			}
		}
	}
}

// resistances returns a function that gives each branch's.
func (v *voxels) resistances() func(branch, uint8) float64 {
	contact := func(node int32) float64 {
		if v.image.Contacts == Layer {
			return 0
		}
		return 1 / v.contactOf(node)
	}
	bySlot := [...]float64{byContact: contact(v.sites().from)}
	for slot := range byContact {
		bySlot[slot] = 1 / v.between[slot/2][1][1]
	}
	if v.phases == nil {
		return func(_ branch, slot uint8) float64 { return bySlot[slot] }
	}
	return func(b branch, slot uint8) float64 {
		if slot == byContact {
			return contact(b.node)
		}
		return 1 / v.between[slot/2][v.phases[b.node]][v.phases[b.parent]]
	}
}

// drain bounds the errors that this net inflow leaves, and uses it up.
func (v *voxels) drain(inflow []float64, p *proof) {
	resistance, slots := v.resistances(), v.forest.slots
	for i, b := range slices.Backward(v.forest.branches) {
		current := inflow[b.node]
		p.drain(current, resistance(b, slots[i]))
		inflow[b.parent] += current
	}
	inflow[0] = 0
}

// farthest returns the largest resistance along the forest from a node to a bar.
func (v *voxels) farthest(scratch []float64) (farthest float64) {
	resistance := v.resistances()
	scratch[0] = 0
	for i, b := range v.forest.branches {
		scratch[b.node] = scratch[b.parent] + resistance(b, v.forest.slots[i])
		farthest = max(farthest, scratch[b.node])
	}
	return farthest
}
