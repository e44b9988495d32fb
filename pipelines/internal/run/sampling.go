package run

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/progress"
	"github.com/percolate/percolate/pipelines/internal/store"
)

const (
	// Commits come quickly at first, so that even a short life leaves something.
	firstCommit, commitEvery = 250 * time.Millisecond, 3 * time.Second

	// stragglerGrace is how long a stop waits for a worker that does not notice it.
	stragglerGrace = 2 * time.Second
)

// sample makes the shard's missing samples.
func (r *run) sample(ctx context.Context) error {
	lanes, err := r.lanes(r.Shard, r.writer.Missing)
	if err != nil {
		return err
	}
	var missing, wanted int64
	for _, n := range lanes {
		missing, wanted = missing+n.missing, wanted+n.wanted
	}
	if missing == 0 {
		fmt.Fprintf(r.Stderr, "Nothing to make: %s has all %s%s.\n", r.Dir, countSamples(wanted), r.shardNote())
		return nil
	}
	workers := int(min(int64(r.workers()), missing))
	room := r.spreadOver(lanes, workers, r.engineMemory())
	r.announce(lanes, missing, wanted, workers, room)

	for began := time.Now(); ; {
		if err = r.makeLanes(ctx, lanes, workers, room); err == nil {
			fmt.Fprintf(r.Stderr, "Made %s in %s.\n", countSamples(missing), progress.Duration(time.Since(began)))
		}
		shortage, short := errors.AsType[*outgrown](err)
		processes := r.host.Processes()
		switch {
		case !short || shortage.workers == 1 && processes == 1:
			return err
		case processes > 1 && (shortage.workers == 1 || resources.Descendants().Peak() > r.Grant.Memory/4):
			fmt.Fprintf(r.Stderr, "%s: with %d processes of a plugin %v; going on with %d.\n", shortage.lane, processes, resources.Shortage(), processes/2)
			room.processes = processes / 2
		default:
			workers = shortage.workers / 2
			fmt.Fprintf(r.Stderr, "%s: with %d workers %v; going on with %d.\n", shortage.lane, shortage.workers, resources.Shortage(), workers)
		}
		if lanes, err = r.startAfresh(ctx); err != nil {
			return err
		}
		room = r.spreadOver(lanes, min(workers, room.processes), r.engineMemory())
	}
}

// makeLanes makes their samples. If plugins' processes are slow to get ready, it begins with a
// few, and pauses for the rest only once it has sampled for as long as those will take.
func (r *run) makeLanes(ctx context.Context, lanes []*lane, workers int, room spread) error {
	for patience := briefWait; ; patience = fullWait {
		left, err := r.spreadLanes(ctx, lanes, room.processes, patience)
		if err != nil {
			return err
		}
		jobs := newScheduler(lanes, workers, room.forRigs)
		if left > 0 {
			time.AfterFunc(left, jobs.stop)
		}
		hide := progress.Show(r.Stderr, jobs.forecast)
		err = r.makeSamples(ctx, jobs, r.writer)
		if hide(); err != nil || left == 0 || !slices.ContainsFunc(lanes, func(n *lane) bool { return n.waiting > 0 }) {
			return err
		}
	}
}

func (r *run) shardNote() string {
	if r.Shard == store.Whole {
		return ""
	}
	return fmt.Sprintf(" (shard %s)", r.Shard)
}

