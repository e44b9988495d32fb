package sdk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/tables"
)

// Grid holds the attributes that all regular lattices share. Embed it in a
// lattice's parameters, and return its plan for your unit cell.
type Grid struct {
	Dilution   Dilution          `param:"dilution" default:"site" choices:"site,bond" help:"what is occupied at random"`
	Sizes      []int64           `param:"sizes" optional:"true" role:"budget" min:"1" help:"the sizes L, in unit cells or, under seed, in steps along the cluster; give this or shape"`
	Shape      []int64           `param:"shape" optional:"true" min:"1" help:"the cells along each axis of one lattice, whose size is the first"`
	Aspect     []float64         `param:"aspect" optional:"true" help:"a factor per axis: the axis has L times as many cells, rounded"`
	Boundary   OneOrList[string] `param:"boundary" default:"periodic" choices:"periodic,open" help:"the sides: one word, or one per axis after the first. Between points and under none, the word holds for axis 0 too, and the list may start with it"`
	Terminals  Terminals         `param:"terminals" default:"bars" choices:"bars,wrap,points,seed,none" help:"what a cluster must join"`
	Separation float64           `param:"separation" default:"0.5" min:"0" max:"1" help:"the distance between point terminals, as a fraction of axis 0"`
	Points     [][]int64         `param:"points" optional:"true" min:"0" help:"the coordinates of the two point terminals, instead of separation"`
}

const minPeriodic = 3

// Plan checks g, and returns the plan of a lattice of these cells. The bars
// touch the sites that lose a bond at the ends of axis 0. Set the plan's
// Weights to supply your own.
func (g Grid) Plan(dimension int, cell Cell) (LatticePlan, error) {
	t := tiler{Grid: g, dimension: dimension, cell: cell}
	t.check()
	plan := LatticePlan{Dimension: dimension, Dilution: g.Dilution, Terminals: g.Terminals, FixedPoints: len(g.Points) > 0}
	if len(t.problems) > 0 {
		return plan, errors.Join(t.problems...)
	}
	for _, size := range t.sizes() {
		if g.Terminals == Seed {
			plan.Sizes = append(plan.Sizes, Size{L: size})
			continue
		}
		sites := int64(max(1, len(cell.Sites)))
		cells := int64(product(t.extents(size)))
		plan.Sizes = append(plan.Sizes, Size{L: size, Sites: cells * sites, Bonds: cells * int64(len(cell.Bonds))})
	}
	plan.Canonical = t.canonical()
	plan.Cell = func(_ context.Context, size int64) (Tiling, error) { return t.tiling(size), nil }
	return plan, nil
}

// Extents returns the number of cells along each axis of a lattice of this size.
// Under [Seed], where one cell repeats without end, each is 1.
func (g Grid) Extents(dimension int, size int64) []int64 {
	if g.Terminals == Seed {
		size = 1
	}
	if g.Shape != nil {
		return g.Shape
	}
	extents := slices.Repeat([]int64{size}, dimension)
	if len(g.Aspect) == dimension {
		for axis, factor := range g.Aspect {
			extents[axis] = int64(min(math.Round(float64(size)*factor), 2*tables.MaxSites))
		}
	}
	return extents
}

// tiler is a Grid with its cell.
type tiler struct {
	Grid
	dimension int
	cell      Cell
	problems  []error
}

func (t *tiler) complain(attribute, cure, format string, args ...any) {
	t.problems = append(t.problems, Problem{attribute, fmt.Sprintf(format, args...), cure})
}

func (t *tiler) sizes() []int64 {
	if len(t.Shape) > 0 {
		return t.Shape[:1]
	}
	return t.Sizes
}

func (t *tiler) extents(size int64) []int64 { return t.Extents(t.dimension, size) }

func product(extents []int64) float64 {
	cells := 1.0
	for _, extent := range extents {
		cells *= float64(extent)
	}
	return cells
}

// periodic says which axes are. A list of boundaries ends with the last axis.
func (t *tiler) periodic() []bool {
	periodic := slices.Repeat([]bool{true}, t.dimension)
	words := t.Boundary.Values
	if t.Boundary.One {
		words = slices.Repeat(words, t.dimension)
	}
	for i, word := range words {
		periodic[t.dimension-len(words)+i] = word == "periodic"
	}
	periodic[0] = periodic[0] && t.Terminals != Bars
	return periodic
}

// points returns the terminals' cells, each followed by its site in the cell.
func (t *tiler) points(extents []int64) [2][]int64 {
	var points [2][]int64
	for i := range points {
		points[i] = make([]int64, t.dimension+1)
		if t.Points != nil {
			copy(points[i], t.Points[i])
			continue
		}
		for axis, extent := range extents {
			points[i][axis] = extent / 2
		}
		distance := int64(math.Ceil(float64(t.Separation*float64(extents[0])) - 0.5))
		points[i][0] = (extents[0]-distance)/2 + int64(i)*distance
	}
	return points
}

func (t *tiler) tiling(size int64) Tiling {
	tiling := Tiling{Cell: t.cell, Shape: t.extents(size), Periodic: t.periodic()}
	switch t.Terminals {
	case Bars:
		tiling.TouchA, tiling.TouchB = t.cell.ends()
	case Points:
		for _, point := range t.points(tiling.Shape) {
			var cell int64
			for axis, extent := range tiling.Shape {
				cell = cell*extent + point[axis]
			}
			tiling.Points = append(tiling.Points, cell*int64(max(1, len(t.cell.Sites)))+point[t.dimension])
		}
	}
	return tiling
}

// ends returns the sites with a bond to an earlier layer, and those with one to a later.
func (c Cell) ends() (first, last []int) {
	for _, bond := range c.Bonds {
		if bond.Offset[0] > 0 {
			first, last = append(first, bond.To), append(last, bond.From)
		} else if bond.Offset[0] < 0 {
			first, last = append(first, bond.From), append(last, bond.To)
		}
	}
	slices.Sort(first)
	slices.Sort(last)
	return slices.Compact(first), slices.Compact(last)
}

// canonical spells a shape as an aspect, and boundaries and points in full.
func (t *tiler) canonical() map[string]any {
	values := map[string]any{"shape": nil, "aspect": nil, "boundary": nil}
	aspect := t.Aspect
	if t.Shape != nil {
		aspect = convert(t.Shape, func(extent int64) float64 { return float64(extent) / float64(t.Shape[0]) })
	}
	if slices.ContainsFunc(aspect, func(factor float64) bool { return factor != 1 }) {
		values["aspect"] = aspect
	}
	sides := t.periodic()
	if t.Terminals == Bars {
		sides = sides[1:]
	}
	if slices.Contains(sides, false) {
		words := map[bool]string{true: "periodic", false: "open"}
		values["boundary"] = convert(sides, func(periodic bool) string { return words[periodic] })
	}
	if t.Points != nil {
		values["points"] = t.points(nil)
	}
	return values
}
