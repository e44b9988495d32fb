package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

// These two plugins have twins in testdata/python/wires.py.
func init() {
	programs["wire-plugins"] = func() { sdk.Serve(wires, wireList) }
}

type wiresParams struct {
	Sizes []int64 `param:"sizes" role:"budget"`
}

// wires is a square lattice whose values follow from the numbers of its sites and bonds.
var wires = sdk.Lattice[wiresParams]{Name: "wires", Version: 1, Plan: func(p wiresParams) (sdk.LatticePlan, error) {
	plan := sdk.LatticePlan{Dimension: 2, SiteValues: []string{"mass"}, BondValues: []string{"length"}}
	for _, size := range p.Sizes {
		plan.Sizes = append(plan.Sizes, sdk.Size{L: size, Sites: size * size, Bonds: 2 * size * size})
	}
	plan.Cell = func(_ context.Context, size int64) (sdk.Tiling, error) {
		var mass, length []float64
		for site := range size * size {
			mass = append(mass, 2*float64(site))
		}
		for bond := range 2 * size * (size + 1) {
			length = append(length, 0.5+float64(bond))
		}
		bonds := map[string][]float64{"length": length}
		switch os.Getenv("FAULT") {
		case "short":
			bonds["length"] = length[1:]
		case "nan":
			length[3] = math.NaN()
		case "unplanned":
			bonds["width"] = length
		}
		return sdk.Tiling{
			Cell:  sdk.Cell{Bonds: []sdk.CellBond{{Offset: []int{1, 0}}, {Offset: []int{0, 1}}}},
			Shape: []int64{size, size}, Periodic: []bool{false, true}, SiteValues: map[string][]float64{"mass": mass}, BondValues: bonds,
		}, nil
	}
	return plan, nil
}}

// wireList has no column of its own, but a table with a row for each bond, and one with nulls.
var wireList = sdk.Observable[struct{}]{
	Name: "wire_list", Version: 1,
	Measure: &sdk.Measure[struct{}]{
		Reads: map[string][]string{"bonds": {"bond", "value_length"}, "sites": {"value_mass"}},
		Tables: []sdk.Table{
			{Name: "wires", Columns: []sdk.Column{{Name: "bond", Type: sdk.Int}, {Name: "length", Type: sdk.Float}}},
			{Name: "marks", Columns: []sdk.Column{{Name: "mass", Type: sdk.Float}, {Name: "note", Type: sdk.String}}},
		},
		Func: listWires,
	},
	Tables: []sdk.Table{{Name: "total", Columns: []sdk.Column{{Name: "length", Type: sdk.Float}}}},
	Reads: func(struct{}, []sdk.Input) ([]sdk.Read, error) {
		return []sdk.Read{{Measured: true, Table: "wires"}}, nil
	},
	Reduce: func(_ struct{}, r *sdk.Reduction) error {
		total := 0.0
		for batch := range r.Batches(0) {
			for _, length := range batch.Floats("length") {
				total += length
			}
		}
		r.Add("total", total)
		return nil
	},
}

func listWires(_ struct{}, s *sdk.Sample, row *sdk.Row) error {
	if !s.Spans {
		return nil
	}
	for _, bond := range slices.Collect(s.Bonds()) { // kept beyond their chunks
		wire := row.Add("wires")
		wire.SetInt("bond", bond.Number())
		wire.SetFloat("length", bond.Value("length"))
		if os.Getenv("FAULT") == "unsent" {
			bond.Value("width")
		}
	}
	sites := slices.Collect(s.Sites())
	for _, site := range sites[:min(2, len(sites))] {
		row.Add("marks").SetFloat("mass", site.Value("mass"))
	}
	row.Add("marks").SetString("note", "end")
	return nil
}

