package graph

import (
	"context"
	"math"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// FindBackbone visits the one sample of a file's structure, with all of it occupied. Held is the memory that the caller has in use.
func FindBackbone(ctx context.Context, file *input.File, parts structure.Parts, held float64, visit func(*results.Sample) error) error {
	return occupy(ctx, file, parts, results.Runner{Engine: results.Matching}, "finding the backbone", held, visit)
}

// occupy runs an engine above every weight, if the memory allows it.
func occupy(ctx context.Context, file *input.File, parts structure.Parts, engine results.Runner, work string, held float64, visit func(*results.Sample) error) error {
	whole, err := structure.New(parts)
	if err != nil {
		return err
	}
	engine.Settings.P = []float64{math.Inf(1)}
	memory, err := engine.Engine.Memory(whole.Lattice, structure.Unknown, engine.Settings)
	if err == nil {
		err = file.Afford(work, held+float64(memory.Total()))
	}
	if err != nil {
		return file.Wrap(err)
	}
	return engine.Run(ctx, results.Sample{Structure: whole}, visit)
}
