// Package tables names the tables that pass between stages, and gives their
// Arrow schemas.
package tables

import (
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
)

// Type is a column's type. These few survive Parquet, and every reader of it.
type Type string

// The types.
const (
	Int32       Type = "int32"
	Int64       Type = "int64"
	Float64     Type = "float64"
	Bool        Type = "bool"
	String      Type = "string"
	Int64List   Type = "list<int64>"
	Float64List Type = "list<float64>"
)

var arrowTypes = map[Type]arrow.DataType{
	Int32:       arrow.PrimitiveTypes.Int32,
	Int64:       arrow.PrimitiveTypes.Int64,
	Float64:     arrow.PrimitiveTypes.Float64,
	Bool:        arrow.FixedWidthTypes.Boolean,
	String:      arrow.BinaryTypes.String,
	Int64List:   arrow.ListOf(arrow.PrimitiveTypes.Int64),
	Float64List: arrow.ListOf(arrow.PrimitiveTypes.Float64),
}

// Arrow returns t's Arrow type, or nil if t is not one of the types.
func (t Type) Arrow() arrow.DataType { return arrowTypes[t] }

// Column declares a column.
type Column struct {
	Name     string `json:"name"`
	Type     Type   `json:"type"`
	Help     string `json:"help,omitempty"`
	Required bool   `json:"required,omitempty"` // never null
}

// Table declares a table.
type Table struct {
	Name    string   `json:"name"`
	Help    string   `json:"help,omitempty"`
	Columns []Column `json:"columns"`
	OwnP    bool     `json:"own_p,omitempty"` // its column p is not an engine's
}

// Find returns the table of this name, and whether there is one.
func Find(list []Table, name string) (Table, bool) {
	i := slices.IndexFunc(list, func(t Table) bool { return t.Name == name })
	if i < 0 {
		return Table{}, false
	}
	return list[i], true
}

// Schema returns t's Arrow schema.
func (t Table) Schema() *arrow.Schema {
	fields := make([]arrow.Field, len(t.Columns))
	for i, c := range t.Columns {
		fields[i] = arrow.Field{Name: c.Name, Type: c.Type.Arrow(), Nullable: !c.Required}
	}
	return arrow.NewSchema(fields, nil)
}

// Names returns the names of t's columns.
func (t Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// Index returns the position of a column, or -1.
func (t Table) Index(column string) int {
	return slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == column })
}

// Select returns t with only the named columns, in the order given.
func (t Table) Select(names []string) (Table, error) {
	selected := Table{Name: t.Name, Help: t.Help}
	for _, name := range names {
		i := t.Index(name)
		if i < 0 {
			return Table{}, fmt.Errorf("table %q has no column %q, only %q", t.Name, name, t.Names())
		}
		selected.Columns = append(selected.Columns, t.Columns[i])
	}
	return selected, nil
}

// KeepingP returns t, less its column p unless withP or the column is its own.
func (t Table) KeepingP(withP bool) Table {
	if i := t.Index(P); i >= 0 && !withP && !t.OwnP {
		t.Columns = slices.Delete(slices.Clone(t.Columns), i, i+1)
	}
	return t
}