// At size 140 and p = 1, one sample's bonds fill more than a frame.
const wireStudy = `
variable "command" { default = ["wire-plugins"] }
variable "samples" { default = 30 }
plugin "wires" { command = var.command }
plugin "wire_list" { command = var.command }

lattice "wires" "x" {
  sizes   = [4, 140]
  samples = [var.samples, 1]
}
engine "matching" "x" {
  input = lattice.x
  p     = [0.5, 1]
  store = ["bonds", "sites"]
}
observable "wire_list" "x" { input = engine.x }
`

func TestAMeasureReadsValuesAndMakesManyRowsASample(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", wireStudy)
	w.run(runStudy("go")...)
	bonds, listed, total := w.table("go", "engine.x.bonds"), w.table("go", "observable.x.wires"), 0.0
	if len(listed) != len(bonds) || len(bonds) < 2*140*140 {
		t.Fatalf("%d wires are listed of %d bonds", len(listed), len(bonds))
	}
	for i, bond := range bonds {
		wire, size := listed[i], w.number(bond, "L")
		number := w.number(wire, "bond")
		total += number + 0.5
		isContact := number >= 2*size*size
		if wire["L"] != bond["L"] || wire["sample_id"] != bond["sample_id"] || wire["p"] != bond["p"] ||
			w.number(wire, "length") != number+0.5 || bond["value_length"] != wire["length"] ||
			!isContact && w.number(bond, "u") != math.Mod(number, size*size) {
			t.Fatalf("the bond %v is listed as %v", bond, wire)
		}
	}
	if got := w.number(w.table("go", "observable.x.total")[0], "length"); got != total {
		t.Errorf("the reducer's total is %v, want %v", got, total)
	}
	for _, site := range w.table("go", "engine.x.sites") {
		if w.number(site, "value_mass") != 2*w.number(site, "site") {
			t.Fatalf("a site is %v", site)
		}
	}
	if marks := w.export("go", "observable.x.marks"); !strings.HasSuffix(marks, "140,0,1.0,0.0,\n140,0,1.0,2.0,\n140,0,1.0,,end\n") {
		t.Errorf("the marks are\n%s", marks)
	}

	all := []string{"engine.x.bonds", "observable.x.samples", "observable.x.wires", "observable.x.marks", "observable.x.total"}
	w.run(runStudy("parts", "samples=11", "--shard=1/2")...)
	w.run(runStudy("parts")...)
	w.sameTables("go", "parts", all...)

	checks := w.startProgram("sh", "-ec", `percolate plugins check "$(command -v wire-plugins)"`).expect(0).stdout.String()
	if !strings.Contains(checks, `ok    observable "wire_list": cancellation`) {
		t.Errorf("the checks say\n%s", checks)
	}

	t.Run("Python", func(t *testing.T) {
		py := newWorkspace(t).withPython()
		py.env = append(py.env, "PYTHONPATH="+py.inRepository("plugins/sdk/python"))
		py.write("study.hcl", wireStudy)
		py.run(runStudy("python", fmt.Sprintf(`command=["python3", %q]`, py.inRepository("cmd/percolate/testdata/python/wires.py")))...)
		py.sameTables(w.path("go"), "python", all...)
	})
}

func TestBadValuesAreNamed(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", strings.NewReplacer("[4, 140]", "[4]", "[var.samples, 1]", "1").Replace(wireStudy))
	for fault, want := range map[string]string{
		"short":     "39 values of length for 40 bond numbers",
		"nan":       "the length of bond 3 is NaN",
		"unplanned": `have "width", but the plan names only ["length"]`,
		"unsent":    `the value "width" was not sent`,
	} {
		w.env = []string{"FAULT=" + fault}
		w.start(runStudy(fault)...).expect(1, want)
	}
	w.write("study.hcl", `plugin "wire_list" { command = ["wire-plugins"] }`+"\n"+`observable "wire_list" "x" { input = engine.square }`+bareSquareStudy)
	w.start("validate", "study.hcl").expect(2, "value_length")
}
