package store

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/percolate/percolate/internal/tables/rows"
)

// A dataFile is an open Parquet file. It stays readable if a run retires it.
type dataFile struct {
	*entry
	schema  *arrow.Schema // of the columns that are read
	columns []int         // their indices, or nil for all
	file    *os.File
	parsed  *file.Reader
	users   int // who took it from a shelf
}

// openFile finds a file, which should be at shown unless that is empty. If the
// file is nowhere, the error is a *Damage.
func (f folder) openFile(e *entry, schema *arrow.Schema, shown string) (*dataFile, error) {
	places := []string{heldPath(e.Name)}
	if shown != "" {
		places = []string{shown, heldPath(e.Name), shown} // it may be on the move
	}
	for searched := false; ; searched = true {
		for _, rel := range places {
			if file, err := os.Open(f.path(rel)); err == nil {
				return &dataFile{entry: e, schema: schema, file: file}, nil
			} else if !errors.Is(err, fs.ErrNotExist) {
				return nil, err
			}
		}
		if searched {
			return nil, &Damage{f.path(places[0]), isMissing}
		}
		// A run may have been cut short while it renamed a stage.
		all, err := f.shownFiles()
		if err != nil {
			return nil, err
		}
		places = append(places, slices.DeleteFunc(all, func(rel string) bool { return nameOf(rel) != e.Name })...)
	}
}

// openVerified is openFile and then verify.
func (f folder) openVerified(ctx context.Context, e *entry, schema *arrow.Schema, shown string) (*dataFile, error) {
	d, err := f.openFile(e, schema, shown)
	if err != nil {
		return nil, err
	}
	if err := d.verify(ctx); err != nil {
		d.close()
		return nil, err
	}
	return d, nil
}

func (d *dataFile) close() { d.file.Close() }

func (d *dataFile) checkSize() error {
	info, err := d.file.Stat()
	if err == nil && info.Size() != d.Bytes {
		return &Damage{d.file.Name(), fmt.Sprintf("has been cut short or altered (it has %d bytes instead of %d)", info.Size(), d.Bytes)}
	}
	return err
}

// verify must come before parse: a flipped bit can make Arrow exhaust memory.
func (d *dataFile) verify(ctx context.Context) error {
	if err := d.checkSize(); err != nil {
		return err
	}
	const stride = 16 << 20
	sum, buffer := sha256.New(), make([]byte, min(d.Bytes+1, 256<<10))
	for at := int64(0); at < d.Bytes; at += stride {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		if _, err := io.CopyBuffer(sum, io.NewSectionReader(d.file, at, stride), buffer); err != nil {
			return err
		}
	}
	if fmt.Sprintf("%x", sum.Sum(nil)) != d.SHA256 {
		return &Damage{d.file.Name(), "has been altered (its checksum is wrong)"}
	}
	return d.checkColumns()
}

// checkColumns matters where a catalog was lost, and with it the columns of each edition.
func (d *dataFile) checkColumns() error {
	if d.schema == nil {
		return nil
	}
	parsed, err := d.parse()
	if err != nil {
		return err
	}
	root := parsed.MetaData().Schema.Root()
	same := root.NumFields() == d.schema.NumFields()
	for i := 0; same && i < root.NumFields(); i++ {
		same = root.Field(i).Name() == d.schema.Field(i).Name
	}
	if !same {
		return &Damage{d.file.Name(), "has other columns than its table"}
	}
	return nil
}

func (d *dataFile) parse() (*file.Reader, error) {
	if d.parsed != nil {
		return d.parsed, nil
	}
	props := parquet.NewReaderProperties(memory.DefaultAllocator)
	props.BufferedStreamEnabled, props.BufferSize = true, 4<<10
	parsed, err := file.NewParquetReader(io.NewSectionReader(d.file, 0, d.Bytes), file.WithReadProps(props))
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", d.file.Name(), err)
	}
	for _, p := range d.Pieces {
		if p.Group+p.Groups > parsed.NumRowGroups() {
			return nil, &Damage{d.file.Name(), "lacks rows that its ledger lists"}
		}
	}
	d.parsed = parsed
	return parsed, nil
}

// rowKeys are the columns by which the rows of one size are ordered.
type rowKeys struct {
	ids []int64
	ps  []float64 // nil at the threshold
}

func keysOf(rec arrow.Record, fixedP bool) rowKeys {
	k := rowKeys{ids: rec.Column(keyColumn(rec.Schema(), "sample_id", arrow.INT64)).(*array.Int64).Int64Values()}
	if fixedP {
		k.ps = rec.Column(keyColumn(rec.Schema(), "p", arrow.FLOAT64)).(*array.Float64).Float64Values()
	}
	return k
}

