package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/tables/rows"
)

const (
	groupBytes   = 4 << 20 // of a row group, in memory
	parquetMagic = "PAR1"
)

// provenance is the metadata that says what made a table.
func provenance(version, table string, physics any) arrow.Metadata {
	text, _ := json.Marshal(physics) // maps of strings
	return arrow.NewMetadata(
		[]string{"percolate.format", "percolate.version", "percolate.table", "percolate.physics"},
		[]string{strconv.Itoa(Format), version, table, string(text)})
}

// A fileWriter writes a held Parquet file. It puts the file together from row
// groups that were encoded in memory or lie in other files. So joining files costs
// no decoding, and no write goes through Arrow, which can swallow its error.
type fileWriter struct {
	entry   *entry
	schema  *arrow.Schema
	out     *newFile
	hash    hash.Hash
	footer  *metadata.FileMetaData
	batcher rows.Batcher
}

// scratch has the buffers in which row groups are encoded.
var scratch = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// newFileWriter starts a file for a ledger. The caller must finish or discard it.
func (f folder) newFileWriter(ledger string, e entry, schema *arrow.Schema, meta arrow.Metadata) (*fileWriter, error) {
	e.Name = fmt.Sprintf("%s.%016x", ledger, rand.Uint64())
	w := &fileWriter{entry: &e, schema: schema, hash: sha256.New()}
	w.batcher = rows.Batcher{Schema: schema, Size: groupBytes, Emit: w.writeGroup}
	var err error
	if w.footer, err = w.encode(new(bytes.Buffer), arrow.NewSchema(schema.Fields(), &meta), nil); err != nil {
		return nil, err
	}
	if w.out, err = f.create(heldPath(e.Name)); err != nil {
		return nil, err
	}
	_, _ = io.WriteString(w, parquetMagic) // finish reports it
	return w, nil
}

// newEditionWriter starts a file of samples.
func (f folder) newEditionWriter(ledger string, c *catalog, s edition) (*fileWriter, error) {
	meta := provenance(c.Study.Version, s.table, c.dataset(s.dataset).Physics)
	return f.newFileWriter(ledger, entry{Dataset: s.dataset, Table: s.table, Edition: s.number}, c.schema(s), meta)
}

func (w *fileWriter) Write(p []byte) (int, error) {
	w.hash.Write(p)
	w.entry.Bytes += int64(len(p))
	return w.out.Write(p)
}

func (w *fileWriter) lastPiece() *piece {
	if n := len(w.entry.Pieces); n > 0 {
		return &w.entry.Pieces[n-1]
	}
	return nil
}

// begin announces the extent whose rows come next.
func (w *fileWriter) begin(x extent) error {
	if last := w.lastPiece(); last != nil && last.precedes(x) {
		last.Samples.Count += x.Samples.Count
		return nil
	}
	if err := w.batcher.Flush(); err != nil {
		return err
	}
	w.entry.Pieces = append(w.entry.Pieces, piece{extent: x, Group: len(w.footer.RowGroups)})
	return nil
}

// add takes rows, which must not change afterwards.
func (w *fileWriter) add(records ...arrow.Record) error {
	for _, rec := range records {
		if err := w.batcher.Add(rows.All(rec)); err != nil {
			return err
		}
	}
	return nil
}

// encode makes a Parquet file of one row group, or of none, and returns its footer.
func (w *fileWriter) encode(encoded *bytes.Buffer, schema *arrow.Schema, rec arrow.Record) (*metadata.FileMetaData, error) {
	// Arrow allocates several pages afresh for each column, so small ones are cheap.
	// Reading in order holds a page of each column of every shard, so the more
	// shards there are, the smaller still.
	page := int64(24 << 10)
	if last := w.lastPiece(); last != nil {
		page = max(2<<10, min(page, 8*page/last.Samples.Step))
	}
	props := parquet.NewWriterProperties(append(export.ParquetOptions(schema), parquet.WithDataPageSize(page), parquet.WithBatchSize(page/8))...)
	encoded.Reset()
	out, err := pqarrow.NewFileWriter(schema, encoded, props, pqarrow.DefaultWriterProps())
	if err == nil && rec != nil {
		err = out.Write(rec)
	}
	if err == nil {
		err = out.Close()
	}
	if err != nil {
		return nil, fmt.Errorf("encoding table %s: %w", w.entry.Table, err)
	}
	in, err := file.NewParquetReader(bytes.NewReader(encoded.Bytes()))
	if err != nil {
		return nil, err
	}
	return in.MetaData(), nil
}

