package observables_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
)

// around returns 41 values of p within 0.1 of a round number near the threshold.
func around(pc float64) (p []float64) {
	for i := range 41 {
		p = append(p, math.Round(10*pc)/10+float64(i-20)/200)
	}
	return p
}

const ofSpanning = `"quantity": "spanning_probability"`

func TestCollapseOfASweep(t *testing.T) {
	engine := sampled(t, `"sizes": [8, 16, 32, 48]`, 1000, 1, around(squareSite)...)
	spans := engine.observe("collapse", `"column": "spans", "exponent": 0`)
	agrees(t, spans.fit("p_c"), squareSite, 0.005)
	agrees(t, spans.fit("inv_nu"), exactInvNu, 0.08)
	if fixed := spans.fit("exponent"); fixed["fixed"] != true || fixed.number("value") != 0 || fixed["noise"] != "measured" {
		t.Errorf("want a fixed exponent, and measured noise, in %v", fixed)
	}
	weight, mean := 0.0, 0.0
	for _, fit := range spans.rows("windows", row{"quantity": "p_c", "accepted": true}) {
		weight, mean = weight+fit.number("weight"), mean+fit.number("weight")*fit.number("value")
	}
	near(t, "the sum of the weights", weight, 1, 1e-12)
	near(t, "the mean of the windows", mean, spans.fit("p_c").number("value"), 1e-12)

	// A summary of the same samples lacks their covariance, and the model of it must come close.
	red := engine.observe("red_bonds", "")
	modelled := red.observe("collapse", `"quantity": "spanning_fraction", "exponent": 0`)
	for _, name := range []string{"p_c", "inv_nu"} {
		near(t, name+"'s ratio of errors", modelled.fit(name).number("stat_error")/spans.fit(name).number("stat_error"), 1, 0.3)
	}

	narrow := engine.observe("collapse", `"column": "red_bonds", "min_size": 16, "min_p": 0.55, "p_c": 0.5927`)
	agrees(t, narrow.fit("exponent"), exactInvNu, 0.15)
	inWindow := narrow.rows("scaled", row{"series": "red_bonds", "in_window": true})
	if slices.Min(column(inWindow, "L")) < 16 || slices.Min(column(inWindow, "x")) < 0.55 || len(narrow.rows("scaled", nil)) != 4*41 {
		t.Error("want every point in scaled, and none that is left out in the window")
	}
	withholds(t, red.observe("collapse", `"quantity": "blue"`).fit("p_c"), "use one of red_bonds")
	withholds(t, engine.observe("collapse", `"column": "spans", "max_size": 16`).fit("p_c"), "needs 3 sizes")

	if fit := engine.observe("collapse", `"column": "dangling_bonds"`).fit("exponent"); !fit.warns("cluster less its backbone") || !fit.warns("above the dimension, 2") {
		t.Errorf("want warnings of dangling ends and of the dimension in %v", fit)
	}
	if fit := engine.observe("collapse", `"column": "cluster_sites"`).fit("exponent"); fit["warning"] != "" {
		t.Errorf("want no warning in %v", fit)
	}

	engine.input.Lattice.Dimension = 4
	if fit := engine.observe("collapse", `"column": "spans"`).fit("inv_nu"); !fit.warns("bus bars") {
		t.Errorf("want a warning of bus bars in %v", fit)
	}
}

