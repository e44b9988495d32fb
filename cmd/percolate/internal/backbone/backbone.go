// Package backbone finds the backbone of a user's network or image, with all
// of it occupied. It is the work of `percolate backbone`.
package backbone

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
)

// Options are the command's arguments.
type Options struct {
	Input string

	Network   network.Options
	Image     volume.Options
	Selection volume.Selection
	Geometry  volume.Geometry

	// NetworkFlag and ImageFlag name a flag that was given, and serves only that kind of input.
	NetworkFlag, ImageFlag string

	Conductance, JSON bool
	Out               []string
	Format            string // of every output, instead of its extension

	Stdout, Stderr io.Writer
}

// A subject is a network or an image, ready for the engine.
type subject interface {
	parts() structure.Parts
	// ends returns the columns u and v, which name the ends of bonds as the user knows them.
	ends() []results.Column[results.BondRow]
	// placed returns the structure with the positions at which its sites are drawn.
	placed(context.Context) (*structure.Structure, error)
}

// bytesPerConductor bounds what the conductance solver takes for a bond.
const bytesPerConductor = 200

// Run reads the input, says what it read and what it found, and writes the outputs.
func Run(ctx context.Context, o Options) error {
	return resources.Guarded(ctx, func(ctx context.Context) error { return run(ctx, o) })
}

func run(ctx context.Context, o Options) error {
	outputs, err := planOutputs(o)
	if err != nil {
		return exit.With(exit.Usage, err)
	}
	file, err := input.Open(ctx, o.Input)
	if err != nil {
		return err
	}
	defer file.Close()
	s, err := read(ctx, file, o, outputs)
	if err != nil {
		return err
	}
	debug.FreeOSMemory() // the engine maps its own, and cannot reuse the reader's

	whole, err := structure.New(s.parts())
	if err != nil {
		return err
	}
	engine := results.Runner{Engine: results.Matching, Settings: results.Settings{P: []float64{2}}} // above every drawn weight
	memory, err := results.Matching.Memory(whole.Lattice, structure.Unknown, engine.Settings)
	if err == nil {
		err = file.Afford("finding the backbone", float64(memory.Total()))
	}
	if err != nil {
		return file.Wrap(err)
	}
	return engine.Run(ctx, results.Sample{Structure: whole}, func(sample *results.Sample) error {
		r := result{subject: s, Sample: sample}
		var failure error
		if o.Conductance {
			if failure = file.Afford("finding the conductance", bytesPerConductor*float64(sample.Matching.BackboneBonds)); failure == nil {
				failure = r.conduct(ctx)
			}
		}
		// One failure must not cost the other results.
		failure = errors.Join(failure, r.print(o, outputs))
		for _, out := range outputs {
			if err := ctx.Err(); err != nil {
				return err
			}
			failure = errors.Join(failure, r.write(ctx, out, o))
		}
		return failure
	})
}

func read(ctx context.Context, file *input.File, o Options, outputs []output) (subject, error) {
	misplaced := func(flag, kind string) error {
		return exit.With(exit.Usage, file.Wrap(fmt.Errorf("--%s does not apply to %s", flag, kind)))
	}
	format := file.Format()
	if o.NetworkFlag != "" {
		format = network.FormatOf(file, o.Network)
	}
	// Raw voxels may look like anything, and only their reader can tell.
	raw := o.Image.Shape != nil || o.Image.Dtype != ""
	switch isImage := raw || format.Kind == input.Image || format.Kind == input.Arrays && o.NetworkFlag == ""; {
	case isImage && o.NetworkFlag == "":
		return readImage(ctx, file, o)
	case format.Kind == input.Foreign && o.NetworkFlag == "" && o.ImageFlag != "":
		return nil, file.Wrap(format.Refusal())
	case format.Kind == input.Foreign:
		return nil, file.Wrap(network.Refusal(file))
	case isImage:
		return nil, misplaced(o.NetworkFlag, "an image, whose terminals are bars across --axis")
	case o.ImageFlag != "" && format.Kind == input.Arrays:
		return nil, exit.With(exit.Usage, fmt.Errorf("--%s is for images, and --%s for networks; give only the flags of what %s holds", o.ImageFlag, o.NetworkFlag, o.Input))
	case o.ImageFlag != "":
		return nil, misplaced(o.ImageFlag, "a network: it is for images")
	}
	for _, out := range outputs {
		if out.format == "npy" || out.format == "tiff" {
			return nil, exit.With(exit.Usage, fmt.Errorf("a network has no voxels to label in %s; write csv, parquet, png, svg or vtk", out.path))
		}
	}
	return readNetwork(ctx, file, o)
}

func sayNotes(w io.Writer, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(w, "Note:", note)
	}
}

// result is valid while its sample is.
type result struct {
	subject
	*results.Sample
	conductance *float64
}

func (r *result) conduct(ctx context.Context) error {
	var resistors laplace.Network
	for bond := range r.Matching.Bonds(core.Backbone) {
		resistors.Add(bond.U, bond.V, bond.Blob)
	}
	g, err := resistors.Solve(ctx)
	if err == nil {
		r.conductance = &g
	}
	return err
}
