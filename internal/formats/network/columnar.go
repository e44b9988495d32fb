package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/percolate/percolate/internal/formats/input"
)

const (
	parquetMagic      = "PAR1"
	arrowMagic        = "ARROW1"
	arrowContinuation = "\xff\xff\xff\xff"
	arrowEndOfStream  = arrowContinuation + "\x00\x00\x00\x00"
)

// A table is a Parquet or Arrow file.
type table struct {
	schema *arrow.Schema
	rows   int64 // or -1 if it does not say
	// next returns more rows of these columns, until io.EOF.
	next func(columns []int) ([]arrow.Array, error)
}

// cautious is an allocator that panics, which can be recovered from, where
// running out of memory could not.
type cautious struct {
	memory.GoAllocator
	file *input.File
}

func (c *cautious) Allocate(size int) []byte { return c.Reallocate(size, nil) }

func (c *cautious) Reallocate(size int, b []byte) []byte {
	if err := c.file.Afford("one of its buffers", 2*float64(size)); err != nil {
		panic(err)
	}
	return c.GoAllocator.Reallocate(size, b)
}

func (n *Network) openParquet(ctx context.Context) (table, error) {
	allocator := &cautious{file: n.file}
	in, err := file.NewParquetReader(n.file.SectionReader, file.WithReadProps(parquet.NewReaderProperties(allocator)))
	if err != nil {
		return table{}, err
	}
	reader, err := pqarrow.NewFileReader(in, pqarrow.ArrowReadProperties{BatchSize: 1 << 16}, allocator)
	if err != nil {
		return table{}, err
	}
	schema, err := reader.Schema()
	if err != nil {
		return table{}, err
	}
	groups := make([]int, in.NumRowGroups())
	for i := range groups {
		groups[i] = i
	}
	// Each column has its own reader, since pqarrow's for records starts
	// goroutines, whose panics cannot be caught.
	var readers []*pqarrow.ColumnReader
	left := in.NumRows()
	return table{schema, left, func(columns []int) ([]arrow.Array, error) {
		if left <= 0 {
			return nil, io.EOF
		}
		batch := min(left, reader.Props.BatchSize)
		left -= batch
		arrays := make([]arrow.Array, len(columns))
		for i, column := range columns {
			if i == len(readers) {
				leaf := map[int]bool{reader.Manifest.Fields[column].ColIndex: true}
				r, err := reader.GetFieldReader(ctx, column, leaf, groups)
				if err != nil {
					return nil, err
				}
				readers = append(readers, r)
			}
			chunks, err := readers[i].NextBatch(batch)
			if err != nil {
				return nil, err
			}
			if int64(chunks.Len()) != batch {
				return nil, io.ErrUnexpectedEOF
			}
			if arrays[i] = chunks.Chunk(0); len(chunks.Chunks()) > 1 {
				if arrays[i], err = array.Concatenate(chunks.Chunks(), allocator); err != nil {
					return nil, err
				}
			}
		}
		return arrays, nil
	}}, nil
}

func (n *Network) openArrow(ctx context.Context) (table, error) {
	var reader interface {
		Schema() *arrow.Schema
		Read() (arrow.Record, error)
	}
	var err error
	allocator := ipc.WithAllocator(&cautious{file: n.file})
	if n.file.HasPrefix(arrowMagic) {
		reader, err = ipc.NewFileReader(n.file.SectionReader, allocator)
	} else {
		// A stream that is cut between two batches reads as if it were complete.
		end := make([]byte, len(arrowEndOfStream))
		if _, err := n.file.ReadAt(end, n.file.Size()-int64(len(end))); err != nil || string(end) != arrowEndOfStream {
			return table{}, errors.New("the stream has no end mark")
		}
		reader, err = ipc.NewReader(n.file.Stream(ctx), allocator)
	}
	if err != nil {
		return table{}, err
	}
	return table{reader.Schema(), -1, func(columns []int) ([]arrow.Array, error) {
		record, err := reader.Read()
		if err != nil {
			return nil, err
		}
		arrays := make([]arrow.Array, len(columns))
		for i, column := range columns {
			arrays[i] = record.Column(column)
		}
		return arrays, nil
	}}, nil
}

