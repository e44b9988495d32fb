package observables_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
)

// squareWraps is the chance that a square torus at p_c wraps round a given axis.
const squareWraps = 0.521058290

func TestTheRowOfAFitTellsTheMeanFromItsBestFit(t *testing.T) {
	observed := powerLaws(t, 1, 0.5).observe("backbone_fit", `"min_size": 12, "max_size": 64`)
	fit, weighted := observed.fit("d_b"), 0.0
	var best row
	for _, tried := range observed.rows("scan", nil) {
		if tried.number("weight") > 0 {
			weighted++
		}
		if best == nil || tried.number("weight") > best.number("weight") {
			best = tried
		}
	}
	for column, want := range map[string]float64{
		"best_value": best.number("value"), "best_error": best.number("error"), "best_weight": best.number("weight"), "chi2": best.number("chi2"),
		"n_fits": weighted, "smallest_size": 12, "largest_size": 64,
	} {
		near(t, column, fit.number(column), want, 0)
	}
	near(t, "d less the best fit's d_b", observed.fit("beta_prime_over_nu").number("best_value"), 2-best.number("value"), 0)
	if beyond := observed.one("residuals", row{"L": 128}); !math.IsNaN(beyond.number("fitted")) {
		t.Errorf("a size beyond max_size is fitted: %v", beyond)
	}
}

func TestAnOmegaAtItsBoundIsNoEstimate(t *testing.T) {
	observed := invented(t, uniformBars, inventedSizes, 100, func(l float64, index int) row {
		return row{"red_bonds": 1e6 * l * (1 + 0.01*math.Pow(8/l, 9)) * (1 + 0.01*float64(index%2))}
	}).observe("red_bonds", `"model": "one_correction", "min_size": 8`)
	fit := observed.fit("inv_nu")
	for _, omega := range []string{"omega", "paper_omega"} {
		if !math.IsNaN(fit.number(omega)) || fit.number(omega+"_bound") != 4 {
			t.Errorf("%s is shown as fitted in %v", omega, fit)
		}
	}
	observed.one("scan", row{"omega_at_bound": true, "min_size": 8})
}

func TestLimitsAndAmplitudesOfAnyColumn(t *testing.T) {
	engine := powerLaws(t, 1, 0.5)
	amplitude := engine.observe("scaling_fit", `"column": "red_bonds", "exponent": 0.4`)
	agrees(t, amplitude.fit("amplitude"), 1e4, 100)
	near(t, "the scaled point", amplitude.one("residuals", row{"L": 8, "series": "red_bonds_scaled"}).number("value"), 1e4*(1+0.5/8), 30)

	thresholds := engine.observe("pc_variance", "")
	agrees(t, thresholds.observe("scaling_fit", `"quantity": "p_c", "limit": true`).fit("limit"), 0.3, 0.01)
	known := thresholds.observe("scaling_fit", `"quantity": "p_c", "limit": true, "exponent": -0.6, "name": "p_c"`).fit("p_c")
	agrees(t, known, 0.3, 0.003)

	fixed := engine.observe("pc_variance", `"inv_nu": 0.6`).fit("p_c")
	near(t, "p_c with 1/ν fixed", fixed.number("value"), known.number("value"), 1e-12)
	if wrong := engine.observe("pc_variance", `"inv_nu": 1.2`).fit("p_c"); fixed.warns("against") || !wrong.warns("against inv_nu = 1.2") {
		t.Errorf("the right 1/ν warns %q, and a wrong one %q", fixed["warning"], wrong["warning"])
	}
}

func TestSeriesWithNoExponentInCommonAreNotFittedJointly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	engine := invented(t, uniformBars, inventedSizes, 100, func(l float64, _ int) row {
		grows := func(x float64) float64 { return 1e4 * math.Pow(l, x) * (1 + 0.03*random.NormFloat64()) }
		return row{"red_bonds": grows(1.3), "backbone_bonds": grows(1.55)}
	})
	withholds(t, engine.observe("scaling_fit", `"column": ["red_bonds", "backbone_bonds"]`).fit("exponent"), "no exponent in common")
}

func TestFixedPointsNeitherPartNorLookOffCritical(t *testing.T) {
	engine := sampled(t, `"sizes": [8, 12, 16, 24, 32, 48, 64], "dilution": "bond", "terminals": "points", "points": [[0, 0], [2, 0]]`, 3000, 1, 0.5)
	withholds(t, engine.observe("backbone_fit", "").fit("d_b"), "keep one distance")
	withholds(t, engine.observe("red_bonds", "").fit("inv_nu"), "keep one distance")
	if fit := engine.observe("scaling_fit", `"column": "backbone_bonds"`).fit("exponent"); math.IsNaN(fit.number("value")) || fit.warns("critical") || fit.warns("they part") {
		t.Errorf("their own exponent is %v", fit)
	}
}

func TestAUniversalValueGivesTheCriticalPoint(t *testing.T) {
	engine := sampled(t, `"sizes": [6, 9, 14, 21, 32], "terminals": "wrap"`, 10_000, 1)
	observed := engine.observe("spanning_probability", fmt.Sprint(`"universal": `, squareWraps))
	agrees(t, observed.fit("p_c"), squareSite, observed.fit("p_c_crossings").number("error")/2)
	near(t, "the crossings' p_c", observed.fit("p_c_crossings").number("value"), engine.observe("spanning_probability", "").fit("p_c").number("value"), 0)

	for invNu, wrong := range map[float64]bool{exactInvNu: false, 1 / exactInvNu: true} {
		for _, fit := range engine.observe("spanning_probability", fmt.Sprint(`"universal": `, squareWraps, `, "inv_nu": `, invNu)).rows("fit", nil) {
			if fit.warns("against inv_nu") != wrong {
				t.Errorf("inv_nu = %g gives %v", invNu, fit)
			}
		}
	}

	const eitherAxis = 0.690473725
	if wrong := engine.observe("spanning_probability", fmt.Sprint(`"universal": `, eitherAxis)).fit("p_c"); !wrong.warns("against universal") || observed.fit("p_c").warns("against") {
		t.Errorf("the value for another event gives %v", wrong)
	}
}

// With -replicas 200, as [coverage.Score.String] has them:
//
//	wrap, p_c from crossings  0  80%  96%  100.0%   0.0036  1.30
//	wrap, p_c from universal  0  70%  84%  100.0%  0.00058  1.26
func TestCalibrationOfTheUniversalValue(t *testing.T) {
	testenv.Slow(t)
	scores := map[string]*coverage.Score{"p_c": {Name: "wrap, `p_c` from `universal`"}, "p_c_crossings": {Name: "wrap, `p_c` from crossings"}}
	for seed := range int64(coverage.Replicas(60)) {
		engine := sampled(t, `"sizes": [6, 8, 12, 16, 24, 32, 48], "terminals": "wrap"`, 1500, 1+seed)
		observed := engine.observe("spanning_probability", fmt.Sprint(`"universal": `, squareWraps))
		for quantity, score := range scores {
			fit := observed.fit(quantity)
			if fit.warns("against") {
				t.Errorf("seed %d: %s", seed, fit["warning"])
			}
			score.Add(fit.number("value")-squareSite, fit.number("stat_error"), fit.number("error"))
		}
	}
	for _, score := range scores {
		score.Check(t, coverage.Honest)
	}
}
