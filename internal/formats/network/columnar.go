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

	"github.com/percolate/percolate/internal/formats/input"
)

const (
	arrowMagic        = "ARROW1"
	arrowContinuation = "\xff\xff\xff\xff"
	arrowEndOfStream  = arrowContinuation + "\x00\x00\x00\x00"
)

// A table is a Parquet or Arrow file.
type table struct {
	fields []field
	rows   int64 // or -1 if it does not say
	// next returns more rows of these columns, until io.EOF.
	next func(columns []int) (rows int, _ []cells, _ error)
}

type field struct {
	name, holds      string
	isNumber, isText bool
}

// cells spells a column's value in a row, so that one rule serves every format. A null is empty.
type cells func(text []byte, row int, isID bool) ([]byte, error)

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
	t := table{rows: -1}
	for _, f := range reader.Schema().Fields() {
		if dictionary, ok := f.Type.(*arrow.DictionaryType); ok {
			f.Type = dictionary.ValueType
		}
		id := f.Type.ID()
		t.fields = append(t.fields, field{f.Name, fmt.Sprint(f.Type), arrow.IsInteger(id) || arrow.IsFloating(id) || arrow.IsDecimal(id),
			id == arrow.STRING || id == arrow.LARGE_STRING || id == arrow.STRING_VIEW})
	}
	t.next = func(columns []int) (int, []cells, error) {
		record, err := reader.Read()
		if err != nil {
			return 0, nil, err
		}
		batch := make([]cells, len(columns))
		for i, column := range columns {
			values := record.Column(column)
			batch[i] = func(text []byte, row int, isID bool) ([]byte, error) { return appendCell(text, values, row, isID) }
		}
		return int(record.NumRows()), batch, nil
	}
	return t, nil
}

// unsupported is what the library says, in errors of no type of their own, of files that are valid.
var unsupported = []struct{ phrase, cure string }{
	{"compression for", "save it with snappy, zstd, gzip or brotli"},
	{"unknown encoding", "save it with the encodings of Parquet 1"},
	{"a column is encrypted", "save it without encryption"},
	{"cannot decrypt", "save it without encryption"},
	{"invalid decimal bitwidth", "save it as Parquet, or cast that column to float64"},
}

func (n *Network) readColumnar(ctx context.Context, format string, open func(context.Context) (table, error)) (err error) {
	damaged := func(cause string) error {
		for _, u := range unsupported {
			if i := strings.Index(cause, u.phrase); i >= 0 {
				return input.Problemf(u.cure, "this %s file cannot be read: %s", format, cause[i:])
			}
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
	c, wanted, err := n.chooseFields(format, t.fields)
	if err != nil {
		return err
	}
	n.ids.smallLimit = min(max(n.ids.smallLimit, 4*t.rows), 1<<27)
	values := n.newValueParser()
	for ctx.Err() == nil {
		rows, batch, err := t.next(wanted)
		if err == io.EOF { //nolint:errorlint // a wrapped one is a file cut short
			return cmp.Or(values.checkMarks(), n.checkMatrix(c, len(c.names)))
		} else if err != nil {
			return damaged(err.Error())
		}
		if err := n.addRows(rows, batch, c, &values); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// chooseFields returns the columns, and a list of those to read: the ends, and any weight and conductance.
func (n *Network) chooseFields(format string, fields []field) (columns, []int, error) {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
	}
	c, err := n.chooseColumns(names, len(names))
	if err != nil {
		return c, nil, err
	}
	n.Format = format + ", " + c.String()
	n.findUnusedWeights(c, len(fields), func(column int) bool { return fields[column].isNumber })
	var wanted []int
	options := []string{"columns", "columns", "weights", n.options.quantity() + "s"}
	for i, column := range []int{c.u, c.v, c.weight, c.conductance} {
		if column < 0 {
			continue
		}
		if f := fields[column]; !f.isNumber && !f.isText {
			return c, nil, input.Problemf("change {"+options[i]+"}", "column %s holds %s, which is neither numbers nor text", input.Quote(f.name), f.holds)
		}
		wanted = append(wanted, column)
	}
	return c, wanted, nil
}

func (n *Network) addRows(rows int, batch []cells, c columns, values *valueParser) error {
	var texts [4][]byte
	// A batch has only the wanted columns.
	if c.weight >= 0 {
		c.weight = 2
	}
	if c.conductance >= 0 {
		c.conductance = len(batch) - 1
	}
	for i := range rows {
		at := tableRow(len(n.U) + 1)
		var err error
		for column := 0; column < len(batch) && err == nil; column++ {
			texts[column], err = batch[column](texts[column][:0], i, column < 2)
		}
		if err == nil {
			err = n.addBond(trim(texts[0]), trim(texts[1]), at)
		}
		if err == nil {
			err = values.add(c, texts[:])
		}
		if err != nil || n.batch.full() {
			if err := cmp.Or(n.settle(), at.wrap(err)); err != nil {
				return err
			}
		}
	}
	return n.settle()
}

func appendCell(text []byte, column arrow.Array, i int, isID bool) ([]byte, error) {
	if column.IsNull(i) {
		return text, nil
	}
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
		return appendFloat(text, c.Value(i), 64, isID)
	case *array.Float32:
		return appendFloat(text, float64(c.Value(i)), 32, isID)
	case *array.Float16:
		return appendFloat(text, float64(c.Value(i).Float32()), 16, isID)
	}
	return append(text, column.ValueStr(i)...), nil
}

func appendFloat(text []byte, x float64, bits int, isID bool) ([]byte, error) {
	if exactBelow := [...]float64{1 << 11, 1 << 24, 1 << 53}[bits/32]; isID && math.Abs(x) >= exactBelow {
		return nil, fmt.Errorf("the id %v is too large for a float%d to hold exactly; save the ids as integers", x, bits)
	}
	return strconv.AppendFloat(text, x, 'f', -1, 64), nil
}
