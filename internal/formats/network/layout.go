package network

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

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
	splitter
	columns
	least, most int // fields in a row: at least so many, and at most so many filled
	header      row // on line 0 if there is none
	titles      []row
	start       int // the line of the first bond
}

// sample returns the first lines that are not comments, the comments before
// them, and the delimiter that a spreadsheet's "sep=" names.
func (n *Network) sample(ctx context.Context) (sample, comments []sampled, delimiter string, err error) {
	l, s := newLines(ctx, n.file), splitter{comments: n.options.Comments}
	for size := 0; len(sample) < sampleLines && size < maxLine && l.nextFilled(); {
		text := string(l.text)
		switch named, ok := strings.CutPrefix(strings.Trim(text, `"`), "sep="); {
		case l.number <= n.options.Skip:
		case ok && len(named) == 1 && sample == nil:
			delimiter = named
		case !s.isComment(l.text):
			sample, size = append(sample, sampled{l.number, text}), size+len(text)
		case len(sample) < mostTitles:
			comments = append(comments[max(0, len(comments)-sampleLines):], sampled{l.number, text})
		}
	}
	if l.err == nil && sample == nil && comments != nil {
		l.err = input.Problemf("if ids start with # or %, say {comments none}", "every line is a comment, such as line %d", comments[0].number)
	}
	return sample, comments, delimiter, l.err
}

// findLayout returns nil for a file without rows.
func (n *Network) findLayout(ctx context.Context) (*layout, error) {
	sample, comments, delimiter, err := n.sample(ctx)
	if err != nil || sample == nil {
		return nil, err
	}
	l := &layout{splitter: splitter{comments: n.options.Comments}}
	l.tuples = slices.ContainsFunc(sample, func(s sampled) bool { return twoTuples.MatchString(s.text) })
	if n.options.Delimiter != "" {
		delimiter = n.options.Delimiter
	}
	if delimiter != "" {
		l.delimiter, err = parseDelimiter(delimiter)
	} else {
		l.delimiter, err = guessDelimiter(sample, l.splitter)
	}
	if err != nil {
		return nil, err
	}
	rows := l.rows(sample)
	if l.measure(rows); l.most == 0 {
		if _, err := l.split([]byte(sample[0].text)); err != nil {
			return nil, line(sample[0].number).wrap(err)
		}
		return nil, input.Problemf("part the two ends with commas, or give {delimiter}", "line %d, %s, does not hold two ids parted by %s",
			sample[0].number, input.Quote(sample[0].text), describeDelimiter(l.delimiter))
	}
	data := l.findStart(rows, n.findHeader(l, rows))
	if l.header.line == 0 && n.options.Header != "no" {
		n.findHeaderInComments(l, comments)
	}
	// Lines that could not be split alone are for the full reading to explain.
	if i := slices.IndexFunc(sample, func(s sampled) bool { return s.number > l.header.line && l.rows([]sampled{s}) == nil }); i >= 0 {
		l.start = min(l.start, sample[i].number)
	}
	dicts := slices.ContainsFunc(sample, func(s sampled) bool { return s.number >= l.start && weightedByDict.MatchString(s.text) })
	err = n.placeColumns(l, data)
	if dicts && l.header.line == 0 && l.wantsDict(n.options.valueColumns(), data) {
		return nil, input.Problemf(DictCure+", which puts the weights in column 3", "%s are no column, and are not read", DictValues)
	} else if err != nil {
		return nil, err
	}
	n.findUnusedWeights(l.columns, l.most, func(column int) bool { return holdsWeights(data, column, column < min(l.u, l.v)) })
	if max(l.weight, l.conductance) < 0 && dicts {
		n.UnusedWeights = DictValues
	}
	return l, nil
}

// wantsDict reports whether a column that is asked for, of rows without a header, can only mean their dicts.
func (l *layout) wantsDict(wanted []string, data []row) bool {
	return slices.ContainsFunc(wanted, func(name string) bool {
		column, err := findColumn(nil, l.most, name, "")
		return err != nil || slices.ContainsFunc(data, func(r row) bool { return strings.ContainsAny(r.at(column), "{}") })
	})
}

// holdsWeights reports whether a column is mostly numbers. One before the ends may only count the rows.
func holdsWeights(data []row, column int, mayCount bool) bool {
	numbers, words := 0, 0
	for i, r := range data {
		if field := r.at(column); isNumber(field) {
			numbers++
		} else if field != "" && !slices.Contains(missingValues, field) {
			words++
		}
		first, _ := parseWhole([]byte(data[0].at(column)))
		value, form := parseWhole([]byte(r.at(column)))
		mayCount = mayCount && form == whole && value == first+int64(i)
	}
	return numbers > words && !mayCount
}

