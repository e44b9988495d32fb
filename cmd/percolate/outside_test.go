package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

// The outside plugins of these tests are one program, which runs in the workspace.
func init() {
	programs["outside-plugins"] = func() { sdk.Serve(gridLattice, redCounter, summaryTotal) }
}

const outsideBlocks = `
plugin "grid"          { command = ["outside-plugins"] }
plugin "red_counter"   { command = ["outside-plugins"] }
plugin "summary_total" { command = ["outside-plugins"] }
`

const faultySample = 137

// fault breaks a plugin at one sample, if the workspace has a file named after it.
func fault(plugin string, sample int64) error {
	if sample != faultySample {
		return nil
	}
	switch how, _ := os.ReadFile(plugin + ".fault"); string(how) {
	case "error":
		return errors.New("out of cheese")
	case "exit":
		fmt.Fprintln(os.Stderr, "out of cheese")
		os.Exit(3)
	}
	return nil
}

type gridParams struct {
	Form string `param:"form" choices:"graph,weights,random,torus,ring" help:"how the lattice is sent"`
}

// gridLattice sends a square grid in each form. Its own weights have four levels.
var gridLattice = sdk.Lattice[gridParams]{Name: "grid", Version: 1, Plan: func(p gridParams) (sdk.LatticePlan, error) {
	plan := sdk.LatticePlan{Dimension: 2, Sizes: []sdk.Size{{L: 4, Sites: 16, Bonds: 32}, {L: 6, Sites: 36, Bonds: 72}}}
	graph := func(_ context.Context, size int64) (sdk.Graph, error) { return grid(int(size)), nil }
	tied := func(_ context.Context, d sdk.Draw) ([]float64, error) {
		weights, random := make([]float64, d.Size*d.Size), d.Rand()
		for i := range weights {
			weights[i] = float64(random.IntN(4))
		}
		return weights, fault("grid", d.Index)
	}
	switch p.Form {
	case "graph":
		plan.Graph = graph
	case "weights":
		plan.Graph, plan.Weights = graph, tied
	case "random":
		plan.RandomGraph = func(_ context.Context, d sdk.Draw) (sdk.Graph, error) {
			g, random := grid(int(d.Size)), d.Rand()
			for range random.IntN(5) {
				g.Join(random.IntN(int(g.Sites)), random.IntN(int(g.Sites)))
			}
			return g, fault("grid", d.Index)
		}
	case "ring":
		plan.Terminals = sdk.Wrap
		plan.Graph = func(context.Context, int64) (sdk.Graph, error) {
			return sdk.Graph{Sites: 3, U: []int32{0, 1, 2}, V: []int32{1, 2, 0}, Winding: []int32{0, 0, 1}}, nil
		}
	case "torus":
		plan.Terminals, plan.Weights = sdk.Wrap, tied
		plan.Cell = func(_ context.Context, size int64) (sdk.Tiling, error) {
			cell := sdk.Cell{Bonds: []sdk.CellBond{{Offset: []int{1, 0}}, {Offset: []int{0, 1}}}}
			return sdk.Tiling{Cell: cell, Shape: []int64{size, size}, Periodic: []bool{true, true}}, nil
		}
	}
	return plan, nil
}}

func grid(size int) sdk.Graph {
	g := sdk.Graph{Sites: int64(size * size)}
	for i := range size {
		g.Join(sdk.A, i)
		g.Join(size*(size-1)+i, sdk.B)
		for j := range size - 1 {
			g.Join(i*size+j, i*size+j+1)
			g.Join(j*size+i, (j+1)*size+i)
		}
	}
	return g
}

// redCounter measures the red bonds by counting them.
var redCounter = sdk.Observable[struct{}]{Name: "red_counter", Version: 1, Measure: &sdk.Measure[struct{}]{
	Reads:   map[string][]string{"bonds": {"role"}},
	Columns: []sdk.Column{{Name: "red", Type: sdk.Int}},
	Func: func(_ struct{}, s *sdk.Sample, r *sdk.Row) error {
		var red int64
		for bond := range s.Bonds() {
			if bond.Role == sdk.Red {
				red++
			}
		}
		r.SetInt("red", red)
		return fault("red_counter", s.ID)
	},
}}

