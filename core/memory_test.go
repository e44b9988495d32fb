package core

import (
	"testing"

	"github.com/percolate/percolate/core/internal/pages"
)

func TestArraysThatGrowChangeNothing(t *testing.T) {
	defer func(scarce func() bool) { pages.Scarce = scarce }(pages.Scarce)
	for i, terminals := range []Terminals{Bars, Wrap, Bars, Wrap, Bars} {
		spec, o := hypercubicSpec(Dilution(i/2%2), terminals, 20, 21, 22), Options{Strategy: Frontier}
		if i == 0 { // large enough to leave the heap
			spec, o.P = hypercubicSpec(SiteDilution, Bars, 70, 70, 70), []float64{0.9}
		}
		var engines [2]*Engine
		for j := range engines {
			pages.Scarce = func() bool { return j == 1 }
			if engines[j] = mustEngine(t, spec, o); i == 4 {
				engines[j] = scoutingEngine(t, spec)
			}
		}
		checkOutcomes(t, "arrays that grow,", outcomesOf(t, engines[1], drawnWeights(3)), outcomesOf(t, engines[0], drawnWeights(3)))
	}
}
