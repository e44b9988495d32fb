package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/plugins/sdk"
)

// These two plugins have twins in testdata/python/resistors.py.
func init() {
	programs["resistor-plugins"] = func() { sdk.Serve(resistors, inflow) }
	programs["resistor-lattice"] = func() { sdk.Serve(resistors) }
}

type resistorsParams struct {
	Sizes []int64 `param:"sizes" role:"budget"`
	Form  string  `param:"form" default:"cell" choices:"cell,graph,random_graph"`
}

// resistors is a square lattice in which every seventh bond carries nothing. As a graph, it is wound into a helix.
var resistors = sdk.Lattice[resistorsParams]{Name: "resistors", Version: 1, Plan: func(p resistorsParams) (sdk.LatticePlan, error) {
	plan := sdk.LatticePlan{Dimension: 2, Dilution: sdk.BondDilution, BondValues: []string{"conductance"}}
	for _, size := range p.Sizes {
		plan.Sizes = append(plan.Sizes, sdk.Size{L: size, Sites: size * size, Bonds: 2 * size * size})
	}
	switch p.Form {
	case "cell":
		plan.Cell = func(_ context.Context, size int64) (sdk.Tiling, error) {
			return sdk.Tiling{
				Cell:  sdk.Cell{Bonds: []sdk.CellBond{{Offset: []int{1, 0}}, {Offset: []int{0, 1}}}},
				Shape: []int64{size, size}, Periodic: []bool{false, true}, BondValues: madeUpConductances(int(2 * size * (size + 1))),
			}, nil
		}
	case "graph":
		plan.Graph = func(_ context.Context, size int64) (sdk.Graph, error) { return helix(int(size)), nil }
	default:
		plan.RandomGraph = func(_ context.Context, draw sdk.Draw) (sdk.Graph, error) { return helix(int(draw.Size)), nil }
	}
	return plan, nil
}}

func helix(size int) sdk.Graph {
	g := sdk.Graph{Sites: int64(size * size)}
	for _, step := range []int{1, size} {
		for site := range size*size - step {
			g.Join(site, site+step)
		}
	}
	for site := range size {
		g.Join(sdk.A, site)
	}
	for site := range size {
		g.Join(size*(size-1)+site, sdk.B)
	}
	g.BondValues = madeUpConductances(len(g.U))
	return g
}

func madeUpConductances(count int) map[string][]float64 {
	values := make([]float64, count)
	for number := range values {
		if number%7 != 3 {
			values[number] = 1 + float64(number*number%101)/8
		}
	}
	if os.Getenv("FAULT") == "negative" {
		values[2] = -0.5
	}
	return map[string][]float64{"conductance": values}
}

// inflow reads a table of currents, and adds up what leaves A.
var inflow = sdk.Observable[struct{}]{
	Name: "inflow", Version: 1,
	Tables: []sdk.Table{{Name: "total", Columns: []sdk.Column{{Name: "inflow", Type: sdk.Float}}}},
	Reads:  func(struct{}, []sdk.Input) ([]sdk.Read, error) { return []sdk.Read{{}}, nil },
	Reduce: func(_ struct{}, r *sdk.Reduction) error {
		total := 0.0
		for batch := range r.Batches(0) {
			u, v := batch.Ints("u"), batch.Ints("v")
			for row, current := range batch.Floats("current") {
				if u[row] == sdk.A {
					total += current
				} else if v[row] == sdk.A {
					total -= current
				}
			}
		}
		r.Add("total", total)
		return nil
	},
}

