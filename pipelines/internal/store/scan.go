package store

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/tables/rows"
)

// scanBytes is the size of the records that a scan reads and passes on.
const scanBytes = 2 << 20

// Scan streams any table, in bounded memory: the usable samples that the study
// asks for, in order of L, sample and p; timing; or a current reduction. Files are
// verified first. A record holds one size, and stays valid after the call.
// If columns are named, it may lack others, and where it ends depends on the files.
func (s *Snapshot) Scan(ctx context.Context, table Ref, visit func(arrow.Record) error, columns ...string) error {
	if len(s.broken) > 0 {
		return withCure(s.broken[0])
	}
	var rec arrow.Record
	var err error
	switch {
	case s.askedTables[table] != nil:
		return s.scanSamples(ctx, s.askedTables[table], columns, visit)
	case s.timed(table) != nil:
		rec = s.timingRows(table.Stage)
	case s.reducerOf(table) != nil:
		rec, err = s.readReduction(ctx, table)
	default:
		err = fmt.Errorf("%s has no table %s", s.folder.root, table)
	}
	if err != nil || rec.NumRows() == 0 {
		return err
	}
	return visitBySize(rec, visit)
}

// visitBySize cuts a record wherever its column L, if it has one, changes.
func visitBySize(rec arrow.Record, visit func(arrow.Record) error) error {
	column := keyColumn(rec.Schema(), "L", arrow.INT64)
	if column < 0 {
		return visit(rec)
	}
	sizes := arrow.GetValues[int64](rec.Column(column).Data(), 1)
	for from, to := 0, 1; from < len(sizes); to++ {
		if to == len(sizes) || sizes[to] != sizes[from] {
			if err := visit(rows.Gather(rec.Schema(), rows.Span{Columns: rec.Columns(), From: from, To: to})); err != nil {
				return err
			}
			from = to
		}
	}
	return nil
}

func (s *Snapshot) scanSamples(ctx context.Context, kept *askedTable, columns []string, visit func(arrow.Record) error) error {
	files, err := s.openEdition(ctx, kept.edition(), kept.asks)
	if err != nil {
		return withCure(err)
	}
	defer closeAll(files)
	schema, indices := project(kept.schema, columns)
	for _, d := range files {
		d.schema, d.columns = schema, indices
	}
	out := rows.Batcher{Schema: schema, Size: scanBytes, Emit: visit}
	emit := out.Add
	if len(columns) > 0 {
		emit = out.Pass
	}
	for _, k := range s.progressOf(kept.ref) {
		var cursors []*cursor
		for _, d := range files {
			for _, p := range d.Pieces {
				part, asked := p.intersect(kept.asked(k.L))
				if !asked {
					continue
				}
				c := &cursor{file: d, piece: p}
				if !part.equal(p.extent) || p.Samples.last() >= k.usable.solid() {
					c.keepID, c.keepP = k.usable.contains, part.P
				}
				cursors = append(cursors, c)
			}
		}
		if err := mergeCursors(ctx, cursors, emit); err != nil {
			return err
		}
		if err := out.Flush(); err != nil {
			return err
		}
	}
	return nil
}

// project returns the named columns and the keys, or all if none are named.
func project(schema *arrow.Schema, names []string) (chosen *arrow.Schema, indices []int) {
	var fields []arrow.Field
	for i, f := range schema.Fields() {
		if len(names) == 0 || slices.Contains(names, f.Name) || f.Name == "sample_id" || f.Name == "p" {
			fields, indices = append(fields, f), append(indices, i)
		}
	}
	return arrow.NewSchema(fields, nil), indices
}

// openEdition opens and verifies the files of an edition that have a wanted extent.
// Where a run has joined some since the snapshot, it opens their successors, which
// may hold more.
func (s *Snapshot) openEdition(ctx context.Context, of edition, wanted func(extent) bool) (files []*dataFile, err error) {
	for _, l := range s.ledgers {
		opened, err := s.openListed(ctx, l, of, wanted)
		if err != nil {
			closeAll(files)
			return nil, err
		}
		files = append(files, opened...)
	}
	for _, d := range files {
		if err := d.verify(ctx); err != nil {
			closeAll(files)
			return nil, err
		}
	}
	return files, nil
}

