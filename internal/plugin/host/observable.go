package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

// Observable is a configured observable, safe for concurrent use.
type Observable struct {
	Plugin *Plugin
	Inputs []protocol.Input

	Physics  protocol.Values // canonical; with Plugin.Version, identifies measured rows
	Settings protocol.Values // canonical; with those and the rows read, identifies a reduction

	Tables   []tables.Table  // all, the first first: Reduced, and then Measured
	Reduced  []tables.Table  // empty if it does not reduce
	Measured []tables.Table  // "samples" and then any others, with their keys; empty if it does not measure
	Reads    []protocol.Read // the reducer's streams, with every table and column spelled out

	*configuration
	files      map[string]os.FileInfo
	readTables []readTable    // one for each of Reads
	sent       []tables.Table // what the measure gets: samples, and then the details that it reads
}

// A readTable has the columns of one of a reducer's streams.
type readTable struct {
	tables.Table
	whole bool // it named none, so it can do without those that an older folder lacks
}

// ConfigureObservable checks a block as ConfigureLattice does, less input and
// inputs. Complaints about those have the attribute "input".
func (p *Plugin) ConfigureObservable(ctx context.Context, params protocol.Values, inputs []protocol.Input) (*Observable, []protocol.Diagnostic, error) {
	checker, sent, canonical := p.checkParams(params)
	o := &Observable{
		Plugin: p, Inputs: inputs, files: checker.files,
		Physics: encode(p.withRole(canonical, protocol.Physics)), Settings: encode(p.withRole(canonical, protocol.Setting, protocol.Budget)),
	}
	if o.checkInputs(checker); len(checker.problems) > 0 {
		return nil, checker.problems, nil
	}
	var err error
	o.configuration, err = p.configure(ctx, protocol.Config{Kind: p.Kind, Name: p.Name, Params: sent, Inputs: inputs})
	if err != nil || len(o.answer.Diagnostics) > 0 {
		return nil, o.answer.Diagnostics, err
	}
	withP := o.occupations() != nil
	for _, table := range p.Tables {
		o.Reduced = append(o.Reduced, table.KeepingP(withP))
	}
	if p.Measure != nil {
		o.Measured = p.Measure.Stored(withP)
	}
	o.Tables = slices.Concat(o.Reduced, o.Measured)
	for _, read := range o.answer.Reads {
		if read.Input < 0 || read.Input >= len(inputs) || read.Measured && (o.Measured == nil || read.Origin) || o.Reduced == nil {
			return nil, nil, p.blamef("asks for rows that it cannot have: %+v", read)
		}
		if err := o.addRead(read); err != nil {
			in := &inputs[read.Input]
			from := in
			if read.Origin {
				from = in.Source()
			}
			checker.complain("input", structureCure(from, read.Columns), "%s cannot read %s: %v", p.Name, in.Address, err)
		}
	}
	if len(checker.problems) > 0 {
		return nil, checker.problems, nil
	}
	return o, nil, nil
}

func (o *Observable) checkInputs(c *paramChecker) {
	p, supported := o.Plugin, o.Plugin.Supported()
	for _, in := range o.Inputs {
		if kind := cmp.Or(in.Kind, protocol.MatchingEngine); len(supported) > 0 && !slices.Contains(supported, kind) {
			c.complain("input", p.engineCure(), "the observable %q is not written for %s, whose kind of engine is %q", p.Name, in.Address, kind)
			return
		}
		if len(p.Terminals) > 0 && !slices.Contains(p.Terminals, in.Lattice.Terminals) {
			c.complain("input", fmt.Sprintf("it supports %q", p.Terminals), "%s cannot read %s, whose terminals are %q", p.Name, in.Address, in.Lattice.Terminals)
		}
	}
	switch {
	case len(o.Inputs) == 0:
		c.complain("input", "write input = engine.NAME", "`input` is required")
	case len(o.Inputs) > 1 && !p.ManyInputs:
		c.complain("input", "write a block for each", "%s takes one input, not %d", p.Name, len(o.Inputs))
	case p.Measure == nil:
	case !o.Inputs[0].Engine:
		c.complain("input", "write input = engine.NAME", "%s measures an engine's samples, and %s is no engine", p.Name, o.Inputs[0].Address)
	case o.absentTable() != "":
		c.complain("input", "read another kind of engine", "%s measures %s, which an engine %q does not make", p.Name, o.absentTable(), o.Inputs[0].Kind)
	case slices.Contains(p.Measure.Reads[tables.Sites], tables.ValuePrefix+protocol.LengthOverArea) && !slices.Contains(o.Inputs[0].Lattice.SiteValues, protocol.LengthOverArea):
		c.complain("input", `use the lattice "voxels", and give it sizes`, "%s measures cubes of a scan, and the samples of %s are none", p.Name, o.Inputs[0].Address)
	default:
		if err := o.chooseSent(); err != nil {
			cure := cmp.Or(structureCure(&o.Inputs[0], p.Measure.Reads[tables.Samples]), "use a lattice that has them")
			c.complain("input", cure, "%s needs columns that %s lacks: %v", p.Name, o.Inputs[0].Address, err)
		}
	}
}

// structureCure says how to get one of the columns, if a stage, which may be nil, lacks it only for want of structure.
func structureCure(engine *protocol.Input, columns []string) string {
	if engine == nil || !engine.Engine || engine.Kind != protocol.ClustersEngine || engine.Structure {
		return ""
	}
	if slices.ContainsFunc(results.StructureColumns(), func(name string) bool { return slices.Contains(columns, name) }) {
		return "set structure = true in " + engine.Address
	}
	return ""
}

