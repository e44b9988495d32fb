package transport

import "iter"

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
