// Package scaling turns measurements at several sizes into an exponent, or a
// limit, with an error that covers the choice of model. docs/fits.md states the
// rule and its calibration. Nothing here knows any exponent's accepted value.
package scaling

import (
	"math"
	"slices"
)

// Model is a form for the corrections to scaling.
type Model string

// The models, under their names in HCL and in tables.
const (
	Auto           Model = "auto"            // the weighted mean of all the others
	Power          Model = "power"           // A·L^x
	OneCorrection  Model = "one_correction"  // A·L^x·(1 + a·L^-ω)
	TwoCorrections Model = "two_corrections" // A·L^x·(1 + a·L^-ω + b·L^-ω₂), ω₂ = max(2ω, 1)

	// ThreeCorrections is tried only with Options.Omegas, or under MinOmega, which also varies ω₂.
	ThreeCorrections Model = "three_corrections"
)

// Options narrow the fits that make the result. The zero value narrows nothing.
type Options struct {
	Model   Model
	Omega   float64 // fixes ω
	MinSize float64 // leaves out smaller sizes; with a Model, the fit starts exactly here
	MaxSize float64 // unless 0, leaves out larger sizes

	// Omegas are the exponents of all corrections, at most [MostCorrections]. They stand for Model and Omega.
	Omegas []float64

	// MinOmega is the user's assumption that no correction is slower than this.
	MinOmega float64

	// Hidden is the strength h of corrections that are known to elude the fits.
	// An exponent x is then in doubt by h·max(|x|, 1)/√L, at the largest size L.
	Hidden float64

	// Advice ends a warning that the error is large, or that no model fits.
	Advice string
}

// Admits reports whether a size is within MinSize and MaxSize.
func (o Options) Admits(size float64) bool {
	return size >= o.MinSize && (o.MaxSize == 0 || size <= o.MaxSize)
}

// Point is a measurement at one size.
type Point struct {
	L float64
	Estimate

	// Radius is the length measured at this size, if L is no length itself. The
	// fit is then against it, with the covariance that their Shifts give.
	Radius Estimate
}

// Length returns what the point is fitted against: its radius, or else L.
func (p Point) Length() float64 {
	if p.Radius.Value != 0 {
		return p.Radius.Value
	}
	return p.L
}

// Series is one quantity at several sizes, in rising order.
type Series struct {
	Name   string
	Points []Point

	// NoConstant says that the quantity has no additive constant, as a count of sites or bonds has.
	NoConstant bool
}

// Curve is Offset + L^Exponent·(A₀ + A₁·L^-Omega + A₂·L^-Omega2 + A₃·L^-Omega3), which every
// model can be written as. A term that a model lacks is all zero.
type Curve struct {
	Series                string
	Offset, Exponent      float64
	Amplitudes            [4]float64
	Omega, Omega2, Omega3 float64
}

// At returns the curve's height at a point whose Length is l.
func (c Curve) At(l float64) float64 {
	a := c.Amplitudes
	return c.Offset + math.Pow(l, c.Exponent)*(a[0]+a[1]*math.Pow(l, -c.Omega)+a[2]*math.Pow(l, -c.Omega2)+a[3]*math.Pow(l, -c.Omega3))
}

// Fit is one model fitted to the sizes from MinSize up.
type Fit struct {
	Model        Model
	Omega        float64 // NaN for Power
	OmegaFree    bool
	OmegaBound   float64 // the end of its range that a free ω has run to, or 0
	MinSize      float64
	Value, Error float64 // the error is statistical only; both are NaN if the fit ran away
	Chi2         float64
	DOF          int
	PValue       float64 // NaN without a degree of freedom
	Accepted     bool
	Weight       float64 // its share in the result
	Curves       []Curve // one for each series that has enough sizes

	omegas    omegas
	gap       float64   // Value less the fitted curves' local estimate at their largest size
	residuals []float64 // per datum, in standard errors
	response  []float64 // per datum, how Value moves when it rises by one standard error
}

// Slope is the local estimate from two neighbouring sizes.
type Slope struct {
	Series       string
	From, To     float64
	Value, Error float64

	RadiusFrom, RadiusTo float64 // 0 unless the points have radii
}

