package run

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/internal/tables/rows"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// A cost is what the whole way of a sample takes: lattice, engine, measures and store.
type cost struct {
	cpu, clock float64 // seconds a sample, of all processes and of its worker
	engine     float64 // those of cpu that the timing table counts
	serial     float64 // seconds a sample, of the busiest process that has only one core
	reduce     float64 // seconds a sample, of outside reducers
	setUp      float64 // seconds, once for each worker
	disk       float64 // bytes a sample
	plugins    float64 // bytes that they take for each worker
}

// plus returns c with so many times d.
func (c cost) plus(times float64, d cost) cost {
	return cost{
		c.cpu + times*d.cpu, c.clock + times*d.clock, c.engine + times*d.engine, c.serial + times*d.serial,
		c.reduce + times*d.reduce, c.setUp + times*d.setUp, c.disk + times*d.disk, c.plugins + times*d.plugins,
	}
}

func (c cost) times(factor float64) cost { return cost{}.plus(factor, c) }

// A trial makes some samples of a task as a worker would, and throws them away.
type trial struct {
	*surveyor
	job    job
	worker *worker
	tables map[store.Ref]*store.Rehearsal

	// Of the last round: the first rows that outside reducers read, and the bytes of those and of all.
	kept                 map[store.Ref][]arrow.Record
	keptBytes, readBytes int
}

// An errand says how far a trial goes.
type errand struct {
	task   store.Task
	limit  time.Duration // after which it is abandoned
	budget time.Duration // within which it tries to end
	stands float64       // for so many samples of its own size
}

// try measures a task's cost in rounds of ever more samples. If not even one
// finishes, the cost is what was spent, and whole is false.
func (v *surveyor) try(ctx context.Context, n *lane, e errand) (c cost, whole bool, err error) {
	timed, cancel := context.WithTimeout(ctx, e.limit)
	defer cancel()
	limited, release := resources.Guard(timed)
	defer release()
	t := &trial{surveyor: v, job: job{lane: n, task: e.task, rig: &rig{lane: n}}, tables: map[store.Ref]*store.Rehearsal{}}
	defer t.job.rig.close()
	for _, ref := range e.task.Tables {
		t.tables[ref] = store.NewRehearsal(store.TableSchema{Name: ref.Table, Schema: v.study.Schema(ref)})
	}
	t.worker = v.newWorker(v.study.Columns)
	defer t.worker.close()

	began := time.Now()
	err = t.job.rig.prepare(limited, 0, e.task.P)
	prepared := time.Since(began).Seconds()
	var first cost // which also pays for fresh memory, and for a first guess at the threshold
	if err == nil {
		first, err = t.round(limited, 0, 1)
	}
	if c, whole = first, err == nil; whole && e.stands > 1 {
		c, err = t.warmRounds(limited, e, first, began)
	}
	if err == nil {
		c.reduce = t.timeReducers(limited)
	}
	c.setUp = prepared + max(first.clock-c.clock, 0)
	c.plugins = float64(t.plugins.Peak() - t.pluginsAtStart)
	if err != nil && (limited.Err() != nil || errors.Is(err, syscall.ENOMEM)) {
		err = ctx.Err()
	} else if err != nil && t.job.rig.sampler == nil {
		err = fmt.Errorf("%s: %w", n, err)
	}
	return c, whole, err
}

// warmRounds returns the mean cost of further samples. These differ, so it makes a
// few dozen, but spends only a small share of what the run will.
func (t *trial) warmRounds(ctx context.Context, e errand, mean cost, began time.Time) (cost, error) {
	const fewSamples, enoughSamples, span = 8, 32, 0.04
	const shortRound = 0.004 // seconds, in which a round's own costs no longer show
	var sum cost
	pace, most := max(mean.engine, mean.clock-shortRound), min(max(int64(e.stands), 1), batchRows)
	for made, counted := int64(1), int64(0); ; {
		count := min(max(int64(shortRound/pace), counted, 1), most)
		spent, next, share := time.Since(began).Seconds(), pace*float64(count), 0.05
		if counted < fewSamples {
			share = 0.4
		}
		if spent+next > e.limit.Seconds() || counted > 0 && (spent+next > e.budget.Seconds() ||
			spent > share*mean.clock*e.stands || counted >= enoughSamples && spent > span) {
			return mean, nil
		}
		c, err := t.round(ctx, made, count)
		if err != nil {
			return mean, err
		}
		busy := max(c.engine, c.clock-shortRound, 1e-6)
		if made, pace = made+count, busy/float64(count); busy > shortRound/3 || count == most {
			if made == 3 { // the engine learns from its first two, so the second counts only alone
				sum, counted = cost{}, 0
			}
			sum, counted = sum.plus(1, c), counted+count
			mean = sum.times(1 / float64(counted))
		}
	}
}

