package observables_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

func TestADensityIsAlsoGivenAsLoadings(t *testing.T) {
	const volume = 0.25
	facts := protocol.Facts{Dimension: 3, Dilution: protocol.SiteDilution, Terminals: protocol.Bars, MeanVolume: volume}
	random := rand.New(rand.NewPCG(1, 2))
	engine := invented(t, facts, []int64{8, 12, 16, 24, 32, 48, 64}, 400, func(l float64, _ int) row {
		return row{"threshold": 2 + (1+random.NormFloat64())/l}
	})
	variance, spanning := engine.observe("pc_variance", ""), engine.observe("spanning_probability", "")
	for name, find := range map[string]func(quantity string) row{
		"summary":              func(quantity string) row { return variance.one(tables.Summary, row{"L": 8, "quantity": quantity}) },
		"pc_variance":          variance.fit,
		"spanning_probability": spanning.fit,
	} {
		density, summed, covered := find("p_c"), find("volume_fraction"), find("covered_fraction")
		eta, deviation := volume*density.number("value"), volume*density.number("error")
		near(t, name+": volume_fraction", summed.number("value"), eta, 1e-12)
		near(t, name+": its error", summed.number("error"), deviation, 1e-12)
		near(t, name+": covered_fraction", covered.number("value"), 1-math.Exp(-eta), 1e-12)
		near(t, name+": its error", covered.number("error"), deviation*math.Exp(-eta), 1e-12)
	}
}

func TestWithStopsTheBackboneIsAShareOfWhatHasArrived(t *testing.T) {
	for dilution, want := range map[string]float64{protocol.SiteDilution: 0.5, protocol.BondDilution: 0.75} {
		facts := protocol.Facts{Dimension: 2, Dilution: dilution, Terminals: protocol.Bars, Stops: []protocol.Stop{{P: 1}}}
		summary := invented(t, facts, []int64{8}, 3, func(float64, int) row {
			return row{"backbone_sites": 4.0, "backbone_bonds": 6.0, "step": 8.0, "lattice_bonds": 99.0}
		}).observe("backbone_fit", "")
		near(t, dilution, summary.one(tables.Summary, row{"quantity": "backbone_share"}).number("value"), want, 1e-15)
		if rows := summary.rows(tables.Summary, row{"quantity": "backbone_density"}); rows != nil {
			t.Errorf("it has %v", rows)
		}
	}
}

func TestACriticalFilmHasNoSheetResistance(t *testing.T) {
	engine := sampled(t, `"sizes": [6]`, 3, 1)
	engine.input.Lattice.Box = []float64{1, 1}
	if rows := engine.observe("conductance", "").rows(tables.Summary, nil); len(rows) != 1 {
		t.Errorf("the summary is %v", rows)
	}
}

// A full lattice of unit resistors with n layers has n + 1 bonds from bar to bar.
func TestAMediumsConductanceIsScaledByItsBox(t *testing.T) {
	for _, c := range []struct {
		lattice, quantity string
		box               []float64
		want              float64
	}{
		{`"dimension": 2, "sizes": [4], "aspect": [1, 2.6]`, "sheet_resistance", []float64{1, 2.6}, 5.0 / 4},
		{`"dimension": 3, "sizes": [4], "aspect": [2, 1, 1.5]`, "conductivity", []float64{2, 1, 1.5}, 8.0 / 9},
	} {
		engine := run(t, results.Matching, results.Settings{P: []float64{0, 1}}, c.lattice, 2, 1)
		engine.input.Lattice.Box, engine.input.Lattice.MeanVolume = c.box, 0.5
		g := engine.observe("conductance", "")
		value := func(p float64, quantity string) float64 {
			return g.one(tables.Summary, row{"p": p, "quantity": quantity}).number("value")
		}
		near(t, c.quantity, value(1, c.quantity), c.want, 1e-8)
		near(t, "volume_fraction", value(1, "volume_fraction"), 0.5, 0)
		if empty := value(0, c.quantity); math.IsNaN(empty) != (c.quantity == "sheet_resistance") || empty > 0 {
			t.Errorf("an empty box has %s %v", c.quantity, empty)
		}
	}
}

func TestASheetResistanceHasTheRelativeErrorOfItsConductance(t *testing.T) {
	engine := sampled(t, `"sizes": [6]`, 50, 1, 0.7)
	engine.input.Lattice.Box = []float64{1, 1}
	g := engine.observe("conductance", "")
	conductance, sheet := g.one(tables.Summary, row{"quantity": "conductance"}), g.one(tables.Summary, row{"quantity": "sheet_resistance"})
	near(t, "the product", conductance.number("value")*sheet.number("value"), 1, 1e-12)
	near(t, "the relative error", sheet.number("error")/sheet.number("value"), conductance.number("error")/conductance.number("value"), 1e-12)
}
