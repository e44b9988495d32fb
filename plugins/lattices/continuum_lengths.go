package lattices

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/table"
	"github.com/percolate/percolate/plugins/sdk"
)

const (
	shortestLength = 1e-9
	maxLengths     = 10_000_000
	lengthsColumn  = "lengths_column"
)

// lengthList is a file's column of measured lengths.
type lengthList struct {
	longest float64 // that is allowed

	lengths []float64
	column  int
	notes   []string
}

func (l *lengthList) read(path, column string) error {
	ctx := context.Background()
	file, err := input.Open(ctx, path)
	if err == nil {
		defer file.Close()
		err = l.readFile(ctx, file, column)
	}
	switch p, curable := errors.AsType[*input.Problem](err); {
	case err == nil:
		return nil
	case !curable:
		return sdk.Problem{Attribute: "lengths", Cause: err.Error()}
	case p.Option() == lengthsColumn:
		return sdk.Problem{Attribute: lengthsColumn, Cause: p.Cause, Cure: p.HCL()}
	default: // the block has none of the reader's other options
		return sdk.Problem{Attribute: "lengths", Cause: p.Cause, Cure: "save the lengths as CSV, with a header"}
	}
}

func (l *lengthList) readFile(ctx context.Context, file *input.File, column string) error {
	read := l.readTable
	if file.IsText() && !file.IsMarked() && isOneColumn(ctx, file) {
		read = l.readLines
	}
	err := read(ctx, file, column)
	if err == nil && l.lengths == nil {
		err = errors.New("it holds no lengths")
	}
	if err != nil {
		return file.Wrap(err)
	}
	return nil
}

func (l *lengthList) add(length float64) error {
	switch {
	case math.IsNaN(length):
		return errors.New("the length is missing")
	case length < shortestLength || length > l.longest:
		return fmt.Errorf("the length is %v, but must be from %g to %g", length, shortestLength, l.longest)
	case len(l.lengths) == maxLengths:
		return fmt.Errorf("there are more lengths than the limit of %d", maxLengths)
	}
	l.lengths = append(l.lengths, length)
	return nil
}

func (l *lengthList) readTable(ctx context.Context, file *input.File, column string) error {
	t, err := table.Open(ctx, file, table.Options{}, column)
	if err != nil {
		return err
	}
	t.DropBlock()
	if err := l.findColumn(t, column); err != nil {
		return err
	}
	err = t.Scan(ctx, []int{l.column}, func(row *table.Row) error {
		length, err := row.Number(l.column)
		if err = cmp.Or(row.CheckNoSummary(), err); err != nil {
			return err
		} else if err := l.add(length); err != nil {
			return row.At(l.column, err)
		}
		return nil
	})
	for _, note := range t.Notes {
		note, _, _ = strings.Cut(note, "; say --") // a flag of the commands
		l.notes = append(l.notes, "in its lengths, "+note)
	}
	return err
}

var (
	lengthNames = table.UsualName("lengths?|len")
	countNames  = table.UsualName("counts?|frequency|freq")
)

// findColumn guesses only by name, as a table's other numbers may be anything.
func (l *lengthList) findColumn(t *table.Table, wanted string) (err error) {
	switch named := table.Matching(t.Names, lengthNames); {
	case wanted != "":
		l.column, err = t.Find(wanted, lengthsColumn)
	case len(named) == 1:
		l.column = named[0]
	case len(t.Kinds) > 1:
		err = input.Problemf("say which holds the lengths with {lengths_column}", `it has %d columns, and %d are called "length"`, len(t.Kinds), len(named))
	}
	if counts := table.Matching(t.Names, countNames, l.column); err == nil && counts != nil {
		err = fmt.Errorf("its column %s makes it look like a histogram; list each length as often as it occurs, without that column", t.Quote(counts[0]))
	}
	if len(t.Kinds) > 1 {
		l.notes = append(l.notes, fmt.Sprintf("of its file's %d columns it takes %s for the lengths", len(t.Kinds), t.Quote(l.column)))
	}
	return err
}

// isOneColumn judges a text by its first two lines. A header may hold spaces, and a number below it a decimal comma.
func isOneColumn(ctx context.Context, file *input.File) bool {
	lines := delimited.NewLines(ctx, file.Start())
	if !nextRow(lines) {
		return false
	}
	const delimiters = "\t;|,"
	parted, last := strings.ContainsAny(string(lines.Text), delimiters), string(lines.Text)
	if nextRow(lines) {
		last = string(lines.Text)
	}
	return !strings.ContainsAny(last, delimiters+" ") || !parted && delimited.IsNumber(last)
}

// nextRow moves to a line that is not a comment, and trims it.
func nextRow(lines *delimited.Lines) bool {
	for lines.NextFilled() {
		if lines.Text = delimited.Trim(lines.Text); !new(delimited.Splitter).IsComment(lines.Text) {
			return true
		}
	}
	return false
}

// readLines reads a text of one column, which is no table to the package of that name.
func (l *lengthList) readLines(ctx context.Context, file *input.File, column string) error {
	lines, decimals := delimited.NewLines(ctx, file), delimited.Decimals{Quantity: "length"}
	var header []string
	for first := true; nextRow(lines); first = false {
		text := strings.Trim(string(lines.Text), `"`)
		if first && isName(text) {
			header = []string{delimited.Normalise(text)}
			continue
		}
		length, err := decimals.Parse([]byte(text))
		if err == nil {
			err = l.add(length)
		}
		if err != nil {
			return input.At(fmt.Sprint("line ", lines.Number), err)
		}
	}
	_, err := input.FindColumn(header, 1, delimited.Normalise(cmp.Or(column, "1")), lengthsColumn)
	return cmp.Or(lines.Err, err, decimals.CheckMarks())
}

// isName tells a header from a length that is damaged or missing.
func isName(text string) bool {
	_, err := new(delimited.Decimals).Parse([]byte(text))
	return err != nil && strings.IndexAny(text, "0123456789+-.#") != 0 && text != "" && !slices.Contains(delimited.MissingValues, text)
}
