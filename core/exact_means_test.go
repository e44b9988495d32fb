package core

import (
	"math"
	"testing"
)

// The means come from enumerating every configuration with a separate program.
func TestSampledMeansMatchExactOnes(t *testing.T) {
	selfDual := hypercubicSpec(BondDilution, Bars, 2, 3)
	selfDual.Cell.Periodic[1] = false
	quantities := [...]string{"step", "red_bonds", "blobs", "backbone_bonds", "backbone_sites", "dangling_bonds"}
	type values = [len(quantities)]float64
	for _, c := range []struct {
		name     string
		spec     Spec
		elements int64
		means    values
	}{
		{"site 3x3", hypercubicSpec(SiteDilution, Bars, 3, 3), 9, values{5.452381, 2.604762, 1.257143, 8.790476, 5.295238, 0.171429}},
		{"site 4x4", hypercubicSpec(SiteDilution, Bars, 4, 4), 16, values{9.372095, 3.171562, 1.480253, 13.469641, 8.490310, 0.579176}},
		{"bond 2x3 open", selfDual, 13, values{7, 2.981602, 0.486752, 5.092524, 3.414597, 0.786275}},
		{"site 4x4 wrap", hypercubicSpec(SiteDilution, Wrap, 4, 4), 16, values{9.840937, 3.175180, 0.851881, 10.980442, 8.519192, 1.180420}},
	} {
		// Each strategy and generator gets samples of its own.
		for run := range uint64(4) {
			const samples = 50_000
			e := mustEngine(t, c.spec, Options{Strategy: bothStrategies[run%2]})
			if got := e.lattice.NumElements(); got != c.elements {
				t.Fatalf("%s has %d elements, want %d", c.name, got, c.elements)
			}
			var sums, squares values
			for i := range uint64(samples) {
				w := drawnWeights(run*samples + i)
				w.Generator = Generator(run / 2)
				mustRun(t, e, w, func(s *Sample) {
					for q, x := range [...]int64{s.Step, s.RedBonds, s.Blobs, s.BackboneBonds, s.BackboneSites, s.DanglingBonds} {
						sums[q] += float64(x)
						squares[q] += float64(x * x)
					}
				})
			}
			for q, want := range c.means {
				mean := sums[q] / samples
				if sigma := math.Sqrt((squares[q]/samples - mean*mean) / samples); math.Abs(mean-want) > 4*sigma {
					t.Errorf("%s, %v, generator %d: mean %s is %.4f ± %.4f, want %v", c.name, e.Strategy(), run/2, quantities[q], mean, sigma, want)
				}
			}
		}
	}
}

// Russo's formula: the mean number of red elements at p is p times the slope of
// the spanning probability. Over a range of p, the integral of red/p is thus the
// rise in that probability, and each sample gives an estimate of their difference.
func TestRedElementsGiveTheSlopeOfTheSpanningProbability(t *testing.T) {
	const samples, low, width, steps = 4000, 0.45, 0.005, 40
	var ps []float64
	for i := range steps + 1 {
		ps = append(ps, low+width*float64(i))
	}
	for _, dilution := range []Dilution{SiteDilution, BondDilution} {
		e := mustEngine(t, hypercubicSpec(dilution, Bars, 8, 8), Options{Strategy: Incremental, P: ps})
		var sum, squares float64
		for i := range uint64(samples) {
			var difference float64
			mustRun(t, e, drawnWeights(i), func(s *Sample) {
				area := width * float64([]int64{SiteDilution: s.RedSites, BondDilution: s.RedBonds}[dilution]) / s.P
				switch {
				case s.Spans && s.P == ps[0]:
					difference += area/2 + 1
				case s.Spans && s.P == ps[steps]:
					difference += area/2 - 1
				default:
					difference += area
				}
			})
			sum, squares = sum+difference, squares+difference*difference
		}
		if mean, sigma := sum/samples, math.Sqrt(squares)/samples; math.Abs(mean) > 4*sigma {
			t.Errorf("dilution %d: the two sides differ by %.4f ± %.4f", dilution, mean, sigma)
		}
	}
}
