package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/system/exit"
)

func transportPipeline(lattice, engine string) string {
	return fmt.Sprintf(`
lattice "hypercubic" "l" {
  %s
}
engine "matching" "e" {
  input = lattice.l
  %s
}
observable "conductance" "g" { input = engine.e }
observable "shortest_path" "s" { input = engine.e }
`, lattice, engine)
}

// sampleKey is L, sample_id and p.
type sampleKey [3]string

func sampleOf(r row) sampleKey { return sampleKey{r["L"], r["sample_id"], r["p"]} }

func bySample(rows []row) map[sampleKey][]row {
	groups := map[sampleKey][]row{}
	for _, r := range rows {
		groups[sampleOf(r)] = append(groups[sampleOf(r)], r)
	}
	return groups
}

// conductanceOf returns that of a row of the table bonds.
func (w *workspace) conductanceOf(bond row) float64 {
	if _, given := bond["value_conductance"]; given {
		return w.number(bond, "value_conductance")
	}
	return 1
}

// stepsFromA returns the fewest conducting bonds from A to each node that they reach.
func (w *workspace) stepsFromA(bonds []row) map[string]int {
	steps := map[string]int{"-1": 0}
	for queue := []string{"-1"}; len(queue) > 0; queue = queue[1:] {
		for _, bond := range bonds {
			for _, ends := range [][2]string{{bond["u"], bond["v"]}, {bond["v"], bond["u"]}} {
				if _, known := steps[ends[1]]; ends[0] == queue[0] && !known && w.conductanceOf(bond) > 0 {
					steps[ends[1]], queue = steps[ends[0]]+1, append(queue, ends[1])
				}
			}
		}
	}
	return steps
}

// denseFlow returns the conductance of a cluster's bonds and, unless that is 0, their shares of the current.
func (w *workspace) denseFlow(bonds []row) (conductance float64, currents []float64) {
	nodes := map[string]int{}
	for i, name := range slices.Sorted(maps.Keys(w.stepsFromA(bonds))) {
		nodes[name] = i
	}
	a, b := nodes["-1"], nodes["-2"]
	if a == b {
		return 0, nil
	}
	laplacian := mat.NewDense(len(nodes), len(nodes), nil)
	add := func(i, j int, x float64) { laplacian.Set(i, j, laplacian.At(i, j)+x) }
	for _, bond := range bonds { // one beyond reach becomes a loop at node 0
		u, v, g := nodes[bond["u"]], nodes[bond["v"]], w.conductanceOf(bond)
		add(u, u, g)
		add(v, v, g)
		add(u, v, -g)
		add(v, u, -g)
	}
	// A unit current enters at A, and leaves by a resistor from B to the ground.
	add(b, b, 1)
	x := mat.NewVecDense(len(nodes), nil)
	x.SetVec(a, 1)
	w.check(x.SolveVec(laplacian, x))
	for _, bond := range bonds {
		currents = append(currents, w.conductanceOf(bond)*(x.AtVec(nodes[bond["u"]])-x.AtVec(nodes[bond["v"]])))
	}
	return 1 / (x.AtVec(a) - x.AtVec(b)), currents
}

func TestTransportMatchesTheStoredBonds(t *testing.T) {
	for name, c := range map[string]struct{ lattice, p string }{
		"threshold": {"dimension = 3\ndilution = \"site\"", ""},
		"sweep":     {"dimension = 2\ndilution = \"bond\"", "p = [0.45, 0.7]"},
		"points":    {"dimension = 2\ndilution = \"site\"\nterminals = \"points\"", "p = 0.55"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.write("t.hcl", transportPipeline(c.lattice+"\nsizes = [4, 7]\nsamples = 25", c.p+"\nstore = [\"bonds\"]"))
			w.run("run", "t.hcl", "--out", "out")
			clusters := bySample(w.table("out", "engine.e.bonds"))
			samples := w.table("out", "engine.e.samples")
			conductances, lengths := w.table("out", "observable.g.samples"), w.table("out", "observable.s.samples")
			if len(conductances) != len(samples) || len(lengths) != len(samples) {
				t.Fatalf("%d samples have %d conductances and %d lengths", len(samples), len(conductances), len(lengths))
			}
			if len(clusters) == 0 || (len(clusters) == len(samples)) != (c.p == "") {
				t.Fatalf("%d of %d samples span", len(clusters), len(samples))
			}
			for i, sample := range samples {
				conductance, length := 0.0, ""
				if bonds := clusters[sampleOf(sample)]; bonds != nil {
					conductance, _ = w.denseFlow(bonds)
					length = strconv.Itoa(w.stepsFromA(bonds)["-2"])
				}
				g, s := conductances[i], lengths[i]
				if math.Abs(w.number(g, "conductance")-conductance) > 1e-9*conductance || s["length"] != length ||
					g["spans"] != sample["spans"] || s["spans"] != sample["spans"] {
					t.Errorf("sample %v: got %v and %v, want %v and %q", sampleOf(sample), g, s, conductance, length)
				}
			}
		})
	}
}

