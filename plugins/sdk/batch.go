package sdk

import (
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/internal/tables"
)

// Batch is some rows of a table. It and its slices are valid until the next
// batch. Asking for a column that is not there, or not of the type, ends the
// reduction with an error.
type Batch struct {
	rows   int
	names  []string
	arrays []arrow.Array
	floats [][]float64 // columns that Floats has converted; the memory serves later batches too
}

func (b *Batch) load(rows arrow.Record) {
	b.rows, b.arrays, b.names = int(rows.NumRows()), rows.Columns(), b.names[:0]
	for i := range b.arrays {
		b.names = append(b.names, rows.ColumnName(i))
		if i == len(b.floats) {
			b.floats = append(b.floats, nil)
		}
		b.floats[i] = b.floats[i][:0]
	}
}

// Len returns the number of rows.
func (b *Batch) Len() int { return b.rows }

// Has reports whether there is such a column.
func (b *Batch) Has(column string) bool { return slices.Contains(b.names, column) }

// Null reports whether a value is null.
func (b *Batch) Null(column string, row int) bool { return b.arrays[b.index(column)].IsNull(row) }

func (b *Batch) index(column string) int {
	i := slices.Index(b.names, column)
	if i < 0 {
		abortf("there is no column %q among those read, %q; list it in Reads", column, b.names)
	}
	return i
}

// as returns a column as the array type A.
func as[A arrow.Array](a arrow.Array, column string, want Type) A {
	typed, ok := a.(A)
	if !ok {
		abortf("column %q holds %s, but is read as %s", column, tables.TypeOf(a.DataType()), want)
	}
	return typed
}

// Ints returns a column of integers. Test for nulls with [Batch.Null].
func (b *Batch) Ints(column string) []int64 {
	a := b.arrays[b.index(column)]
	if narrow, ok := a.(*array.Int32); ok {
		return appendAs(make([]int64, 0, b.rows), narrow.Int32Values())
	}
	return as[*array.Int64](a, column, Int).Int64Values()
}

// Floats returns a column of any numbers, or of bools as 0 and 1, with NaN for null.
func (b *Batch) Floats(column string) []float64 {
	i := b.index(column)
	a, values := b.arrays[i], b.floats[i]
	if floats, ok := a.(*array.Float64); ok && a.NullN() == 0 {
		return floats.Float64Values()
	}
	if len(values) > 0 {
		return values
	}
	switch a := a.(type) {
	case *array.Int64:
		values = appendAs(values, a.Int64Values())
	case *array.Int32:
		values = appendAs(values, a.Int32Values())
	case *array.Boolean:
		for row := range b.rows {
			values = append(values, 0)
			if a.Value(row) {
				values[row] = 1
			}
		}
	default:
		values = append(values, as[*array.Float64](a, column, Float).Float64Values()...)
	}
	if a.NullN() > 0 {
		for row := range values {
			if a.IsNull(row) {
				values[row] = math.NaN()
			}
		}
	}
	b.floats[i] = values
	return values
}

func appendAs[To, From int32 | int64 | float64](dst []To, values []From) []To {
	dst = slices.Grow(dst, len(values))
	for _, value := range values {
		dst = append(dst, To(value))
	}
	return dst
}

// Bools returns a column of bools.
func (b *Batch) Bools(column string) []bool {
	return collect(b.rows, as[*array.Boolean](b.arrays[b.index(column)], column, Bool).Value)
}

// Strings returns a column of strings.
func (b *Batch) Strings(column string) []string {
	return collect(b.rows, as[*array.String](b.arrays[b.index(column)], column, String).Value)
}

// IntLists returns a column of lists of integers. A null is an empty list.
func (b *Batch) IntLists(column string) [][]int64 {
	lists := as[*array.List](b.arrays[b.index(column)], column, IntList)
	return split(lists, as[*array.Int64](lists.ListValues(), column, IntList).Int64Values())
}

// FloatLists returns a column of lists of floats. A null is an empty list.
func (b *Batch) FloatLists(column string) [][]float64 {
	lists := as[*array.List](b.arrays[b.index(column)], column, FloatList)
	return split(lists, as[*array.Float64](lists.ListValues(), column, FloatList).Float64Values())
}

func split[T any](lists *array.List, values []T) [][]T {
	return collect(lists.Len(), func(row int) []T {
		start, end := lists.ValueOffsets(row)
		return values[start:end:end]
	})
}

func collect[T any](n int, value func(int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}
