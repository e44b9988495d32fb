package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

const (
	sampleLines = 256 // that the layout is judged by
	sampleBytes = 1 << 20
	mostColumns = 10_000

	commentMarks = "#%/ \t"
	blockColumn  = "block"
)

// layout is how a text sets out its rows. It is a guess from the first lines.
type layout struct {
	delimited.Splitter
	least, most int           // fields in a row: at least so many, and at most so many filled
	numeric     []int         // the columns that mostly hold numbers
	header      delimited.Row // on line 0 if there is none
	start       int           // the line from which rows are read
	byName      bool          // some columns are wanted so
}

// A sample is a text's first lines.
type sample struct {
	lines, comments []delimited.Line
	delimiter       string   // as a line "sep=" names it
	names           []string // of the columns that are wanted by name
}

func takeSample(ctx context.Context, f *input.File, o Options, wanted []string) (sample, error) {
	var s sample
	for _, name := range wanted {
		if _, err := strconv.Atoi(name); err != nil && name != "" && name != blockColumn {
			s.names = append(s.names, delimited.Normalise(name))
		}
	}
	l, splitter := delimited.NewLines(ctx, f.Start()), delimited.Splitter{Comments: o.Comments}
	for size := 0; len(s.lines) < sampleLines && size < sampleBytes && l.NextFilled(); {
		line := delimited.Line{Number: l.Number, Text: string(l.Text)}
		switch named := delimited.NamedDelimiter(line.Text); {
		case l.Number <= o.Skip || isRule(l.Text):
		case named != "" && s.lines == nil:
			s.delimiter = named
		case splitter.IsComment(l.Text):
			s.comments = append(s.comments[max(0, len(s.comments)-sampleLines):], line)
		default:
			s.lines, size = append(s.lines, line), size+len(line.Text)
		}
	}
	if l.Err == nil && s.lines == nil {
		return s, errors.New("it holds no rows")
	}
	return s, l.Failure()
}

// holds counts the wanted names in a row.
func (s sample) holds(r delimited.Row) (count int) {
	for _, name := range s.names {
		if slices.ContainsFunc(r.Fields, func(field string) bool { return strings.EqualFold(delimited.Normalise(field), name) }) {
			count++
		}
	}
	return count
}

// guessDelimiter takes the one under which a row has all the wanted names, and then that which
// yields the most numbers in rows of one width. A wrong one leaves marks in the fields, which spoil them.
func (s sample) guessDelimiter(l layout) (best byte) {
	most := -1
	for _, d := range delimited.Delimiters {
		l.Delimiter = d.Char
		rows, score := l.Rows(s.lines), 0
		l.measure(rows)
		for _, r := range rows {
			if l.fits(r) && l.most > 1 {
				score += countNumbers(r)
			}
		}
		if score > 0 && len(s.names) > 1 && slices.ContainsFunc(rows, func(r delimited.Row) bool { return l.fits(r) && s.holds(r) == len(s.names) }) {
			score += sampleBytes
		}
		if score > most {
			best, most = d.Char, score
		}
	}
	return best
}

func countNumbers(r delimited.Row) (count int) {
	for _, field := range r.Fields {
		if isNumber(field) {
			count++
		}
	}
	return count
}

// measure finds the commonest widths of the rows that have numbers. Later rows break ties.
func (l *layout) measure(rows []delimited.Row) {
	l.least, l.most = 0, 0
	filled, all := map[int]int{}, map[int]int{}
	for _, r := range rows {
		if countNumbers(r) == 0 {
			continue
		}
		least, most := delimited.Filled(r.Fields), len(r.Fields)
		if filled[least]++; filled[least] >= filled[l.least] {
			l.least = least
		}
		if all[most]++; all[most] >= all[l.most] {
			l.most = most
		}
	}
	l.most = max(l.most, l.least)
}

func (l *layout) fits(r delimited.Row) bool {
	return len(r.Fields) >= l.least && delimited.Filled(r.Fields) <= l.most
}

// isData reports whether a row is like most: of their width, and with numbers in half the places where they have them.
func (l *layout) isData(r delimited.Row) bool {
	numbers := 0
	for _, column := range l.numeric {
		if isNumber(r.At(column)) {
			numbers++
		}
	}
	return l.fits(r) && numbers > 0 && 2*numbers >= len(l.numeric)
}