func (w *fileWriter) writeGroup(rec arrow.Record) error {
	encoded := scratch.Get().(*bytes.Buffer)
	defer scratch.Put(encoded)
	footer, err := w.encode(encoded, w.schema, rec)
	if err != nil {
		return err
	}
	return w.splice(bytes.NewReader(encoded.Bytes()), footer, 0)
}

// splice copies a row group of another file as it is.
func (w *fileWriter) splice(from io.ReaderAt, footer *metadata.FileMetaData, index int) error {
	group := *footer.RowGroups[index]
	group.Columns = slices.Clone(group.Columns)
	group.FileOffset, group.Ordinal = new(w.entry.Bytes), nil
	buffer := make([]byte, min(64<<10, group.TotalByteSize+1))
	for i, original := range group.Columns {
		chunk, meta := *original, *original.MetaData
		start := meta.DataPageOffset
		if meta.GetDictionaryPageOffset() > 0 {
			start = *meta.DictionaryPageOffset
			meta.DictionaryPageOffset = new(w.entry.Bytes)
		}
		meta.DataPageOffset += w.entry.Bytes - start
		chunk.MetaData, chunk.FileOffset = &meta, 0
		group.Columns[i] = &chunk
		n, err := io.CopyBuffer(w, io.NewSectionReader(from, start, meta.TotalCompressedSize), buffer)
		if err != nil {
			return err
		} else if n != meta.TotalCompressedSize {
			return fmt.Errorf("copying rows of table %s: %w", w.entry.Table, io.ErrUnexpectedEOF)
		}
	}
	w.footer.RowGroups = append(w.footer.RowGroups, &group)
	w.footer.NumRows += group.NumRows
	if last := w.lastPiece(); last != nil {
		last.Groups++
	}
	return nil
}

// A pieceCopy is the rows of an extent, to be taken from a piece that has them.
type pieceCopy struct {
	file  *dataFile
	piece piece
	taken extent
}

func (x pieceCopy) cursor() *cursor {
	c := &cursor{file: x.file, piece: x.piece, keepP: x.taken.P, within: x.taken.Samples}
	if !x.taken.equal(x.piece.extent) {
		c.keepID = x.taken.Samples.contains
	}
	return c
}

// copy adds the rows of a pieceCopy. Only row groups that are small, or are to be
// cut, are decoded.
func (w *fileWriter) copy(ctx context.Context, x pieceCopy) error {
	if err := w.begin(x.taken); err != nil {
		return err
	}
	parsed, err := x.file.parse()
	if err != nil {
		return err
	}
	whole := x.taken.equal(x.piece.extent)
	for g := x.piece.Group; g < x.piece.Group+x.piece.Groups; g++ {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		if whole && x.file.columns == nil && parsed.MetaData().RowGroups[g].TotalByteSize >= groupBytes/8 {
			if err = w.batcher.Flush(); err == nil {
				err = w.splice(x.file.file, parsed.MetaData(), g)
			}
		} else {
			c := x.cursor()
			c.piece.Group, c.piece.Groups = g, 1
			err = c.each(ctx, w.batcher.Add)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// finish completes the file and makes it durable, if err is nil. Otherwise, or if
// that fails, it removes the file.
func (w *fileWriter) finish(err error) (*entry, error) {
	if err == nil {
		err = w.batcher.Flush()
	}
	start := w.entry.Bytes
	if err == nil {
		_, err = w.footer.WriteTo(w, nil)
	}
	if err != nil {
		w.out.discard()
		return nil, err
	}
	_, _ = w.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(w.entry.Bytes-start)), parquetMagic...)) // finish reports it
	if err := w.out.finish(); err != nil {
		return nil, err
	}
	w.entry.SHA256 = fmt.Sprintf("%x", w.hash.Sum(nil))
	return w.entry, nil
}

// writeCopies makes one file of an edition from others.
func (f folder) writeCopies(ctx context.Context, ledger string, c *catalog, s edition, copies []pieceCopy) (*entry, error) {
	w, err := f.newEditionWriter(ledger, c, s)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(copies, func(a, b pieceCopy) int { return compareExtents(a.taken, b.taken) })
	for i := 0; i < len(copies) && err == nil; i++ {
		err = w.copy(ctx, copies[i])
	}
	return w.finish(err)
}
