package estimates

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// falseAlarms bounds the share of runs in which sound estimates are said to disagree.
const falseAlarms = 0.01

// upperCritical is the dimension from which scaling with size depends on the terminals.
const upperCritical = 6

// universal lists the exponents that are compared.
var universal = []string{"inv_nu", "d_b", "d_f", "beta_over_nu", "d_min", "t_over_nu", "tau", "gamma_over_nu"}

// A class holds samples that must have the same exponents.
type class struct {
	dimension int
	lattice   config.Address // if nothing is known of it but that it is like itself
}

func classOf(p *config.Pipeline, e *config.Engine) (c class, ok bool) {
	l := p.Lattice(e.Lattice)
	if c.dimension = l.Facts.Dimension; c.dimension >= upperCritical {
		return c, false
	}
	if Critical(p, e) {
		return c, true
	}
	// A typed-in cell may be a stack of planes, but its weights are independent. An
	// outside plugin's may not be, and then even red bonds need not give its 1/ν.
	c.lattice = l.Address
	return c, l.Plugin.Builtin() && l.Plugin.Name == "unit_cell" && len(e.P) == 0 && l.Facts.Terminals != protocol.Points
}

// An exponent is what several estimates may be estimates of.
type exponent struct {
	class
	quantity   string
	ofClusters bool // τ is one exponent for blobs, and another for clusters
}

func exponentOf(p *config.Pipeline, e *Estimate) (x exponent, ok bool) {
	// An outside plugin may mean something else by a name. So does a scaling_fit of
	// what falls with size, such as σ: it gives -1/ν, whatever it is called.
	plugin, quantity := e.Observable.Plugin, Meaning(p, e.Observable, e.Quantity)
	if !plugin.Builtin() || !slices.Contains(universal, quantity) || !(e.Error > 0) || math.IsNaN(e.Value) || plugin.Name == "scaling_fit" && e.Value < 0 {
		return x, false
	}
	for i, engine := range EnginesOf(p, e.Observable) {
		c, known := classOf(p, engine)
		if !known || !ContinuumOf(p.Lattice(engine.Lattice)).HasUsual(quantity) || i > 0 && c != x.class {
			return x, false
		}
		x, ok = exponent{c, quantity, quantity == "tau" && AllClusters(engine)}, true
	}
	return x, ok
}

// apart returns the distance of two estimates in errors. Those that share samples
// mostly err together, which only brings them closer.
func apart(a, b *Estimate) float64 { return math.Abs(a.Value-b.Value) / math.Hypot(a.Error, b.Error) }

// Compare fills in the Disagreement of estimates that are too far from another of
// the same exponent. It needs no accepted value, and changes no number.
func Compare(p *config.Pipeline, all []*Estimate) {
	peers, pairs := map[exponent][]*Estimate{}, 0
	for _, e := range all {
		if x, ok := exponentOf(p, e); ok {
			pairs += len(peers[x])
			peers[x] = append(peers[x], e)
		}
	}
	// Bonferroni: the run's pairs share its chance of a false alarm. That is 2.6 errors for one pair, and 3.9 for 100.
	limit := -distuv.UnitNormal.Quantile(falseAlarms / 2 / float64(max(pairs, 1)))
	for _, alike := range peers {
		markDisagreements(p, alike, limit)
	}
	for i, e := range all {
		// backbone_fit follows d_b with d - d_b, which is no second opinion.
		if i > 0 && e.Quantity == "beta_prime_over_nu" && all[i-1].Observable == e.Observable {
			e.Disagreement = all[i-1].Disagreement
		}
	}
}

// markDisagreements takes out the estimate with most opponents until none has any,
// so that one stray estimate among many makes one note.
func markDisagreements(p *config.Pipeline, alike []*Estimate, limit float64) {
	for {
		var stray *Estimate
		var most []*Estimate
		for _, e := range alike {
			opponents := slices.DeleteFunc(slices.Clone(alike), func(other *Estimate) bool { return !(apart(e, other) > limit) })
			if len(opponents) > len(most) {
				stray, most = e, opponents
			}
		}
		if stray == nil {
			return
		}
		stray.Disagreement = disagreement(p, stray, most)
		for _, opponent := range most {
			opponent.Disagreement = cmp.Or(opponent.Disagreement, stray.Disagreement)
		}
		alike = slices.DeleteFunc(alike, func(e *Estimate) bool { return e == stray })
	}
}

func disagreement(p *config.Pipeline, stray *Estimate, opponents []*Estimate) string {
	far := slices.MaxFunc(opponents, func(a, b *Estimate) int { return cmp.Compare(apart(stray, a), apart(stray, b)) })
	text := fmt.Sprintf("Estimates of %s disagree: %s from %s is %.1f errors away from %s from %s",
		Meaning(p, stray.Observable, stray.Quantity), stray, stray.Observable.Address, apart(stray, far), far, far.Observable.Address)
	if more := len(opponents) - 1; more > 0 {
		text += fmt.Sprintf(", and too far from %d more", more)
	}
	return text + ". At least one is further off than its error says. " + advice(p, stray, far)
}

// advice names the likely causes of a disagreement, and the cures that are yet to be tried.
func advice(p *config.Pipeline, pair ...*Estimate) string {
	var bars, boxed, single, assumed, inexact bool
	regular := true
	for _, e := range pair {
		engines := EnginesOf(p, e.Observable)
		single, assumed = single || len(engines) == 1, assumed || e.Assumes()
		for _, engine := range engines {
			l := p.Lattice(engine.Lattice)
			pc, _ := l.Threshold()
			bars, boxed = bars || l.Facts.Terminals == protocol.Bars, boxed || l.Facts.Terminals != protocol.Seed && !AllClusters(engine)
			inexact = inexact || len(engine.P) == 1 && engine.P[0] != pc.Value
			regular = regular && !ContinuumOf(l).Exists()
		}
	}
	var cures []string
	switch {
	case regular && bars:
		cures = append(cures, `use terminals = "seed" or "wrap" in place of bars`)
	case regular && boxed:
		cures = append(cures, `use terminals = "seed"`)
	}
	if regular && single {
		cures = append(cures, "fit site and bond dilution jointly with scaling_fit")
	}
	cures = append(cures, "add larger sizes")
	text := "The usual cause is corrections to scaling: " + strings.Join(cures, ", or ") + "."
	if assumed {
		text += " The corrections may also be slower than min_omega allows."
	}
	if inexact {
		text += " A p that is a little off does the same: take it from critical_p."
	}
	return text
}
