package collapse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// The rule's constants were chosen on synthetic data and on the square lattice.
// Change none without repeating the calibration in docs/fits.md.
const (
	leastPValue = 0.01 // a fit below this is rejected
	fairPValue  = 0.3  // and one below this loses weight in proportion

	// A larger g, beside f, is no correction: it stands in for a wrong inv_nu.
	mostStrength = 0.7

	mostInflation = 9 // of variances that are evidently too small

	// A fit with this many times the error of another, of the same model, is left out.
	mostLoose = 3

	// A model of the noise gives χ²'s mean only roughly, so fits are judged by this many times that.
	sharedLeeway = 1.5

	// Data too noisy to show a correction do not show that there is none. So an error is at least
	// floorShare of that under the usual correction, or mostFloor statistical errors if that is less.
	floorShare, mostFloor = 0.75, 2
)

// priors make up for the small errors of the models that assume most.
var priors = []struct {
	model
	weight float64
}{{uncorrected, 0.1}, {model{Shift, 0.5}, 0.1}, {model{Shift, 1}, 0.1}, {model{General, 0.5}, 1}, {usual, 1}, {model{General, 2}, 0.4}}

// A trial is a fit in a scan.
type trial struct {
	window *window
	from   int
	model
	prior float64
	*fit  // nil if it ran away

	pValue, weight float64
}

// A scan is every window, smallest size and correction.
type scan struct {
	*data
	trials    []*trial
	start     vector
	noise     noise
	inflation float64 // of the variances, if the data show the given ones to be too small
}

func (d *data) scan(pilot *fit, n noise) *scan {
	start := pilot.at
	s := &scan{data: d, start: start, noise: n, inflation: min(pilot.excess(), mostInflation)}
	for _, w := range d.windows(start) {
		w.correlate(n)
		for _, from := range w.starts() {
			for _, m := range priors {
				t := &trial{window: w, from: from, model: m.model, prior: m.weight, fit: w.fit(from, m.model, start), pValue: math.NaN()}
				if s.trials = append(s.trials, t); t.fit != nil {
					t.assess()
				}
			}
		}
	}
	return s
}

// misfit returns a fit's χ² as a multiple of what the noise should give.
func (s *scan) misfit(t *trial) float64 {
	misfit := t.chi2 / t.expected / s.inflation
	if s.noise.kind == Shared {
		return misfit / sharedLeeway
	}
	return misfit
}

func (s *scan) pValue(t *trial) float64 {
	return distuv.ChiSquared{K: t.dof}.Survival(t.dof * s.misfit(t))
}

// testable reports whether there is a fit, and it could have failed.
func (t *trial) testable() bool { return t.fit != nil && t.dof >= 1 && t.expected > 0 }

// passes reports whether a weighed trial describes the data, with a correction that is small enough to be one.
func (t *trial) passes() bool { return t.pValue >= leastPValue && t.strength < mostStrength }

// outdoneBy reports whether another fit of the same model is so much more precise that this one could only add noise.
func (t *trial) outdoneBy(other *trial) bool {
	return t.model == other.model && other.looseness() < t.looseness() &&
		slices.ContainsFunc(t.window.free, func(k int) bool { return t.errors[k] > mostLoose*other.errors[k] })
}

// weigh gives the trials their shares, and returns the one with most, or nil if none is accepted.
// A share goes as prior·min(1, p-value/fairPValue)/δ², where δ is the fit's looseness.
func (s *scan) weigh() (best *trial) {
	var passed []*trial
	for _, t := range s.trials {
		if t.testable() {
			if t.pValue = s.pValue(t); t.passes() {
				passed = append(passed, t)
			}
		}
	}
	total := 0.0
	for _, t := range passed {
		if !slices.ContainsFunc(passed, t.outdoneBy) {
			t.weight = t.prior * min(1, t.pValue/fairPValue) / (t.looseness() * t.looseness())
			if total += t.weight; best == nil || t.weight > best.weight {
				best = t
			}
		}
	}
	for _, t := range s.trials {
		if t.weight > 0 {
			t.weight /= total
		}
	}
	return best
}

// leastMisfit returns the smallest misfit of those that nothing else speaks against.
func (s *scan) leastMisfit() float64 {
	least := math.Inf(1)
	for _, t := range s.trials {
		if t.testable() && t.strength < mostStrength {
			least = min(least, s.misfit(t))
		}
	}
	return least
}

func (s *scan) accepted() []*trial {
	return slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool { return t.weight == 0 })
}

// estimates returns the weighted means of the free parameters, and their errors, in the units of the data.
func (s *scan) estimates(best *trial) (mean vector, all [3]Parameter) {
	accepted := s.accepted()
	mean = s.given
	for _, k := range s.free {
		mean[k] = 0
		for _, t := range accepted {
			mean[k] += t.weight * t.at[k]
		}
	}
	corrected, doubts := best.window.linearised(best.from, usual, mean), s.doubtsOfOmega(best.window, mean)
	for _, k := range s.free {
		variance, spread := s.inflation*s.variance(accepted, k), 0.0
		for _, t := range accepted {
			// A fit that is noisier than the mean strays from it by chance, which is no sign of bias.
			chance := max(0, s.inflation*t.errors[k]*t.errors[k]-variance)
			spread += t.weight * max(0, (t.at[k]-mean[k])*(t.at[k]-mean[k])-chance)
		}
		floor := mostFloor * math.Sqrt(variance)
		if corrected != nil {
			floor = min(floor, floorShare*corrected.errors[k]*math.Sqrt(s.inflation))
		}
		spread = max(spread, floor*floor-variance, doubts[k]*doubts[k])
		all[k] = Parameter{Value: mean[k], Error: math.Sqrt(variance + spread), StatError: math.Sqrt(variance), SysError: math.Sqrt(spread)}
	}
	return mean, all
}

// doubtsOfOmega returns how far, beyond their noise, general corrections would move the fit of a window's
// largest sizes from the mean. Their χ² is ignored: on precise data it picks the ω that best mimics further corrections.
func (s *scan) doubtsOfOmega(w *window, mean vector) (doubts vector) {
	const noiseErrors = 2
	var fits []*fit
	for _, m := range priors {
		if m.correction == General {
			fits = append(fits, w.linearised(slices.Max(w.starts()), m.model, mean))
		}
	}
	fits = slices.DeleteFunc(fits, func(f *fit) bool { return f == nil })
	for _, f := range fits {
		for _, k := range s.free {
			beyond := max(0, math.Abs(f.at[k]-mean[k])-noiseErrors*f.errors[k]*math.Sqrt(s.inflation))
			doubts[k] = math.Hypot(doubts[k], beyond/math.Sqrt(float64(len(fits))))
		}
	}
	return doubts
}

// variance carries the points' noise through every fit to the mean of a parameter.
func (s *scan) variance(accepted []*trial, k int) (variance float64) {
	effects := map[*Scaled]float64{} // of a rise by the point's error
	for _, t := range accepted {
		responses := t.responses[k]
		for _, p := range t.window.parts[t.from:] {
			for i, point := range p.points {
				effects[point.source] += t.weight * responses[i] * p.weights[i] * point.sigma
			}
			responses = responses[len(p.points):]
		}
	}
	for _, c := range s.curves {
		used := slices.DeleteFunc(slices.Clone(c.points), func(p datum) bool { return effects[p.source] == 0 })
		for i, a := range used {
			effect := effects[a.source]
			if variance += effect * effect; s.noise.kind != Independent {
				for _, b := range used[:i] {
					variance += 2 * effect * effects[b.source] * s.noise.correlation(c, a, b)
				}
			}
		}
	}
	return max(0, variance)
}