func (r *run) announce(lanes []*lane, missing, wanted int64, workers int, room spread) {
	what := countSamples(missing)
	if missing < wanted {
		what = fmt.Sprintf("the missing %s of %s", progress.Count(missing), countSamples(wanted))
	}
	fmt.Fprintf(r.Stderr, "Making %s%s in %s, with %s.\n", what, r.shardNote(), r.Dir, counted(int64(workers), "worker"))
	if r.Jobs > r.Grant.CPUs {
		fmt.Fprintf(r.Stderr, "--jobs is %d, but %s grants only %s.\n", r.Jobs, r.Grant.CPUsFrom, counted(int64(r.Grant.CPUs), "CPU"))
	}
	if room.processes < workers {
		fmt.Fprintf(r.Stderr, "Python plugins get processes for only %s: each needs %s, and %s grants %s.\n", counted(int64(room.processes), "worker"),
			resources.FormatBytes(room.each), r.Grant.MemoryFrom, resources.FormatBytes(r.Grant.Memory))
	}
	for _, n := range lanes {
		if fit := n.workersWithin(room.forRigs); fit < min(int64(workers), n.missing) {
			fmt.Fprintf(r.Stderr, "%s gets only %s: each needs %s, and %s grants %s.\n", n, counted(fit, "worker"),
				resources.FormatBytes(n.perRig), r.Grant.MemoryFrom, resources.FormatBytes(r.Grant.Memory))
		}
	}
}

// makeSamples runs the workers until all is made, one of them fails, a plugin
// dies, memory runs out or ctx ends. What they finished is committed in every case.
func (s *stages) makeSamples(ctx context.Context, jobs *scheduler, writer *store.Writer) error {
	watched, unwatch := s.host.Watch(ctx)
	defer unwatch()
	guarded, release := resources.Guard(watched)
	defer release()
	working, fail := context.WithCancelCause(guarded)
	defer fail(nil)
	context.AfterFunc(working, jobs.stop)

	var workers sync.WaitGroup
	for number := range jobs.workers {
		w := s.newWorker(writer.Columns)
		w.number = number
		workers.Go(func() {
			if err := w.work(working, jobs, writer); err != nil {
				fail(err)
			}
		})
	}
	done := make(chan struct{})
	go func() {
		workers.Wait()
		close(done)
	}()

	storeErr := commitUntil(working, done, writer)
	if storeErr != nil {
		fail(storeErr)
	}
	select {
	case <-done:
	case <-time.After(stragglerGrace):
	}
	unfinished := jobs.close()
	if storeErr == nil {
		storeErr = writer.Commit(working)
	}
	if storeErr != nil {
		return storeErr
	}
	err := context.Cause(working)
	if errors.Is(err, syscall.ENOMEM) && len(unfinished) > 0 {
		return outgrownBy(unfinished)
	}
	if err != nil && !errors.Is(err, context.Cause(ctx)) && diedSoon(watched) {
		return deathError(ctx, context.Cause(watched), unfinished)
	}
	return err
}

// commitUntil commits every few seconds, until ctx ends or done is closed.
func commitUntil(ctx context.Context, done <-chan struct{}, writer *store.Writer) error {
	for pause := firstCommit; ; pause = min(2*pause, commitEvery) {
		select {
		case <-done:
			return nil
		case <-ctx.Done():
			return nil
		case <-time.After(pause):
			if err := writer.Commit(ctx); err != nil {
				return err
			}
		}
	}
}

// settle is how long to wait for the true cause of a broken call to show itself.
const settle = 200 * time.Millisecond

// diedSoon reports whether a plugin's death lies behind an error. The worker that
// sees its stream break may be ahead of the host, and is not the one to blame.
func diedSoon(watched context.Context) bool {
	select {
	case <-watched.Done():
		return true
	case <-time.After(settle):
		return false
	}
}

// deathError explains a plugin's death, with the samples that may have caused it.
func deathError(ctx context.Context, death error, unfinished []*job) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx) // Slurm signals the plugins too, and perhaps first
	case <-time.After(settle):
	}
	var suspects strings.Builder
	for _, j := range unfinished {
		noun := "samples"
		if j.task.Samples.Count == 1 {
			noun = "sample"
		}
		fmt.Fprintf(&suspects, "\nin progress: %s, %s %s", j.lane, noun, j.task.Samples)
	}
	return fmt.Errorf("%w%s", death, suspects.String())
}
