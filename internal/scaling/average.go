package scaling

import (
	"math"
	"slices"
)

// leastPValue is the p-value below which a fit is rejected.
const leastPValue = 0.01

var Knob = struct{ Gamma, Kappa, Dof, Temp, Deriv, PowerPrior, TwoPrior, Floor, Spread float64 }{2, 1, 1, 1, 1, 1, 1, 1, 1}

// average is the weighted mean of some accepted fits.
type average struct {
	value   float64
	stat    Estimate
	spread  float64 // of the fits about value
	gap     float64 // how far value lies beyond the local estimate at the largest size
	fits    []*Fit
	weights []float64
}

// average weights each accepted fit that is chosen by exp(dof - χ²/2)/error²:
// Akaike's weight, with a size left out costing as much as a parameter, times
// precision. It returns nil unless one of them was put to a test.
func (a *analysis) average(scan []*Fit, chosen func(*Fit) bool) *average {
	m := new(average)
	for _, fit := range scan {
		if fit.Accepted && chosen(fit) {
			m.fits = append(m.fits, fit)
			prior := 1.0
			if fit.Model == Power {
				prior = Knob.PowerPrior
			} else if fit.Model == TwoCorrections {
				prior = Knob.TwoPrior
			}
			m.weights = append(m.weights, math.Log(prior)+(Knob.Dof*float64(fit.DOF)-fit.Chi2/2)*Knob.Temp-Knob.Gamma/2*math.Log(dot(fit.response, fit.response)))
		}
	}
	if !slices.ContainsFunc(m.fits, func(f *Fit) bool { return f.DOF > 0 }) {
		return nil
	}
	highest, total := slices.Max(m.weights), 0.0
	for i, logWeight := range m.weights {
		m.weights[i] = math.Exp(logWeight - highest)
		total += m.weights[i]
	}
	for i, fit := range m.fits {
		m.weights[i] /= total
		m.value += m.weights[i] * fit.Value
		m.gap += m.weights[i] * fit.gap
	}
	// The data move the mean through each fit's value, and through its χ² in the weight.
	response := make([]float64, len(a.data))
	for i, fit := range m.fits {
		offset := fit.Value - m.value
		m.spread += m.weights[i] * offset * offset
		addScaled(response, m.weights[i], fit.response)
		addScaled(response, -m.weights[i]*offset*Knob.Temp*Knob.Deriv, fit.residuals)
	}
	m.spread, m.stat = math.Sqrt(m.spread), a.fluctuation(response)
	return m
}

// systematic returns the systematic error of the mean of all fits.
func (m *average) systematic() float64 {
	sys := math.Hypot(Knob.Spread*m.spread, Knob.Kappa*m.gap)
	// Data too noisy to show a correction do not show that there is none.
	floor := math.Inf(1)
	for _, fit := range m.fits {
		if fit.Model != Power && !fit.OmegaFree && fit.Omega <= Knob.Floor {
			floor = min(floor, fit.Error)
		}
	}
	if finite(floor) && floor > m.stat.Error {
		sys = max(sys, math.Sqrt(floor*floor-m.stat.Error*m.stat.Error))
	}
	return sys
}
