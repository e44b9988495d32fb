package run

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// A worker turns jobs into rows.
type worker struct {
	number   int                      // which decides the process of a plugin that serves it
	columns  func(store.Ref) []string // of an engine's table
	measures map[string]*observable   // by address

	// These are made when a job first asks for them, and kept.
	rows      map[rowsKind]*results.Rows
	measurers map[string]*host.Measurer
}

// rowsKind tells which tables can share a buffer.
type rowsKind struct {
	engine                 *results.Engine
	table, layout, columns string
}

// An output takes an engine's table, or all those of a measure, from the samples to a batch.
type output struct {
	add   func(*results.Sample) error
	flush func() error
}

// A keeper takes rows of a table, which are valid only during the call.
type keeper func(store.Ref, arrow.Record) error

// newWorker returns a worker for the observables that are configured. It must be closed.
func (s *stages) newWorker(columns func(store.Ref) []string) *worker {
	w := &worker{0, columns, map[string]*observable{}, map[rowsKind]*results.Rows{}, map[string]*host.Measurer{}}
	for address, o := range s.observables {
		w.measures[address.String()] = o
	}
	return w
}

func (w *worker) close() {
	for _, m := range w.measurers {
		m.Close()
	}
}

// work does and stores jobs until there are none left, or one fails.
func (w *worker) work(ctx context.Context, jobs *scheduler, writer *store.Writer) error {
	defer w.close()
	for j := jobs.next(); j != nil; j = jobs.next() {
		batch := writer.Begin(j.task)
		cpu, err := w.do(ctx, j, batch.Append)
		if err == nil {
			err = batch.Finish(j.rig.runner.Strategy(), cpu)
		}
		if err != nil {
			batch.Abort()
			j.rig.close()
			return err
		}
		jobs.finish(j)
	}
	return nil
}

// do gives keep all of a job's rows, and returns the CPU time of its samples.
func (w *worker) do(ctx context.Context, j *job, keep keeper) (time.Duration, error) {
	if err := j.rig.prepare(ctx, w.number, j.task.P); err != nil {
		return 0, fmt.Errorf("%s: %w", j.lane, err)
	}
	var outputs []output
	for i, table := range j.task.Tables {
		if i > 0 && table.Stage != j.task.Engine && table.Stage == j.task.Tables[i-1].Stage {
			continue // one output takes all of a measure's tables
		}
		out, err := w.output(ctx, j, table, keep)
		if err != nil {
			return 0, err
		}
		outputs = append(outputs, out)
	}
	cpu, err := j.make(ctx, outputs)
	for i := 0; i < len(outputs) && err == nil; i++ {
		err = outputs[i].flush()
	}
	return cpu, err
}

// make makes the job's samples, and returns the CPU time that they took.
func (j *job) make(ctx context.Context, outputs []output) (time.Duration, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	began := resources.ThreadTime()

	var outputErr error // which names its own stage and sample
	visit := func(s *results.Sample) error {
		for _, out := range outputs {
			if outputErr = out.add(s); outputErr != nil {
				break
			}
		}
		return outputErr
	}
	for i := range j.task.Samples.Count {
		index := j.task.Samples.At(i)
		err := ctx.Err()
		if err == nil {
			err = j.rig.run(ctx, index, visit)
		}
		if outputErr != nil {
			return 0, outputErr
		}
		if err != nil {
			return 0, fmt.Errorf("%s, sample %d: %w", j.lane, index, err)
		}
	}
	return resources.ThreadTime() - began, nil
}

func (w *worker) output(ctx context.Context, j *job, table store.Ref, to keeper) (output, error) {
	keep := func(table store.Ref, rows arrow.Record) error {
		defer rows.Release()
		if err := ctx.Err(); err != nil {
			return err // the bonds of one huge sample can take minutes
		}
		return to(table, rows)
	}
	if table.Stage != j.task.Engine {
		return w.measureOutput(ctx, table.Stage, keep)
	}
	rows, err := w.rowsFor(j, table)
	if err != nil {
		return output{}, err
	}
	flush := func() error {
		defer rows.Reset()
		return keep(table, rows.View())
	}
	return output{add: func(s *results.Sample) error { return rows.Add(s, flush) }, flush: flush}, nil
}

// rowsFor returns a buffer for the columns with which the folder stores an engine's table.
func (w *worker) rowsFor(j *job, ref store.Ref) (*results.Rows, error) {
	engine, layout, columns := j.engine.Kind(), results.LayoutOf(j.lattice.Facts, j.engine.Settings(j.task.P)), w.columns(ref)
	kind := rowsKind{engine, ref.Table, fmt.Sprint(layout), fmt.Sprint(columns)}
	if w.rows[kind] != nil {
		return w.rows[kind], nil
	}
	table, _ := tables.Find(engine.Tables(layout), ref.Table)
	table, err := table.Select(columns)
	if err == nil {
		w.rows[kind], err = engine.NewRows(table, layout, core.Cluster)
	}
	return w.rows[kind], err
}

func (w *worker) measureOutput(ctx context.Context, stage string, keep keeper) (output, error) {
	named := func(err error) error {
		if err != nil {
			return fmt.Errorf("%s: %w", stage, err)
		}
		return nil
	}
	m := w.measurers[stage]
	if m == nil {
		var err error
		if m, err = w.measures[stage].Measurer(ctx, w.number); err != nil {
			return output{}, named(err)
		}
		w.measurers[stage] = m
	}
	return output{
		add: func(s *results.Sample) error { return named(m.Add(s)) },
		flush: func() error {
			made, err := m.Flush()
			if err != nil {
				return named(err)
			}
			for i := 0; i < len(made) && err == nil; i++ {
				err = keep(store.Ref{Stage: stage, Table: w.measures[stage].Measured[i].Name}, made[i])
			}
			return err
		},
	}, nil
}
