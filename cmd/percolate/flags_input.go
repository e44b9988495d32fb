package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
)

// addInputFlags gives a command the flags that say how to read a network or an image.
func addInputFlags(cmd *cobra.Command, array *string, networkFlags, imageFlags *pflag.FlagSet) {
	flags := cmd.Flags()
	flags.StringVar(array, "array", "", "the `NAME` of the array to read from an npz, MATLAB, VTK or VTI file; point:NAME or cell:NAME if VTK has both")
	flags.AddFlagSet(networkFlags)
	flags.AddFlagSet(imageFlags)
	for flag, words := range map[string][]string{
		"read-as":   {"edges", "mtx", "statoil"},
		"delimiter": {"comma", "semicolon", "tab", "space"}, "header": {"yes", "no"}, "ids": {"text", "numbers"},
		"dtype": {"uint8", "uint16", "uint16be", "int16", "int32", "float32", "float64"},
	} {
		completeWords(cmd, flag, words...)
	}
}

func newNetworkFlags(o *network.Options) *pflag.FlagSet {
	flags := pflag.NewFlagSet("network", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.StringArrayVar(&o.Source, "source", nil, "network: one terminal, as an `ID`, a list such as 1,2,3, or @FILE with an id a line")
	flags.StringArrayVar(&o.Target, "target", nil, "network: the other terminal's `ID`, list or @FILE")
	flags.StringVar(&o.Terminals, "terminals", "", "network: their `KIND`, bars or points (default points for two single ids)")
	flags.BoolVar(&o.MergeDuplicates, "merge-duplicates", false, "network: make repeated rows one bond")
	flags.StringSliceVar(&o.Columns, "columns", nil, "network: the two ends' columns `U,V`, by name or by number from 1")
	flags.StringSliceVar(&o.Windings, "windings", nil, "network: the `COLUMNS` of a periodic one's cell offsets from U to V, one for each axis")
	flags.StringVar(&o.Delimiter, "delimiter", "", "network: what parts the fields: comma, semicolon, tab, space or a `CHARACTER`")
	flags.StringVar(&o.Header, "header", "", "network: whether the first row names the columns: `yes|no`")
	flags.IntVar(&o.Skip, "skip", 0, "network: ignore the first `N` lines")
	flags.StringVar(&o.Comments, "comments", "", "network: the `TEXT` that starts a comment, or none (default #, % and //)")
	flags.StringVar(&o.IDs, "ids", "", "network: compare ids as they are written or by value: `text|numbers`")
	flags.StringVar(&o.Format, "read-as", "", "network: the input's `FORMAT`: edges, mtx or statoil")
	return flags
}

func newImageFlags(o *volume.Options, s *volume.Selection) *pflag.FlagSet {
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
			s.Phases = append(s.Phases, value)
		}
		return nil
	})
	flags.Func("min", "image: voxels of at least the value `V` conduct", bound(&s.Min))
	flags.Func("max", "image: voxels of at most the value `V` conduct", bound(&s.Max))
	for _, choice := range []struct {
		to         *string
		name, what string
	}{{&o.Channel, "channel", "channels"}, {&o.Time, "time", "times"}, {&o.Series, "series", "series"}} {
		flags.StringVar(choice.to, choice.name, "", "image: read number `N` of its "+choice.what+", from 0; all stacks them as slices")
	}
	flags.Func("shape", "image: the extents `Z,Y,X` of raw voxels, slowest axis first; H,W says that an array of H × W × 3 is a picture in colours", func(list string) error {
		o.Shape = nil
		for text := range strings.SplitSeq(strings.ReplaceAll(list, "x", ","), ",") {
			extent, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
			if err != nil || extent < 1 {
				return errors.New("write it as positive whole numbers, such as 200,300,400")
			}
			o.Shape = append(o.Shape, extent)
		}
		return nil
	})
	flags.StringVar(&o.Dtype, "dtype", "", "image: the `TYPE` of raw voxels, such as uint8, float32, or uint16be for big-endian")
	return flags
}

func addRegionFlag(flags *pflag.FlagSet, region *volume.Region) {
	flags.Func("region", "image: use only this `PART`, such as 0:100,50:,: (as NumPy slices)", parseInto(region, volume.ParseRegion))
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
