// Package run carries out a pipeline: it finds what a results folder lacks, makes
// those samples with a worker per core, and reduces them to summaries and fits.
//
// The work at one size of one engine is a lane. The scheduler cuts batches from
// whichever lane is furthest behind, and lends each with a rig (a sampler and an
// engine) to a worker. Rows depend only on a sample's index, so the tables do
// not depend on any of this.
package run

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/progress"
	"github.com/percolate/percolate/pipelines/internal/store"
	"github.com/percolate/percolate/pipelines/internal/target"
)

// Options say where a run goes, and what it may use.
type Options struct {
	Dir        string
	Shard      store.Shard
	Jobs       int // the most workers; 0 for one per CPU granted
	Grant      resources.Grant
	ReduceOnly bool // make no samples

	Targets     []target.Target // to reach by raising the budgets, in rounds
	DropTargets bool            // go back to the file's own budgets

	// Concluded, if not nil, is called once the estimates are printed.
	Concluded func(context.Context, *store.Snapshot)

	Stdout io.Writer // for the estimates
	Stderr io.Writer // for progress and messages
}

func (o Options) workers() int {
	if o.Jobs > 0 {
		return min(o.Jobs, o.Grant.CPUs)
	}
	return o.Grant.CPUs
}

// engineMemory returns the bytes that engines may take. The rest is for garbage,
// rows on their way to the store, and plugins.
func (o Options) engineMemory() int64 { return o.Grant.Memory / 5 * 4 }

// garbage returns the bytes that may gather between collections.
func (o Options) garbage() int64 { return min(96<<20, o.Grant.Memory/16) }

// A run is one call of Run.
type run struct {
	Options
	*stages
	notes
	file    *config.Pipeline // of which the stages have the budgets raised by aim
	aim     *store.Aim       // of this round; nil if there is none
	next    *store.Aim       // of the round to follow, once that is known
	earlier int64            // samples committed in former rounds

	before  *store.Stored // what the folder had
	audited *host.Host    // whose plugins were held to that
	writer  *store.Writer
}

// Run makes and reduces what the folder lacks, and then more until any targets are met.
// If ctx ends first, it saves what is finished and returns an error with the code [exit.Resumable].
func Run(ctx context.Context, p *config.Pipeline, o Options) error {
	defer resources.PaceCollector(o.garbage(), math.MaxInt)()
	r := run{Options: o, notes: notes{to: o.Stderr}, file: p, aim: o.aim(p)}
	r.stages = newStages(Extended(p, r.aim), true)
	defer func() { r.close() }()
	if err := r.checkTargets(ctx, o.Targets); err != nil {
		return Stopped(ctx, err)
	}
	for {
		if err := r.round(ctx); err != nil || r.next == nil {
			return err
		}
		r.earlier += r.writer.Committed()
		r.aim, r.next, r.stages = r.next, nil, r.with(Extended(p, r.next))
		if o.ReduceOnly {
			return r.record(ctx)
		}
	}
}

// round brings the folder to the present budgets.
func (r *run) round(ctx context.Context) error {
	study, err := r.study(ctx)
	if study.Aim, study.MakesNoSamples = r.aim, r.ReduceOnly; r.ReduceOnly {
		for address := range study.ReducerCode { // the cure for an edit that no hash sees
			study.ReducerCode[address] += " " + rand.Text()
		}
	}
	if err == nil {
		err = r.open(ctx, study)
	}
	if causedBy(ctx, err) && r.earlier > 0 {
		return r.interrupted(ctx, 0)
	} else if err != nil {
		return Stopped(ctx, err)
	}
	began := time.Now()
	if !r.ReduceOnly {
		err = r.sample(ctx)
	}
	if err == nil {
		err = r.conclude(ctx, time.Since(began))
	}
	if closeErr := r.writer.Close(); closeErr != nil && (err == nil || causedBy(ctx, err)) {
		err = closeErr
	}
	return r.explain(ctx, err)
}

