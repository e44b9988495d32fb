package observables_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/tables"
)

var inventedSizes = []int64{8, 12, 16, 24, 32, 48, 64, 128}

// powerLaws returns samples whose columns follow exponents that no lattice has.
func powerLaws(t *testing.T, seed uint64, correction float64) *stage {
	random := rand.New(rand.NewPCG(seed, 1))
	engine := invented(t, uniformBars, inventedSizes, 1000, func(l float64, _ int) row {
		grows := func(x float64) float64 {
			return 1e4 * math.Pow(l, x) * (1 + correction/l) * (1 + 0.02*random.NormFloat64())
		}
		const elements = 1e15 // so many that the canonical spread is the plain one
		return row{
			"red_bonds": grows(0.4), "backbone_bonds": grows(1.2), "cluster_sites": grows(1.7),
			"lattice_bonds": 1e4 * l * l, "elements": elements,
			"step": elements * (0.3 + 0.1*math.Pow(l, -0.6)*(1+random.NormFloat64())),
		}
	})
	engine.input.Address = fmt.Sprint("engine.seed", seed)
	return engine
}

func TestEachEstimateComesFromItsOwnQuantity(t *testing.T) {
	engine := powerLaws(t, 1, 0.5)
	agrees(t, engine.observe("red_bonds", "").fit("inv_nu"), 0.4, 0.02)
	agrees(t, engine.observe("dangling_ends", "").fit("d_f"), 1.7, 0.02)
	backbone, thresholds := engine.observe("backbone_fit", ""), engine.observe("pc_variance", "")
	agrees(t, backbone.fit("d_b"), 1.2, 0.02)
	agrees(t, backbone.fit("beta_prime_over_nu"), 0.8, 0.02)
	agrees(t, thresholds.fit("inv_nu"), 0.6, 0.1)
	agrees(t, thresholds.fit("p_c"), 0.3, 0.005)

	engine.input.Lattice.Dimension = 0
	withholds(t, engine.observe("backbone_fit", "").fit("beta_prime_over_nu"), "no dimension")
}

// A reader can redo the headline and the curves from the tables alone.
func TestTablesOfAFitAgree(t *testing.T) {
	engine := powerLaws(t, 1, 0.5)
	tablesAgree(t, engine.observe("pc_variance", ""))
	tablesAgree(t, engine.observe("pc_variance", `"min_omega": 0.7`))
}

func tablesAgree(t *testing.T, o *stage) {
	t.Helper()
	for _, quantity := range []string{"inv_nu", "p_c"} {
		key := row{"quantity": quantity}
		fit, accepted := o.fit(quantity), o.rows("scan", row{"quantity": quantity, "accepted": true})
		weights := column(accepted, "weight")
		near(t, "the weighted mean", floats.Dot(weights, column(accepted, "value")), fit.number("value"), 1e-12)

		best := accepted[floats.MaxIdx(weights)]
		cell := func(name string) float64 {
			if math.IsNaN(best.number(name)) {
				return 0
			}
			return best.number(name)
		}
		chi2 := 0.0
		for _, point := range o.rows("residuals", key) {
			if l := point.number("L"); l >= fit.number("min_size") {
				corrected := cell("amplitude") + cell("amplitude1")*math.Pow(l, -cell("omega")) +
					cell("amplitude2")*math.Pow(l, -cell("omega2")) + cell("amplitude3")*math.Pow(l, -cell("omega3"))
				near(t, "the curve", point.number("fitted"), cell("offset")+math.Pow(l, cell("exponent"))*corrected, 1e-12)
				chi2 += point.number("residual") * point.number("residual")
			}
		}
		near(t, "χ²", fit.number("chi2"), chi2, 0.05*chi2) // an exponent is fitted to logarithms
		near(t, "the number of slopes", float64(len(o.rows("slopes", key))), float64(len(inventedSizes)-1), 0)
	}
}

func TestSettingsChooseTheFit(t *testing.T) {
	fit := powerLaws(t, 1, 2).observe("backbone_fit", `"model": "one_correction", "omega": 1, "min_size": 12`).fit("d_b")
	if fit["model"] != "one_correction" || fit.number("omega") != 1 || fit.number("min_size") != 12 || fit.number("dof") != 4 {
		t.Errorf("got %v", fit)
	}
	near(t, "d_b", fit.number("value"), 1.2, 3*fit.number("stat_error"))
	near(t, "the paper's fit", fit.number("paper_value"), 1.2, 3*fit.number("paper_error"))
	if !(fit.number("power_value") < 1.2-3*fit.number("power_error")) {
		t.Errorf("the pure power law is not misled: %v", fit)
	}
}

