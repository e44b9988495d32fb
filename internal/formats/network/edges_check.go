package network

import (
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// check tests the guessed layout against the whole file.
func (r *edgeReader) check() error {
	if len(r.U) == 0 {
		return nil
	}
	for _, check := range []func() error{
		r.checkComments, r.checkTrailingComments, r.checkHeader, r.checkTitles, r.checkFirstRow,
		r.checkColumns, r.checkThousands, r.values.checkMarks,
	} {
		if err := check(); err != nil {
			return err
		}
	}
	if r.repeats > 0 {
		if u, v := r.header.At(r.u), r.header.At(r.v); r.ids.has(u) || r.ids.has(v) {
			return input.Problemf("rename the columns", "a later row may repeat the header, or be a bond from %s to %s", input.Quote(u), input.Quote(v))
		}
		r.note("skipped %s of the header", input.Count(r.repeats, "repeat"))
	}
	if r.spanningRow > 0 {
		r.note("line %d: a quoted field runs over several lines, which are one row", r.spanningRow)
	}
	if r.shortRow > 0 {
		return r.doubt("if its ends are in their columns all the same, name those with {columns NAME,NAME}", "line %d has fewer fields than the other rows", r.shortRow)
	}
	return nil
}

func (r *edgeReader) checkComments() error {
	const cure = "say {comments none} if it is a bond, or {comments #} if it is a comment"
	marks := map[byte]bool{}
	for _, id := range r.ids.names {
		marks[id.text[0]] = true
	}
	for _, terminal := range slices.Concat(r.options.Source, r.options.Target) {
		marks[(terminal + " ")[0]] = true
	}
	var lines []int
	for _, comment := range r.rowComments {
		other := comment.At(max(r.u, r.v))
		if marks[comment.Fields[0][0]] || len(r.ids.names) > 0 && r.ids.has(other) {
			return input.Problemf(cure, "line %d may be a comment, or a bond from %s", comment.Line, input.Quote(comment.Fields[0]))
		}
		if comment.Line >= r.start || r.ids.has(other) || len(r.ids.names) > 0 {
			lines = append(lines, comment.Line)
		}
	}
	if lines != nil {
		return r.doubt(cure, "line %d looks like a bond, but was read as a comment (%s in all)", lines[0], input.Count(len(lines), "such line"))
	}
	return nil
}

// checkTrailingComments looks for names such as "b # checked".
func (r *edgeReader) checkTrailingComments() error {
	if r.Comments != "" || r.Delimiter == delimited.Spaces || !slices.ContainsFunc(r.ids.names, func(id name) bool { return strings.Contains(id.text, "#") }) {
		return nil
	}
	inFirstEnds := slices.ContainsFunc(r.U, func(node int32) bool { return strings.Contains(r.ID(node), "#") })
	for _, id := range r.ids.names {
		before, after, found := strings.Cut(strings.ReplaceAll(id.text, "\t", " "), " #")
		if found && (r.ids.has(strings.TrimSpace(before)) || !inFirstEnds && strings.HasPrefix(after+" ", " ")) {
			return input.Problemf("say {comments #} if it does, or {comments none} if it does not", "%s: the id %s may end in a comment", id.first, input.Quote(id.text))
		}
	}
	return nil
}

const sayHeader = "say {header yes} if it is a header, or {header no} if it is a bond"

func (r *edgeReader) checkHeader() error {
	u, v := r.header.At(r.u), r.header.At(r.v)
	if r.header.Line == 0 || r.options.Header != "" || r.holdsWantedNames(r.header) || r.header.At(0) == "" || delimited.IsNumber(u) && delimited.IsNumber(v) {
		return nil
	}
	if r.ids.has(u) || r.ids.has(v) {
		return input.Problemf(sayHeader, "line %d may be a header, or a bond from %s to %s", r.header.Line, input.Quote(u), input.Quote(v))
	}
	return nil
}

func (r *edgeReader) checkTitles() error {
	for _, title := range r.titles {
		u, v := title.At(r.u), title.At(r.v)
		count, _ := delimited.ParseWhole([]byte(u))
		counts := len(title.Fields) == 1 && (count == int64(len(r.U)) || count == int64(r.Nodes()))
		if knowsU, knowsV := r.ids.has(u), r.ids.has(v); !counts && (knowsU && (knowsV || v == "") || knowsV && (u == "" || r.fits(title) && !delimited.IsNumber(v))) {
			return input.Problemf("mend it if it is a bond, or pass over it with {skip N}", "line %d, %s, may be a title or a bond", title.Line, input.Quote(strings.Join(title.Fields, string(r.Delimiter))))
		}
	}
	if len(r.titles) > 0 {
		r.note("skipped %s, from line %d", input.Count(len(r.titles), "title row"), r.titles[0].Line)
	}
	return nil
}

// checkFirstRow looks for a header or a row of counts that was taken for a bond.
// Whole offsets leave only a row that numbers the columns in doubt.
func (r *edgeReader) checkFirstRow() error {
	if r.options.Header != "" || r.header.Line > 0 {
		return nil
	}
	u, v := r.first.At(r.u), r.first.At(r.v)
	if len(r.U) == 1 && r.windings == nil {
		if (r.options.Source != nil || r.options.lacksTerminals() || findEnds(r.first.Fields).pairing > alike && len(r.first.Fields) > 2) && !delimited.IsNumber(u) && !delimited.IsNumber(v) && !r.isTerminal(u) && !r.isTerminal(v) {
			return input.Problemf("if that is a bond, say {header no}", "it holds no bonds, but only what seems a header on line %d", r.first.Line)
		}
		return nil
	}
	nodes, _ := delimited.ParseWhole([]byte(u))
	bonds, _ := delimited.ParseWhole([]byte(v))
	if entries, _ := delimited.ParseWhole([]byte(r.first.At(r.v + 1))); u == v && entries == int64(len(r.U)-1) {
		bonds = entries // a matrix's rows, columns and entries
	}
	recurs := func(node int32) bool { return slices.Contains(r.U[1:], node) || slices.Contains(r.V[1:], node) }
	switch {
	case r.windings == nil && bonds == int64(len(r.U)-1) && len(r.ids.names) == 0 && nodes >= int64(r.Nodes()-2) && nodes >= r.highestLaterID():
		return r.suspect(len(r.U), sayHeader, "line %d was read as a bond, but may give the numbers of nodes and bonds", r.first.Line)
	case r.windings != nil && countsUp(r.first.Fields[:delimited.Filled(r.first.Fields)]): // as a bond, it could wrap every axis
		return input.Problemf(sayHeader, "line %d may number the columns, as pandas does, or be a bond", r.first.Line)
	case len(r.first.Fields) > 2 && countsUp(r.first.Fields[:3]):
		return r.doubt(sayHeader, "line %d was read as a bond, but may number the columns", r.first.Line)
	case r.windings == nil && (!delimited.IsNumber(u) || !delimited.IsNumber(v)) && !r.isTerminal(u) && !r.isTerminal(v) && !recurs(r.U[0]) && !recurs(r.V[0]):
		return r.doubt(sayHeader, "line %d was read as a bond from %s to %s, which appear nowhere else", r.first.Line, input.Quote(u), input.Quote(v))
	}
	return nil
}

// countsUp reports whether the fields are 0, 1, 2 and so on.
func countsUp(fields []string) bool {
	for i, field := range fields {
		if field != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

func (r *edgeReader) highestLaterID() (highest int64) {
	for i := 1; i < len(r.U); i++ {
		highest = max(highest, r.ids.values[r.U[i]], r.ids.values[r.V[i]])
	}
	return highest
}

func (r *edgeReader) checkThousands() error {
	if err := r.values.conductances.CheckPoints(r.Delimiter); err != nil {
		return err
	}
	for i, id := range r.dotted.Fields {
		if id != "" && r.plainColumns[i] && r.options.IDs == "" {
			return input.Problemf("remove any marks between thousands, or say {ids numbers} if they are decimals",
				"line %d: the mark in the id %q may be before decimals or between thousands", r.dotted.Line, id)
		}
	}
	return nil
}
