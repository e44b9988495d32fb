package run

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// Its three copies take longer than briefWait to get ready, and its samples are slow until all have made some.
const slowToStart = `
import glob, os, time
import percolate_plugin as pp

def plan(params):
    time.sleep(1.05)
    return pp.Plan(sizes=[4], dimension=2, cell=lambda size: pp.hypercubic([size, size]), weights=weights)

seen = []
def weights(size, rng):
    if len(seen) < 4:
        open(f"seen-{os.getpid()}", "w").close()
        seen[:] = glob.glob("seen-*")
        time.sleep(0.05)
    return rng.random(size * size)

pp.serve(pp.Lattice("slow", "", 1, plan), pp.Observable("idle", "", 1, tables={"t": {"n": "int64"}}, reduce=lambda *_: {}))
`

func TestSamplingPausesForLateCopiesAndLosesNothing(t *testing.T) {
	testenv.Slow(t)
	python, dir := testenv.Python(t, "numpy", "pyarrow.flight"), t.TempDir()
	helper, _ := filepath.Abs("../../../plugins/sdk/python")
	t.Setenv("PYTHONPATH", helper)
	for name, text := range map[string]string{"slow.py": slowToStart, "study.hcl": fmt.Sprintf(`
plugin "slow" { command = [%q, "-B", "slow.py"] }
lattice "slow" "l" { samples = 6000 }
engine "matching" "e" { input = lattice.l }`, python)} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	p, err := config.Load(t.Context(), filepath.Join(dir, "study.hcl"), config.Options{})
	if err != nil {
		t.Fatal(err)
	}
	o := Options{Dir: filepath.Join(dir, "out"), Shard: store.Whole, Grant: resources.Grant{CPUs: 4, Memory: 8 << 30}, Stdout: io.Discard, Stderr: io.Discard}
	if err := Run(t.Context(), p, o); err != nil {
		t.Fatal(err)
	}
	snapshot, err := store.Read(o.Dir)
	if err != nil {
		t.Fatal(err)
	}
	seen, _ := filepath.Glob(filepath.Join(dir, "seen-*"))
	if progress := snapshot.Progress(store.Ref{Stage: "engine.e", Table: tables.Samples}); len(seen) != 4 || progress[0].Stored != 6000 {
		t.Errorf("%d processes made %+v", len(seen), progress)
	}
}
