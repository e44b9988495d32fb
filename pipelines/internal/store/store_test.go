package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/percolate/percolate/pipelines/internal/config"
)

func TestBudgetsChangeWithoutLosingOrRepeating(t *testing.T) {
	dir := t.TempDir()
	oneSize := testStudy(300)
	oneSize.Engines[0].Sizes = []config.Budget{{L: 16, Samples: 150}}
	for _, step := range []struct {
		study Study
		made  int64
	}{
		{testStudy(100), 150},
		{testStudy(100), 0},
		{testStudy(200), 150},
		{testStudy(30), 0},
		{oneSize, 50},
		{testStudy(300), 100},
		{testStudy(20, 0.4, 0.6), 30},
		{testStudy(40, 0.4, 0.5, 0.6), 60},
		{testStudy(30, 0.5, 0.6), 0},
		{testStudy(40, 0.4, 0.5, 0.6), 0},
		{testStudy(300), 0},
	} {
		w := run(t, dir, step.study, Whole)
		wantCommitted(t, w, step.made)
		checkWhole(t, dir, step.study)
		if len(w.Notes()) > 0 {
			t.Fatalf("notes: %q", w.Notes())
		}
	}
}

func TestAddedMeasureRemakesOnlyItsRows(t *testing.T) {
	dir, plain := t.TempDir(), testStudy(60)
	plain.Engines[0].Measures = nil
	run(t, dir, plain, Whole)
	w := open(t, dir, testStudy(80), Whole)
	tasks := w.Missing(samplesTable.Stage)
	if len(tasks) != 4 || !slices.Equal(tasks[0].Tables, []Ref{pathsTable}) || tasks[0].Samples != (Range{0, 1, 60}) || len(tasks[1].Tables) != 2 {
		t.Fatalf("tasks: %v", tasks)
	}
	check(t, fill(w, 25))
	check(t, w.Close())
	checkWhole(t, dir, testStudy(80))
}

func TestChangedPhysicsIsRefusedByField(t *testing.T) {
	dir := t.TempDir()
	run(t, dir, testStudy(10), Whole)
	changed := testStudy(10)
	changed.Engines[0].Physics["seed"], changed.Engines[0].Physics["boundary"] = "2", "open"
	_, err := Open(t.Context(), dir, changed, Whole)
	wantError(t, err, "engine.square", "seed was 1 and is now 2", "boundary was at its default and is now open")
	_, err = Preview(dir, changed)
	wantError(t, err, "seed was 1")
	checkWhole(t, dir, testStudy(10))
}

func renamed(study Study, address string) Study {
	study.Engines[0].Address = address
	study.Reducers[0].Inputs[0].Stage = address
	return study
}

func TestRenamedStageKeepsItsData(t *testing.T) {
	dir, study := t.TempDir(), renamed(testStudy(50), `engine.grid["a/b"]`)
	run(t, dir, testStudy(50), Whole)
	w := run(t, dir, study, Whole)
	wantCommitted(t, w, 0)
	wantNote(t, w, "keeps the samples stored as engine.square")
	checkWhole(t, dir, study)
	if _, err := os.Stat(filepath.Join(dir, "tables", "engine.square")); err == nil {
		t.Error("the former name still has a directory")
	}
}

func TestRenamedStagesOfOnePhysicsAreToldApartByP(t *testing.T) {
	studyOf := func(name string, lists ...[]float64) Study {
		study := renamed(testStudy(20), "engine."+name+"0")
		study.Engines = nil
		for i, p := range lists {
			e := testStudy(20, p...).Engines[0]
			e.Address, e.Measures[0].Address = fmt.Sprint("engine.", name, i), fmt.Sprint("observable.", name, i)
			study.Engines = append(study.Engines, e)
		}
		return study
	}
	old := studyOf("old", nil, []float64{0.3}, []float64{0.7, 0.8})
	first, second := t.TempDir(), t.TempDir()
	run(t, first, old, Whole)
	run(t, second, old, Whole)
	wantCommitted(t, run(t, second, studyOf("new", []float64{0.8}, []float64{0.3}, nil), Whole), 0)

	w, merged, err := Merge(t.Context(), first, []string{second}, nil)
	check(t, err)
	check(t, w.Close())
	if merged[0].Added != 0 {
		t.Errorf("merging the same samples adds %d", merged[0].Added)
	}
	for i, e := range must(Read(first)).Study().Engines {
		if !slices.Equal(e.P, old.Engines[i].P) {
			t.Errorf("%s has p = %v after the merge", e.Address, e.P)
		}
	}
}

func TestASampleInTwoTablesIsCoveredOnce(t *testing.T) {
	dir, study := t.TempDir(), testStudy(20)
	study.Reducers[0].Inputs = append(study.Reducers[0].Inputs, pathsTable)
	w := open(t, dir, study, Shard{0, 2})
	check(t, fill(w, 10))
	check(t, w.Close())
	if usable, wanted := must(Read(dir)).Covered(meanTable); usable != 15 || wanted != 30 {
		t.Errorf("it covers %d of %d samples", usable, wanted)
	}
}