const resistorStudy = `
variable "command" { default = ["resistor-plugins"] }
plugin "resistors" { command = var.command }
plugin "inflow" { command = var.command }

lattice "resistors" "x" {
  for_each = ["cell", "graph", "random_graph"]
  form     = each.value
  sizes    = [3, 5]
  samples  = 12
}
engine "matching" "x" {
  for_each = lattice.x
  input    = each.value
  p        = [0.55, 0.9]
  store    = ["bonds"]
}
observable "conductance" "g" {
  for_each = engine.x
  input    = each.value
}
observable "currents" "i" {
  for_each   = engine.x
  input      = each.value
  orders     = [0, 0.5, 2, 7.5]
  list_bonds = true
}
observable "inflow" "x" { input = observable.i["cell"].currents }
`

func TestCurrentsThroughALatticesOwnConductancesMatchADenseSolve(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", resistorStudy)
	w.run(runStudy("go", "--jobs=2")...)
	var all []string
	for _, form := range []string{"cell", "graph", "random_graph"} {
		at := func(stage, table string) string { return fmt.Sprintf("%s[%q].%s", stage, form, table) }
		all = append(all, at("observable.g", "samples"), at("observable.i", "samples"), at("observable.i", "currents"), at("observable.i", "summary"))
		clusters, listed := bySample(w.table("go", at("engine.x", "bonds"))), bySample(w.table("go", at("observable.i", "currents")))
		moments, spanning, cut := w.table("go", at("observable.i", "samples")), 0, 0
		for i, sample := range w.table("go", at("observable.g", "samples")) {
			bonds := clusters[sampleOf(sample)]
			conductance, currents := w.denseFlow(bonds)
			spans := fmt.Sprint(conductance > 0)
			if math.Abs(w.number(sample, "conductance")-conductance) > 1e-9*conductance || sample["spans"] != spans || moments[i]["spans"] != spans {
				t.Fatalf("%s: got %v and %v, want the conductance %v", form, sample, moments[i], conductance)
			}
			w.checkCurrents(bonds, currents, listed[sampleOf(sample)], moments[i]["moments"])
			if conductance > 0 {
				spanning++
			} else if bonds != nil {
				cut++
			}
		}
		if spanning == 0 || cut == 0 {
			t.Errorf("%s: %d samples conduct, and %d span only by bonds that do not", form, spanning, cut)
		}
		if total := w.number(w.table("go", "observable.x.total")[0], "inflow"); form == "cell" && math.Abs(total-float64(spanning)) > 1e-7 {
			t.Errorf("a plugin reads the total current %v of %d samples", total, spanning)
		}
	}
	w.run(runStudy("alone", "--jobs=1")...)
	w.sameTables("go", "alone", all...)
	w.startProgram("sh", "-ec", `percolate plugins check "$(command -v resistor-lattice)"`).expect(0)

	t.Run("Python", func(t *testing.T) {
		py := newWorkspace(t).withPython()
		py.env = append(py.env, "PYTHONPATH="+py.inRepository("plugins/sdk/python"))
		py.write("study.hcl", resistorStudy)
		py.run(runStudy("python", fmt.Sprintf(`command=["python3", %q]`, py.inRepository("cmd/percolate/testdata/python/resistors.py")))...)
		py.sameTables(w.path("go"), "python", all...)
		got, want := py.table("python", "observable.x.total")[0], w.table("go", "observable.x.total")[0]
		if math.Abs(py.number(got, "inflow")-py.number(want, "inflow")) > 1e-9 {
			t.Errorf("Python reads %v, and Go %v", got, want)
		}
	})
}

