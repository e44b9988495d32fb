// Package fits is what observables and commands share of a fit: its settings, checks and tables.
package fits

import (
	"fmt"
	"slices"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// Settings are the attributes of every observable that fits.
type Settings struct {
	Model   string   `param:"model" role:"setting" default:"auto" choices:"auto,power,one_correction,two_corrections" help:"the form of the corrections to scaling; auto averages over all, and one_correction without omega is Moukarzel's four-parameter fit"`
	Omega   *float64 `param:"omega" role:"setting" min:"0.05" max:"10" help:"fixes the exponent of the leading correction"`
	MinSize *int64   `param:"min_size" role:"setting" min:"1" help:"leaves smaller sizes out of the fits; with model or omegas, the fit starts exactly here, and is shown however poor"`

	MinOmega *float64 `param:"min_omega" role:"setting" min:"0.05" max:"4" help:"assumes that no correction has a smaller exponent, which leaves slower models out of the value and the error"`

	MaxSize *int64                 `param:"max_size" role:"setting" min:"1" help:"leaves larger sizes out of the fits"`
	Omegas  sdk.OneOrList[float64] `param:"omegas" role:"setting" optional:"true" min:"0.05" max:"10" help:"instead of model and omega, the exponents of all corrections, at most three; an empty list narrows nothing"`
}

// The ranges of the settings, as their tags have them.
const (
	leastOmega, mostOmega = 0.05, 10
	mostMinOmega          = 4
	mostExponent          = 20
)

// Options returns the settings as the analysis takes them.
func (s Settings) Options() scaling.Options {
	return scaling.Options{Model: scaling.Model(s.Model), Omega: orZero(s.Omega), Omegas: s.Omegas.Values, MinOmega: orZero(s.MinOmega),
		MinSize: orZero(s.MinSize), MaxSize: orZero(s.MaxSize)}
}

func orZero[T int64 | float64](setting *T) float64 {
	if setting == nil {
		return 0
	}
	return float64(*setting)
}

// Check refuses settings that contradict each other.
func (s Settings) Check() error { return Check(Form{}, s.Options()) }

// Form says what to estimate of any quantity. Its zero value asks for the exponent.
type Form struct {
	Limit    bool     `param:"limit" role:"setting" default:"false" help:"estimates the value at infinite size, instead of an exponent"`
	Exponent *float64 `param:"exponent" role:"setting" min:"-20" max:"20" help:"fixes the leading exponent, so that the amplitude is estimated, as the limit of the series NAME_scaled; with limit, the negative power of L by which that is neared"`
}

// Quantity names what is estimated.
func (f Form) Quantity() string {
	switch {
	case f.Limit:
		return string(scaling.LimitForm)
	case f.Exponent != nil:
		return string(scaling.AmplitudeForm)
	}
	return string(scaling.ExponentForm)
}

// Fit fits the series jointly.
func (f Form) Fit(options scaling.Options, series ...scaling.Series) scaling.Result {
	switch {
	case f.Limit:
		return scaling.Limit(options, scaling.Approach{Theta: -orZero(f.Exponent)}, series...)
	case f.Exponent == nil:
		return scaling.Exponent(options, series...)
	case len(series) != 1:
		return scaling.Refusal("An amplitude is fitted to one series.")
	}
	return scaling.Amplitude(options, *f.Exponent, series[0])
}

// CheckSeries returns an [sdk.Problem] if so many series cannot be fitted jointly.
func (f Form) CheckSeries(count int) error {
	if f.Limit || f.Exponent == nil || count < 2 {
		return nil
	}
	return sdk.Problem{Attribute: "exponent", Cause: "with it fixed, the series share nothing, as each has its own amplitude", Cure: "fit one at a time"}
}

// Check returns the first mistake in a fit's settings as an [sdk.Problem], or nil.
func Check(f Form, o scaling.Options) error {
	problem := func(attribute, cure, cause string, values ...any) error {
		return sdk.Problem{Attribute: attribute, Cause: fmt.Sprintf(cause, values...), Cure: cure}
	}
	within := func(x, least, most float64) bool { return x >= least && x <= most }
	attribute, given := "omegas", o.Omegas
	if len(given) == 0 && o.Omega != 0 {
		attribute, given = "omega", []float64{o.Omega}
	}
	switch exponent := orZero(f.Exponent); {
	case !within(exponent, -mostExponent, mostExponent):
		return problem("exponent", fmt.Sprintf("give one from -%[1]d to %[1]d", mostExponent), "it is %g", exponent)
	case f.Limit && f.Exponent != nil && exponent > -leastOmega:
		return problem("exponent", fmt.Sprintf("give one below -%g, such as -0.75 for a distance that falls as L^-0.75", leastOmega),
			"a term in L^%g does not die away, so there would be no limit", exponent)
	case o.MaxSize != 0 && o.MaxSize <= o.MinSize:
		return problem("max_size", "raise max_size, or lower min_size", "it is %g, and min_size is %g, which leaves no range of sizes", o.MaxSize, o.MinSize)
	case o.MinOmega != 0 && !within(o.MinOmega, leastOmega, mostMinOmega):
		return problem("min_omega", fmt.Sprintf("give one from %g to %d", leastOmega, mostMinOmega), "it is %g", o.MinOmega)
	case len(given) == 0:
		return nil
	case slices.ContainsFunc(given, func(omega float64) bool { return !within(omega, leastOmega, mostOmega) }):
		return problem(attribute, fmt.Sprintf("a correction is L^-ω, with ω from %g to %d", leastOmega, mostOmega), "%v is out of range", given)
	case len(o.Omegas) > 0 && (o.Omega != 0 || o.Model != "" && o.Model != scaling.Auto):
		return problem("omegas", "remove model and omega, or omegas", "the list is a model of its own")
	case len(given) > scaling.MostCorrections:
		return problem("omegas", "keep the smallest", "there are %d, and a fit has at most %d corrections", len(given), scaling.MostCorrections)
	case !scaling.Separable(given):
		return problem("omegas", "keep one of them", "two of %v are within 2%% of each other, so no fit can tell them apart", given)
	case o.Model == scaling.Power:
		return problem("omega", `remove omega, or set model = "one_correction"`, "a pure power law has no correction for omega to describe")
	case slices.Min(given) < o.MinOmega:
		return problem(attribute, fmt.Sprintf("raise %s, lower min_omega, or remove one of them", attribute),
			"it is %g, and min_omega says that no correction is slower than %g", slices.Min(given), o.MinOmega)
	}
	return nil
}
