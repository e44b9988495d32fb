package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/percolate/percolate/internal/dev/testenv"
)

func TestTablesDoNotDependOnHowWorkIsDivided(t *testing.T) {
	t.Parallel()
	const storeAll = `store=["blobs","bonds","sites"]`
	tables := slices.Concat(squareTables, []string{"engine.square.blobs", "engine.square.bonds", "engine.square.sites"})
	w := newSquareWorkspace(newWorkspace(t))
	w.run(runStudy("whole", storeAll, "--jobs=1", "strategy=frontier")...)

	for name, divide := range map[string]func(w *workspace){
		"jobs and strategy": func(w *workspace) { w.run(runStudy("got", storeAll, "--jobs=5", "strategy=incremental")...) },
		"extended twice": func(w *workspace) {
			w.write("study.hcl", bareSquareStudy)
			w.run(runStudy("got", "samples=25", "sizes=[6,12]")...)
			w.write("study.hcl", squareStudy)
			w.run(runStudy("got", "samples=70", "sizes=[4,6,12]")...)
			w.run(runStudy("got", storeAll)...)
		},
		"three merged shards": func(w *workspace) {
			for _, shard := range []string{"0", "1", "2"} {
				w.start(runStudy(shard, storeAll, "--shard", shard+"/3")...).expect(0, "percolate merge")
			}
			w.run("merge", "--out", "got", "2", "0", "1")
		},
		"three shards in one folder": func(w *workspace) {
			var shards []*process
			for _, shard := range []string{"0/3", "1/3", "2/3"} {
				shards = append(shards, w.start(runStudy("got", storeAll, "--shard", shard)...))
			}
			fitted := false
			for _, p := range shards {
				fitted = strings.Contains(p.expect(0).stdout.String(), "d_b") || fitted
			}
			if !fitted {
				w.Error("no shard made the fits")
			}
		},
		"a shard, and then the whole, and then less": func(w *workspace) {
			w.run(runStudy("got", storeAll, "--shard", "1/4")...)
			w.run(runStudy("got", storeAll, "samples=120")...)
			w.start(runStudy("got", storeAll)...).expect(0, "Nothing to make")
		},
	} {
		t.Run(name, func(t *testing.T) {
			divided := newSquareWorkspace(newWorkspace(t))
			divide(divided)
			divided.sameTables(w.path("whole"), "got", tables...)
		})
	}
}

func TestOnlyWhatIsMissingIsMade(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	step := func(study string, wantMade int, args ...string) {
		t.Helper()
		w.write("study.hcl", study)
		w.run(runStudy("out", args...)...)
		if got := w.timedSamples("out", "engine.square"); got != wantMade {
			t.Fatalf("after %q, %d samples were made in all, not %d", args, got, wantMade)
		}
	}
	step(bareSquareStudy, 20, "sizes=[4,8]", "samples=10")
	step(bareSquareStudy, 20, "sizes=[4,8]", "samples=10", "strategy=incremental")
	step(bareSquareStudy, 45, "sizes=[4,6,8]", "samples=15")
	step(bareSquareStudy+`observable "red_bonds" "red" { input = engine.square }`, 45, "sizes=[4,6,8]", "samples=15")
	w.start(runStudy("out", "seed=2")...).expect(1, "seed")
}

func TestOccupationsCanBeAdded(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	sweep := func(dir string, samples int, p string) {
		w.write("study.hcl", oneEngine("hypercubic", fmt.Sprintf(`dimension = 2; dilution = "bond"; sizes = [5, 8]; samples = %d`, samples),
			`store = ["bonds"]; p = `+p)+`
			observable "blobs" "blobs" { input = engine.x }`)
		w.run(runStudy(dir)...)
	}
	tables := []string{"engine.x", "engine.x.bonds", "observable.blobs.samples", "observable.blobs.summary"}
	sweep("alone", 60, "0.5")
	sweep("whole", 60, "[for i in range(6, 20) : i / 20]")
	sweep("grown", 25, "0.5")
	sweep("grown", 40, "[0.4, 0.5, 0.9]")
	sweep("grown", 60, "[for i in range(6, 20) : i / 20]")
	w.sameTables("whole", "grown", tables...)

	sweep("whole", 60, "0.5") // the rows that the sweep made there
	w.sameTables("alone", "whole", tables...)
}

// The budget grows from life to life, so that each passes through every phase:
// opening, sampling, committing, joining files, reducing and closing.
func TestKilledAtFiftyRandomMoments(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	w := newSquareWorkspace(newWorkspace(t))
	random := rand.New(rand.NewPCG(1, 2))
	samples := 0
	next := func() []string {
		samples += 100
		return runStudy("killed", fmt.Sprint("samples=", samples))
	}
	began := time.Now()
	w.run(runStudy("timed", "samples=500")...)
	life := time.Since(began)

	for kills := 0; kills < 50; {
		p := w.start(next()...)
		killer := time.AfterFunc(time.Duration(random.Float64()*float64(life)), func() { _ = p.Process.Kill() })
		switch code := p.wait(); code {
		case -1:
			kills++
			life += life / 50 // so that the end is reached too, however busy the machine
		case 0:
			life -= life / 5
		default:
			t.Fatalf("after %d kills, the exit code is %d\n%s", kills, code, &p.stderr)
		}
		killer.Stop()
	}
	w.start(next()...).expect(0, "the missing")
	w.run(runStudy("whole", fmt.Sprint("samples=", samples))...)
	w.sameTables("whole", "killed", squareTables...)
	if made := w.timedSamples("killed", "engine.square"); made != 5*samples {
		t.Errorf("timing counts %d samples, not %d", made, 5*samples)
	}
}
