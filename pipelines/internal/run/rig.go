package run

import (
	"context"
	"slices"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/results"
)

// A rig is what one worker needs to make the samples of a lane. Its parts are
// built when first used, and serve from batch to batch.
type rig struct {
	lane    *lane
	sampler *host.Sampler
	runner  *results.Runner
}

// prepare turns the rig to a worker and these occupations. ctx must last as long as the rig.
func (r *rig) prepare(ctx context.Context, worker int, p []float64) (err error) {
	if e := r.lane.engine; r.runner == nil || !slices.Equal(p, r.runner.Settings.P) {
		r.runner = &results.Runner{Engine: e.Kind(), Settings: e.Settings(p)}
	}
	if r.sampler == nil {
		if r.sampler, err = r.lane.lattice.sampler(ctx, r.lane.size); err != nil {
			return err
		}
	}
	return r.sampler.HandTo(ctx, worker)
}

// run makes a sample, and calls visit at its threshold or at each occupation.
func (r *rig) run(ctx context.Context, index int64, visit func(*results.Sample) error) error {
	return r.sampler.Run(ctx, r.runner, index, visit)
}

func (r *rig) close() {
	if r.sampler != nil {
		r.sampler.Close()
	}
	*r = rig{lane: r.lane}
}
