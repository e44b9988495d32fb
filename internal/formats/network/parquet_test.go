package network

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

func TestNewerParquet(t *testing.T) {
	for name, want := range map[string]string{
		"split1.parquet":   "5 0~1 1~-2 4000000000~3 [0.1 -2.5 1e+300]",
		"split2.parquet":   "5 0~1 1~-2 4000000000~3 [0.1 -2.5 1e+300]",
		"geometry.parquet": "6 0~n0 1~n1 2~n2 [0 0.5 1]",
		"prefixed.parquet": "cannot be read: unknown encoding DELTA_BYTE_ARRAY",
		"decimal32.arrows": "cannot be read: invalid decimal bitwidth: 32; save it as Parquet",
	} {
		if got := outcome(other(t, name), Options{Weights: "w"}); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	if got := outcome(other(t, "split1.parquet"), Options{}); !strings.Contains(got, `[] "column \"w\""`) {
		t.Errorf("the unused weights are not named: %s", got)
	}
	n, err := readText("a.parquet", other(t, "delta.parquet"), Options{})
	if err != nil || len(n.U) != 70000 {
		t.Fatalf("the chain of 70000 is misread (%v)", err)
	}
	for i, u := range n.U {
		if ids := n.Numbers(); ids[u] != int64(i) || ids[n.V[i]] != int64(i+1) {
			t.Fatalf("bond %d is from %s to %s", i, n.ID(u), n.ID(n.V[i]))
		}
	}
}

// The library spins on a page that has fewer levels than rows.
func TestDamagedParquetPagesEnd(t *testing.T) {
	whole := other(t, "split1.parquet")
	const levels = "\x02\x00\x00\x00\x06\x01" // 2 bytes, of 3 rows that are not null
	for _, run := range []string{"\x04\x01", "\x00\x01"} {
		if got := outcome(strings.Replace(whole, levels, levels[:4]+run, 1), Options{}); !strings.Contains(got, "does not hold the values") {
			t.Errorf("got %s", got)
		}
	}
}

// requiredColumns writes the bonds 5~6, 6~7 and 7~5, uncompressed and without levels.
func requiredColumns(t *testing.T, options ...parquet.WriterProperty) string {
	column := func(name string) schema.Node { return schema.NewInt64Node(name, parquet.Repetitions.Required, -1) }
	root := schema.MustGroup(schema.NewGroupNode("bonds", parquet.Repetitions.Required, schema.FieldList{column("u"), column("v")}, -1))
	var out bytes.Buffer
	w := file.NewParquetWriter(&out, root, file.WithWriterProps(parquet.NewWriterProperties(append(options, parquet.WithStats(false))...)))
	group := w.AppendRowGroup()
	for _, ends := range [][]int64{{5, 6, 7}, {6, 7, 5}} {
		chunk, err := group.NextColumn()
		if err == nil {
			_, err = chunk.(*file.Int64ColumnChunkWriter).WriteBatch(ends, nil, nil)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := errors.Join(group.Close(), w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestDamagedRequiredColumnsEnd(t *testing.T) {
	indexed := requiredColumns(t)
	deltas := requiredColumns(t, parquet.WithDictionaryDefault(false), parquet.WithEncoding(parquet.Encodings.DeltaBinaryPacked))
	const (
		indices = "\x02\x03\x24\x00" // of 2 bits, in one packed run
		header  = "\x80\x01\x04\x03" // blocks of 128 in 4 parts, and 3 values
	)
	for name, c := range map[string]struct{ text, want string }{
		"whole indices":   {indexed, "3 5~6 6~7 7~5"},
		"whole deltas":    {deltas, "3 5~6 6~7 7~5"},
		"too few indices": {strings.Replace(indexed, indices, "\x02\x02\x00\x00", 1), "damaged"},
		"too many deltas": {strings.Replace(deltas, header, header[:3]+"\x7f", 1), "does not hold the values"},
		"too many parts":  {strings.Replace(deltas, header, "\x02\x7f\x03\x03", 1), "does not hold the values"},
	} {
		if got := outcome(c.text, Options{}); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func FuzzParquet(f *testing.F) {
	for _, name := range []string{"split1", "split2", "geometry"} {
		f.Add(other(f, name+".parquet"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		checkSound(t, "a.parquet", text, Options{Weights: "w"})
		checkSound(t, "a.parquet", text, Options{Windings: []string{"w"}})
	})
}
