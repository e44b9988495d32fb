package host

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// Geometry is a checked lattice, with its positions and labels.
type Geometry struct {
	Lattice *core.Lattice
	Periods [][]float64 // the translations under which positions repeat

	positions [][]float64 // by axis and site: of a graph, or of a unit cell in fractions of its vectors
	cell      *core.Cell
	vectors   [][]float64 // nil for unit vectors
	labels    *array.String
}

// Tiled returns the geometry of a lattice of unit cubes with one site each.
func Tiled(l *core.Lattice) *Geometry {
	cell := l.Spec().Cell
	return &Geometry{Lattice: l, Periods: periods(cell, nil), cell: cell, positions: slices.Repeat([][]float64{{0}}, len(cell.Shape))}
}

// Position appends a site's coordinates, of which there are Facts.Axes, to dst.
func (g *Geometry) Position(dst []float64, site int64) []float64 {
	if g.cell == nil {
		for _, column := range g.positions {
			dst = append(dst, column[site])
		}
		return dst
	}
	var place [maxAxes]float64
	axes, perCell := len(g.cell.Shape), int64(g.cell.Sites)
	for axis, cell := axes-1, site/perCell; axis >= 0; axis-- {
		extent := g.cell.Shape[axis]
		place[axis] = float64(cell%extent) + g.positions[axis][site%perCell]
		cell /= extent
	}
	if g.vectors == nil {
		return append(dst, place[:axes]...)
	}
	for axis := range axes {
		var x float64
		for along, vector := range g.vectors {
			x += float64(place[along] * vector[axis]) // the conversion forbids fusing, which would differ between CPUs
		}
		dst = append(dst, x)
	}
	return dst
}

// Label returns a site's label, if Facts.Labels says that there are any.
func (g *Geometry) Label(site int64) string { return g.labels.Value(int(site)) }

// parts gathers the tables of a geometry.
type parts struct {
	plan                               *Lattice
	bonds, windings, positions, labels *tables.Builder
	mask                               []uint64
	maskBits                           int
}

func newParts(l *Lattice) *parts {
	bonds := tables.GraphBonds
	if l.Form == protocol.CellForm {
		bonds = tables.CellBonds
	}
	return &parts{
		plan: l, bonds: tables.NewBuilder(bonds), windings: tables.NewBuilder(tables.Windings),
		positions: tables.NewBuilder(tables.Positions(l.Axes)), labels: tables.NewBuilder(tables.Labels),
	}
}

// sinks empties p, and returns the tables that the plan allows.
func (p *parts) sinks() []sink {
	var sinks []sink
	allow := func(b *tables.Builder, allowed bool) {
		if b.Reset(); allowed {
			sinks = append(sinks, into(b))
		}
	}
	allow(p.bonds, true)
	allow(p.windings, p.plan.Form != protocol.CellForm)
	allow(p.positions, p.plan.Axes > 0)
	allow(p.labels, p.plan.Labels)
	if p.mask, p.maskBits = nil, 0; p.plan.Masked {
		sinks = append(sinks, sink{tables.Mask, p.addMask})
	}
	return sinks
}

func (p *parts) addMask(frame protocol.Frame) {
	bits := frame.Rows.Column(0).Data()
	p.mask = append(p.mask, make([]uint64, (p.maskBits+bits.Len()+63)/64-len(p.mask))...)
	bitutil.CopyBitmap(bits.Buffers()[1].Bytes(), bits.Offset(), bits.Len(), arrow.GetBytes(p.mask), p.maskBits)
	p.maskBits += bits.Len()
}

func (l *Lattice) blankSpec() core.Spec {
	var spec core.Spec
	if l.Dilution == protocol.BondDilution {
		spec.Dilution = core.BondDilution
	}
	switch l.Terminals {
	case protocol.Wrap:
		spec.Terminals = core.Wrap
	case protocol.Points:
		spec.Terminals = core.Points
	}
	return spec
}

// geometry checks what was gathered. The result shares p's memory.
func (p *parts) geometry(outline *protocol.Outline) (*Geometry, error) {
	g, err := p.assemble(outline)
	if err != nil {
		return nil, p.plan.Plugin.blamef("sent a bad lattice: %w", err)
	}
	return g, nil
}

