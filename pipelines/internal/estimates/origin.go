package estimates

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// EnginesOf returns the engines whose samples an observable rests on.
func EnginesOf(p *config.Pipeline, o *config.Observable) (engines []*config.Engine) {
	seen := map[config.Address]bool{}
	var visit func(*config.Observable)
	visit = func(o *config.Observable) {
		for _, input := range o.Inputs {
			if seen[input.Stage] {
				continue
			}
			seen[input.Stage] = true
			if e := p.Engine(input.Stage); e != nil {
				engines = append(engines, e)
			} else if earlier := p.Observable(input.Stage); earlier != nil {
				visit(earlier)
			}
		}
	}
	visit(o)
	return engines
}

// Critical reports whether an engine's samples are known to have the ordinary
// exponents of their dimension: those of a continuum or of a lattice with a published
// p_c, at their thresholds or at p_c itself. Two points join well above p_c, and scale otherwise.
func Critical(p *config.Pipeline, e *config.Engine) bool {
	l := p.Lattice(e.Lattice)
	pc, published := l.Threshold()
	offCritical := slices.ContainsFunc(e.P, func(p float64) bool { return !published || math.Abs(p/pc.Value-1) > page.AtThreshold })
	return (published || ContinuumOf(l).Exists()) && l.Facts.Terminals != protocol.Points && !offCritical
}

// AllClusters reports whether there are engines, and each of them counts all clusters.
func AllClusters(engines ...*config.Engine) bool {
	return len(engines) > 0 && !slices.ContainsFunc(engines, func(e *config.Engine) bool { return e.Kind() != results.Clusters })
}

// dimensions holds the exponents of a clusters engine's columns.
var dimensions = map[string]string{"largest_cluster": "d_f", "second_cluster": "d_f", "largest_block": "d_b", "largest_bridge_free": "d_b"}

// Meaning returns the exponent that a fit's quantity is. That is its name, unless it is
// the scaling_fit of columns whose exponent is known, whatever it is then called.
func Meaning(p *config.Pipeline, o *config.Observable, quantity string) string {
	if !o.Plugin.Builtin() || o.Plugin.Name != "scaling_fit" {
		return quantity
	}
	var limit bool
	var exponent *float64
	_, _ = json.Unmarshal(o.Params["limit"], &limit), json.Unmarshal(o.Params["exponent"], &exponent) // they may be left out
	ofOthers := slices.ContainsFunc(o.Inputs, func(in config.Input) bool { return p.Engine(in.Stage) == nil })
	if limit || exponent != nil || ofOthers || !AllClusters(EnginesOf(p, o)...) {
		return quantity
	}
	var found []string
	for _, column := range Names(o, "column") {
		found = append(found, dimensions[column])
	}
	if found = slices.Compact(found); len(found) == 1 && found[0] != "" {
		return found[0]
	}
	return quantity
}

// Names returns an attribute that is one name or a list.
func Names(o *config.Observable, attribute string) (names []string) {
	var name string
	if json.Unmarshal(o.Params[attribute], &names) != nil && json.Unmarshal(o.Params[attribute], &name) == nil {
		return []string{name}
	}
	return names
}
