// Package transport finds what flows through a user's image or network. It is
// the work of `percolate transport`.
package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
)

// Options are the command's arguments.
type Options struct {
	Input string
	Given files.Given
	Image ImageOptions

	Network                   network.Options
	Conductances, Resistances string // a column; at most one is given

	Tolerance float64
	Jobs      int // Run turns 0 into the CPUs granted
	JSON      bool

	// A field is wanted if it has a path. Run sets its format, to one of files.Formats.
	Potential, Current files.Output

	Stdout, Stderr io.Writer
}

// Run reads the input, solves it, and writes the results and the fields.
func Run(ctx context.Context, o Options) error {
	if err := o.prepare(); err != nil {
		return exit.With(exit.Usage, err)
	}
	return resources.Guarded(ctx, func(ctx context.Context) error {
		file, err := input.Open(ctx, o.Input)
		if err != nil {
			return err
		}
		defer file.Close()
		switch isImage, err := o.Given.IsImage(file, o.Network, o.Image.Reading); {
		case err != nil:
			return err
		case isImage:
			o.Potential, o.Current = o.Potential.OfImage(), o.Current.OfImage()
			return runImage(ctx, file, o)
		}
		return runNetwork(ctx, file, o)
	})
}

// prepare fills in the defaults, and finds the mistakes that need no reading.
func (o *Options) prepare() error {
	switch {
	case !(o.Tolerance >= laplace.MinTolerance && o.Tolerance <= laplace.MaxTolerance):
		return fmt.Errorf("--tolerance is %v; give a relative error from %v to %v", o.Tolerance, laplace.MinTolerance, laplace.MaxTolerance)
	case o.Jobs < 0:
		return fmt.Errorf("--jobs is %d; give a positive number, or leave it out to use every CPU", o.Jobs)
	case o.Network.Windings != nil:
		return errors.New("a current passes only from --source to --target, and not round a periodic network; remove --windings, or find the cycles that wind with `percolate backbone`")
	case !slices.Contains([]string{"", "auto", "bars", "points"}, o.Network.Terminals):
		return fmt.Errorf("--terminals is %q, but a current passes only between bars or points", o.Network.Terminals)
	case o.Conductances != "" && o.Resistances != "":
		return errors.New("give --conductances or --resistances, not both")
	}
	o.Network.NoWindings = true
	cpus := resources.Granted().CPUs
	o.Jobs = min(cmp.Or(o.Jobs, cpus), cpus)
	o.Potential, o.Current = files.NewOutput(potential, o.Potential.Path, ""), files.NewOutput(current, o.Current.Path, "")
	return cmp.Or(o.Image.check(), o.checkFormats())
}

// wantsFields reports whether potentials or currents are to be written.
func (o Options) wantsFields() bool { return o.Potential.Path != "" || o.Current.Path != "" }

// certain writes a result with the digits that the tolerance supports: its error is at most a unit of the last.
func (o Options) certain(x float64) string {
	return fmt.Sprintf("%.*g", max(1, int(-math.Log10(o.Tolerance)+1e-9)), x)
}
