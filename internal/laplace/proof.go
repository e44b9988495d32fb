package laplace

import "math"

// A proof bounds the errors of some potentials, with A at 1 and B at 0.
//
// They dissipate more than the true ones (Dirichlet), by rᵀL⁻¹r, where r is the
// net inflow and L the Laplacian with both terminals grounded. That is the least
// power with which r can be drained into the terminals (Thomson), so draining
// it along a spanning forest takes at least as much.
type proof struct {
	power float64 // of the potentials
	drainage

	through          float64 // the sum of the sizes of the bonds' currents
	inflow, greatest float64 // the sum of |r|, and its largest term
	noise            float64 // the current that rounding may have hidden from r, beyond a relative epsilon of the total
	overshoot        float64 // how far a potential lies beyond the terminals'
	strongest        float64 // no conductance is larger
	farthest         float64 // no site's resistance to the terminals is larger
}

// drainage holds sums over the branches of the drain.
type drainage struct {
	gap     float64 // of their powers
	drops   float64 // of their voltages
	squares float64 // of their currents
}

func (d *drainage) addBranch(current, resistance float64) {
	drop := float64(current * resistance)
	d.add(drainage{float64(current * drop), math.Abs(drop), float64(current * current)})
}

func (d *drainage) add(other drainage) {
	*d = drainage{d.gap + other.gap, d.drops + other.drops, d.squares + other.squares}
}

// count counts the sites' net inflows. Where large ones cancel in the drain, they hide smaller ones.
func (p *proof) count(inflows []float64) {
	for _, inflow := range inflows {
		p.inflow += math.Abs(inflow)
		p.greatest = max(p.greatest, math.Abs(inflow))
	}
	p.noise += float64(8 * epsilon * p.inflow)
}

// doubt is how far the conductance may lie below the power. A hidden current counts twice, times the error of its potential.
func (p proof) doubt() float64 { return p.gap + float64(2*p.noise*(1+p.overshoot)) }

// over returns a / b, but 0 if a is.
func over(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// excess returns the factor by which the gap has yet to fall.
//
// The error of the potentials is the field that r raises, and has a power of at most the gap.
// So it is at most √(gap·R) at a site, and drives at most √(gap·g) through a bond. Where conductances
// differ widely, these are tighter: no current of that field exceeds its sources together, and a
// current that is fed in across one bond raises no more than its voltage anywhere.
func (p proof) excess(o Options) float64 {
	least := max(p.power-p.doubt(), 0)
	excess := over(p.doubt(), o.Tolerance*least)
	if o.Fields {
		potential := min(p.drops, math.Sqrt(p.gap)*math.Sqrt(p.farthest)) + float64(p.noise*p.farthest)
		current := max(p.greatest, min(p.inflow, math.Sqrt(p.gap)*math.Sqrt(p.strongest))) + p.noise
		worst := max(potential, over(current, least)) / o.Tolerance
		excess = max(excess, worst*worst)
	}
	if o.gauged > 0 {
		excess = max(excess, over(p.squares, strayShare*p.through*p.through/float64(o.gauged)))
	}
	return excess
}

// strayShare is the most that the mean square of the drain's currents may be of the square of the mean current, if stagnant
// sites are to be counted. The power alone would not do: a good conductor carries stray currents at next to no cost.
const strayShare = 1e-5