type rowKey struct {
	id int64
	p  float64
}

func (k rowKeys) at(i int) rowKey {
	if k.ps == nil {
		return rowKey{id: k.ids[i]}
	}
	return rowKey{k.ids[i], k.ps[i]}
}

func (a rowKey) before(b rowKey) bool { return a.id < b.id || a.id == b.id && a.p < b.p }

// A cursor reads the rows of a piece.
type cursor struct {
	file  *dataFile
	piece piece
	// If keepID is set, only its samples are read, and only at keepP.
	keepID func(int64) bool
	keepP  []float64
	within Range // which has all those samples

	reader pqarrow.RecordReader
	unread int64
	rec    arrow.Record
	keys   rowKeys
	row    int // the next of rec
}

// readerBytes is what Arrow holds for each column that is being read.
const readerBytes = 32 << 10

// open prepares to read one of so many pieces that are read together.
func (c *cursor) open(ctx context.Context, together int) error {
	parsed, err := c.file.parse()
	if err != nil {
		return err
	}
	var groups []int
	widest, total := int64(1), int64(0)
	for g := c.piece.Group; g < c.piece.Group+c.piece.Groups; g++ {
		if c.keepID != nil && !mayHave(parsed, g, c.within) {
			continue
		}
		groups = append(groups, g)
		group := parsed.MetaData().RowGroups[g]
		widest = max(widest, group.TotalByteSize/max(1, group.NumRows))
		total += group.NumRows
	}
	if groups == nil {
		return nil
	}
	width := max(widest, 8*int64(c.file.schema.NumFields()))
	batch := max(1, min(total, max(16<<10, scanBytes/int64(together))/width)) // a reader allocates a whole batch
	if 8*total <= readerBytes && widest*total <= scanBytes/2 {
		batch = max(1, total) // the rows take less than the reader, which can then go
	}
	c.unread = total
	reader, err := pqarrow.NewFileReader(parsed, pqarrow.ArrowReadProperties{BatchSize: batch}, memory.DefaultAllocator)
	if err == nil {
		c.reader, err = reader.GetRecordReader(ctx, c.file.columns, groups)
	}
	if err != nil {
		return fmt.Errorf("reading %s: %w", c.file.file.Name(), err)
	}
	return nil
}

// mayHave reports whether a row group's statistics allow it some of these samples.
func mayHave(parsed *file.Reader, group int, samples Range) bool {
	meta := parsed.MetaData()
	ids := meta.RowGroups[group].Columns[meta.Schema.ColumnIndexByName("sample_id")].MetaData.Statistics
	if ids == nil || len(ids.MinValue) != 8 || len(ids.MaxValue) != 8 {
		return true
	}
	return int64(binary.LittleEndian.Uint64(ids.MinValue)) <= samples.last() && int64(binary.LittleEndian.Uint64(ids.MaxValue)) >= samples.First
}

// next loads the next record that has rows to keep, and reports whether there is one.
func (c *cursor) next(ctx context.Context) (bool, error) {
	for c.unread > 0 {
		if err := context.Cause(ctx); err != nil {
			return false, err
		}
		rec, err := c.reader.Read()
		if err != nil { // an early end too
			return false, fmt.Errorf("reading %s: %w", c.file.file.Name(), err)
		}
		rec.Retain() // and never released: spans refer to it, and the collector frees it
		if c.unread -= rec.NumRows(); c.unread == 0 {
			c.reader = nil
		}
		if err := checkRows(Ref{c.file.file.Name(), c.file.Table}, c.file.schema, rec); err != nil {
			return false, err
		}
		if c.keepID != nil {
			keys := keysOf(rec, len(c.keepP) > 0)
			rec = rows.Gather(c.file.schema, rows.Where(rec, func(i int) bool {
				return c.keepID(keys.ids[i]) && (keys.ps == nil || hasP(c.keepP, keys.ps[i]))
			})...)
		}
		if c.rec, c.row = rec, 0; rec.NumRows() > 0 {
			return true, nil
		}
	}
	c.reader, c.rec, c.keys = nil, nil, rowKeys{}
	return false, nil
}

// each passes all of the cursor's rows to visit.
func (c *cursor) each(ctx context.Context, visit func(rows.Span) error) error {
	if err := c.open(ctx, 1); err != nil {
		return err
	}
	for {
		more, err := c.next(ctx)
		if !more {
			return err
		}
		if err := visit(rows.All(c.rec)); err != nil {
			return err
		}
	}
}
