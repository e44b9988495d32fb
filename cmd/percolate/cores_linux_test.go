package main

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

const coresPlugins = `
plugin "churned" { command = ["python3", "cores.py"] }
plugin "churn"   { command = ["python3", "cores.py"] }
plugin "witness" { command = ["python3", "cores.py"] }
plugin "reducer" { command = ["python3", "cores.py"] }
`

var coresStudy = coresPlugins + oneEngine("churned", "sizes = [4, 6]; samples = var.samples", "") + `
variable "samples"   { default = 30 }
variable "processes" { default = 2 }
variable "fault"     { default = "" }
observable "churn" "c" { input = engine.x }
observable "witness" "w" {
  input     = engine.x
  processes = var.processes
  fault     = var.fault
}
observable "reducer" "a" { input = engine.x }
observable "reducer" "b" { input = engine.x }
`

// newCoresWorkspace has testdata/python/cores.py, with each old text replaced by a new one.
func newCoresWorkspace(t testing.TB, oldNew ...string) *workspace {
	if runtime.NumCPU() < 2 {
		t.Skip("this needs two CPUs")
	}
	w := newWorkspace(t).withPython()
	w.env = append(w.env, "PYTHONPATH="+w.inRepository("plugins/sdk/python"))
	w.write("cores.py", strings.NewReplacer(oldNew...).Replace(w.read(w.inRepository("cmd/percolate/testdata/python/cores.py"))))
	w.write("study.hcl", coresStudy)
	return w
}

// starts returns the ids of the script's processes since the last call.
func (w *workspace) starts() []string {
	defer w.write("starts.txt", "")
	return strings.Fields(w.read("starts.txt"))
}

func TestEachWorkerHasAPythonProcess(t *testing.T) {
	t.Parallel()
	w := newCoresWorkspace(t)
	for jobs := 1; jobs <= 2; jobs++ {
		dir := strconv.Itoa(jobs)
		w.run(runStudy(dir, "--jobs="+dir, "processes="+dir)...)
		measurers, settings := map[string]bool{}, map[string]bool{}
		for _, r := range w.table(dir, "observable.w") {
			measurers[r["pid"]], settings[r["setting"]] = true, true
		}
		a, b := w.table(dir, "observable.a")[0]["pid"], w.table(dir, "observable.b")[0]["pid"]
		if len(measurers) != jobs || len(settings) != 1 || !measurers[a] || !measurers[b] || (a == b) != (jobs == 1) {
			t.Errorf("with %d workers, %v measured under %v, and %s and %s reduced", jobs, measurers, settings, a, b)
		}
	}
	w.sameTables("1", "2", "engine.x", "observable.c")
}

func TestAPythonScriptCanKeepToOneProcess(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	const table = `TABLE = b"x" * (150 << 20)`
	const onlyLattice = "\npp.serve = lambda lattice, *_, serve=pp.serve, **__: serve(lattice)\nrounds ="
	for name, c := range map[string]struct {
		oldNew    []string
		says      string
		processes int
		megabytes int
	}{
		"asked":     {[]string{"=False", "=True"}, "", 1, 4000},
		"a lock":    {[]string{"import time", "import time, beside", "\nrounds =", onlyLattice}, "since it imports threading", 1, 4000},
		"overruled": {[]string{"import time", "import time, beside"}, "", 2, 4000},
		"all names": {[]string{"as pp", "as pp\nfrom percolate_plugin import *", "\nrounds =", onlyLattice}, "", 2, 4000},
		"all kinds": {[]string{"=False", "=None"}, "since it serves a lattice and a measure", 1, 4000},
		"a table":   {[]string{"import time", "import time\n" + table}, "processes for only 1 worker", 1, 400},
	} {
		t.Run(name, func(t *testing.T) {
			w := newCoresWorkspace(t, c.oldNew...)
			w.write("beside.py", "from threading import Lock")
			w.env = append(w.env, fmt.Sprint("SLURM_MEM_PER_NODE=", c.megabytes))
			w.write("study.hcl", coresPlugins+oneEngine("churned", "sizes = [8]; samples = 200; rounds = 100", ""))
			w.start(runStudy("out", "--jobs=2")...).expect(0, c.says)
			if starts := w.starts(); len(starts) != 1+c.processes { // one evaluates the file
				t.Errorf("these were started: %v", starts)
			}
		})
	}
}

// A plan that fills a scratch file must not run beside samples that read it.
func TestNoSampleIsMadeWhileACopyGetsReady(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	w := newCoresWorkspace(t,
		"    sites = {}", "    with open('scratch', 'w') as scratch:\n        time.sleep(0.2)\n        scratch.write('full')\n    sites = {}",
		"        return [churn", "        assert open('scratch').read() == 'full'\n        return [churn")
	w.write("study.hcl", coresPlugins+oneEngine("churned", "sizes = [8]; samples = 2000", ""))
	w.run(runStudy("out", "--jobs=2")...)
	if starts := w.starts(); len(starts) != 3 {
		t.Errorf("these were started: %v", starts)
	}
}

func TestOnlyAScriptThatWroteNothingIsReadOnly(t *testing.T) {
	t.Parallel()
	w := newCoresWorkspace(t)
	w.write("ask.py", `
import os, numpy as np, percolate_plugin as pp
assert pp._wrote_nothing() or not os.path.exists("/proc/self/io")
np.memmap("scratch", float, "w+", shape=8)
assert not pp._wrote_nothing()
`)
	w.startProgram("/usr/bin/env", "python3", "-B", "ask.py").expect(0)
}

