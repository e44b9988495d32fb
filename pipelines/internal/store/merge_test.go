package store

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func folderOf(t *testing.T, study Study, shard Shard) string {
	t.Helper()
	dir := t.TempDir()
	run(t, dir, study, shard)
	return dir
}

func merge(t *testing.T, out string, dirs ...string) []Merged {
	t.Helper()
	w, merged, err := unsynced(out).merge(t.Context(), dirs, nil)
	check(t, err)
	check(t, w.Close())
	return merged
}

func TestMergeCountsAnOverlapOnce(t *testing.T) {
	out, study := t.TempDir(), testStudy(60)
	thirds := []string{folderOf(t, study, Shard{0, 3}), folderOf(t, study, Shard{1, 3}), folderOf(t, study, Shard{2, 3})}
	merge(t, out, thirds[0], thirds[2], thirds[0])
	s := must(Read(out))
	if got := s.Progress(samplesTable)[0]; got.Usable != 40 || !slices.Equal(got.Missing, []Range{{1, 3, 20}}) {
		t.Errorf("progress: %+v", got)
	}
	if got := s.Unfinished(); !slices.Equal(got, []Shard{{1, 3}}) {
		t.Errorf("unfinished: %v", got)
	}
	merged := merge(t, out, out, folderOf(t, study, Shard{1, 2}), thirds[1])
	if len(merged) != 2 || merged[0].Added != 15 || merged[0].Overlap != 30 || merged[1].Added != 15 || merged[1].Overlap != 15 {
		t.Errorf("merged: %+v", merged)
	}
	checkWhole(t, out, study)
	if got := must(Read(out)).Timing(samplesTable.Stage); !slices.Equal(got, []Timing{{8, "frontier", 60, 60}, {16, "frontier", 30, 30}}) {
		t.Errorf("timing: %v", got)
	}
}

func TestMergeWidensBudgetsAndFollowsRenames(t *testing.T) {
	out := t.TempDir()
	merge(t, out, folderOf(t, testStudy(10, 0.1, 0.2), Whole), folderOf(t, renamed(testStudy(20, 0.2, 0.3), "engine.grid"), Whole))
	study := testStudy(20, 0.1, 0.2, 0.3)
	if got := must(Read(out)).Progress(samplesTable)[0]; got.Stored != 10 || got.Wanted != 20 {
		t.Errorf("progress: %+v", got)
	}
	wantCommitted(t, run(t, out, study, Whole), 15)
	checkWhole(t, out, study)
}

func TestMergeRefusesAMismatch(t *testing.T) {
	otherSeed := func() Study {
		study := testStudy(10)
		study.Engines[0].Physics["seed"] = "2"
		return study
	}
	first, out := folderOf(t, testStudy(10), Shard{0, 2}), filepath.Join(t.TempDir(), "out")
	for want, study := range map[string]Study{
		"seed is 1 in the first and 2 in the second": otherSeed(),
		"no stage with the physics of engine.grid":   renamed(otherSeed(), "engine.grid"),
		"has p in only one":                          testStudy(10, 0.5),
	} {
		second := folderOf(t, study, Shard{1, 2})
		_, _, err := Merge(t.Context(), out, []string{first, second}, nil)
		wantError(t, err, want, first, second)
	}
	if _, err := os.Stat(out); err == nil {
		t.Error("a refused merge made its folder")
	}
	path := tableFiles(t, first, pathsTable)[0]
	check(t, harms["a flipped bit"](path))
	_, _, err := Merge(t.Context(), out, []string{first}, nil)
	wantError(t, err, path)
}

func TestEachMergedFolderHasAWitness(t *testing.T) {
	inner, outer := t.TempDir(), t.TempDir()
	merge(t, inner, folderOf(t, testStudy(10), Whole), folderOf(t, testStudy(14), Whole))
	merge(t, outer, inner, folderOf(t, testStudy(20), Whole))
	s := must(Read(outer))
	got := fmt.Sprint(s.Stored(s.Study()).Witnesses(samplesTable.Stage).Origins)
	if want := "[size 8, sample 0 size 8, sample 10 size 8, sample 14]"; got != want {
		t.Errorf("the origins are %s, not %s", got, want)
	}
}
