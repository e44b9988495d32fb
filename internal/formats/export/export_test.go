package export

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/percolate/percolate/internal/tables"
)

var (
	schema = arrow.NewSchema([]arrow.Field{
		{Name: "L", Type: arrow.PrimitiveTypes.Int64},
		{Name: "x", Type: arrow.PrimitiveTypes.Float64, Nullable: true},
		{Name: "spans", Type: arrow.FixedWidthTypes.Boolean, Nullable: true},
		{Name: "a,b", Type: arrow.BinaryTypes.String, Nullable: true},
		{Name: "steps", Type: arrow.ListOf(arrow.PrimitiveTypes.Int32), Nullable: true},
	}, nil)
	allFormats = slices.Concat(Formats, []string{ArrowStream})
)

const awkwardJSONL = `{"L":4,"x":1.0,"spans":true,"a,b":"say \"ν\"\n","steps":[1,-2]}
{"L":-1,"x":null,"spans":null,"a,b":null,"steps":null}
{"L":4294967297,"x":2.5e-07,"spans":false,"a,b":"red","steps":[]}
`

func awkward(t *testing.T, copies int) arrow.Record {
	t.Helper()
	rec, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(strings.Repeat(awkwardJSONL, copies)), array.WithMultipleDocs())
	if err != nil {
		t.Fatal(err)
	}
	return rec
}

// inSlices is a table whose rows come so many at a time.
func inSlices(rec arrow.Record, size int64) Source {
	scan := func(visit func(arrow.Record) error) error {
		for from := int64(0); from < rec.NumRows(); from += size {
			if err := visit(rec.NewSlice(from, min(from+size, rec.NumRows()))); err != nil {
				return err
			}
		}
		return nil
	}
	return Source{Stream: tables.Stream{Schema: schema, Scan: scan}, Metadata: arrow.NewMetadata([]string{"seed"}, []string{"7"})}
}

func written(t *testing.T, format string, table Source) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := Write(&out, format, table); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestText(t *testing.T) {
	for format, want := range map[string]string{
		"jsonl": awkwardJSONL,
		"csv":   "L,x,spans,\"a,b\",steps\n4,1.0,true,\"say \"\"ν\"\"\n\",\"[1,-2]\"\n-1,,,,\n4294967297,2.5e-07,false,red,[]\n",
	} {
		if got := string(written(t, format, inSlices(awkward(t, 1), 2))); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", format, got, want)
		}
	}
}

func TestTextInCSVIsNoFormula(t *testing.T) {
	for text, want := range map[string]string{"=1+1": "'=1+1", "@x": "'@x", "-a": "'-a", "-7": "-7", "a=b": "a=b", "": ""} {
		b := array.NewStringBuilder(memory.DefaultAllocator)
		b.Append(text)
		if got := string(appendCSV(nil, b.NewArray(), 0, false)); got != want {
			t.Errorf("%q is written as %q", text, got)
		}
	}
}

func TestFloatsReadBackExactly(t *testing.T) {
	for _, x := range []float64{0, math.Copysign(0, -1), 0.1 + 0.2, 1e-4, 5e-324, 1<<53 + 2, 1e16, -math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()} {
		text := string(appendFloat(nil, x))
		if got, err := strconv.ParseFloat(text, 64); err != nil || math.Float64bits(got) != math.Float64bits(x) || !strings.ContainsAny(text, ".eNf") {
			t.Errorf("%v is written as %s", x, text)
		}
	}
	b := array.NewFloat64Builder(memory.DefaultAllocator)
	b.Append(math.NaN())
	if got := string(AppendJSON(nil, b.NewArray(), 0)); got != "null" {
		t.Errorf("NaN in JSON is %s", got)
	}
}

func TestBytesDependOnTheRowsAlone(t *testing.T) {
	rec := awkward(t, 30)
	for _, format := range allFormats {
		if !bytes.Equal(written(t, format, inSlices(rec, 90)), written(t, format, inSlices(rec, 7))) {
			t.Errorf("%s depends on the records", format)
		}
	}
}

func TestBinaryFormatsReadBack(t *testing.T) {
	for _, rec := range []arrow.Record{awkward(t, 5), awkward(t, 1).NewSlice(0, 0)} {
		table := inSlices(rec, 4)
		stream, err1 := ipc.NewReader(bytes.NewReader(written(t, ArrowStream, table)))
		file, err2 := ipc.NewFileReader(bytes.NewReader(written(t, "arrow", table)))
		parquet, err3 := pqarrow.ReadTable(t.Context(), bytes.NewReader(written(t, "parquet", table)), nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
		if err := errors.Join(err1, err2, err3); err != nil {
			t.Fatal(err)
		}
		if !stream.Schema().Metadata().Equal(table.Metadata) || !file.Schema().Metadata().Equal(table.Metadata) || parquet.NumRows() != rec.NumRows() {
			t.Errorf("schemas %v and %v, and %d rows of Parquet", stream.Schema(), file.Schema(), parquet.NumRows())
		}
		if rec.NumRows() == 0 {
			continue
		}
		fromStream, _ := stream.Read()
		fromFile, _ := file.Read()
		fromParquet := array.NewTableReader(parquet, 0)
		fromParquet.Next()
		for _, got := range []arrow.Record{fromStream, fromFile, fromParquet.Record()} {
			if text := string(written(t, "jsonl", inSlices(got, 100))); text != strings.Repeat(awkwardJSONL, 5) {
				t.Errorf("read back:\n%s", text)
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestFailuresAreReported(t *testing.T) {
	errDamaged := errors.New("damaged")
	for _, format := range allFormats {
		if err := Write(fullDisk{}, format, inSlices(awkward(t, 1), 3)); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("%s on a full disk: %v", format, err)
		}
		var out bytes.Buffer
		err := Write(&out, format, Source{Stream: tables.Stream{Schema: schema, Scan: func(func(arrow.Record) error) error { return errDamaged }}})
		if !errors.Is(err, errDamaged) || out.Len() > 0 {
			t.Errorf("%s of a damaged table: %v, and %d bytes", format, err, out.Len())
		}
	}
}
