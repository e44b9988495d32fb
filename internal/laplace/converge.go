package laplace

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// The range of [Options.Tolerance].
const (
	MinTolerance = 1e-12
	MaxTolerance = 0.1
)

// Options say how far to solve, and with what.
type Options struct {
	// Tolerance bounds the relative error of the conductance.
	Tolerance float64
	// Fields asks for potentials and currents. The Tolerance then bounds their errors too,
	// and each site's net current, as shares of the voltage and of the total current.
	Fields bool
	// Jobs is how many cores multigrid may use. No result depends on it.
	Jobs int

	// Progress, unless nil, hears an estimate of the relative error after each iteration.
	Progress func(iteration int, bound float64)
	// Afford, unless nil, may refuse memory that is about to be taken.
	Afford func(bytes float64) error
}

func (o Options) check() error {
	if !(MinTolerance <= o.Tolerance && o.Tolerance <= MaxTolerance) {
		return fmt.Errorf("the tolerance must be from %g to %g, not %g", MinTolerance, MaxTolerance, o.Tolerance)
	}
	return nil
}

// goal is about the share of the power that may be in excess.
func (o Options) goal() float64 {
	if o.Fields {
		return o.Tolerance * o.Tolerance
	}
	return o.Tolerance
}

func (o Options) afford(bytes float64) error {
	if o.Afford == nil {
		return nil
	}
	return o.Afford(bytes)
}

// A proof bounds the errors of some potentials, with A at 1 and B at 0.
//
// They dissipate more than the true ones (Dirichlet), by rᵀL⁻¹r, where r is the
// net inflow and L the Laplacian with both terminals grounded. That is the least
// power with which r can be drained into the terminals (Thomson), so draining
// it along a spanning forest takes at least as much.
type proof struct {
	power float64 // power - gap ≤ conductance ≤ power
	gap   float64 // the power that the drain takes

	drops            float64 // the sum of the drain's voltages
	inflow, greatest float64 // the sum of |r|, and its largest term
	strongest        float64 // no conductance is larger
	farthest         float64 // no site's resistance to the terminals is larger
}

// addBranch adds a branch of the drain to its power and its voltages.
func (sums *pair) addBranch(current, resistance float64) {
	drop := float64(current * resistance)
	sums[0] += float64(current * drop)
	sums[1] += math.Abs(drop)
}

func (p *proof) setDrain(sums pair) { p.gap, p.drops = sums[0], sums[1] }

// count counts the sites' net inflows, which matter only to the fields.
func (p *proof) count(inflows []float64) {
	for _, inflow := range inflows {
		p.inflow += math.Abs(inflow)
		p.greatest = max(p.greatest, math.Abs(inflow))
	}
}

// excess returns the factor by which the gap has yet to fall.
//
// The error of the potentials is the field that r raises, and has a power of at most the gap.
// So it is at most √(gap·R) at a site, and drives at most √(gap·g) through a bond. Where conductances
// differ widely, these are tighter: no current of that field exceeds its sources together, and a
// current that is fed in across one bond raises no more than its voltage anywhere.
func (p proof) excess(o Options) float64 {
	if p.gap == 0 {
		return 0
	}
	least := max(p.power-p.gap, 0)
	excess := p.gap / (o.Tolerance * least)
	if o.Fields {
		potential := min(p.drops, math.Sqrt(p.gap)*math.Sqrt(p.farthest))
		current := max(p.greatest, min(p.inflow, math.Sqrt(p.gap)*math.Sqrt(p.strongest)))
		worst := max(potential, current/least) / o.Tolerance
		excess = max(excess, worst*worst)
	}
	return excess
}

// A descent is a run of preconditioned conjugate gradients.
type descent interface {
	// aim chooses a direction, and returns the preconditioner's estimate of the power that is in excess.
	aim() float64
	// advance moves along it, to where the power is least.
	advance()
	// prove bounds the present errors, between an aim and its advance.
	prove() proof
	// resume follows a proof that fell short. It reports whether it began
	// anew from the true inflow, from which rounding makes the descent's own drift.
	resume() (anew bool)
}

// unproven is the error of a descent that did not reach its tolerance.
type unproven struct {
	proof
	iterations int
	fields     bool // only they fall short
}

func (u unproven) Error() string {
	if u.fields {
		return fmt.Sprintf("after %d iterations the potentials and currents are not yet known to the tolerance; raise it, or lower the contrast between conductances", u.iterations)
	}
	return fmt.Sprintf("after %d iterations the conductance is known only to lie between %.12g and %.12g; raise the tolerance, or lower the contrast between conductances",
		u.iterations, max(u.power-u.gap, 0), u.power)
}

// inUnits makes the figures of an error those of a network whose conductances were divided by unit.
func inUnits(err error, unit float64) error {
	if u, is := errors.AsType[unproven](err); is {
		u.power, u.gap = u.power*unit, u.gap*unit
		return u
	}
	return err
}

// A plan says when a descent should try a proof, which is worth its cost only if it may succeed.
type plan struct {
	power      float64 // a guess at the conductance
	slack      float64 // a guess at the gap over the preconditioner's estimate
	iterations int     // after which to give up
}

// converge descends until the tolerance is proven, and returns the conductance and the iterations taken.
func converge(ctx context.Context, d descent, o Options, p plan) (float64, int, error) {
	goal := o.goal()
	// The gap falls in step with the estimate, so each failure says what estimate to wait for.
	target, leastGap, stalls := goal*p.power/p.slack, math.Inf(1), 0
	for iteration := 0; ; iteration++ {
		if err := ctx.Err(); err != nil {
			return 0, iteration, err
		}
		estimate := d.aim()
		if last := iteration >= p.iterations; !(estimate > target) || last {
			found := d.prove()
			if err := ctx.Err(); err != nil { // which may have cut the proof short
				return 0, iteration, err
			}
			excess := found.excess(o)
			if excess <= 1 {
				return found.power, iteration, nil
			}
			anew := d.resume()
			if anew {
				estimate = d.aim()
			}
			if stalls++; found.gap < leastGap/2 {
				leastGap, stalls = found.gap, 0
			}
			if last || stalls == mostStalls || !(estimate > 0) {
				return 0, iteration, unproven{found, iteration, found.excess(Options{Tolerance: o.Tolerance}) <= 1}
			}
			if math.IsInf(excess, 0) { // there is no lower bound yet
				excess = found.gap / (goal * found.power)
			}
			if target = estimate / excess; anew {
				target /= 2 // since to begin anew costs more than an iteration
			}
		}
		if o.Progress != nil {
			o.Progress(iteration+1, o.Tolerance*math.Pow(estimate/target, math.Log(o.Tolerance)/math.Log(goal)))
		}
		d.advance()
	}
}

// mostStalls is how many proofs in a row may fail to halve the gap, before rounding is taken to have the last word.
const mostStalls = 8

// sum adds with Kahan's compensation, so its error does not grow with its length.
type sum struct{ total, excess float64 }

func (s *sum) add(x float64) {
	x -= s.excess
	total := s.total + x
	s.total, s.excess = total, total-s.total-x
}

// renormalise moves as much of each remainder into its potential as that can hold, and
// keeps their sum exactly (Knuth's two-sum). A strong bond's voltage is far below the
// rounding of one float, so its current needs both.
func renormalise(potentials, remainders []float64) {
	for i, a := range potentials {
		b := remainders[i]
		total := a + b
		taken := total - a
		potentials[i], remainders[i] = total, (a-(total-taken))+(b-taken)
	}
}
