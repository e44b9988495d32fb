package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

// The editable plugins stand in for a script. Their command line names the file
// script.txt, and they import others from beside it, whenever they are called.
func init() {
	programs["editable"] = func() { sdk.Serve(editableLattice, editableMeasure, editableReducer) }
}

func imported(name string) string {
	text, _ := os.ReadFile(name + ".txt")
	return cmp.Or(string(text), "1")
}

type editableParams struct {
	Sizes []int64 `param:"sizes" role:"budget" help:"its sizes"`
}

var editableLattice = sdk.Lattice[editableParams]{Name: "editable_grid", Version: 1, Plan: func(p editableParams) (sdk.LatticePlan, error) {
	plan := sdk.LatticePlan{Dimension: 2}
	for _, size := range p.Sizes {
		plan.Sizes = append(plan.Sizes, sdk.Size{L: size, Sites: size * size, Bonds: 2 * size * size})
	}
	plan.Graph = func(_ context.Context, size int64) (sdk.Graph, error) { return grid(int(size)), nil }
	plan.Weights = func(_ context.Context, d sdk.Draw) ([]float64, error) {
		power, err := strconv.ParseFloat(imported("lattice"), 64)
		weights, random := make([]float64, d.Size*d.Size), d.Rand()
		for i := range weights {
			weights[i] = math.Pow(random.Float64(), power)
		}
		return weights, err
	}
	return plan, nil
}}

var ofThisProcess = rand.Float64()

var editableMeasure = sdk.Observable[struct{}]{Name: "editable_value", Version: 1, Measure: &sdk.Measure[struct{}]{
	Columns: []sdk.Column{{Name: "value", Type: sdk.Float}, {Name: "noise", Type: sdk.Float}},
	Func: func(_ struct{}, s *sdk.Sample, r *sdk.Row) error {
		value, err := strconv.ParseFloat(imported("measure"), 64)
		r.SetFloat("value", value)
		r.SetFloat("noise", map[string]float64{"call": rand.Float64(), "process": ofThisProcess}[imported("noise")])
		if imported("edit_at") == fmt.Sprint(s.ID+1000) {
			return os.WriteFile("measure.txt", []byte("2"), 0o666)
		}
		return err
	},
}}

var editableReducer = sdk.Observable[struct{}]{
	Name: "editable_answer", Version: 1,
	Tables: []sdk.Table{{Name: "answer", Columns: []sdk.Column{{Name: "text", Type: sdk.String}}}},
	Reduce: func(_ struct{}, r *sdk.Reduction) error {
		r.Add("answer", imported("script")+imported("reducer")+imported("far/away/reducer"))
		return nil
	},
}

const editableStudy = `
variable "samples" { default = 10 }
variable "sizes"   { default = [4] }
variable "p"       { default = null }
plugin "editable_grid"   { command = ["editable", "script.txt"] }
plugin "editable_value"  { command = ["editable", "script.txt"] }
plugin "editable_answer" { command = ["editable", "script.txt"] }
lattice "editable_grid" "grid" {
  sizes   = var.sizes
  samples = var.samples
}
engine "matching" "x" {
  input = lattice.grid
  store = ["bonds"]
  p     = var.p
}
observable "editable_value" "m" { input = engine.x }
`

func newEditableWorkspace(t *testing.T) *workspace {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", editableStudy)
	w.write("script.txt", "1")
	return w
}

// contents returns every file of a folder.
func (w *workspace) contents(dir string) string {
	var all strings.Builder
	w.check(filepath.WalkDir(w.path(dir), func(path string, entry fs.DirEntry, err error) error {
		if all.WriteString(path); err == nil && !entry.IsDir() {
			all.WriteString(w.read(path))
		}
		return err
	}))
	return all.String()
}

// quietly checks that a command succeeds with no note or warning.
func (w *workspace) quietly(args ...string) {
	w.Helper()
	if said := w.start(args...).expect(0).stderr.String(); strings.Contains(said, "Note") || strings.Contains(said, "Warning") {
		w.Errorf("%q says\n%s", args, said)
	}
}

