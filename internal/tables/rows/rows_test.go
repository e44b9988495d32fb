package rows

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

func mixed(t *testing.T) arrow.Record {
	t.Helper()
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "n", Type: arrow.PrimitiveTypes.Int64},
		{Name: "odd", Type: arrow.FixedWidthTypes.Boolean, Nullable: true},
		{Name: "words", Type: arrow.ListOf(arrow.BinaryTypes.String), Nullable: true},
	}, nil)
	var text bytes.Buffer
	for n := range 100 {
		if n%7 == 0 {
			fmt.Fprintf(&text, `{"n": %d}`, n)
		} else {
			fmt.Fprintf(&text, `{"n": %d, "odd": %t, "words": [null, %q]}`, n, n%2 == 1, strings.Repeat("x", n))
		}
	}
	rec, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, &text, array.WithMultipleDocs())
	if err != nil {
		t.Fatal(err)
	}
	return rec
}

func TestGatherKeepsTheChosenRows(t *testing.T) {
	rec := mixed(t).NewSlice(3, 100)
	got := Gather(rec.Schema(), Where(rec, func(row int) bool { return row%5 < 2 })...)
	if got.NumRows() != 40 {
		t.Fatalf("%d rows", got.NumRows())
	}
	for i := range got.NumRows() {
		if from := i/2*5 + i%2; !array.RecordEqual(got.NewSlice(i, i+1), rec.NewSlice(from, from+1)) {
			t.Errorf("row %d is not row %d", i, from)
		}
	}
}

func TestBatchesEndWhateverTheSpans(t *testing.T) {
	rec := mixed(t)
	ends := func(span int) (ends []int64) {
		at := int64(0)
		b := Batcher{Schema: rec.Schema(), Size: 1000, Emit: func(got arrow.Record) error {
			if !array.RecordEqual(got, rec.NewSlice(at, at+got.NumRows())) {
				t.Errorf("the batch from row %d differs", at)
			}
			at += got.NumRows()
			ends = append(ends, at)
			return nil
		}}
		for from := 0; from < 100; from += span {
			_ = b.Add(Span{rec.Columns(), from, min(from+span, 100)}) // Emit never fails
		}
		_ = b.Flush()
		return ends
	}
	whole := ends(100)
	if len(whole) < 5 || whole[len(whole)-1] != 100 || !slices.Equal(ends(1), whole) || !slices.Equal(ends(13), whole) {
		t.Errorf("batches end at %v, %v and %v", whole, ends(1), ends(13))
	}
}

func TestPassCopiesOnlyPartsAndNulls(t *testing.T) {
	rec := mixed(t)
	numbers := arrow.NewSchema(rec.Schema().Fields()[:1], nil)
	var got []arrow.Array
	keep := func(rows arrow.Record) error {
		got = append(got, rows.Column(0))
		return nil
	}
	b := Batcher{Schema: numbers, Size: 1000, Emit: keep}
	_ = b.Pass(Span{rec.Columns()[:1], 0, 60}) // keep never fails
	_ = b.Pass(Span{rec.Columns()[:1], 0, 100})
	b = Batcher{Schema: rec.Schema(), Size: 1 << 14, Emit: keep}
	_ = b.Pass(All(rec))
	_ = b.Flush()
	if len(got) != 3 || got[0].Len() != 60 || got[1] != rec.Column(0) || got[2] == rec.Column(0) || !array.Equal(got[2], rec.Column(0)) {
		t.Errorf("the batches are %v", got)
	}
}
