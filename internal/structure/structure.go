// Package structure holds a lattice with all that describes it: positions,
// labels, named values on its sites and bonds, and the memory that it takes.
// It is made from an image, a network or a plugin's tables.
package structure

import (
	"slices"

	"github.com/percolate/percolate/core"
)

// MaxAxes is the most coordinates that a position may have.
const MaxAxes = 16

// Parts are what a structure is made of. All but the Spec may be left out.
type Parts struct {
	core.Spec

	// Positions go by axis and site. Those of a unit cell's sites are in
	// fractions of its Vectors, and a lone site is at the origin by default.
	Positions [][]float64
	Vectors   [][]float64 // of a unit cell; nil for unit vectors
	Periods   [][]float64 // the translations under which positions repeat; a unit cell's follow from it
	Sides     []float64   // unless nil, those of a box from the origin, whose faces across axis 0 are any bars

	Label func(site int64) string

	SiteValues, BondValues []Values

	Bodies bool // sites are solid, with the shapes that their values give
}

// Values give each site, or each bond, a number such as a conductance.
type Values struct {
	Name     string
	ByNumber []float64
}

// Structure is a checked lattice, with its parts. It never changes.
type Structure struct {
	Parts
	Lattice   *core.Lattice
	OneSample bool // the next sample has another graph
}

// New checks the lattice. The structure keeps the slices of its parts.
func New(p Parts) (*Structure, error) {
	lattice, err := core.NewLattice(p.Spec)
	if err != nil {
		return nil, err
	}
	if p.Cell != nil {
		p.Periods = p.cellPeriods()
		if p.Positions == nil && p.Cell.Sites == 1 {
			p.Positions = slices.Repeat([][]float64{{0}}, len(p.Cell.Shape))
		}
	}
	return &Structure{Parts: p, Lattice: lattice}, nil
}

func (p Parts) cellPeriods() (periods [][]float64) {
	for axis, extent := range p.Cell.Shape {
		period := make([]float64, len(p.Cell.Shape))
		period[axis] = float64(extent)
		for i := 0; p.Vectors != nil && i < len(period); i++ {
			period[i] = float64(extent) * p.Vectors[axis][i]
		}
		if p.Cell.Periodic[axis] {
			periods = append(periods, period)
		}
	}
	return periods
}

// Axes returns the number of coordinates in a position, or 0 if sites have none.
func (s *Structure) Axes() int { return len(s.Positions) }

// Position appends a site's coordinates to dst. It serves masked sites too.
func (s *Structure) Position(dst []float64, site int64) []float64 {
	if s.Cell == nil {
		for _, column := range s.Positions {
			dst = append(dst, column[site])
		}
		return dst
	}
	var cell [MaxAxes]int64
	axes, perCell := len(s.Cell.Shape), int64(s.Cell.Sites)
	for axis, number := axes-1, site/perCell; axis >= 0; axis-- {
		extent := s.Cell.Shape[axis]
		cell[axis], number = number%extent, number/extent
	}
	return s.positionIn(dst, cell[:axes], int(site%perCell))
}

// positionIn is Position for a site of the cell with these coordinates.
func (s *Structure) positionIn(dst []float64, cell []int64, site int) []float64 {
	var place [MaxAxes]float64
	axes := len(cell)
	for axis, x := range cell {
		place[axis] = float64(x) + s.Positions[axis][site]
	}
	if s.Vectors == nil {
		return append(dst, place[:axes]...)
	}
	for axis := range axes {
		var x float64
		for along, vector := range s.Vectors {
			x += float64(place[along] * vector[axis]) // the conversion forbids fusing, which would differ between CPUs
		}
		dst = append(dst, x)
	}
	return dst
}

// Grown returns the sites of a sample under seed, as a graph without bonds that
// has their positions. Its points, A and B, are the first and the last.
func (s *Structure) Grown(sample *core.Sample) *Structure {
	last := sample.ClusterSites + 2
	p := Parts{Spec: core.Spec{Graph: &core.Graph{Sites: last + 1}, Dilution: s.Dilution, Terminals: core.Points, Points: []int64{0, last}}}
	for range s.Axes() {
		p.Positions = append(p.Positions, make([]float64, last+1))
	}
	var cell [MaxAxes]int64
	var position [MaxAxes]float64
	for number := range last + 1 {
		site := number
		if number == last {
			site = core.B
		}
		coordinates, siteOfCell := sample.Locate(cell[:0], site)
		for axis, x := range s.positionIn(position[:0], coordinates, siteOfCell) {
			p.Positions[axis][number] = x
		}
	}
	grown, _ := New(p) // a cluster is within a graph's limits
	return grown
}

// SiteNumbers returns one more than the highest number of a site, whether or not all exist.
func (p Parts) SiteNumbers() int64 {
	if p.Cell == nil {
		return p.Graph.Sites
	}
	count := int64(p.Cell.Sites)
	for _, extent := range p.Cell.Shape {
		count *= extent
	}
	return count
}

// BondNumbers is SiteNumbers for bonds, each of whose numbers has a weight in bond dilution.
func (s *Structure) BondNumbers() int64 {
	if s.Cell == nil {
		return int64(len(s.Graph.U))
	}
	bare, _ := core.NewLattice(core.Spec{Cell: s.Cell, Dilution: core.BondDilution, Terminals: s.Terminals, Points: s.Points}) // s has passed these checks
	return bare.NumWeights()
}
