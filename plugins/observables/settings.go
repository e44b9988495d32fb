package observables

import (
	"errors"
	"fmt"
	"slices"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// fitSettings are the attributes of every observable that fits.
type fitSettings struct {
	Model   string   `param:"model" role:"setting" default:"auto" choices:"auto,power,one_correction,two_corrections" help:"the form of the corrections to scaling; auto averages over all"`
	Omega   *float64 `param:"omega" role:"setting" min:"0.05" max:"10" help:"fixes the exponent of the leading correction"`
	MinSize *int64   `param:"min_size" role:"setting" min:"1" help:"leaves smaller sizes out of the fits; with a model, the fit starts exactly here"`

	MinOmega *float64 `param:"min_omega" role:"setting" min:"0.05" max:"4" help:"assumes that no correction has a smaller exponent, which leaves slower models out of the value and the error"`
}

func (s fitSettings) options() scaling.Options {
	o := scaling.Options{Model: scaling.Model(s.Model)}
	if s.Omega != nil {
		o.Omega = *s.Omega
	}
	if s.MinSize != nil {
		o.MinSize = float64(*s.MinSize)
	}
	if s.MinOmega != nil {
		o.MinOmega = *s.MinOmega
	}
	return o
}

func (s fitSettings) check() error {
	if s.Omega != nil && scaling.Model(s.Model) == scaling.Power {
		return sdk.Problem{Attribute: "omega", Cause: "a pure power law has no correction for omega to describe",
			Cure: `remove omega, or set model = "one_correction"`}
	}
	if s.Omega != nil && s.MinOmega != nil && *s.Omega < *s.MinOmega {
		return sdk.Problem{Attribute: "omega", Cause: fmt.Sprintf("it is %g, and min_omega says that no correction is slower than %g", *s.Omega, *s.MinOmega),
			Cure: "raise omega, lower min_omega, or remove one of them"}
	}
	return nil
}

// readSamples checks a block whose input is an engine, and reads these columns
// of its samples, and spans.
func readSamples(columns ...string) func(fitSettings, []sdk.Input) ([]sdk.Read, error) {
	return func(s fitSettings, inputs []sdk.Input) ([]sdk.Read, error) {
		read := sdk.Read{Table: samplesTable, Columns: append([]string{"spans"}, columns...)}
		if inputs[0].Terminals == sdk.Seed { // where all span
			read.Columns = slices.Concat(columns, growthColumns)
		}
		return []sdk.Read{read}, errors.Join(s.check(), checkEngine(inputs[0]))
	}
}

func checkEngine(in sdk.Input) error {
	switch {
	case !in.Engine:
		return sdk.Problem{Attribute: "input", Cause: fmt.Sprintf("%s is not an engine", in.Address),
			Cure: `name an engine, or use "scaling_fit" to fit another observable's table`}
	case in.Table != samplesTable:
		return sdk.Problem{Attribute: "input", Cause: fmt.Sprintf("this observable reads an engine's samples, not its %s", in.Table),
			Cure: "write input = " + in.Address}
	}
	return nil
}

// readThresholds reads where each sample first spans, which an engine at fixed p does not know.
func readThresholds(s fitSettings, inputs []sdk.Input) ([]sdk.Read, error) {
	in := inputs[0]
	columns := []string{"threshold"}
	if in.Uniform {
		columns = []string{"step", "elements"}
	}
	reads, err := readSamples(columns...)(s, inputs)
	if len(in.P) > 0 {
		err = errors.Join(err, sdk.Problem{Attribute: "input",
			Cause: fmt.Sprintf("%s has a fixed p, so its samples have no threshold", in.Address),
			Cure:  "read an engine without p"})
	}
	return reads, err
}
