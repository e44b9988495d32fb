package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/percolate/percolate/internal/system/duration"
	"github.com/percolate/percolate/pipelines"
)

const pipedPipeline = `FILE may be - for standard input. Its paths then start in the current
folder`

func newRunCommand() *cobra.Command {
	var o pipelines.RunOptions
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Make a pipeline's samples, and fit them",
		Long: `Make a pipeline's samples, and fit them.

Only what the results folder lacks is made, so the same command resumes a run
and extends it. A few stored samples are made again first, and if they differ,
as after an edit to a plugin, the run is refused. Work is committed every few
seconds. Ctrl-C, SIGTERM and --time-limit save what is finished, and exit with
code 75. A second Ctrl-C kills at once, which is safe too.

With --target it goes on in rounds, adding samples and larger sizes, until the
estimate has that error. The folder keeps the budget reached for later runs, and
--target none goes back to the file's own.

` + pipedPipeline + `, and --out is needed.`,
		Example: `  percolate run study.hcl
  percolate run study.hcl --out results/big --var samples=1000000 --time-limit 2h
  percolate run study.hcl --shard 0/4
  percolate run study.hcl --target observable.db.d_b=0.01 --time-limit 8h`,
		Args:              oneArgument("an HCL file"),
		ValidArgsFunction: completeHCL,
		RunE: func(cmd *cobra.Command, args []string) error {
			o.File, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			return pipelines.Run(cmd.Context(), o)
		},
	}
	addRunFlags(cmd, &o)
	cmd.Flags().Func("time-limit", "save and stop after this `TIME`, such as 90s, 2h or 1d12h", func(text string) (err error) {
		o.TimeLimit, err = duration.Parse(text)
		return err
	})
	cmd.Flags().BoolVar(&o.ReduceOnly, "reduce-only", false, "make no samples, and fit those that are stored; exit with 75 if some are missing")
	cmd.MarkFlagsMutuallyExclusive("reduce-only", "shard")
	return cmd
}

// addRunFlags adds the flags that run and plan share.
func addRunFlags(cmd *cobra.Command, o *pipelines.RunOptions) {
	o.Vars = addVarFlag(cmd)
	cmd.Flags().StringVar(&o.Out, "out", "", "the results folder `DIR` (default results/NAME, for NAME.hcl)")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
	cmd.Flags().IntVar(&o.Jobs, "jobs", 0, "use at most `N` workers (default one for each CPU granted)")
	addTargetFlag(cmd, &o.Targets)
	cmd.Flags().Func("shard", "do only the share `I/N`: the samples whose index is I modulo N", func(text string) error {
		index, count, _ := strings.Cut(text, "/")
		i, badIndex := strconv.ParseInt(index, 10, 32)
		n, badCount := strconv.ParseInt(count, 10, 32)
		if badIndex != nil || badCount != nil || n < 1 {
			return errors.New("write it as I/N, such as 0/4 for the first of four")
		}
		o.Shard, o.Shards = i, n
		return nil
	})
}

func addTargetFlag(cmd *cobra.Command, targets *[]string) {
	cmd.Flags().StringArrayVar(targets, "target", nil, "aim at `ESTIMATE=ERROR`, such as observable.db.d_b=0.01 (may be repeated)")
}
