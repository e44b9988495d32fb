package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables/rows"
)

// ErrStale is wrapped by the error of reading a reduction that is not current.
var ErrStale = errors.New("not computed from the samples now stored")

var timingSchema = results.Timing.Schema()

func (s *Snapshot) timingRows(engine string) arrow.Record {
	b := array.NewRecordBuilder(memory.DefaultAllocator, timingSchema)
	for _, t := range s.Timing(engine) {
		b.Field(0).(*array.Int64Builder).Append(t.L)
		b.Field(1).(*array.StringBuilder).Append(t.Strategy)
		b.Field(2).(*array.Float64Builder).Append(t.CPUSeconds)
		b.Field(3).(*array.Int64Builder).Append(t.Samples)
	}
	return b.NewRecord()
}

// derivedPath returns where a reduction or a timing table is shown.
func derivedPath(e *entry) string { return shownPath(Ref{e.Stage, e.Table}, e.Name) }

// key identifies the rows of a table: it changes whenever they might. It is empty
// if there is no such table.
func (s *Snapshot) key(table Ref) string {
	if kept := s.askedTables[table]; kept != nil {
		var usable []usableSet
		for _, k := range s.progressOf(table) {
			usable = append(usable, k.usable)
		}
		key := digestOf(kept.dataset.Physics, table.Table, kept.engine.Sizes, kept.engine.P, usable)
		if kept.number > 0 { // the first keeps the key that it had before there were others
			key = digestOf(key, kept.number)
		}
		return key
	}
	if s.timed(table) != nil {
		return digestOf(s.Timing(table.Stage))
	}
	r := s.reducerOf(table)
	if r == nil {
		return ""
	}
	var inputs []string
	for _, input := range r.Inputs {
		inputs = append(inputs, s.key(input))
	}
	if code := s.Study().ReducerCode[r.Address]; code != "" {
		inputs = append(inputs, code)
	}
	return digestOf(s.Study().Version, r.Recipe, r.Tables, r.Inputs, inputs)
}

func (s *Snapshot) derived() *ledger { return s.ledgers[len(s.ledgers)-1] }

// current returns the file that has a derived table as it now should be, or nil.
func (s *Snapshot) current(table Ref) *entry {
	for _, e := range s.derived().Files {
		if (Ref{e.Stage, e.Table}) == table && e.Key == s.key(table) {
			return e
		}
	}
	return nil
}

func (s *Snapshot) remembered(table Ref) arrow.Record {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.reduced[table.Stage][table.Table]
}

// Reduced reports whether a reducer's tables are all stored and current: made by
// this version of percolate, with the same recipe and code, from the same rows.
func (s *Snapshot) Reduced(stage string) bool {
	r := s.Study().Reducer(stage)
	return r != nil && !slices.ContainsFunc(r.Tables, func(t TableSchema) bool {
		table := Ref{stage, t.Name}
		return s.remembered(table) == nil && s.current(table) == nil
	})
}

// Remade reports whether this program made a reducer's tables, and did not find them stored.
func (s *Snapshot) Remade(stage string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.reduced[stage] != nil
}

// PutReduction records a reducer's tables, by name, as made from this snapshot.
// A table that is left out is empty.
func (s *Snapshot) PutReduction(ctx context.Context, stage string, records map[string][]arrow.Record) error {
	r := s.Study().Reducer(stage)
	if r == nil {
		return fmt.Errorf("the study has no reducer %s", stage)
	}
	for name := range records {
		if findTable(r.Tables, name) == nil {
			return fmt.Errorf("%s has no table %s", stage, name)
		}
	}
	made := map[string]arrow.Record{}
	for _, t := range r.Tables {
		var spans []rows.Span
		for _, rec := range records[t.Name] {
			if err := checkRows(Ref{stage, t.Name}, t.Schema, rec); err != nil {
				return err
			}
			spans = append(spans, rows.All(rec))
		}
		made[t.Name] = rows.Gather(t.Schema, spans...)
	}
	if s.writer != nil {
		if err := s.writer.shared(ctx, func() error { return s.storeReduction(stage, made) }); err != nil {
			return err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reduced[stage] = made
	return nil
}

func (s *Snapshot) storeReduction(stage string, made map[string]arrow.Record) error {
	now, err := s.folder.snapshot(s.catalog)
	if err != nil || now.Reduced(stage) {
		return err // another shard was quicker, and may have seen more samples
	}
	l := now.derived()
	// A run that died may have left the tables of a former reduction on show.
	r := repairer{folder: s.folder, catalog: s.catalog}
	if err := r.tidy([]*ledger{l}, false); err != nil {
		return err
	}
	c := change{shownAt: derivedPath}
	for _, e := range l.Files {
		if e.Stage == stage {
			c.retire = append(c.retire, e)
		}
	}
	for name, rec := range made {
		e, err := s.writeDerived(Ref{stage, name}, rec)
		if err != nil {
			s.folder.discard(c.add)
			return err
		}
		c.add = append(c.add, e)
	}
	return s.folder.commit(l, c)
}

func (s *Snapshot) writeDerived(table Ref, rec arrow.Record) (*entry, error) {
	e := entry{Stage: table.Stage, Table: table.Table, Key: s.key(table)}
	w, err := s.folder.newFileWriter(derivedLedger, e, s.Schema(table), s.Provenance(table))
	if err != nil {
		return nil, err
	}
	return w.finish(w.add(rec))
}

// refreshDerived removes the derived tables that are out of date, and writes the
// timing tables. The snapshot must have been taken under the folder's lock.
func (s *Snapshot) refreshDerived() error {
	l, c := s.derived(), change{shownAt: derivedPath}
	for _, e := range l.Files {
		if e.Key != s.key(Ref{e.Stage, e.Table}) {
			c.retire = append(c.retire, e)
		}
	}
	for _, engine := range s.Study().Engines {
		table := Ref{engine.Address, TimingTable}
		if rec := s.timingRows(engine.Address); rec.NumRows() > 0 && s.current(table) == nil {
			e, err := s.writeDerived(table, rec)
			if err != nil {
				s.folder.discard(c.add)
				return err
			}
			c.add = append(c.add, e)
		}
	}
	if len(c.add)+len(c.retire) == 0 {
		return nil
	}
	return s.folder.commit(l, c)
}

// readReduction returns the rows of a reducer's table.
func (s *Snapshot) readReduction(ctx context.Context, table Ref) (arrow.Record, error) {
	if rec := s.remembered(table); rec != nil {
		return rec, nil
	}
	e := s.current(table)
	if e == nil {
		return nil, fmt.Errorf("%s is %w", table, ErrStale)
	}
	d, err := s.folder.openVerified(ctx, e, s.Schema(table), derivedPath(e))
	if err != nil && s.folder.retiredSince(e) {
		return nil, fmt.Errorf("%s is %w", table, ErrStale)
	} else if err != nil {
		return nil, withCure(err)
	}
	defer d.close()
	parsed, err := d.parse()
	if err != nil {
		return nil, err
	}
	var spans []rows.Span
	c := cursor{file: d, piece: piece{Groups: parsed.NumRowGroups()}}
	err = c.each(ctx, func(span rows.Span) error {
		spans = append(spans, span)
		return nil
	})
	return rows.Gather(d.schema, spans...), err
}
