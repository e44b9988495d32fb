package backbone

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/export"
)

// endNames gives a bond's ends as numbers or, if some ids are not, as texts.
type endNames struct {
	numbers func(core.Bond) (u, v int64)
	texts   func(core.Bond) (u, v string)
}

const rowsPerGroup = 1 << 18

func (r *result) writeCSV(ctx context.Context, w io.Writer) error {
	out, ends, row := csv.NewWriter(w), r.ends(), []string{"u", "v", "role", "blob"}
	err := out.Write(row)
	for bond := range r.bonds {
		if ends.numbers != nil {
			u, v := ends.numbers(bond.Bond)
			row[0], row[1] = strconv.FormatInt(u, 10), strconv.FormatInt(v, 10)
		} else {
			u, v := ends.texts(bond.Bond)
			row[0], row[1] = export.AsText(u), export.AsText(v)
		}
		if row[2], row[3] = bond.Role.String(), ""; bond.Role == core.InBlob {
			row[3] = strconv.FormatInt(bond.Blob, 10)
		}
		if err = cmp.Or(out.Write(row), ctx.Err()); err != nil {
			return err
		}
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}

func (r *result) writeParquet(ctx context.Context, w io.Writer) error {
	ends, idType := r.ends(), arrow.PrimitiveTypes.Int64
	if ends.numbers == nil {
		idType = arrow.BinaryTypes.String
	}
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "u", Type: idType}, {Name: "v", Type: idType},
		{Name: "role", Type: arrow.BinaryTypes.String}, {Name: "blob", Type: arrow.PrimitiveTypes.Int64, Nullable: true},
	}, nil)
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy),
		parquet.WithDictionaryDefault(false), parquet.WithDictionaryFor("role", true), parquet.WithStats(false))
	out, err := pqarrow.NewFileWriter(schema, w, properties, pqarrow.DefaultWriterProps())
	if err != nil {
		return err
	}
	rows := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	roles, blobs := rows.Field(2).(*array.StringBuilder), rows.Field(3).(*array.Int64Builder)
	for bond := range r.bonds {
		if ends.numbers != nil {
			u, v := ends.numbers(bond.Bond)
			rows.Field(0).(*array.Int64Builder).Append(u)
			rows.Field(1).(*array.Int64Builder).Append(v)
		} else {
			u, v := ends.texts(bond.Bond)
			rows.Field(0).(*array.StringBuilder).Append(u)
			rows.Field(1).(*array.StringBuilder).Append(v)
		}
		if roles.Append(bond.Role.String()); bond.Role == core.InBlob {
			blobs.Append(bond.Blob)
		} else {
			blobs.AppendNull()
		}
		if roles.Len() == rowsPerGroup {
			if err := cmp.Or(out.Write(rows.NewRecord()), ctx.Err()); err != nil {
				return err
			}
		}
	}
	if roles.Len() > 0 {
		err = out.Write(rows.NewRecord())
	}
	return cmp.Or(err, out.Close())
}
