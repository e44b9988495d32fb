package conformance

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// A fixture is a stage for an observable to read: an engine on a square lattice,
// or else a summary of one.
type fixture struct {
	terminals string
	p         []float64
	summary   bool
	clusters  bool // the engine counts all clusters, with their structure
	bonds     bool // are diluted, and not sites

	siteValues, bondValues []string
}

var fixtures = []fixture{
	{terminals: protocol.Bars},
	{terminals: protocol.Bars, p: []float64{0, 0.6, 1}}, // nothing, a cluster that may not span, and everything
	{terminals: protocol.Bars, bondValues: []string{protocol.Conductance}},
	{terminals: protocol.Wrap},
	{terminals: protocol.Points},
	{terminals: protocol.Bars, summary: true},
	{terminals: protocol.Seed, p: []float64{0.6}},
	{terminals: protocol.Seed, p: []float64{1}},
	{terminals: protocol.Seed, p: []float64{0.6}, summary: true},
	{terminals: protocol.Wrap, p: []float64{0, 0.6, 1}, clusters: true},
	{terminals: protocol.None, p: []float64{0, 0.5, 1}, clusters: true, bonds: true}, // a box, which starts as lone sites
	{terminals: protocol.Wrap, p: []float64{0.6}, clusters: true},
	{terminals: protocol.Wrap, p: []float64{0.6}, clusters: true, summary: true},
}

func (f fixture) engine() (*results.Engine, results.Settings) {
	if f.clusters {
		return results.Clusters, results.Settings{P: f.p, Structure: true}
	}
	return results.Matching, results.Settings{P: f.p}
}

