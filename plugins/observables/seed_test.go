package observables_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

const notCritical = "does not look critical"

// grown runs an engine under seed, on sizes from 4 to 64.
func grown(t testing.TB, dimension int, dilution string, samples, seed int64, p float64) *stage {
	t.Helper()
	const attributes = `"terminals": "seed", "sizes": [4, 6, 8, 11, 16, 23, 32, 45, 64], "dimension": %d, "dilution": %q`
	return sampled(t, fmt.Sprintf(attributes, dimension, dilution), samples, seed, p)
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

func TestSeedGivesTheExponentsOfTheSquareLattice(t *testing.T) {
	engine := grown(t, 2, "bond", 1000, 2, 0.5)
	const assumption = `"min_omega": 0.7`
	last := engine.rows("samples", row{"L": 64})
	radius := math.Sqrt(mean(column(last, "radius_squared")))
	for _, c := range []struct {
		observable, quantity, fitted string
		truth                        float64
	}{
		{"backbone_fit", "d_b", "pair_backbone_bonds", exactBackbone},
		{"red_bonds", "inv_nu", "pair_red_bonds", exactInvNu},
		{"dangling_ends", "d_f", "all_sites", exactFractal},
		{"dangling_ends", "beta_over_nu", "attempts", 2 - exactFractal},
		{"shortest_path", "d_min", "length", 1.13077},
		{"conductance", "t_over_nu", "conductance", 0.9826},
	} {
		observed := engine.observe(c.observable, assumption)
		fit := observed.fit(c.quantity)
		if agrees(t, fit, c.truth, 0.25); fit.warns(notCritical) {
			t.Errorf("at p_c: %v", fit)
		}
		// So short a study has wide errors, but a wrong length or sign would also show in the plain power law.
		near(t, c.quantity+" without corrections", fit.number("power_value"), c.truth, 0.12)
		point := observed.one("residuals", row{"quantity": c.quantity, "series": c.fitted, "L": 64})
		near(t, "the point's radius", point.number("radius"), radius, 1e-9)
		near(t, "the summary's radius", observed.one("summary", row{"quantity": "radius", "L": 64}).number("value"), radius, 1e-9)
		if c.fitted == "all_sites" {
			near(t, "n", point.number("value"), mean(column(last, "cluster_sites"))+2, 1e-9)
		}
		for _, r := range observed.rows("summary", nil) {
			if math.IsNaN(r.number("value")) || r["quantity"] == "spanning_fraction" {
				t.Errorf("%s has the empty row %v", c.observable, r)
			}
		}
	}
}

// The radius may come in a stream of its own, and must then give the same covariance.
func TestScalingFitFindsTheRadiusBehindAnyInput(t *testing.T) {
	bond, site := grown(t, 2, "bond", 200, 3, 0.5), grown(t, 2, "site", 200, 4, squareSite)
	paths := []*stage{bond.observe("shortest_path", ""), site.observe("shortest_path", "")}
	paths[1].input.Address += "2"
	want := bond.observe("scaling_fit", `"column": "L", "min_omega": 0.7`, site).fit("exponent")
	for _, attribute := range []string{`"column": "length"`, `"quantity": "length"`} {
		joint := paths[0].observe("scaling_fit", attribute+`, "min_omega": 0.7`, paths[1])
		for _, name := range []string{"value", "error"} {
			near(t, attribute+": "+name, joint.fit("exponent").number(name), want.number(name), 1e-6)
		}
		for _, engine := range []*stage{bond, site} {
			got := joint.one("summary", row{"quantity": engine.input.Address + ".radius", "L": 8})
			near(t, "the radius", got.number("value"), math.Sqrt(mean(column(engine.rows("samples", row{"L": 8}), "radius_squared"))), 1e-9)
		}
	}

	const two = `"column": ["red_bonds", "pair_red_bonds"]`
	if o, _ := bond.configure("scaling_fit", two); len(o.Reads) != 1 {
		t.Errorf("two columns of one engine take the reads %v", o.Reads)
	}
	red := bond.observe("red_bonds", "")
	for _, fitted := range []*stage{bond.observe("scaling_fit", two), red.observe("scaling_fit", strings.Replace(two, "column", "quantity", 1))} {
		for _, name := range []string{"red_bonds", "pair_red_bonds", "radius"} {
			at := row{"quantity": name, "L": 32}
			near(t, name, fitted.one("summary", at).number("value"), red.one("summary", at).number("value"), 0)
		}
	}
}

func TestWhatMeansNothingUnderSeedIsRefused(t *testing.T) {
	engine, bars := grown(t, 2, "site", 1, 2, 0.6), sampled(t, `"sizes": [4]`, 1, 3)
	refuses := func(s *stage, observable, attributes, phrase string, others ...*stage) {
		t.Helper()
		if _, mistakes := s.configure(observable, attributes, others...); !strings.Contains(fmt.Sprint(mistakes), phrase) {
			t.Errorf("%s with %s: got %v, want %q", observable, attributes, mistakes, phrase)
		}
	}
	for name, cell := range engine.rows("samples", nil)[0] {
		if number, ok := cell.(float64); ok && math.IsNaN(number) {
			refuses(engine, "scaling_fit", fmt.Sprintf(`"column": %q`, name), "is null under seed")
		} else if slices.Contains(protocol.NullUnderSeed, name) {
			t.Errorf("%s is not null", name)
		}
	}
	refuses(engine, "pc_variance", "", `terminals are "seed"`)
	refuses(engine, "spanning_probability", "", `terminals are "seed"`)
	refuses(engine, "scaling_fit", `"column": "spans"`, "every sample spans")
	refuses(engine, "scaling_fit", `"column": "radius_squared"`, "2 by definition")
	refuses(engine.observe("red_bonds", ""), "scaling_fit", `"quantity": "radius"`, "1 by definition")
	refuses(bars, "scaling_fit", `"column": "L"`, `no column of numbers called "L"`)
	refuses(bars, "scaling_fit", `"column": "red_bonds"`, "separate blocks", engine)
	joint := engine.observe("scaling_fit", `"column": "L"`, grown(t, 2, "bond", 1, 4, 0.5))
	refuses(joint, "scaling_fit", `"quantity": "x"`, "several engines")
}

func TestAWrongPWarnsEveryFit(t *testing.T) {
	critical := grown(t, 3, "site", 150, 5, 0.3116077)
	for side, engine := range map[string]*stage{"low": grown(t, 3, "bond", 150, 6, 0.22), "high": grown(t, 2, "bond", 300, 6, 0.6)} {
		path := engine.observe("shortest_path", "")
		for _, observed := range []*stage{
			engine.observe("backbone_fit", ""), engine.observe("red_bonds", ""), engine.observe("dangling_ends", ""), engine.observe("blobs", ""), path,
			critical.observe("scaling_fit", `"column": "L"`, engine), path.observe("scaling_fit", `"column": "length"`), path.observe("scaling_fit", `"quantity": "length"`),
		} {
			for _, fit := range observed.rows("fit", nil) {
				if !fit.warns("engine.seed6: it is too "+side) || !fit.warns("critical_p") || fit.warns("critical in engine.seed5") {
					t.Errorf("too %s: %s has the warning %q", side, observed.input.Address, fit["warning"])
				}
			}
		}
	}
}

func TestAWrongPShowsInFewSamples(t *testing.T) {
	if fit := grown(t, 3, "bond", 40, 7, 0.3).observe("backbone_fit", "").fit("d_b"); !fit.warns("it is too high") {
		t.Errorf("the warning is %q", fit["warning"])
	}
	for seed := range int64(24) {
		engine := grown(t, 2+int(seed%4), "bond", 20+seed, 100+seed, []float64{0.5, 0.24881182, 0.16013122, 0.11817145}[seed%4])
		if fit := engine.observe("scaling_fit", `"column": "L", "model": "power"`).fit("exponent"); fit.warns(notCritical) {
			t.Errorf("at p_c: %v", fit["warning"])
		}
	}
}

func TestAJointFitAcrossDimensionsWarns(t *testing.T) {
	four := grown(t, 4, "bond", 30, 8, 0.16013122)
	for dimension, p := range map[int]float64{4: 0.19688561, 5: 0.14079633} {
		fit := four.observe("scaling_fit", `"column": "L"`, grown(t, dimension, "site", 30, 9, p)).fit("exponent")
		if fit.warns("may share no exponent") != (dimension != 4) {
			t.Errorf("4D with %dD: %q", dimension, fit["warning"])
		}
	}
}

// With 2,000 samples at each of nine sizes from 4 to 64, -replicas 25 gave no false alarm on any
// lattice. These are the least offsets, in percent of p_c, that five studies running caught:
//
//	           2D site  bond  3D site  bond  4D site  bond  5D site  bond
//	too low          4     4        3     2        3   1.5        4     2
//	too high         4     3        3     3        3     2        3     3
//
// Larger sizes and more samples catch smaller ones: a 3D bond study to L = 512, with 1,000 samples there, caught 0.5% either way.
// With 20 to 99 samples at each of 11 sizes from 4 to 128, 400 studies gave no false alarm.
func TestCalibrationOfTheCheckOfP(t *testing.T) {
	testenv.Slow(t)
	replicas, seed := coverage.Replicas(1), int64(1000)
	for i, pc := range []float64{squareSite, 0.5, 0.3116077, 0.24881182, 0.19688561, 0.16013122, 0.14079633, 0.11817145} {
		dimension, dilution := 2+i/2, []string{"site", "bond"}[i%2]
		warning := func(offset float64) string {
			seed++
			return grown(t, dimension, dilution, 2000, seed, pc*(1+offset)).observe("scaling_fit", `"column": "L"`).fit("exponent")["warning"].(string)
		}
		alarms := 0
		for range replicas {
			if strings.Contains(warning(0), notCritical) {
				alarms++
			}
		}
		if alarms > replicas/25 {
			t.Errorf("%dD %s: %d false alarms in %d", dimension, dilution, alarms, replicas)
		}
		// caught returns the least offset that is caught so many times running.
		caught := func(side string, sign float64) float64 {
			for _, percent := range []float64{1, 1.5, 2, 3, 4, 6, 8, 12} {
				hits := 0
				for hits < min(replicas, 5) && strings.Contains(warning(sign*percent/100), "too "+side) {
					hits++
				}
				if hits == min(replicas, 5) {
					return percent
				}
			}
			t.Errorf("%dD %s: a p that is too %s is never caught", dimension, dilution, side)
			return math.NaN()
		}
		t.Logf("| %dD %s | %d of %d | %g%% | %g%% |", dimension, dilution, alarms, replicas, caught("low", -1), caught("high", 1))
	}
}