func TestEditedMeasureIsRefused(t *testing.T) {
	w := newEditableWorkspace(t)
	w.quietly(runStudy("out")...)
	before := w.contents("out")
	w.write("measure.txt", "2")
	for _, args := range [][]string{{"samples=20"}, {"samples=20", "--shard=1/2"}, {"sizes=[5]"}} {
		w.start(runStudy("out", args...)...).expect(1, "observable.m (`editable script.txt`) differs", "was 1 and is now 2", "Undo the change", "version")
	}
	w.write("script.txt", "edited")
	w.start(runStudy("out")...).expect(1, "was 1 and is now 2")
	if w.contents("out") != before {
		t.Error("a run that was refused has changed the folder")
	}

	w.write("measure.txt", "1.0000000001")
	w.start(runStudy("out", "samples=20")...).expect(0, `program of plugin "editable_value" has changed`, "came out the same")
	w.quietly(runStudy("out", "samples=30")...)
}

func TestEditedLatticeIsRefused(t *testing.T) {
	w := newEditableWorkspace(t)
	w.run(runStudy("out", "p=[0.6, 0.7]")...)
	w.write("lattice.txt", "2")
	w.write("study.hcl", editableStudy+`observable "blobs" "new" { input = engine.x }`)
	refusal := w.start(runStudy("out", "p=[0.5]")...).expect(1, "lattice.grid (`editable script.txt`) differs", "p = 0.7")
	if strings.Contains(refusal.stderr.String(), "observable.") {
		t.Errorf("a measure is blamed:\n%s", &refusal.stderr)
	}
	for _, index := range []string{"3", "99"} {
		w.start("sample", "out", "--allow-plugins", "--p=0.6", "--index", index).expect(1, "lattice.grid", "no longer makes the samples")
	}
}

func TestMeasureThatIsNotDeterministicGoesOn(t *testing.T) {
	w := newEditableWorkspace(t)
	for _, noise := range []string{"call", "process"} {
		w.write("noise.txt", noise)
		w.write("measure.txt", "NaN")
		w.run(runStudy(noise)...)
		w.start(runStudy(noise, "samples=20")...).expect(0, "the same noise twice")
	}
	w.write("measure.txt", "1")
	w.start(runStudy("process", "samples=30")...).expect(1, "value in observable.m.samples was NaN and is now 1")
}

func TestEditDuringARunIsMarked(t *testing.T) {
	w := newEditableWorkspace(t)
	w.write("edit_at.txt", "1009")
	w.start(runStudy("out", "--jobs=1")...).expect(1, "was 1 and is now 2", "during the run")
	w.start("export", "out", "observable.m").expect(1, "may mix two experiments")
	w.table("out", "engine.x")
	status := w.start("status", "out").expect(1, "may mix two experiments").stdout.String()
	if strings.Count(status, " mixed\n") != 1 || strings.Contains(status, "has every sample") {
		t.Errorf("status says\n%s", status)
	}

	// Tables at fixed p are neither marked with those at the threshold, nor do they clear them.
	w.run(runStudy("out", "p=[0.5]", "samples=2")...)
	w.table("out", "observable.m")
	w.start(runStudy("out", "--reduce-only")...).wait()
	w.start("export", "out", "observable.m").expect(1, "may mix two experiments")

	// The edit came after the last sample, so undoing it is enough.
	w.write("edit_at.txt", "")
	w.write("measure.txt", "1")
	w.run(runStudy("out")...)
	w.table("out", "observable.m")
}

func TestMergeComparesItsFolders(t *testing.T) {
	w := newEditableWorkspace(t)
	w.run(runStudy("even", "--shard=0/2")...)
	w.run(runStudy("ten")...)
	w.write("script.txt", "with a comment")
	w.run(runStudy("odd", "--shard=1/2")...)
	w.start("merge", "--out=got", "even", "odd").expect(1, "other programs", "--allow-plugins")
	w.start("merge", "--out=cosmetic", "even", "odd", "--allow-plugins").expect(0, "samples compared are the same")

	w.write("measure.txt", "2")
	w.run(runStudy("edited", "--shard=0/2")...)
	w.start("merge", "--out=got", "odd", "edited", "--allow-plugins").expect(1, "odd has other samples", "was 1 and is now 2")
	w.start("merge", "--out=got", "ten", "edited").expect(1, "observable.m", "is 1 in the first and 2 in the second")
	if _, err := os.Stat(w.path("got")); err == nil {
		t.Error("a merge that was refused has made its folder")
	}

	// With no plugin at hand this cannot be seen, but the next run looks at each origin.
	said := w.start("merge", "--out=got", "odd", "edited").expect(0, "engine.x is not fully compared").stderr.String()
	if strings.Count(said, "Note") != 1 {
		t.Errorf("one cause has several notes:\n%s", said)
	}
	w.start(runStudy("got", "samples=20")...).expect(1, "sample 1,", "was 1 and is now 2")
	w.write("measure.txt", "1")
	w.start(runStudy("got", "samples=20")...).expect(1, "sample 0,", "was 2 and is now 1")
}

