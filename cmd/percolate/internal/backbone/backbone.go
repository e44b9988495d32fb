// Package backbone finds the backbone of a user's network or image, with all
// of it occupied. It is the work of `percolate backbone`.
package backbone

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime/debug"
	"slices"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/cmd/percolate/internal/graph"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/render/scene"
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
	Given     files.Given

	Conductance, JSON bool
	Out               []string
	Format            string // of every output, instead of its extension

	Stdout, Stderr io.Writer
}

// A subject is a network or an image, ready for the engine.
type subject interface {
	parts() structure.Parts
	// axis returns the one that a cycle must wind round, under wrap, as the user counts.
	axis() int
	// ends returns the columns u and v, which name the ends of bonds as the user knows them.
	ends() []results.Column[results.BondRow]
	// scene returns a picture of the bonds.
	scene(ctx context.Context, bonds iter.Seq[structure.SampledBond], caption string) (scene.Scene, error)
	// otherFiles returns those that were read besides the input.
	otherFiles() []string
}

var errNoConductance = errors.New("--conductance needs terminals to pass a current between, and a structure that wraps has none")

// Run reads the input, says what it read and what it found, and writes the outputs.
func Run(ctx context.Context, o Options) error {
	return resources.Guarded(ctx, func(ctx context.Context) error { return run(ctx, o) })
}

func run(ctx context.Context, o Options) error {
	outputs, err := planOutputs(o)
	switch {
	case o.Network.Terminals == "none":
		err = errors.New("a backbone needs terminals, or --windings; without either there are only clusters, which `percolate clusters` finds")
	case !slices.Contains([]string{"", "auto", "bars", "points", "wrap"}, o.Network.Terminals):
		err = fmt.Errorf("--terminals is %q; give bars, points or wrap", o.Network.Terminals)
	case o.Conductance && o.Network.Wraps():
		err = errNoConductance
	}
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
	for _, out := range outputs {
		if err := out.CheckPlace(slices.Concat(files.Lists(o.Network), s.otherFiles())...); err != nil {
			return exit.With(exit.Usage, err)
		}
	}
	debug.FreeOSMemory() // the engine maps its own, and cannot reuse the reader's

	return graph.FindBackbone(ctx, file, s.parts(), 0, func(sample *results.Sample) error {
		r := result{subject: s, Sample: sample}
		var failure error
		if o.Conductance {
			if failure = file.Afford("finding the conductance", laplace.BytesPerBond*float64(sample.Matching.BackboneBonds)); failure == nil {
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

func read(ctx context.Context, file *input.File, o Options, outputs []files.Output) (subject, error) {
	if isImage, err := o.Given.IsImage(file, o.Network, o.Image); err != nil {
		return nil, err
	} else if isImage {
		return readImage(ctx, file, o)
	}
	if err := files.RefuseVoxels(outputs); err != nil {
		return nil, err
	}
	return readNetwork(ctx, file, o, outputs)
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
