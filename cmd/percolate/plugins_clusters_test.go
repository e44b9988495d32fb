package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

func TestAnEngineIsListedAndDescribed(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	if list := strings.Join(strings.Fields(w.run("plugins", "list")), " "); !strings.Contains(list, "engine clusters Counts") {
		t.Errorf("the list is %s", list)
	}
	if text := w.run("plugins", "describe", "clusters"); !strings.Contains(text, "with structure: bonds in the largest") {
		t.Errorf("the description is\n%s", text)
	}
	w.start("plugins", "check", "clusters").expect(2, "a kind of engine")
}

func TestPythonPluginsSeeAllClusters(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	w := newWorkspace(t).withPython()
	w.env = append(w.env, "PYTHONPATH="+w.inRepository("plugins/sdk/python"))
	study := w.inRepository("cmd/percolate/testdata/python/census.hcl")
	w.run("plugins", "check", "python3", w.inRepository("cmd/percolate/testdata/python/census.py"))
	w.run("run", study, "--out", "results")
	measured, seen := w.table("results", "observable.checked"), map[string]bool{}
	for i, want := range w.table("results", "engine.all") {
		got, spans := measured[i], fmt.Sprint(int(w.number(want, "wrapped"))%2 == 1)
		if seen[want["wrapped"]] = true; got["clusters"] != want["clusters"] || got["wrapped"] != want["wrapped"] || got["spans"] != spans {
			t.Errorf("the plugin saw %v of %v", got, want)
		}
	}
	if len(seen) != 4 {
		t.Errorf("the samples wrap only %v", seen)
	}
	w.start("run", study, "--out", "fewer", "--var", "axes=1").expect(1, "side_windings for 1 axes beside axis 0, but the plan's windings is 1")
}

func TestARandomGraphHasItsGiantComponent(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t).withPython()
	const nodes = 2000
	w.run("run", w.inRepository("examples/python/erdos_renyi.hcl"), "--out", "results", "--var", "samples=2", "--var", fmt.Sprintf("sizes=[%d]", nodes))
	byDegree := map[float64][]row{}
	for _, r := range w.table("results", "engine.growth") {
		byDegree[w.number(r, "p")] = append(byDegree[w.number(r, "p")], r)
	}
	for _, c := range []float64{0.5, 1.5, 2, 3} {
		strength := 1.0
		for range 200 {
			strength = 1 - math.Exp(-c*strength)
		}
		want := map[string]float64{"step": c * nodes / 2, "largest_cluster": strength * nodes}
		if c < 1 { // a node's cluster is a branching process that dies out
			want = map[string]float64{"step": c * nodes / 2, "sum_squares": nodes / (1 - c)}
		}
		for column, value := range want {
			if mean, sigma := w.columnMean(byDegree[c], column); !(math.Abs(mean-value) < 4*sigma) {
				t.Errorf("at mean degree %v, %s is %.1f ± %.1f, want %.1f", c, column, mean, sigma, value)
			}
		}
	}
}
