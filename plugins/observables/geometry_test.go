package observables_test

import (
	"math"
	"testing"
)

// Small boxes in five dimensions have local slopes that look settled near 1.35.
func TestBarsInFiveDimensionsAreNotConfidentlyWrong(t *testing.T) {
	const acceptedInvNu = 1.743
	engine := sampled(t, `"dimension": 5, "dilution": "bond", "sizes": [3, 4, 5, 6, 7]`, 4000, 1)
	for _, o := range []*stage{
		engine.observe("red_bonds", ""),
		engine.observe("red_bonds", `"min_omega": 0.7`),
		engine.observe("red_bonds", `"model": "power"`),
		engine.observe("scaling_fit", `"column": ["red_bonds", "red_sites"], "name": "inv_nu"`),
	} {
		fit := o.fit("inv_nu")
		if math.Abs(fit.number("value")-acceptedInvNu) > fit.number("error") || !fit.warns(`terminals = "seed"`) {
			t.Errorf("want no number or one that covers %g, and advice: %v", acceptedInvNu, fit)
		}
	}
}

func TestLevelSlopesBetweenBarsAreTrustedOnlyUpToThreeDimensions(t *testing.T) {
	engine := powerLaws(t, 1, 0)
	for dimension, doubt := range map[int]float64{3: 0, 4: 0.75, 5: 1.5, 6: 2.25} {
		engine.input.Lattice.Dimension = dimension
		near(t, "the error", engine.observe("dangling_ends", "").fit("d_f").number("error"), doubt*1.7/math.Sqrt(128), 0.01)
	}
	engine.input.Lattice.Dimension = 6
	thresholds := engine.observe("pc_variance", "")
	engine.input.Lattice.Dimension = 2
	near(t, "the error of p_c", thresholds.fit("p_c").number("error"), engine.observe("pc_variance", "").fit("p_c").number("error"), 0)
}
