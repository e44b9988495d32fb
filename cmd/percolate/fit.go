package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/cmd/percolate/internal/fit"
)

func newFitCommand() *cobra.Command {
	var o fit.Options
	cmd := &cobra.Command{
		Use:   "fit TABLE",
		Short: "Fit an exponent or a limit to your own table",
		Long: `Fit y ~ x^exponent, or the limit of y at large x, with an error that covers the
corrections to scaling. It is the analysis that a run makes. For p_c, a run
knows that the limit is neared as L^(-1/ν): give that power as --exponent.

The rows are means with their standard errors or, without --error, raw samples.
A size needs 20 samples; beside means, a column n_samples may count them. Raw
series and sizes stay correlated through a column sample_id. Without one, series
do through the order of each size's rows, and sizes count as independent.
--json prints a row of a run's table fit: see percolate plugins describe scaling_fit.

` + tableHelp,
		Example: `  percolate fit means.csv --x L --y mass --error mass_error --report fit.html
  percolate fit samples.dat.gz --x 1 --y 3 --by 2 --min-omega 0.7
  percolate fit summary.parquet --x L --y value --error error --where quantity=p_c --limit --exponent -0.75`,
		Args: oneArgument("a table"),
		RunE: func(cmd *cobra.Command, args []string) error {
			startTable(cmd, args, &o.Common)
			return fit.Run(cmd.Context(), o)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.X, "x", "", "the `COLUMN` of sizes")
	flags.StringArrayVar(&o.Y, "y", nil, "the `COLUMN` of the quantity; several are fitted jointly (may be repeated)")
	flags.StringArrayVar(&o.Error, "error", nil, "the `COLUMN` of its standard errors, one for each --y; without it the rows are raw samples")
	flags.StringArrayVar(&o.By, "by", nil, "a `COLUMN` that parts series, which are fitted jointly (may be repeated)")
	flags.BoolVar(&o.SameSamples, "same-samples", false, "the means of all series come from the same samples, as is assumed within one row or one stage of a summary")
	flags.StringArrayVar(&o.Pool, "pool", nil, "rows that differ in this `COLUMN` do belong together (may be repeated)")
	flags.StringVar(&o.Radius, "radius", "", "fit against this measured length, a `COLUMN` (exact, beside means) or a summary's quantity, or none (default that of a study from a seed)")
	flags.BoolVar(&o.Form.Limit, "limit", false, "estimate y at infinite size, instead of an exponent")
	flags.Func("exponent", "fix the leading exponent at `X`, and estimate the amplitude; with --limit, the negative power by which that is neared", setOptional(&o.Form.Exponent))
	flags.StringVar((*string)(&o.Fit.Model), "model", "", "the `MODEL` of the corrections: power, one_correction or two_corrections (default auto, which averages over all)")
	flags.Func("omega", "fix the exponent of the leading correction at `W`", setPositive(&o.Fit.Omega))
	flags.Float64SliceVar(&o.Fit.Omegas, "omegas", nil, "instead of --model and --omega, the exponents `W,W` of all corrections, at most three")
	flags.Lookup("omegas").DefValue = ""
	flags.Func("min-omega", "assume that no correction has an exponent below `W`", setPositive(&o.Fit.MinOmega))
	addSizeFlags(flags, &o.Fit.MinSize, &o.Fit.MaxSize)
	addTableFlags(cmd, &o.Common)
	completeWords(cmd, "model", fit.Models...)
	return cmd
}