// measure finds the widths that the most rows fit. Rows of numbers count for
// more than titles, and later rows break ties.
func (l *layout) measure(rows []row) {
	best, tried := 0, map[int]bool{}
	for _, candidate := range rows {
		for _, width := range []int{filled(candidate.fields), len(candidate.fields)} {
			if width < 2 || tried[width] {
				continue
			}
			tried[width] = true
			score := 0
			for i, r := range rows {
				if filled(r.fields) >= 2 && filled(r.fields) <= width && width <= len(r.fields) {
					if score += sampleLines + i; r.numeric() {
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

func (l *layout) fits(r row) bool {
	return len(r.fields) >= l.least && filled(r.fields) <= l.most && filled(r.fields) >= 2
}

// findHeader returns the header's index among the rows, or -1.
func (n *Network) findHeader(l *layout, rows []row) int {
	if n.options.Header == "no" {
		return -1
	}
	lead := rows[:min(len(rows), mostTitles)]
	if i := slices.IndexFunc(lead, n.holdsWantedNames); i >= 0 {
		return i
	}
	first := slices.IndexFunc(lead, l.fits)
	if first >= 0 && len(lead[first].fields) > 2 && lead[first].fields[0] == "" && slices.ContainsFunc(rows[first:], func(r row) bool { return r.at(0) != "" }) {
		return first // pandas and R leave the row numbers unnamed
	}
	if end := slices.IndexFunc(lead, func(r row) bool { return l.fits(r) && r.numeric() }); end >= 0 {
		lead = lead[:end]
	}
	for i, r := range lead {
		found := findEnds(r.fields)
		if found.pairs == nil || r.numeric() || l.delimiter == spaces && !l.fits(r) && len(r.fields) != l.least-1 {
			continue
		}
		// Letters such as a and b make a header only over numbers.
		if u := r.at(found.pairs[0][0]); len(u) == 1 && !strings.EqualFold(u, "u") && !headsNumbers(r, rows[i+1:]) {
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

// holdsWantedNames reports whether a row has the columns that the options name.
func (n *Network) holdsWantedNames(r row) bool {
	named := false
	for _, wanted := range append(n.options.valueColumns(), n.options.Columns...) {
		if wanted == "" || isNumber(wanted) {
			continue
		}
		if named = true; !slices.ContainsFunc(r.fields, func(name string) bool { return strings.EqualFold(name, wanted) }) {
			return false
		}
	}
	return named && filled(r.fields) >= 2
}

// namesNodes reports whether a row's ends are terminals, or are like the ids of other rows.
func (n *Network) namesNodes(r row, ends [2]int, others []row) bool {
	stem := func(id string) string { return strings.TrimRight(id, "0123456789") }
	for _, id := range []string{r.at(ends[0]), r.at(ends[1])} {
		alike := func(other string) bool {
			return other == id || stem(id) != id && stem(other) != other && stem(other) == stem(id)
		}
		if n.isTerminal(id) || slices.ContainsFunc(others, func(o row) bool {
			return !slices.Equal(o.fields, r.fields) && (alike(o.at(ends[0])) || alike(o.at(ends[1])))
		}) {
			return true
		}
	}
	return false
}

// headsNumbers reports whether a row of words stands over a column of numbers.
func headsNumbers(r row, below []row) bool {
	if slices.ContainsFunc(r.fields, isNumber) {
		return false
	}
	for column, name := range r.fields {
		numbers := 0
		for _, other := range below {
			if isNumber(other.at(column)) {
				numbers++
			}
		}
		if name != "" && !slices.Contains(missingValues, name) && 2*numbers > len(below) {
			return true
		}
	}
	return false
}

// findStart sets the titles aside, and returns the rows of bonds.
func (l *layout) findStart(rows []row, header int) []row {
	start := header + 1
	if header >= 0 {
		l.header, l.titles, l.start = rows[header], slices.Clone(rows[:header]), rows[header].line+1
		return rows[start:]
	}
	for start < min(len(rows)-1, mostTitles) && !l.fits(rows[start]) && (!isWhole(rows[start].at(0)) || !isWhole(rows[start].at(1))) {
		start++
	}
	l.titles, l.start = rows[:start], rows[start].line
	return rows[start:]
}

// findHeaderInComments finds names as numpy.savetxt writes them, or under a first column called "#".
func (n *Network) findHeaderInComments(l *layout, comments []sampled) {
	for _, comment := range slices.Backward(comments) {
		for _, text := range []string{strings.TrimLeft(comment.text, "#%/ \t"), comment.text} {
			for _, r := range l.rows([]sampled{{comment.number, text}}) {
				numbered := r.fields[0] == "#" && l.delimiter != spaces
				if r.line < l.start && l.fits(r) && r.fields[0] != "" && !r.numeric() &&
					(numbered || n.holdsWantedNames(r) || text != comment.text && findEnds(r.fields).pairing > alike) {
					l.header = r
					return
				}
			}
		}
	}
}

// placeColumns chooses the columns, and squares the header's width with the rows'.
func (n *Network) placeColumns(l *layout, data []row) (err error) {
	var names []string
	if l.header.line > 0 {
		for _, name := range l.header.fields[:filled(l.header.fields)] {
			names = append(names, normalise(name))
		}
	}
	if names != nil && len(l.header.fields) < l.least {
		values := n.options.valueColumns()
		numbered := n.options.Columns != nil && !slices.ContainsFunc(slices.Concat(values, n.options.Columns), func(wanted string) bool { return !isNumber(wanted) })
		if !numbered && (values != nil || hasRowNames(data, l.least)) {
			return input.Problemf("name every column, or give numbers from 1, as in {columns 2,3}",
				"the header on line %d has %s, but the rows have %d, so it is unclear which is which", l.header.line, input.Count(len(names), "field"), l.least)
		}
	}
	l.most = max(l.most, len(names))
	if l.columns, err = n.chooseColumns(names, l.most); len(names) < l.least {
		l.names = nil // they may be out of step with the columns
	}
	return err
}

// hasRowNames reports whether the first column may name the rows, as R writes them.
func hasRowNames(data []row, width int) bool {
	seen := map[string]bool{}
	for _, r := range data {
		if seen[r.at(0)] || width == 3 && (formOf(r.at(2)) == fraction || isNumber(r.at(2)) != isNumber(r.at(1))) {
			return false
		}
		seen[r.at(0)] = true
	}
	return true
}

func (l *layout) String() string {
	header := "no header"
	if l.header.line > 0 {
		header = fmt.Sprint("header on line ", l.header.line)
	}
	return fmt.Sprintf("edge list parted by %s, %s, %s", describeDelimiter(l.delimiter), header, l.columns)
}
