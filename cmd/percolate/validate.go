package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newValidateCommand() *cobra.Command {
	var o pipelines.ValidateOptions
	cmd := &cobra.Command{
		Use:   "validate FILE",
		Short: "Check a pipeline without running it",
		Long: `Check a pipeline without running it, and report all its mistakes at once.
Syntax errors come alone, and what only follows from another mistake is left out.
A size must fit in the memory of the slurm block, or else of this machine.

The file's plugins are started, to ask them about their parameters, so a file
with a plugin block runs that program.

` + pipedPipeline + `.`,
		Example: `  percolate validate study.hcl
  percolate validate study.hcl --var 'sizes=[64, 128]'`,
		Args:              oneArgument("an HCL file"),
		ValidArgsFunction: completeHCL,
		RunE: func(cmd *cobra.Command, args []string) error {
			o.File, o.Messages = args[0], cmd.ErrOrStderr()
			return pipelines.Validate(cmd.Context(), o)
		},
	}
	o.Vars = addVarFlag(cmd)
	return cmd
}
