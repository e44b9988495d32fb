package laplace

import "fmt"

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

	// Progress, unless nil, hears an estimate of the relative error in each iteration.
	Progress func(iteration int, bound float64)
	// Afford, unless nil, may refuse memory that is about to be taken.
	Afford func(bytes float64) error

	gauged int64 // how many sites have their currents compared with the mean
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
		return min(o.Tolerance*o.Tolerance, strayShare)
	}
	return min(o.Tolerance, strayShare)
}

func (o Options) afford(bytes float64) error {
	if o.Afford == nil {
		return nil
	}
	return o.Afford(bytes)
}
