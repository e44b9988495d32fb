package store

import (
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

func TestReadingWhileARunWrites(t *testing.T) {
	dir, study := t.TempDir(), testStudy(40)
	w := open(t, dir, study, Whole)
	done := make(chan error, 1)
	go func() { done <- fill(w, 1) }()
	want := wantedLines(study, samplesTable)
	for running := true; running; {
		running = len(done) == 0
		s := must(Read(dir))
		if _, damaged, err := s.Verify(t.Context(), true); err != nil || len(damaged) > 0 {
			t.Fatalf("Verify: %v, %v", damaged, err)
		}
		got, err := scanLines(s, samplesTable)
		check(t, err)
		sizes := s.Progress(samplesTable)
		sameLines(t, "the usable rows", got, slices.Concat(want[:sizes[0].Usable], want[40:][:sizes[1].Usable]))
	}
	check(t, <-done)
}

const readInPython = `
import glob, json, sys
import duckdb, polars as pl, pyarrow.parquet as pq

folder, = sys.argv[1:]
files = folder + "/*.parquet"
want = [
    {"L": L, "sample_id": i, "role": role, "steps": None if i % 7 == 3 else list(range(i, i + i % 4))}
    for L, samples in [(8, 100), (16, 50)] for i in range(samples) for role in ["red", "blob"][: i % 3]
]
late = [row for row in want if row["L"] == 16 and row["sample_id"] > 40]
query = lambda where: duckdb.execute("from read_parquet(?) where " + where, [files]).pl().to_dicts()
for name, got, rows in [
    ("pyarrow", pq.read_table(folder).to_pylist(), want),
    ("polars", pl.read_parquet(files).to_dicts(), want),
    ("DuckDB", query("true"), want),
    ("pyarrow's filter", pq.read_table(folder, filters=[("L", "=", 16), ("sample_id", ">", 40)]).to_pylist(), late),
    ("polars' filter", pl.scan_parquet(files).filter(pl.col("L") == 16, pl.col("sample_id") > 40).collect().to_dicts(), late),
    ("DuckDB's filter", query("L = 16 and sample_id > 40"), late),
]:
    assert sorted(got, key=lambda row: (row["L"], row["sample_id"], row["role"] == "blob")) == rows, name
for path in glob.glob(files):
    assert json.loads(pq.read_schema(path).metadata[b"percolate.physics"])["input.seed"] == "1"
`

func TestOtherProgramsReadTheFiles(t *testing.T) {
	python, dir := testenv.Python(t, "duckdb", "polars", "pyarrow"), t.TempDir()
	for i := range int64(2) {
		run(t, dir, testStudy(100), Shard{i, 2})
	}
	if out, err := exec.Command(python, "-c", readInPython, filepath.Join(dir, pathsTable.Dir())).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
