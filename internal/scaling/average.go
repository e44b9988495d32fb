package scaling

import (
	"cmp"
	"math"
	"slices"
)

// A rule accepts and weights fits. The constants were chosen on synthetic data
// and in two dimensions, with no sight of clusters from a seed in any higher one.
// Change none without repeating the calibration in docs/fits.md.
type rule struct {
	leastPValue float64 // a fit below this is rejected
	fewestTerms int     // of correction, in a fit that counts

	// A weight is exp(dofWeight·dof - chi2Weight·χ²)/error^errorWeight.
	dofWeight, errorWeight float64

	// The systematic error is at least this many times the fitted extrapolation.
	extrapolationDoubt float64

	// No error is smaller than that of the best fit with a correction this slow.
	slowOmega float64
}

var (
	// If the true ω is 0.4 of the fitted one, the same curvature leaves 1.5
	// times the fitted extrapolation still to go.
	freeRule = rule{leastPValue: 0.01, dofWeight: 1, errorWeight: 0.5, extrapolationDoubt: 1.5, slowOmega: 0.5}

	// With ω bounded, every fit that counts allows for the corrections, so they
	// can be weighted by their variances, and none needs a floor. Small sizes earn
	// less: precise ones bend a fit well before they fail its χ². In a short study, fits
	// with no degree of freedom can pull so far apart that only the free estimate is left.
	assumedRule = rule{leastPValue: 0.001, fewestTerms: opposedTerms, dofWeight: 0.375, errorWeight: 2, extrapolationDoubt: 0.5}
)

const (
	// Akaike's 1/2 would pick one winner, as if one of the models were true; none is.
	chi2Weight = 0.25

	// Corrections of both signs, such as clusters from a seed have, can level the
	// local slopes far from their limit. It takes this many terms to allow for that.
	opposedTerms = 2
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
			m.weights = append(m.weights, (a.dofWeight*float64(fit.DOF)-chi2Weight*fit.Chi2)/a.redundancy-a.errorWeight*math.Log(nominalError))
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
		addScaled(response, -2*chi2Weight*m.weights[i]*offset/a.redundancy, fit.residuals)
	}
	m.spread, m.stat = math.Sqrt(m.spread), a.fluctuation(response)
	return m
}

// systematic returns the systematic error of the mean of all fits: the largest
// of three measures of the same doubt.
func (a *analysis) systematic(scan []*Fit, m *average) float64 {
	return max(m.spread, a.extrapolationDoubt*math.Abs(m.gap), shortfall(a.floor(scan, m), m.stat.Error))
}

// floor returns the error of the best fit with a slow correction: data too noisy
// to show one do not show that there is none. If chance has rejected all such
// fits, it takes those over no more sizes than the mean's own. Against a radius, the fit needs [opposedTerms] corrections.
// On a few noisy sizes that fit's error can diverge, and the floor is then far too high.
func (a *analysis) floor(scan []*Fit, m *average) float64 {
	terms, smallest := 1, math.Inf(1)
	if a.hasRadii() {
		terms = opposedTerms
	}
	for _, fit := range m.fits {
		smallest = min(smallest, fit.MinSize)
	}
	slow := func(f *Fit) bool { return f.Omega <= a.slowOmega && !f.OmegaFree && f.Model.terms() >= terms }
	return cmp.Or(leastError(m.fits, slow), leastError(scan, func(f *Fit) bool { return slow(f) && f.MinSize >= smallest && finite(f.Error) }))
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