// Result is the outcome of an analysis. Where the data support no number, Value
// and the errors are NaN and Warning says why.
type Result struct {
	Value                      float64
	Error, StatError, SysError float64
	Warning                    string

	Form              Form    // empty for a result that is no fit's own
	Smallest, Largest float64 // the sizes that Value rests on; 0 if there is no number

	MinOmega float64 // the assumption that the result rests on, or 0
	Free     *Result // the result without it; nil if there is none

	Best   *Fit // the fit of most weight; nil if there is no number
	Power  *Fit // the pure power law, whatever the options; nil with too few sizes
	Paper  *Fit // one correction with ω free, likewise
	Scan   []*Fit
	Slopes []Slope
	Series []Series // the data

	shifts  []float64
	caveats []string // the sentences of Warning that hold whatever the error
	advice  string
	asked   bool // for by model and smallest size, so it is shown however poor
}

// Form is what the curves of a result estimate.
type Form string

// The forms, under their names in tables.
const (
	ExponentForm  Form = "exponent"
	LimitForm     Form = "limit"
	AmplitudeForm Form = "amplitude"
)

// Exponent fits y ~ L^x to the series jointly: they share x and ω, and each has
// its own amplitudes.
func Exponent(options Options, series ...Series) Result {
	return analyse(form{tolerance: exponentTolerance}, options, series)
}

// Approach says how a quantity nears its limit: as L^-Theta, with corrections.
// The zero value assumes nothing: there are only corrections.
type Approach struct {
	Theta, ThetaError float64

	// Cancelled says that the term in L^-Theta itself is absent, as it is from
	// the crossings of two sizes, and only its corrections remain.
	Cancelled bool

	// Tolerance is the error beyond which the limit counts as poorly known.
	// If 0, it is the range of the data.
	Tolerance float64
}

// Limit fits y = y∞ + L^-θ·(A + corrections), and estimates y∞, which the series share.
func Limit(options Options, approach Approach, series ...Series) Result {
	return analyse(approach.form(), options, series)
}

func (a Approach) form() form {
	return form{limit: true, theta: a.Theta, thetaError: a.ThetaError, cancelled: a.Cancelled || a.Theta == 0, tolerance: a.Tolerance}
}

// Amplitude fits y = L^x·(A + corrections) for a given x, and estimates A. That
// is the limit of y/L^x, which is the series in the result.
func Amplitude(options Options, exponent float64, series Series) Result {
	scaled := Series{Name: series.Name + "_scaled"}
	for _, p := range series.Points {
		factor := math.Pow(p.Length(), -exponent)
		y := p.Mapped(factor*p.Value, factor)
		if p.Radius.Error > 0 {
			y = Propagate(y.Value, factor, p.Estimate, -exponent*y.Value, p.Radius.log())
		}
		// The radius's noise is in y now.
		scaled.Points = append(scaled.Points, Point{p.L, y, Estimate{Value: p.Radius.Value}})
	}
	f := Approach{}.form()
	f.scaled = true
	return analyse(f, options, []Series{scaled})
}

// Refusal returns a result without a number.
func Refusal(warning string) Result {
	var r Result
	r.refuse(warning)
	return r
}

func (r *Result) refuse(warning string) {
	nan := math.NaN()
	r.Value, r.Error, r.StatError, r.SysError = nan, nan, nan, nan
	r.Best, r.shifts, r.Smallest, r.Largest = nil, nil, 0, 0
	for _, fit := range r.Scan {
		fit.Weight = 0
	}
	r.Warn(warning)
}

func (r *Result) addCaveat(sentence string) {
	if sentence != "" && !slices.Contains(r.caveats, sentence) {
		r.caveats = append(slices.Clip(r.caveats), sentence) // copies of a result share them
		r.Warn(sentence)
	}
}

// Averaged returns how many fits Value is the mean of.
func (r *Result) Averaged() (n int) {
	for _, fit := range r.Scan {
		if fit.Weight > 0 {
			n++
		}
	}
	return n
}

// Warn adds a sentence to the warning.
func (r *Result) Warn(sentence string) {
	if r.Warning != "" && sentence != "" {
		r.Warning += " "
	}
	r.Warning += sentence
}