// absentTable returns a table that the measure reads and its engine lacks, if there is any.
func (o *Observable) absentTable() string {
	for _, name := range slices.Sorted(maps.Keys(o.Plugin.Measure.Reads)) {
		if _, exists := tables.Find(o.Inputs[0].Tables, name); !exists {
			return name
		}
	}
	return ""
}

// chooseSent works out the columns that a measure gets. The keys go with the
// samples alone, which say how many rows of the other tables are theirs.
func (o *Observable) chooseSent() error {
	in, reads := o.Inputs[0], o.Plugin.Measure.Reads
	offered := results.FindEngine(in.Kind).Measurable(layoutOf(in))
	for i, table := range offered {
		asked, isRead := reads[table.Name]
		if i > 0 && !isRead {
			continue
		}
		columns := slices.DeleteFunc(unique(asked), isKey)
		if isRead && len(columns) == 0 && (len(asked) == 0 || i > 0) {
			stored, _ := tables.Find(in.Tables, table.Name)
			columns = slices.DeleteFunc(stored.Names(), isKey)
		}
		if at := slices.Index(columns, protocol.AllValues); at >= 0 {
			columns = slices.Replace(columns, at, at+1, namesIn(table, isValue)...)
		}
		if i == 0 {
			columns = append(namesIn(table, func(name string) bool { return isKey(name) || name == "spans" || name == "wrapped" }), columns...)
		}
		if len(columns) == 0 { // it asks only for values, and there are none, but rows need a column
			columns = namesIn(table, func(name string) bool { return !isKey(name) })[:1]
		}
		table, err := table.Select(unique(columns))
		if err != nil {
			return err
		}
		if o.sent = append(o.sent, table); i > 0 {
			o.sent[0].Columns = append(o.sent[0].Columns, protocol.CountOf(table.Name))
		}
	}
	return nil
}

func namesIn(table tables.Table, keep func(string) bool) []string {
	return slices.DeleteFunc(table.Names(), func(name string) bool { return !keep(name) })
}

func isValue(column string) bool { return strings.HasPrefix(column, tables.ValuePrefix) }

func isKey(column string) bool {
	return column == tables.Size || column == tables.SampleID || column == tables.P
}

func unique(list []string) []string {
	var kept []string
	for _, name := range list {
		if !slices.Contains(kept, name) {
			kept = append(kept, name)
		}
	}
	return kept
}

func (o *Observable) addRead(read protocol.Read) error {
	in := o.Inputs[read.Input]
	from, name := in.Tables, cmp.Or(read.Table, in.Table)
	if read.Origin {
		if in.Source() == nil {
			return errors.New("it needs the one engine behind its input, and there are several")
		}
		from, name = in.Source().Tables, cmp.Or(read.Table, tables.Samples)
	}
	if read.Measured {
		// A plugin whose measure has one table may leave any name there.
		if from, name = o.Measured, read.Table; name == "" || len(from) == 1 {
			name = tables.Samples
		}
	}
	table, found := tables.Find(from, name)
	if !found {
		return fmt.Errorf("it has no table %q", name)
	}
	whole := len(read.Columns) == 0
	if !whole {
		var err error
		if table, err = table.Select(unique(append(namesIn(table, isKey), read.Columns...))); err != nil {
			return err
		}
	}
	read.Table, read.Columns = table.Name, table.Names()
	o.Reads, o.readTables = append(o.Reads, read), append(o.readTables, readTable{table, whole})
	return nil
}

// UnexpectedNulls returns the columns that a plugin asks for, by name and in all, that
// are null under seed. One that lists seed among its terminals expects them.
func (o *Observable) UnexpectedNulls() (named, all []string) {
	if slices.Contains(o.Plugin.Terminals, protocol.Seed) {
		return nil, nil
	}
	note := func(in protocol.Input, table tables.Table, whole bool) {
		if in.Lattice.Terminals == protocol.Seed && table.Name == tables.Samples {
			nulls := namesIn(table, func(name string) bool { return slices.Contains(protocol.NullUnderSeed, name) })
			if all = append(all, nulls...); !whole {
				named = append(named, nulls...)
			}
		}
	}
	if len(o.sent) > 0 {
		note(o.Inputs[0], o.sent[0], len(o.Plugin.Measure.Reads[tables.Samples]) == 0)
	}
	for i, read := range o.Reads {
		if in := o.Inputs[read.Input]; !read.Measured && (in.Engine || read.Origin) {
			note(in, o.readTables[i].Table, o.readTables[i].whole)
		}
	}
	return unique(named), unique(all)
}

// occupations returns the fixed p of all inputs, or nil.
func (o *Observable) occupations() []float64 {
	var all []float64
	for _, in := range o.Inputs {
		all = append(all, in.P...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// AsInput describes o as another observable's input. Table may be empty.
func (o *Observable) AsInput(address, table string) protocol.Input {
	return protocol.Input{Address: address, Kind: o.kind(), Table: cmp.Or(table, o.Tables[0].Name), Tables: o.Tables,
		Lattice: o.Inputs[0].Lattice, P: o.occupations(), Origin: o.origin()}
}

// kind returns that of the engines behind the inputs.
func (o *Observable) kind() string {
	first := o.Inputs[0].Kind
	if slices.ContainsFunc(o.Inputs, func(in protocol.Input) bool { return in.Kind != first }) {
		return protocol.MixedEngines
	}
	return first
}

// origin returns the engine behind all the inputs, or nil if there are several.
func (o *Observable) origin() *protocol.Input {
	first := o.Inputs[0].Source()
	for _, in := range o.Inputs {
		if engine := in.Source(); engine == nil || engine.Address != first.Address {
			return nil
		}
	}
	return first
}
