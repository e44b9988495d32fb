package input

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file knows the texts that have no mark of their own, by the shape of
// their first rows. No list of bonds may pass one of these tests.

func (o *opening) splitRows() {
	text := o.text
	if o.more {
		text = text[:strings.LastIndexByte(text, '\n')+1]
	}
	for line := range strings.Lines(text) {
		if len(o.rows) == openingRows {
			o.more = true
			return
		}
		if strings.ContainsAny(line, ";\t") {
			line = strings.ReplaceAll(line, ",", ".") // a comma is then a decimal mark
		}
		fields := strings.FieldsFunc(line, func(r rune) bool { return r <= ' ' || r == '"' || r == ',' || r == ';' })
		if len(fields) > 0 && fields[0][0] != '#' && fields[0][0] != '%' {
			o.rows = append(o.rows, fields)
		}
	}
}

// numbers returns nil unless every field is a number.
func numbers(fields []string) []float64 {
	values := make([]float64, len(fields))
	for i, field := range fields {
		var err error
		if values[i], err = strconv.ParseFloat(field, 64); err != nil {
			return nil
		}
	}
	return values
}

func isFraction(x float64) bool { return x != math.Trunc(x) }

func wholeNumbers(fields []string) []float64 {
	if values := numbers(fields); !slices.ContainsFunc(values, isFraction) {
		return values
	}
	return nil
}

// table returns the rows after at most so many of a header, if all are numbers and of one width.
func (o *opening) table(header int) (table [][]float64) {
	for i, row := range o.rows {
		switch values := numbers(row); {
		case values != nil && len(row) == len(o.rows[len(o.rows)-1]):
			table = append(table, values)
		case i >= header:
			return nil
		default:
			table = nil
		}
	}
	return table
}

// isColumn allows a header, such as the image's extents. Its few values tell it from a list of ids.
func isColumn(o *opening) bool {
	table := o.table(3)
	return len(table) >= 8 && len(table[0]) == 1 && !strings.ContainsAny(o.text, ",;") && 2*distinct(column(table, 0)) <= len(table)
}

func distinct(values []float64) int {
	slices.Sort(values)
	return len(slices.Compact(values))
}

func column(table [][]float64, index int) []float64 {
	values := make([]float64, len(table))
	for i, row := range table {
		values[i] = row[index]
	}
	return values
}

// isPicture wants a few phases, or else many columns of which the first two are
// nothing special. A header may give its extents, but not name its columns.
func isPicture(o *opening) bool {
	table := o.table(1)
	if len(table) < 3 || len(table[0]) < 5 || numbers(o.rows[0]) == nil {
		return false
	}
	width, selfLoop := len(table[0]), slices.ContainsFunc(table, func(row []float64) bool { return row[0] == row[1] })
	if phases := distinct(slices.Concat(table...)); selfLoop && (phases <= 2 || phases <= 4 && min(width, len(table)) >= 8) {
		return true
	}
	highest := make([]float64, width)
	for i := range highest {
		highest[i] = slices.Max(column(table, i))
	}
	ends := max(highest[0], highest[1])
	slices.Sort(highest)
	alike := 2*highest[width/2] >= ends && 2*ends >= highest[width/2] && highest[width-1] <= 2*highest[width/4]
	sortedByEnd := table[0][0] < table[len(table)-1][0] && slices.IsSorted(column(table, 0)) && !slices.IsSorted(column(table, width/2))
	return !sortedByEnd && (width >= 16 && alike || width >= 64 && 2*highest[width-1] >= ends)
}

// isVoxelTable wants two or three columns that count through a grid, and then values.
func isVoxelTable(o *opening) bool {
	table := o.table(1)
	if len(table) < 8 || len(table[0]) < 3 {
		return false
	}
	// Every pair of nodes with a weight is a list of bonds too, unless a zero says that there is none.
	hasZero := slices.ContainsFunc(table, func(row []float64) bool { return row[2] == 0 && row[0] != row[1] })
	namesEnds := len(o.rows[0]) == len(table[0]) && numbers(o.rows[0]) == nil && !slices.Contains([]string{"x", "y", "row"}, o.rows[0][0])
	return countsThroughGrid(table, 0, 1, 2) || countsThroughGrid(table, 2, 1, 0) ||
		hasZero && !namesEnds && (countsThroughGrid(table, 0, 1) || countsThroughGrid(table, 1, 0))
}

// countsThroughGrid takes the fastest axis first. It must start again at least
// once, and always from the same end.
func countsThroughGrid(table [][]float64, axes ...int) bool {
	origin, ends := table[0][0], map[int]float64{}
	if origin != 0 && origin != 1 || slices.ContainsFunc(axes, func(axis int) bool { return table[0][axis] != origin }) {
		return false
	}
	for i, row := range table[1:] {
		carry := true
		for _, axis := range axes {
			switch last := table[i][axis]; {
			case !carry && row[axis] == last:
			case carry && row[axis] == last+1:
				carry = false
			case carry && row[axis] == origin && last > origin && (ends[axis] == 0 || ends[axis] == last):
				ends[axis] = last
			default:
				return false
			}
		}
		if carry {
			return false
		}
	}
	return len(ends) > 0
}

