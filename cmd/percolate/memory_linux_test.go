package main

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/percolate/percolate/plugins/sdk"
)

func init() {
	programs["costly-plugin"] = func() { sdk.Serve(costly) }
}

type costlyParams struct {
	Megabytes    int `param:"megabytes" default:"0"`
	Milliseconds int `param:"milliseconds" default:"0"`
}

// costly is a measure that holds so much memory for so long.
var costly = sdk.Observable[costlyParams]{Name: "costly", Version: 1, Measure: &sdk.Measure[costlyParams]{
	Columns: []sdk.Column{{Name: "id", Type: sdk.Int}},
	Func: func(p costlyParams, s *sdk.Sample, r *sdk.Row) error {
		if _, limited := s.Context().Deadline(); limited {
			return errors.New("the host's deadline has reached the plugin, which could then seem to fail")
		}
		held := make([]byte, p.Megabytes<<20)
		for i := 0; i < len(held); i += 4096 {
			held[i] = 1
		}
		time.Sleep(time.Duration(p.Milliseconds) * time.Millisecond)
		runtime.KeepAlive(held)
		debug.FreeOSMemory()
		r.SetInt("id", s.ID)
		return nil
	},
}}

func costlyStudy(samples, megabytes, milliseconds int) string {
	return oneEngine("hypercubic", fmt.Sprint("dimension = 2; sizes = [8]; samples = ", samples), "") + fmt.Sprintf(`
plugin "costly" { command = ["costly-plugin"] }
observable "costly" "c" {
  input        = engine.x
  megabytes    = %d
  milliseconds = %d
}`, megabytes, milliseconds)
}

// startWithin3GB starts percolate under the shell's limit of 3 GB of address space.
func (w *workspace) startWithin3GB(args ...string) *process {
	w.env = append(w.env, "GOMAXPROCS=2") // each thread takes some of it
	return w.startProgram("sh", append([]string{"-c", `ulimit -v 3000000 && exec percolate "$@"`, "sh"}, args...)...)
}

func TestAJobThatFitsRuns(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	// A flood of it all would take 3.4 GB, and reserving room for one as much.
	w.write("study.hcl", oneEngine("hypercubic", "dimension = 3; sizes = [460]; samples = 1", "p = 0.1"))
	w.startWithin3GB(runStudy("limited")...).expect(0)
	w.env = []string{"SLURM_MEM_PER_NODE=400"}
	w.run(runStudy("granted")...)
	w.sameTables("limited", "granted", "engine.x.samples")
}

func TestAJobThatOutgrowsItsGrantStopsAndKeepsItsWork(t *testing.T) {
	t.Parallel()
	for authority, start := range map[string]func(*workspace, ...string) *process{
		"ulimit -v": (*workspace).startWithin3GB,
		"Slurm": func(w *workspace, args ...string) *process {
			w.env = []string{"SLURM_MEM_PER_NODE=400"}
			return w.start(args...)
		},
	} {
		w := newWorkspace(t)
		w.write("study.hcl", oneEngine("hypercubic", `dimension = 5; dilution = "bond"; sizes = [4, 40]; samples = 1`, "p = 1"))
		p := start(w, runStudy("out", "--jobs=1")...).expect(1, "size 40 may need up to", "size 40: it outgrew the", authority+" grants", "Finished work is kept: 1 sample")
		if strings.Contains(p.stderr.String(), "goroutine") {
			t.Errorf("under %s there is a dump:\n%s", authority, &p.stderr)
		}
	}
}

func TestWorkersThatOutgrowTheirGrantGoOnAsFewer(t *testing.T) {
	t.Parallel()
	if runtime.NumCPU() < 2 {
		t.Skip("this needs two CPUs")
	}
	w := newWorkspace(t)
	w.write("study.hcl", costlyStudy(2, 200, 1000))
	w.env = []string{"SLURM_MEM_PER_NODE=400"}
	w.start(runStudy("out", "--jobs=2")...).expect(0, "with 2 workers it outgrew the 419 MB of memory that Slurm grants; going on with 1")
	if rows := w.table("out", "observable.c.samples"); len(rows) != 2 {
		t.Errorf("the measure has the rows %v", rows)
	}
}

func TestAPluginThatOutgrowsItsAddressSpaceIsNamed(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", costlyStudy(1, 3000, 0))
	p := w.startWithin3GB(runStudy("out")...).expect(1, "size 8: it outgrew the", "ulimit -v grants")
	if strings.Contains(p.stderr.String(), "goroutine") {
		t.Errorf("there is a dump:\n%s", &p.stderr)
	}
}

// A plugin that sleeps bounds the time from below, on any machine.
func TestPlanCountsAnOutsidePlugin(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", costlyStudy(200, 100, 10))
	if p := w.parsePlan(w.run("plan", "study.hcl", "--json", "--jobs=1")); p.Seconds < 2 || p.Memory-p.Overhead < 100<<20 {
		t.Errorf("the plan is %+v", p)
	}
}

func TestPlanKnowsTheDiskSpace(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", oneEngine("hypercubic", "dimension = 2; sizes = [32]; samples = 400", `p = 0.9; store = ["bonds"]`))
	plan := w.parsePlan(w.run("plan", "study.hcl", "--json"))
	w.run(runStudy("out")...)
	if used := w.bytesIn("out"); plan.Disk < 0.8*used || plan.Disk > 1.25*used {
		t.Errorf("%.0f bytes were planned, and %.0f are used", plan.Disk, used)
	}
}
