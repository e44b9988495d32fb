// Package collapse fits y = L^exponent·f((x - x_c)·L^inv_nu) to curves of several
// sizes L, with errors that cover the choice of window, of smallest size and of
// corrections to scaling. docs/fits.md states its limits and calibration.
// It needs no starting values, knows no accepted ones and draws no random numbers.
// The units of L, x and y, and the origin of x, do not matter.
//
// A search lays neighbouring sizes on each other, which sets the scaled x by which
// windows are cut. Each window is fitted from several smallest sizes with each
// [Correction], and average.go has the rule that weighs those fits.
// Five sizes of 41 points take some 20 ms, and [MostPoints] up to 2 s. A fixed
// parameter doubles that, as it is checked against a free fit.
package collapse

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/percolate/percolate/internal/scaling"
)

// The most that [Fit] takes.
const (
	MostPoints = 20_000
	MostSizes  = 100
)

// Point is a measurement of y. Different sizes are independent. If the points
// of a size have Shifts, those give their covariance.
type Point struct {
	L, X float64
	scaling.Estimate
}

// Noise says how the points of one size are related.
type Noise string

// The kinds of noise, under their names in HCL and in tables.
const (
	Auto        Noise = "auto"        // Measured if the points have Shifts, and else whichever of the next two they show
	Independent Noise = "independent" // each point has its own samples
	Shared      Noise = "shared"      // they come from the same samples, and their correlation is modelled
	Measured    Noise = "measured"    // only in a Result: their covariance is known
)

// Options narrow the data, and fix parameters. The zero value does neither.
type Options struct {
	MinSize, MaxSize    float64 // 0 for no bound
	MinX, MaxX          *float64
	XC, InvNu, Exponent *float64
	Noise               Noise
}

// Parameter is an estimate. All but Fixed are NaN if the data support no number.
type Parameter struct {
	Value                      float64
	Error, StatError, SysError float64 // 0 if it is fixed
	Fixed                      bool
}

// Correction is a form for the corrections to scaling, under its name in tables. Here u is the scaled x.
type Correction string

// The corrections that are tried.
const (
	None    Correction = "none"    // f(u)
	Shift   Correction = "shift"   // f(u + b·L^-ω), so that each size has its own effective x_c
	General Correction = "general" // f(u) + L^-ω·g(u), which also changes its height, width and shape
)

// Trial is one fit: of the points within a window, from one size up.
type Trial struct {
	Window     float64 // the largest |x - x_c|·L^inv_nu, by a first estimate of the two
	MinSize    float64
	Correction Correction
	Omega      float64 // NaN without a correction
	Points     int

	Estimates [3]scaling.Estimate // x_c, inv_nu and exponent, with statistical errors; NaN if the fit ran away

	// Chi2 and DOF are scaled so that they have χ²'s law although the points are correlated.
	Chi2, DOF, PValue float64
	Accepted          bool
	Weight            float64 // its share in the result
}

// Scaled is a point in the coordinates of the collapse, which are NaN without a result.
type Scaled struct {
	Point
	ScaledX, ScaledY, ScaledError float64

	InWindow bool    // whether the trial of most weight has it
	Master   float64 // f at ScaledX, fitted to those that it has; NaN for the others
}

// Result is the outcome of a collapse. Where the data support no number, Warning says why.
type Result struct {
	XC, InvNu, Exponent Parameter
	Warning             string
	Noise               Noise // what the errors assume; empty if nothing was fitted

	Trials []Trial
	Best   *Trial   // the one of most weight; nil if there is no number
	Points []Scaled // all that were given, by size and x
}

// The places of the parameters in a [vector].
const (
	xc = iota
	invNu
	exponent
	extra // the shift of the smallest size's scaled x, or the background, in a fit that has one
)

type vector [4]float64

// Fit collapses the points, which may be in any order.
func Fit(options Options, points []Point) Result {
	r := unfitted(options, points)
	if err := options.Check(); err != nil {
		r.Warn(err.Error() + ".")
		return r
	}
	d := prepare(options, &r)
	if d == nil {
		return r
	}
	// A wrong fixed parameter is the cause of whatever else fails, so its warning takes the place of any refusal.
	refusal := d.collapse(options.Noise, &r)
	if warning := cmp.Or(contradiction(options, points), refusal); warning != "" {
		r.Warn(warning)
	}
	return r
}

// collapse fills in the result, or returns why there is none.
func (d *data) collapse(stated Noise, r *Result) (refusal string) {
	refusal = d.coarse()
	if d.proportional() || d.separable() { // as they also do if the transition falls between two values of x
		return strings.TrimSpace("The sizes' curves differ only by a power of L, and do not sharpen, so they show no transition: use a wider range of sizes or of x. " + refusal)
	}
	if refusal != "" {
		return refusal
	}
	pilot := d.pilot()
	if pilot == nil {
		return noOverlap
	}
	noise := d.noiseOf(pilot, stated)
	r.Noise = noise.kind
	return d.scan(pilot, noise).conclude(r)
}

// contradiction returns a warning of any fixed parameters that the data speak against. Narrow windows and corrections can hide that from χ².
func contradiction(o Options, points []Point) string {
	const mostErrors = 3
	fixed := o.fixed()
	if fixed == [3]*float64{} {
		return ""
	}
	o.XC, o.InvNu, o.Exponent = nil, nil, nil
	free := Fit(o, points)
	var sentences []string
	for k, p := range free.parameters() {
		if fixed[k] != nil && math.Abs(*fixed[k]-p.Value) > mostErrors*p.Error {
			sentences = append(sentences, fmt.Sprintf("The data speak against %s of %g: with nothing fixed it is %.6g ± %.2g.",
				[]string{"a critical point", "an inv_nu", "an exponent"}[k], *fixed[k], p.Value, p.Error))
		}
	}
	return strings.Join(sentences, " ")
}

// Refusal returns a result without a number.
func Refusal(warning string) Result {
	r := unfitted(Options{}, nil)
	r.Warn(warning)
	return r
}

func (o Options) fixed() [3]*float64 { return [3]*float64{o.XC, o.InvNu, o.Exponent} }

func (r *Result) parameters() [3]*Parameter { return [3]*Parameter{&r.XC, &r.InvNu, &r.Exponent} }

func unfitted(options Options, points []Point) (r Result) {
	nan := math.NaN()
	for k, p := range r.parameters() {
		*p = Parameter{nan, nan, nan, nan, false}
		if value := options.fixed()[k]; value != nil {
			*p = Parameter{Value: *value, Fixed: true}
		}
	}
	for _, p := range points {
		r.Points = append(r.Points, Scaled{p, nan, nan, nan, false, nan})
	}
	return r
}

// Averaged returns how many trials the estimates are the mean of.
func (r *Result) Averaged() (n int) {
	for _, t := range r.Trials {
		if t.Accepted {
			n++
		}
	}
	return n
}

// Warn adds a sentence to the warning.
func (r *Result) Warn(sentence string) {
	if r.Warning != "" {
		r.Warning += " "
	}
	r.Warning += sentence
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
