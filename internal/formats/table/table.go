// Package table streams the rows of anyone's table of numbers: text, JSON lines, Parquet, Arrow or an array.
package table

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// Options say what a file does not. An empty string is the same as "auto".
type Options struct {
	Delimiter string // a character, "comma", "semicolon", "tab" or "space"
	Header    string // "yes" or "no"
	Comments  string // the text that starts one, or "none"
	Skip      int    // lines to ignore at the start
	Array     string // the array to read from an npz or a MATLAB file
}

// Kind says what a column holds. Of text, it is judged by the first rows.
type Kind uint8

// The kinds of column. Booleans count as numbers.
const (
	Numbers Kind = iota
	Words
	Unreadable // such as lists
)

// Table is a file whose layout is known, and whose rows are yet to be read.
type Table struct {
	Format string   // how the file was understood
	Notes  []string // what else the user should know about that; Scan adds some
	Names  []string // by column, or nil without a header
	Kinds  []Kind   // by column

	// Block is a last column of any text, and otherwise -1. It is not in the file, nor among Names,
	// and numbers the blocks of rows, which comments or two blank lines set apart.
	Block int

	Metadata map[string]string // of Parquet and Arrow

	decimals delimited.Decimals
	scan     func(ctx context.Context, columns []int, use func(*Row) error) error
}

// Open finds a table's columns. Those that are wanted, by name or by number, help to find a text's header.
func Open(ctx context.Context, f *input.File, o Options, wanted ...string) (*Table, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	t, format := &Table{Block: -1, decimals: delimited.Decimals{Quantity: "value"}}, f.Format()
	if o.Array != "" && format.Kind != input.Arrays {
		return nil, input.Problemf("remove {array}", "only npz and MATLAB files have named arrays")
	}
	var err error
	switch {
	case format == input.Folder:
		return nil, errors.New("it is a folder; if it holds results, write one of its tables with percolate export")
	case format == input.Parquet || format == input.Arrow:
		err = t.openColumnar(ctx, f)
	case format.Kind == input.Arrays:
		err = t.openArray(ctx, f, o.Array, wanted)
	case format == input.XYZ && o.Skip == 0:
		return nil, input.Problemf("give it to the lattice particles, or read its one frame as a table with {skip 2}", "it looks like XYZ, a list of atoms")
	case format == input.JSON && f.IsMarked():
		err = t.openJSON(ctx, f)
	case f.IsText() && !f.IsMarked() || f.IsText() && o.Skip > 0 || format == input.Binary && o.Delimiter != "":
		return t, t.openText(ctx, f, o, wanted)
	default:
		return nil, fmt.Errorf("it looks like %s, which is not read as a table; save the table as CSV or Parquet, plain or gzipped", format.Name)
	}
	if o.Array = ""; err == nil && o != (Options{}) {
		err = input.Problemf("remove {delimiter}, {header}, {comments} and {skip}", "%s has its own layout", format.Name)
	}
	return t, err
}

func (o *Options) check() error {
	for _, field := range []*string{&o.Delimiter, &o.Header, &o.Comments} {
		if *field == "auto" {
			*field = ""
		}
	}
	if !slices.Contains([]string{"", "yes", "no"}, o.Header) {
		return input.Problemf("set {header} to yes or no", "%q is not understood", o.Header)
	}
	if o.Skip < 0 {
		return input.Problemf("set {skip} to 0 or more", "%d lines cannot be skipped", o.Skip)
	}
	return nil
}

// DropBlock removes the column Block and its note, for a reader that asks each row for its Part.
func (t *Table) DropBlock() {
	if t.Block >= 0 {
		t.Kinds, t.Block = t.Kinds[:t.Block], -1
	}
}

// Find returns a column, from 0, given its name or its number from 1. An error names the option that asked for it.
func (t *Table) Find(wanted, option string) (int, error) {
	count := len(t.Kinds)
	if t.Block >= 0 {
		if count--; wanted == t.Name(t.Block) {
			return t.Block, nil
		}
	}
	column, err := input.FindColumn(t.Names, count, delimited.Normalise(wanted), option)
	if err == nil && t.Kinds[column] == Unreadable {
		err = input.Problemf("change {"+option+"}", "column %s holds neither numbers nor text", t.Quote(column))
	}
	return column, err
}

// Named returns the column of exactly this name, or -1 if none can be read.
func (t *Table) Named(name string) int {
	if column := slices.Index(t.Names, name); column >= 0 && t.Kinds[column] != Unreadable {
		return column
	}
	return -1
}

// NameOr returns a column's name, if it has one.
func (t *Table) NameOr(column int, otherwise string) string {
	switch {
	case column == t.Block && t.Named(blockColumn) >= 0:
		return "text_" + blockColumn
	case column == t.Block:
		return blockColumn
	case column < len(t.Names) && t.Names[column] != "":
		return t.Names[column]
	}
	return otherwise
}

// Name returns what a user would call a column: its name, or else its number.
func (t *Table) Name(column int) string { return t.NameOr(column, strconv.Itoa(column+1)) }

// Quote is Name for a message.
func (t *Table) Quote(column int) string {
	if name := t.NameOr(column, ""); name != "" {
		return input.Quote(name)
	}
	return t.Name(column)
}

// Scan passes each row to use, which may ask it for these columns; a negative one stands for none.
// It can be called once.
func (t *Table) Scan(ctx context.Context, columns []int, use func(*Row) error) error {
	columns = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(columns))), func(column int) bool { return column < 0 })
	if err := t.scan(ctx, columns, use); err != nil {
		return err
	}
	return t.decimals.CheckMarks()
}

func (t *Table) note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}