// round makes so many samples, and returns the cost of them all.
func (t *trial) round(ctx context.Context, first, count int64) (c cost, err error) {
	t.job.task.Samples = store.Range{First: first, Step: 1, Count: count}
	t.kept, t.keptBytes, t.readBytes = map[store.Ref][]arrow.Record{}, 0, 0
	pluginsBefore := t.plugins.CPU()
	began, before := time.Now(), resources.ProcessTime()
	engine, err := t.worker.do(ctx, &t.job, func(ref store.Ref, rec arrow.Record) error {
		t.keepForReducers(ref, rec)
		return t.tables[ref].Append(rec)
	})
	for _, table := range t.tables {
		if err == nil {
			var size int64
			size, err = table.Finish()
			c.disk += float64(size)
		}
	}
	c.clock, c.cpu, c.engine = time.Since(began).Seconds(), (resources.ProcessTime() - before).Seconds(), engine.Seconds()
	plugins := (t.plugins.CPU() - pluginsBefore).Seconds()
	c.cpu, c.serial = c.cpu+plugins, plugins/float64(t.pluginCores())
	return c, err
}

func (t *trial) keepForReducers(table store.Ref, rec arrow.Record) {
	const most = 16 << 20
	if rec.NumRows() == 0 || len(t.outsideReducers(table)) == 0 {
		return
	}
	if t.readBytes += rows.Bytes(rec); t.keptBytes < most {
		t.kept[table], t.keptBytes = append(t.kept[table], rows.Gather(rec.Schema(), rows.All(rec))), t.readBytes
	}
}

// pluginCores returns how many the plugins can use. A Python process has one lock for all its workers.
func (t *trial) pluginCores() int {
	var plugins []*host.Plugin
	if l := t.job.lattice; l.AskedForSamples() {
		plugins = append(plugins, l.Plugin)
	}
	for _, ref := range t.job.task.Tables {
		if o := t.worker.measures[ref.Stage]; o != nil {
			plugins = append(plugins, o.Plugin)
		}
	}
	python := func(word string) bool { return strings.HasSuffix(word, ".py") || strings.Contains(word, "python") }
	cores := math.MaxInt
	for _, p := range plugins {
		if p.HasCopies() {
			cores = t.processes
		} else if slices.ContainsFunc(p.Command, python) {
			return 1
		}
	}
	return cores
}

// outsideReducers lists those whose first input is this table. The built-in ones
// take too little beside making a sample to be worth a trial.
func (t *trial) outsideReducers(table store.Ref) (readers []*observable) {
	for _, o := range t.observables {
		if !o.block.Plugin.Builtin() && len(o.Reduced) > 0 && len(o.Reads) > 0 && o.source(o.Reads[0]) == table {
			readers = append(readers, o)
		}
	}
	return readers
}

// timeReducers returns the seconds that a sample of the last round adds to the reductions.
func (t *trial) timeReducers(ctx context.Context) (seconds float64) {
	reduce := func(o *observable, records []arrow.Record) float64 {
		began := time.Now()
		// A reducer may well refuse so few samples. The run will tell of any other failure.
		if stream, err := o.Reducer(ctx, 0); err == nil {
			defer stream.Close()
			for i := 0; i < len(records) && err == nil; i++ {
				err = stream.Send(0, records[i])
			}
			_, _ = stream.Finish()
		}
		return time.Since(began).Seconds()
	}
	for table, records := range t.kept {
		for _, o := range t.outsideReducers(table) {
			firstRow := []arrow.Record{records[0].NewSlice(0, 1)}
			fixed := min(reduce(o, firstRow), reduce(o, firstRow)) // the first call may import half of SciPy
			seconds += max(reduce(o, records)-fixed, 0)
		}
	}
	return seconds * float64(t.readBytes) / float64(max(t.keptBytes, 1)) / float64(t.job.task.Samples.Count)
}
