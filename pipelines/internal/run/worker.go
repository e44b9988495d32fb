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

// A worker turns jobs into stored rows.
type worker struct {
	writer   *store.Writer
	measures map[string]*observable // by address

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

// work does jobs until there are none left, or one fails.
func (w *worker) work(ctx context.Context, jobs *scheduler) error {
	w.rows, w.measurers = map[rowsKind]*results.Rows{}, map[string]*host.Measurer{}
	defer func() {
		for _, m := range w.measurers {
			m.Close()
		}
	}()
	for j := jobs.next(); j != nil; j = jobs.next() {
		if err := w.do(ctx, j); err != nil {
			j.rig.close()
			return err
		}
		jobs.finish(j)
	}
	return nil
}

func (w *worker) do(ctx context.Context, j *job) error {
	if err := j.rig.prepare(ctx, j.task.P); err != nil {
		return fmt.Errorf("%s: %w", j.lane, err)
	}
	batch := w.writer.Begin(j.task)
	defer batch.Abort()
	var outputs []output
	for i, table := range j.task.Tables {
		if i > 0 && table.Stage != j.task.Engine && table.Stage == j.task.Tables[i-1].Stage {
			continue // one output takes all of a measure's tables
		}
		out, err := w.output(ctx, j, batch, table)
		if err != nil {
			return err
		}
		outputs = append(outputs, out)
	}
	cpu, err := j.make(ctx, outputs)
	if err != nil {
		return err
	}
	for _, out := range outputs {
		if err := out.flush(); err != nil {
			return err
		}
	}
	return batch.Finish(j.rig.runner.Strategy(), cpu)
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

func (w *worker) output(ctx context.Context, j *job, batch *store.Batch, table store.Ref) (output, error) {
	keep := func(table store.Ref, rows arrow.Record) error {
		defer rows.Release()
		if err := ctx.Err(); err != nil {
			return err // the bonds of one huge sample can take minutes
		}
		return batch.Append(table, rows)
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
	engine, layout, columns := j.engine.Kind(), results.LayoutOf(j.lattice.Facts, j.task.P), w.writer.Columns(ref)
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

func (w *worker) measureOutput(ctx context.Context, stage string, keep func(store.Ref, arrow.Record) error) (output, error) {
	named := func(err error) error {
		if err != nil {
			return fmt.Errorf("%s: %w", stage, err)
		}
		return nil
	}
	m := w.measurers[stage]
	if m == nil {
		var err error
		if m, err = w.measures[stage].Measurer(ctx); err != nil {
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
