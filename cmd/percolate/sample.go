package main

import (
	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newSampleCommand() *cobra.Command {
	var o pipelines.SampleOptions
	var p float64
	cmd := &cobra.Command{
		Use:   "sample FILE|DIR",
		Short: "Make one sample again, and list or draw its bonds or clusters",
		Long: `Make one sample again from its seed, and list every bond of its lattice as
u,v,weight,role,blob, and under wrap winding. The terminals are -1 and -2. A role
is red, blob, dangling, other (occupied, but off the spanning cluster) or absent.
Under terminals = "seed" there is no whole lattice, so it lists the cluster: the
seed is -1, its far end -2, and other sites are numbered in the order reached.

For a clusters engine it lists every bond as u,v,weight,cluster, and under wrap
winding. In site dilution it lists every site as site,weight,cluster, with any
position and label. The cluster is empty for one that is not occupied.

The formats png and svg draw the sample, and vtk, which has the sites' positions,
is for ParaView. The file of --out appears whole or not at all.`,
		Example: `  percolate sample study.hcl --size 16 --index 0
  percolate sample results/study --size 128 --index 7 --only backbone --out backbone.csv
  percolate sample study.hcl --size 64 --out sample.png`,
		Args:              oneArgument("an HCL file or a results folder"),
		ValidArgsFunction: completeHCL,
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Source, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			if cmd.Flags().Changed("p") {
				o.P = &p
			}
			return pipelines.Sample(cmd.Context(), o)
		},
	}
	o.Vars = addVarFlag(cmd)
	flags := cmd.Flags()
	flags.Int64Var(&o.Size, "size", 0, "the lattice's size `L`, if it has several")
	flags.Int64Var(&o.Index, "index", 0, "the sample_id `I`, which may lie beyond the pipeline's samples (default 0)")
	flags.StringVar(&o.Engine, "engine", "", "the engine's `NAME`, if there are several")
	flags.Float64Var(&p, "p", 0, "occupy the elements with a weight below `P` (default as the engine does)")
	flags.StringVar(&o.Only, "only", "", "show only this `PART`: backbone or cluster; for a clusters engine, largest")
	flags.StringVar(&o.Format, "format", "", "the `FORMAT`: csv, png, svg or vtk (default as --out ends, or else csv)")
	flags.StringVar(&o.Out, "out", "", "write to `FILE` instead of standard output")
	flags.BoolVar(&o.AllowPlugins, "allow-plugins", false, "start the outside plugins that a results folder names")
	completeWords(cmd, "only", "backbone", "cluster", "largest")
	completeWords(cmd, "format", "csv", "png", "svg", "vtk")
	return cmd
}
