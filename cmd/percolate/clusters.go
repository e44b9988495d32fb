package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/percolate/percolate/cmd/percolate/internal/clusters"
	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/formats/export"
)

func newClustersCommand() *cobra.Command {
	var o clusters.Options
	networkFlags, imageFlags := newNetworkFlags(&o.Network), newImageFlags(&o.Image, &o.Selection)
	addClusterInputFlags(networkFlags, imageFlags, &o)
	cmd := &cobra.Command{
		Use:   "clusters INPUT",
		Short: "Label the clusters of your own image or network",
		Long: `Label every cluster of a 2D or 3D image, or of a network, and find their sizes,
the sides that each touches and the periodic axes that it wraps.

INPUT is anything that 'percolate backbone' reads. Clusters are numbered from 1,
in order of their first voxel or node, and 0 is in no cluster. A network needs no
terminals. Any that it has, such as a Statoil network's reservoirs, are its sides:
they are in no cluster and join none, and a cluster touches one by a bond to it.
The summary goes to standard output, and how the file was read to standard error.

--out writes int32 labels in an image's shape, or a row for each chosen voxel or
each node. --table has cluster, sites and wrapped; then touches_low_0 and
touches_high_0 for an open axis, wraps_0 for a periodic one, or touches_source and
touches_target. A network's axes are the columns of --windings.

--json has the clusters engine's counts, an image's shape and porosity, and the
list axes. Each axis has axis, periodic, spans (also if it wraps), spanning_clusters,
spanning_sites and an image's connected_porosity. A network with sides has its
own spans, spanning_clusters and spanning_sites.`,
		Example: `  percolate clusters examples/data/film.png --table clusters.csv --out labels.tif
  percolate clusters examples/data/network.csv --source inlet --target outlet --out nodes.csv
  percolate clusters scan.tif --min 90 --neighbours corners --periodic --json
  percolate clusters gel.csv --windings dx,dy,dz --structure --table -`,
		Args: oneArgument("an image or a network"),
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Input, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			if flag := networkFlags.Lookup("network"); flag.Value.String() == "false" { // --network=false asks for nothing
				flag.Changed = false
			}
			o.Given = files.Given{NetworkFlag: anyChanged(networkFlags), ImageFlag: anyChanged(imageFlags), NoBars: true}
			o.Network.Array = o.Image.Array
			return clusters.Run(cmd.Context(), o)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&o.Structure, "structure", false, "also count the bridges, and find the largest block")
	flags.BoolVar(&o.JSON, "json", false, "print the counts as one JSON object")
	flags.StringArrayVar(&o.Out, "out", nil, "write the labels as an image (.npy, .tif, .vtk), as rows (.csv, .parquet) or as a picture (.png, .svg) to `FILE` (may be repeated)")
	flags.StringVar(&o.Format, "format", "", "the `FORMAT` of --out, if its extension does not say")
	flags.StringArrayVar(&o.Table, "table", nil, "write a row for each cluster (.csv, .jsonl, .arrow, .parquet) to `FILE` (may be repeated)")
	flags.StringVar(&o.TableFormat, "table-format", "", "the `FORMAT` of --table, if its extension does not say")
	addInputFlags(cmd, &o.Image.Array, networkFlags, imageFlags)
	completeWords(cmd, "format", files.Formats...)
	completeWords(cmd, "table-format", export.Formats...)
	completeWords(cmd, "neighbours", "faces", "edges", "corners")
	return cmd
}

// addClusterInputFlags takes those of backbone's flags that need no bars, in the words of clusters.
func addClusterInputFlags(networkFlags, imageFlags *pflag.FlagSet, o *clusters.Options) {
	networkFlags.Bool("network", false, "network: an npy, npz or MATLAB file holds one, and not an image")
	networkFlags.Lookup("source").Usage = "network: one side, as an `ID`, a list such as 1,2,3, or @FILE with an id a line"
	networkFlags.Lookup("target").Usage = "network: the other side's `ID`, list or @FILE"
	networkFlags.Lookup("terminals").Hidden = true // it is there to be refused with a reason

	imageFlags.VisitAll(func(flag *pflag.Flag) { flag.Usage = strings.Replace(flag.Usage, "conduct", "form the clusters", 1) })
	geometry := pflag.NewFlagSet("geometry", pflag.ContinueOnError)
	addGeometryFlags(geometry, &o.Geometry)
	imageFlags.AddFlag(geometry.Lookup("neighbours"))
	imageFlags.AddFlag(geometry.Lookup("periodic"))
	imageFlags.Lookup("periodic").Usage = "image: join all opposite sides, or with --periodic=0,1 those of some `AXES`, counted as NumPy does"
	addRegionFlag(imageFlags, &o.Region)
}
