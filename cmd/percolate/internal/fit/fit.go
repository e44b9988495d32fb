package fit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/plugins/sdk"
)

// Options are the arguments of `percolate fit`.
type Options struct {
	Common
	X, Radius          string
	Y, Error, By, Pool []string
	SameSamples        bool

	Form fits.Form
	Fit  scaling.Options
}

// Models are those that can be asked for.
var Models = []string{string(scaling.Auto), string(scaling.Power), string(scaling.OneCorrection), string(scaling.TwoCorrections)}

func (o Options) check() error {
	switch {
	case o.X == "" || o.Y == nil:
		return errors.New("name the column of sizes with --x, and that of the quantity with --y")
	case o.Error != nil && len(o.Error) != len(o.Y):
		return fmt.Errorf("there are %d of --y and %d of --error; give each --y its own", len(o.Y), len(o.Error))
	case o.SameSamples && o.Error == nil:
		return errors.New("--same-samples is for means with --error; raw samples show their own correlation")
	case o.Fit.Model != "" && !slices.Contains(Models, string(o.Fit.Model)):
		return fmt.Errorf("--model %s is none of %s", o.Fit.Model, strings.Join(Models, ", "))
	}
	return ofFlag(fits.Check(o.Form, o.Fit))
}

// ofFlag words a problem with an attribute for the command line.
func ofFlag(err error) error {
	if p, ok := errors.AsType[sdk.Problem](err); ok {
		return fmt.Errorf("%s: %s; %s", flagOf(p.Attribute), inFlags(p.Cause), inFlags(p.Cure))
	}
	return err
}

// Run fits a table, prints the estimate, and writes any report. That the data support no number is no error.
func Run(ctx context.Context, o Options) error {
	if err := o.check(); err != nil {
		return exit.With(exit.Usage, err)
	}
	var d *data
	if err := o.read(ctx, slices.Concat([]string{o.X}, o.Y, o.Error, o.By), func(s *source) (err error) {
		d, err = readData(ctx, s, o)
		return err
	}); err != nil {
		return err
	}
	series := d.series()
	if err := o.Form.CheckSeries(len(series)); err != nil {
		return exit.With(exit.Usage, ofFlag(err))
	}
	result, err := interruptibly(ctx, func() scaling.Result { return o.estimate(d.sides, series) })
	if err != nil {
		return err
	}
	result.Warning = d.warning(result.Warning)
	records := fits.Records(o.Form.Quantity(), result)
	var out bytes.Buffer
	if row := records[tables.Fit]; o.JSON {
		err = export.Write(&out, "jsonl", export.Source{Stream: tables.Stream{Schema: row.Schema(), Scan: func(use func(arrow.Record) error) error { return use(row) }}})
	} else {
		o.print(&out, d, result)
	}
	_, printErr := out.WriteTo(o.Stdout)
	facts := d.facts()
	if len(series) > 1 {
		facts = append(facts, page.Fact{Name: "assumed", Value: d.joint})
	}
	return errors.Join(err, printErr, o.writePage(ctx, page.Analysis{Title: "Fit of " + d.yName(), XName: d.sizeName(), YName: d.yName(),
		Options: o.Fit, Exponent: o.Form.Exponent, Raw: o.Error == nil, Facts: facts, Tables: records}))
}

func (o Options) print(w io.Writer, d *data, r scaling.Result) {
	printEstimate(w, o.Form.Quantity(), r.Value, r.Error, r.StatError, r.SysError)
	size := d.sizeName()
	printDetail(w, "form", o.formula(d))
	if len(r.Series) > 1 {
		var names []string
		for _, series := range r.Series {
			names = append(names, series.Name)
		}
		printDetail(w, "jointly", input.ListNames(names))
		printDetail(w, "assumed", d.joint)
	}
	if free := r.Free; free != nil {
		printDetail(w, "assumed", fmt.Sprintf("no correction has ω < %g; without that, %s", r.MinOmega, cmp.Or(page.Measurement(free.Value, free.Error), "no number")))
	}
	if best := r.Best; best != nil {
		printDetail(w, "window", fmt.Sprintf("%s = %.15g to %.15g", size, r.Smallest, r.Largest))
		one := fmt.Sprintf("%s from %s = %.15g, χ² = %.3g for %s of freedom", o.describe(best), size, best.MinSize, best.Chi2, input.Count(best.DOF, "degree"))
		if count := r.Averaged(); count > 1 {
			printDetail(w, "average", fmt.Sprintf("of %d fits, which has no χ² of its own", count))
			printDetail(w, "heaviest fit", fmt.Sprintf("%s (statistical), %.0f%% of the weight: %s", page.WithError(best.Value, best.Error), 100*best.Weight, one))
		} else {
			printDetail(w, "one fit", one)
		}
	}
	printWarning(w, r.Warning)
}

func (d *data) sizeName() string { return d.NameOr(d.x, "x") }

func (o Options) formula(d *data) string {
	y, x := d.yName(), d.sizeName()
	if d.radiusName == squaredRadius {
		x = page.Radius
	} else if d.radiusName != "" {
		x = d.radiusName
	}
	switch exponent := o.Form.Exponent; {
	case o.Form.Limit && exponent != nil:
		return fmt.Sprintf("%s = limit + %s^%g·(A + corrections)", y, x, *exponent)
	case o.Form.Limit:
		return fmt.Sprintf("%s = limit + corrections in powers of 1/%s", y, x)
	case exponent != nil:
		return fmt.Sprintf("%s = %s^%g·(amplitude + corrections)", y, x, *exponent)
	}
	return fmt.Sprintf("%s = A·%s^exponent·(1 + corrections)", y, x)
}

// describe names a fit's model and the exponents of its corrections.
func (o Options) describe(f *scaling.Fit) string {
	switch {
	case f.Model == scaling.Power:
		return string(f.Model)
	case f.OmegaBound != 0:
		return fmt.Sprintf("%s with ω stuck at its bound of %g", f.Model, f.OmegaBound)
	case f.OmegaFree:
		return fmt.Sprintf("%s with ω fitted as %.3g", f.Model, f.Omega)
	case o.Fit.Omegas != nil:
		return fmt.Sprintf("%s with ω fixed at %s", f.Model, strings.ReplaceAll(strings.Trim(fmt.Sprint(o.Fit.Omegas), "[]"), " ", ", "))
	}
	return fmt.Sprintf("%s with ω fixed at %.3g", f.Model, f.Omega)
}

func (o Options) estimate(sides fits.Sides, series []scaling.Series) scaling.Result {
	const fewestSizes = 3
	result := sides.Fit(o.Form, o.Fit, series...)
	if i := slices.IndexFunc(series, func(s scaling.Series) bool { return len(s.Points) < fewestSizes }); i >= 0 && len(series) > 1 {
		result.Warn(fmt.Sprintf("The series %q has under %d sizes, so it adds little or nothing: see that its name is not misspelt.", series[i].Name, fewestSizes))
	}
	return result
}
