package store

import (
	"os"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
)

// widerStudy is testStudy after its samples have gained a column, among the others.
func widerStudy(samples int64, needed bool, p ...float64) Study {
	study := testStudy(samples, p...)
	table := study.table(samplesTable)
	table.Schema = arrow.NewSchema(slices.Insert(table.Schema.Fields(), table.Schema.NumFields()-1, field("mass", "float64")), nil)
	if needed {
		study.Needs = map[Ref][]string{samplesTable: {"spans", "mass"}}
	}
	return study
}

func TestAFolderGainsAColumnOnlyWhenItIsNeeded(t *testing.T) {
	for _, p := range [][]float64{nil, {0.4, 0.6}} {
		dir := folderOf(t, testStudy(20, p...), Whole)
		w := run(t, dir, widerStudy(30, false, p...), Whole)
		wantCommitted(t, w, 15)
		wantNote(t, w, "from before it had mass")
		checkWhole(t, dir, testStudy(30, p...))

		w = run(t, dir, widerStudy(30, true, p...), Shard{0, 2})
		wantNote(t, w, "without mass, so its samples are made again")
		wantCommitted(t, w, 23)
		if tasks := must(Read(dir)).Missing(samplesTable.Stage, Whole); !slices.Equal(tasks[0].Tables, []Ref{samplesTable}) {
			t.Errorf("the tables to make again are %v", tasks[0].Tables)
		}
		// Whoever gives up halfway has the former rows back, and loses nothing by going on later.
		wantCommitted(t, run(t, dir, widerStudy(30, false, p...), Whole), 0)
		checkWhole(t, dir, testStudy(30, p...))
		wantCommitted(t, run(t, dir, widerStudy(30, true, p...), Shard{1, 2}), 22)
		checkWhole(t, dir, widerStudy(30, true, p...))

		wantCommitted(t, run(t, dir, widerStudy(40, false, p...), Whole), 15)
		checkWhole(t, dir, widerStudy(40, false, p...))
	}
}

func TestAnotherPDoesNotBeginAnEdition(t *testing.T) {
	dir := folderOf(t, testStudy(20, 0.4), Whole)
	wantCommitted(t, run(t, dir, widerStudy(20, false, 0.6), Whole), 30)
	wantCommitted(t, run(t, dir, widerStudy(20, false, 0.4, 0.6), Whole), 0)
	checkWhole(t, dir, testStudy(20, 0.4, 0.6))
}

func TestShardsAtWorkAgreeOnTheEdition(t *testing.T) {
	for _, needed := range []bool{false, true} {
		dir, study := folderOf(t, testStudy(20), Whole), widerStudy(60, needed)
		first := open(t, dir, study, Shard{0, 2})
		check(t, fill(first, 7))
		run(t, dir, study, Shard{1, 2})
		check(t, first.Close())
		checkWhole(t, dir, map[bool]Study{false: testStudy(60), true: study}[needed])
	}
}

func TestAColumnThatIsNoLongerMadeIsRefused(t *testing.T) {
	dir := folderOf(t, widerStudy(20, false), Whole)
	_, err := runIn(unsynced(dir), testStudy(20), Whole, 40)
	wantError(t, err, "engine.square.samples with other columns", "raise its version and also give the stage a new name")
	checkWhole(t, dir, widerStudy(20, false))

	cured := testStudy(20)
	cured.Engines[0].Address, cured.Engines[0].Physics["version"], cured.Reducers[0].Inputs[0].Stage = "engine.new", "2", "engine.new"
	cured.Engines[0].Measures = nil
	wantCommitted(t, run(t, dir, cured, Whole), 30)
}

func TestFilesOfAnEditionThatTheCatalogLostAreMadeAgain(t *testing.T) {
	f := unsynced(folderOf(t, testStudy(20), Whole))
	check(t, os.Truncate(f.path(catalogDocument.path), 10))
	check(t, os.Truncate(f.path(catalogDocument.spare), 0))
	wantNote(t, run(t, f.root, widerStudy(20, false), Whole), "has other columns than its table")
	checkWhole(t, f.root, widerStudy(20, false))
}

func TestMergeKeepsTheColumnsThatAllFoldersHave(t *testing.T) {
	const samples = 200_000 // enough for row groups that would be copied without decoding
	folder := func(study Study, shard Shard) string {
		dir := t.TempDir()
		study.Engines[0].Measures = nil
		_, err := runIn(unsynced(dir), study, shard, samples)
		check(t, err)
		return dir
	}
	narrow, wide, out := folder(testStudy(samples), Shard{0, 2}), folder(widerStudy(samples, true), Shard{1, 2}), t.TempDir()
	if merged := merge(t, out, wide, narrow); !slices.Equal(merged[0].LeftColumns, []string{"engine.square.samples.mass"}) || merged[1].LeftColumns != nil {
		t.Errorf("the merge says %+v", merged)
	}
	checkWhole(t, out, testStudy(samples))

	_, _, err := unsynced(wide).merge(t.Context(), []string{narrow}, nil)
	wantError(t, err, "with mass, which another folder lacks")
}

func TestARunThatMakesNoSamplesBeginsNoEdition(t *testing.T) {
	dir, study := folderOf(t, testStudy(20), Whole), widerStudy(20, true)
	if notes := must(Preview(dir, study)).Lacking(); len(notes) != 1 {
		t.Errorf("the preview says %q", notes)
	}
	study.MakesNoSamples = true
	check(t, open(t, dir, study, Whole).Close())
	checkWhole(t, dir, testStudy(20))
}

func TestTheRowsOfAMeasureThatChangedAreNeverMixed(t *testing.T) {
	changed := func(column, table bool) Study {
		study := testStudy(20)
		measure := &study.Engines[0].Measures[0]
		if table {
			measure.Tables = append(measure.Tables, TableSchema{"more", measure.Tables[0].Schema})
		}
		if column {
			measure.Tables[0].Schema = arrow.NewSchema(append(measure.Tables[0].Schema.Fields(), field("mass", "float64")), nil)
		}
		study.Needs = map[Ref][]string{pathsTable: namesOf(measure.Tables[0].Schema)}
		return study
	}
	for _, c := range [][2]Study{
		{changed(false, false), changed(false, true)}, {changed(false, true), changed(false, false)}, {changed(false, true), changed(true, true)},
	} {
		_, err := runIn(unsynced(folderOf(t, c[0], Whole)), c[1], Whole, 40)
		wantError(t, err, "observable.paths with other tables or columns", "raise its version")
	}
	for _, other := range []Study{changed(true, false), changed(false, true)} {
		_, _, err := unsynced(t.TempDir()).merge(t.Context(), []string{folderOf(t, testStudy(20), Shard{0, 2}), folderOf(t, other, Shard{1, 2})}, nil)
		wantError(t, err, "observable.paths is stored with other columns or tables")
	}
	dir := folderOf(t, testStudy(20), Whole)
	wantCommitted(t, run(t, dir, changed(true, false), Whole), 30)
	checkWhole(t, dir, changed(true, false))
}
