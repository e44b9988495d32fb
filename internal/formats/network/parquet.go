package network

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/apache/arrow/go/v17/arrow/float16"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/apache/thrift/lib/go/thrift"
)

// Parquet is read through the library's typed columns, and not as Arrow. That way
// fails on the type of any column, wanted or not, and on delta-coded integers.

const parquetMagic = "PAR1"

func (n *Network) openParquet(ctx context.Context) (table, error) {
	meta, err := n.readFooter(ctx)
	if err != nil {
		return table{}, err
	}
	allocator := &cautious{file: n.file}
	t, leaves := table{rows: meta.NumRows}, map[schema.Node]int{}
	for i := range meta.Schema.NumColumns() {
		leaves[meta.Schema.Column(i).SchemaNode()] = i
	}
	root := meta.Schema.Root()
	for i := range root.NumFields() {
		t.fields = append(t.fields, parquetField(root.Field(i)))
	}
	var readers []file.ColumnChunkReader
	group, left, total := -1, int64(0), int64(0)
	buffers := &sync.Pool{New: func() any { return memory.NewResizableBuffer(allocator) }}
	t.next = func(columns []int) (int, []cells, error) {
		for left <= 0 {
			if group++; group == len(meta.RowGroups) {
				if total != t.rows {
					return 0, nil, io.ErrUnexpectedEOF
				}
				return 0, nil, io.EOF
			}
			left, readers = meta.RowGroup(group).NumRows(), nil
		}
		rows, batch := min(left, 1<<16), make([]cells, len(columns))
		left, total = left-rows, total+rows
		for i, column := range columns {
			if leaf := leaves[root.Field(column)]; i == len(readers) {
				pages, err := n.openPages(meta.RowGroup(group), leaf, allocator)
				if err != nil {
					return 0, nil, err
				}
				nullable := schema.NewColumn(root.Field(column).(*schema.PrimitiveNode), 1, 0)
				readers = append(readers, file.NewColumnReader(nullable, &plainPages{PageReader: pages, column: meta.Schema.Column(leaf)}, allocator, buffers))
			}
			if batch[i], err = parquetCells(readers[i], rows); err != nil {
				return 0, nil, fmt.Errorf("column %d: %w", column+1, err)
			}
		}
		return int(rows), batch, nil
	}
	return t, nil
}

// allocate makes a value whose type is internal to the library.
func allocate[T any](p **T) { *p = new(T) }

// readFooter forgets the logical types that are newer than the library, such as
// geometries, at which it would panic. Their columns are left as bytes or groups.
func (n *Network) readFooter(ctx context.Context) (*metadata.FileMetaData, error) {
	var tail [8]byte
	_, err := n.file.ReadAt(tail[:], n.file.Size()-8)
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if err != nil || string(tail[4:]) != parquetMagic || size > n.file.Size()-12 {
		return nil, errors.New("it has no footer")
	}
	footer := thrift.NewTMemoryBuffer()
	if _, err := io.Copy(footer, io.NewSectionReader(n.file, n.file.Size()-8-size, size)); err != nil {
		return nil, err
	}
	var meta metadata.FileMetaData
	allocate(&meta.FileMetaData)
	// No list can be longer than the footer, which bounds what a damaged one allocates.
	if err := meta.Read(ctx, thrift.NewTCompactProtocolConf(footer, &thrift.TConfiguration{MaxMessageSize: int32(min(size, 1<<30))})); err != nil {
		return nil, err
	}
	for _, element := range meta.FileMetaData.Schema {
		if element.LogicalType != nil && element.LogicalType.CountSetFieldsLogicalType() == 0 {
			element.LogicalType = nil
		}
	}
	meta.ColumnOrders = nil // they may be newer too, and only statistics need them
	cleaned, err := meta.Serialize(ctx)
	if err != nil {
		return nil, err
	}
	return metadata.NewFileMetaData(cleaned, nil)
}

