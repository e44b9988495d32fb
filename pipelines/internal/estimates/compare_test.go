package estimates

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// A study is a made-up pipeline with its estimates.
type study struct {
	config.Pipeline
	all []*Estimate
}

// A source is all that leads to one estimate.
type source struct {
	*Estimate
	lattice *config.Lattice
	engine  *config.Engine
}

// add adds an estimate of 1/ν, with an error of 0.01, from a cubic lattice of its own between bars.
func (s *study) add(value float64) source {
	address := func(kind config.Kind) config.Address {
		return config.Address{Kind: kind, Name: fmt.Sprint("n", len(s.all))}
	}
	l := &config.Lattice{Address: address(config.KindLattice), Plugin: config.Plugin{Name: "hypercubic"},
		Facts: protocol.Facts{Dimension: 3, Dilution: protocol.SiteDilution, Terminals: protocol.Bars}}
	e := &config.Engine{Address: address(config.KindEngine), Lattice: l.Address}
	o := &config.Observable{Address: address(config.KindObservable), Plugin: config.Plugin{Name: "red_bonds"},
		Inputs: []config.Input{{TableAddress: config.TableAddress{Stage: e.Address}}}}
	estimate := &Estimate{page.Estimate{Quantity: "inv_nu", Value: value, Error: 0.01}, o}
	s.Lattices, s.Engines, s.Observables, s.all = append(s.Lattices, l), append(s.Engines, e), append(s.Observables, o), append(s.all, estimate)
	return source{estimate, l, e}
}

func (s source) grow(p float64) { s.lattice.Facts.Terminals, s.engine.P = protocol.Seed, []float64{p} }

func TestOnlyEstimatesOfOneExponentAreCompared(t *testing.T) {
	const pc = 0.3116077
	ofOneLattice := func(plugin config.Plugin) func(a, b source) {
		return func(a, b source) { a.lattice.Plugin, b.engine.Lattice = plugin, a.lattice.Address }
	}
	for name, c := range map[string]struct {
		change func(a, b source)
		says   string // nothing, if they are not to disagree
	}{
		"bars":            {func(_, _ source) {}, `7.1 errors away from 1.200 ± 0.010 from observable.n1. At least one is further off than its error says. The usual cause is corrections to scaling: use terminals = "seed" or "wrap" in place of bars, or fit site and bond dilution jointly`},
		"another crystal": {func(_, b source) { b.lattice.Plugin.Name = "fcc" }, "disagree"},
		"wrap and seed":   {func(a, b source) { a.lattice.Facts.Terminals = protocol.Wrap; b.grow(pc) }, `: use terminals = "seed", or fit`},
		"seed":            {func(a, b source) { a.grow(pc); b.grow(pc) }, "scaling: fit site and bond"},
		"a rounded p":     {func(_, b source) { b.grow(0.3116) }, "take it from critical_p"},
		"an assumption":   {func(a, _ source) { a.MinOmega, a.FreeValue = 0.7, math.NaN() }, "1.100 ± 0.010 (assuming ω ≥ 0.7; without that, none) from"},
		"a typed-in cell": {ofOneLattice(config.Plugin{Name: "unit_cell"}), "disagree"},
		"a joint fit": {func(a, b source) {
			b.Observable.Plugin.Name, b.Observable.Inputs = "scaling_fit", slices.Concat(a.Observable.Inputs, b.Observable.Inputs)
		}, "disagree"},

		"within their errors": {change: func(_, b source) { b.Error = 0.04 }},
		"no number":           {change: func(_, b source) { b.Value = math.NaN() }},
		"another quantity":    {change: func(_, b source) { b.Quantity = "d_b" }},
		"an unknown quantity": {change: func(a, b source) { a.Quantity, b.Quantity = "exponent", "exponent" }},
		"another dimension":   {change: func(_, b source) { b.lattice.Facts.Dimension = 4 }},
		"seven dimensions":    {change: func(a, b source) { a.lattice.Facts.Dimension, b.lattice.Facts.Dimension = 7, 7 }},
		"off the threshold":   {change: func(_, b source) { b.grow(0.32) }},
		"two points":          {change: func(_, b source) { b.lattice.Facts.Terminals = protocol.Points }},
		"two typed-in cells":  {change: func(a, b source) { a.lattice.Plugin.Name, b.lattice.Plugin.Name = "unit_cell", "unit_cell" }},
		"an outside lattice":  {change: ofOneLattice(config.Plugin{Name: "hypercubic", Command: []string{"mine"}})},
		"an outside fit":      {change: func(_, b source) { b.Observable.Plugin.Command = []string{"mine"} }},
		"a misnamed fit":      {change: func(_, b source) { b.Observable.Plugin.Name, b.Value = "scaling_fit", -1.1 }},
		"a fit across dimensions": {change: func(a, b source) {
			b.lattice.Facts.Dimension, b.Observable.Inputs = 2, slices.Concat(b.Observable.Inputs, a.Observable.Inputs)
		}},
	} {
		var s study
		a, b := s.add(1.1), s.add(1.2)
		c.change(a, b)
		Compare(&s.Pipeline, s.all)
		if got := a.Disagreement; got != b.Disagreement || !strings.Contains(got, c.says) || (got == "") != (c.says == "") {
			t.Errorf("%s: got %q and %q, want %q", name, got, b.Disagreement, c.says)
		}
	}
}

