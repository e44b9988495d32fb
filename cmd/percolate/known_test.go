package main

import (
	"fmt"
	"math"
	"testing"
)

// TestExactMeans compares with means from an enumeration of every configuration.
func TestExactMeans(t *testing.T) {
	t.Parallel()
	columns := []string{"elements", "step", "red_bonds", "blobs", "backbone_bonds", "backbone_sites", "dangling_bonds"}
	for lattice, exact := range map[string][]float64{
		`dilution = "site"; shape = [3, 3]`:                     {9, 5.452381, 2.604762, 1.257143, 8.790476, 5.295238, 0.171429},
		`dilution = "site"; shape = [4, 4]`:                     {16, 9.372095, 3.171562, 1.480253, 13.469641, 8.490310, 0.579176},
		`dilution = "bond"; shape = [2, 3]; boundary = "open"`:  {13, 7, 2.981602, 0.486752, 5.092524, 3.414597, 0.786275},
		`dilution = "site"; shape = [4, 4]; terminals = "wrap"`: {16, 9.840937, 3.175180, 0.851881, 10.980442, 8.519192, 1.180420},
	} {
		const samples = 10000
		w := newWorkspace(t)
		w.write("study.hcl", oneEngine("hypercubic", fmt.Sprintf("dimension = 2; samples = %d; %s", samples, lattice), ""))
		w.run(runStudy("out")...)
		rows := w.table("out", "engine.x")
		if len(rows) != samples {
			t.Fatalf("%s: %d rows", lattice, len(rows))
		}
		for i, column := range columns {
			var sum, squares float64
			for _, r := range rows {
				x := w.number(r, column)
				sum, squares = sum+x, squares+x*x
			}
			mean := sum / samples
			standardError := math.Sqrt((squares/samples - mean*mean) / (samples - 1))
			if math.Abs(mean-exact[i]) > 4*standardError {
				t.Errorf("%s: %s is %.4f ± %.4f, not %v", lattice, column, mean, standardError, exact[i])
			}
		}
	}
}

// summary returns one quantity of a summary, and its error, at each size and p.
func (w *workspace) summary(dir, address, quantity string) (values, errs []float64) {
	w.Helper()
	for _, r := range w.table(dir, address) {
		if r["quantity"] == quantity {
			values, errs = append(values, w.number(r, "value")), append(errs, w.number(r, "error"))
		}
	}
	return values, errs
}

// Pinson's exact probability that a critical square torus wraps round a given axis.
func TestWrappingProbabilityAtTheThreshold(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", oneEngine("hypercubic", `dimension = 2; dilution = "site"; terminals = "wrap"; sizes = [32]; samples = 180000`, "")+`
		observable "spanning_probability" "wraps" {
			input = engine.x
			p     = 0.592746
		}`)
	w.run(runStudy("out")...)
	values, errs := w.summary("out", "observable.wraps", "spanning_probability")
	if len(values) != 1 || errs[0] > 0.001 || math.Abs(values[0]-0.521058) > 3*errs[0] {
		t.Errorf("the probability is %v ± %v", values, errs)
	}
}

// Russo's formula: the mean number of red elements is p times the slope of the
// spanning probability. One side comes from fixed p, and the other from thresholds.
func TestRedElementsAreTheSlopeOfSpanning(t *testing.T) {
	t.Parallel()
	const samples, h = 20000, 1e-4
	for dilution, p := range map[string]float64{"site": 0.62, "bond": 0.47} {
		w := newWorkspace(t)
		lattice := fmt.Sprintf("dimension = 2; dilution = %q; sizes = [6]; samples = %d", dilution, samples)
		w.write("study.hcl", oneEngine("hypercubic", lattice, fmt.Sprint("p = ", p))+fmt.Sprintf(`
			engine "matching" "thresholds" { input = lattice.x }
			observable "red_bonds" "red" { input = engine.x }
			observable "spanning_probability" "spans" {
				input = engine.thresholds
				p     = [%v, %v]
			}`, p-h, p+h))
		w.run(runStudy("out")...)
		red, redError := w.summary("out", "observable.red", "red_"+dilution+"s")
		spans, _ := w.summary("out", "observable.spans", "spanning_probability")
		slope := (spans[1] - spans[0]) / (2 * h)

		// A sample's share of the slope lies between 0 and a binomial's peak, which bounds its variance.
		elements := w.number(w.table("out", "engine.x")[0], "elements")
		peak := math.Sqrt(elements / (2 * math.Pi * p * (1 - p)))
		spread := redError[0] + p*math.Sqrt(slope*(peak-slope)/samples)
		if !(math.Abs(red[0]-p*slope) < 3*spread) {
			t.Errorf("%.4f red %ss, but p times the slope is %.4f, give or take %.4f", red[0], dilution, p*slope, spread)
		}
	}
}
