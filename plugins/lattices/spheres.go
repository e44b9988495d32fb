package lattices

import (
	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

type spheresParams struct {
	Dimension int `param:"dimension" default:"3" min:"2" max:"3" help:"2 for discs, or 3 for spheres"`
	solidParams
	DiameterSpread float64 `param:"diameter_spread" default:"0" min:"0" max:"1" help:"the standard deviation of log-normal diameters, whose mean is 1"`
}

var spheres = sdk.Lattice[spheresParams]{
	Name:    "spheres",
	Help:    "Discs or spheres of unit diameter, dropped at random and free to overlap. Each one's weight is the density at which it arrives.",
	Version: 1,
	Plan: func(p spheresParams) (sdk.LatticePlan, error) {
		return p.plan(scatter.Medium{Dimension: p.Dimension, Diameters: scatter.LogNormal(1, p.DiameterSpread)})
	},
}