// Between two points, either mean is fitted over the samples that span, once.
func TestTransportBetweenPointsIsFittedOverSpanningSamples(t *testing.T) {
	w := newWorkspace(t)
	w.write("t.hcl", transportPipeline("dimension = 2\ndilution = \"bond\"\nterminals = \"points\"\nsizes = [4, 8, 16]\nsamples = 100", "p = 0.5"))
	w.run("run", "t.hcl", "--out", "out")
	for observable, column := range map[string]string{"observable.g": "conductance", "observable.s": "length"} {
		sums, counts := map[string]float64{}, map[string]float64{}
		for _, r := range w.table("out", observable+".samples") {
			if r["spans"] == "true" {
				sums[r["L"]] += w.number(r, column)
				counts[r["L"]]++
			}
		}
		points := w.table("out", observable+".residuals")
		if len(points) != 3 {
			t.Fatalf("%s fits %d points", observable, len(points))
		}
		for _, r := range points {
			if want := sums[r["L"]] / counts[r["L"]]; !(math.Abs(w.number(r, "value")-want) < 1e-12*want) {
				t.Errorf("%s fits %v, want %v", observable, r, want)
			}
		}
	}
}

func TestTransportExponentsAreTheAcceptedOnes(t *testing.T) {
	for _, c := range []struct {
		lattice       string
		tOverNu, dMin float64
		more          string
	}{
		{"dimension = 2\nsizes = [4, 6, 8, 12, 16, 24, 32]", 0.9826, 1.13077, "observable \"currents\" \"i\" {\ninput = engine.e\norders = [2]\n}"},
		{"dimension = 3\nsizes = [4, 6, 8, 12, 16]", 2.282, 1.3756, ""},
	} {
		w := newWorkspace(t)
		w.write("t.hcl", transportPipeline(c.lattice+"\ndilution = \"site\"\nsamples = 1500", "")+c.more)
		w.run("run", "t.hcl", "--out", "out")
		wanted := map[string]float64{"observable.g.fit": c.tOverNu, "observable.s.fit": c.dMin}
		if c.more != "" { // in 2D, x_2 is t/ν
			wanted["observable.i.fit"] = c.tOverNu
		}
		for address, want := range wanted {
			fit := w.table("out", address)[0]
			if err := w.number(fit, "error"); math.Abs(w.number(fit, "value")-want) > 3*err || err > 0.3 {
				t.Errorf("%s: got %v, want %v", c.lattice, fit, want)
			}
		}
	}
}

func TestTransportIsRefusedUnderWrap(t *testing.T) {
	w := newWorkspace(t)
	w.write("t.hcl", transportPipeline("dimension = 2\ndilution = \"site\"\nterminals = \"wrap\"\nsizes = [4]\nsamples = 1", ""))
	w.start("validate", "t.hcl").expect(exit.Usage, "conductance", "shortest_path", "wrap")
}

// The value is from SciPy.
func TestTransportThroughASandPack(t *testing.T) {
	w := newWorkspace(t)
	var got struct{ Conductance float64 }
	w.check(json.Unmarshal([]byte(w.run("backbone", testenv.Shared(t, "data/F42A_link1.dat"), "--conductance", "--json")), &got))
	if want := 10.9482656818; math.Abs(got.Conductance-want) > 1e-9*want {
		t.Errorf("the conductance is %v, want %v", got.Conductance, want)
	}
}
