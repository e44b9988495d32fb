package lattices

import (
	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

type sticksParams struct {
	boxParams
	MaxDensity float64 `param:"max_density" default:"10" min:"0" help:"the density at which sticks stop arriving; for unequal or aligned ones, 10 stands for that at which each has 60 contacts"`
	axisParams
	resistances
}

var sticks = sdk.Lattice[sticksParams]{
	Name: "sticks",
	Help: `Sticks of no width, and of unit length unless given others, dropped at random on a square. A stick's weight is the density at which it arrives.

Equal, isotropic sticks are all drawn up to max_density, so another value gives other films. Without wire resistance, their
time and memory grow as its square, and elements, occupied_fraction, lattice_sites and lattice_bonds refer to them all.
In other ways the box and its samples are as for spheres.

With wire resistance, the sites are a wire's tips, its junctions, and where it crosses a bar's edge, beyond which it goes on.
The elements are the bonds: segments, junctions and contacts, each with its stick's weight, or the later of two.
They have the values conductance, stick (that stick's number) and length. Only segments have a length, so its sum by role
is the wire in each part. Under wrap the last stick's segments come first, from tip to tip, and then its junctions;
those after the bond that closes the ring are absent.`,
	Version: 1,
	Plan:    planSticks,
}

const (
	usualMaxDensity = 10
	longestStick    = 1e9
)

// films are the samples of a block of sticks.
type films struct {
	*continuum
	maxDensity float64
	plain      bool // the sticks are equal and isotropic
}

func planSticks(p sticksParams) (sdk.LatticePlan, error) {
	f, plan, err := planFilms(p)
	if err == nil {
		err = p.checkResistances(f.Lengths.Mean())
	}
	if err != nil {
		return plan, err
	}
	if plan.Unkeyed = append(plan.Unkeyed, "junction_resistance", "wire_resistance"); p.WireResistance > 0 {
		return p.planWires(f, plan)
	}
	if f.plain {
		plan, err = f.planWhole(plan)
	}
	return p.planJunctions(plan), err
}

// planFilms returns a plan with stops, even for plain sticks.
func planFilms(p sticksParams) (f films, plan sdk.LatticePlan, err error) {
	a, err := p.read(2, 1, longestStick)
	if err != nil {
		return f, plan, err
	}
	f.continuum = newContinuum(p.boxParams, scatter.Medium{Dimension: 2, Lengths: a.lengths, Directions: a.directions})
	f.plain = p.Lengths == "" && p.LengthSpread == 0 && a.directions == scatter.Directions{}
	if f.maxDensity = p.MaxDensity; f.maxDensity == usualMaxDensity && !f.plain { // the default suits no other length or alignment
		f.maxDensity = f.densityOf(usualContacts)
	}
	if plan, err = f.plan(f.maxDensity); err != nil {
		return f, plan, err
	}
	if a.describe(&plan); f.plain {
		plan.Unkeyed = nil
		_, err = f.sizesAt(f.maxDensity)
	}
	return f, plan, err
}

// film returns the sticks that arrive below the draw's stop.
func (f films) film(draw sdk.Draw) (scatter.Sample, error) {
	if !f.plain {
		return f.drop(draw)
	}
	film, _ := f.dropBySquares(draw)
	var arrived []int32
	for stick, arrival := range film.Arrivals {
		if arrival < draw.Stop {
			arrived = append(arrived, int32(stick))
		}
	}
	film.Pick(arrived)
	return film, nil
}
