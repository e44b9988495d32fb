package network

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

const (
	sampleLines = 256 // that the layout is judged by
	mostTitles  = 30
)

var (
	twoTuples      = regexp.MustCompile(`^\s*\(.*,.*\)[\s,;|]+\(.*,.*\)`)
	weightedByDict = regexp.MustCompile(`\{.*': (?:np\.\w+\()?-?\d`)
)

// DictValues is the [Network.UnusedWeights] of rows that end in NetworkX's dicts. No option reads those, so DictCure says what does.
const (
	DictValues = "the numbers in braces"
	DictCure   = "save the network with NetworkX's write_weighted_edgelist"
)

// layout is how a text file sets out its bonds. It is a guess from the first
// lines, which the rest of the file must bear out: see edges_check.go.
type layout struct {
	delimited.Splitter
	columns
	least, most int           // fields in a row: at least so many, and at most so many filled
	header      delimited.Row // on line 0 if there is none
	titles      []delimited.Row
	start       int // the line of the first bond
}

// sample returns the first lines that are not comments, the comments before
// them, and the delimiter that a spreadsheet's "sep=" names.
func (n *Network) sample(ctx context.Context) (sample, comments []delimited.Line, delimiter string, err error) {
	l, s := delimited.NewLines(ctx, n.file), delimited.Splitter{Comments: n.options.Comments}
	for size := 0; len(sample) < sampleLines && size < delimited.MaxLine && l.NextFilled(); {
		text := string(l.Text)
		switch named := delimited.NamedDelimiter(text); {
		case l.Number <= n.options.Skip:
		case named != "" && sample == nil:
			delimiter = named
		case !s.IsComment(l.Text):
			sample, size = append(sample, delimited.Line{Number: l.Number, Text: text}), size+len(text)
		case len(sample) < mostTitles:
			comments = append(comments[max(0, len(comments)-sampleLines):], delimited.Line{Number: l.Number, Text: text})
		}
	}
	if l.Err == nil && sample == nil && comments != nil {
		l.Err = input.Problemf("if ids start with # or %, say {comments none}", "every line is a comment, such as line %d", comments[0].Number)
	}
	return sample, comments, delimiter, l.Err
}

// findLayout returns nil for a file without rows.
func (n *Network) findLayout(ctx context.Context) (*layout, error) {
	sample, comments, delimiter, err := n.sample(ctx)
	if err != nil || sample == nil {
		return nil, err
	}
	l := &layout{Splitter: delimited.Splitter{Comments: n.options.Comments}}
	l.Tuples = slices.ContainsFunc(sample, func(s delimited.Line) bool { return twoTuples.MatchString(s.Text) })
	if n.options.Delimiter != "" {
		delimiter = n.options.Delimiter
	}
	if delimiter != "" {
		l.Delimiter, err = delimited.ParseDelimiter(delimiter)
	} else {
		l.Delimiter, err = guessDelimiter(sample, l.Splitter)
	}
	if err != nil {
		return nil, err
	}
	rows := l.Rows(sample)
	if l.measure(rows); l.most == 0 {
		if _, err := l.Split([]byte(sample[0].Text)); err != nil {
			return nil, line(sample[0].Number).wrap(err)
		}
		return nil, input.Problemf("part the two ends with commas, or give {delimiter}", "line %d, %s, does not hold two ids parted by %s",
			sample[0].Number, input.Quote(sample[0].Text), delimited.DescribeDelimiter(l.Delimiter))
	}
	data := l.findStart(rows, n.findHeader(l, rows))
	if l.header.Line == 0 && n.options.Header != "no" {
		n.findHeaderInComments(l, comments)
	} else if n.options.Header == "" && n.options.lacksTerminals() && n.mayBeABond(l.header, data) {
		if err := n.doubt(sayHeader, "line %d was read as a header, but may be a bond", l.header.Line); err != nil {
			return nil, err
		}
	}
	// Lines that could not be split alone are for the full reading to explain.
	if i := slices.IndexFunc(sample, func(s delimited.Line) bool { return s.Number > l.header.Line && l.Rows([]delimited.Line{s}) == nil }); i >= 0 {
		l.start = min(l.start, sample[i].Number)
	}
	dicts := slices.ContainsFunc(sample, func(s delimited.Line) bool { return s.Number >= l.start && weightedByDict.MatchString(s.Text) })
	err = n.placeColumns(l, data)
	if dicts && l.header.Line == 0 && l.wantsDict(n.options.valueColumns(), data) {
		return nil, input.Problemf(DictCure+", which puts the weights in column 3", "%s are no column, and are not read", DictValues)
	} else if err != nil {
		return nil, err
	}
	n.findUnusedWeights(l.columns, l.most, func(column int) bool { return holdsWeights(data, column, column < min(l.u, l.v)) })
	n.noteOffsets(l.columns, l.most, func(column int, named bool) bool {
		return holdsOffsets(len(data), named, func(row int) (int64, bool) {
			value, form := delimited.ParseWhole([]byte(data[row].At(column)))
			return value, form.IsExact()
		})
	})
	if max(l.weight, l.conductance) < 0 && dicts {
		n.UnusedWeights = DictValues
	}
	return l, nil
}

