// Package export writes a table as CSV, JSON lines, Arrow or Parquet. The bytes
// depend on the rows alone, not on the records that they come in.
package export

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/internal/tables/rows"
)

// Formats are those that a user can name.
var Formats = []string{"csv", "jsonl", "arrow", "parquet"}

// Source is what there is to write.
type Source struct {
	tables.Stream
	Metadata arrow.Metadata // for the formats that can carry it
	// ShortFloats has CSV spell floats as Go's %g does, and so a whole one without a point.
	ShortFloats bool
}

// ArrowStream is the format for a pipe, whose reader cannot seek as that of the
// format "arrow" must.
const ArrowStream = "arrow stream"

// Write writes a table. If its scan fails before the first row, it writes nothing.
func Write(w io.Writer, format string, t Source) error {
	out := &sink{buffer: bufio.NewWriterSize(w, 256<<10)}
	var err error
	switch format {
	case "csv":
		err = writeCSV(out, t)
	case "jsonl":
		err = writeJSONL(out, t)
	case "arrow":
		err = writeArrow(out, t)
	case ArrowStream:
		err = writeRecords(out, ipc.NewWriter(out, ipc.WithSchema(t.described())), t)
	case "parquet":
		err = writeParquet(out, t)
	default:
		err = fmt.Errorf("there is no format %q; use one of %s", format, strings.Join(Formats, ", "))
	}
	if out.err != nil {
		return out.err
	} else if err != nil {
		return err
	}
	return out.buffer.Flush()
}

// A sink keeps its first error to itself, since Arrow's writers swallow some errors
// and panic on others.
type sink struct {
	buffer  *bufio.Writer
	written int64
	err     error
}

func (s *sink) Write(p []byte) (int, error) {
	if s.err == nil {
		_, s.err = s.buffer.Write(p)
	}
	s.written += int64(len(p))
	return len(p), nil
}

// Seek only tells the position, which is all that writing an Arrow file needs.
func (s *sink) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return s.written, nil
}

// batchBytes is the size, in memory, of a record batch or a row group.
const batchBytes = 16 << 20

type recordWriter interface {
	Write(arrow.Record) error
	Close() error
}

func writeRecords(out *sink, to recordWriter, t Source) error {
	batcher := rows.Batcher{Schema: t.described(), Size: batchBytes, Emit: func(rec arrow.Record) error {
		return errors.Join(to.Write(rec), out.err)
	}}
	if err := t.Scan(func(rec arrow.Record) error { return batcher.Add(rows.All(rec)) }); err != nil {
		return err
	}
	if err := batcher.Flush(); err != nil {
		return err
	}
	return to.Close()
}

func (t Source) described() *arrow.Schema { return arrow.NewSchema(t.Schema.Fields(), &t.Metadata) }

// writeArrow writes Arrow's file format: unlike a stream, it shows if it is cut short.
func writeArrow(out *sink, t Source) error {
	to, err := ipc.NewFileWriter(out, ipc.WithSchema(t.described()))
	if err != nil {
		return err
	}
	return writeRecords(out, to, t)
}

// ParquetOptions returns how tables are encoded. Plain values under Snappy cost
// the least CPU to write and read back: dictionaries double the cost of writing,
// delta coding that of reading, and Zstandard multiplies the first by seven.
func ParquetOptions(schema *arrow.Schema) []parquet.WriterProperty {
	options := []parquet.WriterProperty{
		parquet.WithCompression(compress.Codecs.Snappy),
		parquet.WithDictionaryDefault(false),
		parquet.WithStats(false),
	}
	for _, f := range schema.Fields() {
		if f.Type.ID() == arrow.STRING {
			options = append(options, parquet.WithDictionaryFor(f.Name, true))
		} else if f.Name == tables.Size || f.Name == tables.SampleID {
			options = append(options, parquet.WithStatsFor(f.Name, true))
		}
	}
	return options
}

func writeParquet(out *sink, t Source) error {
	to, err := pqarrow.NewFileWriter(t.described(), out, parquet.NewWriterProperties(ParquetOptions(t.Schema)...), pqarrow.DefaultWriterProps())
	if err != nil {
		return err
	}
	return writeRecords(out, to, t)
}
