package main

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

// Each script must find, in the real program, the numbers of percolate's own summaries.
func TestAnalyticsExamples(t *testing.T) {
	t.Parallel()
	python := testenv.Python(t, "duckdb", "pandas", "polars", "pyarrow")
	w := newWorkspace(t)
	examples := w.inRepository("examples")
	for _, shard := range []string{"1/2", "0/2"} { // so that a table is several files
		w.run("run", filepath.Join(examples, "quickstart.hcl"), "--out", "out", "--var", "samples=20", "--shard", shard)
	}

	for _, c := range []struct{ script, command, observable, quantity string }{
		{"with_duckdb.py", `"$0" "$1" out`, "db", "backbone_bonds"},
		{"with_polars.py", `"$0" "$1" out`, "pc", "sigma"},
		{"with_pandas.py", `"$0" "$1" out`, "ends", "dangling_fraction"},
		{"with_pyarrow.py", `percolate export out engine.square --format arrow | "$0" "$1"`, "red", "red_bonds"},
	} {
		want := map[string]float64{}
		for _, r := range w.table("out", "observable."+c.observable) {
			if r["quantity"] == c.quantity {
				want[r["L"]] = w.number(r, "value")
			}
		}
		script := w.startProgram("sh", "-c", c.command, python, filepath.Join(examples, "analytics", c.script))
		rows := w.parseCSV(script.expect(0).stdout.String())
		if len(rows) != len(want) || len(rows) == 0 {
			t.Fatalf("%s prints %d sizes, want %d", c.script, len(rows), len(want))
		}
		for _, r := range rows {
			if got := w.number(r, c.quantity); !(math.Abs(got/want[r["L"]]-1) < 1e-9) {
				t.Errorf("%s: at L = %s, %s is %v, want %v", c.script, r["L"], c.quantity, got, want[r["L"]])
			}
		}
	}
}
