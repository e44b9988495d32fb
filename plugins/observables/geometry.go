package observables

import (
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// What the fit of an exponent must know about where its data come from.

// barsDimension is the most in which the fits can see what bus bars do. Beyond
// it nearly all of any box that can be sampled is close to a bar, and the local
// slopes lie level at a value that is too low.
const barsDimension = 3

const barsWarning = `In four or more dimensions, bus bars cause corrections that the fits cannot see, and the error allows for them: use terminals = "seed" or "wrap", and one scaling_fit of site and bond dilution.`

// fitExponent fits series that come from these inputs.
func fitExponent(settings fitSettings, inputs []sdk.Input, series ...scaling.Series) scaling.Result {
	options := settings.options()
	for _, in := range inputs {
		if in.Terminals == sdk.Bars {
			options.Hidden = max(options.Hidden, float64(in.Dimension-barsDimension)/2)
		}
	}
	if options.Advice = barsWarning; options.Hidden == 0 {
		options.Advice = advice(settings, inputs)
	}
	return scaling.Exponent(options, series...)
}

// advice names what sharpens an exponent more than samples do, and is not in use yet.
func advice(settings fitSettings, inputs []sdk.Input) string {
	var cures []string
	if slices.ContainsFunc(inputs, func(in sdk.Input) bool { return in.Terminals == sdk.Bars || in.Terminals == sdk.Points }) {
		cures = append(cures, `terminals = "seed" or "wrap" on a regular lattice`)
	}
	if len(inputs) == 1 {
		cures = append(cures, "one scaling_fit of site and bond dilution")
	}
	if settings.MinOmega == nil {
		cures = append(cures, "min_omega, if theory bounds the corrections")
	}
	if len(cures) == 0 {
		return ""
	}
	return "What also helps: " + strings.Join(cures, "; ") + "."
}