func TestAShortageCostsProcessesBeforeWorkers(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	const hoard = `
KEPT = []
def hoard(value):
    if not KEPT:
        KEPT.append(b"x" * (300 << 20))
        while len(open("starts.txt").readlines()) == 3:  # until the plugins are started anew
            time.sleep(0.05)
    return value
rounds =`
	for says, oldNew := range map[string][]string{
		"size 4: with 2 processes of a plugin it outgrew": {`{"state": churn(sample.row["step"], params.rounds)}`, `hoard({"state": 1})`},
		"Reducing with 2 processes of a plugin":           {`[{"pid": BORN}]`, `hoard([{"pid": BORN}])`},
	} {
		w := newCoresWorkspace(t, append(oldNew, "\nrounds =", hoard)...)
		w.env = append(w.env, "SLURM_MEM_PER_NODE=700")
		w.write("study.hcl", strings.Replace(coresStudy, "[4, 6]", "[4]", 1))
		w.start(runStudy("out", "--jobs=2", "processes=1")...).expect(0, says, "going on with 1")
	}
}

func TestARefusalNamesNumPysThreads(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	w := newCoresWorkspace(t, "int(seed)", "int(seed) ** int(os.environ['OMP_NUM_THREADS'])")
	w.write("study.hcl", coresPlugins+`variable "n" {}`+"\n"+oneEngine("churned", "sizes = [8]; samples = var.n", ""))
	w.env = append(w.env, "OMP_NUM_THREADS=2")
	w.run(runStudy("out", "--jobs=1", "n=2")...)
	w.env = append(w.env, "OMP_NUM_THREADS=1")
	w.start(runStudy("out", "--jobs=1", "n=4")...).expect(1, "has other samples", "OMP_NUM_THREADS", "one_process=True")
}

func TestNoPythonProcessOutlivesARun(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	for name, end := range map[string]func(*workspace){
		"a copy dies": func(w *workspace) {
			w.start(runStudy("out", "--jobs=2", "fault=die")...).expect(1, `observable "witness"`, "died (signal: killed", "in progress: engine.x")
		},
		"interrupted": func(w *workspace) { w.signalWhenStored(syscall.SIGINT).expect(75) },
		"killed":      func(w *workspace) { w.signalWhenStored(syscall.SIGKILL).expect(-1) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newCoresWorkspace(t)
			end(w)
			starts := w.starts()
			if len(starts) != 3 {
				t.Errorf("these were started: %v", starts)
			}
			for _, start := range starts {
				pid, _ := strconv.Atoi(start)
				w.await("a process to end", func() bool { return strings.Trim(procField(pid, "status", "State"), "Z") == "" })
			}
		})
	}
}

func (w *workspace) signalWhenStored(signal syscall.Signal) *process {
	p := w.start(runStudy("out", "--jobs=2", "samples=100000000")...)
	w.await("the first commit", func() bool { return len(w.storedFiles("out")) > 0 })
	w.check(p.Process.Signal(signal))
	return p
}

func TestPlanCountsEachPythonProcess(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	w := newCoresWorkspace(t, "import time", "import time\n"+`TABLE = b"x" * (100 << 20)`)
	beyondFixed := func(jobs string) float64 {
		p := w.parsePlan(w.run("plan", "study.hcl", "--json", "--var=processes=1", jobs))
		return p.Memory - p.Overhead
	}
	if one, two := beyondFixed("--jobs=1"), beyondFixed("--jobs=2"); two-one < 100<<20 {
		t.Errorf("one worker is to take %.0f bytes, and two %.0f", one, two)
	}
}

// BenchmarkPythonProcesses reports how many times as fast a run of pure Python is with a process
// for each worker as with one for all, and as with one worker. It also sets `plan` against the run.
func BenchmarkPythonProcesses(b *testing.B) {
	for _, c := range []struct{ name, study string }{
		{"lattice", oneEngine("churned", fmt.Sprint("sizes = [16, 32]; rounds = 100; samples = ", scale(1500)), "")},
		{"measure", oneEngine("hypercubic", fmt.Sprint("dimension = 2; sizes = [16, 32]; samples = ", scale(1500)), "") +
			"observable \"churn\" \"c\" {\ninput = engine.x\nrounds = 64000\n}"},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				each, one := newCoresWorkspace(b), newCoresWorkspace(b, "=False", "=True")
				each.write("study.hcl", coresPlugins+c.study)
				one.write("study.hcl", coresPlugins+c.study)
				plan := each.parsePlan(each.run("plan", "study.hcl", "--json"))
				shared, alone, spread := one.measure(runStudy("out")...), each.measure(runStudy("alone", "--jobs=1")...), each.measure(runStudy("out")...)
				each.sameTables(one.path("out"), "out", "engine.x")
				b.ReportMetric(shared.seconds/spread.seconds, "over-one-process")
				b.ReportMetric(alone.seconds/spread.seconds, "over-one-worker")
				b.ReportMetric(plan.Seconds/spread.seconds, "plan/run")
				b.ReportMetric(spread.seconds, "run-s")
			}
		})
	}
}
