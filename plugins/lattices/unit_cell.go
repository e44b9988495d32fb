package lattices

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/percolate/percolate/plugins/sdk"
)

type unitCellParams struct {
	Dimension int            `param:"dimension" min:"2" max:"7" help:"the number of axes"`
	Vectors   [][]float64    `param:"vectors" optional:"true" help:"the translation along each axis; unit vectors if left out"`
	Sites     [][]float64    `param:"sites" optional:"true" help:"each site's place in the cell, in fractions of the vectors; one site if left out"`
	Bonds     []sdk.CellBond `param:"bonds" help:"each bond once, in either direction"`
	sdk.Grid
}

var unitCell = sdk.Lattice[unitCellParams]{
	Name: "unit_cell",
	Help: `Any regular lattice, from the sites and bonds of its unit cell.

A cell may have 4096 sites and as many bonds, and is about as fast as a built-in one.
With an offset of k cells, a periodic axis needs 2k + 1.`,
	Version: 1,
	Plan: func(p unitCellParams) (sdk.LatticePlan, error) {
		plan, err := p.Plan(p.Dimension, sdk.Cell{Vectors: p.Vectors, Sites: p.Sites, Bonds: p.Bonds})
		return plan, errors.Join(err, p.checkVectors(), p.checkSites(), p.checkBonds())
	},
}

func problem(attribute, cure, cause string, args ...any) error {
	return sdk.Problem{Attribute: attribute, Cause: fmt.Sprintf(cause, args...), Cure: cure}
}

func (p unitCellParams) misfits(point []float64) bool { return len(point) != p.Dimension }

func (p unitCellParams) checkVectors() error {
	const flattest = 1e12 // a condition number
	switch d := p.Dimension; {
	case p.Vectors == nil:
	case len(p.Vectors) != d || slices.ContainsFunc(p.Vectors, p.misfits):
		return problem("vectors", fmt.Sprintf("give %d lists of %[1]d numbers", d), "the vectors do not fit %d dimensions", d)
	case mat.Cond(mat.NewDense(d, d, slices.Concat(p.Vectors...)), 1) > flattest:
		return problem("vectors", "make them linearly independent", "the cell has no volume")
	}
	return nil
}

func (p unitCellParams) checkSites() error {
	if p.Sites != nil && len(p.Sites) == 0 {
		return problem("sites", "leave it out for a cell of one site", "the list is empty")
	}
	if i := slices.IndexFunc(p.Sites, p.misfits); i >= 0 {
		return problem("sites", "give one for each axis", "site %d has %d coordinates in %d dimensions", i, len(p.Sites[i]), p.Dimension)
	}
	return nil
}

// checkBonds refuses the slips that would run, and give another lattice's numbers.
func (p unitCellParams) checkBonds() error {
	sites := max(1, len(p.Sites))
	around := make([][]sdk.CellBond, sites)
	listed := map[string]int{}
	for k, bond := range p.Bonds {
		if len(bond.Offset) != p.Dimension || max(bond.From, bond.To) >= sites {
			return nil // the grid reports it
		}
		if first, ok := listed[fmt.Sprint(bond)]; ok {
			return problem("bonds", "remove one: a bond leads both ways", "bonds %d and %d are the same", first, k)
		}
		for _, way := range []sdk.CellBond{bond, reversed(bond)} {
			listed[fmt.Sprint(way)], around[way.From] = k, append(around[way.From], way)
		}
	}
	if !slices.ContainsFunc(p.Bonds, func(bond sdk.CellBond) bool { return bond.Offset[0] != 0 }) {
		return nil // likewise
	}
	if site := slices.IndexFunc(around, func(bonds []sdk.CellBond) bool { return bonds == nil }); site >= 0 {
		return problem("bonds", "give it one, or remove it from sites", "site %d has no bond", site)
	}
	if !advances(around) {
		return problem("bonds", "look for a missing bond or a wrong offset", "no path leads on along axis 0, so nothing can span")
	}
	return nil
}

func reversed(bond sdk.CellBond) sdk.CellBond {
	back := sdk.CellBond{From: bond.To, To: bond.From}
	for _, step := range bond.Offset {
		back.Offset = append(back.Offset, -step)
	}
	return back
}

// advances reports whether a path leads from some site to its like in another layer.
func advances(around [][]sdk.CellBond) bool {
	layer := map[int]int{}
	for start := range around {
		if _, seen := layer[start]; seen {
			continue
		}
		layer[start] = 0
		for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
			for _, bond := range around[queue[0]] {
				arrival := layer[bond.From] + bond.Offset[0]
				if earlier, seen := layer[bond.To]; !seen {
					layer[bond.To], queue = arrival, append(queue, bond.To)
				} else if earlier != arrival {
					return true
				}
			}
		}
	}
	return false
}