func TestShardsShareAFolder(t *testing.T) {
	dir, study := t.TempDir(), testStudy(200, 0.3, 0.7)
	var shards sync.WaitGroup
	for i := range int64(5) {
		shards.Go(func() {
			if _, err := runIn(folder{root: dir}, study, Shard{i, 5}, 15); err != nil {
				t.Error(err)
			}
		})
	}
	shards.Wait()
	checkWhole(t, dir, study)
	sameLines(t, "timing", globLines(t, dir, Ref{samplesTable.Stage, TimingTable}), []string{"16 frontier 100 100", "8 frontier 200 200"})
	sameLines(t, "the reduction", globLines(t, dir, meanTable), []string{"600"})
}

func TestLateReductionOfFewerSamplesIsNotStored(t *testing.T) {
	dir := t.TempDir()
	slow := open(t, dir, testStudy(20), Shard{0, 2})
	check(t, fill(slow, 10))
	early := must(slow.Snapshot())
	run(t, dir, testStudy(20), Shard{1, 2})
	check(t, reduce(early))
	check(t, slow.Close())
	sameLines(t, "the reduction", globLines(t, dir, meanTable), []string{"30"})
}

func TestWorkMayBeDividedAnew(t *testing.T) {
	dir, study := t.TempDir(), testStudy(120)
	var made int64
	for _, shard := range []Shard{{1, 3}, {0, 2}, {3, 4}, {2, 5}, Whole} {
		made += run(t, dir, study, shard).Committed()
	}
	if made != 180 {
		t.Errorf("made %d samples, want 180", made)
	}
	checkWhole(t, dir, study)
}

func TestPartialResultsUseUnbrokenRuns(t *testing.T) {
	dir, study := t.TempDir(), testStudy(100)
	for i, stored := range [][][2]int64{{{0, 3}, {4, 9}}, {{1, 9}}, {{0, 5}}} {
		w := open(t, dir, study, Shard{int64(i), 3})
		task := w.Missing(samplesTable.Stage)[0]
		for _, slice := range stored {
			check(t, doTask(w, task.Slice(slice[0], slice[1])))
		}
		check(t, w.Close())
	}
	s := must(Read(dir))
	var ids []string
	for _, line := range must(scanLines(s, samplesTable)) {
		ids = append(ids, strings.Fields(line)[1])
	}
	sameLines(t, "the samples", ids, strings.Fields("0 2 3 5 6 8 11 14"))
	if got := s.Progress(samplesTable)[0]; got.Stored != 21 || got.Usable != 8 || got.Wanted != 100 || s.Complete(meanTable) {
		t.Errorf("progress: %+v", got)
	}
}

func TestReductionsAreCachedByTheirInputs(t *testing.T) {
	dir, otherRecipe := t.TempDir(), testStudy(40)
	otherRecipe.Reducers[0].Recipe = "median"
	run(t, dir, testStudy(40), Whole)
	sameLines(t, "the reduction", must(scanLines(must(Read(dir)), meanTable)), []string{"60"})
	if !must(Preview(dir, testStudy(40))).Reduced(meanTable.Stage) {
		t.Error("the same study finds its reduction stale")
	}
	for _, study := range []Study{testStudy(20), testStudy(60), otherRecipe} {
		s := must(Preview(dir, study))
		if _, err := scanLines(s, meanTable); s.Reduced(meanTable.Stage) || !errors.Is(err, ErrStale) {
			t.Errorf("a stale reduction is read: %v", err)
		}
	}
	w := open(t, dir, testStudy(20), Whole)
	sameLines(t, "a stale reduction's glob", globLines(t, dir, meanTable), nil)
	check(t, w.Close())

	s := must(Read(dir))
	check(t, reduce(s))
	sameLines(t, "a reduction in memory", must(scanLines(s, meanTable)), []string{"30"})
	sameLines(t, "its glob", globLines(t, dir, meanTable), nil)
}

func TestManyCommitsLeaveFewFiles(t *testing.T) {
	dir, study := t.TempDir(), testStudy(40)
	w := open(t, dir, study, Whole)
	var early *Snapshot
	var before []string
	for i, task := range batches(w, 1) {
		check(t, doTask(w, task))
		check(t, w.Commit(t.Context()))
		if n := len(tableFiles(t, dir, samplesTable)); n >= fanIn {
			t.Fatalf("%d files after %d commits", n, i+1)
		}
		if i == 50 {
			early = must(Read(dir))
			before = must(scanLines(early, samplesTable))
		}
	}
	check(t, w.compact(t.Context(), smallFiles)) // as Close does, unless the machine is slow
	check(t, w.Close())
	if n := len(tableFiles(t, dir, samplesTable)); n != 1 {
		t.Errorf("%d files in the end", n)
	}
	checkWhole(t, dir, study)
	if len(before) == 0 {
		t.Fatal("the early snapshot is empty")
	}
	sameLines(t, "a snapshot whose files were joined", must(scanLines(early, samplesTable)), before)
}

