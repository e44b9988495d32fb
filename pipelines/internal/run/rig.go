package run

import (
	"context"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
)

// A rig is what one worker needs to make the samples of a lane. Its parts are
// built when first used, and serve from batch to batch.
type rig struct {
	lane     *lane
	sampler  *host.Sampler
	geometry *host.Geometry // of the latest sample
	p        []float64
	engine   *core.Engine // for that geometry and p
}

// prepare turns the rig to these occupations. ctx must last as long as the rig.
func (r *rig) prepare(ctx context.Context, p []float64) (err error) {
	if !slices.Equal(p, r.p) {
		r.p, r.geometry = p, nil
	}
	if r.sampler == nil {
		r.sampler, err = r.lane.lattice.sampler(ctx, r.lane.size)
	}
	return err
}

// draw fetches a sample's lattice and weights, and makes sure of an engine for them.
func (r *rig) draw(index int64) (core.Weights, error) {
	geometry, weights, err := r.sampler.Draw(index)
	if err == nil && geometry != r.geometry {
		r.geometry, r.engine = geometry, nil // the old engine can be collected meanwhile
		r.engine, err = core.NewEngine(geometry.Lattice, r.lane.options(r.p))
	}
	return weights, err
}

// run makes a sample, and calls visit at its threshold or at each occupation.
func (r *rig) run(ctx context.Context, index int64, visit func(*core.Sample) error) error {
	weights, err := r.draw(index)
	if err != nil {
		return err
	}
	return r.engine.Run(ctx, weights, visit)
}

func (r *rig) close() {
	if r.sampler != nil {
		r.sampler.Close()
	}
	*r = rig{lane: r.lane}
}