// Stopped returns err, unless ctx caused it before any work began: then it says so.
func Stopped(ctx context.Context, err error) error {
	if causedBy(ctx, err) {
		return exit.With(exit.Resumable, fmt.Errorf("%w; nothing was committed", context.Cause(ctx)))
	}
	return err
}

func causedBy(ctx context.Context, err error) bool {
	return ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx)))
}

// explain adds to an error what became of the run's work, as the disk has it.
func (r *run) explain(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	kept, finished, unknown := r.writer.Kept()
	_, differs := errors.AsType[*mismatch](err)
	switch {
	case unknown != nil:
		return fmt.Errorf("%w\nIt is not known what %s has of this run's work: %w", err, r.Dir, unknown)
	case kept < finished:
		return fmt.Errorf("%w\n%s", err, r.loss(kept, finished))
	case causedBy(ctx, err) && kept+r.earlier == 0:
		return exit.With(exit.Resumable, fmt.Errorf("%w\nThe same command tries again, but needs the time to finish a sample or a reduction", Stopped(ctx, err)))
	case causedBy(ctx, err):
		return r.interrupted(ctx, kept)
	case kept > 0 && !differs:
		return fmt.Errorf("%w\nFinished work is kept: %s", err, r.saved(kept))
	}
	return err
}

func (r *run) interrupted(ctx context.Context, kept int64) error {
	return exit.With(exit.Resumable, fmt.Errorf("%w; %s\nThe same command carries on, and --reduce-only fits what is there", context.Cause(ctx), r.saved(kept)))
}

// saved words the samples that were committed: these in this round, and those before it.
func (r *run) saved(kept int64) string {
	return fmt.Sprintf("%s committed to %s", countSamples(r.earlier+kept), r.Dir)
}

func (r *run) loss(kept, finished int64) string {
	if kept == 0 {
		return fmt.Sprintf("This run finished %s, and none is in %s", countSamples(finished), r.Dir)
	}
	return fmt.Sprintf("This run finished %s, and %s has only %s of them; the next run makes the others again", countSamples(finished), r.Dir, progress.Count(kept))
}

// conclude reduces the samples, which took so long to make, and prints the
// estimates. Shards leave that to whichever of them finds the folder complete.
func (r *run) conclude(ctx context.Context, work time.Duration) error {
	if kept, finished, err := r.writer.Kept(); err != nil || kept < finished {
		return cmp.Or(err, fmt.Errorf("files of %s were deleted or cut short during the run", r.Dir))
	}
	snapshot, err := r.writer.Snapshot()
	if err != nil {
		return err
	}
	complete := !slices.ContainsFunc(r.Engines, func(e *config.Engine) bool {
		return len(snapshot.Missing(e.Address.String(), store.Whole)) > 0
	})
	if r.writer.Committed() > 0 {
		if err := r.auditAfter(ctx, snapshot, complete, work); err != nil {
			return err
		}
	}
	if !complete && !r.ReduceOnly {
		fmt.Fprintf(r.Stderr, "Shard %s is done. The last shard to finish in %s makes the fits; join other folders with `percolate merge`.\n", r.Shard, r.Dir)
		return nil
	}
	if pending := stale(snapshot, nil); len(pending) > 0 {
		fmt.Fprintf(r.Stderr, "Reducing %s.\n", counted(int64(len(pending)), "observable"))
	}
	if err := r.reduce(ctx, snapshot, nil, r.workers(), &r.notes); err != nil {
		return err
	}
	var verdict error
	if complete && len(r.Targets) > 0 {
		if verdict, err = r.weigh(ctx, snapshot); err != nil || r.next != nil {
			return err
		}
	}
	if err := PrintEstimates(ctx, r.Stdout, snapshot); err != nil {
		return err
	}
	if r.Concluded != nil {
		r.Concluded(ctx, snapshot)
	}
	if !complete {
		return exit.With(exit.Resumable, fmt.Errorf("these results are partial; `percolate status %s` lists the missing samples", r.Dir))
	}
	if first := firstResult(snapshot.Study()); first != "" {
		fmt.Fprintf(r.Stderr, "To see a table: percolate export %s %s\n", shellWord(r.Dir), shellWord(first))
	}
	return verdict
}
