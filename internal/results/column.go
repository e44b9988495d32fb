package results

import (
	"math"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/tables"
)

// Column is a column of a table whose rows are of the type R, with its getter.
type Column[R any] struct {
	tables.Column
	add func(*tables.Vector, *R)

	unstored     bool
	ofOccupation bool
}

func required(name string, t tables.Type, help string) tables.Column {
	return tables.Column{Name: name, Type: t, Help: help, Required: true}
}

// Int declares a column of int64.
func Int[R any](name, help string, get func(*R) int64) Column[R] {
	return Column[R]{Column: required(name, tables.Int64, help), add: func(v *tables.Vector, row *R) { v.Ints = append(v.Ints, get(row)) }}
}

// Int32 declares a column of int32.
func Int32[R any](name, help string, get func(*R) int32) Column[R] {
	return Column[R]{Column: required(name, tables.Int32, help), add: func(v *tables.Vector, row *R) { v.Int32s = append(v.Int32s, get(row)) }}
}

// Float declares a column of float64.
func Float[R any](name, help string, get func(*R) float64) Column[R] {
	return Column[R]{Column: required(name, tables.Float64, help), add: func(v *tables.Vector, row *R) { v.Floats = append(v.Floats, get(row)) }}
}

// Bool declares a column of bools.
func Bool[R any](name, help string, get func(*R) bool) Column[R] {
	return Column[R]{Column: required(name, tables.Bool, help), add: func(v *tables.Vector, row *R) { v.Bools = append(v.Bools, get(row)) }}
}

// String declares a column of text.
func String[R any](name, help string, get func(*R) string) Column[R] {
	return Column[R]{Column: required(name, tables.String, help), add: func(v *tables.Vector, row *R) { v.AppendString(get(row)) }}
}

// IntOrNull declares a column of int64 that is null where get is negative.
func IntOrNull[R any](name, help string, get func(*R) int64) Column[R] {
	return Column[R]{Column: tables.Column{Name: name, Type: tables.Int64, Help: help}, add: func(v *tables.Vector, row *R) {
		if value := get(row); value < 0 {
			v.AppendNull()
		} else {
			v.Ints = append(v.Ints, value)
		}
	}}
}

// FloatOrNull declares a column of float64 that is null where get is NaN.
func FloatOrNull[R any](name, help string, get func(*R) float64) Column[R] {
	return Column[R]{Column: tables.Column{Name: name, Type: tables.Float64, Help: help}, add: func(v *tables.Vector, row *R) {
		if value := get(row); math.IsNaN(value) {
			v.AppendNull()
		} else {
			v.Floats = append(v.Floats, value)
		}
	}}
}

// Unstored marks a column that only a measure that names it gets.
func (c Column[R]) Unstored() Column[R] {
	c.unstored = true
	return c
}

// OfOccupation marks a column that says nothing of a lattice that is wholly
// occupied, and that `backbone` therefore leaves out.
func (c Column[R]) OfOccupation() Column[R] {
	c.ofOccupation = true
	return c
}

// null returns the column with no value in any row.
func (c Column[R]) null() Column[R] {
	c.Required, c.add = false, func(v *tables.Vector, _ *R) { v.AppendNull() }
	return c
}

// keyColumns are those of [tables.Keys].
func keyColumns(l Layout) []Column[Sample] {
	columns := []Column[Sample]{
		{add: func(v *tables.Vector, s *Sample) { v.Ints = append(v.Ints, s.L) }},
		{add: func(v *tables.Vector, s *Sample) { v.Ints = append(v.Ints, s.Index) }},
		{add: func(v *tables.Vector, s *Sample) { v.Floats = append(v.Floats, s.P) }},
	}
	keys := tables.Keys(l.FixedP)
	for i, key := range keys {
		columns[i].Column = key
	}
	return columns[:len(keys)]
}

// A Detail is a [Listing] of any type of row.
type Detail interface {
	name() string
	declare(l Layout, unstored bool) tables.Table
	length(*Sample, core.Scope) int64
	connect(*Rows, Layout) (add func(*Sample), columns int)
}

// Listing declares a table with rows for each sample, which its keys lead.
type Listing[R any] struct {
	Name, Help string
	Columns    func(Layout) []Column[R]
	// Each puts each of a sample's rows in row, and calls next until that is false.
	Each func(s *Sample, scope core.Scope, row *R, next func() bool)
	// Len says how many rows that will be.
	Len func(*Sample, core.Scope) int64
}

func (t Listing[R]) name() string                             { return t.Name }
func (t Listing[R]) length(s *Sample, scope core.Scope) int64 { return t.Len(s, scope) }

func (t Listing[R]) declare(l Layout, unstored bool) tables.Table {
	own := slices.DeleteFunc(slices.Clone(t.Columns(l)), func(c Column[R]) bool { return c.unstored && !unstored })
	return tables.Table{Name: t.Name, Help: t.Help, Columns: append(tables.Keys(l.FixedP), declarations(own)...)}
}

func declarations[R any](columns []Column[R]) (declared []tables.Column) {
	for _, c := range columns {
		declared = append(declared, c.Column)
	}
	return declared
}

// connect returns the function that adds a sample to r, and how many of r's columns that fills.
func (t Listing[R]) connect(r *Rows, l Layout) (add func(*Sample), columns int) {
	var row, blank R
	own := attach(t.Columns(l), r.builder)
	next := func() bool {
		own.add(&row)
		return r.endRow()
	}
	return func(s *Sample) {
		t.Each(s, r.scope, &row, next)
		row = blank // or it would keep the engine alive
	}, len(own)
}

// feeds join columns to the vectors that they fill.
type feeds[R any] []feed[R]

type feed[R any] struct {
	add    func(*tables.Vector, *R)
	vector *tables.Vector
}

// attach returns a feed for each of the columns that b has.
func attach[R any](columns []Column[R], b *tables.Builder) (f feeds[R]) {
	for _, c := range columns {
		if vector := b.Vector(c.Name); vector != nil {
			f = append(f, feed[R]{c.add, vector})
		}
	}
	return f
}

func (f feeds[R]) add(row *R) {
	for _, column := range f {
		column.add(column.vector, row)
	}
}
