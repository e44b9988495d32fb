package network

import (
	"slices"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// This file looks for tables that describe a network, but not by a row of two
// ends for each bond. Read as one, they would give another network.

// fewRows is the number of rows below which a pattern may well be chance.
const fewRows = 10

const sayColumns = "say where the ends are with {columns 1,2} or {columns 2,3}"

// suspect refuses a pattern that holds over many rows, and doubts one that holds over few.
func (n *Network) suspect(rows int, cure, cause string, args ...any) error {
	if rows >= fewRows {
		return input.Problemf(cure, cause, args...)
	}
	return n.doubt(cure, cause, args...)
}

// checkMatrix looks for an adjacency matrix, whose first two columns were taken for the ends.
func (n *Network) checkMatrix(c columns, width int) error {
	size, rows := width-c.u, len(n.U)
	if n.options.Columns != nil || c.windings != nil || c.u > 1 || size <= 2 || rows < size-1 || rows > size+1 || len(n.ids.names) == n.Nodes() || c.namesOnlyTheEnds() {
		return nil
	}
	evidence := size
	if n.Nodes() <= 2 {
		evidence = fewRows
	}
	// A few rows about as many as the columns prove nothing, unless they hold zeros and have no names.
	if evidence < fewRows && (c.names != nil || rows > size) || size < fewRows && !n.ids.has("0") {
		return nil
	}
	return n.suspect(evidence, "save a matrix in the Matrix Market format, or "+sayColumns, "its %d rows make a square, like an adjacency matrix", rows)
}

// namesOnlyTheEnds is false of a header that counts through its columns, as V1, V2, V3 and a, b, c do.
func (c columns) namesOnlyTheEnds() bool {
	if findEnds(c.names).pairs == nil {
		return false
	}
	if c.u+2 >= len(c.names) {
		return true
	}
	return !slices.ContainsFunc(tokens(c.names[c.u+2]), func(word string) bool { return word == "c" || delimited.IsWhole(word) })
}

// checkColumns looks for other shapes, where the first two columns were assumed.
func (r *edgeReader) checkColumns() error {
	if err := r.checkMatrix(r.columns, r.least); err != nil || r.options.Columns != nil || r.u != 0 || findEnds(r.names).pairs != nil {
		return err
	}
	const mostColumnsOfABond = 4
	switch chain := slices.Equal(r.U[1:], r.V[:len(r.V)-1]); {
	case len(r.U) == 2 && r.names == nil && r.windings == nil && r.least > mostColumnsOfABond && !slices.ContainsFunc(r.first.Fields[:r.least], isFraction):
		return r.suspect(r.least, "transpose it, or "+sayColumns, "its two rows, from line %d, may each hold one end of %d bonds", r.first.Line, r.least)
	case r.relates():
		return r.suspect(len(r.U), "say where the ends are with {columns 1,3} or {columns 1,2}",
			"from line %d the second column, with %s, may stand between the ends", r.first.Line, input.Quote(r.ID(r.V[0])))
	case r.countsRows && !chain && !r.holdsValues(2):
		return r.suspect(len(r.U), sayColumns, "from line %d the first column counts the rows, so it may not be an end", r.first.Line)
	}
	return nil
}

func isFraction(field string) bool { return delimited.FormOf(field) == delimited.Fraction }

// relates reports whether the rows are like "a -- b" or "a binds b": words that
// start no bond, and then what could be ids.
func (r *edgeReader) relates() bool {
	if len(r.thirds) == 0 || r.holdsValues(2) {
		return false
	}
	words, known := r.V[:len(r.thirds)], 0
	for i, third := range r.thirds {
		if !r.ids.isName[words[i]] || slices.Contains(r.U[:len(words)], words[i]) || delimited.IsNumber(third) == r.ids.isName[r.U[i]] || isFraction(third) {
			return false
		}
		if r.ids.has(third) {
			known++
		}
	}
	return 4*known >= len(words) || slices.Min(words) == slices.Max(words)
}
