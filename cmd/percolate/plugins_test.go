package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

var fencedBlock = regexp.MustCompile("(?s)(?:Replace (the stages of )?`([^`]+)`[^\n]* with this:\n\n)?```(\\w+)\n(.*?)```")

// followPluginManual does what these sections of docs/plugins.md say, in an empty
// folder, and returns what its last command prints.
func (w *workspace) followPluginManual(headings ...string) string {
	w.Helper()
	page, err := os.ReadFile("../../docs/plugins.md")
	w.check(err)
	var sections string
	for _, heading := range headings {
		_, section, found := strings.Cut(string(page), "\n## "+heading+"\n")
		if !found {
			w.Fatalf("there is no section %q", heading)
		}
		section, _, _ = strings.Cut(section, "\n## ")
		sections += section
	}
	const mark = "=== next ==="
	var script string
	for _, block := range fencedBlock.FindAllStringSubmatch(sections, -1) {
		switch onlyStages, file, language, text := block[1] != "", block[2], block[3], block[4]; {
		case onlyStages:
			script += fmt.Sprintf("kept=$(sed '/^lattice/,$d' %s)\ncat > %[1]s <<END\n$kept\n\n%sEND\n", file, text)
		case file != "":
			script += fmt.Sprintf("test -f %s\ncat > %[1]s <<'END'\n%sEND\n", file, text)
		case language == "sh":
			for line := range strings.Lines(text) {
				script += "echo " + mark + "\n" + line
			}
		default:
			w.Fatalf("the manual does not say what to do with:\n%s", text)
		}
	}
	outputs := strings.Split(w.startProgram("sh", "-ec", script).expect(0).stdout.String(), mark+"\n")
	if len(outputs) < 2 {
		w.Fatalf("the sections %q have no commands", headings)
	}
	return outputs[len(outputs)-1]
}

// withPython makes python3 one that has what plugins need.
func (w *workspace) withPython() *workspace {
	python, bin := testenv.Python(w, "numpy", "pyarrow.flight"), w.TempDir()
	wrapper := "#!/bin/sh\nexec '" + python + "' -B \"$@\"\n"
	syscall.ForkLock.RLock() // a child forked now would keep the file busy
	defer syscall.ForkLock.RUnlock()
	w.check(os.WriteFile(filepath.Join(bin, "python3"), []byte(wrapper), 0o777))
	w.env = append(w.env, "PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
	return w
}

func (w *workspace) inRepository(path string) string {
	path, err := filepath.Abs(filepath.Join("../..", path))
	w.check(err)
	return path
}

// columnMean returns a column's mean and its standard error.
func (w *workspace) columnMean(rows []row, column string) (mean, sigma float64) {
	var squares float64
	n := float64(len(rows))
	for _, r := range rows {
		x := w.number(r, column)
		mean, squares = mean+x/n, squares+x*x/n
	}
	return mean, math.Sqrt((squares - mean*mean) / (n - 1))
}

func TestThePluginTutorialEndsInAnExponent(t *testing.T) {
	t.Parallel()
	for _, language := range []string{"Go", "Python"} {
		t.Run(language, func(t *testing.T) {
			w := newWorkspace(t)
			if language == "Python" {
				testenv.Slow(t)
				w.withPython()
			}
			fit := w.parseCSV(w.followPluginManual("In "+language, "The study"))[0]
			value, sigma := w.number(fit, "value"), w.number(fit, "error")
			t.Logf("the radius grows as L^(%.4f ± %.4f)", value, sigma)
			if fit["quantity"] != "exponent" || sigma > 0.05 || math.Abs(value-1) > 3*sigma {
				t.Errorf("the radius should grow as L, but the fit is %v", fit)
			}
		})
	}
}

func TestNewPluginsWorkAsTheyAre(t *testing.T) {
	t.Parallel()
	write := func(w *workspace, kind, commands string, flags ...string) {
		w.run(append([]string{"plugins", "new", kind, "my-" + kind}, flags...)...)
		w.startProgram("sh", "-ec", "cd my-"+kind+"; "+commands+"; percolate fmt --check study.hcl; percolate run study.hcl --out results").expect(0)
	}
	inGo := newWorkspace(t)
	write(inGo, "lattice", "go test; go build")
	write(inGo, "observable", "go build") // the tutorial runs its test
	// Both diagonals make the square lattice's matching lattice, whose threshold is 1 - 0.592746.
	fit := inGo.table("my-lattice/results", "observable.pc.fit")
	fit = slices.DeleteFunc(fit, func(r row) bool { return r["quantity"] != "p_c" })
	if math.Abs(inGo.number(fit[0], "value")-0.407254) > 3*inGo.number(fit[0], "error") {
		t.Errorf("the new lattice gives %v", fit[0])
	}
	t.Run("Python", func(t *testing.T) {
		inPython := newWorkspace(t).withPython()
		write(inPython, "observable", "true", "--python")
		inPython.sameTables(inGo.path("my-observable/results"), "my-observable/results", "observable.mine.samples")
		write(inPython, "lattice", "percolate plugins check python3 plugin.py", "--python")
		if table := inPython.run("export", "my-lattice/results", "observable.pc.fit"); !strings.Contains(table, "p_c") {
			t.Errorf("the new lattice gives no threshold:\n%s", table)
		}
	})
}

func TestTheGoExampleLowersTheThreshold(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	module := w.inRepository("examples/smallworld")
	w.startProgram("go", "build", "-C", module, "-o", w.path("smallworld")).expect(0)
	w.run("plugins", "check", "./smallworld")
	w.write("study.hcl", w.read(filepath.Join(module, "small_world.hcl")))
	w.compareThresholds("study.hcl", "engine.grid", "shortcuts=0", "shortcuts=0.2")
}

// compareThresholds runs a study in which one variable makes the plain square lattice, and another lowers its threshold.
func (w *workspace) compareThresholds(study, engine, plain, lowered string) {
	w.Helper()
	threshold := func(variable string) (mean, sigma float64) {
		w.run("run", study, "--var", variable, "--var", "samples=150", "--var", "sizes=[32]", "--out", variable)
		return w.columnMean(w.table(variable, engine), "occupied_fraction")
	}
	const square, finiteSize = 0.592746, 0.005
	if mean, sigma := threshold(plain); math.Abs(mean-square) > 3*sigma+finiteSize {
		w.Errorf("with %s, the threshold is %.4f ± %.4f", plain, mean, sigma)
	}
	if mean, sigma := threshold(lowered); mean > square-3*sigma-finiteSize {
		w.Errorf("with %s, the threshold is %.4f ± %.4f", lowered, mean, sigma)
	}
}

func TestThePythonLatticeIsCorrelated(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t).withPython()
	w.run("plugins", "check", "python3", w.inRepository("examples/python/correlated.py"))
	w.compareThresholds(w.inRepository("examples/python/correlated.hcl"), "engine.field", "decay=2", "decay=0.3")
}