func (p *parts) assemble(outline *protocol.Outline) (*Geometry, error) {
	if outline == nil {
		return nil, errors.New("its last frame has no outline")
	}
	g, spec := &Geometry{Periods: outline.Periods}, p.plan.blankSpec()
	sites := outline.Sites
	for _, column := range p.positions.Vectors {
		if len(column.Floats) == 0 && p.plan.Form == protocol.CellForm && sites == 1 {
			column.Floats = []float64{0}
		}
		if int64(len(column.Floats)) != sites || firstNonFinite(column.Floats) >= 0 {
			return nil, fmt.Errorf("it has %d positions, but needs a finite one for each of %d sites", len(column.Floats), sites)
		}
		g.positions = append(g.positions, column.Floats)
	}
	if p.plan.Form == protocol.CellForm {
		if err := p.tile(g, outline); err != nil {
			return nil, err
		}
		spec.Cell = g.cell
		for _, extent := range outline.Shape {
			sites *= extent
		}
	} else {
		spec.Graph = &core.Graph{Sites: sites, U: p.bonds.Vectors[0].Int32s, V: p.bonds.Vectors[1].Int32s, Winding: p.windings.Vectors[0].Int32s}
	}
	switch {
	case p.plan.Masked && int64(p.maskBits) != sites:
		return nil, fmt.Errorf("its mask has %d entries for %d sites", p.maskBits, sites)
	case p.plan.Labels && int64(p.labels.Len()) != sites:
		return nil, fmt.Errorf("it has %d labels for %d sites", p.labels.Len(), sites)
	case slices.ContainsFunc(g.Periods, p.isNoVector):
		return nil, fmt.Errorf("each of its periods needs %d coordinates", p.plan.Axes)
	case p.plan.Labels:
		g.labels, _ = p.labels.View().Column(0).(*array.String)
	}
	if spec.Mask = p.mask; len(outline.Points) > 0 {
		spec.Points = outline.Points
	}
	var err error
	g.Lattice, err = core.NewLattice(spec)
	return g, err
}

func (p *parts) isNoVector(v []float64) bool { return len(v) != p.plan.Axes }

// tile gives g its unit cell, and the periods that follow from it.
func (p *parts) tile(g *Geometry, o *protocol.Outline) error {
	axes := p.plan.Axes
	if len(o.Shape) != axes || len(o.Periodic) != axes {
		return fmt.Errorf("its shape has %d extents and %d boundaries in %d dimensions", len(o.Shape), len(o.Periodic), axes)
	}
	if o.Vectors != nil && (len(o.Vectors) != axes || slices.ContainsFunc(o.Vectors, p.isNoVector)) {
		return fmt.Errorf("its cell needs %d vectors of %[1]d coordinates, not %v", axes, o.Vectors)
	}
	g.cell = &core.Cell{Shape: o.Shape, Periodic: o.Periodic, Sites: int(o.Sites), TouchA: o.TouchA, TouchB: o.TouchB}
	offsets, _ := p.bonds.View().Column(2).(*array.List)
	for k := range p.bonds.Len() {
		bond := core.CellBond{From: int(p.bonds.Vectors[0].Ints[k]), To: int(p.bonds.Vectors[1].Ints[k])}
		start, end := offsets.ValueOffsets(k)
		for _, d := range p.bonds.Vectors[2].Ints[start:end] {
			bond.Offset = append(bond.Offset, int(d))
		}
		g.cell.Bonds = append(g.cell.Bonds, bond)
	}
	g.vectors, g.Periods = o.Vectors, periods(g.cell, o.Vectors)
	return nil
}

func periods(cell *core.Cell, vectors [][]float64) (all [][]float64) {
	for axis, extent := range cell.Shape {
		period := make([]float64, len(cell.Shape))
		period[axis] = float64(extent)
		for i := 0; vectors != nil && i < len(period); i++ {
			period[i] = float64(extent) * vectors[axis][i]
		}
		if cell.Periodic[axis] {
			all = append(all, period)
		}
	}
	return all
}

// firstNonFinite returns the index of the first NaN or infinity, or -1.
func firstNonFinite(values []float64) int {
	return slices.IndexFunc(values, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) })
}
