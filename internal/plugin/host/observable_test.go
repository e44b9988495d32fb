package host_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/plugins/sdk"
)

// detailsOf is what echo should make of a sample of a square lattice.
func detailsOf(size int64, s *core.Sample) string {
	var blobs []sdk.Blob
	var bonds []sdk.Bond
	var sites []sdk.Site
	for number, blob := range s.BlobSizes() {
		blobs = append(blobs, sdk.Blob{Number: int64(number), Bonds: blob.Bonds, Sites: blob.Sites})
	}
	for b := range s.Bonds(core.Cluster) {
		bonds = append(bonds, sdk.Bond{U: b.U, V: b.V, Weight: b.Weight, Winding: b.Winding, Role: sdk.Role(b.Role.String()), Blob: b.Blob})
	}
	for site := range s.Sites(core.Cluster) {
		position := []float64{float64(site.Site / size), float64(site.Site % size)}
		sites = append(sites, sdk.Site{Number: site.Site, Role: sdk.Role(site.Role.String()), Position: position, Cluster: -1})
	}
	return describeDetails(blobs, bonds, sites)
}

func cell(rows arrow.Record, column string, row int) string {
	return rows.Column(rows.Schema().FieldIndices(column)[0]).ValueStr(row)
}

func TestAMeasureSeesEverySampleAsTheEngineMadeIt(t *testing.T) {
	b := newBench(t)
	for terminals, p := range map[string][]float64{"bars": {0.2, 0.7}, "wrap": nil} {
		l := b.lattice("hypercubic", fmt.Sprintf(`"dimension": 2, "sizes": [12, 240], "terminals": %q`, terminals))
		m, err := b.observable("echo", "", engineOn(l, "engine.e", p)).Measurer(t.Context(), 0)
		check(t, err)
		defer m.Close()
		// Many samples in a turn, several turns, a sample of several chunks, and nothing at all.
		for _, batch := range [][][2]int64{{{12, 250}, {240, 1}, {12, 2}}, {}, {{12, 1}}} {
			var want []map[string]string
			for _, part := range batch {
				check(t, b.sample(l, part[0], part[1], p, func(sample *results.Sample) error {
					size, index, s := sample.L, sample.Index, sample.Matching
					row := map[string]string{
						"L": fmt.Sprint(size), "sample_id": fmt.Sprint(index), "ids": fmt.Sprintf("[%d,%d]", size, index),
						"details": detailsOf(size, s), "step": fmt.Sprint(s.Step), "spans": fmt.Sprint(s.Spans), "period": array.NullValueStr,
					}
					if p == nil {
						row["period"] = fmt.Sprintf("[%d,0]", size)
					} else if row["p"] = fmt.Sprint(s.P); s.Spans {
						row["period"] = fmt.Sprintf("[0,%d]", size)
					}
					want = append(want, row)
					return m.Add(sample)
				}))
			}
			made, err := m.Flush()
			check(t, err)
			rows := made[0]
			if int(rows.NumRows()) != len(want) {
				t.Fatalf("%s: %d rows for %d samples", terminals, rows.NumRows(), len(want))
			}
			for i, row := range want {
				for column, value := range row {
					if got := cell(rows, column, i); got != value {
						t.Fatalf("%s, row %d: %s is %.300s, want %.300s", terminals, i, column, got, value)
					}
				}
			}
		}
	}
}

// echoRows returns an input of echo's, and rows of it that overflow the transport's windows.
func (b *bench) echoRows() (protocol.Input, arrow.Record) {
	o := b.observable("echo", "", engineOn(b.square("[4]"), "engine.e", nil))
	table, err := o.Measured[0].Select([]string{"spans", "step", "ids", "sample_id", "L"})
	check(b, err)
	rows := tables.NewBuilder(table)
	for i := range int64(300_000) {
		v := rows.Vectors
		v[0].Bools, v[3].Ints, v[4].Ints = append(v[0].Bools, i%7 == 0), append(v[3].Ints, i), append(v[4].Ints, 4)
		v[1].AppendNull()
		v[2].AppendInts(slices.Repeat([]int64{i}, int(i%5)))
	}
	return o.AsInput("observable.echo", ""), rows.View()
}