// isCoordinates wants mostly fractions in every column, or in all after one that numbers the points.
func isCoordinates(o *opening) bool {
	table := o.table(1)
	if len(table) < 3 || len(table[0]) < 2 {
		return false
	}
	for i := 1; i < len(table[0]); i++ {
		if whole := slices.DeleteFunc(column(table, i), isFraction); 2*len(whole) >= len(table) {
			return false
		}
	}
	return true
}

var (
	xyzStart    = regexp.MustCompile(`\A\s*\d+[ \t]*\n(.*)\n?(.*)`)
	xyzExtended = regexp.MustCompile(`\bproperties *= *"?\w+:[a-z]:\d|\blattice *= *"`)
)

// isXYZ wants a count, a comment and an atom. Unless the comment or the name says
// so, it must be plain that the second line is neither a row nor a header.
func isXYZ(o *opening) bool {
	lines := xyzStart.FindStringSubmatch(o.text)
	if lines == nil || o.binary {
		return false
	}
	comment, atom := strings.Fields(lines[1]), strings.Fields(lines[2])
	isAtom := func(row []string) bool { return len(row) >= 4 && numbers(row[1:4]) != nil }
	switch {
	case xyzExtended.MatchString(lines[1]) || strings.HasSuffix(o.file.Name(), "xyz"):
		return true
	case !isAtom(atom) || isAtom(comment):
		return false
	}
	return strings.Count(strings.Join(atom[1:4], ""), ".") == 3 && (len(comment) != len(atom) || len(atom) == 4 && len(atom[0]) <= 2 && numbers(atom[:1]) == nil) ||
		len(atom) == 4 && len(comment) != 4 && numbers(atom[:1]) == nil
}

// isMETIS wants the numbers of nodes and bonds, and then rows of neighbours of several lengths.
func isMETIS(o *opening) bool {
	if len(o.rows) < 4 || len(o.rows[0]) < 2 || len(o.rows[0]) > 4 || strings.ContainsAny(o.text, ",;#\t") {
		return false
	}
	counts, lengths := wholeNumbers(o.rows[0]), map[int]bool{}
	if counts == nil || float64(len(o.rows)-1) > counts[0] {
		return false
	}
	for _, row := range o.rows[1:] {
		if values := wholeNumbers(row); values == nil || len(counts) == 2 && slices.Max(values) > counts[0] {
			return false
		}
		lengths[len(row)] = true
	}
	return len(lengths) > 1 && (o.more && len(lengths) > 2 || float64(len(o.rows)-1) == counts[0])
}

var (
	lammpsCounts = regexp.MustCompile(`(?m)^\s*\d+[ \t]+atoms\s*$(?s:.*)^\s*\d+[ \t]+atom types`)
	lammpsBonds  = starts(`bonds *(?:#.*)?\n\s*\n`)
)

// isLAMMPSData knows a whole file by its counts, and its section of bonds by their numbers.
func isLAMMPSData(o *opening) bool {
	if strings.Contains(o.text, "atom types") && lammpsCounts.MatchString(o.text) {
		return true
	}
	table := o.table(1)
	return lammpsBonds.MatchString(o.text) && len(table) > 2 && len(table[0]) == 4 && wholeNumbers(o.rows[1]) != nil &&
		distinct(column(table, 0)) == len(table) && 2*distinct(column(table, 1)) <= len(table)
}

// startsWithTypes reports whether a dump's rows have a bond's type before its atoms.
func startsWithTypes(o *opening) bool {
	table := o.table(12)
	return table != nil && len(table[0]) > 2 && !slices.ContainsFunc(column(table, 2), isFraction) && distinct(column(table, 0)) < distinct(column(table, 2))
}

// isSPICE wants rows of elements, most of them resistors, each with a name of its own that
// is no node's. Stars start its comments and dots its commands; without those, nothing else may be there.
func isSPICE(o *opening) bool {
	names, resistors, marked, titled := map[string]bool{}, 0, false, false
	var nodes []string
	for i, row := range o.rows {
		switch name := row[0]; {
		case name[0] == '*' || name[0] == '.':
			marked = true
		case len(row) >= 4 && name[0] >= 'a' && name[0] <= 'z' && !names[name] && strings.ContainsAny(strings.Join(row[3:], ""), "0123456789{"):
			if names[name], nodes = true, append(nodes, row[1], row[2]); name[0] == 'r' {
				resistors++
			}
		case i == 0:
			titled = true
		case name[0] != '+':
			return false
		}
		if row[0] == ".control" || row[0] == ".end" {
			break
		}
	}
	bare := resistors >= 3 && !titled && numbers(nodes) != nil && !strings.ContainsAny(o.text, "#%")
	return resistors > 0 && 4*resistors >= len(names) && (marked || bare) && !slices.ContainsFunc(nodes, func(node string) bool { return names[node] })
}

var octaveTable = regexp.MustCompile(`\n# type: (?:global )?(?:float )?matrix\n# rows: `)

// isNoOctaveTable spares a file of one dense matrix, which is a plain table under comments.
func isNoOctaveTable(o *opening) bool {
	return strings.Count(o.text, "\n# name:") != 1 || !octaveTable.MatchString(o.text)
}
