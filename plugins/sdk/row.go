package sdk

import (
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// Row is the row that a measure fills in. Each column may be set once. The
// methods allocate nothing, and copy lists.
type Row struct{ table *madeTable }

// A madeTable holds what a measure has made of one table in this turn.
type madeTable struct {
	rows  *tables.Builder
	row   Row
	index int // of the row being filled in

	own     int          // the columns that the author may set; any others count the rows of further
	further []*madeTable // of the table samples: one for each of Measure.Tables
	counted int          // of a further table: the rows of earlier samples
}

func newMadeTable(table tables.Table, further []tables.Table) *madeTable {
	t := &madeTable{rows: tables.NewBuilder(table), own: len(table.Columns) - len(further)}
	t.row.table = t
	for _, other := range further {
		t.further = append(t.further, newMadeTable(other, nil))
	}
	return t
}

// Add adds a row for this sample to one of [Measure.Tables], and returns it to be
// filled in. That is valid until the next Add to the same table.
func (r *Row) Add(table string) *Row {
	for _, t := range r.table.further {
		if t.rows.Table.Name == table {
			t.finish()
			t.index++
			return &t.row
		}
	}
	abortf("table %q is not declared in the measure's Tables, or Add is not called on the sample's own row", table)
	return nil
}

// SetInt sets a column of type [Int].
func (r *Row) SetInt(column string, value int64) {
	v := r.unset(column, Int)
	v.Ints = append(v.Ints, value)
}

// SetFloat sets a column of type [Float].
func (r *Row) SetFloat(column string, value float64) {
	v := r.unset(column, Float)
	v.Floats = append(v.Floats, value)
}

// SetBool sets a column of type [Bool].
func (r *Row) SetBool(column string, value bool) {
	v := r.unset(column, Bool)
	v.Bools = append(v.Bools, value)
}

// SetString sets a column of type [String].
func (r *Row) SetString(column, value string) { r.unset(column, String).AppendString(value) }

// SetInts sets a column of type [IntList].
func (r *Row) SetInts(column string, values []int64) { r.unset(column, IntList).AppendInts(values) }

// SetFloats sets a column of type [FloatList].
func (r *Row) SetFloats(column string, values []float64) {
	r.unset(column, FloatList).AppendFloats(values)
}

func (r *Row) unset(column string, want Type) *tables.Vector {
	t := r.table
	i := t.rows.Table.Index(column)
	if i < 0 || i >= t.own {
		abortf("column %q is not declared in Columns, which has %q", column, t.rows.Table.Names()[:t.own])
	}
	v := &t.rows.Vectors[i]
	switch {
	case v.Type != tables.Type(want):
		abortf("column %q is declared as %s, but is set as %s", column, v.Type, want)
	case v.Len() > t.index:
		abortf("column %q is set twice", column)
	}
	return v
}

func (t *madeTable) reset() {
	t.rows.Reset()
	t.index, t.counted = -1, 0
	for _, other := range t.further {
		other.reset()
	}
}

// finish makes null what was not set, and counts a sample's rows of the further tables.
func (t *madeTable) finish() {
	for i := range t.own {
		if v := &t.rows.Vectors[i]; v.Len() == t.index {
			v.AppendNull()
		}
	}
	for i, other := range t.further {
		other.finish()
		counts, rows := &t.rows.Vectors[t.own+i], other.index+1
		counts.Ints, other.counted = append(counts.Ints, int64(rows-other.counted)), rows
	}
}

func (t *madeTable) send(stream *protocol.Stream) error {
	err := stream.SendRows(protocol.Frame{Table: t.rows.Table.Name, Rows: t.rows.View()})
	for _, other := range t.further {
		if err == nil && other.counted > 0 {
			err = other.send(stream)
		}
	}
	return err
}