// wantsDict reports whether a column that is asked for, of rows without a header, can only mean their dicts.
func (l *layout) wantsDict(wanted []string, data []delimited.Row) bool {
	return slices.ContainsFunc(wanted, func(name string) bool {
		column, err := input.FindColumn(nil, l.most, name, "")
		return err != nil || slices.ContainsFunc(data, func(r delimited.Row) bool { return strings.ContainsAny(r.At(column), "{}") })
	})
}

// holdsWeights reports whether a column is mostly numbers. One before the ends may only count the rows.
func holdsWeights(data []delimited.Row, column int, mayCount bool) bool {
	numbers, words := 0, 0
	for i, r := range data {
		if field := r.At(column); delimited.IsNumber(field) {
			numbers++
		} else if field != "" && !slices.Contains(delimited.MissingValues, field) {
			words++
		}
		first, _ := delimited.ParseWhole([]byte(data[0].At(column)))
		value, form := delimited.ParseWhole([]byte(r.At(column)))
		mayCount = mayCount && form == delimited.Whole && value == first+int64(i)
	}
	return numbers > words && !mayCount
}

// measure finds the widths that the most rows fit. Rows of numbers count for
// more than titles, and later rows break ties.
func (l *layout) measure(rows []delimited.Row) {
	best, tried := 0, map[int]bool{}
	for _, candidate := range rows {
		for _, width := range []int{delimited.Filled(candidate.Fields), len(candidate.Fields)} {
			if width < 2 || tried[width] {
				continue
			}
			tried[width] = true
			score := 0
			for i, r := range rows {
				if delimited.Filled(r.Fields) >= 2 && delimited.Filled(r.Fields) <= width && width <= len(r.Fields) {
					if score += sampleLines + i; numeric(r) {
						score += 4 * sampleLines
					}
				}
			}
			if score > best {
				best, l.least, l.most = score, width, width
			} else if score == best && best > 0 {
				l.least, l.most = min(l.least, width), max(l.most, width)
			}
		}
	}
}

// numeric reports whether a row has two whole numbers side by side, as most bonds do.
func numeric(r delimited.Row) bool {
	for i := range len(r.Fields) - 1 {
		if delimited.IsWhole(r.Fields[i]) && delimited.IsWhole(r.Fields[i+1]) {
			return true
		}
	}
	return false
}

func (l *layout) fits(r delimited.Row) bool {
	return len(r.Fields) >= l.least && delimited.Filled(r.Fields) <= l.most && delimited.Filled(r.Fields) >= 2
}

