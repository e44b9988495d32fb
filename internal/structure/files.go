package structure

import "github.com/percolate/percolate/core"

// Image is the lattice of an image's voxels. The engine's bars lie across its
// axis 0, so the chosen axis comes first, and the others follow in their own order.
type Image struct {
	Axes     []int // the image's axis for each of the lattice's
	Shape    []int64
	Periodic []bool
	Offsets  [][]int // one of each opposite pair of neighbours
}

// Parts returns the lattice of the voxels in a mask. The cell's vectors point
// along the image's own axes, so that a site's position is its voxel's index.
// It lies between bars, or wraps if the chosen axis is periodic.
func (m Image) Parts(mask []uint64) Parts {
	p := Parts{Spec: core.Spec{Cell: &core.Cell{Shape: m.Shape, Periodic: m.Periodic, Sites: 1}, Mask: mask}}
	if m.Periodic[0] {
		p.Terminals = core.Wrap
	}
	for _, axis := range m.Axes {
		vector := make([]float64, len(m.Axes))
		vector[axis] = 1
		p.Vectors = append(p.Vectors, vector)
	}
	for _, offset := range m.Offsets {
		p.Cell.Bonds = append(p.Cell.Bonds, core.CellBond{Offset: offset})
	}
	return p
}

// WithoutTerminals is Parts for an image that has no bars and need not wrap.
func (m Image) WithoutTerminals(mask []uint64) Parts {
	p := m.Parts(mask)
	p.Terminals = core.None
	return p
}

// Network is the lattice of a network whose terminals, if it has any, have become A and B.
type Network struct {
	U, V      []int32
	Nodes     []int32 // the network's node for each site
	Terminals core.Terminals
	Windings  [][]int32 // by axis and bond; nil between terminals
}

// Parts returns the lattice, with each site labelled by its node's id.
func (n Network) Parts(id func(node int32) string) Parts {
	p := Parts{
		Spec:  core.Spec{Graph: &core.Graph{Sites: int64(len(n.Nodes)), U: n.U, V: n.V}, Dilution: core.BondDilution, Terminals: n.Terminals},
		Label: func(site int64) string { return id(n.Nodes[site]) },
	}
	if n.Windings != nil {
		p.Graph.Winding, p.Graph.SideWindings = n.Windings[0], n.Windings[1:]
	}
	return p
}
