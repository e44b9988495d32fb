package lattices

import (
	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

type rodsParams struct {
	AspectRatio *float64 `param:"aspect_ratio" min:"0" max:"10000" help:"the cylinder's mean length, without its round ends, over the diameter; give this or lengths"`
	solidParams
	axisParams
}

var rods = sdk.Lattice[rodsParams]{
	Name:    "rods",
	Help:    "Spherocylinders of unit diameter, dropped at random in 3D and free to overlap. A rod's weight is the density at which it arrives.",
	Version: 1,
	Plan:    planRods,
}

const longestRod = 1e4

func planRods(p rodsParams) (plan sdk.LatticePlan, err error) {
	var mean float64
	switch {
	case p.AspectRatio == nil && p.Lengths == "":
		return plan, problem("aspect_ratio", "give aspect_ratio, or a file of lengths", "the rods have no length")
	case p.AspectRatio != nil && p.Lengths != "":
		return plan, problem("aspect_ratio", "remove one; the file's lengths are in diameters", "both lengths and aspect_ratio are given")
	case p.AspectRatio != nil:
		mean = *p.AspectRatio
	}
	a, err := p.read(3, mean, longestRod)
	if err != nil {
		return plan, err
	}
	if plan, err = p.plan(scatter.Medium{Dimension: 3, Lengths: a.lengths, Diameters: scatter.LogNormal(1, 0), Directions: a.directions}); err == nil {
		a.describe(&plan)
	}
	return plan, err
}
