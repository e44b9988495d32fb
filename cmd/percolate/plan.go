package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newPlanCommand() *cobra.Command {
	var o pipelines.PlanOptions
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Show what a run would do, and its time and memory",
		Long: `Show a pipeline's stages, what the results folder holds already, and the CPU
time and memory that each size needs. It times a few samples, and writes nothing.`,
		Example: `  percolate plan study.hcl
  percolate plan study.hcl --var samples=1000000 --shard 0/100 --json`,
		Args:              oneArgument("an HCL file"),
		ValidArgsFunction: completeHCL,
		RunE: func(cmd *cobra.Command, args []string) error {
			o.File, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			return pipelines.Plan(cmd.Context(), o)
		},
	}
	addRunFlags(cmd, &o.RunOptions)
	cmd.Flags().BoolVar(&o.JSON, "json", false, "print JSON")
	return cmd
}
