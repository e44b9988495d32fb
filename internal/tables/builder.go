package tables

import (
	"bytes"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// Builder gathers a table's rows in plain slices. Unlike Arrow's own builders it
// keeps its memory from batch to batch, and a value costs one append.
type Builder struct {
	Table   Table
	Vectors []Vector // one per column
	schema  *arrow.Schema
}

// NewBuilder returns an empty builder.
func NewBuilder(t Table) *Builder {
	b := &Builder{Table: t, Vectors: make([]Vector, len(t.Columns)), schema: t.Schema()}
	for i, c := range t.Columns {
		b.Vectors[i].Type = c.Type
	}
	b.Reset()
	return b
}

// Vector returns the column of this name, or nil.
func (b *Builder) Vector(name string) *Vector {
	if i := b.Table.Index(name); i >= 0 {
		return &b.Vectors[i]
	}
	return nil
}

// Len returns the number of rows.
func (b *Builder) Len() int { return b.Vectors[0].Len() }

// Reset drops the rows.
func (b *Builder) Reset() {
	for i := range b.Vectors {
		v := &b.Vectors[i]
		v.Ints, v.Int32s, v.Floats, v.Bools = v.Ints[:0], v.Int32s[:0], v.Floats[:0], v.Bools[:0]
		v.text, v.nulls, v.offsets = v.text[:0], v.nulls[:0], append(v.offsets[:0], 0)
	}
}

// View returns the rows as a record, which is valid until b changes.
func (b *Builder) View() arrow.Record { return b.record((*Vector).array) }

// Take returns a copy of the rows, and drops them.
func (b *Builder) Take() arrow.Record {
	defer b.Reset()
	return b.record(func(v *Vector) arrow.Array { return v.clone().array() })
}

func (b *Builder) record(column func(*Vector) arrow.Array) arrow.Record {
	arrays := make([]arrow.Array, len(b.Vectors))
	for i := range b.Vectors {
		arrays[i] = column(&b.Vectors[i])
	}
	return array.NewRecord(b.schema, arrays, int64(b.Len()))
}

// Vector is one column of a Builder. Numbers and bools are appended straight to
// the slice of their type.
type Vector struct {
	Type   Type
	Ints   []int64
	Int32s []int32
	Floats []float64
	Bools  []bool

	text    []byte
	offsets []int32 // where each string or list starts, and the last one ends
	nulls   []int32 // rows
}

// Len returns the number of rows.
func (v *Vector) Len() int {
	if len(v.offsets) > 1 {
		return len(v.offsets) - 1
	}
	return len(v.Ints) + len(v.Int32s) + len(v.Floats) + len(v.Bools)
}

// AppendString adds a row to a column of strings.
func (v *Vector) AppendString(s string) {
	v.text = append(v.text, s...)
	v.offsets = append(v.offsets, int32(len(v.text)))
}

// AppendInts adds a row to a column of lists of integers.
func (v *Vector) AppendInts(list []int64) {
	v.Ints = append(v.Ints, list...)
	v.offsets = append(v.offsets, int32(len(v.Ints)))
}

// AppendFloats adds a row to a column of lists of floats.
func (v *Vector) AppendFloats(list []float64) {
	v.Floats = append(v.Floats, list...)
	v.offsets = append(v.offsets, int32(len(v.Floats)))
}

// AppendNull adds a row with no value.
func (v *Vector) AppendNull() {
	v.nulls = append(v.nulls, int32(v.Len()))
	switch v.Type {
	case Int64:
		v.Ints = append(v.Ints, 0)
	case Int32:
		v.Int32s = append(v.Int32s, 0)
	case Float64:
		v.Floats = append(v.Floats, 0)
	case Bool:
		v.Bools = append(v.Bools, false)
	default:
		v.offsets = append(v.offsets, v.offsets[len(v.offsets)-1])
	}
}

// Append adds a value of any type, with nil and NaN as null, and reports whether it suits the column.
func (v *Vector) Append(value any) bool {
	if number, ok := value.(int); ok {
		value = int64(number)
	}
	if number, ok := value.(int64); ok && v.Type == Float64 {
		value = float64(number)
	}
	if number, ok := value.(float64); value == nil || ok && math.IsNaN(number) {
		v.AppendNull()
		return true
	}
	var given Type
	switch value := value.(type) {
	case int64:
		given, v.Ints = Int64, append(v.Ints, value)
	case float64:
		given, v.Floats = Float64, append(v.Floats, value)
	case bool:
		given, v.Bools = Bool, append(v.Bools, value)
	case string:
		given = String
		v.AppendString(value)
	case []int64:
		given = Int64List
		v.AppendInts(value)
	case []float64:
		given = Float64List
		v.AppendFloats(value)
	}
	return given == v.Type
}

// AppendArray adds the rows of an array, which must have passed [Table.Check].
func (v *Vector) AppendArray(a arrow.Array) {
	// Runs between nulls are copied whole. What lies under a null never is,
	// so that it cannot reach a stored file.
	start := 0
	if a.NullN() > 0 {
		for row := range a.Len() {
			if a.IsNull(row) {
				v.appendRun(a, start, row)
				v.AppendNull()
				start = row + 1
			}
		}
	}
	v.appendRun(a, start, a.Len())
}

func (v *Vector) appendRun(a arrow.Array, start, end int) {
	switch a := a.(type) {
	case *array.Int64:
		v.Ints = appendRun(v.Ints, a.Int64Values()[start:end])
	case *array.Int32:
		v.Int32s = appendRun(v.Int32s, a.Int32Values()[start:end])
	case *array.Float64:
		v.Floats = appendRun(v.Floats, a.Float64Values()[start:end])
	case *array.Boolean:
		for row := start; row < end; row++ {
			v.Bools = append(v.Bools, a.Value(row))
		}
	case *array.String:
		for row := start; row < end; row++ {
			v.AppendString(a.Value(row))
		}
	case *array.List:
		for row := start; row < end; row++ {
			first, last := a.ValueOffsets(row)
			v.appendRun(a.ListValues(), int(first), int(last))
			v.offsets = append(v.offsets, int32(len(v.Ints)+len(v.Floats)))
		}
	}
}

// appendRun doubles a full list. Append adds only a quarter, which copies a long one five times over.
func appendRun[T any](list, run []T) []T {
	if length := len(list) + len(run); length > cap(list) {
		list = append(make([]T, 0, max(length, 2*len(list))), list...)
	}
	return append(list, run...)
}

func (v *Vector) clone() *Vector {
	c := *v // Bools and nulls are copied when they are packed.
	c.Ints, c.Int32s, c.Floats = slices.Clone(v.Ints), slices.Clone(v.Int32s), slices.Clone(v.Floats)
	c.text, c.offsets = slices.Clone(v.text), slices.Clone(v.offsets)
	return &c
}

func (v *Vector) array() arrow.Array {
	buffers := []*memory.Buffer{v.validity(), nil}
	var children []arrow.ArrayData
	switch v.Type {
	case Int64:
		buffers[1] = buffer(v.Ints)
	case Int32:
		buffers[1] = buffer(v.Int32s)
	case Float64:
		buffers[1] = buffer(v.Floats)
	case Bool:
		buffers[1] = pack(v.Bools)
	case String:
		buffers = []*memory.Buffer{buffers[0], buffer(v.offsets), buffer(v.text)}
	case Int64List:
		buffers[1], children = buffer(v.offsets), []arrow.ArrayData{Array(v.Ints).Data()}
	case Float64List:
		buffers[1], children = buffer(v.offsets), []arrow.ArrayData{Array(v.Floats).Data()}
	}
	return array.MakeFromData(array.NewData(v.Type.Arrow(), v.Len(), buffers, children, len(v.nulls), 0))
}

func (v *Vector) validity() *memory.Buffer {
	if len(v.nulls) == 0 {
		return nil
	}
	bits := bytes.Repeat([]byte{0xff}, (v.Len()+7)/8)
	for _, row := range v.nulls {
		bitutil.ClearBit(bits, int(row))
	}
	return buffer(bits)
}

// Array returns values as an Arrow array, without a copy.
func Array[T int32 | int64 | float64](values []T) arrow.Array {
	buffers := []*memory.Buffer{nil, buffer(values)}
	return array.MakeFromData(array.NewData(arrow.GetDataType[T](), len(values), buffers, nil, 0, 0))
}

// Bits returns the first n bits of words as an array of bools, without a copy.
func Bits(words []uint64, n int) arrow.Array {
	return array.NewBoolean(n, buffer(words), nil, 0)
}

func buffer[T byte | int32 | int64 | uint64 | float64](values []T) *memory.Buffer {
	return memory.NewBufferBytes(arrow.GetBytes(values))
}

func pack(values []bool) *memory.Buffer {
	bits := make([]byte, (len(values)+7)/8)
	for i, value := range values {
		bitutil.SetBitTo(bits, i, value)
	}
	return buffer(bits)
}
