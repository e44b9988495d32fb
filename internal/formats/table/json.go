package table

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// pythonNumbers are no JSON, but Python writes them.
var pythonNumbers = regexp.MustCompile(`(": ?)(NaN|-?Infinity)\b`)

// object is a line's members.
type object map[string]json.RawMessage

func (o object) parse(l *delimited.Lines) error {
	clear(o)
	if json.Unmarshal(l.Text, &o) == nil || json.Unmarshal(pythonNumbers.ReplaceAll(l.Text, []byte(`$1"$2"`)), &o) == nil {
		return nil
	}
	return fmt.Errorf("line %d, %s, is no whole JSON object; write one on each line, or save the table as CSV", l.Number, input.Quote(l.Text))
}

func (o object) field(name string) []byte {
	var text string
	if raw := o[name]; len(raw) == 0 || raw[0] != '"' && raw[0] != 'n' || json.Unmarshal(raw, &text) != nil {
		return raw
	}
	return []byte(text)
}

// openJSON takes the columns from the first lines, in the order in which they appear.
func (t *Table) openJSON(ctx context.Context, f *input.File) error {
	t.Format = "JSON lines"
	var sample []delimited.Row
	members, l, known := object{}, delimited.NewLines(ctx, f.Start()), map[string]bool{}
	for size := 0; len(sample) < sampleLines && size < sampleBytes && l.NextFilled(); size += len(l.Text) {
		if err := members.parse(l); err != nil {
			return err
		}
		var fresh []string
		for name := range members {
			if !known[name] {
				known[name], fresh = true, append(fresh, name)
			}
		}
		if len(known) > mostColumns {
			return fmt.Errorf("line %d brings it over the limit of %d columns", l.Number, mostColumns)
		}
		slices.Sort(fresh)
		place := func(name string) int { return bytes.Index(l.Text, []byte(`"`+name+`":`)) }
		slices.SortStableFunc(fresh, func(a, b string) int { return place(a) - place(b) })
		t.Names = append(t.Names, fresh...)
		var r delimited.Row
		for _, name := range t.Names {
			r.Fields = append(r.Fields, string(members.field(name)))
		}
		sample = append(sample, r)
	}
	for column := range t.Names {
		t.Kinds = append(t.Kinds, kindOf(sample, column))
	}
	t.scan = func(ctx context.Context, columns []int, use func(*Row) error) error {
		row, l := Row{table: t, fields: make([][]byte, len(t.Names))}, delimited.NewLines(ctx, f)
		for l.NextFilled() {
			if err := members.parse(l); err != nil {
				return err
			}
			row.number = l.Number
			for _, column := range columns {
				row.fields[column] = members.field(t.Names[column])
			}
			if err := use(&row); err != nil {
				return err
			}
		}
		return l.Failure()
	}
	return l.Failure()
}
