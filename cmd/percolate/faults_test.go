package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// endless is a budget that no test waits for.
const endless = "samples=1000000000"

// storedFiles returns the Parquet files of an engine's samples.
func (w *workspace) storedFiles(dir string) []string {
	files, _ := filepath.Glob(w.path(dir, "tables", "engine.*", "samples", "*.parquet"))
	return files
}

// startEndless starts a run, and returns once it has committed something.
func (w *workspace) startEndless(dir string) *process {
	w.Helper()
	p := w.start(runStudy(dir, endless, "--jobs=1")...)
	w.await("the first commit", func() bool { return len(w.storedFiles(dir)) > 0 })
	return p
}

// resumesTo checks that a folder can be finished, with the tables of a fresh run.
func (w *workspace) resumesTo(dir, budget string) {
	w.Helper()
	w.run(runStudy(dir, budget)...)
	w.run(runStudy("fresh", budget)...)
	w.sameTables("fresh", dir, "engine.square", "observable.blobs.samples", "observable.db.fit")
}

func TestSignalsSaveAndExit(t *testing.T) {
	t.Parallel()
	for name, signal := range map[string]os.Signal{"Ctrl-C": os.Interrupt, "SIGTERM": syscall.SIGTERM} {
		w := newSquareWorkspace(newWorkspace(t))
		p := w.startEndless("out")
		w.start(runStudy("out")...).expect(1, "in use")
		w.check(p.Process.Signal(signal))
		p.expect(75, "stopped by "+name, "samples committed")

		partial := w.start(runStudy("out", endless, "--reduce-only")...).expect(75, "partial")
		if !strings.Contains(partial.stdout.String(), "d_b") {
			t.Errorf("there are no estimates:\n%s", &partial.stdout)
		}
		w.resumesTo("out", "samples=500")
	}
}

func TestStopInsideAHugeSample(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	// Its bonds, at each p, would take minutes to store.
	w.write("study.hcl", oneEngine("hypercubic", `dimension = 2; dilution = "site"; sizes = [2048]; samples = 1`,
		`strategy = "frontier"; store = ["bonds"]; p = linspace(0.6, 0.9, 200)`))
	w.start(runStudy("out", "--time-limit=1s")...).expect(75, "time limit", "nothing was committed")
	w.start(runStudy("out", "--time-limit=1ns")...).expect(75, "time limit", "nothing was committed")
}

// A limit on the size of files makes writes fail as a full disk does, and needs no privilege.
func TestFullDisk(t *testing.T) {
	t.Parallel()
	w := newSquareWorkspace(newWorkspace(t))
	w.run(runStudy("out", "samples=50")...)
	args := append([]string{"-c", `ulimit -f 100 && exec percolate "$@"`, "sh"}, runStudy("out", endless)...)
	w.startProgram("sh", args...).expect(1, "file too large")
	if kept := len(w.table("out", "engine.square")); kept < 5*50 {
		t.Errorf("only %d samples are left", kept)
	}
	w.resumesTo("out", "samples=400")
}

func TestDamagedFileIsNamedAndMadeAgain(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func([]byte) []byte{
		"flipped bit": func(b []byte) []byte { b[len(b)/3] ^= 4; return b },
		"cut file":    func(b []byte) []byte { return b[:len(b)/2] },
	} {
		t.Run(name, func(t *testing.T) {
			w := newSquareWorkspace(newWorkspace(t))
			w.run(runStudy("out")...)
			file := w.storedFiles("out")[0]
			content, err := os.ReadFile(file)
			w.check(err)
			w.check(os.WriteFile(file, damage(content), 0o666))

			w.start("export", "out", "engine.square").expect(1, filepath.Base(file))
			w.start(runStudy("out")...).expect(0, filepath.Base(file), "Made")
			w.resumesTo("out", "samples=100")
		})
	}
}

func TestLongTemporaryFolder(t *testing.T) {
	t.Parallel()
	w := newSquareWorkspace(newWorkspace(t))
	long := w.path(strings.Repeat("t", 200))
	w.check(os.Mkdir(long, 0o777))
	w.env = []string{"TMPDIR=" + long}
	w.start(runStudy("out")...).expect(0, "Made 500 samples")
	if left, _ := os.ReadDir(long); len(left) > 0 {
		t.Errorf("%s is left in TMPDIR", left[0].Name())
	}
}
