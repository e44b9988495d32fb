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
func (m Image) Parts(mask []uint64) Parts {
	p := Parts{Spec: core.Spec{Cell: &core.Cell{Shape: m.Shape, Periodic: m.Periodic, Sites: 1}, Mask: mask}}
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

// Network is the lattice of a network whose terminals have become A and B.
type Network struct {
	U, V   []int32
	Nodes  []int32 // the network's node for each site
	Points bool    // the terminals are points, and not bars
}

// Parts returns the lattice, with each site labelled by its node's id.
func (n Network) Parts(id func(node int32) string) Parts {
	p := Parts{
		Spec:  core.Spec{Graph: &core.Graph{Sites: int64(len(n.Nodes)), U: n.U, V: n.V}, Dilution: core.BondDilution},
		Label: func(site int64) string { return id(n.Nodes[site]) },
	}
	if n.Points {
		p.Terminals = core.Points
	}
	return p
}