// Samples of one seed under the name of another are what a faulty processor leaves.
func TestWrongSamplesOfBuiltinsAreRefused(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", bareSquareStudy)
	w.run(runStudy("faulty", "seed=2", "sizes=[8]", "samples=5")...)
	var catalog struct{ Body json.RawMessage }
	w.check(json.Unmarshal([]byte(w.read("faulty/percolate.json")), &catalog))
	body := strings.NewReplacer(`"seed": "2"`, `"seed": "1"`, `"seed": 2`, `"seed": 1`).Replace(string(catalog.Body))
	w.write("faulty/percolate.json", fmt.Sprintf("{\"format\":1,\"sha256\":\"%x\",\"body\":\n%s\n}\n", sha256.Sum256([]byte(body)), body))

	w.start(runStudy("faulty")...).expect(1, "engine.square", "a processor computes wrongly")
	w.start("merge", "--out=got", "faulty").expect(1, "engine.square", "Nothing was merged")
	if page := w.run("report", "faulty", "--out=-"); !strings.Contains(page, "no longer makes the samples") {
		t.Error("the report draws another sample than the stored one")
	}
}

// A folder may have samples of both kinds, and one at the threshold is none of a sweep's.
func TestSweepIsNotHeldToSamplesAtTheThreshold(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	study := func(samples, p string) string {
		return oneEngine("hypercubic", `dimension = 2; sizes = [6]; samples = `+samples, p)
	}
	w.write("study.hcl", study("2", ""))
	w.run(runStudy("first")...)
	w.run("merge", "--out=out", "first")
	for _, samples := range []string{"2", "3"} {
		w.write("study.hcl", study(samples, "p = [0.6, 0.7]"))
		w.quietly(runStudy("out")...)
	}
	if page := w.read("out/report.html"); strings.Contains(page, "percolate sample --format png") {
		t.Error("the report of a sweep has no picture")
	}
}

// Its bonds come in several lots, on a lattice that is large enough for its memory to be watched.
func TestLargeSampleIsCompared(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", oneEngine("hypercubic", `dimension = 2; dilution = "site"; sizes = [1024]; samples = 2`, `store = ["bonds"]`))
	w.run(runStudy("out", "--shard=0/3")...)
	w.quietly(runStudy("out", "--shard=1/3")...)
}

func TestEditedReducerIsRunAgain(t *testing.T) {
	w := newEditableWorkspace(t)
	w.write("study.hcl", editableStudy+`observable "editable_answer" "a" { input = engine.x }`)
	step := func(file, want string, args ...string) {
		t.Helper()
		w.write(file, "2")
		w.run(runStudy("out", args...)...)
		if got := w.table("out", "observable.a")[0]["text"]; got != want {
			t.Errorf("after an edit to %s, the answer is %s, not %s", file, got, want)
		}
	}
	step("other", "111")
	step("script.txt", "211")
	step("reducer.txt", "221")
	step("far/away/reducer.txt", "222", "--reduce-only")
}

func TestRunSaysWhatIsLeftOfItsWork(t *testing.T) {
	t.Parallel()
	for gone, phrase := range map[string]string{"out": "has been deleted or moved", "out/tables": "This run finished"} {
		w := newSquareWorkspace(newWorkspace(t))
		p := w.startEndless("out")
		w.check(os.Rename(w.path(gone), w.path("elsewhere")))
		w.check(p.Process.Signal(os.Interrupt))
		if p.wait(); !strings.Contains(p.stderr.String(), phrase) || strings.Contains(p.stderr.String(), "committed to") {
			t.Errorf("without %s, the run says\n%s", gone, &p.stderr)
		}
		if _, err := os.Stat(w.path("out")); gone == "out" && err == nil {
			t.Error("the folder was made again")
		}
	}
}
