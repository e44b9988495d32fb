package store

import (
	"bytes"
	"crypto/sha256"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/tables/rows"
)

// A Rehearsal does the work of storing a table's rows, but keeps only their size.
type Rehearsal struct {
	batcher rows.Batcher
	bytes   int64
}

// NewRehearsal returns one for rows of this schema.
func NewRehearsal(table TableSchema) *Rehearsal {
	r, w := new(Rehearsal), &fileWriter{entry: &entry{Table: table.Name}}
	r.batcher = rows.Batcher{Schema: table.Schema, Size: groupBytes, Emit: func(rec arrow.Record) error {
		encoded := scratch.Get().(*bytes.Buffer)
		defer scratch.Put(encoded)
		footer, err := w.encode(encoded, table.Schema, rec)
		if err != nil {
			return err
		}
		_ = sha256.Sum256(encoded.Bytes())
		var size int64
		for _, column := range footer.RowGroups[0].Columns {
			size += column.MetaData.TotalCompressedSize
		}
		r.bytes += min(size, int64(rows.Bytes(rec))) // a few rows are mostly headers, which more would share
		return nil
	}}
	return r
}

// Append takes a copy of the rows, as a batch does.
func (r *Rehearsal) Append(rec arrow.Record) error {
	if rec.NumRows() == 0 {
		return nil
	}
	return r.batcher.Add(rows.All(rows.Gather(r.batcher.Schema, rows.All(rec))))
}

// Finish returns the bytes on disk of the rows since it was last called.
func (r *Rehearsal) Finish() (size int64, err error) {
	err = r.batcher.Flush()
	size, r.bytes = r.bytes, 0
	return size, err
}
