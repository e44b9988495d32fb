package store

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// tableJSON is a TableSchema in JSON.
type tableJSON struct {
	Name    string   `json:"name"`
	Columns []column `json:"columns"`
}

type column struct {
	Name     string      `json:"name"`
	Type     tables.Type `json:"type"`
	Nullable bool        `json:"nullable,omitempty"`
}

// parseType returns nil for a type that does not survive Parquet.
func parseType(name tables.Type) arrow.DataType {
	if item, ok := strings.CutPrefix(string(name), "list<"); ok {
		if t := parseType(tables.Type(strings.TrimSuffix(item, ">"))); t != nil {
			return arrow.ListOf(t)
		}
	}
	return name.Arrow()
}

func columnOf(f arrow.Field) column { return column{f.Name, tables.TypeOf(f.Type), f.Nullable} }

func columnsOf(schema *arrow.Schema) []column {
	var columns []column
	for _, f := range schema.Fields() {
		columns = append(columns, columnOf(f))
	}
	return columns
}

// MarshalJSON implements json.Marshaler.
func (t TableSchema) MarshalJSON() ([]byte, error) {
	return json.Marshal(tableJSON{t.Name, columnsOf(t.Schema)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (t *TableSchema) UnmarshalJSON(data []byte) error {
	var stored tableJSON
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	if !plainName.MatchString(stored.Name) || len(stored.Columns) == 0 {
		return fmt.Errorf("table %q needs columns, and a name of letters, digits, _ and -", stored.Name)
	}
	var fields []arrow.Field
	for _, c := range stored.Columns {
		f := arrow.Field{Name: c.Name, Type: parseType(c.Type), Nullable: c.Nullable}
		if f.Type == nil {
			return fmt.Errorf("column %s of table %s is %s; use int32, int64, float64, bool, string or a list", c.Name, stored.Name, c.Type)
		}
		fields = append(fields, f)
	}
	*t = TableSchema{stored.Name, arrow.NewSchema(fields, nil)}
	return nil
}

// plainName matches what may become part of a path.
var plainName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,100}$`)

// checkRows returns an error unless rec fits the schema.
func checkRows(table Ref, schema *arrow.Schema, rec arrow.Record) error {
	if int(rec.NumCols()) != schema.NumFields() {
		return fmt.Errorf("%s has %d columns, but was given %d", table, schema.NumFields(), rec.NumCols())
	}
	for i, got := range rec.Columns() {
		switch want := schema.Field(i); {
		case rec.ColumnName(i) != want.Name || tables.TypeOf(got.DataType()) != tables.TypeOf(want.Type):
			return fmt.Errorf("%s has a column %s of %s, but was given %s of %s", table, want.Name, want.Type, rec.ColumnName(i), got.DataType())
		case !want.Nullable && got.NullN() > 0:
			return fmt.Errorf("%s was given a null in its column %s, which is not nullable", table, want.Name)
		}
	}
	return nil
}

// keyColumn returns the index of the column with this name and type, or -1.
func keyColumn(schema *arrow.Schema, name string, id arrow.Type) int {
	if at := schema.FieldIndices(name); len(at) == 1 && schema.Field(at[0]).Type.ID() == id {
		return at[0]
	}
	return -1
}

// canonical returns a checked copy of the study, as it will read back from disk.
func (s *Study) canonical() (*Study, error) {
	data, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	out := &Study{Programs: s.Programs, Needs: s.Needs, Optional: s.Optional, MakesNoSamples: s.MakesNoSamples}
	if err := json.Unmarshal(data, out); err != nil {
		return nil, err
	}
	for i := range out.Engines {
		e := &out.Engines[i]
		slices.SortFunc(e.Sizes, func(a, b config.Budget) int { return cmp.Compare(a.L, b.L) })
		slices.Sort(e.P)
		e.P = slices.Compact(e.P)
	}
	return out, out.check()
}

func (s *Study) check() error {
	seen := map[Ref]bool{}
	for _, ref := range s.Tables() {
		if _, err := config.ParseTableAddress(ref.Stage); err != nil {
			return err
		}
		if seen[ref] {
			return fmt.Errorf("there are two tables %s", ref)
		}
		seen[ref] = true
	}
	for _, e := range s.Engines {
		if err := e.check(); err != nil {
			return fmt.Errorf("%s: %w", e.Address, err)
		}
	}
	for _, r := range s.Reducers {
		for _, t := range r.Tables {
			delete(seen, Ref{r.Address, t.Name})
		}
	}
	for _, r := range s.Reducers {
		for _, in := range r.Inputs {
			if !seen[in] {
				return fmt.Errorf("%s reads %s, which is not stored before it", r.Address, in)
			}
		}
		for _, t := range r.Tables {
			seen[Ref{r.Address, t.Name}] = true
		}
	}
	return nil
}

func (e *Engine) check() error {
	if len(e.Tables) == 0 {
		return errors.New("it has no tables")
	}
	for i, size := range e.Sizes {
		if size.Samples < 0 || size.Samples > math.MaxInt64/4 || i > 0 && size.L == e.Sizes[i-1].L {
			return fmt.Errorf("size %d is repeated, or its number of samples is out of range", size.L)
		}
	}
	for _, stage := range e.Stages() {
		for _, t := range stage.Tables {
			if keyColumn(t.Schema, "sample_id", arrow.INT64) < 0 || len(e.P) > 0 && keyColumn(t.Schema, "p", arrow.FLOAT64) < 0 {
				return fmt.Errorf("%s.%s needs an int64 column sample_id and, at fixed p, a float64 column p", stage.Address, t.Name)
			}
		}
	}
	return nil
}
