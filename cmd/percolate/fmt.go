package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newFmtCommand() *cobra.Command {
	var o pipelines.FormatOptions
	cmd := &cobra.Command{
		Use:   "fmt [FILE|FOLDER]...",
		Short: "Rewrite HCL files in the standard layout",
		Long: `Rewrite HCL files in the standard layout, and print the names of those changed.

A folder stands for the .hcl files in it, and the default is the current one.`,
		Example: `  percolate fmt study.hcl
  percolate fmt --check examples`,
		ValidArgsFunction: completeHCL,
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Paths, o.Output = args, cmd.OutOrStdout()
			if len(args) == 0 {
				o.Paths = []string{"."}
			}
			return pipelines.Format(o)
		},
	}
	cmd.Flags().BoolVar(&o.Check, "check", false, "change nothing, and fail if a file would change")
	return cmd
}
