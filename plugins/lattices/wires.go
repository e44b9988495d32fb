package lattices

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/sdk"
)

// resistances are those of a film of sticks.
type resistances struct {
	JunctionResistance float64 `param:"junction_resistance" default:"1" min:"0" help:"that of a crossing, and of a bar's contact; 0 welds the wires, so that a junction is one site, a point on a bar's edge is that bar, and all bonds are segments, which pictures draw square to a bar that they end on. A seed keeps its film"`
	WireResistance     float64 `param:"wire_resistance" default:"0" min:"0" help:"that of a unit length of stick; unless it is 0, the bonds are segments and junctions. A seed keeps its film"`
}

// stickValue says which stick a bond of the wires arrives with.
const stickValue = "stick"

const (
	// These keep a segment of any length within the range of conductances.
	leastResistance, mostResistance = 1e-60, 1e60
	// mostContrast, of a wire and a junction, leaves the solver room to prove its currents.
	mostContrast = 1e10
)

func (r resistances) welded() bool { return r.JunctionResistance == 0 }

func (r resistances) checkResistances(meanLength float64) error {
	inRange := func(attribute string, resistance float64) error {
		if resistance == 0 || leastResistance <= resistance && resistance <= mostResistance {
			return nil
		}
		return problem(attribute, "use another unit", "%s is %v, but must be from %g to %g, or 0", attribute, resistance, leastResistance, mostResistance)
	}
	if err := errors.Join(inRange("junction_resistance", r.JunctionResistance), inRange("wire_resistance", r.WireResistance)); err != nil {
		return err
	}
	negligible := func(attribute, lesser, greater string, ratio float64) error {
		return problem(attribute, fmt.Sprintf("set %s = 0, which conducts all but the same", attribute),
			"%s has %.3g times the resistance of %s, and the least is %g", lesser, ratio, greater, 1/mostContrast)
	}
	switch wire, junction := r.WireResistance*meanLength, r.JunctionResistance; {
	case wire == 0 && junction == 0:
		return problem("junction_resistance", "give it, or wire_resistance, a value above 0", "the film has no resistance at all")
	case wire > 0 && wire/junction < 1/mostContrast:
		return negligible("wire_resistance", "a wire of the mean length", "a junction", wire/junction)
	case junction > 0 && junction/wire < 1/mostContrast:
		return negligible("junction_resistance", "a junction", "a wire of the mean length", junction/wire)
	}
	return nil
}

// planJunctions gives the bonds of a plan of whole sticks their conductance, unless that is 1.
func (r resistances) planJunctions(plan sdk.LatticePlan) sdk.LatticePlan {
	if r.JunctionResistance == 1 {
		return plan
	}
	whole := plan.RandomGraph
	plan.BondValues = []string{protocol.Conductance}
	plan.RandomGraph = func(ctx context.Context, draw sdk.Draw) (sdk.Graph, error) {
		g, err := whole(ctx, draw)
		g.BondValues = map[string][]float64{protocol.Conductance: slices.Repeat([]float64{1 / r.JunctionResistance}, len(g.U))}
		return g, err
	}
	return plan
}

// planWires turns a plan of whole sticks, with stops, into one of their segments.
func (r resistances) planWires(f films, plan sdk.LatticePlan) (sdk.LatticePlan, error) {
	plan.Dilution, plan.Exact, plan.Bodies = sdk.BondDilution, true, false
	plan.SiteValues, plan.BondValues = nil, []string{protocol.Conductance, protocol.Length, stickValue}
	first := plan.Stops[0].P
	sites, bonds := r.countsAt(first, f.excluded)
	plan.Stops = slices.Clone(plan.Stops)
	for i, stop := range plan.Stops {
		moreSites, moreBonds := r.countsAt(stop.P, f.excluded)
		plan.Stops[i].Sites, plan.Stops[i].Bonds = moreSites/sites, moreBonds/bonds
	}
	for i, size := range plan.Sizes {
		area := float64(size.Sites) / first
		if most := area * max(sites, bonds); most > maxCount {
			return plan, problem("sizes", "use a smaller size", "size %d has %.3g points or segments of wires at a density of %v, and the limit is %g", size.L, most, first, maxCount)
		}
		plan.Sizes[i].Sites, plan.Sizes[i].Bonds = int64(area*sites), int64(area*bonds)
	}
	plan.RandomGraph = func(ctx context.Context, draw sdk.Draw) (sdk.Graph, error) {
		film, err := f.film(draw)
		if err != nil {
			return sdk.Graph{}, err
		}
		return r.cut(ctx, film, f.Terminals)
	}
	return plan, nil
}

// countsAt returns the mean numbers of sites and bonds in a unit area, given the sticks' mean excluded area.
func (r resistances) countsAt(density, excluded float64) (sites, bonds float64) {
	crossings := density * density * excluded / 2
	if sites, bonds = 2*density+crossings, density+2*crossings; r.welded() {
		return sites, bonds
	}
	return sites + crossings, bonds + crossings
}
