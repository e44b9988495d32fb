package scaling

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	// exponentTolerance is the error beyond which an exponent counts as poorly known.
	exponentTolerance = 0.05
	// hopeless is how many tolerances of error leave a number without meaning.
	hopeless = 10
	// The ratios of largest to smallest size that an exponent needs for a number, and for no warning.
	leastRange, soundRange = 2, 4
)

func analyse(f form, options Options, series []Series) Result {
	if options.Model == "" {
		options.Model = Auto
	}
	a := &analysis{form: f, options: options, series: series}
	omissions := a.admit()
	r := Result{Series: series, Slopes: a.slopes(), Scan: a.scan()}
	r.Power = representative(r.Scan, func(f *Fit) bool { return f.Model == Power })
	r.Paper = representative(r.Scan, func(f *Fit) bool { return f.OmegaFree })
	a.conclude(&r)
	r.caveats = strings.TrimSpace(r.caveats + " " + omissions)
	r.Warn(r.caveats)
	if r.MinOmega = options.MinOmega; r.MinOmega > 0 {
		options.MinOmega = 0
		free := analyse(f, options, series)
		r.Free = &free
	}
	return r
}

// representative returns a model's fit to the most sizes that it describes or,
// if there is none, to all.
func representative(scan []*Fit, ofModel func(*Fit) bool) *Fit {
	i := slices.IndexFunc(scan, func(f *Fit) bool { return ofModel(f) && f.Accepted && f.DOF > 0 })
	if i < 0 {
		i = slices.IndexFunc(scan, ofModel)
	}
	if i < 0 {
		return nil
	}
	return scan[i]
}

// chosen reports whether the options admit a fit to the result.
func (a *analysis) chosen(f *Fit) bool {
	o := a.options
	switch {
	case o.Model != Auto && (f.Model != o.Model || o.MinSize > 0 && f.MinSize != a.sizes[0]):
		return false
	case o.Omega > 0:
		return !f.OmegaFree && f.Omega == o.Omega
	case o.Model == OneCorrection:
		return f.OmegaFree
	}
	return true
}

func anyFit(*Fit) bool { return true }

// conclude fills in the result from its scan.
func (a *analysis) conclude(r *Result) {
	all, mean := a.average(r.Scan, anyFit), a.average(r.Scan, a.chosen)
	if mean == nil {
		r.refuse(a.whyNoFit(r.Scan))
		return
	}
	sizeRange := a.sizes[len(a.sizes)-1] / a.sizes[0]
	if !a.limit && sizeRange < leastRange {
		r.refuse(narrow(sizeRange))
		return
	}
	// Choosing a model does not make the others wrong: they still set the systematic error.
	r.Value, r.StatError, r.shifts = mean.value, mean.stat.Error, mean.stat.Shifts
	parts := []float64{all.systematic(), mean.value - all.value, shortfall(all.stat.Error, r.StatError), a.thetaSensitivity(mean.value)}
	r.SysError = math.Sqrt(dot(parts, parts))
	r.Error = math.Hypot(r.StatError, r.SysError)
	for i, fit := range mean.fits {
		fit.Weight = mean.weights[i]
		if r.Best == nil || fit.Weight > r.Best.Weight {
			r.Best = fit
		}
	}
	r.judge(a.tolerance)
	if !a.limit && sizeRange < soundRange {
		r.caveats = narrow(sizeRange)
	}
}

// thetaSensitivity returns how far a limit moves when θ moves by its error.
func (a *analysis) thetaSensitivity(value float64) (shift float64) {
	if a.thetaError == 0 {
		return 0
	}
	for _, theta := range []float64{max(a.theta-a.thetaError, a.theta/2), a.theta + a.thetaError} {
		moved := *a
		moved.theta = theta
		if mean := moved.average(moved.scan(), a.chosen); mean != nil {
			shift = max(shift, math.Abs(mean.value-value))
		}
	}
	return shift
}

// judge warns of a large error, and withholds a number that means nothing.
func (r *Result) judge(tolerance float64) {
	if r.Error <= tolerance {
		return
	}
	advice := "The corrections to scaling are not pinned down: add larger sizes, then more samples."
	if r.StatError > r.SysError {
		advice = "Noise dominates: take more samples, or a wider range of sizes."
	}
	if r.Error <= hopeless*tolerance {
		r.Warn(fmt.Sprintf("Known only to ±%.2g. %s", r.Error, advice))
		return
	}
	r.refuse(fmt.Sprintf("The data leave it open by ±%.2g. %s", r.Error, advice))
}

func narrow(sizeRange float64) string {
	return fmt.Sprintf("The sizes span only a factor of %.2g, which can hide corrections to scaling: make the largest at least %d times the smallest.",
		sizeRange, soundRange)
}

func (a *analysis) whyNoFit(scan []*Fit) string {
	var nearest *Fit
	tested := false
	for _, fit := range scan {
		if a.chosen(fit) && fit.DOF > 0 {
			tested = true
			if finite(fit.PValue) && (nearest == nil || fit.PValue > nearest.PValue) {
				nearest = fit
			}
		}
	}
	narrowed := a.options.Model != Auto || a.options.Omega > 0
	switch {
	case !tested && narrowed:
		return fmt.Sprintf("Too few sizes (%d usable) to test the chosen model: add sizes, or leave model and omega unset.", len(a.sizes))
	case !tested:
		return fmt.Sprintf("Too few sizes (%d usable) for a fit: it takes at least 3, and 6 or more are better.", len(a.sizes))
	}
	reason := "the corrections outgrow the power law"
	if nearest != nil && nearest.PValue < leastPValue {
		reason = fmt.Sprintf("at best χ² = %.3g for %d degrees of freedom", nearest.Chi2, nearest.DOF)
	}
	if narrowed {
		return fmt.Sprintf("The chosen model does not describe the data (%s): raise min_size, or leave model and omega unset.", reason)
	}
	return fmt.Sprintf("No model describes the data (%s): add more sizes, above all larger ones.", reason)
}
