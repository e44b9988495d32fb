package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// An audit makes stored samples of one engine again, and compares them. People
// forget to raise a version, and edit files that no hash covers, so only this
// shows that a folder's samples and today's are of one experiment.
type audit struct {
	*stages
	engine *config.Engine
	stored *store.Stored
	tables []store.Ref // those to compare

	worker *worker
	rig    rig

	differences
	compared []store.Witness
	took     time.Duration
	unsteady []place // what an outside plugin does not make the same twice
}

// newAudit returns one of the tables that are stored, and whose stages are configured. It must be closed.
func (s *stages) newAudit(e *config.Engine, stored *store.Stored) *audit {
	a := &audit{stages: s, engine: e, stored: stored}
	for _, table := range stored.Tables(e.Address.String()) {
		if table.Stage == e.Address.String() || s.observables[addressOf(table.Stage)] != nil {
			a.tables = append(a.tables, table)
		}
	}
	a.worker = s.newWorker(func(ref store.Ref) []string {
		table, _ := tables.Find(e.Kind().Tables(results.LayoutOf(s.lattices[e.Lattice].Facts, e.Settings(e.P))), ref.Table)
		return table.Names()
	})
	return a
}

func addressOf(stage string) config.Address {
	address, _ := config.ParseTableAddress(stage) // the store has checked it
	return address.Stage
}

func (a *audit) close() {
	a.worker.close()
	a.rig.close()
}

// notHere says why a sample cannot be made on this machine, or by this pipeline.
type notHere struct{ error }

// compare makes a sample again, and adds its differences to ds.
func (a *audit) compare(ctx context.Context, w store.Witness, ds *differences) error {
	task := store.Task{Engine: a.engine.Address.String(), L: w.L, Samples: store.Range{First: w.Index, Step: 1, Count: 1}, P: w.P}
	comparers := map[store.Ref]*comparer{}
	for _, table := range a.tables {
		if !a.stored.Holds(table, w) {
			continue
		}
		stored, err := a.stored.Rows(ctx, table, w)
		if err != nil {
			return err
		}
		defer stored.Close()
		task.Tables, comparers[table] = append(task.Tables, table), ds.comparer(table, w, stored)
	}
	if err := a.turnTo(ctx, w); err != nil || task.Tables == nil {
		return err
	}
	guarded, release := ctx, func() {}
	if a.rig.lane.large() {
		// What is opened under the guard cannot outlast it.
		guarded, release = resources.Guard(ctx)
		defer a.reset()
	}
	defer release()
	_, err := a.worker.do(guarded, &job{lane: a.rig.lane, task: task, rig: &a.rig}, func(table store.Ref, rows arrow.Record) error {
		if c := comparers[table]; c != nil {
			return c.add(ctx, rows)
		}
		return nil
	})
	for _, table := range task.Tables {
		if err == nil {
			err = comparers[table].finish(ctx)
		}
	}
	if err == nil {
		return nil
	}
	a.reset() // rows may be left in its buffers
	if errors.Is(cmp.Or(context.Cause(guarded), err), syscall.ENOMEM) {
		return notHere{fmt.Errorf("at size %d %w", w.L, resources.Shortage())}
	}
	return err
}

// large reports whether a sample's memory matters.
func (n *lane) large() bool { return n.lattice.volume(n.size) > 1e6 }

// reset drops what was built for the samples so far.
func (a *audit) reset() {
	a.close()
	a.worker = a.newWorker(a.worker.columns)
	if a.rig.lane.large() {
		debug.FreeOSMemory()
	}
}

// turnTo readies the rig for a sample, whose size the pipeline may no longer ask for.
func (a *audit) turnTo(ctx context.Context, w store.Witness) (err error) {
	if a.rig.lane == nil || a.rig.lane.size != w.L {
		a.rig.close()
		l := a.lattices[a.engine.Lattice]
		if !slices.ContainsFunc(l.Sizes, func(s protocol.Size) bool { return s.L == w.L }) {
			if l, err = l.atSize(ctx, w.L); ctx.Err() != nil {
				return ctx.Err()
			} else if err != nil {
				return notHere{fmt.Errorf("%s no longer has size %d", a.engine.Lattice, w.L)}
			}
		}
		a.rig = rig{lane: &lane{engine: a.engine, lattice: l, size: w.L}}
	}
	if a.rig.runner == nil || !slices.Equal(w.P, a.rig.runner.Settings.P) {
		if err := a.rig.lane.fitsAlone(w.P); err != nil {
			return notHere{fmt.Errorf("size %d: %w", w.L, err)}
		}
	}
	return nil
}