// withValuesFor gives the lattice each value that a measure names.
func (f fixture) withValuesFor(m *protocol.Measure) fixture {
	named := func(table string, names []string) []string {
		names = slices.Clone(names)
		for _, column := range m.Reads[table] {
			if name, isValue := strings.CutPrefix(column, tables.ValuePrefix); isValue && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		return names
	}
	if m != nil && f.terminals != protocol.Seed { // whose lattices have none
		f.siteValues, f.bondValues = named(tables.Sites, f.siteValues), named(tables.Bonds, f.bondValues)
	}
	return f
}

// takesAnyValues reports whether a measure asks for whichever values the bonds have.
func takesAnyValues(m *protocol.Measure) bool {
	return m != nil && slices.Contains(m.Reads[tables.Bonds], protocol.AllValues)
}

// madeUp returns values from 1 to 2, which could be conductances, lengths or masses.
func madeUp(names []string, count int64) (all []structure.Values) {
	for _, name := range names {
		values := make([]float64, count)
		for i := range values {
			values[i] = 1 + float64(i%9)/8
		}
		all = append(all, structure.Values{Name: name, ByNumber: values})
	}
	return all
}

func (f fixture) String() string {
	switch {
	case f.summary:
		return fmt.Sprintf("a summary with terminals = %q", f.terminals)
	case f.clusters:
		return fmt.Sprintf("an engine %q with terminals = %q and p = %s", protocol.ClustersEngine, f.terminals, marshal(f.p))
	case f.terminals == protocol.Seed:
		return fmt.Sprintf("an engine with terminals = %q and p = %v", f.terminals, f.p[0])
	case slices.Contains(f.bondValues, protocol.Conductance) && f.p == nil:
		return fmt.Sprintf("an engine with terminals = %q and conductances", f.terminals)
	case f.p != nil:
		return fmt.Sprintf("an engine with p = %s", marshal(f.p))
	}
	return fmt.Sprintf("an engine with terminals = %q", f.terminals)
}

var summaryTable = tables.Table{Name: tables.Summary, Columns: []tables.Column{
	{Name: tables.Size, Type: tables.Int64}, {Name: "quantity", Type: tables.String},
	{Name: "value", Type: tables.Float64}, {Name: "error", Type: tables.Float64}, {Name: "n_samples", Type: tables.Int64},
}}

func (f fixture) input() protocol.Input {
	facts := protocol.Facts{Dimension: 2, Dilution: protocol.SiteDilution, Terminals: f.terminals, Uniform: true, Axes: 2, Windings: 2,
		SiteValues: f.siteValues, BondValues: f.bondValues}
	if f.bonds {
		facts.Dilution = protocol.BondDilution
	}
	kind, settings := f.engine()
	engine := host.EngineInput(kind, facts, "engine.check", "", settings)
	if f.summary {
		return protocol.Input{Address: "observable.check", Kind: kind.Name, Table: tables.Summary, Tables: []tables.Table{summaryTable}, Lattice: facts, P: f.p, Origin: &engine}
	}
	return engine
}

// A workload is so many samples of each size.
type workload []struct{ size, samples int64 }

var (
	usual       = workload{{4, 12}, {6, 12}, {9, 12}, {14, 12}}
	manySamples = workload{{4, protocol.ChunkRows + 100}}
	largeSample = workload{{136, 1}} // whose bonds fill more than a frame at p = 1
	manySites   = workload{{182, 1}} // whose sites do, and in bond dilution its clusters at p = 0
)

// each visits the samples, in the order of their tables unless backwards.
func (f fixture) each(ctx context.Context, w workload, backwards bool, visit func(*results.Sample) error) error {
	if w = slices.Clone(w); backwards {
		slices.Reverse(w)
	}
	var runner results.Runner
	runner.Engine, runner.Settings = f.engine()
	for _, part := range w {
		square, err := structure.New(structure.Parts{Spec: f.spec(part.size)})
		if err != nil {
			return err
		}
		if f.terminals != protocol.Seed {
			square.SiteValues, square.BondValues = madeUp(f.siteValues, square.SiteNumbers()), madeUp(f.bondValues, square.BondNumbers())
		}
		for index := range part.samples {
			sum := sha256.Sum256(fmt.Append(nil, part.size, index))
			err := runner.Run(ctx, results.Sample{L: part.size, Index: index, Structure: square, Weights: core.Weights{Key: core.Key(sum[:])}}, visit)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (f fixture) spec(size int64) core.Spec {
	spec := core.Spec{Cell: &core.Cell{
		Shape: []int64{size, size}, Periodic: []bool{f.terminals != protocol.Bars, true},
		Sites: 1, Bonds: []core.CellBond{{Offset: []int{1, 0}}, {Offset: []int{0, 1}}},
	}}
	if f.bonds {
		spec.Dilution = core.BondDilution
	}
	switch f.terminals {
	case protocol.None:
		spec.Terminals, spec.Cell.Periodic = core.None, []bool{false, false}
	case protocol.Wrap:
		spec.Terminals = core.Wrap
	case protocol.Points:
		spec.Terminals, spec.Points = core.Points, []int64{0, size / 2 * size}
	case protocol.Seed:
		spec.Terminals, spec.Distance, spec.Cell.Shape, spec.Cell.Periodic = core.Seed, size, []int64{1, 1}, []bool{false, false}
	}
	return spec
}

// rows returns the table that a read names.
func (f fixture) rows(ctx context.Context, w workload, read protocol.Read) (arrow.Record, error) {
	in := f.input()
	if read.Origin {
		in = *in.Source()
	}
	table, _ := tables.Find(in.Tables, read.Table)
	switch read.Table {
	case tables.Timing:
		return tables.NewBuilder(table).Take(), nil
	case tables.Summary:
		rows := tables.NewBuilder(table)
		for _, part := range w {
			v, value := rows.Vectors, math.Pow(float64(part.size), 1.6)
			v[0].Ints, v[4].Ints = append(v[0].Ints, part.size), append(v[4].Ints, part.samples)
			v[1].AppendString("backbone_bonds")
			v[2].Floats, v[3].Floats = append(v[2].Floats, value), append(v[3].Floats, value/100)
		}
		return rows.Take(), nil
	}
	kind, settings := f.engine()
	rows, err := kind.NewRows(table, results.LayoutOf(in.Lattice, settings), core.Cluster)
	if err != nil {
		return nil, err
	}
	err = f.each(ctx, w, false, func(s *results.Sample) error { return rows.Add(s, nil) })
	return rows.Take(), err
}
