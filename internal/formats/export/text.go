package export

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// writeLines writes the line that appendRow makes of each row.
func writeLines(out *sink, t Source, appendRow func(line []byte, columns []arrow.Array, row int) []byte) error {
	var line []byte
	return t.Scan(func(rec arrow.Record) error {
		for row := range int(rec.NumRows()) {
			line = append(appendRow(line[:0], rec.Columns(), row), '\n')
			_, _ = out.Write(line)
		}
		return out.err
	})
}

func writeCSV(out *sink, t Source) error {
	var header []byte
	for c, f := range t.Schema.Fields() {
		header = appendField(separate(header, c), asText(f.Name))
	}
	_, _ = out.Write(append(header, '\n'))
	return writeLines(out, t, func(line []byte, columns []arrow.Array, row int) []byte {
		for c, column := range columns {
			line = appendCSV(separate(line, c), column, row, t.ShortFloats)
		}
		return line
	})
}

func writeJSONL(out *sink, t Source) error {
	var keys [][]byte
	for _, f := range t.Schema.Fields() {
		keys = append(keys, append(appendString(nil, f.Name), ':'))
	}
	return writeLines(out, t, func(line []byte, columns []arrow.Array, row int) []byte {
		line = append(line, '{')
		for c, column := range columns {
			line = AppendJSON(append(separate(line, c), keys[c]...), column, row)
		}
		return append(line, '}')
	})
}

// separate puts a comma before every item but the first.
func separate(line []byte, item int) []byte {
	if item > 0 {
		return append(line, ',')
	}
	return line
}

func appendCSV(line []byte, column arrow.Array, row int, shortFloats bool) []byte {
	if column.IsNull(row) {
		return line
	}
	switch column := column.(type) {
	case *array.Int64: // the commonest, so it is spared AppendJSON's checks
		return strconv.AppendInt(line, column.Value(row), 10)
	case *array.Float64:
		if shortFloats {
			return strconv.AppendFloat(line, column.Value(row), 'g', -1, 64)
		}
		return appendFloat(line, column.Value(row))
	case *array.String:
		return appendField(line, asText(column.Value(row)))
	case *array.List:
		return appendField(line, string(AppendJSON(nil, column, row)))
	}
	return AppendJSON(line, column, row)
}

// appendField quotes text as RFC 4180 asks, and also a leading space, which many readers would drop.
func appendField(line []byte, text string) []byte {
	first, _ := utf8.DecodeRuneInString(text)
	plain := !unicode.IsSpace(first)
	for i := 0; plain && i < len(text); i++ { // several times as fast as ContainsAny, on short text
		plain = text[i] != ',' && text[i] != '"' && text[i] != '\r' && text[i] != '\n'
	}
	if plain {
		return append(line, text...)
	}
	line = append(append(line, '"'), strings.ReplaceAll(text, `"`, `""`)...)
	return append(line, '"')
}

// asText keeps a spreadsheet from running a field as a formula.
func asText(field string) string {
	if field == "" || strings.IndexByte("=+-@", field[0]) < 0 {
		return field
	}
	if _, err := strconv.ParseInt(field, 10, 64); err == nil {
		return field
	}
	return "'" + field
}

// AppendJSON appends one cell.
func AppendJSON(line []byte, column arrow.Array, row int) []byte {
	if column.IsNull(row) {
		return append(line, "null"...)
	}
	switch column := column.(type) {
	case *array.Int64:
		return strconv.AppendInt(line, column.Value(row), 10)
	case *array.Int32:
		return strconv.AppendInt(line, int64(column.Value(row)), 10)
	case *array.Boolean:
		return strconv.AppendBool(line, column.Value(row))
	case *array.String:
		return appendString(line, column.Value(row))
	case *array.Float64:
		if x := column.Value(row); !math.IsNaN(x) && !math.IsInf(x, 0) {
			return appendFloat(line, x)
		}
	case *array.List:
		line = append(line, '[')
		from, to := column.ValueOffsets(row)
		for i := range int(to - from) {
			line = AppendJSON(separate(line, i), column.ListValues(), int(from)+i)
		}
		return append(line, ']')
	}
	return append(line, "null"...) // JSON has no NaN and no infinity
}

func appendString(line []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // cannot fail
	return append(line, quoted...)
}

// appendFloat writes the fewest digits that read back as x. A whole number keeps
// a point, or readers that guess a column's type would take it for an integer.
func appendFloat(line []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsInf(x, 1):
		return append(line, "inf"...)
	case math.IsInf(x, -1):
		return append(line, "-inf"...)
	case size != 0 && size < 1e-4 || size >= 1e16:
		return strconv.AppendFloat(line, x, 'e', -1, 64)
	case x == math.Trunc(x):
		return strconv.AppendFloat(line, x, 'f', 1, 64)
	}
	return strconv.AppendFloat(line, x, 'f', -1, 64)
}
