package scaling

import (
	"math"
	"slices"
)

// The rule for accepting and weighting fits. Its constants were chosen on
// synthetic data; change none without repeating the calibration in docs/fits.md.
const (
	leastPValue = 0.01 // a fit below this is rejected

	// A weight is exp(dof - chi2Weight·χ²)/√error. Akaike's 1/2 would pick one
	// winner, as if one of the models were true; none is.
	chi2Weight = 0.25

	// If the true ω is 0.4 of the fitted one, the same curvature leaves this
	// many times the fitted extrapolation still to go.
	extrapolationDoubt = 1.5

	// No error is smaller than that of the best fit with a correction this slow.
	slowOmega = 0.5
)

// average is the weighted mean of some accepted fits.
type average struct {
	value   float64
	stat    Estimate
	spread  float64 // of the fits about value
	gap     float64 // how far value lies beyond the local estimate at the largest size
	fits    []*Fit
	weights []float64
}

// average returns the mean of the accepted fits that are chosen, or nil unless
// one of them has a degree of freedom and so could have failed.
func (a *analysis) average(scan []*Fit, chosen func(*Fit) bool) *average {
	m := new(average)
	for _, fit := range scan {
		if fit.Accepted && chosen(fit) {
			// The error of the χ² itself, which has none of the jackknife's noise.
			nominalError := math.Sqrt(dot(fit.response, fit.response))
			m.fits = append(m.fits, fit)
			m.weights = append(m.weights, float64(fit.DOF)-chi2Weight*fit.Chi2-math.Log(nominalError)/2)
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
		addScaled(response, -2*chi2Weight*m.weights[i]*offset, fit.residuals)
	}
	m.spread, m.stat = math.Sqrt(m.spread), a.fluctuation(response)
	return m
}

// systematic returns the systematic error of the mean of all fits: the largest
// of three measures of the same doubt.
func (m *average) systematic() float64 {
	// Data too noisy to show a correction do not show that there is none.
	floor := leastError(m.fits, func(f *Fit) bool { return f.Omega <= slowOmega && !f.OmegaFree })
	return max(m.spread, extrapolationDoubt*math.Abs(m.gap), shortfall(floor, m.stat.Error))
}

// leastError returns the smallest error of the fits that match, or 0 if none does.
func leastError(fits []*Fit, matches func(*Fit) bool) (least float64) {
	for _, fit := range fits {
		if matches(fit) && (least == 0 || fit.Error < least) {
			least = fit.Error
		}
	}
	return least
}

// shortfall returns what must be added to part, in quadrature, to reach total.
func shortfall(total, part float64) float64 { return math.Sqrt(max(0, total*total-part*part)) }