func TestThePythonObservableAgreesWithTheSamplesBonds(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t).withPython()
	study := w.inRepository("examples/python/anisotropy.hcl")
	w.run("plugins", "check", "python3", w.inRepository("examples/python/anisotropy.py"))
	w.run("run", study, "--var", "samples=40", "--out", "results")
	measured := w.table("results", "observable.bonds.samples")[80:]
	for _, index := range []int{0, 39} {
		var along, all float64
		for _, bond := range w.parseCSV(w.run("sample", "results", "--size", "32", "--index", strconv.Itoa(index), "--only", "backbone")) {
			if u, v := w.number(bond, "u"), w.number(bond, "v"); min(u, v) >= 0 {
				along, all = along+math.Floor(math.Abs(u-v)/32), all+1
			}
		}
		if got := w.number(measured[index], "along"); got != along/all {
			t.Errorf("sample %d: the share is %v, want %v/%v", index, got, along, all)
		}
	}
	mean, sigma := w.columnMean(measured, "along")
	if summary := w.table("results", "observable.bonds.summary")[2]; math.Hypot(w.number(summary, "value")-mean, w.number(summary, "error")-sigma) > 1e-9 {
		t.Errorf("the summary is %v, want %v ± %v", summary, mean, sigma)
	}
}

// The helper's other paths: graphs with all that they can carry, and each way to fail.
func TestThePythonHelper(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t).withPython()
	w.env = append(w.env, "PYTHONPATH="+w.inRepository("plugins/sdk/python"))
	run := func(fault string, random bool) *process {
		return w.start("run", w.inRepository("cmd/percolate/testdata/python/chain.hcl"), "--out", cmp.Or(fault, fmt.Sprint(random)),
			"--var", "fault="+fault, "--var", fmt.Sprint("random=", random))
	}
	for _, random := range []bool{false, true} {
		run("", random).expect(0)
		const want = "L,sample_id,path,x,largest\n3,0,a b c,\"[0.0,0.5,1.0]\",7.0\n3,1,a b c,\"[0.0,0.5,1.0]\",7.0\n"
		if got := w.run("export", fmt.Sprint(random), "observable.path"); got != want {
			t.Errorf("random = %v: got\n%swant\n%s", random, got, want)
		}
	}
	run("problem", false).expect(2, "chain.hcl line", "It is unlucky")
	run("nan", true).expect(1, `lattice plugin "chain" gave site 1 the weight NaN`)
	run("raise", false).expect(1, `size 3, sample 1: observable plugin "path" failed`, "chain.py", "ZeroDivisionError")
}

// At p = 1 every attempt succeeds, and the shell is a diamond of 4L sites.
func TestPythonPluginsUnderSeed(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	w := newWorkspace(t).withPython()
	w.env = append(w.env, "PYTHONPATH="+w.inRepository("plugins/sdk/python"))
	study := w.inRepository("cmd/percolate/testdata/python/grown.hcl")
	w.run("plugins", "check", "python3", w.inRepository("cmd/percolate/testdata/python/grown.py"))
	// The second run shows that a reduction follows the engine behind its input.
	for _, samples := range []int{40, 100} {
		w.start("run", study, "--out", "results", "--var", fmt.Sprint("samples=", samples)).expect(0, "reads lattice_bonds")
		if got, want := w.run("export", "results", "observable.total"), fmt.Sprintf("engine,attempts\nengine.square,%d\n", 4*samples); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
	if got := w.table("results", "observable.shell")[0]; got["shell"] != "16" || got["unbounded"] != "true" {
		t.Errorf("the first row is %v", got)
	}
	if fit := w.table("results", "observable.fit.fit")[0]; !strings.Contains(fit["warning"], "engine.square: it is too high") {
		t.Errorf("the fit is %v", fit)
	}
}