func TestScalingFitOfAColumnOrOfASummary(t *testing.T) {
	engine := powerLaws(t, 1, 0.5)
	backbone := engine.observe("backbone_fit", "")
	want := backbone.fit("d_b")
	if got := engine.observe("scaling_fit", `"column": "backbone_bonds", "name": "d_b"`).fit("d_b"); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", got, want)
	}
	chained := backbone.observe("scaling_fit", `"quantity": "backbone_bonds"`).fit("exponent")
	near(t, "the exponent of the summary", chained.number("value"), want.number("value"), 1e-12)
	near(t, "its error", chained.number("error"), want.number("error"), 0.2*want.number("error"))
	withholds(t, backbone.observe("scaling_fit", `"quantity": "backbone"`).fit("exponent"), "use one of backbone_bonds, backbone_density")
}

func TestScalingFitLeavesOutNulls(t *testing.T) {
	o := invented(t, uniformBars, inventedSizes, 60, func(l float64, index int) row {
		return row{"threshold": []float64{l, 3 * l, math.NaN()}[index%3]}
	}).observe("scaling_fit", `"column": "threshold"`)
	o.one(tables.Summary, row{"L": 8, "value": 16, "n_samples": 40})
	near(t, "the exponent", o.fit("exponent").number("value"), 1, 1e-6)
}

func TestJointFit(t *testing.T) {
	above, below := powerLaws(t, 1, 2), powerLaws(t, 2, -2)
	const attributes = `"column": "backbone_bonds"`
	joint := above.observe("scaling_fit", attributes, below)
	agrees(t, joint.fit("exponent"), 1.2, above.observe("scaling_fit", attributes).fit("exponent").number("error")/2)
	joint.one("residuals", row{"series": "engine.seed2.backbone_bonds", "L": 8})
}

func TestSummariesOfTheSameSamplesAreNoBetterThanOne(t *testing.T) {
	engine := powerLaws(t, 1, 0)
	first, second := engine.observe("backbone_fit", ""), engine.observe("backbone_fit", "")
	second.input.Address += "2"
	const attributes = `"quantity": "backbone_bonds", "model": "power", "min_size": 8`
	near(t, "the statistical error", first.observe("scaling_fit", attributes, second).fit("exponent").number("stat_error"),
		first.observe("scaling_fit", attributes).fit("exponent").number("stat_error"), 1e-12)
}

func TestMistakesAreFoundBeforeAnyWork(t *testing.T) {
	engine, sweep := sampled(t, `"sizes": [4]`, 1, 1), sampled(t, `"sizes": [4]`, 1, 2, 0.5, 0.6)
	red, timing := engine.observe("red_bonds", ""), newStage(t, engine.input)
	timing.input.Table = tables.Timing
	for _, c := range []struct {
		inputs                 []*stage
		name, attributes, says string
	}{
		{[]*stage{engine}, "red_bonds", `"model": "power", "omega": 1`, "remove omega"},
		{[]*stage{engine}, "red_bonds", `"omega": 0.5, "min_omega": 0.7`, "raise omega"},
		{[]*stage{engine}, "red_bonds", `"omegas": [2, 0.5], "min_omega": 0.7`, "raise omegas"},
		{[]*stage{engine}, "red_bonds", `"omegas": [1, 2], "omega": 1`, "a model of its own"},
		{[]*stage{engine}, "red_bonds", `"omegas": [1, 2, 3, 4]`, "at most 3"},
		{[]*stage{engine}, "red_bonds", `"omegas": [1, 1]`, "tell them apart"},
		{[]*stage{engine}, "pc_variance", `"min_size": 16, "max_size": 8`, "raise max_size"},
		{[]*stage{engine}, "scaling_fit", `"column": "step", "limit": true, "exponent": 0.75`, "does not die away"},
		{[]*stage{engine}, "scaling_fit", `"column": ["step", "blobs"], "exponent": 2`, "one at a time"},
		{[]*stage{red}, "backbone_fit", "", "not an engine"},
		{[]*stage{timing}, "backbone_fit", "", "not its timing"},
		{[]*stage{sweep}, "spanning_probability", "", "without p"},
		{[]*stage{engine}, "spanning_probability", `"p": [0.5, 1.5]`, "1.5 is not a probability"},
		{[]*stage{engine}, "scaling_fit", "", "nothing to fit"},
		{[]*stage{engine}, "scaling_fit", `"column": "step", "quantity": "step"`, "keep one"},
		{[]*stage{engine}, "scaling_fit", `"column": "steps"`, "use one of spans, step"},
		{[]*stage{engine}, "scaling_fit", `"quantity": "step"`, "not a summary"},
		{[]*stage{red}, "scaling_fit", `"column": "red_bonds"`, "set quantity"},
		{[]*stage{sweep}, "scaling_fit", `"column": "step"`, "single p"},
		{[]*stage{engine, engine}, "scaling_fit", `"column": "step"`, "twice"},
		{[]*stage{engine, red}, "scaling_fit", `"column": ["step", "blobs", "red_bonds"]`, "3 names for 2 inputs"},
	} {
		_, mistakes := c.inputs[0].configure(c.name, c.attributes, c.inputs[1:]...)
		if !strings.Contains(fmt.Sprint(mistakes), c.says) {
			t.Errorf("%s with %s: got %v, want %q", c.name, c.attributes, mistakes, c.says)
		}
	}
}

