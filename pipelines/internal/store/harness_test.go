package store

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// The tests' study has an engine, a measure with any number of rows a sample, and
// a reducer. Every value follows from the size, the sample and p.
var (
	samplesTable = Ref{"engine.square", "samples"}
	pathsTable   = Ref{"observable.paths", "samples"}
	meanTable    = Ref{"observable.mean", "summary"}
)

func field(name, kind string) arrow.Field {
	kind, nullable := strings.CutSuffix(kind, "?")
	return arrow.Field{Name: name, Type: parseType(tables.Type(kind)), Nullable: nullable}
}

func sampleSchema(fixedP bool, own ...arrow.Field) *arrow.Schema {
	fields := []arrow.Field{field("L", "int64"), field("sample_id", "int64")}
	if fixedP {
		fields = append(fields, field("p", "float64"))
	}
	return arrow.NewSchema(append(fields, own...), nil)
}

func testStudy(samples int64, p ...float64) Study {
	return Study{
		Version: "test",
		Engines: []Engine{{
			Stage: Stage{samplesTable.Stage, map[string]string{"seed": "1", "dimension": "2"}, []TableSchema{
				{"samples", sampleSchema(p != nil, field("spans", "bool"), field("threshold", "float64?"))},
			}},
			Strategy: "auto", Sizes: []config.Budget{{L: 8, Samples: samples}, {L: 16, Samples: samples / 2}}, P: p,
			Measures: []Stage{{pathsTable.Stage, map[string]string{"plugin": "paths"}, []TableSchema{
				{"samples", sampleSchema(p != nil, field("role", "string"), field("steps", "list<int32>?"))},
			}}},
		}},
		Reducers: []Reducer{{meanTable.Stage, "mean", []Ref{samplesTable}, []TableSchema{
			{"summary", arrow.NewSchema([]arrow.Field{field("n_samples", "int64")}, nil)},
		}}},
	}
}

// makeRows returns a table's rows of some samples.
func makeRows(schema *arrow.Schema, l int64, samples Range, ps []float64) arrow.Record {
	b := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	if len(ps) == 0 {
		ps = []float64{0}
	}
	for i := range samples.Count {
		id := samples.At(i)
		for _, p := range ps {
			count := int64(1)
			if schema.HasField("role") {
				count = id % 3
			}
			for row := range count {
				appendRow(b, l, id, p, row)
			}
		}
	}
	return b.NewRecord()
}

func appendRow(b *array.RecordBuilder, l, id int64, p float64, row int64) {
	for c, f := range b.Schema().Fields() {
		if f.Nullable && id%7 == 3 {
			b.Field(c).AppendNull()
			continue
		}
		switch column := b.Field(c).(type) {
		case *array.Int64Builder:
			column.Append([]int64{l, id}[c])
		case *array.Float64Builder:
			if f.Name == "p" {
				column.Append(p)
			} else {
				column.Append(p + 1/float64(l+id))
			}
		case *array.BooleanBuilder:
			column.Append(id%5 < 2)
		case *array.StringBuilder:
			column.Append([]string{"red", "blob"}[row])
		case *array.ListBuilder:
			column.Append(true)
			for step := range id % 4 {
				column.ValueBuilder().(*array.Int32Builder).Append(int32(id + step))
			}
		}
	}
}

func lines(rec arrow.Record) (all []string) {
	for row := range int(rec.NumRows()) {
		var line []string
		for _, column := range rec.Columns() {
			line = append(line, column.ValueStr(row))
		}
		all = append(all, strings.Join(line, " "))
	}
	return all
}

// wantedLines returns the whole of a table, made without the store.
func wantedLines(study Study, table Ref) (all []string) {
	for _, e := range study.Engines {
		for _, stage := range e.Stages() {
			for _, size := range e.Sizes {
				if stage.Address == table.Stage {
					all = append(all, lines(makeRows(findTable(stage.Tables, table.Table), size.L, Range{0, 1, size.Samples}, e.P))...)
				}
			}
		}
	}
	return all
}

func scanLines(s *Snapshot, table Ref) (all []string, err error) {
	err = s.Scan(context.Background(), table, func(rec arrow.Record) error {
		all = append(all, lines(rec)...)
		return nil
	})
	return all, err
}

