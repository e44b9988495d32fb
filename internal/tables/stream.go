package tables

import "github.com/apache/arrow/go/v17/arrow"

// Stream is a table's rows, to be read.
type Stream struct {
	Schema *arrow.Schema
	// Scan passes the rows to visit, in records that stay valid.
	Scan func(visit func(arrow.Record) error) error
}

// A Sink takes rows of a table that have passed [Table.Check].
type Sink struct {
	Table Table
	Add   func(arrow.Record)
}

// Sink returns the sink that appends to b.
func (b *Builder) Sink() Sink { return b.SinkFrom(0) }

// SinkFrom is Sink for the columns from this one on. The caller fills in those before.
func (b *Builder) SinkFrom(first int) Sink {
	return Sink{Table{Name: b.Table.Name, Columns: b.Table.Columns[first:]}, func(rows arrow.Record) {
		for i, column := range rows.Columns() {
			b.Vectors[first+i].AppendArray(column)
		}
	}}
}
