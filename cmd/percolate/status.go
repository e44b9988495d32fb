package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newStatusCommand() *cobra.Command {
	var o pipelines.StatusOptions
	cmd := &cobra.Command{
		Use:   "status DIR",
		Short: "Show what a results folder holds and lacks",
		Long: `Show a results folder's tables, the samples that are stored and missing, and the
runs that are writing there. It only reads, so it works while they do.

It checks every file, and exits with 1 if one is damaged, or if a table may mix
two experiments. The samples of a damaged file count as missing.

The fields of --json:

  dir, version         the folder, and the percolate that last ran there
  complete             every sample is stored, and nothing is damaged or mixed
  tables[]             address, the glob files, and state: complete, partial, mixed,
                       or stale for a reduction that is not of the present samples
  tables[].sizes[]     of a table of samples: L, wanted, stored, usable, and missing
                       as ranges of first, step and count
  tables[].timing[]    the rows of a timing table
  unfinished_shards[]  index and count, in the finest division the folder has seen
  runs[]               shard, host, pid and started
  silent_runs[]        the same, of runs on other machines that are probably dead,
                       since they did not touch their locks while it waited 8 s
  damaged[]            path and problem
  aim                  how far --target has raised the budget, if it has`,
		Example: `  percolate status results/study
  percolate status results/study --quick --json`,
		Args:              oneArgument("a results folder"),
		ValidArgsFunction: completeFolders,
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Dir, o.Stdout = args[0], cmd.OutOrStdout()
			return pipelines.Status(cmd.Context(), o)
		},
	}
	cmd.Flags().BoolVar(&o.JSON, "json", false, "print JSON")
	cmd.Flags().BoolVar(&o.Quick, "quick", false, "check the files' sizes, but not their checksums")
	return cmd
}

func completeFolders(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}
