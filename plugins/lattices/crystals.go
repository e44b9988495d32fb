package lattices

import (
	"math"
	"slices"

	"github.com/percolate/percolate/plugins/sdk"
)

// The order of a cell's sites numbers a lattice's sites and bonds, and so
// decides their weights. It must never change.
var (
	triangular = crystal("triangular", "The triangular lattice: a rhombic cell of 1 site, with 6 neighbours.\n\n"+
		"A rhombic cell has its vectors along (√3, 1) and (0, 1), and its bonds have length 1.",
		rhombus(1), [][]float64{{0, 0}})
	honeycomb = crystal("honeycomb", "The honeycomb lattice: a rhombic cell of 2 sites, with 3 neighbours each."+
		sitesAre+"(⅓, ⅓) and (⅔, ⅔).",
		rhombus(math.Sqrt(3)), [][]float64{{1. / 3, 1. / 3}, {2. / 3, 2. / 3}})
	kagome = crystal("kagome", "The kagome lattice: a rhombic cell of 3 sites, with 4 neighbours each."+
		sitesAre+"(0, 0), (0, ½) and (½, 0).",
		rhombus(2), [][]float64{{0, 0}, {0, .5}, {.5, 0}})

	bcc = crystal("bcc", "The body-centred cubic lattice: a cubic cell of 2 sites, with 8 neighbours each."+
		sitesAre+"(0, 0, 0) and (½, ½, ½).",
		cube, [][]float64{{0, 0, 0}, {.5, .5, .5}})
	fcc = crystal("fcc", "The face-centred cubic lattice: a cubic cell of 4 sites, with 12 neighbours each."+
		sitesAre+"(0, 0, 0), (0, ½, ½), (½, 0, ½) and (½, ½, 0).",
		cube, [][]float64{{0, 0, 0}, {0, .5, .5}, {.5, 0, .5}, {.5, .5, 0}})
	diamond = crystal("diamond", "The diamond lattice: a cubic cell of 8 sites, with 4 neighbours each."+
		sitesAre+"(0, 0, 0), (0, ½, ½), (¼, ¼, ¼), (¼, ¾, ¾), (½, 0, ½), (½, ½, 0), (¾, ¼, ¾) and (¾, ¾, ¼).",
		cube, [][]float64{
			{0, 0, 0}, {0, .5, .5}, {.25, .25, .25}, {.25, .75, .75},
			{.5, 0, .5}, {.5, .5, 0}, {.75, .25, .75}, {.75, .75, .25},
		})
)

const sitesAre = "\n\nIn order, and in fractions of the cell, its sites are at "

var cube = [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

// rhombus has axis 1 upright, so that the bars are too.
func rhombus(side float64) [][]float64 {
	return [][]float64{{side * math.Sqrt(3) / 2, side / 2}, {0, side}}
}

// crystal declares the lattice whose bonds join nearest neighbours.
func crystal(name, help string, vectors, sites [][]float64) sdk.Lattice[sdk.Grid] {
	return sdk.Lattice[sdk.Grid]{
		Name:    name,
		Help:    help,
		Version: 1,
		Plan: func(g sdk.Grid) (sdk.LatticePlan, error) {
			cell := sdk.Cell{Vectors: vectors, Sites: sites}
			cell.Bonds = shortestBonds(cell)
			return g.Plan(len(vectors), cell)
		},
	}
}

// shortestBonds lists each shortest bond once, in order of offset and then of sites.
func shortestBonds(cell sdk.Cell) []sdk.CellBond {
	var bonds []sdk.CellBond
	shortest := math.Inf(1)
	for _, offset := range adjacentCells(len(cell.Vectors)) {
		for from := range cell.Sites {
			for to := range cell.Sites {
				if bond := (sdk.CellBond{From: from, To: to, Offset: offset}); leadsForward(bond) {
					bonds, shortest = append(bonds, bond), min(shortest, length(cell, bond))
				}
			}
		}
	}
	return slices.DeleteFunc(bonds, func(bond sdk.CellBond) bool { return length(cell, bond) > 1.001*shortest })
}

// adjacentCells returns the offsets of a cell and of those that touch it, row-major.
func adjacentCells(dimension int) [][]int {
	offsets := [][]int{nil}
	for range dimension {
		var longer [][]int
		for _, offset := range offsets {
			for step := -1; step <= 1; step++ {
				longer = append(longer, append(slices.Clone(offset), step))
			}
		}
		offsets = longer
	}
	return offsets
}

// leadsForward holds for one of a bond's two directions.
func leadsForward(bond sdk.CellBond) bool {
	for _, step := range bond.Offset {
		if step != 0 {
			return step > 0
		}
	}
	return bond.From < bond.To
}

func length(cell sdk.Cell, bond sdk.CellBond) float64 {
	var norm float64
	for component := range cell.Vectors {
		var x float64
		for axis, vector := range cell.Vectors {
			x += (float64(bond.Offset[axis]) + cell.Sites[bond.To][axis] - cell.Sites[bond.From][axis]) * vector[component]
		}
		norm = math.Hypot(norm, x)
	}
	return norm
}
