package observables_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/percolate/percolate/internal/tables"
)

// curve returns the probability and its error at each p, for an engine of one size.
func curve(engine *stage, ps ...float64) (values, errs []float64) {
	list := fmt.Sprint(ps[0])
	for _, p := range ps[1:] {
		list += fmt.Sprint(", ", p)
	}
	rows := engine.observe("spanning_probability", `"p": [`+list+`]`).rows(tables.Summary, row{"quantity": "spanning_probability"})
	if got := column(rows, "p"); fmt.Sprint(got) != fmt.Sprint(ps) {
		engine.Fatalf("asked for %v, and got %v", ps, got)
	}
	return column(rows, "value"), column(rows, "error")
}

// The chance that p occupies k or more of n elements is the incomplete beta function I_p(k, n-k+1).
func TestSpanningProbabilityIsABinomialConvolution(t *testing.T) {
	for _, n := range []float64{1, 9, 1000, 39_000, 50_000, 1e6} {
		random, width := rand.New(rand.NewPCG(1, 2)), 0.5/math.Sqrt(n)
		engine := invented(t, uniformBars, []int64{3}, 50, func(float64, int) row {
			return row{"elements": n, "step": min(max(1, n*(0.3+width*random.NormFloat64())), n)}
		})
		ps := []float64{0, 0.3 - width/2, 0.3, 0.3 + width, 1}
		values, errs := curve(engine, ps...)
		for i, p := range ps {
			var chances []float64
			for _, k := range column(engine.rows(tables.Samples, nil), "step") {
				chances = append(chances, mathext.RegIncBeta(k, n-k+1, p))
			}
			mean, deviation := stat.MeanStdDev(chances, nil)
			near(t, fmt.Sprintf("at p = %g of %g elements, the probability", p, n), values[i], mean, 1e-7)
			near(t, "its error", errs[i], deviation/math.Sqrt(50), 1e-7)
		}
	}
}

// These have more distinct steps than the histogram has bins.
func TestSpanningProbabilityOfABillionElements(t *testing.T) {
	const samples, spread = 40_000, 5e-5
	for _, n := range []float64{1e9, 1e12} {
		engine := invented(t, uniformBars, []int64{1000}, samples, func(_ float64, index int) row {
			quantile := (float64(index*7919%samples) + 0.5) / samples
			return row{"elements": n, "step": n * (0.3 + spread*distuv.UnitNormal.Quantile(quantile))}
		})
		ps := []float64{0.2, 0.3 - spread, 0.3, 0.3 + 2*spread, 0.4}
		values, _ := curve(engine, ps...)
		for i, p := range ps {
			near(t, "the probability", values[i], distuv.Normal{Mu: 0.3, Sigma: math.Sqrt(spread*spread + 0.3*0.7/n)}.CDF(p), 5e-5)
		}
	}
}

func TestSpanningProbabilityOfOtherWeights(t *testing.T) {
	facts := uniformBars
	facts.Uniform = false
	engine := invented(t, facts, []int64{3}, 4, func(_ float64, index int) row {
		return []row{{"threshold": -2.0}, {"threshold": 5.0}, {"threshold": 7.0}, {"threshold": math.NaN(), "spans": false}}[index]
	})
	// A weight equal to p is not occupied, and a sample that never spans still counts.
	if values, _ := curve(engine, -2, 0, 5, 5.5, 100); fmt.Sprint(values) != "[0 0.25 0.25 0.5 0.75]" {
		t.Errorf("got %v", values)
	}
}

func TestSpanningProbabilityStopsWhereTheLatticeDoes(t *testing.T) {
	facts := uniformBars
	facts.Uniform, facts.MaxP = false, 6
	engine := invented(t, facts, []int64{3}, 3, func(_ float64, index int) row { return row{"threshold": 4.0 + float64(index)*0.9} })
	near(t, "the grid's last p", slices.Max(column(engine.observe("spanning_probability", "").rows(tables.Summary, nil), "p")), 6, 0)
	if _, mistakes := engine.configure("spanning_probability", `"p": [6, 7]`); !strings.Contains(fmt.Sprint(mistakes), "over 6, but p has 7") {
		t.Errorf("got %v", mistakes)
	}
}

func TestSpanningProbabilityAgreesWithFixedP(t *testing.T) {
	const lattice = `"sizes": [6]`
	values, errs := curve(sampled(t, lattice, 5000, 1), 0.5)
	direct := sampled(t, lattice, 5000, 2, 0.5).observe("red_bonds", "").quantity(nil, "spanning_fraction")
	near(t, "the probability", values[0], direct.number("value"), 3*math.Hypot(errs[0], direct.number("error")))
}

func TestCrossingsGiveTheCriticalPoint(t *testing.T) {
	engine := sampled(t, `"sizes": [4, 6, 9, 14, 20], "terminals": "wrap"`, 6000, 1)
	for _, engine.input.Lattice.Uniform = range []bool{true, false} {
		o := engine.observe("spanning_probability", "")
		agrees(t, o.fit("p_c"), squareSite, 0.02)
		near(t, "the number of crossings", float64(len(o.rows("crossings", nil))), 4, 0)

		grid := column(o.rows(tables.Summary, row{"L": 20}), "value")
		if len(grid) < 12 || grid[0] > 0.01 || grid[len(grid)-1] < 0.99 {
			t.Errorf("the default grid misses the transition: %v", grid)
		}
	}
	withholds(t, sampled(t, `"sizes": [4, 8]`, 500, 1).observe("spanning_probability", "").fit("p_c"), "3 or more sizes")
	withholds(t, sampled(t, `"sizes": [4, 8, 16], "terminals": "points"`, 50, 1).observe("spanning_probability", "").fit("p_c"), "use bars or wrap")
}
