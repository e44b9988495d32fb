package fits

import (
	"strings"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// seenDimension is the most in which the fits can see what bus bars or open sides do.
// Beyond it nearly all of any box that can be sampled is close to one, and the local
// slopes lie level at a value that is too low.
const seenDimension = 3

// hiddenPerDimension is the doubt that each further dimension adds. It was set against the accepted d_b, d_f
// and 1/ν (from red bonds and from σ), over ranges of four or more sizes of site and bond dilution, alone and
// jointly, with and without added noise. Within 3⁴ to 24⁴, 316 of 576 fits keep a number, and 306 of those
// are within their error. Within 3⁵ to 16⁵ none of 432 does; without the doubt they miss by up to 12 errors.
// p_c gets none, since it needs only the rate at the sizes sampled.
const hiddenPerDimension = 0.75

// Widened is in the warning of every exponent that [Sides] widen. Reports and forecasts learn of it from there.
const Widened = "the fits cannot see, so the error is widened"

// OpenTau is the warning of a τ whose error has the systematic one of d_f. Reports look for it.
const OpenTau = "Open sides bias τ in a way that its own fits cannot see, so its error includes that of d_f: a torus does better."

// Sides are bus bars or open sides whose corrections elude the fits. The zero value is neither.
type Sides struct {
	Hidden     float64 // as in [scaling.Options]
	name, cure string
}

// SidesOf returns those of a lattice, of which some side may be open.
func SidesOf(dimension int, terminals sdk.Terminals, open bool) Sides {
	switch hidden := hiddenPerDimension * float64(dimension-seenDimension); {
	case hidden > 0 && terminals == sdk.Bars:
		return Sides{hidden, "bus bars", `use terminals = "seed" or "wrap", and one scaling_fit of site and bond dilution`}
	case hidden > 0 && open && (terminals == sdk.None || terminals == sdk.Wrap):
		return Sides{hidden, "open sides", "use a torus"}
	}
	return Sides{}
}

// Or returns whichever hide more.
func (s Sides) Or(other Sides) Sides {
	if other.Hidden > s.Hidden {
		return other
	}
	return s
}

func (s Sides) warning(end string) string {
	if s.Hidden == 0 {
		return ""
	}
	return "In four or more dimensions, " + s.name + " cause corrections that " + end + "."
}

// CollapseWarning returns what a collapse must say of them, if anything.
func (s Sides) CollapseWarning() string {
	return s.warning(`the fits cannot see, and which these errors leave out: use terminals = "wrap"`)
}

// Fit is [Form.FitChecked] with the doubt that the sides add.
func (s Sides) Fit(f Form, options scaling.Options, series ...scaling.Series) scaling.Result {
	warning := s.warning("the fits cannot see, and which this error leaves out")
	if s.Hidden > 0 && f == (Form{}) { // the doubt was measured for exponents
		warning = s.warning(Widened + ": " + s.cure)
		options.Hidden, options.Advice = s.Hidden, warning
	}
	result := f.FitChecked(options, series...)
	if !strings.Contains(result.Warning, warning) {
		result.Warn(warning)
	}
	return result
}
