package laplace

import (
	"iter"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// Field is what flows through an image. Its methods need [Options.Fields].
type Field struct {
	Spans       bool
	Conductance float64

	// These count the voxels of the spanning cluster, those of its backbone,
	// and those of the cluster that carry under a hundredth of its voxels' mean current.
	// The last is -1 if rounding leaves the currents too coarse to tell.
	Connected, Backbone, Stagnant int64
	ConnectedByPhase              []int64 // if it spans

	voxels      *voxels
	byMultigrid bool // which did not give up
}

// Bond is a bond between voxels, given by their row-major indices, or a contact with the bar -1 or -2.
type Bond struct {
	U, V                 int64
	Conductance, Current float64 // from U to V
}

// finish leaves the current through each node in scratch, and extends the potentials to the dead ends.
func (f *Field) finish(fields bool) {
	v := f.voxels
	v.measure(v.scratch, passing)
	total := v.team.sum(v.sites(), func(s span) (total pair) {
		for _, current := range within(s, v.scratch) {
			total[0] += current
		}
		return total
	})
	const share = 0.01
	least := share * total[0] / float64(f.Connected)
	f.Stagnant = int64(v.team.sum(v.sites(), func(s span) pair {
		var count int
		for _, current := range within(s, v.scratch) {
			if current < least {
				count++
			}
		}
		return pair{float64(count)}
	})[0])
	if !fields {
		f.voxels = nil
		return
	}
	for _, h := range v.hanging {
		v.potential[h.node], v.remainder[h.node] = v.potential[h.from], v.remainder[h.from]
	}
	v.links, v.forest = nil, nil
}

// Potentials returns each voxel's, and NaN off the spanning cluster.
func (f *Field) Potentials() []float64 {
	v := f.voxels
	return v.spread(math.NaN(), func(node int32) float64 { return min(max(v.potential[node]+v.remainder[node], 0), 1) })
}

// Currents returns what passes through each voxel: half the sum of the sizes of the currents through its faces.
func (f *Field) Currents() []float64 {
	v := f.voxels
	return v.spread(0, func(node int32) float64 { return v.scratch[node] * v.unit })
}

func (v *voxels) spread(elsewhere float64, value func(node int32) float64) []float64 {
	values := slices.Repeat([]float64{elsewhere}, len(v.image.Phases))
	for slab := range v.extents[0] {
		for node, at := range v.marked(v.members, slab) {
			values[v.voxel(at)] = value(node)
		}
	}
	return values
}

// Bonds yields those of the spanning cluster, voxel by voxel: its contact with A, its bond to the next along each axis, and its contact with B.
func (f *Field) Bonds() iter.Seq[Bond] {
	return func(yield func(Bond) bool) {
		v, m := f.voxels, f.voxels.image
		if !f.Spans {
			return
		}
		touches := make([]uint8, v.sites().to)
		for terminal, nodes := range v.ends {
			for i := 0; m.Contacts != Layer && i < len(nodes); i++ {
				touches[nodes[i]] |= 1 << terminal
			}
		}
		var frameAxes []int
		for axis := range m.Shape {
			frameAxes = append(frameAxes, slices.Index(v.axes[:], axis))
		}
		send := func(u, w int, from, to int32, g float64) bool {
			return yield(Bond{int64(u), int64(w), g, g * v.drop(from, to)})
		}
		for voxel, phase := range m.Phases {
			if phase == 0 {
				continue
			}
			var at [3]int
			for _, i := range frameAxes {
				at[i] = voxel / v.strides[i] % v.extents[i]
			}
			node := v.node(point{at[0], at[1], at[2]})
			if node == 0 {
				continue
			}
			if touches[node]&(1<<adjacency.A) != 0 && !send(-1, voxel, adjacency.A, node, m.Contact(phase)) {
				return
			}
			for axis, i := range frameAxes {
				beside, other := at, voxel+v.strides[i]
				beside[i]++
				if next := v.node(point{beside[0], beside[1], beside[2]}); next != 0 && !send(voxel, other, node, next, m.Between(axis, phase, m.Phases[other])) {
					return
				}
			}
			if touches[node]&(1<<adjacency.B) != 0 && !send(voxel, -2, node, adjacency.B, m.Contact(phase)) {
				return
			}
		}
	}
}