// The exact values of two dimensions.
const (
	exactInvNu    = 0.75
	exactBackbone = 1.6433331633
	exactFractal  = 91.0 / 48
	squareSite    = 0.59274605079
)

func TestTau(t *testing.T) {
	engine := sampled(t, `"sizes": [6, 8, 12, 16, 24, 32, 48], "terminals": "wrap", "dilution": "bond"`, 1000, 1)
	agrees(t, engine.observe("blobs", "").fit("tau"), 1+exactInvNu/exactBackbone, 0.15)
}

// Each replica is a whole run of square site lattices, 1500 at each of 7 sizes from 6 to 48, with a seed of its own.
// With -replicas 200, as [coverage.Score.String] has them:
//
//	bars, inv_nu from red_bonds    0  59%   98%  100.0%    0.05  1.42
//	bars, inv_nu from pc_variance  0  74%   98%  100.0%   0.047  1.53
//	bars, p_c from pc_variance     0  74%   96%  100.0%  0.0042  1.26
//	bars, d_b from backbone_fit    2  59%   91%  100.0%   0.047  1.91
//	bars, d_f from dangling_ends   0  60%   92%  100.0%   0.035  1.60
//	wrap, inv_nu from red_bonds    1  64%   88%  100.0%   0.043  1.68
//	wrap, inv_nu from pc_variance  0  74%   98%  100.0%   0.041  1.66
//	wrap, p_c from pc_variance     0  74%   96%  100.0%  0.0033  1.39
//	wrap, d_b from backbone_fit    0  82%  100%  100.0%   0.036  1.43
//	wrap, d_f from dangling_ends   0  84%  100%  100.0%   0.022  1.46
func TestCalibrationOnTheSquareLattice(t *testing.T) {
	testenv.Slow(t)
	replicas := coverage.Replicas(60)
	type estimate struct {
		observable, quantity string
		truth                float64
	}
	all := []estimate{
		{"red_bonds", "inv_nu", exactInvNu}, {"pc_variance", "inv_nu", exactInvNu}, {"pc_variance", "p_c", squareSite},
		{"backbone_fit", "d_b", exactBackbone}, {"dangling_ends", "d_f", exactFractal},
	}
	for _, terminals := range []string{"bars", "wrap"} {
		scores := make([]coverage.Score, len(all))
		for seed := range int64(replicas) {
			engine := sampled(t, fmt.Sprintf(`"sizes": [6, 8, 12, 16, 24, 32, 48], "terminals": %q`, terminals), 1500, 1+seed)
			var observed *stage
			for i, e := range all {
				if i == 0 || e.observable != all[i-1].observable {
					observed = engine.observe(e.observable, "")
				}
				fit := observed.fit(e.quantity)
				scores[i].Add(fit.number("value")-e.truth, fit.number("stat_error"), fit.number("error"))
			}
		}
		for i, e := range all {
			scores[i].Name = fmt.Sprintf("%s, `%s` from `%s`", terminals, e.quantity, e.observable)
			scores[i].Check(t, coverage.Honest)
		}
	}
}
