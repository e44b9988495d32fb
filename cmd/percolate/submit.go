package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newSubmitCommand() *cobra.Command {
	o := pipelines.SubmitOptions{Slurm: map[string]string{}}
	cmd := &cobra.Command{
		Use:   "submit FILE",
		Short: "Run a pipeline on a Slurm cluster",
		Long: `Run a pipeline on a Slurm cluster, as an array of shards and a job that reduces.

Only the shards that lack samples are queued, so submitting again finishes what
failed or ran out of time. Flags override the file's slurm block. The jobs' ids
go to standard output, the reduction's last. Shards beyond the cluster's limit
for one array go in several. The partition, account, time and memory default to
the cluster's.

With --target, the job that reduces submits another round until that error is
reached. The tables are those of run --target.`,
		Example: `  percolate submit study.hcl --partition long --shards 64 --cpus 4 --time 12h
  percolate submit study.hcl --dry-run`,
		Args:              oneArgument("an HCL file"),
		ValidArgsFunction: completeHCL,
		RunE: func(cmd *cobra.Command, args []string) error {
			o.File, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			return pipelines.Submit(cmd.Context(), o)
		},
	}
	o.Vars = addVarFlag(cmd)
	cmd.Flags().StringVar(&o.Out, "out", "", "the results folder `DIR`, which the nodes share (default results/NAME, for NAME.hcl)")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
	cmd.Flags().BoolVar(&o.DryRun, "dry-run", false, "print the job scripts, and submit nothing; needs no Slurm")
	addTargetFlag(cmd, &o.Targets)
	cmd.Flags().BoolVar(&o.NextRound, "next-round", false, "fit here, and submit only if a target needs more; a round's last job does this")
	for name, help := range map[string]string{
		"partition": "the partition's `NAME`",
		"account":   "the `NAME` of the account to charge",
		"time":      "each job's `TIME` limit, such as 1d12h or 1-12:00:00; it stops a tenth early, or 2m at most",
		"memory":    "each job's memory, a `SIZE` such as 8G",
		"cpus":      "`N` CPUs for each job (default 1)",
		"shards":    "divide the samples among `N` jobs (default 8)",
	} {
		cmd.Flags().Func(name, help, func(text string) error {
			o.Slurm[name] = text
			return nil
		})
	}
	return cmd
}
