package laplace

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/core"
)

func TestFlowsMatchADenseSolveAtAnyContrast(t *testing.T) {
	t.Parallel()
	var n Network
	for seed := range 1000 {
		r := rand.New(rand.NewPCG(uint64(seed), 9))
		backbone := sample(t, randomSpec(r), seed, core.Backbone, r.Float64())
		scale, tolerance := math.Pow(10, 100*r.Float64()-60), []float64{1e-2, 1e-6, 1e-9, 1e-12}[r.IntN(4)]
		draw := []func() float64{
			func() float64 { return 1 },
			func() float64 { return scale * math.Pow(1e12, r.Float64()) },
			func() float64 { return scale * math.Pow(1e12, float64(r.IntN(2))) },
		}[r.IntN(3)]
		n.Reset()
		var bonds []Bond
		for _, bond := range backbone {
			bonds = append(bonds, Bond{U: bond[0], V: bond[1], Conductance: draw()})
			n.AddConductor(bond[0], bond[1], bond[2], bonds[len(bonds)-1].Conductance)
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			want := solveExactly(bonds)
			if got, err := n.Solve(t.Context()); err != nil || !(math.Abs(got-want.conductance) <= Tolerance*want.conductance) {
				t.Fatalf("got %v, %v, want %v", got, err, want.conductance)
			}
			flow, err := n.Flow(t.Context(), Options{Tolerance: tolerance, Fields: true})
			if err != nil {
				t.Fatal(err)
			}
			for i, current := range flow.Currents {
				bonds[i].Current = current
			}
			want.check(t, tolerance, flow.Conductance, bonds, flow.Potential)
		})
	}
}

// Rounding then hides weak currents from the proof, unless it allows for that.
func TestAnyContrastGivesTheRightFlowOrAnError(t *testing.T) {
	t.Parallel()
	const tolerance, trials = 1e-6, 8000
	var n Network
	solved := 0
	for seed := range trials {
		r := rand.New(rand.NewPCG(uint64(seed), 10))
		contrast, sites := []float64{1e30, 1e36, 1e40, 1e50}[seed%4], 2+r.Int64N(12)
		bonds := []Bond{{U: a, V: b, Conductance: 1}}
		join := func(u, v int64) {
			bonds = append(bonds, Bond{U: u, V: v, Conductance: float64(1+r.IntN(3)) * math.Pow(contrast, float64(r.IntN(2)))})
		}
		for site := range sites {
			join(site-1, site)
			if other := r.Int64N(2 * sites); other < sites && other != site {
				join(site, other)
			}
		}
		join(sites-1, b)
		n.Reset()
		for _, bond := range bonds {
			n.AddConductor(bond.U, bond.V, 0, bond.Conductance)
		}
		want := solveExactly(bonds)
		if got, err := n.Solve(t.Context()); !gaveUp(err) && !(math.Abs(got-want.conductance) <= Tolerance*want.conductance) {
			t.Fatalf("seed %d: got %v, %v, want %v", seed, got, err, want.conductance)
		}
		if flow, err := n.Flow(t.Context(), Options{Tolerance: tolerance, Fields: true}); err == nil {
			for i, current := range flow.Currents {
				bonds[i].Current = current
			}
			want.check(t, tolerance, flow.Conductance, bonds, flow.Potential)
			solved++
		}
	}
	if solved == 0 || solved == trials {
		t.Errorf("%d of %d had their fields proven", solved, trials)
	}
}

func TestZeroIsNoBond(t *testing.T) {
	t.Parallel()
	// Two paths in parallel, and then a red bond.
	bonds := []bond{{a, 0, 0}, {0, 1, 0}, {1, 2, 0}, {a, 2, 0}, {2, b, Red}}
	nan := math.NaN()
	for _, c := range []struct{ conductances, currents, potentials []float64 }{
		{[]float64{1, 1, 0, 2, 2}, []float64{0, 0, 0, 1, 1}, []float64{1, 1, 0.5}},
		{[]float64{0, 1, 0, 2, 2}, []float64{0, 0, 0, 1, 1}, []float64{nan, nan, 0.5}},
		{[]float64{1, 1, 1, 1, 0}, []float64{0, 0, 0, 0, 0}, []float64{nan, nan, nan}},
	} {
		var n Network
		for i, bond := range bonds {
			n.AddConductor(bond[0], bond[1], bond[2], c.conductances[i])
		}
		flow, err := n.Flow(t.Context(), Options{Tolerance: Tolerance, Fields: true})
		if err != nil {
			t.Fatal(err)
		}
		got := slices.Concat([]float64{flow.Conductance}, flow.Currents, []float64{flow.Potential(0), flow.Potential(1), flow.Potential(2)})
		near := func(x, y float64) bool { return math.Abs(x-y) < Tolerance || math.IsNaN(x) && math.IsNaN(y) }
		if want := slices.Concat(c.currents[4:], c.currents, c.potentials); !slices.EqualFunc(got, want, near) {
			t.Errorf("%v: got %v, want %v", c.conductances, got, want)
		}
	}
}

func TestConductancesOutOfRangeAreRefused(t *testing.T) {
	t.Parallel()
	for _, conductance := range []float64{-1, math.NaN(), math.Inf(1), 1e-101, 1e101} {
		var n Network
		n.AddConductor(a, b, Red, conductance)
		if got, err := n.Solve(t.Context()); err == nil || !strings.Contains(err.Error(), fmt.Sprint("the conductance ", conductance)) {
			t.Errorf("%v: got %v, %v", conductance, got, err)
		}
	}
}
