package store

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func copyFolder(t testing.TB, from string) string {
	t.Helper()
	to := filepath.Join(t.TempDir(), "copy")
	check(t, os.CopyFS(to, os.DirFS(from)))
	return to
}

// A scenario is work on a folder, which must end the same however it is interrupted.
type scenario struct {
	name    string
	prepare func(t *testing.T, dir string)
	work    func(f folder) (*Writer, error)
	study   Study
}

func withoutMeasure(study Study) Study {
	study.Engines[0].Measures = nil
	return study
}

func scenarios(t *testing.T) []scenario {
	running := func(name string, study Study, batch int64, prepare func(*testing.T, string)) scenario {
		return scenario{name, prepare, func(f folder) (*Writer, error) { return runIn(f, study, Whole, batch) }, study}
	}
	halves := []string{t.TempDir(), t.TempDir()}
	for i, dir := range halves {
		run(t, dir, withoutMeasure(testStudy(6)), Shard{int64(i), 2})
	}
	return []scenario{
		running("a first run", testStudy(4), 4, func(*testing.T, string) {}),
		running("renaming and lowering", renamed(withoutMeasure(testStudy(4)), "engine.grid"), 4, func(t *testing.T, dir string) {
			run(t, dir, withoutMeasure(testStudy(8)), Whole)
		}),
		running("repairing", withoutMeasure(testStudy(4)), 4, func(t *testing.T, dir string) {
			run(t, dir, withoutMeasure(testStudy(4)), Shard{0, 2})
			check(t, os.Truncate(tableFiles(t, dir, samplesTable)[0], 100))
		}),
		{"merging", func(*testing.T, string) {}, func(f folder) (*Writer, error) {
			w, _, err := f.merge(t.Context(), halves, nil)
			if err != nil {
				return nil, err
			}
			return w, w.Close()
		}, withoutMeasure(testStudy(6))},
	}
}

// checkNoRepeats checks that the globs hold no row twice. It skips files cut on purpose.
func checkNoRepeats(t *testing.T, dir string) {
	t.Helper()
	for _, table := range []Ref{samplesTable, {"engine.grid", "samples"}, pathsTable, meanTable} {
		if slices.ContainsFunc(tableFiles(t, dir, table), func(path string) bool { return must(os.Stat(path)).Size() == 100 }) {
			continue
		}
		if all := globLines(t, dir, table); len(slices.Compact(slices.Clone(all))) != len(all) {
			t.Fatalf("the glob of %s repeats rows: %q", table, all)
		}
	}
}

// storedSamples counts what a folder has, and checks that its tables agree.
func storedSamples(t *testing.T, dir string) (n int64) {
	t.Helper()
	s, err := Read(dir)
	if err != nil {
		return 0
	}
	var counts []int64
	for table := range s.askedTables {
		n = 0
		for _, size := range s.Progress(table) {
			n += size.Stored
		}
		counts = append(counts, n)
	}
	if len(slices.Compact(counts)) != 1 {
		t.Fatalf("the tables hold %v samples", counts)
	}
	return n
}

// interrupt does the work once for each of its steps, and calls fault in place of
// that step and the later ones. Then it checks that the work can be finished.
func (sc scenario) interrupt(t *testing.T, fault func(op string, do func() error) error, after func(t *testing.T, err error, unsynced []string)) {
	start := t.TempDir()
	sc.prepare(t, start)
	for at := 0; ; at++ {
		dir, step := copyFolder(t, start), 0
		dirty := map[string]os.FileInfo{}
		w, err := sc.work(folder{dir, func(op, rel string, do func() error) error {
			if op == "syncdir" {
				return nil
			}
			if step++; step > at {
				return fault(op, do)
			}
			if op == "sync" {
				delete(dirty, rel)
				return nil
			}
			err := do()
			if op == "create" {
				dirty[rel] = must(os.Stat(filepath.Join(dir, rel)))
			}
			return err
		}})
		if step <= at {
			check(t, err)
			t.Logf("%d steps", at)
			return
		}
		after(t, err, pathsOf(t, dir, dirty))
		checkNoRepeats(t, dir)
		if stored := storedSamples(t, dir); w != nil && stored < w.Committed() {
			t.Fatalf("step %d: %d samples were committed, but %d are stored", at, w.Committed(), stored)
		}
		if w != nil && sc.name == "a first run" {
			if kept, finished, err := w.Kept(); err != nil || kept != storedSamples(t, dir) || finished < kept {
				t.Fatalf("step %d: %d samples are stored, but %d of %d are called kept: %v", at, storedSamples(t, dir), kept, finished, err)
			}
		}
		w, err = sc.work(unsynced(dir))
		check(t, err)
		if sc.name != "repairing" && strings.Contains(strings.Join(w.Notes(), ""), dir) {
			t.Fatalf("step %d left damage: %q", at, w.Notes())
		}
		checkWhole(t, dir, sc.study)
		check(t, os.RemoveAll(dir))
	}
}

// pathsOf finds files again, which may have been renamed.
func pathsOf(t *testing.T, dir string, files map[string]os.FileInfo) (paths []string) {
	check(t, filepath.Walk(dir, func(path string, info os.FileInfo, err error) error {
		for _, file := range files {
			if err == nil && os.SameFile(file, info) && !info.IsDir() {
				paths = append(paths, path)
			}
		}
		return err
	}))
	return paths
}

func TestCrashAtEveryStep(t *testing.T) {
	errCrash := errors.New("the power is cut")
	for _, sc := range scenarios(t) {
		t.Run(sc.name, func(t *testing.T) {
			sc.interrupt(t, func(string, func() error) error { return errCrash },
				func(t *testing.T, err error, unsynced []string) {
					if !errors.Is(err, errCrash) {
						t.Fatalf("the error is %v", err)
					}
					for _, path := range unsynced {
						check(t, os.Truncate(path, must(os.Stat(path)).Size()/2))
					}
				})
		})
	}
}

func TestFullDiskAtEveryStep(t *testing.T) {
	full := false
	scenarios(t)[0].interrupt(t, func(op string, do func() error) error {
		if op == "remove" || op == "rename" {
			return do()
		}
		full = true
		return syscall.ENOSPC
	}, func(t *testing.T, err error, _ []string) {
		if full {
			wantError(t, err, "the disk is full")
		}
		full = false
	})
}
