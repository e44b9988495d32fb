package conformance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"golang.org/x/sync/errgroup"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

type observableSuite struct {
	twins    twins
	settings protocol.Values
	trials   []*observableTrial
}

// observableTrial is a block that the plugin accepts, and what it makes of the usual workload.
type observableTrial struct {
	fixture    fixture
	params     protocol.Values
	configured [2]*host.Observable // in each process

	measured []arrow.Record // none if it does not measure
	reduced  []arrow.Record
}

func observableChecks(t twins, settings protocol.Values) []check {
	s := &observableSuite{twins: t, settings: settings}
	return []check{
		{"declared schemas", s.schemas},
		{"determinism", s.eachTrial((*observableTrial).determinism)},
		{"empty batches", s.eachTrial(func(t *observableTrial, ctx context.Context) error { return t.try(ctx, nil) })},
		{"large batches", s.large},
		{"cancellation", s.eachTrial((*observableTrial).cancellation)},
	}
}

func (s *observableSuite) eachTrial(try func(*observableTrial, context.Context) error) func(context.Context) error {
	return func(ctx context.Context) error {
		for _, t := range s.trials {
			if err := try(t, ctx); err != nil {
				return t.explain(err)
			}
		}
		return nil
	}
}

func (t *observableTrial) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("reading %v, with %s: %w", t.fixture, marshal(t.params), err)
}

// schemas tries the first block on every fixture, and the others on the first that suits them.
func (s *observableSuite) schemas(ctx context.Context) error {
	var refusal error
	for i, params := range blocks(s.twins[0], s.settings) {
		for _, fixture := range fixtures {
			if fixture.bondValues != nil && !takesAnyValues(s.twins[0].Measure) {
				continue
			}
			if fixture.clusters && len(s.twins[0].Engines) == 0 && slices.ContainsFunc(s.trials, (*observableTrial).matches) {
				continue // it may be older than that engine
			}
			t := &observableTrial{fixture: fixture.withValuesFor(s.twins[0].Measure), params: params}
			problems, err := t.configure(ctx, s.twins)
			if len(problems) > 0 {
				refusal = cmp.Or(refusal, refused(params, problems))
				continue
			}
			if err == nil {
				if _, nulls := t.configured[0].UnexpectedNulls(); len(nulls) > 0 && slices.ContainsFunc(s.trials, (*observableTrial).bounded) {
					continue // it may be older than seed
				}
				t.measured, t.reduced, err = t.observe(ctx, usual)
			}
			if err != nil {
				return t.explain(err)
			}
			if s.trials = append(s.trials, t); i > 0 {
				break
			}
		}
	}
	if len(s.trials) == 0 {
		return refusal
	}
	return nil
}

func (t *observableTrial) bounded() bool { return t.fixture.terminals != protocol.Seed }

func (t *observableTrial) matches() bool { return !t.fixture.clusters }

func (t *observableTrial) configure(ctx context.Context, plugins twins) (problems []protocol.Diagnostic, err error) {
	for i := 0; i < len(plugins) && problems == nil && err == nil; i++ {
		t.configured[i], problems, err = plugins[i].ConfigureObservable(ctx, t.params, []protocol.Input{t.fixture.input()})
	}
	return problems, err
}

// observe measures and reduces a workload in the first process, in as few batches as can be.
func (t *observableTrial) observe(ctx context.Context, w workload) (measured, reduced []arrow.Record, err error) {
	measured, err = t.measure(ctx, t.configured[0], w, false)
	if err == nil {
		reduced, err = t.reduce(ctx, t.configured[0], w, measured, math.MaxInt32, func() {})
	}
	return measured, reduced, err
}

func (t *observableTrial) try(ctx context.Context, w workload) error {
	_, _, err := t.observe(ctx, w)
	return err
}

// measure returns the tables of each turn: one for all samples, or else one for each, with the sizes backwards.
func (t *observableTrial) measure(ctx context.Context, o *host.Observable, w workload, singly bool) (turns []arrow.Record, err error) {
	if o.Measured == nil {
		return nil, nil
	}
	m, err := o.Measurer(ctx, 0)
	if err != nil {
		return nil, err
	}
	defer m.Close()
	flush := func() error {
		rows, err := m.Flush()
		turns = append(turns, rows...)
		return err
	}
	err = t.fixture.each(ctx, w, singly, func(s *results.Sample) error {
		if err := m.Add(s); err != nil || !singly {
			return err
		}
		return flush()
	})
	if err == nil {
		err = flush()
	}
	return turns, err
}

