package main

import (
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/cmd/percolate/internal/transport"
	"github.com/percolate/percolate/internal/formats/volume"
)

func newTransportCommand() *cobra.Command {
	var o transport.Options
	networkFlags, imageFlags := newNetworkFlags(&o.Network), newImageFlags(&o.Image.Reading, &o.Image.Selection)
	networkFlags.Func("conductances", "network: the `COLUMN` of each bond's conductance, by name or by number from 1; value for a matrix; hydraulic or unit for Statoil", setText(&o.Conductances))
	networkFlags.Func("resistances", "network: the `COLUMN` of each bond's resistance", setText(&o.Resistances))
	networkFlags.Lookup("windings").Hidden = true // it is there to be refused with a reason
	addMediumFlags(imageFlags, &o.Image)
	cmd := &cobra.Command{
		Use:   "transport INPUT",
		Short: "Find the tortuosity, conductance and currents of your own image or network",
		Long: `Find what flows through a 2D or 3D image, or through a network.

An image gives its porosity, effective conductivity, and tortuosity and formation
factors, between bars at potentials 1 and 0 and with insulated sides. A network
gives its conductance, and a Statoil network its permeability. INPUT is anything
that 'percolate backbone' reads. The results go to standard output, and progress
and how the file was read to standard error. Not spanning is a result: exit 0.

--json has every digit, and null for what is infinite or undefined. For an image
it has shape, spacing, contacts and porosity, and the other results in the list axes.

The extension chooses what --potential and --current write:
  npy, tif      a float64, or a float32, for each voxel
  vtk           Those on a grid with the real spacing, whose x is the last axis. It
                starts at the region's corner, whatever the input's origin.
                --current adds current_density, the mean over opposite faces of
                current over area. A network's has both fields, and each bond's
                conductance, role, blob and any numeric ids.
  csv, parquet  The potential of each node or conducting voxel, or the current from
                u to v in each of a network's rows or of an image's spanning bonds.
                A voxel's id is its row-major index; the inlet is -1, the outlet -2.
                Under --contacts layer there are no rows for contacts.
  png, svg      A picture of a network, or of an image or region one voxel thick.
                Currents are shares of the total, on a logarithmic scale.`,
		Example: `  percolate transport examples/data/film.png --axis all --current current{axis}.png
  percolate transport scan.tif --phase 0 --axis all --spacing 0.4,0.4,0.4 --json
  percolate transport scan.tif --conductivity 85=1,170=1e-3 --region 0:128,:,: --potential potential.vtk
  percolate transport examples/data/network.csv --source inlet --target outlet --current currents.csv`,
		Args: oneArgument("an image or a network"),
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Input, o.Stdout, o.Stderr = args[0], cmd.OutOrStdout(), cmd.ErrOrStderr()
			o.Given = files.Given{NetworkFlag: anyChanged(networkFlags), ImageFlag: anyChanged(imageFlags)}
			o.Network.Array = o.Image.Reading.Array
			return transport.Run(cmd.Context(), o)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&o.JSON, "json", false, "print the results as one JSON object")
	flags.Float64Var(&o.Tolerance, "tolerance", 1e-6, "the largest relative `ERROR` of a result, from 1e-12 to 0.1")
	flags.IntVar(&o.Jobs, "jobs", 0, "use at most `N` CPUs, which changes no result (default all that are granted)")
	flags.Func("potential", "write the potentials to `FILE`: .npy, .tif, .vtk, .csv, .parquet, or a picture in .png or .svg", setText(&o.Potential.Path))
	flags.Func("current", "write the currents to `FILE`; with several axes, each name must hold {axis}", setText(&o.Current.Path))
	addInputFlags(cmd, &o.Image.Reading.Array, networkFlags, imageFlags)
	completeWords(cmd, "terminals", "bars", "points")
	completeWords(cmd, "contacts", "half", "layer", "unit")
	completeWords(cmd, "axis", "0", "1", "2", "all")
	return cmd
}

func addMediumFlags(flags *pflag.FlagSet, o *transport.ImageOptions) {
	flags.Func("conductivity", "image: the conductivity of each value, as `PAIRS` such as 85=1,170=0.01; other values do not conduct", parseInto(&o.Conductivities, volume.ParseConductivities))
	flags.Func("axis", "image: solve along each of the `AXES`, counted as NumPy does, or all (default 0, or the one whose ends the masks lie in)", parseInto(&o.Axes, transport.ParseAxes))
	flags.Func("spacing", "image: a voxel's `LENGTHS` along each axis, or one for all (default the file's, or else 1)", parseInto(&o.Spacing, volume.ParseSpacing))
	flags.Func("contacts", "image: the `KIND` of contact with the bars: half (a voxel; the default), layer or unit", setText(&o.Contacts))
	addRegionFlag(flags, &o.Region)
	flags.Func("inlet", "image: a `MASK`, an image of the same shape (if raw, of bytes), of the voxels that touch the bar at potential 1, instead of the first layer", setText(&o.Inlet))
	flags.Func("outlet", "image: a `MASK` of those that touch the bar at 0, instead of the last layer", setText(&o.Outlet))
	flags.BoolVar(&o.CriticalRadius, "critical-radius", false, "image: also find the radius of the largest ball that can pass")
}

func parseInto[T any](to *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*to, err = parse(text)
		return err
	}
}

// setText refuses an empty value, which would pass for no flag at all.
func setText(to *string) func(string) error {
	return func(text string) error {
		if *to = text; text == "" {
			return errors.New("it is empty")
		}
		return nil
	}
}
