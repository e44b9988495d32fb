package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/percolate/percolate/pipelines"
)

// programs are put on PATH for the tests. Each is this test binary under
// another name, so `percolate` is a real process with real plugins.
var programs = map[string]func(){"percolate": main}

func TestMain(m *testing.M) {
	testscript.Main(m, programs)
}

// TestScripts runs the sessions in testdata/script. To testscript's commands it
// adds `exits CODE PROGRAM ARGS...`.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join("testdata", "script"),
		RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, negated bool, args []string) {
				if negated || len(args) < 2 {
					ts.Fatalf("usage: exits CODE PROGRAM ARGS...")
				}
				code := 0
				switch err := ts.Exec(args[1], args[2:]...).(type) { //nolint:errorlint // never wrapped
				case *exec.ExitError:
					code = err.ExitCode()
				default:
					ts.Check(err)
				}
				if strconv.Itoa(code) != args[0] {
					ts.Fatalf("the exit code is %d, not %s", code, args[0])
				}
			},
		},
	})
}

// patience is how long a command may take before it counts as hung.
const patience = 5 * time.Minute

// A workspace is a temporary folder in which a test runs percolate.
type workspace struct {
	testing.TB
	dir       string
	env       []string // added to the environment
	percolate string   // another build to run, if not empty
}

func newWorkspace(t testing.TB) *workspace { return &workspace{TB: t, dir: t.TempDir()} }

func (w *workspace) path(name ...string) string { return filepath.Join(w.dir, filepath.Join(name...)) }

func (w *workspace) write(name, text string) {
	w.Helper()
	w.check(os.MkdirAll(filepath.Dir(w.path(name)), 0o777))
	w.check(os.WriteFile(w.path(name), []byte(text), 0o666))
}

// read returns a file of the workspace, or any file by its absolute path.
func (w *workspace) read(name string) string {
	w.Helper()
	if !filepath.IsAbs(name) {
		name = w.path(name)
	}
	text, err := os.ReadFile(name)
	w.check(err)
	return string(text)
}

func (w *workspace) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

// A process is a command that has started, and perhaps ended.
type process struct {
	*exec.Cmd
	w              *workspace
	stdout, stderr transcript
}

// A transcript is a process's output, which can be read while it grows.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

// start starts percolate. It is killed if it hangs, or outlives the test.
func (w *workspace) start(args ...string) *process {
	w.Helper()
	return w.startProgram(cmp.Or(w.percolate, "percolate"), args...)
}

func (w *workspace) startProgram(program string, args ...string) *process {
	w.Helper()
	limit := patience
	if _, benchmark := w.TB.(*testing.B); benchmark {
		limit = time.Hour
	}
	ctx, cancel := context.WithTimeout(w.Context(), limit)
	w.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, program, args...), w: w}
	p.Dir, p.Env = w.dir, append(os.Environ(), w.env...)
	p.Stdout, p.Stderr, p.WaitDelay = &p.stdout, &p.stderr, 5*time.Second
	w.check(p.Start())
	return p
}

// wait returns the exit code, which is -1 after death by a signal.
func (p *process) wait() int {
	_ = p.Wait() // the code says it all
	return p.ProcessState.ExitCode()
}

// expect waits for the process, and checks its exit code and that its standard
// error holds each phrase.
func (p *process) expect(code int, phrases ...string) *process {
	p.w.Helper()
	if got := p.wait(); got != code {
		p.w.Fatalf("%q: the exit code is %d, not %d\n%s", p.Args, got, code, &p.stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.stderr.String(), phrase) {
			p.w.Fatalf("%q does not say %q\n%s", p.Args, phrase, &p.stderr)
		}
	}
	return p
}

// run runs percolate, which must succeed, and returns its standard output.
func (w *workspace) run(args ...string) string {
	w.Helper()
	return w.start(args...).expect(0).stdout.String()
}

// await returns once the condition holds.
func (w *workspace) await(what string, condition func() bool) {
	w.Helper()
	for deadline := time.Now().Add(patience / 3); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A row maps a table's column names to its cells.
type row map[string]string

// export returns a table as CSV. It calls the command's function, since starting
// a process costs more than most tables do.
func (w *workspace) export(dir, address string) string {
	w.Helper()
	if !filepath.IsAbs(dir) {
		dir = w.path(dir)
	}
	var text strings.Builder
	w.check(pipelines.Export(w.Context(), pipelines.ExportOptions{Dir: dir, Table: address, Stdout: &text}))
	return text.String()
}

// table exports one table of a results folder.
func (w *workspace) table(dir, address string) []row {
	w.Helper()
	return w.parseCSV(w.export(dir, address))
}

func (w *workspace) parseCSV(text string) []row {
	w.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	w.check(err)
	if len(lines) == 0 {
		w.Fatal("the table has no header")
	}
	rows := make([]row, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = row{}
		for column, name := range lines[0] {
			rows[i][name] = line[column]
		}
	}
	return rows
}

// number returns a cell, which must hold one.
func (w *workspace) number(r row, column string) float64 {
	w.Helper()
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		w.Fatalf("column %s of %v: %v", column, r, err)
	}
	return value
}

// sameTables checks that two results folders export these tables byte for byte alike.
func (w *workspace) sameTables(wantDir, gotDir string, addresses ...string) {
	w.Helper()
	for _, address := range addresses {
		want := strings.Split(w.export(wantDir, address), "\n")
		got := strings.Split(w.export(gotDir, address), "\n")
		if len(want) < 3 {
			w.Fatalf("%s in %s has no rows to compare", address, wantDir)
		}
		for i := range min(len(want), len(got)) {
			if want[i] != got[i] {
				w.Fatalf("%s differs at line %d\n%s: %s\n%s: %s", address, i+1, wantDir, want[i], gotDir, got[i])
			}
		}
		if len(want) != len(got) {
			w.Fatalf("%s has %d lines in %s, but %d in %s", address, len(want), wantDir, len(got), gotDir)
		}
	}
}
