package table

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// textReader reads the rows of a text, each of which must bear out the layout.
type textReader struct {
	*Table
	*layout
	file *input.File

	repeats      int // of the header
	commented    int // comments among the rows that look like rows
	firstComment int // the line of the first
	spanningRow  int // the first line of a row that has several

	blocks   int    // so far
	parted   bool   // the next row starts one
	repeated bool   // the header has come again since the last row
	heading  string // the first comment among the rows
	second   int    // the line of the second block's first row
}

func (t *Table) openText(ctx context.Context, f *input.File, o Options, wanted []string) error {
	l, err := t.findLayout(ctx, f, o, wanted)
	t.scan = (&textReader{Table: t, layout: l, file: f}).read
	return err
}

// isRule reports whether a line only sets others apart, as in Markdown.
func isRule(line []byte) bool {
	return len(bytes.TrimLeft(line, "-=_+|: \t")) == 0 && bytes.ContainsAny(line, "-=_")
}

func (r *textReader) read(ctx context.Context, _ []int, use func(*Row) error) (err error) {
	row, lines := Row{table: r.Table}, delimited.NewLines(ctx, r.file)
	for last := 0; lines.NextFilled(); last = lines.Number {
		r.parted = r.parted || lines.Number > last+2
		if row.number = lines.Number; row.number < r.start || isRule(lines.Text) {
			continue
		}
		if r.IsComment(lines.Text) {
			if err := r.readComment(lines); err != nil {
				return err
			}
			continue
		}
		if row.fields, err = r.SplitRow(lines); err != nil {
			return input.At(row.Place(), err)
		}
		if r.spanningRow == 0 && lines.Number > row.number {
			r.spanningRow = row.number
		}
		switch count := r.count(row.fields); {
		case count == 0:
		case r.repeatsHeader(row.fields):
			r.repeats, r.repeated = r.repeats+1, true
		case r.mayBeHeader(row.fields) && r.changesHeader(delimited.NewRow(0, row.fields)):
			return r.otherHeader(lines)
		case len(row.fields) < r.least || count > r.most:
			return input.Problemf("mend it, start it with # to leave it out, or pass over the first lines with {skip N}",
				"%s: %s has %s parted by %s, but the table has %s", row.Place(), input.Quote(lines.Text),
				input.Count(max(count, min(len(row.fields), r.least)), "field"), delimited.DescribeDelimiter(r.Delimiter), input.Count(r.most, "column"))
		default:
			r.numberBlock(&row)
			if err := use(&row); err != nil {
				return err
			}
		}
	}
	if err := lines.Failure(); err != nil {
		return err
	}
	r.addNotes()
	return r.decimals.CheckPoints(r.Delimiter)
}

// count returns the number of fields up to the last that is filled, or to a comment after them.
func (r *textReader) count(fields [][]byte) int {
	if count := delimited.Filled(fields); count <= r.most || r.Comments != "" || !bytes.HasPrefix(fields[r.most], []byte("#")) {
		return count
	}
	return r.most
}

func (r *textReader) repeatsHeader(fields [][]byte) bool {
	return slices.EqualFunc(fields, r.header.Fields, func(field []byte, name string) bool { return string(field) == name })
}

// mayBeHeader is a quick test, which few rows of numbers pass.
func (r *textReader) mayBeHeader(fields [][]byte) bool {
	return !slices.ContainsFunc(fields, func(field []byte) bool { return len(field) > 0 && field[0]-'0' <= 9 })
}

// changesHeader reports whether a line has half the header's names, but other columns. If those
// are wanted by number, the header may be a mere title, and only a name that has moved counts.
func (r *textReader) changesHeader(line delimited.Row) bool {
	header := r.header.Fields[:delimited.Filled(r.header.Fields)]
	if len(header) == 0 || delimited.Filled(line.Fields) != len(header) || countNumbers(line) > 0 || isCaption(line) {
		return false
	}
	kept, moved := 0, 0
	for i, name := range header {
		same := func(field string) bool { return strings.EqualFold(field, name) }
		if same(line.Fields[i]) {
			kept++
		} else if slices.ContainsFunc(line.Fields, same) {
			moved++
		}
	}
	return kept < len(header) && 2*(kept+moved) >= len(header) && (r.byName || moved > 0)
}

func (r *textReader) otherHeader(lines *delimited.Lines) error {
	return fmt.Errorf("line %d, %s, names other columns than the header on line %d; give all rows the same columns, or each part its own file",
		lines.Number, input.Quote(lines.Text), r.header.Line)
}

// readComment takes one among the rows for a row, for a header, or else for the heading of a block.
func (r *textReader) readComment(lines *delimited.Lines) error {
	fields, err := r.Split(bytes.TrimLeft(lines.Text, commentMarks))
	if err == nil && r.Comments == "" && r.isData(delimited.NewRow(0, fields)) && !bytes.ContainsAny(lines.Text, "=:") {
		if r.commented++; r.commented == 1 {
			r.firstComment = lines.Number
		}
		return nil
	}
	readings := r.readings(delimited.Line{Number: lines.Number, Text: string(lines.Text)})
	switch {
	case slices.ContainsFunc(readings, func(line delimited.Row) bool { return slices.Equal(line.Fields, r.header.Fields) }):
		r.repeated = true
	case slices.ContainsFunc(readings, r.changesHeader):
		return r.otherHeader(lines)
	default:
		if r.parted = true; r.blocks == 1 && r.heading == "" {
			r.heading = ", after " + input.Quote(lines.Text)
		}
	}
	return nil
}

func (r *textReader) numberBlock(row *Row) {
	if r.blocks > 0 && (r.parted || r.repeated) {
		row.Part++
	}
	r.repeated = false
	if r.parted || r.blocks == 0 {
		if r.blocks++; r.blocks == 2 {
			r.second = row.number
		}
		r.parted, row.block = false, strconv.AppendInt(row.block[:0], int64(r.blocks), 10)
	}
}

func (r *textReader) addNotes() {
	if r.repeats > 0 {
		r.note("skipped %s of the header", input.Count(r.repeats, "repeat"))
	}
	if r.blocks > 1 && r.Block >= 0 {
		r.note("the rows come in %d blocks, which the column %s numbers from 1; the second starts on line %d%s", r.blocks, r.Quote(r.Block), r.second, r.heading)
	}
	if r.spanningRow > 0 {
		r.note("line %d: a quoted field runs over several lines, which are one row", r.spanningRow)
	}
	if r.commented > 0 {
		r.note("%v", input.Problemf("say {comments none} if it is a row", "line %d looks like a row, but was read as a comment (%s in all)",
			r.firstComment, input.Count(r.commented, "such line")))
	}
}

func (l *layout) String() string {
	header := "no header"
	if l.header.Line > 0 {
		header = fmt.Sprint("header on line ", l.header.Line)
	}
	return fmt.Sprintf("text parted by %s, %s", delimited.DescribeDelimiter(l.Delimiter), header)
}
