package results

import (
	"context"
	"iter"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// BondColumns returns some of the columns of the table bonds, in the order given.
func BondColumns(names ...string) []Column[BondRow] {
	columns := slices.DeleteFunc(slices.Clone(bondColumns), func(c Column[BondRow]) bool { return !slices.Contains(names, c.Name) })
	slices.SortFunc(columns, func(a, b Column[BondRow]) int { return slices.Index(names, a.Name) - slices.Index(names, b.Name) })
	return columns
}

// ListBonds returns any bonds of one sample as a table.
func ListBonds(ctx context.Context, bonds iter.Seq[structure.SampledBond], columns []Column[BondRow]) tables.Stream {
	return List(ctx, func(yield func(BondRow) bool) {
		bonds(func(bond structure.SampledBond) bool { return yield(BondRow{SampledBond: bond}) })
	}, columns)
}

// List returns any rows as a table.
func List[R any](ctx context.Context, rows iter.Seq[R], columns []Column[R]) tables.Stream {
	b := tables.NewBuilder(tables.Table{Columns: declarations(columns)})
	feeds := attach(columns, b)
	return tables.Stream{Schema: b.Table.Schema(), Scan: func(visit func(arrow.Record) error) error {
		var row R
		for row = range rows {
			if feeds.add(&row); b.Len() < protocol.ChunkRows {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := visit(b.Take()); err != nil {
				return err
			}
		}
		return visit(b.Take())
	}}
}
