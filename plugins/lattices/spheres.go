package lattices

import (
	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

type spheresParams struct {
	Dimension int `param:"dimension" default:"3" min:"2" max:"3" help:"2 for discs, or 3 for spheres"`
	solidParams
	DiameterSpread float64 `param:"diameter_spread" default:"0" min:"0" max:"1" help:"the standard deviation of log-normal diameters, whose mean is 1; the tail is not cut"`
}

var spheres = sdk.Lattice[spheresParams]{
	Name: "spheres",
	Help: `Discs or spheres of unit diameter, dropped at random and free to overlap. Each one's weight is the density at which it arrives.

Spheres, rods and most sticks are made by stops: only up to the first density that suffices, from about the threshold up in
ratios of 1.25. So occupied_fraction is null. A sample may have 2e9 bodies, and as many contacts.
A periodic side must be at least 3, and longer than the longest body or, of a log-normal, than all but 1 in 1000.
Two bodies have a bond for each periodic image in which they touch, and none has one with itself.`,
	Version: 1,
	Plan: func(p spheresParams) (sdk.LatticePlan, error) {
		return p.plan(scatter.Medium{Dimension: p.Dimension, Diameters: scatter.LogNormal(1, p.DiameterSpread)})
	},
}
