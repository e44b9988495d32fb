package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
)

var firstSeed = flag.Int("first-seed", 2001, "of the calibration of --target; the method was developed on seeds below 100")

// An aimedStudy is a pilot on the square lattice, and a target that takes many times as long.
type aimedStudy struct {
	name, lattice, engine, plugin, settings string
	quantity                                string
	target, exact                           float64
}

var aimedStudies = []aimedStudy{
	{"bars", "sizes = [8, 12, 16, 24, 32, 48, 64]", "", "backbone_fit", "", "d_b", 0.025, 1.6433332},
	{"wrap", "sizes = [8, 12, 16, 24, 32, 48, 64]\nterminals = \"wrap\"", "", "pc_variance", "", "p_c", 0.0003, 0.59274605},
	{"seed", "sizes = [4, 6, 8, 12, 16, 24, 32, 48]\nterminals = \"seed\"", "p = 0.59274605", "red_bonds", "min_omega = 0.7", "inv_nu", 0.02, 0.75},
}

// Each seed runs a pilot of 4,000 samples a size, then plan --target, then run --target. Times are median CPU times
// of all processes, with one worker on a busy two-core AMD EPYC. The last column also has the first and ninth
// deciles:
//
//	                      seeds  within error  within 3   pilot    run           run / plan
//	bars, d_b to 0.025      100            99       100  0.56 s  5.6 s  0.88 (0.37 to 2.58)
//	wrap, p_c to 0.0003      20            17        20  0.81 s  4.8 s  1.02 (0.40 to 1.33)
//	seed, inv_nu to 0.02     20            14        19  0.35 s  5.7 s  0.99 (0.51 to 3.48)
//
// In the last row every estimate is too high, by 0.015 on average. The fit causes that, and not the stopping: at a fixed
// budget, of 20,000 samples at L = 4 down to 400 at 768, the same seeds are too high by 0.018, and 14 are within their error.
func TestTargetCalibration(t *testing.T) {
	testenv.Slow(t)
	for i, study := range aimedStudies {
		t.Run(study.name, func(t *testing.T) {
			replicas := coverage.Replicas(0)
			full := replicas > 0
			if !full && i > 0 {
				t.Skip("this study runs only with -replicas")
			} else if !full {
				replicas = 2
			}
			var covered, inThree int
			var ratios, seconds, pilots []float64
			for seed := range replicas {
				miss, err, pilot, planned, took := study.run(t, *firstSeed+seed)
				t.Logf("seed %d: %+.5f ± %.5f, in %.2f s after a plan of %.2f s", *firstSeed+seed, miss, err, took, planned)
				if !(err <= study.target) {
					t.Errorf("seed %d ends with an error of %g", *firstSeed+seed, err)
				}
				if math.Abs(miss) <= err {
					covered++
				}
				if math.Abs(miss) <= 3*err {
					inThree++
				}
				ratios, seconds, pilots = append(ratios, took/planned), append(seconds, took), append(pilots, pilot)
			}
			at := func(values []float64, share float64) float64 {
				return slices.Sorted(slices.Values(values))[int(share*float64(replicas))]
			}
			t.Logf("| %s, `%s` to %g | %d | %d | %d | %.2g s | %.2g s | %.2f (%.2f to %.2f) |", study.name, study.quantity, study.target,
				replicas, covered, inThree, at(pilots, 0.5), at(seconds, 0.5), at(ratios, 0.5), at(ratios, 0.1), at(ratios, 0.9))
			// A few seeds say nothing of shares, and CI's clock is not to be trusted.
			if inThree < replicas*98/100 || !full && inThree < replicas || full && (covered < replicas*6/10 || at(ratios, 0.5) >= 2) {
				t.Error("want 60% within one error and 98% within three, at typically under twice the planned cost")
			}
		})
	}
}

// run returns how the study ended, and the CPU seconds of its pilot, of the plan after that, and of the rest.
func (s aimedStudy) run(t *testing.T, seed int) (miss, err, pilot, planned, took float64) {
	w := newWorkspace(t)
	defer os.RemoveAll(w.dir) // a hundred would take gigabytes
	w.write("study.hcl", fmt.Sprintf(`
lattice "hypercubic" "square" {
  dimension = 2
  samples   = 4000
  seed      = %d
  %s
}
engine "matching" "square" {
  input = lattice.square
  %s
}
observable %q "x" {
  input = engine.square
  %s
}`, seed, s.lattice, s.engine, s.plugin, s.settings))
	cpu := func(args ...string) float64 {
		state := w.start(append([]string{"run", "study.hcl", "--jobs", "1"}, args...)...).expect(0).ProcessState
		return (state.UserTime() + state.SystemTime()).Seconds()
	}
	target := fmt.Sprintf("--target=observable.x.%s=%g", s.quantity, s.target)
	pilot = cpu()
	var plan struct {
		Seconds float64 `json:"cpu_seconds"`
	}
	w.check(json.Unmarshal([]byte(w.run("plan", "study.hcl", "--jobs", "1", "--json", target)), &plan))
	took = cpu(target)
	fits := w.table("results/study", "observable.x.fit")
	fit := fits[slices.IndexFunc(fits, func(r row) bool { return r["quantity"] == s.quantity })]
	return w.number(fit, "value") - s.exact, w.number(fit, "error"), pilot, plan.Seconds, took
}