// summaryTotal adds up another observable's values, and notes each call in a file.
var summaryTotal = sdk.Observable[struct{}]{
	Name: "summary_total", Version: 1,
	Tables: []sdk.Table{{Name: "total", Columns: []sdk.Column{{Name: "value", Type: sdk.Float}}}},
	Reads: func(struct{}, []sdk.Input) ([]sdk.Read, error) {
		return []sdk.Read{{Columns: []string{"value"}}}, nil
	},
	Reduce: func(_ struct{}, r *sdk.Reduction) error {
		total := 0.0
		for batch := range r.Batches(0) {
			for _, value := range batch.Floats("value") {
				total += value
			}
		}
		r.Add("total", total)
		calls, _ := os.ReadFile("calls")
		return errors.Join(os.WriteFile("calls", append(calls, '+'), 0o666), fault("summary_total", faultySample))
	},
}

func outsideStudy(form string) string {
	return outsideBlocks + oneEngine("grid", fmt.Sprintf("form = %q; samples = 200", form), "") +
		`observable "red_counter" "count" { input = engine.x }`
}

func TestEveryFormOfLattice(t *testing.T) {
	t.Parallel()
	for _, form := range []string{"graph", "weights", "random", "torus"} {
		t.Run(form, func(t *testing.T) {
			w := newWorkspace(t)
			w.write("study.hcl", outsideStudy(form))
			w.run(runStudy("one", "--jobs=1")...)
			w.run(runStudy("three", "--jobs=3")...)
			w.sameTables("one", "three", "engine.x", "observable.count")

			rows, counted := w.table("one", "engine.x"), w.table("one", "observable.count")
			for i, r := range rows {
				if counted[i]["red"] != r["red_bonds"] {
					t.Fatalf("the measure's row is %v, but the engine's is %v", counted[i], r)
				}
			}
			w.start("sample", "one", "--size=6").expect(1, "--allow-plugins")
			for _, r := range rows[len(rows)-3:] {
				bonds := w.run("sample", "one", "--allow-plugins", "--size", r["L"], "--index", r["sample_id"])
				if got := fmt.Sprint(strings.Count(bonds, ",dangling,")); got != r["dangling_bonds"] {
					t.Errorf("sample lists %s dangling bonds for %v", got, r)
				}
			}
		})
	}
}

func TestPluginThatBreaksOnOneSample(t *testing.T) {
	t.Parallel()
	reference := newWorkspace(t)
	reference.write("study.hcl", outsideStudy("weights"))
	reference.run(runStudy("whole")...)
	for _, plugin := range []string{"grid", "red_counter"} {
		for how, phrase := range map[string]string{"error": fmt.Sprint("sample ", faultySample), "exit": "in progress: engine.x, size"} {
			t.Run(plugin+" "+how, func(t *testing.T) {
				w := newWorkspace(t)
				w.write("study.hcl", outsideStudy("weights"))
				w.write(plugin+".fault", how)
				w.start(runStudy("out")...).expect(1, plugin, phrase, "out of cheese", "Finished work is kept")
				w.write(plugin+".fault", "")
				w.start(runStudy("out")...).expect(0, "the missing")
				w.sameTables(reference.path("whole"), "out", "engine.x", "observable.count")
			})
		}
	}
}

func TestReductionsAreChainedAndCached(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", outsideBlocks+`observable "summary_total" "total" { input = observable.red }`+squareStudy)
	check := func(wantCalls string) {
		t.Helper()
		want := 0.0
		for _, r := range w.table("out", "observable.red") {
			want += w.number(r, "value")
		}
		got := w.number(w.table("out", "observable.total")[0], "value")
		if calls, _ := os.ReadFile(w.path("calls")); got != want || string(calls) != wantCalls {
			t.Fatalf("the total is %v after calls %q; want %v after %q", got, calls, want, wantCalls)
		}
	}
	w.run(runStudy("out", "samples=30")...)
	w.run(runStudy("out", "samples=30")...)
	check("+")

	w.write("summary_total.fault", "error")
	w.start(runStudy("out", "samples=40")...).expect(1, "observable.total", "out of cheese")
	w.write("summary_total.fault", "")
	w.run(runStudy("out", "samples=40")...)
	check("+++")
}
