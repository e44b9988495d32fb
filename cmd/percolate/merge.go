package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newMergeCommand() *cobra.Command {
	var o pipelines.MergeOptions
	cmd := &cobra.Command{
		Use:   "merge --out DIR DIR...",
		Short: "Join results folders of one experiment",
		Long: `Copy the samples of results folders into one, which may be new or hold some of
them already. A sample that several have is counted once, and folders whose
physics differs are refused, as are those whose samples differ when a few are
made again. The others are only read.

Stages are paired by their physics, whatever their names. The merged pipeline is
that of the first folder with the most tables, with the largest samples and all
the sizes and p of any. Rows that it does not ask for are not copied, and an
engine's table keeps only the columns that every folder has.

It says which samples are missing, and exits with 0 all the same. If none are,
it makes the summaries and fits. If it is stopped, the same command carries on.`,
		Example: `  percolate run study.hcl --shard 0/2 --out here
  percolate run study.hcl --shard 1/2 --out there
  percolate merge --out results/study here there`,
		ValidArgsFunction: completeFolders,
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Dirs, o.Stdout, o.Stderr = args, cmd.OutOrStdout(), cmd.ErrOrStderr()
			return pipelines.Merge(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.Out, "out", "", "the results folder `DIR` to merge into")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
	cmd.Flags().BoolVar(&o.AllowPlugins, "allow-plugins", false, "start the outside plugins that the folders name, to compare samples and make fits")
	return cmd
}
