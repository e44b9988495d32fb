package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newReportCommand() *cobra.Command {
	var o pipelines.ReportOptions
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Write a results folder's estimates and figures as one HTML page",
		Long: `Write a results folder's estimates and figures as one HTML page, which works
offline. A run ends by writing the same page, and only warns if it cannot.

Fits that are older than their samples are made afresh. If one cannot be, the
page says that it is left out, and the exit code is 1. Fits that another version
stored are shown as they are, until run --reduce-only replaces them.

A saved SVG keeps its text editable, a PDF needs no font, and a PNG has 384
pixels to the inch. The CSV has the columns kind (point, curve or level; for a
fit, accepted or rejected), name (as in the legend), x and y under their axes'
labels, error and, for fits, weight.

--json prints estimates, a list. Each has its stage, quantity, value and error;
any min_omega, with the free_value and free_error without that assumption; its
text, for people; and a list of warnings, which includes any disagreement with
another estimate. A number that is lacking is null.`,
		Example: `  percolate report results/study
  percolate report results/study --out study.html --figures figures`,
		Args: oneArgument("a results folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Dir, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			return pipelines.Report(cmd.Context(), o)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.Out, "out", "", "write to `FILE`, or - for standard output (default DIR/report.html)")
	flags.StringVar(&o.Figures, "figures", "", "also save every figure in `FOLDER`, as SVG, PDF and PNG, with its data as CSV")
	flags.BoolVar(&o.AllowPlugins, "allow-plugins", false, "start the outside plugins that the folder names")
	flags.BoolVar(&o.JSON, "json", false, "instead of the page, print its estimates with their warnings as one JSON object")
	cmd.MarkFlagsMutuallyExclusive("json", "out")
	cmd.MarkFlagsMutuallyExclusive("json", "figures")
	return cmd
}
