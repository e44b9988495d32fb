package laplace

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// A descent is a run of preconditioned conjugate gradients.
type descent interface {
	// aim chooses a direction, and returns the preconditioner's estimate of the power that is in excess.
	aim() float64
	// advance moves along it, to where the power is least.
	advance()
	// prove follows an aim, and bounds the present errors. It may advance first, if resume always begins anew.
	prove() proof
	// resume follows a proof that fell short. It reports whether it began
	// anew from the true inflow, from which rounding makes the descent's own drift.
	resume() (anew bool)
}

// unproven is the error of a descent that did not reach its tolerance.
type unproven struct {
	proof
	iterations int
	options    Options
}

// meets reports whether the conductance is proven, and the fields if asked.
func (u unproven) meets(fields bool) bool {
	return u.excess(Options{Tolerance: u.options.Tolerance, Fields: fields}) <= 1
}

func (u unproven) Error() string {
	what := "the conductance is"
	if u.meets(false) {
		what = "the potentials and currents are"
	}
	return fmt.Sprintf("after %d iterations %s not yet known to the tolerance; raise it, or lower the contrast between conductances", u.iterations, what)
}

func gaveUp(err error) bool {
	_, is := errors.AsType[unproven](err)
	return is
}

// A plan says when a descent should try a proof, which is worth its cost only if it may succeed.
type plan struct {
	power      float64 // a guess at the conductance
	slack      float64 // a guess at the gap over the preconditioner's estimate
	iterations int     // after which to give up
}

// converge descends until the tolerance is proven, and returns the conductance and the iterations taken.
// With an [unproven] error, the conductance is the last upper bound.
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
			if stalls++; found.doubt() < leastGap/2 {
				leastGap, stalls = found.doubt(), 0
			}
			if last || stalls == mostStalls || !(estimate > 0) {
				return found.power, iteration, unproven{found, iteration, o}
			}
			if math.IsInf(excess, 0) { // there is no lower bound yet
				excess = found.doubt() / (goal * found.power)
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
