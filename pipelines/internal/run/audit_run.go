package run

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// idlePatience is how long a run with nothing to make looks for an edit, unless it has reason to expect one.
const idlePatience = time.Second

// open opens the folder, once its samples are seen to be those that are made now.
func (r *run) open(ctx context.Context, study store.Study) error {
	snapshot, err := store.Preview(r.Dir, study)
	if err != nil {
		return err
	}
	r.before, r.audited = snapshot.Stored(snapshot.Study()), r.host
	var trusted []string
	idleUntil := time.Now().Add(idlePatience)
	for _, e := range r.Engines {
		if trust, err := r.auditBefore(ctx, e, snapshot.Missing(e.Address.String(), r.Shard), study, idleUntil); err != nil {
			return err
		} else if trust {
			trusted = append(trusted, e.Address.String())
		}
	}
	if r.writer, err = store.Open(ctx, r.Dir, study, r.Shard); err != nil {
		return err
	}
	for _, engine := range trusted {
		if err := r.writer.Trust(ctx, r.before, engine); err != nil {
			return errors.Join(err, r.writer.Close())
		}
	}
	for _, note := range r.writer.Notes() {
		fmt.Fprintln(r.Stderr, "Note:", note)
	}
	return nil
}

// auditBefore refuses to add to an engine's samples if they have changed, and reports whether all were seen not to have.
func (r *run) auditBefore(ctx context.Context, e *config.Engine, missing []store.Task, study store.Study, idleUntil time.Time) (trust bool, err error) {
	a := r.newAudit(e, r.before)
	defer a.close()
	var edited []string
	for _, table := range a.tables {
		known, now := r.before.Programs(table.Stage), study.Programs[table.Stage]
		if len(known) > 0 && len(now) > 0 && !slices.Contains(known, now[0]) && !slices.Contains(edited, table.Stage) {
			edited = append(edited, table.Stage)
		}
	}
	doubted := len(r.before.Witnesses(e.Address.String()).Doubted) > 0
	idle := len(missing) == 0 && len(edited) == 0 && !doubted
	var unchecked string
	switch {
	case r.ReduceOnly:
	case idle && a.hasOutside():
		err = a.glance(ctx, idleUntil, r.Shard)
	case !idle:
		b := budgetBeside(r.expectedSeconds(ctx, a, missing), len(r.Engines))
		if b.shard = r.Shard; len(edited) > 0 {
			b.first, b.others = forever, max(b.others, b.origins/float64(len(r.Engines)))
		}
		unchecked, err = a.run(ctx, b)
	}
	if err == nil {
		err = a.verdict()
	}
	if _, differs := errors.AsType[*mismatch](err); differs {
		return false, fmt.Errorf("%w\nThe folder is as it was", err)
	} else if err != nil {
		return false, err
	}
	r.sayAudited(a, unchecked)
	for _, stage := range edited {
		seen := fmt.Sprintf("%s made again came out the same, but the change may show in others", countSamples(int64(len(a.compared))))
		if len(a.compared) == 0 {
			seen = "its stored samples were not compared"
		}
		r.say(fmt.Sprintf("Note: the program of plugin %q has changed since %s was stored; %s.", a.plugin(stage).Name, stage, seen))
	}
	return !r.ReduceOnly && unchecked == "", nil
}

// expectedSeconds returns the time by the clock that an engine's missing work will be given.
func (r *run) expectedSeconds(ctx context.Context, a *audit, missing []store.Task) (seconds float64) {
	for _, task := range missing {
		seconds += a.seconds(task.L) * float64(task.Samples.Count) / float64(r.workers())
	}
	if deadline, limited := ctx.Deadline(); limited {
		return min(seconds, time.Until(deadline).Seconds())
	}
	return seconds
}

// glance compares what it can by a deadline, and goes on only if that differs.
func (a *audit) glance(ctx context.Context, deadline time.Time, shard store.Shard) error {
	limited, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	_, err := a.run(limited, budget{first: 0.2, origins: 0.2, shard: shard})
	if limited.Err() == nil || ctx.Err() != nil || err == nil {
		return err
	}
	if len(a.significant()) == 0 {
		return nil
	}
	a.reset()
	return a.findUnsteady(ctx)
}

func (r *run) sayAudited(a *audit, unchecked string) {
	if unchecked != "" {
		r.say(fmt.Sprintf("Note: %s is not fully compared with what is stored: %s.", a.engine.Address, unchecked))
	}
	r.say(a.unsteadyNotes()...)
}

func (a *audit) hasOutside() bool {
	return slices.ContainsFunc(a.tables, func(table store.Ref) bool { return !a.plugin(table.Stage).Builtin() })
}

// auditAfter looks for what no check at the start can see: a plugin that reads an
// edited file as it goes or is started again, and shards that began before any had
// stored a sample. The samples are stored by now, so it marks those that differ.
func (r *run) auditAfter(ctx context.Context, snapshot *store.Snapshot, complete bool, work time.Duration) error {
	// Unlike the timing table, this counts the plugins' time.
	slow := work > 5*time.Second && r.writer.Committed() < 10*int64(r.workers())
	restarted := r.host != r.audited
	stored := snapshot.Stored(snapshot.Study())
	for _, e := range r.Engines {
		a := r.newAudit(e, stored)
		b := budgetBeside(work.Seconds()/float64(len(r.Engines)), len(r.Engines))
		if b.others = 0; !complete {
			b.shard = r.Shard
		}
		if restarted && a.hasOutside() {
			b.first = forever
		}
		var unchecked string
		var err error
		if a.hasOutside() && (restarted || !slow) || complete && r.Shard != store.Whole {
			if unchecked, err = a.run(ctx, b); err == nil {
				err = a.verdict()
			}
		}
		a.close()
		if m, differs := errors.AsType[*mismatch](err); differs {
			err = fmt.Errorf("%w\nThis came about during the run, so those tables cannot be read until a run finds that all their samples agree", err)
			for _, d := range m.first {
				err = errors.Join(err, r.writer.Doubt(context.WithoutCancel(ctx), d.table.Stage, d.witness))
			}
		}
		if err != nil {
			return err
		}
		if r.Shard == store.Whole {
			unchecked = "" // whatever it has of other origins was spoken of at the start
		}
		r.sayAudited(a, unchecked)
	}
	return nil
}

// notes prints each note once, unless it is empty.
type notes struct {
	to   io.Writer
	said []string
}

func (n *notes) say(notes ...string) {
	for _, note := range notes {
		if note != "" && !slices.Contains(n.said, note) {
			n.said = append(n.said, note)
			fmt.Fprintln(n.to, note)
		}
	}
}
