// Package rows copies rows between Arrow records. Its records live in the Go
// heap and need no Release. Their bytes depend on their values alone, not on the
// records that they were cut from.
package rows

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// Span is the rows From to To-1 of some columns.
type Span struct {
	Columns  []arrow.Array
	From, To int
}

// All returns the span of a whole record.
func All(rec arrow.Record) Span { return Span{rec.Columns(), 0, int(rec.NumRows())} }

// Gather copies spans into one record. Its columns are int32, int64, float64,
// bool, string, or lists of those.
func Gather(schema *arrow.Schema, spans ...Span) arrow.Record {
	columns := make([]arrow.Array, schema.NumFields())
	for c := range columns {
		columns[c] = array.MakeFromData(gather(schema.Field(c).Type, spans, c))
	}
	return array.NewRecord(schema, columns, int64(count(spans)))
}

// Where returns the spans of the rows of rec that keep accepts.
func Where(rec arrow.Record, keep func(row int) bool) (spans []Span) {
	columns := rec.Columns()
	for i := range int(rec.NumRows()) {
		switch last := len(spans) - 1; {
		case !keep(i):
		case last >= 0 && spans[last].To == i:
			spans[last].To++
		default:
			spans = append(spans, Span{columns, i, i + 1})
		}
	}
	return spans
}

// Bytes estimates the memory that a record holds.
func Bytes(rec arrow.Record) (n int) {
	for _, column := range rec.Columns() {
		n += dataBytes(column.Data())
	}
	return n
}

func dataBytes(data arrow.ArrayData) int {
	n := 300 // the array's own structures
	for _, b := range data.Buffers() {
		if b != nil {
			n += b.Len()
		}
	}
	for _, child := range data.Children() {
		n += dataBytes(child)
	}
	return n
}

func count(spans []Span) (n int) {
	for _, s := range spans {
		n += s.To - s.From
	}
	return n
}

func gather(t arrow.DataType, spans []Span, c int) arrow.ArrayData {
	n := count(spans)
	valid, nulls := validity(spans, c, n)
	var contents [][]byte
	var children []arrow.ArrayData
	switch t.ID() {
	case arrow.INT32:
		contents = append(contents, numbers[int32](spans, c, n, valid))
	case arrow.INT64:
		contents = append(contents, numbers[int64](spans, c, n, valid))
	case arrow.FLOAT64:
		contents = append(contents, numbers[float64](spans, c, n, valid))
	case arrow.BOOL:
		contents = append(contents, bits(spans, c, n, func(a arrow.Array, i int) bool {
			return a.IsValid(i) && a.(*array.Boolean).Value(i)
		}))
	case arrow.STRING:
		var text []byte
		ends := offsets(spans, c, n, func(a arrow.Array, i int) int {
			s := a.(*array.String).Value(i)
			text = append(text, s...)
			return len(s)
		})
		contents = append(contents, ends, text)
	case arrow.LIST:
		var items []Span
		contents = append(contents, offsets(spans, c, n, func(a arrow.Array, i int) int {
			list := a.(*array.List)
			from, to := list.ValueOffsets(i)
			if last := len(items) - 1; last >= 0 && items[last].To == int(from) && items[last].Columns[0] == list.ListValues() {
				items[last].To = int(to)
			} else {
				items = append(items, Span{[]arrow.Array{list.ListValues()}, int(from), int(to)})
			}
			return int(to - from)
		}))
		children = append(children, gather(t.(*arrow.ListType).Elem(), items, 0))
	default:
		panic("rows: unsupported type " + t.String())
	}
	buffers := []*memory.Buffer{nil}
	if valid != nil {
		buffers[0] = memory.NewBufferBytes(valid)
	}
	for _, b := range contents {
		buffers = append(buffers, memory.NewBufferBytes(b))
	}
	return array.NewData(t, n, buffers, children, nulls, 0)
}

// validity returns the bitmap of the values that are not null, or nil if all are.
func validity(spans []Span, c, n int) (valid []byte, nulls int) {
	for _, s := range spans {
		if s.Columns[c].NullN() > 0 {
			valid = bits(spans, c, n, arrow.Array.IsValid)
			nulls = n - bitutil.CountSetBits(valid, 0, n)
			break
		}
	}
	if nulls == 0 {
		return nil, 0
	}
	return valid, nulls
}

func bits(spans []Span, c, n int, set func(arrow.Array, int) bool) []byte {
	out, at := make([]byte, (n+7)/8), 0
	for _, s := range spans {
		for i := s.From; i < s.To; i++ {
			if set(s.Columns[c], i) {
				bitutil.SetBit(out, at)
			}
			at++
		}
	}
	return out
}

func numbers[T int32 | int64 | float64](spans []Span, c, n int, valid []byte) []byte {
	out := make([]T, 0, n)
	for _, s := range spans {
		if s.To > s.From {
			out = append(out, arrow.GetValues[T](s.Columns[c].Data(), 1)[s.From:s.To]...)
		}
	}
	if valid != nil {
		for i := range out {
			if bitutil.BitIsNotSet(valid, i) {
				out[i] = 0
			}
		}
	}
	return arrow.GetBytes(out)
}

// offsets calls add for each value that is not null, and sums up the lengths.
func offsets(spans []Span, c, n int, add func(arrow.Array, int) int) []byte {
	out, end := make([]int32, 1, n+1), 0
	for _, s := range spans {
		for i := s.From; i < s.To; i++ {
			if s.Columns[c].IsValid(i) {
				end += add(s.Columns[c], i)
			}
			out = append(out, int32(end))
		}
	}
	return arrow.GetBytes(out)
}
