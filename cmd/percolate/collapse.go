package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/cmd/percolate/internal/fit"
	"github.com/percolate/percolate/internal/scaling/collapse"
)

func newCollapseCommand() *cobra.Command {
	var o fit.CollapseOptions
	cmd := &cobra.Command{
		Use:   "collapse TABLE",
		Short: "Collapse your own curves of several sizes onto one",
		Long: `Fit y = L^exponent·f((x - x_c)·L^inv_nu) to curves of several sizes L, with
errors that cover the choice of window, of smallest size and of corrections to
scaling. It needs no starting values.

The rows are means with their standard errors, one for each L and x.
--json prints noise, warning, and the parameters x_c, inv_nu and exponent, each
with value, error, stat_error, sys_error and fixed.

` + tableHelp,
		Example: `  percolate collapse binder.dat --size L --x T --y U4 --error dU4 --exponent 0 --report collapse.html
  percolate collapse summary.csv --size L --x p --y value --error error --where quantity=spanning_fraction --json`,
		Args: oneArgument("a table"),
		RunE: func(cmd *cobra.Command, args []string) error {
			startTable(cmd, args, &o.Common)
			return fit.Collapse(cmd.Context(), o)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.Size, "size", "", "the `COLUMN` of sizes")
	flags.StringVar(&o.X, "x", "", "the `COLUMN` of what is swept, such as p or a temperature")
	flags.StringVar(&o.Y, "y", "", "the `COLUMN` of the quantity")
	flags.StringVar(&o.Error, "error", "", "the `COLUMN` of its standard errors")
	flags.Func("x-c", "fix the critical point at `X`", setOptional(&o.Fit.XC))
	flags.Func("inv-nu", "fix 1/ν at `X`", setOptional(&o.Fit.InvNu))
	flags.Func("exponent", "fix the exponent at `X`; it is 0 for a probability or a cumulant ratio", setOptional(&o.Fit.Exponent))
	flags.StringVar((*string)(&o.Fit.Noise), "noise", "", "the `KIND` of a size's points: independent, or shared if they come from the same samples (default auto)")
	flags.Func("min-x", "leave out the points below `X`", setOptional(&o.Fit.MinX))
	flags.Func("max-x", "leave out the points above `X`", setOptional(&o.Fit.MaxX))
	addSizeFlags(flags, &o.Fit.MinSize, &o.Fit.MaxSize)
	addTableFlags(cmd, &o.Common)
	completeWords(cmd, "noise", string(collapse.Auto), string(collapse.Independent), string(collapse.Shared))
	return cmd
}
