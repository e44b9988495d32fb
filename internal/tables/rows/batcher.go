package rows

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// Batcher regroups rows into records of about Size bytes. Where those end
// depends on the values alone, not on the spans that they came in.
type Batcher struct {
	Schema *arrow.Schema
	Size   int
	Emit   func(arrow.Record) error

	spans    []Span
	size     int
	width    int   // of a row's fixed part
	variable []int // the columns of strings and lists
}

// Add takes rows, which must not change until they are emitted.
func (b *Batcher) Add(s Span) error {
	if b.width == 0 {
		b.width = 8 * b.Schema.NumFields()
		for c, f := range b.Schema.Fields() {
			if id := f.Type.ID(); id == arrow.STRING || id == arrow.LIST {
				b.variable = append(b.variable, c)
			}
		}
	}
	for s.From < s.To {
		end := b.fill(s)
		b.spans = append(b.spans, Span{s.Columns, s.From, end})
		s.From = end
		if b.size >= b.Size {
			if err := b.Flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Pass is Add, but a span of whole columns that are not short is emitted without
// a copy. Where records end then does depend on the spans.
func (b *Batcher) Pass(s Span) error {
	if s.From > 0 || s.To < s.Columns[0].Len() || 8*len(s.Columns)*s.To < b.Size/8 || slices.ContainsFunc(s.Columns, hasNulls) {
		return b.Add(s)
	}
	if err := b.Flush(); err != nil {
		return err
	}
	return b.Emit(array.NewRecord(b.Schema, s.Columns, int64(s.To)))
}

// hasNulls tells which arrays need a copy, to clear what lies under their nulls.
func hasNulls(a arrow.Array) bool {
	list, isList := a.(*array.List)
	return a.NullN() > 0 || isList && hasNulls(list.ListValues())
}

// fill counts rows of s until the record is full, and returns where it stopped.
func (b *Batcher) fill(s Span) int {
	if b.variable == nil {
		n := min(s.To-s.From, (b.Size-b.size+b.width-1)/b.width)
		b.size += n * b.width
		return s.From + n
	}
	i := s.From
	for ; i < s.To && b.size < b.Size; i++ {
		b.size += b.width
		for _, c := range b.variable {
			b.size += valueBytes(s.Columns[c], i)
		}
	}
	return i
}

func valueBytes(a arrow.Array, i int) (n int) {
	if a.IsNull(i) {
		return 0
	}
	switch a := a.(type) {
	case *array.String:
		return a.ValueLen(i)
	case *array.List:
		from, to := a.ValueOffsets(i)
		n = 8 * int(to-from)
		if id := a.ListValues().DataType().ID(); id == arrow.STRING || id == arrow.LIST {
			for j := from; j < to; j++ {
				n += valueBytes(a.ListValues(), int(j))
			}
		}
	}
	return n
}

// Flush emits the rows that wait, if there are any.
func (b *Batcher) Flush() error {
	if len(b.spans) == 0 {
		return nil
	}
	rec := Gather(b.Schema, b.spans...)
	clear(b.spans)
	b.spans, b.size = b.spans[:0], 0
	return b.Emit(rec)
}
