package observables_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
)

func TestMinOmegaReachesEveryEstimate(t *testing.T) {
	engine := sampled(t, `"sizes": [4, 6, 8, 12, 16, 24, 32], "terminals": "wrap"`, 1000, 2)
	for observable, quantities := range map[string][]string{
		"backbone_fit": {"d_b", "beta_prime_over_nu"}, "pc_variance": {"inv_nu", "p_c"}, "blobs": {"tau"}, "spanning_probability": {"p_c"},
	} {
		plain, assumed := engine.observe(observable, ""), engine.observe(observable, `"min_omega": 0.7`)
		for _, quantity := range quantities {
			without, with := plain.fit(quantity), assumed.fit(quantity)
			near(t, quantity+": min_omega", with.number("min_omega"), 0.7, 0)
			near(t, quantity+": free_value", with.number("free_value"), without.number("value"), 0)
			near(t, quantity+": free_error", with.number("free_error"), without.number("error"), 0)
			near(t, quantity, with.number("value"), without.number("value"), 2*without.number("error"))
			if !math.IsNaN(without.number("min_omega")) || !math.IsNaN(without.number("free_value")) {
				t.Errorf("nothing is assumed in %v", without)
			}
		}
	}
}

// Each replica grows site and bond clusters on the square lattice, with a seed of its own.
// With -replicas 200, as [coverage.Score.String] has them:
//
//	d_b, site             1  71%  90%  100.0%  0.071  1.22
//	d_b, bond             1  65%  87%  100.0%  0.072  1.21
//	d_b, both jointly     0  66%  90%  100.0%  0.054  1.20
//	inv_nu, site          2  67%  88%  100.0%  0.076  1.39
//	inv_nu, bond          2  68%  90%  100.0%  0.059  1.47
//	inv_nu, both jointly  0  62%  83%  100.0%  0.062  1.17
func TestCalibrationFromASeed(t *testing.T) {
	testenv.Slow(t)
	const (
		lattice    = `"terminals": "seed", "sizes": [4, 6, 8, 11, 16, 23, 32, 45, 64], "dilution": %q`
		assumption = `"min_omega": 0.7`
	)
	estimates := []struct {
		observable, quantity, column string
		truth                        float64
	}{{"backbone_fit", "d_b", "pair_backbone_bonds", exactBackbone}, {"red_bonds", "inv_nu", "pair_red_bonds", exactInvNu}}
	var scores [2][3]coverage.Score
	for seed := range int64(coverage.Replicas(20)) {
		site := sampled(t, fmt.Sprintf(lattice, "site"), 1000, 1000+seed, squareSite)
		bond := sampled(t, fmt.Sprintf(lattice, "bond"), 1000, 2000+seed, 0.5)
		for i, e := range estimates {
			joint := fmt.Sprintf(`%s, "column": %q, "name": %q`, assumption, e.column, e.quantity)
			for j, o := range []*stage{site.observe(e.observable, assumption), bond.observe(e.observable, assumption), site.observe("scaling_fit", joint, bond)} {
				fit := o.fit(e.quantity)
				scores[i][j].Add(fit.number("value")-e.truth, fit.number("stat_error"), fit.number("error"))
			}
		}
	}
	for i, e := range estimates {
		for j, series := range []string{"site", "bond", "both jointly"} {
			scores[i][j].Name = fmt.Sprintf("`%s`, %s", e.quantity, series)
			scores[i][j].Check(t, coverage.Demand{InOne: 0.60, InThree: 0.98, Inflation: 2})
		}
	}
}
