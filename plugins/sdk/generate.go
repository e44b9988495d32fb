package sdk

import (
	"cmp"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

func (l Lattice[P]) describe() (protocol.Description, error) {
	d := protocol.Description{Kind: protocol.Lattice, Name: l.Name, Help: l.Help, Version: l.Version}
	if l.Plan == nil {
		return d, errors.New("it has no Plan")
	}
	var err error
	d.Params, err = declareParams(reflect.TypeFor[P]())
	return d, err
}

func (l Lattice[P]) configure(config protocol.Config) (stage, error) {
	params, err := decodeParams[P](config.Params)
	if err != nil {
		return nil, err
	}
	plan, err := l.Plan(params)
	return generator{plan}, err
}

// generator is a configured lattice.
type generator struct{ plan LatticePlan }

func (g generator) form() (protocol.Form, error) {
	p := g.plan
	switch cell, graph, random := p.Cell != nil, p.Graph != nil, p.RandomGraph != nil; {
	case random && p.Weights != nil, !random && p.OwnWeights:
		return "", errors.New("a plan's Weights goes with Cell or Graph, and its OwnWeights with RandomGraph")
	case cell && !graph && !random:
		return protocol.CellForm, nil
	case graph && !cell && !random:
		return protocol.GraphForm, nil
	case random && !cell && !graph:
		return protocol.RandomGraphForm, nil
	}
	return "", errors.New("a plan needs exactly one of Cell, Graph and RandomGraph")
}

func (g generator) answer() (protocol.Configured, error) {
	form, err := g.form()
	if err != nil {
		return protocol.Configured{}, err
	}
	p := g.plan
	wire := &protocol.LatticePlan{Form: form, Weights: p.Weights != nil || p.OwnWeights, Masked: p.Masked, Filled: p.Filled, Canonical: protocol.Values{}, Unkeyed: p.Unkeyed, Notes: p.Notes}
	wire.Facts = protocol.Facts{
		Dimension: p.Dimension,
		Dilution:  string(cmp.Or(p.Dilution, SiteDilution)),
		Terminals: string(cmp.Or(p.Terminals, Bars)),
		Uniform:   p.Uniform || !wire.Weights,
		Labels:    p.Labels,
		MaxP:      p.MaxP,
		Windings:  p.Windings,

		FixedPoints: p.FixedPoints,

		SiteValues: p.SiteValues,
		BondValues: p.BondValues,

		Stops: convert(p.Stops, func(stop Stop) protocol.Stop { return protocol.Stop(stop) }),
		Exact: p.Exact,

		Bodies:     p.Bodies,
		Box:        p.Box,
		MeanVolume: p.MeanVolume,
	}
	if p.Positions || p.Cell != nil {
		wire.Axes = p.Dimension
	}
	for _, size := range p.Sizes {
		wire.Sizes = append(wire.Sizes, protocol.Size(size))
	}
	for name, value := range p.Canonical {
		if wire.Canonical[name], err = json.Marshal(value); err != nil {
			return protocol.Configured{}, fmt.Errorf("the canonical value of %s: %w", name, err)
		}
	}
	return protocol.Configured{Lattice: wire}, nil
}

func (g generator) serve(ctx context.Context, _ protocol.Task, stream *protocol.Stream) error {
	return eachTurn(stream, func(request protocol.Frame) error {
		outline, err := g.generate(ctx, request, sender{stream, &g.plan})
		if err != nil {
			return err
		}
		return stream.Send(protocol.Frame{Op: protocol.OpEnd, Outline: outline})
	})
}

func (g generator) generate(ctx context.Context, request protocol.Frame, out sender) (*protocol.Outline, error) {
	p := g.plan
	switch {
	case request.Op == protocol.OpGeometry && p.Cell != nil:
		tiling, err := p.Cell(ctx, request.Size)
		if err != nil {
			return nil, err
		}
		return out.tiling(tiling), nil
	case request.Op == protocol.OpGeometry:
		graph, err := p.Graph(ctx, request.Size)
		if err != nil {
			return nil, err
		}
		return out.graph(graph), nil
	}
	draw := Draw{Size: request.Size, Index: *request.Index, Stop: request.Stop}
	if _, err := hex.Decode(draw.Key[:], []byte(request.Key)); err != nil {
		return nil, err
	}
	if p.RandomGraph != nil {
		graph, err := p.RandomGraph(ctx, draw)
		if err != nil {
			return nil, err
		}
		return out.graph(graph), nil
	}
	weights, err := p.Weights(ctx, draw)
	if err == nil {
		out.table(tables.Weights, tables.Array(weights))
	}
	return nil, err
}

// sender sends whatever a geometry holds; the host checks it against the plan.
type sender struct {
	stream *protocol.Stream
	plan   *LatticePlan
}

func (s sender) tiling(t Tiling) *protocol.Outline {
	bonds := tables.NewBuilder(tables.CellBonds)
	from, to, offsets := &bonds.Vectors[0], &bonds.Vectors[1], &bonds.Vectors[2]
	for _, bond := range t.Bonds {
		from.Ints, to.Ints = append(from.Ints, int64(bond.From)), append(to.Ints, int64(bond.To))
		offsets.AppendInts(convert(bond.Offset, func(d int) int64 { return int64(d) }))
	}
	s.table(tables.CellBonds, bonds.View().Columns()...)
	if t.Sites != nil {
		columns := make([][]float64, len(t.Shape))
		for i, place := range t.Sites {
			if len(place) != len(t.Shape) {
				abortf("site %d of the unit cell has %d coordinates for %d axes", i, len(place), len(t.Shape))
			}
			for axis, x := range place {
				columns[axis] = append(columns[axis], x)
			}
		}
		s.positions(columns)
	}
	sites := int64(max(1, len(t.Sites)))
	all := sites
	for _, extent := range t.Shape {
		all *= extent
	}
	s.sites(all, t.Mask, t.Labels)
	s.values(t.SiteValues, t.BondValues)
	return &protocol.Outline{Sites: sites, Points: t.Points, Shape: t.Shape, Periodic: t.Periodic,
		Vectors: t.Vectors, TouchA: t.TouchA, TouchB: t.TouchB}
}

func (s sender) graph(g Graph) *protocol.Outline {
	s.table(tables.GraphBonds, tables.Array(g.U), tables.Array(g.V))
	if sides := len(g.SideWindings); len(g.U) > 0 && sides != max(s.plan.Windings-1, 0) {
		abortf("the graph has SideWindings for %d axes beside axis 0, but the plan's Windings is %d", sides, s.plan.Windings)
	}
	s.table(tables.Windings(1+len(g.SideWindings)), convert(append([][]int32{g.Winding}, g.SideWindings...), tables.Array)...)
	s.table(tables.Weights, tables.Array(g.Weights))
	s.positions(g.Positions)
	s.sites(g.Sites, g.Mask, g.Labels)
	s.values(g.SiteValues, g.BondValues)
	return &protocol.Outline{Sites: g.Sites, Points: g.Points, Periods: g.Periods, Sides: g.Sides}
}

func (s sender) positions(columns [][]float64) {
	if len(columns) > 0 {
		s.table(tables.Positions(len(columns)), convert(columns, tables.Array)...)
	}
}

func (s sender) sites(count int64, mask []uint64, labels []string) {
	if mask != nil {
		if need := (count + 63) / 64; int64(len(mask)) != need {
			abortf("the mask has %d words, but %d sites need %d", len(mask), count, need)
		}
		s.table(tables.Mask, tables.Bits(mask, int(count)))
	}
	for chunk := range slices.Chunk(labels, protocol.ChunkRows) {
		rows := tables.NewBuilder(tables.Labels)
		for _, label := range chunk {
			rows.Vectors[0].AppendString(label)
		}
		s.table(tables.Labels, rows.View().Columns()...)
	}
}

func (s sender) values(sites, bonds map[string][]float64) {
	send := func(table tables.Table, given map[string][]float64) {
		names := table.Names()
		for name := range given {
			if !slices.Contains(names, name) {
				abortf("the %s have %q, but the plan names only %q", table.Name, name, names)
			}
		}
		if len(names) > 0 {
			s.table(table, convert(names, func(name string) arrow.Array { return tables.Array(given[name]) })...)
		}
	}
	send(tables.SiteValues(s.plan.SiteValues), sites)
	send(tables.BondValues(s.plan.BondValues), bonds)
}

func (s sender) table(t tables.Table, columns ...arrow.Array) {
	for i, column := range columns {
		if column.Len() != columns[0].Len() {
			abortf("in the %s, %s has %d values and %s has %d", t.Name, t.Columns[0].Name, columns[0].Len(), t.Columns[i].Name, column.Len())
		}
	}
	if columns[0].Len() == 0 {
		return
	}
	if err := s.stream.SendRows(protocol.Frame{Table: t.Name, Rows: t.Record(columns...)}); err != nil {
		panic(abort{err})
	}
}

// convert returns f of each element, or nil if there is none.
func convert[From, To any](list []From, f func(From) To) []To {
	var converted []To
	for _, element := range list {
		converted = append(converted, f(element))
	}
	return converted
}
