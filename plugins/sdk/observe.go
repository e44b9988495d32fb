package sdk

import (
	"cmp"
	"context"
	"errors"
	"reflect"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

func (o Observable[P]) describe() (protocol.Description, error) {
	d := protocol.Description{
		Kind: protocol.Observable, Name: o.Name, Help: o.Help, Version: o.Version, ManyInputs: o.ManyInputs, Engines: o.Engines,
		Terminals: convert(o.Terminals, func(t Terminals) string { return string(t) }),
		Tables:    convert(o.Tables, Table.wire),
	}
	if (o.Reduce == nil) != (len(o.Tables) == 0) {
		return d, errors.New("it needs both Tables and Reduce, or neither")
	}
	if m := o.Measure; m != nil {
		if m.Func == nil {
			return d, errors.New("its Measure has no Func")
		}
		d.Measure = m.wire()
	}
	var err error
	d.Params, err = declareParams(reflect.TypeFor[P]())
	return d, err
}

func (o Observable[P]) configure(config protocol.Config) (stage, error) {
	params, err := decodeParams[P](config.Params)
	if err != nil {
		return nil, err
	}
	configured := &observer[P]{Observable: o, params: params, inputs: convert(config.Inputs, inputFromWire)}
	if o.Reads != nil {
		configured.reads, err = o.Reads(params, configured.inputs)
	}
	if len(configured.reads) == 0 && o.Measure != nil && o.Reduce != nil {
		configured.reads = []Read{{Measured: true}}
	}
	return configured, err
}

// observer is a configured observable.
type observer[P any] struct {
	Observable[P]
	params P
	inputs []Input
	reads  []Read
}

func (o *observer[P]) answer() (protocol.Configured, error) {
	return protocol.Configured{Reads: convert(o.reads, func(r Read) protocol.Read {
		return protocol.Read{Input: r.Input, Table: r.Table, Measured: r.Measured, Origin: r.Origin, Columns: r.Columns}
	})}, nil
}

func (o *observer[P]) serve(ctx context.Context, task protocol.Task, stream *protocol.Stream) error {
	if task == protocol.Reducing {
		r := newReduction(ctx, stream, o.inputs, o.reads, o.Tables)
		if err := o.Reduce(o.params, r); err != nil {
			return err
		}
		return r.finish()
	}
	m := newMeasurer(ctx, stream, o.inputs[0], o.Measure.wire())
	return eachTurn(stream, func(samples protocol.Frame) error {
		return m.measure(samples, func(s *Sample, row *Row) error { return o.Measure.Func(o.params, s, row) })
	})
}

func (m *Measure[P]) wire() *protocol.Measure {
	return &protocol.Measure{Reads: m.Reads, BackboneOnly: m.BackboneOnly, Columns: convert(m.Columns, Column.wire), Tables: convert(m.Tables, Table.wire)}
}

func (c Column) wire() tables.Column {
	return tables.Column{Name: c.Name, Type: tables.Type(c.Type), Help: c.Help}
}

func (t Table) wire() tables.Table {
	return tables.Table{Name: t.Name, Help: t.Help, OwnP: t.OwnP, Columns: convert(t.Columns, Column.wire)}
}

func tableFromWire(t tables.Table) Table {
	return Table{Name: t.Name, Help: t.Help, OwnP: t.OwnP, Columns: convert(t.Columns, func(c tables.Column) Column {
		if c.Type == tables.Int32 { // Batch widens it
			c.Type = tables.Int64
		}
		return Column{Name: c.Name, Type: Type(c.Type), Help: c.Help}
	})}
}

func inputFromWire(in protocol.Input) Input {
	facts, origin := in.Lattice, ""
	if engine := in.Source(); engine != nil {
		origin = engine.Address
	}
	return Input{
		Address: in.Address, Engine: in.Engine, Origin: origin, Table: in.Table, Tables: convert(in.Tables, tableFromWire), P: in.P,
		Dimension: facts.Dimension, Dilution: Dilution(facts.Dilution), Terminals: Terminals(facts.Terminals),
		Uniform: facts.Uniform, MaxP: facts.MaxP, FixedPoints: facts.FixedPoints, Positions: facts.Axes > 0,
		SiteValues: facts.SiteValues, BondValues: facts.BondValues,
		Kind: cmp.Or(in.Kind, protocol.MatchingEngine), Windings: facts.Windings,
		Stops: len(facts.Stops) > 0, Box: facts.Box, MeanVolume: facts.MeanVolume,
	}
}