func (t *Table) findLayout(ctx context.Context, f *input.File, o Options, wanted []string) (*layout, error) {
	s, err := takeSample(ctx, f, o, wanted)
	if err != nil {
		return nil, err
	}
	l := &layout{Splitter: delimited.Splitter{Comments: o.Comments}, byName: s.names != nil}
	if named := cmp.Or(o.Delimiter, s.delimiter); named == "" {
		l.Delimiter = s.guessDelimiter(*l)
	} else if l.Delimiter, err = delimited.ParseDelimiter(named); err != nil {
		return nil, err
	}
	rows := l.Rows(s.lines)
	if l.measure(rows); l.most < 2 {
		last := s.lines[len(s.lines)-1]
		return nil, input.Problemf("if it has them, say what parts them with {delimiter}", "it has no rows of numbers in two or more columns; line %d is %s", last.Number, input.Quote(last.Text))
	} else if l.most > mostColumns {
		return nil, fmt.Errorf("its %d columns are over the limit of %d; write a row for each sample", l.most, mostColumns)
	}
	for column := range l.most {
		if kindOf(rows[len(rows)/2:], column) == Numbers && slices.ContainsFunc(rows, func(r delimited.Row) bool { return isNumber(r.At(column)) }) {
			l.numeric = append(l.numeric, column)
		}
	}
	data := t.findStart(l, s, rows, o.Header)
	if err := t.nameColumns(l, s, data); err != nil {
		return nil, err
	}
	for column := range l.most {
		t.Kinds = append(t.Kinds, kindOf(data, column))
	}
	t.Format, t.Block, t.Kinds = l.String(), len(t.Kinds), append(t.Kinds, Numbers)
	return l, nil
}

// findStart finds the header, sets titles and units aside, and returns the other rows.
func (t *Table) findStart(l *layout, s sample, rows []delimited.Row, header string) []delimited.Row {
	// A row that starts with a number is no title, however damaged.
	first := max(0, slices.IndexFunc(rows, func(r delimited.Row) bool {
		return l.isData(r) || isNumber(r.At(0)) && s.holds(r) == 0 && len(r.Fields) > 1
	}))
	l.start = rows[first].Line
	if header != "no" {
		l.header = l.findHeader(s, rows, first)
	}
	if header == "yes" && l.header.Line == 0 {
		l.header = rows[first]
	} else if header == "" && s.holds(l.header) == 0 && numbersColumns(rows[first]) {
		l.header = rows[first]
		t.note("%v", input.Problemf("say {header no} if it is a row", "line %d was taken to number the columns from 0, but options count them from 1", l.header.Line))
	}
	if at := slices.IndexFunc(rows, func(r delimited.Row) bool { return r.Line == l.header.Line }); at >= 0 {
		l.start, first = l.header.Line+1, at+1
		if first < len(rows) && !slices.ContainsFunc(rows[first].Fields, func(field string) bool { return isNumber(field) || field != "" && isMissing(field) && field != "-" }) {
			t.note("skipped line %d, which has no numbers and may give units", rows[first].Line)
			l.start, first = rows[first].Line+1, first+1
		}
	}
	titles := slices.DeleteFunc(slices.Clone(s.lines), func(line delimited.Line) bool {
		return line.Number >= l.start || line.Number >= l.header.Line && l.header.Line > 0 && !l.inComment(s) || strings.Trim(line.Text, string(l.Delimiter)) == ""
	})
	if len(titles) > 0 {
		t.note("skipped %s, from line %d", input.Count(len(titles), "title row"), titles[0].Number)
	}
	return rows[first:]
}

func (l *layout) inComment(s sample) bool {
	return slices.ContainsFunc(s.comments, func(c delimited.Line) bool { return c.Number == l.header.Line })
}

// numbersColumns reports whether a row is 0, 1, 2…, as pandas heads columns without names.
func numbersColumns(r delimited.Row) bool {
	fields := r.Fields
	if fields[0] == "" {
		fields = fields[1:]
	}
	for i, field := range fields {
		if field != strconv.Itoa(i) {
			return false
		}
	}
	return len(fields) > 1
}

