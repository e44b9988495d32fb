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

// splitRows returns the fields of the lines that are not blank or comments.
func splitRows(text string, cut bool) (rows [][]string) {
	if end := strings.LastIndexByte(text, '\n'); cut {
		text = text[:end+1]
	}
	for line := range strings.Lines(text) {
		separators := " \t\n\x1a\",;"
		if strings.ContainsAny(line, ";\t") {
			separators, line = " \t\n\x1a\";", strings.ReplaceAll(line, ",", ".") // a comma is then a decimal mark
		}
		fields := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(separators, r) })
		if len(fields) > 0 && fields[0][0] != '#' && fields[0][0] != '%' {
			rows = append(rows, fields)
		}
	}
	return rows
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

// isStatoil looks for a count, and then the first throat.
func isStatoil(o *opening) bool {
	return len(o.rows) > 1 && len(o.rows[0]) == 1 && wholeNumbers(o.rows[0]) != nil && statoilStart.MatchString(o.text) &&
		len(o.rows[1]) == 6 && wholeNumbers(o.rows[1][:3]) != nil && wholeNumbers(o.rows[1][3:4]) == nil
}

var statoilStart = starts(`\S+\s*\n\s*1(?:[ \t]+\S+){2}[ \t]+[-+]?[\d.]\S*(?:[ \t]+\S+){2}`)

// isColumn allows a header, such as the image's extents. Its few values tell it from a list of ids.
func isColumn(o *opening) bool {
	table := o.table(3)
	return len(table) >= 8 && len(table[0]) == 1 && !strings.ContainsAny(o.text, ",;") && 2*distinct(table) <= len(table)
}

func distinct(table [][]float64) int {
	values := slices.Concat(table...)
	slices.Sort(values)
	return len(slices.Compact(values))
}

// isPicture wants a few phases, or else many columns of which the first two are nothing special.
func isPicture(o *opening) bool {
	table := o.table(0)
	if len(table) < 3 || len(table[0]) < 5 {
		return false
	}
	width := len(table[0])
	if phases := distinct(table); phases <= 2 || phases <= 4 && width >= 8 && len(table) >= 8 {
		return true
	}
	highest := slices.Clone(table[0])
	for _, row := range table {
		for i, value := range row {
			highest[i] = max(highest[i], value)
		}
	}
	ends := max(highest[0], highest[1])
	slices.Sort(highest)
	return width >= 16 && 2*highest[width/4] >= ends && (highest[width-1] <= 2*highest[width/4] || width >= 64)
}

// isVoxelTable wants two or three columns that count through a grid, and then values.
func isVoxelTable(o *opening) bool {
	table := o.table(1)
	if len(table) < 8 {
		return false
	}
	for _, axes := range [][]int{{0, 1, 2}, {2, 1, 0}, {0, 1}, {1, 0}} {
		if len(table[0]) > len(axes) && countsThroughGrid(table, axes) {
			return true
		}
	}
	return false
}

// countsThroughGrid takes the fastest axis first. It must start again at least
// once, and always from the same end.
func countsThroughGrid(table [][]float64, axes []int) bool {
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

// isCoordinates wants fractions in every column, or in all after one that numbers the points.
func isCoordinates(o *opening) bool {
	table := o.table(1)
	if len(table) < 3 || len(table[0]) < 2 {
		return false
	}
	for column := 1; column < min(len(table[0]), 3); column++ {
		fractions := 0
		for _, row := range table {
			if isFraction(row[column]) {
				fractions++
			}
		}
		if 2*fractions <= len(table) {
			return false
		}
	}
	// With more columns, or with commas that may be decimal marks, the ends may be among them.
	for column := 1; column < len(table[0]); column++ {
		if !slices.ContainsFunc(table, func(row []float64) bool { return isFraction(row[column]) }) {
			return false
		}
	}
	return !tabsAndCommas.MatchString(o.text)
}

var tabsAndCommas = regexp.MustCompile(`\t.*,|,.*\t`)

// isMETIS wants the numbers of nodes and bonds, and then rows of neighbours of several lengths.
func isMETIS(o *opening) bool {
	if len(o.rows) < 4 || len(o.rows[0]) < 2 || len(o.rows[0]) > 4 || strings.ContainsAny(o.text, ",;#") {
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
	return len(lengths) > 1 && (len(o.text) > openingBytes/2 && len(lengths) > 2 || float64(len(o.rows)-1) == counts[0])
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
	table, seen := o.table(1), map[float64]bool{}
	for _, row := range table {
		seen[row[0]] = true
	}
	return len(table) > 2 && len(table[0]) == 4 && len(seen) == len(table) && lammpsBonds.MatchString(o.text) &&
		!slices.ContainsFunc(table, func(row []float64) bool { return slices.ContainsFunc(row, isFraction) || row[1] > table[0][1]+8 }) &&
		slices.ContainsFunc(table[1:], func(row []float64) bool { return row[1] == table[0][1] })
}

// isSPICE wants rows of elements, most of them resistors, each with a name of its
// own that is no node's. Stars start its comments, and dots its commands.
func isSPICE(o *opening) bool {
	names, resistors, marked := map[string]bool{}, 0, false
	var nodes []string
	for i, row := range o.rows {
		switch name := row[0]; {
		case strings.ContainsAny(name[:1], "*.+"):
			marked = true
		case len(row) >= 4 && strings.ContainsAny(name[:1], "rclvi") && !names[name]:
			if names[name], nodes = true, append(nodes, row[1], row[2]); name[0] == 'r' {
				resistors++
			}
		case i > 0: // the first line is a title
			return false
		}
	}
	return resistors > 0 && (marked || resistors >= 3 && 2*resistors > len(names) && numbers(nodes) != nil && !strings.ContainsAny(o.text, ",;")) &&
		!slices.ContainsFunc(nodes, func(node string) bool { return names[node] })
}