func TestAReducerMayWriteWhileItReads(t *testing.T) {
	b := newBench(t)
	input, rows := b.echoRows()
	o := b.observable("copier", "", input)
	if want := []string{"L", "sample_id", "ids", "spans"}; o.Reads[0].Table != "samples" || !slices.Equal(o.Reads[0].Columns, want) {
		t.Errorf("it reads %+v", o.Reads)
	}
	r, err := o.Reducer(t.Context(), 0)
	check(t, err)
	defer r.Close()
	cuts := []int64{0, 0, 3, 100_001, rows.NumRows()}
	for i := 1; i < len(cuts); i++ {
		check(t, r.Send(0, rows.NewSlice(cuts[i-1], cuts[i])))
	}
	made, err := r.Finish()
	check(t, err)
	for i, from := range []int{3, 2, 0} {
		if !array.Equal(made[0].Column(i), rows.Column(from)) {
			t.Errorf("column %s came back changed", rows.ColumnName(from))
		}
	}
}

func TestParametersReachThePluginWithTheirDefaults(t *testing.T) {
	b := newBench(t)
	input := engineOn(b.square("[4]"), "engine.e", nil)
	o := b.observable("typed", `"count": 3.0, "scale": 1.5, "kinds": ["b"], "tidy": true, "bonds": [{"from": 0, "to": 2, "offset": [1, -1]}]`, input)
	if got, want := fmt.Sprintf("%s %s", o.Physics, o.Settings), `map[bonds:[{"offset":[1,-1],"to":2}] count:3 kinds:["b"]] map[tidy:true]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	r, err := o.Reducer(t.Context(), 0)
	check(t, err)
	defer r.Close()
	made, err := r.Finish()
	check(t, err)
	if got := cell(made[0], "text", 0); got != "{3 1.5 {[b] false} [{0 2 [1 -1]}] <nil> true}" || made[0].NumCols() != 1 {
		t.Errorf("the plugin got %s, and its table is %v", got, made[0].Schema())
	}
}

func TestMistakesInABlockAreAllReported(t *testing.T) {
	b := newBench(t)
	engine := engineOn(b.square("[4]"), "engine.e", nil)
	torus := engineOn(b.lattice("hypercubic", `"dimension": 2, "sizes": [4], "terminals": "wrap"`), "engine.t", nil)
	summary := b.observable("red_bonds", "", engine).AsInput("observable.red", "")
	for _, c := range []struct {
		plugin, params string
		inputs         []protocol.Input
		want           []string
	}{
		{"typed", `"scale": "big", "kinds": ["a", "c"], "colour": 1, "tidy": 0`, []protocol.Input{engine}, []string{
			"count: `count` is required; give a whole number: how many",
			"scale: `scale` cannot be \"big\"; it must be a number",
			"kinds: `kinds[1]` cannot be \"c\"; use one of \"a\", \"b\"",
			"tidy: `tidy` cannot be 0; it must be true or false",
			"colour: `colour` is unknown; the names are: count, scale, kinds, bonds, note, tidy",
		}},
		{"typed", `"count": 10, "bonds": [{"to": -1, "offset": [0.5]}, {"offset": 1}]`, []protocol.Input{torus}, []string{
			"count: `count` cannot be 10; it must be from 1 to 9",
			"bonds: `bonds[0].to` cannot be -1; it must be at least 0",
			"bonds: `bonds[0].offset[0]` cannot be 0.5; it must be a whole number",
			"bonds: `bonds[1].offset` cannot be 1; it must be a list in [ ]",
			`input: typed cannot read engine.t, whose terminals are "wrap"; it supports ["bars"]`,
		}},
		{"echo", "", nil, []string{"input: `input` is required; write input = engine.NAME"}},
		{"echo", "", []protocol.Input{engine, torus}, []string{"input: echo takes one input, not 2; write a block for each"}},
		{"echo", "", []protocol.Input{summary}, []string{"input: echo measures an engine's samples, and observable.red is no engine; write input = engine.NAME"}},
		{"copier", "", []protocol.Input{summary}, []string{
			`input: copier cannot read observable.red: table "summary" has no column "ids", only ["L" "quantity" "value" "error" "n_samples"]`,
		}},
	} {
		_, problems, err := b.find(protocol.Observable, c.plugin).ConfigureObservable(t.Context(), values(c.params), c.inputs)
		check(t, err)
		if got, want := fmt.Sprintf("%q", problems), fmt.Sprintf("%q", c.want); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
