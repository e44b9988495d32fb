// Package clusters labels the clusters of a user's image or network, with all
// of it occupied. It is the work of `percolate clusters`.
package clusters

import (
	"context"
	"errors"
	"io"
	"iter"
	"runtime/debug"
	"slices"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/cmd/percolate/internal/graph"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/internal/tables"
)

// Options are the command's arguments.
type Options struct {
	Input string

	Network   network.Options
	Image     volume.Options
	Selection volume.Selection
	Geometry  volume.Geometry // with no Axis; AllSides makes every axis periodic
	Region    volume.Region
	Given     files.Given

	Structure, JSON     bool
	Out, Table          []string
	Format, TableFormat string // of every such output, instead of its extension

	Stdout, Stderr io.Writer
}

// A subject is an image or a network, ready for the engine.
type subject interface {
	parts() structure.Parts
	// ways lists those that a cluster may cross.
	ways() []way
	// touching yields the sites that touch the first or the second side of a way.
	touching(w way, side int) iter.Seq[int64]
	// rows returns each voxel's or node's label.
	rows(ctx context.Context, c *core.Clusters) tables.Stream
	// placed returns the lattice as a picture shows it.
	placed(ctx context.Context, c *core.Clusters) (*structure.Structure, error)
	// otherFiles returns those that were read besides the input.
	otherFiles() []string
}

// Run reads the input, says what it read and what it found, and writes the outputs.
func Run(ctx context.Context, o Options) error {
	return resources.Guarded(ctx, func(ctx context.Context) error { return run(ctx, o) })
}

func run(ctx context.Context, o Options) error {
	outputs, err := planOutputs(o)
	if o.Network.Terminals != "" {
		err = errors.New("--terminals does not apply to clusters: --source and --target are only sides that they touch")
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
	if err := files.CheckOutputs(outputs, s.otherFiles()); err != nil {
		return exit.With(exit.Usage, err)
	}
	file.SectionReader = nil // a pipe or a gzipped file is held in memory
	debug.FreeOSMemory()     // the engine maps its own, and cannot reuse the reader's

	return graph.FindClusters(ctx, file, s.parts(), o.Structure, func(sample *results.Sample) error {
		r, err := survey(ctx, s, sample)
		if err != nil {
			return err
		}
		// One failure must not cost the other results.
		failure := r.print(files.ForCounts(outputs, o.Stdout, o.Stderr), o)
		for _, out := range outputs {
			if err := ctx.Err(); err != nil {
				return err
			}
			failure = errors.Join(failure, r.write(ctx, out, o))
		}
		return failure
	})
}

// planOutputs finds the mistakes that need no reading.
func planOutputs(o Options) ([]files.Output, error) {
	labels, err := files.Request{Flag: "out", FormatFlag: "format", Paths: o.Out, Format: o.Format, Formats: files.Formats}.Plan(o.Input, o.JSON)
	if err != nil {
		return nil, err
	}
	lists, err := files.Request{Flag: tableFlag, FormatFlag: "table-format", Paths: o.Table, Format: o.TableFormat, Formats: export.Formats}.Plan(o.Input, o.JSON)
	if err != nil {
		return nil, err
	}
	outputs := slices.Concat(labels, lists)
	return outputs, files.CheckOutputs(outputs, files.Lists(o.Network))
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