// globLines reads a table as another program would, and sorts its rows.
func globLines(t testing.TB, dir string, table Ref) (all []string) {
	t.Helper()
	for _, path := range tableFiles(t, dir, table) {
		file := must(os.Open(path))
		read, err := pqarrow.ReadTable(context.Background(), file, nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
		file.Close()
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		for records := array.NewTableReader(read, 0); records.Next(); {
			all = append(all, lines(records.Record())...)
		}
	}
	slices.Sort(all)
	return all
}

func tableFiles(t testing.TB, dir string, table Ref) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, table.Dir(), "*.parquet"))
	check(t, err)
	return paths
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got the error %v, want one with %q", err, part)
		}
	}
}

func sameLines(t testing.TB, what string, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("%s: row %d is %s, want %s", what, i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%s has %d rows, want %d", what, len(got), len(want))
	}
}

// checkWhole checks that both the store and the globs give exactly the study's rows.
func checkWhole(t testing.TB, dir string, study Study) {
	t.Helper()
	s := must(Read(dir))
	for _, kept := range s.catalog.allAskedTables() {
		want := wantedLines(study, kept.ref)
		got, err := scanLines(s, kept.ref)
		check(t, err)
		sameLines(t, kept.ref.String(), got, want)
		sameLines(t, "the glob of "+kept.ref.String(), globLines(t, dir, kept.ref), slices.Sorted(slices.Values(want)))
		if !s.Complete(kept.ref) {
			t.Fatalf("%s is not complete", kept.ref)
		}
	}
	if _, damaged, err := s.Verify(context.Background(), true); err != nil || len(damaged) > 0 {
		t.Fatalf("Verify: %v, %v", damaged, err)
	}
}

func doTask(w *Writer, task Task) error {
	b := w.Begin(task)
	defer b.Abort()
	for _, table := range task.Tables {
		if err := b.Append(table, makeRows(w.askedTables[table].schema, task.L, task.Samples, task.P)); err != nil {
			return err
		}
	}
	return b.Finish("frontier", time.Duration(task.Samples.Count)*time.Second)
}

// batches cuts what is missing into tasks of so many samples, shuffled.
func batches(w *Writer, samples int64) (tasks []Task) {
	for _, e := range w.catalog.Study.Engines {
		for _, task := range w.Missing(e.Address) {
			for i := int64(0); i < task.Samples.Count; i += samples {
				tasks = append(tasks, task.Slice(i, i+samples))
			}
		}
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(tasks), func(i, j int) { tasks[i], tasks[j] = tasks[j], tasks[i] })
	return tasks
}

// fill makes what is missing, with a commit for each batch.
func fill(w *Writer, batch int64) error {
	for _, task := range batches(w, batch) {
		if err := doTask(w, task); err != nil {
			return err
		}
		if err := w.Commit(context.Background()); err != nil {
			return err
		}
	}
	return nil
}

// reduce counts the usable samples, unless the count is current.
func reduce(s *Snapshot) error {
	r := s.Study().Reducers[0]
	if s.Reduced(r.Address) {
		return nil
	}
	all, err := scanLines(s, r.Inputs[0])
	if err != nil {
		return err
	}
	rec, _, err := array.RecordFromJSON(memory.DefaultAllocator, r.Tables[0].Schema, strings.NewReader(fmt.Sprintf(`[{"n_samples": %d}]`, len(all))))
	if err != nil {
		return err
	}
	return s.PutReduction(context.Background(), r.Address, map[string][]arrow.Record{"summary": {rec}})
}

func open(t testing.TB, dir string, study Study, shard Shard) *Writer {
	t.Helper()
	w, err := unsynced(dir).open(context.Background(), study, shard)
	check(t, err)
	t.Cleanup(func() { _ = w.Close() })
	return w
}

// runIn does what a run does, and returns its closed writer.
func runIn(f folder, study Study, shard Shard, batch int64) (*Writer, error) {
	w, err := f.open(context.Background(), study, shard)
	if err != nil {
		return nil, err
	}
	var s *Snapshot
	if err = fill(w, batch); err == nil {
		s, err = w.Snapshot()
	}
	if err == nil {
		err = reduce(s)
	}
	return w, cmp.Or(err, w.Close())
}

func run(t testing.TB, dir string, study Study, shard Shard) *Writer {
	t.Helper()
	w, err := runIn(unsynced(dir), study, shard, 40)
	check(t, err)
	return w
}

func wantCommitted(t testing.TB, w *Writer, want int64) {
	t.Helper()
	if got := w.Committed(); got != want {
		t.Fatalf("made %d samples, want %d", got, want)
	}
}

func wantNote(t testing.TB, w *Writer, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(w.Notes(), "\n"), part) {
		t.Fatalf("no note has %q: %q", part, w.Notes())
	}
}
