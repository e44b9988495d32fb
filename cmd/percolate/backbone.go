package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/percolate/percolate/cmd/percolate/internal/backbone"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
)

func newBackboneCommand() *cobra.Command {
	var o backbone.Options
	networkFlags, imageFlags := newNetworkFlags(&o.Network), newImageFlags(&o)
	cmd := &cobra.Command{
		Use:   "backbone INPUT",
		Short: "Find the backbone of your own network or image",
		Long: `Find the part of a network, or of a 2D or 3D image, that can carry current.

A network is an edge list (text, CSV, Parquet or Arrow), Matrix Market, or a
Statoil *_link1.dat. An image is TIFF, PNG, BMP, MetaImage, NRRD, VTK, VTI, raw
voxels or a folder of slices. An npy, npz or MATLAB file is a network if it is
given a network's flags, and otherwise an image. INPUT may be gzipped, a zip of
one file, or - for standard input. The counts go to standard output, and how the
file was read to standard error. Not spanning is a result: exit 0.`,
		Example: `  percolate backbone examples/data/network.csv --source inlet --target outlet --out roles.csv
  percolate backbone examples/data/film.png --axis 1 --conductance --out film.svg
  percolate backbone scan.tif --min 90 --json --out labels.tif
  percolate backbone scan.raw --shape 200,300,400 --dtype uint16 --phase 1`,
		Args: oneArgument("a network or an image"),
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Input, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			o.NetworkFlag, o.ImageFlag = anyChanged(networkFlags), anyChanged(imageFlags)
			o.Network.Array = o.Image.Array
			return backbone.Run(cmd.Context(), o)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&o.Conductance, "conductance", false, "also find the conductance, with every bond a unit resistor")
	flags.BoolVar(&o.JSON, "json", false, "print the counts as one JSON object")
	flags.StringArrayVar(&o.Out, "out", nil, "write bonds' roles (.csv, .parquet), labelled voxels (.npy, .tif, .vtk) or a picture (.png, .svg) to `FILE` (may be repeated)")
	flags.StringVar(&o.Format, "format", "", "the `FORMAT` of --out, if its extension does not say")
	flags.StringVar(&o.Image.Array, "array", "", "the `NAME` of the array to read from an npz, MATLAB, VTK or VTI file")
	flags.AddFlagSet(networkFlags)
	flags.AddFlagSet(imageFlags)
	for flag, words := range map[string][]string{
		"format": backbone.Formats, "terminals": {"bars", "points"}, "read-as": {"edges", "mtx", "statoil"},
		"delimiter": {"comma", "semicolon", "tab", "space"}, "header": {"yes", "no"}, "ids": {"text", "numbers"},
		"neighbours": {"faces", "edges", "corners"}, "dtype": {"uint8", "uint16", "uint16be", "int16", "int32", "float32", "float64"},
	} {
		completeWords(cmd, flag, words...)
	}
	return cmd
}

func newNetworkFlags(o *network.Options) *pflag.FlagSet {
	flags := pflag.NewFlagSet("network", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.StringArrayVar(&o.Source, "source", nil, "network: one terminal, as an `ID`, a list such as 1,2,3, or @FILE with an id a line")
	flags.StringArrayVar(&o.Target, "target", nil, "network: the other terminal's `ID`, list or @FILE")
	flags.StringVar(&o.Terminals, "terminals", "", "network: their `KIND`, bars or points (default points for two single ids)")
	flags.BoolVar(&o.MergeDuplicates, "merge-duplicates", false, "network: make repeated rows one bond")
	flags.StringSliceVar(&o.Columns, "columns", nil, "network: the two ends' columns `U,V`, by name or by number from 1")
	flags.StringVar(&o.Delimiter, "delimiter", "", "network: what parts the fields: comma, semicolon, tab, space or a `CHARACTER`")
	flags.StringVar(&o.Header, "header", "", "network: whether the first row names the columns: `yes|no`")
	flags.IntVar(&o.Skip, "skip", 0, "network: ignore the first `N` lines")
	flags.StringVar(&o.Comments, "comments", "", "network: the `TEXT` that starts a comment, or none (default #, % and //)")
	flags.StringVar(&o.IDs, "ids", "", "network: compare ids as they are written or by value: `text|numbers`")
	flags.StringVar(&o.Format, "read-as", "", "network: the input's `FORMAT`: edges, mtx or statoil")
	return flags
}

func newImageFlags(o *backbone.Options) *pflag.FlagSet {
	flags := pflag.NewFlagSet("image", pflag.ContinueOnError)
	flags.SortFlags = false
	bound := func(to **float64) func(string) error {
		return func(text string) error {
			value, err := volume.ParseValue(text)
			*to = &value
			return err
		}
	}
	flags.Func("phase", "image: voxels of the value `V`, or of a list of values, conduct", func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			value, err := volume.ParseValue(text)
			if err != nil {
				return err
			}
			o.Selection.Phases = append(o.Selection.Phases, value)
		}
		return nil
	})
	flags.Func("min", "image: voxels of at least the value `V` conduct", bound(&o.Selection.Min))
	flags.Func("max", "image: voxels of at most the value `V` conduct", bound(&o.Selection.Max))
	flags.IntVar(&o.Geometry.Axis, "axis", 0, "image: the bars lie across axis `N`, counted as NumPy does (default 0)")
	flags.StringVar(&o.Geometry.Neighbours, "neighbours", "", "image: voxels touch at `PARTS`: faces (the default; 4 or 6), edges (18) or corners (8 or 26)")
	flags.Func("periodic", "image: join the opposite sides, or with --periodic=1 only those of some `AXES`", func(list string) error {
		if o.Geometry.AllSides = list == "all"; o.Geometry.AllSides {
			return nil
		}
		for text := range strings.SplitSeq(list, ",") {
			axis, err := strconv.Atoi(strings.TrimSpace(text))
			if err != nil {
				return fmt.Errorf("%q is not an axis", text)
			}
			o.Geometry.Periodic = append(o.Geometry.Periodic, axis)
		}
		return nil
	})
	flags.Lookup("periodic").NoOptDefVal = "all"
	for _, choice := range []struct {
		to         *string
		name, what string
	}{{&o.Image.Channel, "channel", "channels"}, {&o.Image.Time, "time", "times"}, {&o.Image.Series, "series", "series"}} {
		flags.StringVar(choice.to, choice.name, "", "image: read number `N` of its "+choice.what+", from 0; all stacks them as slices")
	}
	flags.Func("shape", "image: the extents `Z,Y,X` of raw voxels, slowest axis first", func(list string) error {
		o.Image.Shape = nil
		for text := range strings.SplitSeq(strings.ReplaceAll(list, "x", ","), ",") {
			extent, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
			if err != nil || extent < 1 {
				return errors.New("write it as positive whole numbers, such as 200,300,400")
			}
			o.Image.Shape = append(o.Image.Shape, extent)
		}
		return nil
	})
	flags.StringVar(&o.Image.Dtype, "dtype", "", "image: the `TYPE` of raw voxels, such as uint8, float32, or uint16be for big-endian")
	return flags
}

// anyChanged returns the name of one of these flags that was given, if any was.
func anyChanged(flags *pflag.FlagSet) (name string) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && name == "" {
			name = flag.Name
		}
	})
	return name
}
