package network

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// edgeReader reads the rows of a text file, and gathers the evidence by which
// its layout is checked afterwards.
type edgeReader struct {
	*Network
	*layout
	lines   *delimited.Lines
	values  valueParser
	netlist bool // the values are taken from a SPICE netlist, whose other elements look the same

	first        delimited.Row   // the first bond
	rowComments  []delimited.Row // comments that have a bond's fields
	repeats      int             // of the header
	shortRow     int             // the first line with fewer fields than the header
	spanningRow  int             // the first line of a row that has several
	countsRows   bool            // the first column counts the rows, and the third could be an end
	thirds       []string        // the third fields of the first rows
	dotted       delimited.Row   // an id such as 1.000
	plainColumns [2]bool
}

func (n *Network) readEdges(ctx context.Context) error {
	l, err := n.findLayout(ctx)
	if l == nil || err != nil {
		return err
	}
	n.Format = l.String()
	r := edgeReader{Network: n, layout: l, lines: delimited.NewLines(ctx, n.file), values: n.newValueParser(), countsRows: l.least > 2}
	r.netlist = l.conductance >= 0 && n.options.Format == "" && n.file.Format() == input.SPICE
	for r.lines.NextFilled() {
		switch number := r.lines.Number; {
		case number <= n.options.Skip || number == l.header.Line:
		case l.IsComment(r.lines.Text):
			r.keepIfRow()
		case number >= l.start:
			if err := r.readRow(); err != nil {
				return cmp.Or(n.settle(), line(number).wrap(err))
			}
		}
		if n.batch.full() {
			if err := n.settle(); err != nil {
				return err
			}
		}
	}
	if err := cmp.Or(n.settle(), r.lines.Err); err != nil {
		return err
	}
	return r.check()
}

// keepIfRow keeps a comment that may be a bond whose first id starts with its mark.
func (r *edgeReader) keepIfRow() {
	if r.Comments != "" {
		return
	}
	if fields, err := r.Split(r.lines.Text); err == nil && len(fields) >= r.least && delimited.Filled(fields) <= r.most {
		if len(bytes.TrimLeft(fields[0], "#%/")) > 0 && (len(fields[0]) < 2 || !delimited.IsSpace(fields[0][1])) {
			r.rowComments = append(r.rowComments, delimited.NewRow(r.lines.Number, fields))
		}
	}
}

func (r *edgeReader) readRow() error {
	at := line(r.lines.Number)
	fields, err := r.SplitRow(r.lines)
	if r.spanningRow == 0 && line(r.lines.Number) > at {
		r.spanningRow = int(at)
	}
	if err != nil || delimited.Filled(fields) == 0 {
		return err
	}
	if err := r.checkWidth(fields); err != nil {
		return err
	}
	if r.header.Line > 0 && string(fields[r.u]) == r.header.At(r.u) && string(fields[r.v]) == r.header.At(r.v) && !delimited.IsNumber(r.header.At(r.u)) {
		r.repeats++
		return nil
	}
	if r.netlist && !bytes.HasPrefix(bytes.ToLower(fields[0]), []byte("r")) {
		return fmt.Errorf("%s is no resistor; keep only the lines of a netlist's resistors", input.Quote(fields[0]))
	}
	r.observe(int(at), fields)
	if err := r.addBond(fields[r.u], fields[r.v], at); err != nil {
		return err
	}
	return r.values.add(r.columns, fields)
}

// checkWidth refuses a row of another width, whose columns may have shifted.
func (r *edgeReader) checkWidth(fields [][]byte) error {
	count := delimited.Filled(fields)
	if count > r.most && r.Comments == "" && bytes.HasPrefix(fields[r.most], []byte("#")) {
		count = r.most
	}
	switch need := max(r.u, r.v, r.lastValue()) + 1; {
	case len(fields) < need:
		return input.Problemf("mend the row, or start it with # to leave it out", "%s has %s parted by %s, but a bond needs %d",
			input.Quote(r.lines.Text), input.Count(len(fields), "field"), delimited.DescribeDelimiter(r.Delimiter), need)
	case len(fields) >= r.least && count <= r.most || r.options.Columns != nil && (r.lastValue() < 0 || count <= r.most):
	case count <= r.most && r.names != nil && r.Delimiter != delimited.Spaces:
		if r.shortRow == 0 {
			r.shortRow = r.lines.Number
		}
	default:
		cure := "mend the row, or say {columns 1,2} if the ends are in the same columns all the same"
		if len(r.U) == 0 {
			cure = "if it is no bond, pass over it with {skip N}; otherwise " + cure
		}
		return input.Problemf(cure, "%s has %s, but the other rows have %d", input.Quote(r.lines.Text), input.Count(max(count, min(len(fields), r.least)), "field"), r.most)
	}
	return nil
}

func (r *edgeReader) observe(number int, fields [][]byte) {
	if len(r.U) == 0 {
		r.first = delimited.NewRow(number, fields)
	}
	if len(r.thirds) == len(r.U) && len(r.U) < sampleLines && len(fields) > 2 && len(fields[2]) > 0 {
		r.thirds = append(r.thirds, string(fields[2]))
	}
	if r.countsRows = r.countsRows && len(fields) > 2; r.countsRows {
		origin, _ := delimited.ParseWhole([]byte(r.first.Fields[0]))
		index, form := delimited.ParseWhole(fields[0])
		_, second := delimited.ParseWhole(fields[1])
		_, third := delimited.ParseWhole(fields[2])
		r.countsRows = form == delimited.Whole && (origin == 0 || origin == 1) && index == origin+int64(len(r.U)) && third == second
	}
	for i, column := range [2]int{r.u, r.v} {
		field := fields[column]
		if delimited.CouldBeThousands(field) && string(field[len(field)-3:]) == "000" && delimited.IsNumber(string(field)) {
			r.dotted = delimited.Row{Line: number, Fields: make([]string, 2)}
			r.dotted.Fields[i] = string(field)
		} else if !r.plainColumns[i] {
			r.plainColumns[i] = !bytes.ContainsAny(field, ".,")
		}
	}
}