// findHeader takes the line with the most wanted names. Among equals it prefers one of the
// rows' width, then a row to a comment, and then the nearest to the first row of numbers.
func (l *layout) findHeader(s sample, rows []delimited.Row, first int) (header delimited.Row) {
	var candidates []delimited.Row
	for _, comment := range s.comments {
		if comment.Number < rows[first].Line {
			candidates = append(candidates, l.readings(comment)...)
		}
	}
	comments, best := len(candidates), 1
	// A title may pass for a row of numbers, so the names are looked for a little further.
	const further = 30
	for i, r := range append(candidates, rows[:min(len(rows), first+further)]...) {
		score, above := 2*s.holds(r), i < comments+first
		switch {
		case !above && (s.holds(r) < len(s.names) || best >= 2*len(s.names)),
			i < comments && s.holds(r) < min(len(s.names), 2) && !l.fits(r),
			l.Delimiter == delimited.Spaces && isCaption(r), i < comments && isCaption(r):
			continue
		}
		if fits := l.fits(r) || i >= comments && delimited.Filled(r.Fields) == l.least-1; fits && (score > 0 || countNumbers(r) == 0) {
			score++
		}
		if score >= best {
			header, best = r, score
		}
	}
	return header
}

// isCaption reports whether a row is like "y against L", which has the names but not in the columns' order.
func isCaption(r delimited.Row) bool {
	return slices.ContainsFunc(r.Fields[min(1, len(r.Fields)):], func(word string) bool {
		return slices.Contains([]string{"vs", "vs.", "versus", "against", "for", "of", "and"}, word)
	})
}

var (
	introduction = regexp.MustCompile(`^\pL[\pL ]*[:=]\s`)
	columnNumber = regexp.MustCompile(`(^|[\s,;])\d+[:.] ?(\pL)`)
)

// readings returns the ways in which a comment may name the columns, the likeliest last. Its
// delimiter need not be the rows', and it may be like "columns: L y" or "1:L 2:y".
func (l *layout) readings(comment delimited.Line) (rows []delimited.Row) {
	bare := strings.TrimLeft(strings.TrimPrefix(strings.TrimSpace(comment.Text), l.Comments), commentMarks)
	bare = columnNumber.ReplaceAllString(introduction.ReplaceAllString(bare, ""), "$1$2")
	if l.Delimiter != delimited.Spaces && strings.HasPrefix(comment.Text, "#"+string(l.Delimiter)) {
		rows = l.Rows([]delimited.Line{comment}) // over a column that counts the rows
	}
	for _, delimiter := range []byte{delimited.Spaces, ',', ';', '\t', l.Delimiter} {
		s := delimited.Splitter{Delimiter: delimiter, Comments: "none"}
		rows = append(rows, s.Rows([]delimited.Line{{Number: comment.Number, Text: bare}})...)
	}
	return rows
}

// nameColumns squares the header's width with the rows'.
func (t *Table) nameColumns(l *layout, s sample, data []delimited.Row) error {
	if l.header.Line == 0 {
		return nil
	}
	names := l.header.Fields
	switch count := delimited.Filled(names); {
	case l.fits(l.header):
		l.least, l.most = count, max(count, min(len(names), l.most))
	case count == l.least-1 && hasRowNames(s, data):
		names, l.most = append([]string{""}, names...), l.least
		t.note("the header is one field short, so the first column is taken to name the rows")
	case count > l.most && l.Delimiter != delimited.Spaces && slices.ContainsFunc(data, func(r delimited.Row) bool { return len(r.Fields) == count }):
		l.least, l.most = count, count // so that the first short row is named
	case s.names == nil:
		return nil
	default:
		return input.Problemf("give each column one name, or give columns by number from 1, as in {x 1}",
			"the header on line %d has %s, but the rows have %d parted by %s, so it is unclear which is which",
			l.header.Line, input.Count(count, "field"), l.least, delimited.DescribeDelimiter(l.Delimiter))
	}
	for _, name := range names[:l.most] {
		t.Names = append(t.Names, delimited.Normalise(name))
	}
	return nil
}

// hasRowNames reports whether the rows start with their numbers, or with names in quotes, as R and pandas write them.
func hasRowNames(s sample, data []delimited.Row) bool {
	counts, quoted := true, true
	for i, r := range data {
		origin := data[0].At(0)
		counts = counts && (origin == "0" && r.At(0) == strconv.Itoa(i) || origin == "1" && r.At(0) == strconv.Itoa(i+1))
		quoted = quoted && slices.ContainsFunc(s.lines, func(l delimited.Line) bool { return l.Number == r.Line && l.Text[0] == '"' })
	}
	return counts || quoted
}
