package lattices

import "github.com/percolate/percolate/plugins/sdk"

type hypercubicParams struct {
	Dimension int `param:"dimension" min:"2" max:"7" help:"the number of axes"`
	sdk.Grid
}

var hypercubic = sdk.Lattice[hypercubicParams]{
	Name: "hypercubic",
	Help: `The square lattice, the simple cubic, and their like up to seven dimensions.

This and the other regular lattices share their boundaries. Axis 0 is open between bars, under wrap every axis is periodic, and
a periodic axis needs 3 cells. A bar has one contact with each site of the end layer of cells that loses a bond there.
Point terminals lie about the centre, each on site 0 of its cell. Or points names their cells, as in [[2, 4], [6, 4]], where
one more number would pick a site. In positions, a cubic cell has side 1.`,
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
