package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/columnar"
	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// A Row is valid until the next.
type Row struct {
	// Part counts, from 0, the parts of a text: a new one starts with each block, and wherever the header comes again.
	Part int

	table  *Table
	number int // of its line or, where there are no lines, its own from 1

	fields [][]byte // of text
	block  []byte   // its number

	cells   []columnar.Cells // of any other format, by column
	index   int              // among the cells
	spelled []byte
}

// Place returns "line 3" or "row 3".
func (r *Row) Place() string {
	if r.cells != nil {
		return fmt.Sprint("row ", r.number)
	}
	return fmt.Sprint("line ", r.number)
}

var summaries = []string{"total", "sum", "mean", "average", "median", "sd", "min", "max"}

// CheckNoSummary refuses a row of text that sums up the others, as spreadsheets and ImageJ label one in the first two cells.
func (r *Row) CheckNoSummary() error {
	for _, cell := range r.fields[:min(len(r.fields), 2)] {
		if len(cell) > 0 && cell[0] >= 'A' && slices.ContainsFunc(summaries, func(word string) bool { return strings.EqualFold(string(cell), word) }) {
			return fmt.Errorf("%s has %s, and seems to sum up the other rows; remove it", r.Place(), input.Quote(cell))
		}
	}
	return nil
}

// At puts a cell's place before an error.
func (r *Row) At(column int, err error) error {
	return input.At(r.Place()+", column "+r.table.Quote(column), err)
}

// Text returns a cell as it is written, until the next call. A null is empty.
func (r *Row) Text(column int) []byte {
	if r.cells != nil {
		r.spelled, _ = r.cells[column].Text(r.spelled[:0], r.index, false) // only ids can fail
		return delimited.Trim(r.spelled)
	}
	if column == r.table.Block {
		return r.block
	} else if column >= len(r.fields) {
		return nil
	}
	text := r.fields[column]
	if len(text) > 1 && text[0] == '\'' && strings.IndexByte("=+-@", text[1]) >= 0 {
		return text[1:] // the mark keeps a spreadsheet from running it
	}
	return text
}

// Number returns a cell's value, which is finite, or NaN if it is missing. True is 1, and false is 0.
func (r *Row) Number(column int) (value float64, err error) {
	if r.cells != nil && r.cells[column].Number != nil {
		value = r.cells[column].Number(r.index)
	} else if value, err = parse(&r.table.decimals, r.Text(column)); err != nil {
		return 0, r.At(column, err)
	}
	if math.IsInf(value, 0) {
		return 0, r.At(column, fmt.Errorf("the value is %v, but must be finite", value))
	}
	return value, nil
}

// Label returns a cell as a name, in which a number has one spelling.
func (r *Row) Label(column int) string { return Label(string(r.Text(column))) }

// Label gives all spellings of a number one, and leaves other text as it is. A missing value is empty.
func Label(text string) string {
	value, err := parse(&delimited.Decimals{Quantity: "value"}, []byte(text))
	whole, form := delimited.ParseWhole([]byte(text))
	switch {
	case form.IsExact():
		return fmt.Sprint(whole)
	case err != nil || form == delimited.Long:
		return delimited.Normalise(text)
	case math.IsNaN(value):
		return ""
	case isTruth(text):
		return strings.ToLower(text)
	}
	// Sums such as 0.1 + 0.2 differ from what a user would type in their last digits.
	return fmt.Sprintf("%.14g", value)
}

func isTruth(text string) bool {
	return strings.EqualFold(text, "true") || strings.EqualFold(text, "false")
}

func isMissing(text string) bool {
	return text == "" || slices.Contains(delimited.MissingValues, text) || slices.Contains(delimited.SpreadsheetErrors, text) ||
		text == "missing" || strings.HasPrefix(strings.ToLower(text), "-nan") // as Julia and C write them
}

func parse(d *delimited.Decimals, text []byte) (float64, error) {
	if len(text) == 0 || text[len(text)-1]-'0' > 9 {
		switch {
		case isMissing(string(text)):
			return math.NaN(), nil
		case bytes.EqualFold(text, []byte("true")):
			return 1, nil
		case bytes.EqualFold(text, []byte("false")):
			return 0, nil
		}
	}
	return d.Parse(text)
}

// isNumber reports whether text is a number in digits.
func isNumber(text string) bool {
	_, err := new(delimited.Decimals).Parse([]byte(text))
	return err == nil && strings.ContainsAny(text, "0123456789")
}

// kindOf judges a column by its first cells.
func kindOf(rows []delimited.Row, column int) Kind {
	words := 0
	for _, r := range rows {
		if text := r.At(column); isNumber(text) || isTruth(text) {
			words--
		} else if !isMissing(text) {
			words++
		}
	}
	if words > 0 {
		return Words
	}
	return Numbers
}