// reduce sends batches of so many rows, and calls sent after each.
func (t *observableTrial) reduce(ctx context.Context, o *host.Observable, w workload, measured []arrow.Record, batch int64, sent func()) ([]arrow.Record, error) {
	if o.Reduced == nil {
		return nil, nil
	}
	r, err := o.Reducer(ctx, 0)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	for i, read := range o.Reads {
		var rows arrow.Record
		if read.Measured {
			rows = measured[slices.IndexFunc(o.Measured, func(table tables.Table) bool { return table.Name == read.Table })]
		} else if rows, err = t.fixture.rows(ctx, w, read); err != nil {
			return nil, err
		}
		for start := int64(0); start < rows.NumRows(); start += batch {
			if err := r.Send(i, rows.NewSlice(start, min(start+batch, rows.NumRows()))); err != nil {
				return nil, err
			}
			sent()
		}
	}
	return r.Finish()
}

func (t *observableTrial) determinism(ctx context.Context) error {
	var group errgroup.Group
	for _, batch := range []int64{5, 17} {
		group.Go(func() error { return t.repeat(ctx, t.configured[1], batch) })
	}
	return group.Wait()
}

// repeat does the usual workload in another order and other batches.
func (t *observableTrial) repeat(ctx context.Context, o *host.Observable, batch int64) error {
	turns, err := t.measure(ctx, o, usual, true)
	if err != nil {
		return err
	}
	if t.measured != nil {
		got, want := slices.Sorted(slices.Values(lines(turns...))), slices.Sorted(slices.Values(lines(t.measured...)))
		if err := compare(got, want); err != nil {
			return fmt.Errorf("a measure must depend on its sample alone, but %w", err)
		}
	}
	reduced, err := t.reduce(ctx, o, usual, t.measured, batch, func() {})
	if err != nil {
		return err
	}
	if err := compare(lines(reduced...), lines(t.reduced...)); err != nil {
		return fmt.Errorf("a reduction must depend on its rows alone, not on where batches end, but %w", err)
	}
	return nil
}

func (s *observableSuite) large(ctx context.Context) error {
	first, dense := s.trials[0], s.trials[0]
	if i := slices.IndexFunc(s.trials, func(t *observableTrial) bool { return t.matches() && slices.Contains(t.fixture.p, 1) }); i >= 0 {
		dense = s.trials[i]
	}
	if err := first.try(ctx, manySamples); err != nil {
		return first.explain(err)
	}
	for _, t := range s.trials {
		var err error
		if t.matches() && t == dense {
			err = t.try(ctx, largeSample)
		} else if !t.matches() && same(t.params, first.params) {
			err = t.try(ctx, manySites)
		}
		if err != nil {
			return t.explain(err)
		}
	}
	return nil
}

// cancellation abandons a measure and a reduction midway, after which the plugin must work as before.
func (t *observableTrial) cancellation(ctx context.Context) error {
	o := t.configured[0]
	err := interrupt(ctx, func(ctx context.Context, cancel func()) error {
		if o.Measured == nil {
			return nil
		}
		m, err := o.Measurer(ctx, 0)
		if err != nil {
			return err
		}
		defer m.Close()
		// A new size has new periods, and so sends off the samples before it.
		return t.fixture.each(ctx, usual, false, func(s *results.Sample) error {
			if s.L != usual[0].size {
				defer cancel()
			}
			return m.Add(s)
		})
	})
	if err == nil {
		err = interrupt(ctx, func(ctx context.Context, cancel func()) error {
			_, err := t.reduce(ctx, o, usual, t.measured, 5, cancel)
			return err
		})
	}
	if err != nil {
		return err
	}
	return t.repeat(ctx, o, 11)
}

// lines spells out each row, with every digit.
func lines(records ...arrow.Record) (all []string) {
	for _, rows := range records {
		for row := range int(rows.NumRows()) {
			cells := make([]string, rows.NumCols())
			for i, column := range rows.Columns() {
				cells[i] = rows.ColumnName(i) + "=" + cell(column, row)
			}
			all = append(all, strings.Join(cells, " "))
		}
	}
	return all
}

func cell(column arrow.Array, row int) string {
	if list, ok := column.(*array.List); ok && list.IsValid(row) { // ValueStr goes through JSON, and panics on NaN
		start, end := list.ValueOffsets(row)
		return array.NewSlice(list.ListValues(), start, end).String()
	}
	return column.ValueStr(row)
}

func compare(got, want []string) error {
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			return fmt.Errorf("a row came out as\n  %.400s\nand then as\n  %.400s", want[i], got[i])
		}
	}
	if len(got) != len(want) {
		return fmt.Errorf("it made %d rows, and then %d", len(want), len(got))
	}
	return nil
}