// findHeader returns the header's index among the rows, or -1.
func (n *Network) findHeader(l *layout, rows []delimited.Row) int {
	if n.options.Header == "no" {
		return -1
	}
	lead := rows[:min(len(rows), mostTitles)]
	if i := slices.IndexFunc(lead, n.holdsWantedNames); i >= 0 {
		return i
	}
	first := slices.IndexFunc(lead, l.fits)
	if first >= 0 && len(lead[first].Fields) > 2 && lead[first].Fields[0] == "" && slices.ContainsFunc(rows[first:], func(r delimited.Row) bool { return r.At(0) != "" }) {
		return first // pandas and R leave the row numbers unnamed
	}
	if end := slices.IndexFunc(lead, func(r delimited.Row) bool { return l.fits(r) && (numeric(r) || n.hasOffsets(r)) }); end >= 0 {
		lead = lead[:end]
	}
	for i, r := range lead {
		found := findEnds(r.Fields)
		if found.pairs == nil || numeric(r) || l.Delimiter == delimited.Spaces && !l.fits(r) && len(r.Fields) != l.least-1 {
			continue
		}
		// Letters such as a and b make a header only over numbers.
		if u := r.At(found.pairs[0][0]); len(u) == 1 && !strings.EqualFold(u, "u") && !headsNumbers(r, rows[i+1:]) {
			continue
		}
		if found.pairing == worded && i <= first || i+1 < len(rows) && !n.namesNodes(r, found.pairs[0], rows[i+1:]) && !n.namesNodes(r, found.pairs[0], rows[:i]) {
			return i
		}
	}
	if n.options.Header == "yes" {
		return first
	}
	for i, r := range slices.Backward(lead) {
		if l.fits(r) && headsNumbers(r, rows[i+1:]) && !n.namesNodes(r, [2]int{0, 1}, rows[i+1:]) {
			return i
		}
	}
	return -1
}

// mayBeABond reports whether a header rests only on names such as H1 and H2, or N1 and N2, over other names.
func (n *Network) mayBeABond(header delimited.Row, data []delimited.Row) bool {
	found := findEnds(header.Fields)
	if found.pairs == nil || header.At(0) == "" || n.holdsWantedNames(header) || headsNumbers(header, data) {
		return false
	}
	u, v := found.pairs[0][0], found.pairs[0][1]
	return (found.pairing == alike || found.pairing == marked && len(header.At(u)) == 2) &&
		slices.ContainsFunc(data, func(r delimited.Row) bool { return !delimited.IsNumber(r.At(u)) || !delimited.IsNumber(r.At(v)) })
}

// hasOffsets reports whether the columns of offsets are given by number, and a row has whole numbers in them.
func (n *Network) hasOffsets(r delimited.Row) bool {
	return n.options.Windings != nil && !slices.ContainsFunc(n.options.Windings, func(wanted string) bool {
		column, err := input.FindColumn(nil, len(r.Fields), wanted, "")
		return err != nil || !delimited.IsWhole(r.At(column))
	})
}

// holdsWantedNames reports whether a row has the columns that the options name.
func (n *Network) holdsWantedNames(r delimited.Row) bool {
	named := false
	for _, wanted := range append(n.options.valueColumns(), n.options.Columns...) {
		if wanted == "" || delimited.IsNumber(wanted) {
			continue
		}
		if named = true; !slices.ContainsFunc(r.Fields, func(name string) bool { return strings.EqualFold(name, wanted) }) {
			return false
		}
	}
	return named && delimited.Filled(r.Fields) >= 2
}

// namesNodes reports whether a row's ends are terminals, or are like the ids of other rows.
func (n *Network) namesNodes(r delimited.Row, ends [2]int, others []delimited.Row) bool {
	stem := func(id string) string { return strings.TrimRight(id, "0123456789") }
	for _, id := range []string{r.At(ends[0]), r.At(ends[1])} {
		alike := func(other string) bool {
			return other == id || stem(id) != id && stem(other) != other && stem(other) == stem(id)
		}
		if n.isTerminal(id) || slices.ContainsFunc(others, func(o delimited.Row) bool {
			return !slices.Equal(o.Fields, r.Fields) && (alike(o.At(ends[0])) || alike(o.At(ends[1])))
		}) {
			return true
		}
	}
	return false
}

