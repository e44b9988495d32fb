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
time, memory and disk space that each size needs. It times a few samples on their
whole way, plugins included, seldom for over 12 s. It writes nothing, and
compares no stored samples. The basis of a size's time is one of:

  trial    samples made just now
  scaled   the largest size that could be tried
  stored   either of those, with the engine's share from the timing table
  guessed  a typical cost per site, or the time after which a trial was given up

With --target it forecasts, from a pilot in the folder, the sizes and samples
that reach that error most cheaply, and shows their cost.

` + pipedPipeline + `, and --out is needed.

The fields of --json:

  dir, missing, workers  the folder, the samples to make, and the workers
  cpu_seconds, seconds   the CPU time of all processes, and the time by the clock
  memory_bytes           the peak of all processes; overhead_bytes is its fixed part
  disk_bytes             what the run adds to the folder
  granted_cpus, granted_memory_bytes
                         what this process may use
  stages[]               address, plugin, inputs, tables, and current if a run
                         would leave the tables as they are
  stages[].sizes[]       of an engine: L, wanted, stored, missing, basis,
                         cpu_seconds_per_sample, cpu_seconds, disk_bytes,
                         shared_bytes, worker_bytes, workers
  targets[]              estimate, target, note, and state: met, reachable,
                         unreachable, uncertain (the plan is for the next round)
                         or no_pilot; the error now, its typical_error, and the
                         forecast_error of this plan, or of the largest if unreachable`,
		Example: `  percolate plan study.hcl
  percolate plan study.hcl --var samples=1000000 --shard 0/100 --json
  percolate plan study.hcl --target observable.db.d_b=0.01`,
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
