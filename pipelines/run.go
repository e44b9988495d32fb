package pipelines

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/store"
	"github.com/percolate/percolate/pipelines/internal/target"
)

// RunOptions are the arguments of [Run].
type RunOptions struct {
	File string
	Vars map[string]string
	Out  string // the results folder; if empty, results/ and the file's name
	Jobs int    // the most workers; 0 for one per CPU granted

	// Shard is one of Shards disjoint shares, from 0. With no Shards it is the whole.
	Shard, Shards int64

	TimeLimit  time.Duration // 0 for none
	ReduceOnly bool          // make no samples, and fit what is stored

	// Targets are errors to reach by extending the study, each as observable.NAME.QUANTITY=ERROR.
	// The folder keeps the budget reached, until the one target "none" drops it.
	Targets []string

	Stdout io.Writer // for the estimates
	Stderr io.Writer // for progress and messages
}

// Run makes whatever the results folder lacks of a pipeline. When ctx ends, it
// saves what is finished and returns an error.
func Run(ctx context.Context, o RunOptions) error {
	if o.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, o.TimeLimit, fmt.Errorf("stopped at the time limit of %s", o.TimeLimit))
		defer cancel()
	}
	options, err := o.resolve()
	if err != nil {
		return err
	}
	if _, err := os.Stat(options.Dir); o.ReduceOnly && err != nil {
		return fmt.Errorf("there are no samples to reduce: %w", err)
	}
	pipeline, err := load(ctx, o.File, o.Vars, o.Stderr)
	if err != nil {
		return run.Stopped(ctx, err)
	}
	if err := o.aim(&options, pipeline); err != nil {
		return err
	}
	options.Concluded = func(ctx context.Context, snapshot *store.Snapshot) {
		reportRun(ctx, snapshot, options.Dir, options.Stderr)
	}
	return run.Run(store.WithMessages(ctx, options.Stderr), pipeline, options)
}

func (o RunOptions) resolve() (run.Options, error) {
	options := run.Options{
		Dir: resultsDir(o.File, o.Out), Shard: store.Shard{Index: o.Shard, Count: max(o.Shards, 1)},
		Jobs: o.Jobs, Grant: resources.Granted(), ReduceOnly: o.ReduceOnly, Stdout: orDiscard(o.Stdout), Stderr: orDiscard(o.Stderr),
	}
	var err error
	switch {
	case o.File == config.StandardInput && o.Out == "":
		err = errors.New("a pipeline on standard input has no name for its results folder; give --out")
	case o.Jobs < 0:
		err = fmt.Errorf("--jobs is %d; give a positive number, or leave it out for a worker on each CPU", o.Jobs)
	case o.Shard < 0 || o.Shard >= options.Shard.Count:
		err = fmt.Errorf("there is no shard %s; shards count from 0, so the last is %d/%d", options.Shard, options.Shard.Count-1, options.Shard.Count)
	case len(o.Targets) > 0 && options.Shard != store.Whole:
		err = errors.New("--target needs all the samples, and a shard has only its share; run the shards without it, and then `run --reduce-only --target`, which sets their next round")
	}
	return options, exit.With(exit.Usage, err)
}

// noTarget is the target that takes a folder back to its file's budget.
const noTarget = "none"

// aim gives the options their targets.
func (o RunOptions) aim(options *run.Options, p *config.Pipeline) (err error) {
	if options.DropTargets = slices.Equal(o.Targets, []string{noTarget}); !options.DropTargets {
		options.Targets, err = resolveTargets(o.Targets, p)
	}
	return err
}

func resolveTargets(texts []string, p *config.Pipeline) ([]target.Target, error) {
	if slices.Contains(texts, noTarget) {
		return nil, exit.With(exit.Usage, errors.New("--target none goes alone, and only with run or plan"))
	}
	targets, err := target.Resolve(texts, p)
	if err != nil {
		return nil, exit.With(exit.Usage, fmt.Errorf("--target: %w", err))
	}
	return targets, nil
}

// resultsDir returns out, or else the folder where a file's results go by default.
func resultsDir(file, out string) string {
	if out != "" {
		return out
	}
	return filepath.Join("results", strings.TrimSuffix(filepath.Base(file), ".hcl"))
}
