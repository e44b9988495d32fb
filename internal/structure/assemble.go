package structure

import (
	"cmp"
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

// Assembler makes structures of the tables that a plugin sends.
type Assembler struct {
	plan *protocol.LatticePlan

	bonds, windings, positions, labels, siteValues, bondValues *tables.Builder

	mask     []uint64
	maskBits int
}

// NewAssembler returns an assembler for the lattices of a plan.
func NewAssembler(plan *protocol.LatticePlan) *Assembler {
	bonds := tables.GraphBonds
	if plan.Form == protocol.CellForm {
		bonds = tables.CellBonds
	}
	return &Assembler{
		plan: plan, bonds: tables.NewBuilder(bonds), windings: tables.NewBuilder(tables.Windings(plan.Windings)),
		positions: tables.NewBuilder(tables.Positions(plan.Axes)), labels: tables.NewBuilder(tables.Labels),
		siteValues: tables.NewBuilder(tables.SiteValues(plan.SiteValues)), bondValues: tables.NewBuilder(tables.BondValues(plan.BondValues)),
	}
}

// Begin starts a structure, and returns the tables that the plan allows.
func (a *Assembler) Begin() (sinks []tables.Sink) {
	allow := func(b *tables.Builder, allowed bool) {
		if b.Reset(); allowed && len(b.Vectors) > 0 {
			sinks = append(sinks, b.Sink())
		}
	}
	allow(a.bonds, true)
	allow(a.windings, a.plan.Form != protocol.CellForm)
	allow(a.positions, true)
	allow(a.labels, a.plan.Labels)
	allow(a.siteValues, true)
	allow(a.bondValues, true)
	if a.mask, a.maskBits = nil, 0; a.plan.Masked {
		sinks = append(sinks, tables.Sink{Table: tables.Mask, Add: a.addMask})
	}
	return sinks
}

func (a *Assembler) addMask(rows arrow.Record) {
	bits := rows.Column(0).Data()
	a.mask = append(a.mask, make([]uint64, (a.maskBits+bits.Len()+63)/64-len(a.mask))...)
	bitutil.CopyBitmap(bits.Buffers()[1].Bytes(), bits.Offset(), bits.Len(), arrow.GetBytes(a.mask), a.maskBits)
	a.maskBits += bits.Len()
}

// blankSpec has a lattice's dilution and terminals, and nothing else.
func blankSpec(facts protocol.Facts) core.Spec {
	var spec core.Spec
	if facts.Dilution == protocol.BondDilution {
		spec.Dilution = core.BondDilution
	}
	switch facts.Terminals {
	case protocol.Wrap:
		spec.Terminals = core.Wrap
	case protocol.Points:
		spec.Terminals = core.Points
	case protocol.Seed:
		spec.Terminals = core.Seed
	case protocol.None:
		spec.Terminals = core.None
	}
	return spec
}

// Finish checks what was sent for a size. The structure is valid until the next Begin.
func (a *Assembler) Finish(size int64, outline *protocol.Outline) (*Structure, error) {
	if outline == nil {
		return nil, errors.New("its last frame has no outline")
	}
	p, sites := Parts{Spec: blankSpec(a.plan.Facts)}, outline.Sites
	for _, column := range a.positions.Vectors {
		if len(column.Floats) == 0 && a.plan.Form == protocol.CellForm && sites == 1 {
			break // a lone site needs no position
		}
		if int64(len(column.Floats)) != sites || FirstNonFinite(column.Floats) >= 0 {
			return nil, fmt.Errorf("it has %d positions, but needs a finite one for each of %d sites", len(column.Floats), sites)
		}
		p.Positions = append(p.Positions, column.Floats)
	}
	if a.plan.Form == protocol.CellForm {
		if err := a.tile(&p, size, outline); err != nil {
			return nil, err
		}
		sites = p.SiteNumbers()
	} else {
		p.Graph, p.Periods = &core.Graph{Sites: sites, U: a.bonds.Vectors[0].Int32s, V: a.bonds.Vectors[1].Int32s}, outline.Periods
		if p.Bodies = a.plan.Bodies; len(outline.Sides) > 0 {
			p.Sides = outline.Sides
		}
		if err := a.wind(p.Graph); err != nil {
			return nil, err
		}
	}
	switch {
	case a.plan.Masked && int64(a.maskBits) != sites:
		return nil, fmt.Errorf("its mask has %d entries for %d sites", a.maskBits, sites)
	case a.plan.Labels && int64(a.labels.Len()) != sites:
		return nil, fmt.Errorf("it has %d labels for %d sites", a.labels.Len(), sites)
	case slices.ContainsFunc(p.Periods, a.isNoVector):
		return nil, fmt.Errorf("each of its periods needs %d coordinates", a.plan.Axes)
	case p.Sides != nil && (a.isNoVector(p.Sides) || slices.Min(p.Sides) < 0):
		return nil, fmt.Errorf("its box needs %d sides, none negative, not %v", a.plan.Axes, p.Sides)
	case a.plan.Labels:
		labels, _ := a.labels.View().Column(0).(*array.String)
		p.Label = func(site int64) string { return labels.Value(int(site)) }
	}
	if p.Mask = a.mask; len(outline.Points) > 0 {
		p.Points = outline.Points
	}
	p.SiteValues, p.BondValues = valuesIn(a.siteValues), valuesIn(a.bondValues)
	s, err := New(p)
	if err == nil {
		err = cmp.Or(checkValues("site", p.SiteValues, s.SiteNumbers), checkValues("bond", p.BondValues, s.BondNumbers), s.checkConductances())
	}
	if err != nil {
		return nil, err
	}
	s.OneSample = a.plan.Form == protocol.RandomGraphForm
	return s, nil
}

func (a *Assembler) isNoVector(v []float64) bool { return len(v) != a.plan.Axes }

// wind gives g its windings. Between terminals a plan has none, and a lattice has always been free to send them.
func (a *Assembler) wind(g *core.Graph) error {
	switch axes, sent := a.plan.Windings, a.windings.Len(); {
	case axes > 0 && sent != len(g.U):
		return fmt.Errorf("it needs a winding for each of its %d bonds, not %d", len(g.U), sent)
	case axes == 0 && sent > 0 && a.plan.Terminals == protocol.None:
		return errors.New("it has windings, but its plan does not say for how many axes")
	case axes > 0:
		g.Winding = a.windings.Vectors[0].Int32s
		for _, side := range a.windings.Vectors[1:] {
			g.SideWindings = append(g.SideWindings, side.Int32s)
		}
	}
	return nil
}

// tile gives p its unit cell.
func (a *Assembler) tile(p *Parts, size int64, o *protocol.Outline) error {
	axes := a.plan.Axes
	if p.Terminals == core.Seed { // which has no bounds
		o = &protocol.Outline{Sites: o.Sites, Vectors: o.Vectors, Shape: slices.Repeat([]int64{1}, axes), Periodic: make([]bool, axes)}
	}
	if len(o.Shape) != axes || len(o.Periodic) != axes {
		return fmt.Errorf("its shape has %d extents and %d boundaries in %d dimensions", len(o.Shape), len(o.Periodic), axes)
	}
	if o.Vectors != nil && (len(o.Vectors) != axes || slices.ContainsFunc(o.Vectors, a.isNoVector)) {
		return fmt.Errorf("its cell needs %d vectors of %[1]d coordinates, not %v", axes, o.Vectors)
	}
	p.Cell, p.Vectors = &core.Cell{Shape: o.Shape, Periodic: o.Periodic, Sites: int(o.Sites), TouchA: o.TouchA, TouchB: o.TouchB}, o.Vectors
	if p.Terminals == core.Seed {
		p.Distance, p.Cell.Vectors, p.Cell.Positions = size, p.Vectors, p.Positions
	}
	offsets, _ := a.bonds.View().Column(2).(*array.List)
	for k := range a.bonds.Len() {
		bond := core.CellBond{From: int(a.bonds.Vectors[0].Ints[k]), To: int(a.bonds.Vectors[1].Ints[k])}
		start, end := offsets.ValueOffsets(k)
		for _, d := range a.bonds.Vectors[2].Ints[start:end] {
			bond.Offset = append(bond.Offset, int(d))
		}
		p.Cell.Bonds = append(p.Cell.Bonds, bond)
	}
	return nil
}

func valuesIn(b *tables.Builder) (all []Values) {
	for i, column := range b.Table.Columns {
		all = append(all, Values{column.Name, b.Vectors[i].Floats})
	}
	return all
}

func checkValues(owner string, all []Values, numbers func() int64) error {
	for _, v := range all {
		if need := numbers(); int64(len(v.ByNumber)) != need {
			return fmt.Errorf("it has %d values of %s for %d %s numbers", len(v.ByNumber), v.Name, need, owner)
		}
		if i := FirstNonFinite(v.ByNumber); i >= 0 {
			return fmt.Errorf("the %s of %s %d is %v; values must be finite", v.Name, owner, i, v.ByNumber[i])
		}
	}
	return nil
}

// FirstNonFinite returns the index of the first NaN or infinity, or -1.
func FirstNonFinite(values []float64) int {
	return slices.IndexFunc(values, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) })
}