func (n *Network) readColumnar(ctx context.Context, format string, open func(context.Context) (table, error)) (err error) {
	damaged := func(cause string) error {
		if strings.HasPrefix(cause, "compression for") { // the library has no type for this error
			return input.Problemf("save it with snappy, zstd, gzip or brotli", "this %s file cannot be read: %s", format, cause)
		}
		return fmt.Errorf("this %s file is cut short or damaged: %s", format, cause)
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged(fmt.Sprint(cause))
		}
	}()
	if n.options.Format != "" && n.options.Format != "edges" {
		return input.Problemf("remove {read_as}", "it is a %s file", format)
	}
	if err := n.options.refuseLayout(format, true); err != nil {
		return err
	}
	t, err := open(ctx)
	if err != nil {
		return damaged(err.Error())
	}
	if err := n.afford(0, t.rows); err != nil {
		return err
	}
	c, wanted, err := n.chooseFields(format, t.schema)
	if err != nil {
		return err
	}
	n.ids.smallLimit = min(max(n.ids.smallLimit, 4*t.rows), 1<<27)
	for ctx.Err() == nil {
		arrays, err := t.next(wanted)
		if err == io.EOF { //nolint:errorlint // a wrapped one is a file cut short
			return n.checkMatrix(c, len(c.names))
		} else if err != nil {
			return damaged(err.Error())
		}
		if err := n.addRows(arrays); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// chooseFields returns the columns, and a list of those to read: the ends, and any weight.
func (n *Network) chooseFields(format string, schema *arrow.Schema) (columns, []int, error) {
	names := make([]string, schema.NumFields())
	for i, field := range schema.Fields() {
		names[i] = field.Name
	}
	c, err := n.chooseColumns(names, len(names))
	if err != nil {
		return c, nil, err
	}
	n.Format = format + ", " + c.String()
	wanted := []int{c.u, c.v}
	if c.weight >= 0 {
		wanted = append(wanted, c.weight)
	}
	for i, column := range wanted {
		kind := schema.Field(column).Type
		if dictionary, ok := kind.(*arrow.DictionaryType); ok {
			kind = dictionary.ValueType
		}
		id := kind.ID()
		if !arrow.IsInteger(id) && !arrow.IsFloating(id) && !arrow.IsDecimal(id) && id != arrow.STRING && id != arrow.LARGE_STRING && id != arrow.STRING_VIEW {
			return c, nil, input.Problemf("change {"+[]string{"columns", "columns", "weights"}[i]+"}", "column %s holds %s, which is neither numbers nor text", input.Quote(names[column]), kind)
		}
	}
	return c, wanted, nil
}

func (n *Network) addRows(arrays []arrow.Array) error {
	var cells [3][]byte
	var marks decimals
	for i := range arrays[0].Len() {
		at := tableRow(len(n.U) + 1)
		var err error
		for column := 0; column < len(arrays) && err == nil; column++ {
			cells[column], err = appendCell(cells[column][:0], arrays[column], i, column < 2)
		}
		if err == nil {
			err = n.addBond(trim(cells[0]), trim(cells[1]), at)
		}
		if err == nil && len(arrays) > 2 {
			var weight float64
			if weight, err = marks.parse(trim(cells[2])); err == nil {
				err = n.addWeight(weight)
			}
		}
		if err != nil || n.batch.full() {
			if err := cmp.Or(n.settle(), at.wrap(err)); err != nil {
				return err
			}
		}
	}
	return cmp.Or(n.settle(), marks.checkMarks())
}

// appendCell spells a value, so that one rule serves every format. A null is empty.
func appendCell(text []byte, column arrow.Array, i int, isID bool) ([]byte, error) {
	if column.IsNull(i) {
		return text, nil
	}
	var x, exactBelow float64
	switch c := column.(type) {
	case *array.Dictionary:
		return appendCell(text, c.Dictionary(), c.GetValueIndex(i), isID)
	case *array.Int64:
		return strconv.AppendInt(text, c.Value(i), 10), nil
	case *array.Int32:
		return strconv.AppendInt(text, int64(c.Value(i)), 10), nil
	case *array.Decimal128:
		return append(text, c.Value(i).ToString(c.DataType().(*arrow.Decimal128Type).Scale)...), nil
	case *array.Float64:
		x, exactBelow = c.Value(i), 1<<53
	case *array.Float32:
		x, exactBelow = float64(c.Value(i)), 1<<24
	case *array.Float16:
		x, exactBelow = float64(c.Value(i).Float32()), 1<<11
	default:
		return append(text, c.ValueStr(i)...), nil
	}
	if isID && math.Abs(x) >= exactBelow {
		return nil, fmt.Errorf("the id %v is too large for a %s to hold exactly; save the ids as integers", x, column.DataType())
	}
	return strconv.AppendFloat(text, x, 'f', -1, 64), nil
}
