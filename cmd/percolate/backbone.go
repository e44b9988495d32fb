package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/percolate/percolate/cmd/percolate/internal/backbone"
	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/formats/volume"
)

func newBackboneCommand() *cobra.Command {
	var o backbone.Options
	networkFlags, imageFlags := newNetworkFlags(&o.Network), newImageFlags(&o.Image, &o.Selection)
	addGeometryFlags(imageFlags, &o.Geometry)
	networkFlags.Lookup("terminals").Usage = "their `KIND`: bars, wrap, or a network's points (the default for two single ids)"
	cmd := &cobra.Command{
		Use:   "backbone INPUT",
		Short: "Find the backbone of your own network or image",
		Long: `Find the part of a network, or of a 2D or 3D image, that can carry current.

A network is an edge list (text, CSV, Parquet or Arrow), Matrix Market, or a
Statoil *_link1.dat. An image is TIFF, PNG, BMP, MetaImage, NRRD, VTK, VTI, raw
voxels or a folder of slices. An npy, npz or MATLAB file is a network if it is
given a network's flags, and otherwise an image. INPUT may be gzipped, a zip of
one file, or - for standard input. The counts go to standard output, and how the
file was read to standard error. Not spanning is a result: exit 0.

A periodic structure has no terminals, and its backbone is that of the cycles
that wind round --axis. Give a network --windings, or an image --terminals wrap,
which joins all its sides unless --periodic lists some. A bare --periodic keeps
the bars, and joins only the other sides.

--out - prints CSV. Otherwise the extension chooses what --out writes:
  csv, parquet  u,v,role,blob for every bond, in the file's order and with its ids.
                A role is red, blob, dangling, or other off the spanning cluster.
                A voxel's id is its row-major index, and the bars are -1 and -2.
  npy, tif      a byte a voxel: 0 not conducting, 1 other, 2 dangling, 3 blob, 4 red
  vtk           those bytes on a grid whose x is the last axis, or a network's bonds
  png, svg      a picture; a 3D image is projected. A network is only sketched, and
                cut open if periodic, but Statoil's pores are at their positions.`,
		Example: `  percolate backbone examples/data/network.csv --source inlet --target outlet --out roles.csv
  percolate backbone examples/data/film.png --axis 1 --conductance --out film.svg
  percolate backbone examples/data/film.png --terminals wrap --axis 1
  percolate backbone gel.csv --windings dx,dy,dz --axis 2
  percolate backbone scan.tif --min 90 --json --out labels.tif
  percolate backbone scan.raw --shape 200,300,400 --dtype uint16 --phase 1`,
		Args: oneArgument("a network or an image"),
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Input, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			if axis := imageFlags.Lookup("axis"); axis.Changed && o.Network.Wraps() { // it serves such a network too
				o.Network.Axis, axis.Changed = o.Geometry.Axis, false
			}
			o.Geometry.Terminals, networkFlags.Lookup("terminals").Changed = o.Network.Terminals, false // it serves an image too
			o.Given = files.Given{NetworkFlag: anyChanged(networkFlags), ImageFlag: anyChanged(imageFlags)}
			if o.Given.NetworkFlag == "" && o.Network.Terminals == "points" {
				o.Given.NetworkFlag = "terminals points"
			}
			o.Network.Array = o.Image.Array
			return backbone.Run(cmd.Context(), o)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&o.Conductance, "conductance", false, "also find the conductance, to 1e-9, with every bond a unit resistor")
	flags.BoolVar(&o.JSON, "json", false, "print the counts as one JSON object")
	flags.StringArrayVar(&o.Out, "out", nil, "write bonds' roles (.csv, .parquet), labelled voxels (.npy, .tif, .vtk) or a picture (.png, .svg) to `FILE` (may be repeated)")
	flags.StringVar(&o.Format, "format", "", "the `FORMAT` of --out, if its extension does not say")
	addInputFlags(cmd, &o.Image.Array, networkFlags, imageFlags)
	completeWords(cmd, "terminals", "bars", "points", "wrap")
	completeWords(cmd, "format", files.Formats...)
	completeWords(cmd, "neighbours", "faces", "edges", "corners")
	return cmd
}

func addGeometryFlags(flags *pflag.FlagSet, g *volume.Geometry) {
	flags.IntVar(&g.Axis, "axis", 0, "the axis `N` that the bars lie across, or that cycles wind round: an image's, counted as NumPy does, or one of --windings, from 0 (default 0)")
	flags.StringVar(&g.Neighbours, "neighbours", "", "image: voxels touch at `PARTS`: faces (the default; 4 or 6), edges (18) or corners (8 or 26)")
	flags.Func("periodic", "image: join the sides of every axis but --axis, which keeps its bars; --periodic=0,1 joins those of some `AXES`, and wraps if --axis is one", func(list string) error {
		if g.AllSides = list == "all"; g.AllSides {
			return nil
		}
		for text := range strings.SplitSeq(list, ",") {
			axis, err := strconv.Atoi(strings.TrimSpace(text))
			if err != nil {
				return fmt.Errorf("%q is not an axis", text)
			}
			g.Periodic = append(g.Periodic, axis)
		}
		return nil
	})
	flags.Lookup("periodic").NoOptDefVal = "all"
}
