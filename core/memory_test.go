package core

import (
	"testing"

	"github.com/percolate/percolate/internal/system/pages"
)

func TestArraysThatGrowChangeNothing(t *testing.T) {
	defer func(scarce func() bool) { pages.Scarce = scarce }(pages.Scarce)
	for i, terminals := range []Terminals{Bars, Wrap, Bars, Wrap, Bars, Wrap, Bars, Wrap} {
		spec, o := hypercubicSpec(Dilution(i/2%2), terminals, 20, 21, 22), Options{Strategy: Frontier}
		if i == 0 { // large enough to leave the heap
			spec, o.P = hypercubicSpec(SiteDilution, Bars, 70, 70, 70), []float64{0.9}
		}
		var engines [2]*Engine
		for j := range engines {
			pages.Scarce = func() bool { return j == 1 }
			if engines[j] = frontierEngine(t, spec, o.P, i > 4); i == 4 {
				engines[j] = scoutingEngine(t, spec)
			}
		}
		checkOutcomes(t, "arrays that grow,", outcomesOf(t, engines[1], drawnWeights(3)), outcomesOf(t, engines[0], drawnWeights(3)))
	}
}

func TestMemoryFollowsTheFlood(t *testing.T) {
	for _, c := range []struct {
		spec Spec
		p    []float64
	}{
		{hypercubicSpec(SiteDilution, Bars, 128, 128, 128), []float64{0.1}},
		{hypercubicSpec(SiteDilution, Bars, 128, 128, 128), []float64{0.1, 0.3116}},
		{hypercubicSpec(BondDilution, Bars, 64, 64, 64), []float64{0.9}},
		{hypercubicSpec(BondDilution, Bars, 100, 100, 100), nil},
		{hypercubicSpec(BondDilution, Wrap, 700, 700), nil},
		{hypercubicSpec(SiteDilution, Bars, 3000, 16, 16), nil},
		{hypercubicSpec(SiteDilution, Bars, 8, 400, 400), nil},
	} {
		o := Options{Strategy: Frontier, P: c.p}
		e := mustEngine(t, c.spec, o)
		for index := range uint64(4) {
			mustRun(t, e, drawnWeights(index), func(*Sample) {})
		}
		l := e.lattice
		flood := e.solver.(*frontierSolver).solver.FloodBytes()
		used := l.frontierMemory(float64(flood)/float64(l.sites), c.p)
		estimate, _ := Memory(l, o)
		if least, most, _ := MemoryRange(l, o); used < least || used > estimate || estimate > min(most, 3*used) {
			t.Errorf("%v at %v: %d bytes are used, and the estimate is %d, from %d to %d", c.spec.Cell.Shape, c.p, used, estimate, least, most)
		}
		if 12*e.sample.BackboneSites > flood {
			t.Errorf("%v at %v: the flood takes %d bytes, but its backbone has %d sites", c.spec.Cell.Shape, c.p, flood, e.sample.BackboneSites)
		}
	}
}
