package run

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/percolate/percolate/pipelines/internal/store"
)

// textRows gives a column's values, from JSON.
type textRows struct {
	kind    arrow.DataType
	records []string
}

func rowsOf(kind arrow.DataType, text string) *textRows {
	return &textRows{kind, strings.Split(text, "|")}
}

func (r *textRows) Next(context.Context) (arrow.Record, error) {
	if len(r.records) == 0 {
		return nil, nil
	}
	column, _, err := array.FromJSON(memory.DefaultAllocator, r.kind, strings.NewReader("["+r.records[0]+"]"))
	if r.records = r.records[1:]; err != nil {
		return nil, err
	}
	return array.NewRecord(arrow.NewSchema([]arrow.Field{{Name: "x", Type: r.kind}}, nil), []arrow.Array{column}, -1), nil
}

func TestWhatCountsAsADifference(t *testing.T) {
	floats, lists := arrow.PrimitiveTypes.Float64, arrow.ListOf(arrow.PrimitiveTypes.Float64)
	for _, c := range []struct {
		kind     arrow.DataType
		was, now string // records are separated by |
		want     string
	}{
		{floats, `1, "NaN" | "+Inf", null, 1e-17`, `1.0000001 | "NaN", "+Inf" | null, -3e-17`, ""},
		{floats, `1e-15`, `2e-15`, "1e-15 2e-15"},
		{floats, `1, 2 | 3`, `1 | 2, 3.0001`, "3 3.0001"},
		{floats, `"NaN"`, `null`, "NaN null"},
		{floats, `"+Inf"`, `1e308`, "+Inf 1e+308"},
		{floats, `1 | 2`, `1`, "2 1"},
		{floats, `1`, `1 | 2 | 3`, "1 3"},
		{lists, `[1, "NaN"], []`, `[1.0000001, "NaN"], []`, ""},
		{lists, `[1], [2, 3]`, `[1], [2, 4]`, "3 4"},
		{lists, `[1]`, `[1, 2]`, "a list of 1 a list of 2"},
		{arrow.PrimitiveTypes.Int64, `1000000000`, `1000000001`, "1000000000 1000000001"},
		{arrow.BinaryTypes.String, `"red"`, `"blob"`, "red blob"},
	} {
		var ds differences
		if err := ds.comparer(store.Ref{}, store.Witness{}, rowsOf(c.kind, c.was)).addAll(t.Context(), rowsOf(c.kind, c.now)); err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, d := range ds.significant() {
			got += fmt.Sprint(d.was, " ", d.now)
		}
		if got != c.want {
			t.Errorf("%s and %s differ by %q, not %q", c.was, c.now, got, c.want)
		}
	}
}