func TestLargeBatchesSpill(t *testing.T) {
	dir, study := t.TempDir(), testStudy(0)
	study.Engines[0].Sizes, study.Engines[0].Measures = []config.Budget{{L: 8, Samples: 400_000}}, nil
	w := open(t, dir, study, Whole)
	task := w.Missing(samplesTable.Stage)[0]
	rec := makeRows(w.askedTables[samplesTable].schema, 8, task.Samples, nil)
	held := func() int { return len(must(filepath.Glob(filepath.Join(dir, ledgersDir, "*", "*"+heldSuffix)))) }

	aborted := w.Begin(task)
	check(t, aborted.Append(samplesTable, rec))
	spilled := held()
	if aborted.Abort(); spilled != 1 || held() != 0 {
		t.Fatalf("%d files spilled, and %d left after Abort", spilled, held())
	}
	for _, half := range [][2]int64{{200_000, 400_000}, {0, 200_000}} {
		b := w.Begin(task.Slice(half[0], half[1]))
		check(t, b.Append(samplesTable, rec.NewSlice(half[0], half[1])))
		check(t, b.Finish("frontier", 0))
	}
	check(t, w.Close())
	var next int64
	check(t, must(Read(dir)).Scan(t.Context(), samplesTable, func(got arrow.Record) error {
		if !array.RecordEqual(got, rec.NewSlice(next, next+got.NumRows())) {
			t.Fatalf("the rows from %d differ", next)
		}
		next += got.NumRows()
		return nil
	}))
	if next != 400_000 {
		t.Errorf("read %d rows", next)
	}
}

func TestBatchesRefuseWrongRows(t *testing.T) {
	w := open(t, t.TempDir(), testStudy(10), Whole)
	task, schema := w.Missing(samplesTable.Stage)[0].Slice(2, 6), w.askedTables[samplesTable].schema
	for want, given := range map[string][]Range{
		"not asked for":       {{2, 1, 5}},
		"out of order":        {{4, 1, 2}, {2, 1, 2}},
		"sample 3 twice":      {{2, 1, 2}, {3, 1, 2}},
		"3 rows for samples ": {{2, 1, 3}},
	} {
		b := w.Begin(task)
		for _, samples := range given {
			_ = b.Append(samplesTable, makeRows(schema, 8, samples, nil)) // Finish repeats it
		}
		wantError(t, b.Finish("frontier", 0), want)
	}
	wantError(t, w.Begin(task).Append(pathsTable, makeRows(schema, 8, task.Samples, nil)), "has a column role")
	check(t, doTask(w, task))
	wantError(t, doTask(w, task.Slice(1, 2)), "already has")
	check(t, w.Close())
	wantCommitted(t, w, 4)
}

func TestScanOfSomeColumns(t *testing.T) {
	dir := t.TempDir()
	run(t, dir, testStudy(3, 0.5), Shard{0, 2})
	run(t, dir, testStudy(3, 0.5), Shard{1, 2})
	var got []string
	check(t, must(Read(dir)).Scan(t.Context(), pathsTable, func(rec arrow.Record) error {
		got = append(got, lines(rec)...)
		return nil
	}, "steps"))
	sameLines(t, "the columns", got, []string{"1 0.5 [1]", "2 0.5 [2,3]", "2 0.5 [2,3]"})
}

func TestFilesSayWhatMadeThem(t *testing.T) {
	dir := t.TempDir()
	run(t, dir, testStudy(100), Whole)
	for table, seed := range map[Ref]string{samplesTable: `"seed":"1"`, pathsTable: `"input.seed":"1"`, meanTable: `"engine.square.seed":"1"`} {
		parquet := must(file.OpenParquetFile(tableFiles(t, dir, table)[0], false))
		meta := parquet.MetaData().KeyValueMetadata()
		if physics := meta.FindValue("percolate.physics"); physics == nil || !strings.Contains(*physics, seed) || *meta.FindValue("percolate.version") != "test" {
			t.Errorf("%s has the metadata %v", table, meta)
		}
		check(t, parquet.Close())
	}
}

func TestOtherFoldersAreLeftAlone(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "thesis.tex"), nil, 0o666))
	_, err := Open(t.Context(), dir, testStudy(10), Whole)
	wantError(t, err, "not a results folder", "thesis.tex")
	_, err = Read(dir)
	wantError(t, err, "not a results folder")
	must(Preview(filepath.Join(dir, "new"), testStudy(10)))
	if n := len(must(os.ReadDir(dir))); n != 1 {
		t.Errorf("the folder has %d entries", n)
	}
}
