package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/tables/rows"
)

// scanBytes is the size of the records that a scan reads and passes on.
const scanBytes = 2 << 20

// Scan streams any table, in bounded memory and with few files open: the usable samples
// that the study asks for, in order of L, sample and p; timing; or a current reduction.
// Files are verified first. A record holds one size, and stays valid after the call.
// If columns are named, it may lack others, and where it ends depends on the files.
func (s *Snapshot) Scan(ctx context.Context, table Ref, visit func(arrow.Record) error, columns ...string) error {
	if len(s.broken) > 0 {
		return withCure(s.broken[0])
	}
	if err := s.Doubted(table); err != nil {
		return err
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
	files, parts := s.shelf(kept.edition(), columns...), partsOf(s.ledgers, kept.edition(), kept.asked)
	defer files.close()
	if err := files.verify(ctx, parts); err != nil {
		return withCure(err)
	}
	out := rows.Batcher{Schema: files.schema, Size: scanBytes, Emit: visit}
	emit := out.Add
	if len(columns) > 0 {
		emit = out.Pass
	}
	bySize := map[int64][]part{}
	for _, p := range parts {
		bySize[p.taken.L] = append(bySize[p.taken.L], p)
	}
	for _, k := range s.progressOf(kept.ref) {
		if err := files.interleave(ctx, bySize[k.L], k.usable, emit); err != nil {
			return withCure(err)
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
