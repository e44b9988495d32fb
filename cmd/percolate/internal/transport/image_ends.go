package transport

import (
	"fmt"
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
		if m.Inlet != nil {
			for voxel := range m.marks(s) {
				if m.Phases[voxel] != 0 && !yield(voxel) {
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

// marks yields all the voxels of a side's mask, whether or not they conduct.
func (m *medium) marks(s side) iter.Seq[int] {
	return func(yield func(int) bool) {
		for voxel, marked := range [...][]byte{m.Inlet, m.Outlet}[s] {
			if marked != 0 && !yield(voxel) {
				return
			}
		}
	}
}

// hasLength reports whether the ends lie in the opposite end layers of m.Axis.
func (m *medium) hasLength() bool { return m.Inlet == nil || m.opposite(m.ends, m.Axis) }

// opposite reports whether the two sides' voxels lie in the opposite end layers of an axis, in either order.
func (m *medium) opposite(voxels func(side) iter.Seq[int], axis int) bool {
	within := func(s side, layer int64) bool {
		for voxel := range voxels(s) {
			if m.layer(voxel, axis) != layer {
				return false
			}
		}
		return true
	}
	last := m.Shape[axis] - 1
	return last > 0 && (within(inlet, 0) && within(outlet, last) || within(inlet, last) && within(outlet, 0))
}

// axisBetween returns the first axis along which they are opposite.
func (m *medium) axisBetween(voxels func(side) iter.Seq[int]) (axis int, found bool) {
	for axis := range m.Shape {
		if m.opposite(voxels, axis) {
			return axis, true
		}
	}
	return 0, false
}

// noLength words the note for masks that are not opposite along m.Axis.
func (m *medium) noLength() string {
	note := fmt.Sprintf("the end voxels get the contacts of axis %d, but are not within its opposite end layers, so there is no length to give a conductivity or its factors", m.Axis)
	if axis, found := m.axisBetween(m.ends); found {
		note += fmt.Sprintf("; they are within those of axis %d, so give --axis %[1]d", axis)
	}
	return note
}
