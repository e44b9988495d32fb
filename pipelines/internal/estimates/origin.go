package estimates

import (
	"math"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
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
// exponents of their dimension: those of a lattice with a published p_c, at their
// thresholds or at p_c itself. Two points join well above p_c, and scale otherwise.
func Critical(p *config.Pipeline, e *config.Engine) bool {
	l := p.Lattice(e.Lattice)
	pc, published := l.Threshold()
	offCritical := slices.ContainsFunc(e.P, func(p float64) bool { return math.Abs(p/pc.Value-1) > 1e-4 })
	return published && l.Facts.Terminals != protocol.Points && !offCritical
}
