package table

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/percolate/percolate/internal/formats/array"
	"github.com/percolate/percolate/internal/formats/columnar"
	"github.com/percolate/percolate/internal/formats/input"
)

// mostVectors is how many arrays a file may have, if they are to be its columns.
const mostVectors = 200

func (t *Table) openColumnar(ctx context.Context, f *input.File) error {
	source, err := columnar.Open(ctx, f)
	if err != nil {
		return err
	}
	t.Format, t.Metadata = f.Format().Name, source.Metadata
	for _, field := range source.Fields {
		kind := Unreadable
		if field.IsText {
			kind = Words
		} else if field.IsNumber || field.IsBool {
			kind = Numbers
		}
		t.Names, t.Kinds = append(t.Names, field.Name), append(t.Kinds, kind)
	}
	t.scan = func(ctx context.Context, columns []int, use func(*Row) error) error {
		row := Row{table: t, cells: make([]columnar.Cells, len(t.Kinds))}
		return source.Scan(ctx, columns, func(rows int, batch []columnar.Cells) error {
			for i, column := range columns {
				if row.cells[column] = batch[i]; source.Fields[column].IsFloat32 {
					row.cells[column] = asTyped(batch[i])
				}
			}
			return row.through(ctx, rows, use)
		})
	}
	return nil
}

// asTyped reads a float32 as its shortest decimal, so that 0.5927 is not 0.59270000458.
func asTyped(c columnar.Cells) columnar.Cells {
	return columnar.Cells{Text: func(text []byte, row int, _ bool) ([]byte, error) {
		long, err := c.Text(text, row, false)
		if x, failure := strconv.ParseFloat(string(long[len(text):]), 32); failure == nil {
			return strconv.AppendFloat(text, x, 'g', -1, 32), nil
		}
		return long, err
	}}
}

// through passes on each row of the cells.
func (r *Row) through(ctx context.Context, rows int, use func(*Row) error) error {
	for r.index = 0; r.index < rows; r.index++ {
		if r.number++; r.number%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := use(r); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) openArray(ctx context.Context, f *input.File, name string, wanted []string) error {
	if name == "" {
		if found, err := t.openVectors(ctx, f, wanted); found || err != nil {
			return err
		}
	}
	a, err := array.Open(ctx, f, name)
	if err != nil {
		return err
	}
	if len(a.Shape) == 1 { // a list is a table of one column
		a.Shape = append(a.Shape, 1)
	}
	if a.Sparse != nil || len(a.Shape) != 2 || a.Shape[0] == 0 || a.Shape[1] == 0 || !a.Type.IsReal() {
		return errors.New("its array is no table; save one of real numbers, with rows and columns")
	}
	values, err := a.Values()
	if err != nil {
		return err
	}
	source := a.Table(values)
	t.Format, t.Kinds = fmt.Sprintf("%s, of %d × %d", a.Format, a.Shape[0], a.Shape[1]), make([]Kind, source.Columns)
	if source.Turned {
		t.note("the array's two rows are taken as columns")
	}
	t.scan = func(ctx context.Context, columns []int, use func(*Row) error) error {
		row := Row{table: t, cells: make([]columnar.Cells, source.Columns)}
		for _, column := range columns {
			row.cells[column] = cellsOf(values, func(row int) int { return source.At(row, column) })
		}
		return row.through(ctx, source.Rows, use)
	}
	return nil
}

func cellsOf(v array.Values, at func(row int) int) columnar.Cells {
	number := func(row int) float64 { return v.Float(at(row)) }
	cells := columnar.Cells{Number: number, Text: func(text []byte, row int, _ bool) ([]byte, error) {
		return strconv.AppendFloat(text, number(row), 'g', -1, 64), nil
	}}
	if v.Kind == 'f' && v.Size == 4 {
		return asTyped(cells)
	}
	return cells
}

// lengthOf returns that of a vector of several real numbers, and 0 for any other array.
func lengthOf(a *array.Array) int64 {
	if a == nil || a.Sparse != nil || !a.Type.IsReal() {
		return 0
	}
	if long := slices.DeleteFunc(slices.Clone(a.Shape), func(extent int64) bool { return extent == 1 }); len(long) == 1 {
		return long[0]
	}
	return 0
}

// openVectors takes a file's vectors of one length for columns, and reports whether it has several.
func (t *Table) openVectors(ctx context.Context, f *input.File, wanted []string) (bool, error) {
	names := array.Names(ctx, f)
	if len(names) < 2 || len(names) > mostVectors {
		return false, nil
	}
	arrays, first := map[string]*array.Array{}, ""
	for _, name := range names {
		var err error
		if arrays[name], err = array.Open(ctx, f, name); err != nil && slices.Contains(wanted, name) {
			return false, err
		}
	}
	for _, name := range slices.Concat(wanted, names) {
		if first == "" && lengthOf(arrays[name]) > 0 {
			first = name
		}
	}
	rows := lengthOf(arrays[first])
	var columns, others []string
	for _, name := range names {
		switch {
		case rows > 0 && lengthOf(arrays[name]) == rows:
			columns = append(columns, name)
		case rows > 0 && slices.Contains(wanted, name):
			return false, fmt.Errorf("its array %q is no vector of %d real numbers, as %q is; save one such for each column", name, rows, first)
		default:
			others = append(others, name)
		}
	}
	if len(columns) < 2 {
		return false, nil
	}
	if others != nil {
		t.note("passed over %s, as only vectors of %d numbers are columns", input.ListNames(others), rows)
	}
	t.Format, t.Names, t.Kinds = f.Format().Name+", a column in each array", columns, make([]Kind, len(columns))
	t.scan = func(ctx context.Context, columns []int, use func(*Row) error) error {
		row := Row{table: t, cells: make([]columnar.Cells, len(t.Names))}
		for _, column := range columns {
			values, err := arrays[t.Names[column]].Values()
			if err != nil {
				return err
			}
			row.cells[column] = cellsOf(values, func(row int) int { return row })
		}
		return row.through(ctx, int(rows), use)
	}
	return true, nil
}