func TestOneStrayEstimateMakesOneNote(t *testing.T) {
	var s study
	for _, value := range []float64{1.14, 1.15, 1, 1.13} {
		s.add(value)
	}
	vague := s.add(1.1)
	vague.Error = 0.2
	Compare(&s.Pipeline, s.all)
	text := string(format(s.all))
	if strings.Count(text, "[1]") != 5 || strings.Contains(text, "[2]") || vague.Disagreement != "" ||
		!strings.Contains(text, "1.000 ± 0.010 from observable.n2 is 10.6 errors away from 1.150 ± 0.010 from observable.n1, and too far from 2 more") {
		t.Error(text)
	}
}

func TestSoundEstimatesSeldomDisagreeHoweverMany(t *testing.T) {
	const runs = 2000
	random := rand.New(rand.NewPCG(5, 6))
	for _, count := range []int{2, 20} {
		var s study
		for range count {
			s.add(0)
		}
		alarms := 0.0
		for range runs {
			for _, e := range s.all {
				e.Value, e.Disagreement = 1+e.Error*random.NormFloat64(), ""
			}
			if Compare(&s.Pipeline, s.all); slices.ContainsFunc(s.all, func(e *Estimate) bool { return e.Disagreement != "" }) {
				alarms++
			}
		}
		if expected := falseAlarms * runs; alarms == 0 || alarms > expected+3*math.Sqrt(expected) {
			t.Errorf("%d estimates disagree in %v of %d runs", count, alarms, runs)
		}
		t.Logf("%d estimates: %v of %d", count, alarms, runs)
	}
}

func TestExponentsOfAllClustersAreComparedByWhatTheyAre(t *testing.T) {
	for _, c := range []struct {
		name, column, other string
		compared            bool
	}{
		{"exponent", `"largest_block"`, "d_b", true},
		{"exponent", `["largest_block", "largest_bridge_free"]`, "d_b", true},
		{"d_b", `"largest_cluster"`, "d_f", true},
		{"d_b", `"largest_cluster"`, "d_b", false},
		{"exponent", `["largest_block", "largest_cluster"]`, "d_b", false},
		{"tau", `"clusters"`, "tau", false},
	} {
		var s study
		a, b := s.add(2), s.add(1.5)
		a.engine.KindName, a.engine.P, a.lattice.Facts.Terminals = "clusters", []float64{0.3116077}, protocol.Wrap
		a.Observable.Plugin.Name, a.Observable.Params = "scaling_fit", map[string]json.RawMessage{"column": []byte(c.column)}
		a.Quantity, b.Quantity = c.name, c.other
		if Compare(&s.Pipeline, s.all); (a.Disagreement != "") != c.compared {
			t.Errorf("%+v: the note is %q", c, a.Disagreement)
		}
	}
}
