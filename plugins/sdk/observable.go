package sdk

import "slices"

// Observable declares an observable whose block has the attributes of the
// struct P. It measures each sample, or reduces rows to tables, or does both.
//
// Its tables are Tables and then, if it measures, "samples" and those of its Measure.
type Observable[P any] struct {
	Name, Help string

	// Version is that of the results. Raise it when a row would change.
	Version int

	// Terminals lists those that it supports. Nil means all, even [Seed], under which step, elements,
	// occupied_fraction, threshold, lattice_bonds and lattice_sites are null. Reading one of those by
	// name draws a warning, unless Seed is listed.
	Terminals []Terminals

	ManyInputs bool // it takes `inputs = [...]` too; one that measures cannot

	// Engines lists the kinds that it supports, of "matching" and "clusters". Nil means
	// "matching" if it measures, and any if it only reduces.
	Engines []string

	Measure *Measure[P]

	// Tables declares what Reduce makes. A column named "p" is always given a
	// value in [Reduction.Add], but is dropped unless an input has fixed p.
	Tables []Table

	// Reads checks a block against its inputs, and lists what Reduce will read.
	// It may be nil if Reduce reads just the measured rows, or is nil itself.
	Reads func(P, []Input) ([]Read, error)

	// Reduce turns rows into Tables. Its result must not depend on where
	// batches end.
	Reduce func(P, *Reduction) error
}

// Measure turns each sample of an engine into one row, and any number of
// rows of further tables.
type Measure[P any] struct {
	// Reads names the engine's tables that Func needs ("samples" and "sites"; "blobs" and
	// "bonds" of an engine "matching"; "clusters" and "sizes" of an engine "clusters"),
	// each with its columns, or nil for all. What is not asked for is not sent,
	// and its field in [Bond], [Site] and so on is zero.
	// A bond's number is the column "bond", which nil leaves out. A lattice's value
	// NAME is the column "value_NAME", and "values" asks for all that it has, if any.
	Reads map[string][]string

	// BackboneOnly leaves the dangling ends out of the bonds and sites.
	BackboneOnly bool

	// Columns declares the row. The host puts L, sample_id and p before them.
	Columns []Column
	// Tables declares further ones, likewise, which [Row.Add] fills. A sample's rows must fit in memory.
	Tables []Table

	// Func is called for every sample and p, whether or not it spans, and from
	// several goroutines at once. A column that it does not set is null.
	Func func(P, *Sample, *Row) error
}

// Type is a column's type.
type Type string

// The types of columns.
const (
	Int       Type = "int64"
	Float     Type = "float64"
	Bool      Type = "bool"
	String    Type = "string"
	IntList   Type = "list<int64>"
	FloatList Type = "list<float64>"
)

// Column declares a column.
type Column struct {
	Name string
	Type Type
	Help string
}

// Table declares a table.
type Table struct {
	Name, Help string
	Columns    []Column
	OwnP       bool // its column "p" is kept even if no input has fixed p
}

// Column returns the column of this name, and whether there is one.
func (t Table) Column(name string) (Column, bool) {
	i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name })
	if i < 0 {
		return Column{}, false
	}
	return t.Columns[i], true
}

// Input is a stage that an observable reads, with the facts of its lattice.
type Input struct {
	Address string  // as "engine.square"
	Engine  bool    // it is an engine, not an observable
	Table   string  // the table that the reference names, or else the stage's first
	Tables  []Table // all the stage's tables
	Origin  string  // the engine that it is, or that is behind it; empty if there are several

	Dimension int // 0 if the lattice has none
	Dilution  Dilution
	Terminals Terminals
	Uniform   bool      // weights are independent and uniform on [0, 1)
	MaxP      float64   // unless 0, the lattice lacks the elements of greater weight
	Positions bool      // sites have positions
	P         []float64 // the engine's fixed occupations, rising; nil at the threshold

	SiteValues, BondValues []string // the names of the lattice's values

	FixedPoints bool // point terminals are as far apart at every size

	// Kind is that of the engine that it is, or that is behind it: "matching"
	// or "clusters", or "mixed" if both are.
	Kind string
	// Windings counts the axes, from 0, round which a cycle's winding is known: all
	// of a unit cell's, or those that a list of bonds gives, which may be fewer than it has.
	Windings int

	// Stops says that the lattice has [LatticePlan.Stops]. Then elements, lattice_sites and lattice_bonds
	// count what a sample was made of, which says nothing of the physics. Site and bond numbers refer
	// to the graph of the row's own stop, step counts what is occupied, and occupied_fraction is null.
	Stops bool

	Box        []float64 // see [LatticePlan.Box]
	MeanVolume float64   // see [LatticePlan.MeanVolume]
}

// Find returns the stage's table of this name, and whether there is one.
func (in Input) Find(table string) (Table, bool) {
	i := slices.IndexFunc(in.Tables, func(t Table) bool { return t.Name == table })
	if i < 0 {
		return Table{}, false
	}
	return in.Tables[i], true
}

// Read is one stream of rows into a reducer, in order of L, sample and p. Origin is how
// scaling_fit, say, finds the clusters' radii for the rows of another observable.
type Read struct {
	Input    int    // an index into the inputs
	Table    string // one of that input's tables; if empty, [Input.Table]
	Measured bool   // read the observable's own measured table of that name instead, by default samples
	Origin   bool   // read the table of that name of [Input.Origin] instead, by default samples

	// Columns names those wanted, or is nil for all. L, sample_id and p come
	// unasked, where the table has them.
	Columns []string
}
