package sdk

import "github.com/percolate/percolate/internal/tables"

// Row is the row that a measure fills in. Each column may be set once. The
// methods allocate nothing, and copy lists.
type Row struct {
	rows  *tables.Builder
	index int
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

func (r *Row) unset(column string, t Type) *tables.Vector {
	v := r.rows.Vector(column)
	switch {
	case v == nil:
		abortf("column %q is not declared in Columns, which has %q", column, r.rows.Table.Names())
	case v.Type != tables.Type(t):
		abortf("column %q is declared as %s, but is set as %s", column, v.Type, t)
	case v.Len() > r.index:
		abortf("column %q is set twice", column)
	}
	return v
}

func (r *Row) finish() {
	for i := range r.rows.Vectors {
		if v := &r.rows.Vectors[i]; v.Len() == r.index {
			v.AppendNull()
		}
	}
}