// headsNumbers reports whether a row of words stands over a column of numbers.
func headsNumbers(r delimited.Row, below []delimited.Row) bool {
	if slices.ContainsFunc(r.Fields, delimited.IsNumber) {
		return false
	}
	for column, name := range r.Fields {
		numbers := 0
		for _, other := range below {
			if delimited.IsNumber(other.At(column)) {
				numbers++
			}
		}
		if name != "" && !slices.Contains(delimited.MissingValues, name) && 2*numbers > len(below) {
			return true
		}
	}
	return false
}

// findStart sets the titles aside, and returns the rows of bonds.
func (l *layout) findStart(rows []delimited.Row, header int) []delimited.Row {
	start := header + 1
	if header >= 0 {
		l.header, l.titles, l.start = rows[header], slices.Clone(rows[:header]), rows[header].Line+1
		return rows[start:]
	}
	for start < min(len(rows)-1, mostTitles) && !l.fits(rows[start]) && (!delimited.IsWhole(rows[start].At(0)) || !delimited.IsWhole(rows[start].At(1))) {
		start++
	}
	l.titles, l.start = rows[:start], rows[start].Line
	return rows[start:]
}

// findHeaderInComments finds names as numpy.savetxt writes them, or under a first column called "#".
func (n *Network) findHeaderInComments(l *layout, comments []delimited.Line) {
	for _, comment := range slices.Backward(comments) {
		for _, text := range []string{strings.TrimLeft(comment.Text, "#%/ \t"), comment.Text} {
			for _, r := range l.Rows([]delimited.Line{{Number: comment.Number, Text: text}}) {
				numbered := r.Fields[0] == "#" && l.Delimiter != delimited.Spaces
				if r.Line < l.start && l.fits(r) && r.Fields[0] != "" && !numeric(r) &&
					(numbered || n.holdsWantedNames(r) || text != comment.Text && findEnds(r.Fields).pairing > alike) {
					l.header = r
					return
				}
			}
		}
	}
}

// placeColumns chooses the columns, and squares the header's width with the rows'.
func (n *Network) placeColumns(l *layout, data []delimited.Row) (err error) {
	var names []string
	if l.header.Line > 0 {
		for _, name := range l.header.Fields[:delimited.Filled(l.header.Fields)] {
			names = append(names, delimited.Normalise(name))
		}
	}
	if names != nil && len(l.header.Fields) < l.least {
		values := n.options.valueColumns()
		numbered := n.options.Columns != nil && !slices.ContainsFunc(slices.Concat(values, n.options.Columns), func(wanted string) bool { return !delimited.IsNumber(wanted) })
		if !numbered && (values != nil || hasRowNames(data, l.least)) {
			return input.Problemf("name every column, or give numbers from 1, as in {columns 2,3}",
				"the header on line %d has %s, but the rows have %d, so it is unclear which is which", l.header.Line, input.Count(len(names), "field"), l.least)
		}
	}
	l.most = max(l.most, len(names))
	if l.columns, err = n.chooseColumns(names, l.most); len(names) < l.least {
		l.names = nil // they may be out of step with the columns
	}
	return err
}

// hasRowNames reports whether the first column may name the rows, as R writes them.
func hasRowNames(data []delimited.Row, width int) bool {
	seen := map[string]bool{}
	for _, r := range data {
		if seen[r.At(0)] || width == 3 && (delimited.FormOf(r.At(2)) == delimited.Fraction || delimited.IsNumber(r.At(2)) != delimited.IsNumber(r.At(1))) {
			return false
		}
		seen[r.At(0)] = true
	}
	return true
}

func (l *layout) String() string {
	header := "no header"
	if l.header.Line > 0 {
		header = fmt.Sprint("header on line ", l.header.Line)
	}
	return fmt.Sprintf("edge list parted by %s, %s, %s", delimited.DescribeDelimiter(l.Delimiter), header, l.columns)
}