// seconds returns the engine's CPU time for a sample, judging by the nearest size that was timed.
func (a *audit) seconds(size int64) (seconds float64) {
	l := a.lattices[a.engine.Lattice]
	for i, t := range a.stored.Timing(a.engine.Address.String()) {
		if t.Samples > 0 && (i == 0 || t.L <= size) {
			seconds = t.CPUSeconds / float64(t.Samples) * l.volume(size) / l.volume(t.L)
		}
	}
	return seconds
}

// A budget is the seconds that an audit may take.
type budget struct {
	first   float64 // for one sample, if the timing table says that it takes no longer
	origins float64 // for a sample of each origin, and the latest
	others  float64 // for more than those
	shard   store.Shard
}

// budgetBeside returns the budget of one of so many engines, beside work of so many seconds.
// The timing table lacks the measures' time, so a slow measure costs a sample, or two
// if the first counts as warming up.
func budgetBeside(work float64, engines int) budget {
	return budget{first: max(5, work/10), origins: max(2, work/50), others: max(0.2/float64(engines), min(work/200, 5)), shard: store.Whole}
}

// warmingUp is how long a plugin's first sample may take, as it imports and compiles, without telling of the others.
const warmingUp = 5 * time.Second

// originsPerShard keeps the checks of a thousand shards from growing with the square of their number.
const originsPerShard = 8

// run compares as many samples as the budget allows. It returns what it had to leave out, if that matters.
func (a *audit) run(ctx context.Context, b budget) (unchecked string, err error) {
	ws := a.stored.Witnesses(a.engine.Address.String())
	if len(ws.Doubted) > 0 {
		b.first, b.origins = forever, forever
	} else if n := len(ws.Origins); b.shard != store.Whole && n > originsPerShard {
		// After the cheapest, each shard takes others.
		from := 1 + int(b.shard.Index)*(originsPerShard-1)%(n-originsPerShard+1)
		ws.Origins, ws.Latest = slices.Concat(ws.Origins[:1], ws.Origins[from:from+originsPerShard-1]), ws.Latest[:min(len(ws.Latest), 1)]
	}
	needed, left := len(ws.Doubted)+len(ws.Origins), 0
	began, last := time.Now(), 0.0 // seconds for a unit of volume, with the measures'
	defer func(first time.Time) { a.took = time.Since(first) }(began)
	for i, w := range slices.Concat(ws.Doubted, ws.Origins, ws.Latest, ws.Further, ws.Others) {
		volume := a.lattices[a.engine.Lattice].volume(w.L)
		expected, limit := max(a.seconds(w.L), last*volume), b.origins
		if len(a.compared) == 0 {
			limit = b.first
		} else if i >= needed+len(ws.Latest) {
			limit = b.others
		}
		var why error = notHere{fmt.Errorf("one takes about %s", time.Duration(expected*float64(time.Second)).Round(time.Millisecond))}
		if now := time.Now(); now.Sub(began).Seconds()+expected <= limit {
			if why = a.compare(ctx, w, &a.differences); why == nil {
				const overhead = 0.1 // seconds, which do not grow with the size
				a.compared, last = append(a.compared, w), max(0, time.Since(now).Seconds()-overhead)/volume
				if len(a.compared) == 1 && time.Since(now) < warmingUp {
					began, last = time.Now(), 0
				}
				continue
			}
		}
		_, skipped := errors.AsType[notHere](why)
		if _, damaged := errors.AsType[*store.Damage](why); !skipped && !damaged { // damage is named, and made good, elsewhere
			return "", fmt.Errorf("a stored sample could not be made again, to compare it: %w", why)
		} else if skipped && i < needed {
			left, unchecked = left+1, why.Error()
		}
	}
	switch {
	case left == 0:
	case len(a.compared) == 0:
		unchecked = "no sample was made again, since " + unchecked
	default:
		unchecked = fmt.Sprintf("%d of its %d shards and merged folders had no sample made again, since %s", left, needed, unchecked)
	}
	return unchecked, a.findUnsteady(ctx)
}

const forever = 1e18

// plugin returns that behind a stage's samples.
func (a *audit) plugin(stage string) config.Plugin {
	if o := a.Observable(addressOf(stage)); o != nil {
		return o.Plugin
	}
	return a.Lattice(a.engine.Lattice).Plugin
}

// configure readies an engine's lattice, and the measures behind some tables. It
// says why any of the measures cannot be.
func (s *stages) configure(ctx context.Context, e *config.Engine, refs []store.Ref) (failed map[string]error, err error) {
	if _, err := s.latticeOf(ctx, e); err != nil {
		return nil, err
	}
	failed = map[string]error{}
	for _, table := range refs {
		if table.Stage != e.Address.String() && failed[table.Stage] == nil {
			if _, err := s.observable(ctx, addressOf(table.Stage)); err != nil {
				failed[table.Stage] = err
			}
		}
	}
	return failed, nil
}