func parquetField(node schema.Node) field {
	f := field{name: node.Name(), holds: "lists or structs"}
	leaf, ok := node.(*schema.PrimitiveNode)
	if !ok || node.RepetitionType() == parquet.Repetitions.Repeated {
		return f
	}
	f.holds, _, _ = strings.Cut(node.LogicalType().String(), "(")
	switch node.LogicalType().(type) {
	case schema.StringLogicalType, schema.EnumLogicalType:
		f.isText = true
	case *schema.IntLogicalType, *schema.DecimalLogicalType, schema.Float16LogicalType:
		f.isNumber = true
	case schema.NoLogicalType:
		f.holds = leaf.PhysicalType().String()
		f.isNumber = slices.Contains([]parquet.Type{parquet.Types.Int32, parquet.Types.Int64, parquet.Types.Float, parquet.Types.Double}, leaf.PhysicalType())
	}
	return f
}

func parquetCells(reader file.ColumnChunkReader, rows int64) (cells, error) {
	logical := reader.Descriptor().LogicalType()
	decimal, isDecimal := logical.(*schema.DecimalLogicalType)
	appendDecimal := func(text []byte, digits *big.Int) []byte {
		unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimal.Scale())), nil)
		return append(text, new(big.Rat).SetFrac(digits, unit).FloatString(int(decimal.Scale()))...)
	}
	if isDecimal && decimal.Scale() > 1000 {
		return nil, errors.New("a decimal has over 1000 digits")
	}
	integer, isInteger := logical.(*schema.IntLogicalType)
	appendInteger := func(text []byte, signed int64, unsigned uint64) ([]byte, error) {
		switch {
		case isDecimal:
			return appendDecimal(text, big.NewInt(signed)), nil
		case isInteger && !integer.IsSigned():
			return strconv.AppendUint(text, unsigned, 10), nil
		}
		return strconv.AppendInt(text, signed, 10), nil
	}
	appendBytes := func(text, b []byte, isID bool) ([]byte, error) {
		if _, isHalf := logical.(schema.Float16LogicalType); isHalf {
			return appendFloat(text, float64(float16.FromLEBytes(b).Float32()), 16, isID)
		} else if !isDecimal {
			return append(text, b...), nil
		}
		digits := new(big.Int).SetBytes(b) // in two's complement
		if len(b) > 0 && b[0] >= 0x80 {
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		return appendDecimal(text, digits), nil
	}
	switch r := reader.(type) {
	case *file.Int32ColumnChunkReader:
		return readCells(r, rows, func(text []byte, x int32, _ bool) ([]byte, error) {
			return appendInteger(text, int64(x), uint64(uint32(x)))
		})
	case *file.Int64ColumnChunkReader:
		return readCells(r, rows, func(text []byte, x int64, _ bool) ([]byte, error) { return appendInteger(text, x, uint64(x)) })
	case *file.Float32ColumnChunkReader:
		return readCells(r, rows, func(text []byte, x float32, isID bool) ([]byte, error) {
			return appendFloat(text, float64(x), 32, isID)
		})
	case *file.Float64ColumnChunkReader:
		return readCells(r, rows, func(text []byte, x float64, isID bool) ([]byte, error) { return appendFloat(text, x, 64, isID) })
	case *file.ByteArrayColumnChunkReader:
		return readCells(r, rows, func(text []byte, x parquet.ByteArray, isID bool) ([]byte, error) { return appendBytes(text, x, isID) })
	}
	return readCells(reader.(*file.FixedLenByteArrayColumnChunkReader), rows,
		func(text []byte, x parquet.FixedLenByteArray, isID bool) ([]byte, error) {
			return appendBytes(text, x, isID)
		})
}

type typedColumn[T any] interface {
	file.ColumnChunkReader
	ReadBatch(size int64, values []T, definitions, repetitions []int16) (int64, int, error)
}

func readCells[T any](r typedColumn[T], rows int64, spell func(text []byte, value T, isID bool) ([]byte, error)) (cells, error) {
	values, defined := make([]T, rows), make([]int16, rows)
	read, present, err := r.ReadBatch(rows, values, defined, nil)
	firstNull := slices.Index(defined, 0)
	if err == nil && (read != rows || present < int(rows) && firstNull < 0) {
		err = cmp.Or(r.Err(), io.ErrUnexpectedEOF)
	}
	// The values leave out the nulls, but reading stops at the first.
	if firstNull >= 0 {
		present = min(present, firstNull)
	}
	return func(text []byte, row int, isID bool) ([]byte, error) {
		if row >= present {
			return text, nil
		}
		return spell(text, values[row], isID)
	}, err
}
