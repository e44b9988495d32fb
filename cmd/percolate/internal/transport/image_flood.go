package transport

import (
	"context"
	"iter"
)

// A side is one of the two ends of a medium.
type side uint8

const (
	inlet side = iota
	outlet
)

// ends yields the conducting voxels of a side's mask, or else of its layer.
func (m *medium) ends(s side) iter.Seq[int] {
	return func(yield func(int) bool) {
		if mask := [...][]byte{m.Inlet, m.Outlet}[s]; mask != nil {
			for voxel, marked := range mask {
				if marked != 0 && m.Phases[voxel] != 0 && !yield(voxel) {
					return
				}
			}
			return
		}
		run := m.stride(m.Axis)
		for first := int(m.endLayer(s)) * run; first < len(m.Phases); first += run * int(m.Shape[m.Axis]) {
			for voxel := first; voxel < first+run; voxel++ {
				if m.Phases[voxel] != 0 && !yield(voxel) {
					return
				}
			}
		}
	}
}

func (m *medium) endLayer(s side) int64 { return int64(s) * (m.Shape[m.Axis] - 1) }

// endsAreLayers reports whether the inlet lies in the first layer and the outlet in the last.
func (m *medium) endsAreLayers() bool {
	for s := inlet; s <= outlet && m.Inlet != nil; s++ {
		for voxel := range m.ends(s) {
			if m.layer(voxel, m.Axis) != m.endLayer(s) {
				return false
			}
		}
	}
	return true
}

// A box is the shape of an image as pages, rows and columns. Its voxels number under 2^31.
type box struct{ pages, rows, columns uint32 }

func (m *medium) box() box {
	shape := append([]int64{1}, m.Shape...)[len(m.Shape)-2:]
	return box{uint32(shape[0]), uint32(shape[1]), uint32(shape[2])}
}

// around returns a voxel's six neighbours, with itself in place of any beyond the sides.
func (b box) around(voxel uint32) (all [6]uint32) {
	line := voxel / b.columns
	for i, axis := range [3]struct{ place, extent, stride uint32 }{
		{line / b.rows, b.pages, b.rows * b.columns}, {line % b.rows, b.rows, b.columns}, {voxel % b.columns, b.columns, 1},
	} {
		all[2*i], all[2*i+1] = voxel, voxel
		if axis.place > 0 {
			all[2*i] -= axis.stride
		}
		if axis.place+1 < axis.extent {
			all[2*i+1] += axis.stride
		}
	}
	return all
}

// stepsPerCheck is how long a flood goes without asking whether to stop.
const stepsPerCheck = 1 << 16

// connectedConductivity returns the mean conductivity of the voxels that are joined to both ends, if there are any.
func (m *medium) connectedConductivity(ctx context.Context) (float64, error) {
	if len(m.Conductivities) == 2 {
		return m.Conductivities[1], nil
	}
	// The second flood stays within the first.
	floods, b := make([]side, len(m.Phases)), m.box()
	var counts [256]int64
	var stack []uint32
	for s := inlet; s <= outlet; s++ {
		clear(counts[:])
		reach := func(voxel uint32) {
			if phase := m.Phases[voxel]; phase != 0 && floods[voxel] == s {
				floods[voxel]++
				counts[phase]++
				stack = append(stack, voxel)
			}
		}
		for voxel := range m.ends(s) {
			reach(uint32(voxel))
		}
		for step := 0; len(stack) > 0; step++ {
			if step%stepsPerCheck == 0 && ctx.Err() != nil {
				return 0, ctx.Err()
			}
			voxel := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, next := range b.around(voxel) {
				reach(next)
			}
		}
	}
	return m.meanConductivity(counts[:]), nil
}

// meanConductivity returns that of so many voxels of each conducting phase.
func (m *medium) meanConductivity(counts []int64) float64 {
	var sum, voxels float64
	for phase := 1; phase < len(m.Conductivities); phase++ {
		sum += float64(m.Conductivities[phase] * float64(counts[phase]))
		voxels += float64(counts[phase])
	}
	return sum / max(voxels, 1)
}
