package network

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// What people call the two ends of a bond.
var (
	endWords = [][2]string{{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"source", "destination"},
		{"source", "dest"}, {"origin", "destination"}, {"start", "end"}, {"tail", "head"}, {"parent", "child"}, {"first", "second"}}
	endMarks  = [][2]string{{"u", "v"}, {"i", "j"}, {"a", "b"}, {"0", "1"}, {"1", "2"}}
	nodeWords = []string{"node", "vertex", "site", "pore", "bus", "id", "index", "name", "label", "n", "v", "p", "end", "throat", "conns"}
	rowWords  = []string{"", "id", "index", "idx", "no", "nr", "number", "row", "edge", "bond", "link", "throat", "unnamed", "0"}
	token     = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{L}+|\d+`)
)

func tokens(name string) []string {
	words := token.FindAllString(name, -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	return words
}

func allIn(words, list []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(list, word) })
}

// pairing says how surely two names are those of a bond's ends.
type pairing uint8

const (
	unpaired pairing = iota
	alike            // such as gene1 and gene2, or start_time and end_time
	marked           // such as u and v, or node1 and node2, which could also be ids
	worded           // such as source and target
)

func pairingOf(a, b []string) pairing {
	if len(a) != len(b) {
		return unpaired
	}
	for i := range a {
		if a[i] == b[i] {
			continue
		}
		pair, plain := [2]string{a[i], b[i]}, allIn(a[:i], nodeWords) && allIn(a[i+1:], nodeWords)
		switch {
		case !slices.Equal(a[i+1:], b[i+1:]):
		case plain && slices.Contains(endWords, pair):
			return worded
		case plain && slices.Contains(endMarks, pair):
			return marked
		case slices.Contains(endWords, pair) || slices.Contains(endMarks, pair):
			return alike
		}
		break
	}
	return unpaired
}

// namedEnds is the pairs of columns whose names say that they are the ends.
type namedEnds struct {
	pairs   [][2]int
	pairing pairing // of the first, which is merely alike only if all are
}

// findEnds looks for such names. Those that are merely alike, or numbered
// without a word for nodes, count only as the first columns after any row number.
func findEnds(names []string) namedEnds {
	const mostColumns = 200
	words := make([][]string, min(len(names), mostColumns))
	for i := range words {
		words[i] = tokens(names[i])
	}
	var found namedEnds
	var used []int
	first := firstColumn(names)
	for u := range words {
		for v := range words {
			kind := pairingOf(words[u], words[v])
			bare := kind == marked && len(words[u]) == 1 && words[u][0] != "u"
			if kind == unpaired || (kind == alike || bare) && (u != first || v != first+1) || slices.Contains(used, u) || slices.Contains(used, v) {
				continue
			}
			place := len(found.pairs)
			if found.pairing <= alike {
				place, found.pairing = 0, kind
			}
			found.pairs, used = slices.Insert(found.pairs, place, [2]int{u, v}), append(used, u, v)
		}
	}
	return found
}

// firstColumn is 1 if the first column's name is that of a row number, and otherwise 0.
func firstColumn(names []string) int {
	if len(names) > 2 && names[0] != "0" && allIn(tokens(names[0]), rowWords) && pairingOf(tokens(names[0]), tokens(names[1])) == unpaired {
		return 1
	}
	return 0
}

// columns says where a bond's parts are, from 0. Weight and conductance, which may hold resistances, are -1 if there is none.
type columns struct {
	u, v, weight, conductance int
	windings                  []int    // by axis
	names                     []string // nil without a header
}

// holdsValues reports whether a column was asked for as weights, conductances or offsets.
func (c columns) holdsValues(column int) bool {
	return column == c.weight || column == c.conductance || slices.Contains(c.windings, column)
}

// lastValue returns the last such column, or -1.
func (c columns) lastValue() int {
	last := max(c.weight, c.conductance)
	for _, column := range c.windings {
		last = max(last, column)
	}
	return last
}

// chooseColumns follows the options, then the names, and then takes the first two.
func (n *Network) chooseColumns(names []string, width int) (c columns, err error) {
	c = columns{weight: -1, conductance: -1, names: names}
	if c.windings, err = n.findWindings(names, width); err != nil {
		return c, err
	}
	others := slices.Clone(names) // offsets such as n1 and n2 must not pass for ends
	for _, column := range c.windings {
		if column < len(others) {
			others[column] = "offset"
		}
	}
	c.u = firstColumn(names)
	c.v = c.u + 1
	const choose = "choose the ends with {columns NAME,NAME}, by name or by number from 1"
	switch found := findEnds(others); {
	case n.options.Columns != nil:
		if c.u, err = input.FindColumn(names, width, n.options.Columns[0], "columns"); err == nil {
			c.v, err = input.FindColumn(names, width, n.options.Columns[1], "columns")
		}
		if err == nil && c.u == c.v {
			err = input.Problemf(choose, "both ends are column %d", c.u+1)
		}
	case width < 2:
		err = fmt.Errorf("it has %s, but a bond has two ends", input.Count(width, "column"))
	case len(found.pairs) > 1:
		err = input.Problemf(choose, "the ends may be %s, or %s", c.describe(found.pairs[0]), c.describe(found.pairs[1]))
	case len(found.pairs) == 1:
		c.u, c.v = found.pairs[0][0], found.pairs[0][1]
	case len(names)-len(c.windings) > 2:
		err = n.doubt(choose, "of the columns %s, the ends are taken to be %s", input.ListNames(names), c.describe([2]int{c.u, c.v}))
	}
	for _, end := range []int{c.u, c.v} {
		if err == nil && slices.Contains(c.windings, end) {
			err = input.Problemf("change {windings} or {columns}", "column %d cannot be both an end and an offset", end+1)
		}
	}
	if err == nil && n.options.Weights != "" {
		c.weight, err = c.findValues(width, n.options.Weights, "weight")
	}
	if wanted := n.options.conductanceColumn(); err == nil && wanted != "" {
		c.conductance, err = c.findValues(width, wanted, n.options.quantity())
	}
	return c, err
}

// findValues finds the column of a quantity, whose plural is the option that names it.
func (c columns) findValues(width int, wanted, quantity string) (int, error) {
	column, err := input.FindColumn(c.names, width, wanted, quantity+"s")
	if err == nil && (column == c.u || column == c.v) {
		err = input.Problemf("change {"+quantity+"s} or {columns}", "column %d cannot be both an end and the %s", column+1, quantity)
	} else if err == nil && slices.Contains(c.windings, column) {
		err = input.Problemf("change {"+quantity+"s} or {windings}", "column %d cannot be both an offset and the %s", column+1, quantity)
	}
	return column, err
}

// findUnusedWeights names the columns, other than the ends and any row number, that hold numbers.
// Beside conductances they matter only without a header, where one may be the rest of a number with a comma.
func (n *Network) findUnusedWeights(c columns, width int, numeric func(column int) bool) {
	if c.conductance >= 0 && c.names != nil {
		return
	}
	var unused []string
	for column := firstColumn(c.names); column < width && c.weight < 0; column++ {
		if column != c.u && column != c.v && !c.holdsValues(column) && numeric(column) {
			unused = append(unused, c.label(column))
		}
	}
	const most = 6
	if len(unused) > most {
		unused = append(unused[:most], "…")
	}
	if len(unused) == 1 {
		n.UnusedWeights = "column " + unused[0]
	} else if unused != nil {
		n.UnusedWeights = "columns " + strings.Join(unused, ", ")
	}
}

func (c columns) describe(pair [2]int) string {
	if max(pair[0], pair[1]) < len(c.names) {
		return input.Quote(c.names[pair[0]]) + " and " + input.Quote(c.names[pair[1]])
	}
	return fmt.Sprintf("%d and %d", pair[0]+1, pair[1]+1)
}

func (c columns) String() string {
	text, separator := "ends in columns "+c.describe([2]int{c.u, c.v}), ", offsets in "
	for _, column := range c.windings {
		text, separator = text+separator+c.label(column), ", "
	}
	return text
}

// label returns a column's name, or else its number.
func (c columns) label(column int) string {
	if column < len(c.names) {
		return input.Quote(c.names[column])
	}
	return strconv.Itoa(column + 1)
}
