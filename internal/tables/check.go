package tables

import (
	"fmt"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// TypeOf returns the name of any Arrow type, which may be none of the [Type] constants.
func TypeOf(t arrow.DataType) Type {
	switch t := t.(type) {
	case *arrow.ListType:
		return "list<" + TypeOf(t.Elem()) + ">"
	case *arrow.StringType:
		return String
	}
	return Type(t.String())
}

// Check returns an error unless rows has just t's columns, in order, with nulls
// only where they are allowed.
func (t Table) Check(rows arrow.Record) error {
	sent := Table{Columns: make([]Column, rows.NumCols())}
	for i := range sent.Columns {
		sent.Columns[i] = Column{Name: rows.ColumnName(i), Type: TypeOf(rows.Column(i).DataType())}
	}
	if sent.Signature() != t.Signature() {
		return fmt.Errorf("table %q has the wrong schema: (%s) instead of (%s)", t.Name, sent.Signature(), t.Signature())
	}
	for i, c := range t.Columns {
		if c.Required && rows.Column(i).NullN() > 0 {
			return fmt.Errorf("column %q of table %q holds a null", c.Name, t.Name)
		}
		if list, ok := rows.Column(i).(*array.List); ok && list.ListValues().NullN() > 0 {
			return fmt.Errorf("a list in column %q of table %q holds a null", c.Name, t.Name)
		}
	}
	return nil
}

// Signature lists t's columns with their types.
func (t Table) Signature() string {
	parts := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		parts[i] = c.Name + " " + string(c.Type)
	}
	return strings.Join(parts, ", ")
}

// Record joins arrays, one for each of t's columns, into a record.
func (t Table) Record(arrays ...arrow.Array) arrow.Record {
	return array.NewRecord(t.Schema(), arrays, int64(arrays[0].Len()))
}
