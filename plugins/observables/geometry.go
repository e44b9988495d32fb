package observables

import (
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// What the fit of an exponent must know about where its data come from.

// sidesOf returns those of an input. Only its samples can tell whether some are open.
func sidesOf(in sdk.Input, open bool) fits.Sides {
	return fits.SidesOf(in.Dimension, in.Terminals, open)
}

// fitAs fits series that come from these inputs.
func fitAs(form fits.Form, settings fits.Settings, inputs []sdk.Input, series ...scaling.Series) scaling.Result {
	return clusterChecks{}.fit(form, settings, inputs, series...)
}

// fit is [fitAs], with what the checks have found of open sides.
func (c clusterChecks) fit(form fits.Form, settings fits.Settings, inputs []sdk.Input, series ...scaling.Series) scaling.Result {
	options, sides := settings.Options(), c.sides
	for _, in := range inputs {
		sides = sides.Or(sidesOf(in, false))
	}
	if form == (fits.Form{}) { // the advice is for exponents
		options.Advice = advice(settings, inputs)
	}
	return sides.Fit(form, options, series...)
}

const alsoHelps, jointCure = "What also helps: ", "one scaling_fit of site and bond dilution"

// ratioOf is [scaling.Ratio] less the advice of a joint fit, which gives no ratio.
func ratioOf(numerator, denominator scaling.Result) scaling.Result {
	ratio := scaling.Ratio(numerator, denominator)
	ratio.Warning = strings.NewReplacer(" "+alsoHelps+jointCure+".", "", jointCure+"; ", "", "; "+jointCure, "", ", and "+jointCure, "").Replace(ratio.Warning)
	return ratio
}

// advice names what sharpens an exponent more than samples do, and is not in use yet.
func advice(settings fits.Settings, inputs []sdk.Input) string {
	var cures []string
	if slices.ContainsFunc(inputs, func(in sdk.Input) bool { return in.Terminals == sdk.Bars || in.Terminals == sdk.Points }) {
		cures = append(cures, `terminals = "seed" or "wrap" on a regular lattice`)
	}
	if len(inputs) == 1 && inputs[0].Dimension > 0 { // a graph without a dimension may have only one dilution
		cures = append(cures, jointCure)
	}
	if settings.MinOmega == nil {
		cures = append(cures, "min_omega, if theory bounds the corrections")
	}
	if len(cures) == 0 {
		return ""
	}
	return alsoHelps + strings.Join(cures, "; ") + "."
}
