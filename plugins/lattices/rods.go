package lattices

import (
	"fmt"

	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

type rodsParams struct {
	AspectRatio *float64 `param:"aspect_ratio" min:"0" max:"10000" help:"the cylinder's mean length, without its round ends, over the diameter. A file of lengths is scaled to it, and without it is taken to be in diameters"`
	solidParams
	axisParams
}

var rods = sdk.Lattice[rodsParams]{
	Name: "rods",
	Help: `Spherocylinders of unit diameter, dropped at random in 3D and free to overlap. A rod's weight is the density at which it arrives.

A rod is a cylinder with a hemisphere on each end. Long, parallel rods are slow unless they lie along an axis.`,
	Version: 1,
	Plan:    planRods,
}

const longestRod = 1e4

func planRods(p rodsParams) (plan sdk.LatticePlan, err error) {
	mean, longest := 0.0, longestRod
	switch {
	case p.AspectRatio == nil && p.Lengths == "":
		return plan, problem("aspect_ratio", "give aspect_ratio, or a file of lengths", "the rods have no length")
	case p.AspectRatio != nil:
		mean, longest = *p.AspectRatio, longestStick
	}
	a, err := p.read(3, mean, longest)
	if err != nil {
		return plan, err
	}
	if p.AspectRatio == nil {
		a.notes = append(a.notes, fmt.Sprintf("its lengths are taken to be in diameters, which makes the mean aspect ratio %.3g; give aspect_ratio to scale them", a.lengths.Mean()))
	} else if p.Lengths != "" {
		a.lengths = a.lengths.ScaledTo(mean)
	}
	if plan, err = p.plan(scatter.Medium{Dimension: 3, Lengths: a.lengths, Diameters: scatter.LogNormal(1, 0), Directions: a.directions}); err == nil {
		a.describe(&plan)
	}
	return plan, err
}
