package lattices

import "github.com/percolate/percolate/plugins/sdk"

type hypercubicParams struct {
	Dimension int `param:"dimension" min:"2" max:"7" help:"the number of axes"`
	sdk.Grid
}

var hypercubic = sdk.Lattice[hypercubicParams]{
	Name:    "hypercubic",
	Help:    "The square lattice, the simple cubic, and their like up to seven dimensions.",
	Version: 1,
	Plan: func(p hypercubicParams) (sdk.LatticePlan, error) {
		var cell sdk.Cell
		for axis := range p.Dimension {
			offset := make([]int, p.Dimension)
			offset[axis] = 1
			cell.Bonds = append(cell.Bonds, sdk.CellBond{Offset: offset})
		}
		return p.Plan(p.Dimension, cell)
	},
}