func (s *Snapshot) openListed(ctx context.Context, then *ledger, of edition, wanted func(extent) bool) (files []*dataFile, err error) {
	shownAt := s.catalog.placement()
	matches := func(e *entry) bool {
		return slices.ContainsFunc(e.Pieces, func(p piece) bool { return e.edition() == of && wanted(p.extent) })
	}
	for l := then; ctx.Err() == nil; {
		var failed *entry
		for _, e := range l.Files {
			if !matches(e) {
				continue
			}
			var d *dataFile
			if d, err = s.folder.openFile(e, s.catalog.schema(of), shownAt(e)); err != nil {
				failed = e
				break
			}
			files = append(files, d)
		}
		if failed == nil {
			return files, nil
		}
		closeAll(files)
		files = nil
		if _, missing := errors.AsType[*Damage](err); !missing || !s.folder.retiredSince(failed) {
			return nil, err
		}
		if l, err = s.folder.loadLedger(l.name); err != nil {
			return nil, err
		}
		now := coverageOf(l)
		for _, e := range then.Files {
			if matches(e) && slices.ContainsFunc(e.Pieces, func(p piece) bool { return len(now.missing(of, p.extent)) > 0 }) {
				return nil, fmt.Errorf("a run has found damage in %s while it was being read; try again", s.folder.root)
			}
		}
	}
	return nil, context.Cause(ctx)
}

// mergeCursors passes on the rows of pieces of one size, in order. It opens each
// only when its turn has come, so it holds about one for each shard.
func mergeCursors(ctx context.Context, waiting []*cursor, emit func(rows.Span) error) error {
	slices.SortFunc(waiting, func(a, b *cursor) int { return cmp.Compare(a.piece.Samples.First, b.piece.Samples.First) })
	var open cursorHeap
	for len(open)+len(waiting) > 0 {
		if len(waiting) > 0 && (len(open) == 0 || waiting[0].piece.Samples.First <= open[0].key().id) {
			c := waiting[0]
			waiting = waiting[1:]
			if err := c.open(ctx, max(len(open)+1, int(c.piece.Samples.Step))); err != nil {
				return err
			}
			if more, err := c.advance(ctx); err != nil {
				return err
			} else if more {
				heap.Push(&open, c)
			}
			continue
		}
		// The first cursor keeps its turn up to the next row of any other.
		c, limit := open[0], rowKey{id: math.MaxInt64}
		if len(waiting) > 0 {
			limit = rowKey{waiting[0].piece.Samples.First, math.Inf(-1)}
		}
		for _, rival := range open[1:min(3, len(open))] {
			if rival.key().before(limit) {
				limit = rival.key()
			}
		}
		if c.key() == limit {
			return fmt.Errorf("%s repeats sample %d of another file", c.file.file.Name(), limit.id)
		}
		from := c.row
		for c.row < len(c.keys.ids) && c.key().before(limit) {
			c.row++
		}
		if err := emit(rows.Span{Columns: c.rec.Columns(), From: from, To: c.row}); err != nil {
			return err
		}
		if c.row == len(c.keys.ids) {
			if more, err := c.advance(ctx); err != nil {
				return err
			} else if !more {
				heap.Pop(&open)
				continue
			}
		}
		heap.Fix(&open, 0)
	}
	return nil
}

// advance is next, with the keys of the new record.
func (c *cursor) advance(ctx context.Context) (bool, error) {
	more, err := c.next(ctx)
	if more {
		c.keys = keysOf(c.rec, len(c.piece.P) > 0)
	}
	return more, err
}

func (c *cursor) key() rowKey { return c.keys.at(c.row) }

// A cursorHeap has first the cursor whose next row comes first.
type cursorHeap []*cursor

func (h cursorHeap) Len() int           { return len(h) }
func (h cursorHeap) Less(i, j int) bool { return h[i].key().before(h[j].key()) }
func (h cursorHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *cursorHeap) Push(c any)        { *h = append(*h, c.(*cursor)) }

func (h *cursorHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