func TestCollapseRefusesACoarseSweep(t *testing.T) {
	engine := sampled(t, `"sizes": [16, 32, 48, 64]`, 300, 1, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
	for _, name := range []string{"spans", "red_bonds", "backbone_bonds", "cluster_sites"} {
		withholds(t, engine.observe("collapse", `"column": "`+name+`"`).fit("inv_nu"), "too far apart")
	}
	// Here the noise hides the corner at L = 32, and a few fits would give 1/ν = 1.02(2).
	var p []float64
	for i := range 19 {
		p = append(p, 0.1+0.8*float64(i)/18)
	}
	withholds(t, sampled(t, `"sizes": [16, 32, 64, 128]`, 100, 3, p...).observe("collapse", `"column": "backbone_bonds"`).fit("inv_nu"), "too far apart to follow the transition: at L = 64")
}

func TestCollapseRefusesMistakes(t *testing.T) {
	sweep, threshold := sampled(t, `"sizes": [4]`, 1, 1, around(squareSite)...), sampled(t, `"sizes": [4]`, 1, 1)
	for _, c := range []struct {
		input            *stage
		attributes, want string
	}{
		{sweep, ``, "nothing to collapse"},
		{sweep, `"column": "spans", "quantity": "spans"`, "column is set too"},
		{sweep, `"column": "span"`, "no column of numbers"},
		{sweep, `"quantity": "spans"`, "is not a summary"},
		{sweep, `"column": "spans", "min_p": 0.6, "max_p": 0.5`, "max_p"},
		{sampled(t, `"sizes": [4], "terminals": "points", "points": [[0, 0], [2, 0]]`, 1, 1, around(squareSite)...), `"column": "spans"`, "keep one distance"},
		{threshold, `"column": "red_bonds"`, "several values of p"},
		{threshold.observe("red_bonds", ""), `"quantity": "red_bonds"`, "several values of p"},
	} {
		if _, mistakes := c.input.configure("collapse", c.attributes); !strings.Contains(fmt.Sprint(mistakes), c.want) {
			t.Errorf("%s: want %q in %v", c.attributes, c.want, mistakes)
		}
	}
}

func TestCollapseFindsTheSquareLattice(t *testing.T) {
	testenv.Slow(t)
	c := sampled(t, `"sizes": [16, 32, 64, 128, 256]`, 10_000, 1).observe("spanning_probability", "").observe("collapse", ofSpanning)
	agrees(t, c.fit("p_c"), squareSite, 0.001)
	agrees(t, c.fit("inv_nu"), exactInvNu, 0.03)
	agrees(t, c.fit("exponent"), 0, 0.01)
}

// spanning_probability has 10,000 samples at L = 16 to 256, and a sweep 4000 at L = 16 to 128, with 41 values of p.
// With -replicas 20, which fix a share only to about 10%, all give a number. A cell has the shares within one error
// and within three, and the median error in RMS misses:
//
//	y                           dilution             p_c  median error          inv_nu  median error
//	spanning_probability, bars  site      75%, 100%, 1.1        0.0002  90%, 100%, 1.5         0.008
//	spanning_probability, bars  bond      90%, 100%, 1.6        0.0002  70%, 100%, 0.9         0.009
//	spanning_probability, wrap  site      95%, 100%, 1.4        0.0002  90%, 100%, 1.4         0.008
//	spanning_probability, wrap  bond      80%, 100%, 1.0        0.0001  90%, 100%, 1.4         0.007
//	spans of a sweep            site      65%, 100%, 1.0        0.0007  85%, 100%, 1.5         0.024
//	spans of a sweep            bond      75%, 100%, 1.3        0.0007  80%, 100%, 0.9         0.023
//	red_bonds of a sweep        site      60%, 100%, 0.9        0.0009  90%, 100%, 1.4         0.028
//	red_bonds of a sweep        bond      70%, 100%, 1.1        0.0008  75%, 100%, 0.9         0.026
func TestCoverageOfCollapseOnTheSquareLattice(t *testing.T) {
	replicas := int64(coverage.Replicas(0))
	if replicas == 0 {
		t.Skip("a replica takes 40 s; ask for some with -replicas")
	}
	const firstSeed = 101 // the rule was fixed on earlier ones
	for dilution, pc := range map[string]float64{"site": squareSite, "bond": 0.5} {
		scores := map[string]*coverage.Score{}
		score := func(name string, c *stage) {
			for quantity, truth := range map[string]float64{"p_c": pc, "inv_nu": exactInvNu} {
				name, fit := fmt.Sprintf("%s, %s, `%s`", dilution, name, quantity), c.fit(quantity)
				if scores[name] == nil {
					scores[name] = &coverage.Score{Name: name}
				}
				scores[name].Add(fit.number("value")-truth, fit.number("stat_error"), fit.number("error"))
			}
		}
		for seed := range replicas {
			for _, terminals := range []string{"bars", "wrap"} {
				engine := sampled(t, fmt.Sprintf(`"sizes": [16, 32, 64, 128, 256], "dilution": %q, "terminals": %q`, dilution, terminals), 10_000, firstSeed+seed)
				score(terminals, engine.observe("spanning_probability", "").observe("collapse", ofSpanning))
			}
			engine := sampled(t, fmt.Sprintf(`"sizes": [16, 32, 64, 128], "dilution": %q`, dilution), 4000, firstSeed+seed, around(pc)...)
			score("`spans`", engine.observe("collapse", `"column": "spans"`))
			score("`red_bonds`", engine.observe("collapse", `"column": "red_bonds"`))
		}
		for _, s := range scores {
			s.Check(t, coverage.Honest)
		}
	}
}