// checkCurrents holds a sample's rows of the table currents, and its moments, to the
// currents in its cluster's bonds. Uneven conductances balance no bridge, so the backbone is what carries any.
func (w *workspace) checkCurrents(bonds []row, currents []float64, listed []row, moments string) {
	w.Helper()
	orders, want := []float64{0, 0.5, 2, 7.5}, make([]float64, 4)
	for i, current := range currents {
		if math.Abs(current) < 1e-11 {
			continue
		}
		if len(listed) == 0 || listed[0]["u"] != bonds[i]["u"] || listed[0]["v"] != bonds[i]["v"] || math.Abs(w.number(listed[0], "current")-current) > 1e-9 {
			w.Fatalf("the bond %v carries %v, but the rows that are left are %v", bonds[i], current, listed)
		}
		listed = listed[1:]
		for k, q := range orders {
			want[k] += math.Pow(math.Abs(current), q)
		}
	}
	if len(listed) > 0 || (moments == "") != (currents == nil) {
		w.Fatalf("the currents are %v, but the moments are %q, and these are listed too: %v", currents, moments, listed)
	}
	for k, text := range strings.FieldsFunc(moments, func(r rune) bool { return strings.ContainsRune("[], ", r) }) {
		if got := w.number(row{"": text}, ""); math.Abs(got-want[k]) > 1e-7*want[k] {
			w.Errorf("the moment of order %v is %v, want %v", orders[k], got, want[k])
		}
	}
}

func TestANegativeConductanceNamesItsBond(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", strings.Replace(resistorStudy, `"cell", "graph", "random_graph"`, `"cell"`, 1))
	w.env = []string{"FAULT=negative"}
	w.start(runStudy("out")...).expect(1, "the conductance of bond 2, from site 2 to site ", "is -0.5")
}

// With unit bonds, M_0 counts the backbone, M_2 is the resistance, and high orders count the red bonds.
func TestCurrentsOfUnitBondsAreWhatOthersCount(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ lattice, p string }{
		"threshold": {"", ""},
		"points":    {`terminals = "points"`, "p = 0.5"},
		"seed":      {`terminals = "seed"`, "p = 0.5"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.write("t.hcl", transportPipeline("dimension = 2\ndilution = \"bond\"\nsizes = [4, 6]\nsamples = 30\n"+c.lattice, c.p)+
				"observable \"currents\" \"i\" {\ninput = engine.e\norders = [2, 0, 100]\n}")
			w.run("run", "t.hcl", "--out", "out")
			conductances, sums, counts := w.table("out", "observable.g.samples"), map[[2]string]float64{}, map[string]float64{}
			for i, sample := range w.table("out", "engine.e.samples") {
				if sample["spans"] == "true" {
					counts[sample["L"]]++
					sums[[2]string{sample["L"], "M_0"}] += w.number(sample, "backbone_bonds")
					sums[[2]string{sample["L"], "M_2"}] += 1 / w.number(conductances[i], "conductance")
					sums[[2]string{sample["L"], "M_100"}] += w.number(sample, "red_bonds")
				}
			}
			for _, r := range w.table("out", "observable.i.summary") {
				key := [2]string{r["L"], r["quantity"]}
				if sum, isMoment := sums[key]; isMoment {
					// A blob's bond that has a detour of n bonds carries at most n/(n+1), so it adds little to M_100.
					if excess := w.number(r, "value") - sum/counts[r["L"]]; excess < -1e-6 || excess > 1e-7 && key[1] != "M_100" || excess > 0.01 {
						t.Errorf("got %v, want %v", r, sum/counts[r["L"]])
					}
					delete(sums, key)
				}
			}
			if len(sums) > 0 || len(w.table("out", "observable.i.currents")) > 0 {
				t.Errorf("the summary lacks %v, or bonds are listed unasked", sums)
			}
		})
	}
}

func TestOrdersWithoutAnHonestMomentAreRefused(t *testing.T) {
	t.Parallel()
	w, study := newWorkspace(t), bareSquareStudy
	for i, orders := range []string{"[-1]", "[0.25]", "[1.2]", "[101]", "[2, 2]", "[]"} {
		study += fmt.Sprintf("\nobservable \"currents\" \"i%d\" {\ninput = engine.square\norders = %s\n}", i, orders)
	}
	w.write("study.hcl", study)
	w.start("validate", "study.hcl").expect(exit.Usage, "order -1 depends on", "order 0.25 depends on", "of order 1.2", "of order 101", "2 is repeated", "is no order")
}
