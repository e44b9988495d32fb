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

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/system/exit"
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

// A structure is a network or an image, ready for the engine.
type structure interface {
	spec() core.Spec
	// ends names the ends of the bonds as the user knows them.
	ends() endNames
	// place gives a scene the positions of its sites.
	place(context.Context, *scene.Scene) error
}

// bytesPerConductor bounds what the conductance solver takes for a bond.
const bytesPerConductor = 200

// Run reads the input, says what it read and what it found, and writes the outputs.
func Run(ctx context.Context, o Options) error {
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

	lattice, err := core.NewLattice(s.spec())
	if err != nil {
		return err
	}
	everything := core.Options{P: []float64{2}} // above every drawn weight
	memory, err := core.Memory(lattice, everything)
	if err == nil {
		err = file.Afford("finding the backbone", float64(memory))
	}
	if err != nil {
		return file.Wrap(err)
	}
	engine, err := core.NewEngine(lattice, everything)
	if err != nil {
		return err
	}
	return engine.Run(ctx, core.Weights{}, func(sample *core.Sample) error {
		r := result{structure: s, lattice: lattice, sample: sample}
		var failure error
		if o.Conductance {
			if failure = file.Afford("finding the conductance", bytesPerConductor*float64(sample.BackboneBonds)); failure == nil {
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

func read(ctx context.Context, file *input.File, o Options, outputs []output) (structure, error) {
	misplaced := func(flag, kind string) error {
		return exit.With(exit.Usage, file.Wrap(fmt.Errorf("--%s does not apply to %s", flag, kind)))
	}
	if volume.Recognises(file, o.Image) {
		if o.NetworkFlag != "" {
			return nil, misplaced(o.NetworkFlag, "an image, whose terminals are bars across --axis")
		}
		return readImage(ctx, file, o)
	}
	if o.ImageFlag != "" {
		return nil, misplaced(o.ImageFlag, "a network; raw voxels need --shape and --dtype")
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
	structure
	lattice     *core.Lattice
	sample      *core.Sample
	conductance *float64
}

func (r *result) conduct(ctx context.Context) error {
	var resistors laplace.Network
	for bond := range r.sample.Bonds(core.Backbone) {
		resistors.Add(bond.U, bond.V, bond.Blob)
	}
	g, err := resistors.Solve(ctx)
	if err == nil {
		r.conductance = &g
	}
	return err
}

// bonds yields every bond in order, whether or not it is in the spanning cluster.
func (r *result) bonds(yield func(core.ClusterBond) bool) {
	// Pulling a batch at a time spares a switch of coroutines for each bond.
	next, stop := iter.Pull(func(yield func([]core.ClusterBond) bool) {
		batch := make([]core.ClusterBond, 0, 1024)
		for bond := range r.sample.Bonds(core.Cluster) {
			if batch = append(batch, bond); len(batch) == cap(batch) {
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		yield(batch)
	})
	defer stop()
	var batch []core.ClusterBond
	for bond := range r.lattice.Bonds() {
		if len(batch) == 0 {
			batch, _ = next()
		}
		classified := core.ClusterBond{Bond: bond, Role: core.Outside, Blob: -1}
		if len(batch) > 0 && batch[0].Number == bond.Number {
			classified, batch = batch[0], batch[1:]
		}
		if !yield(classified) {
			return
		}
	}
}
