package network

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/percolate/percolate/internal/formats/input"
)

// edgeReader reads the rows of a text file, and gathers the evidence by which
// its layout is checked afterwards.
type edgeReader struct {
	*Network
	*layout
	lines   *lines
	values  valueParser
	netlist bool // the values are taken from a SPICE netlist, whose other elements look the same

	first        row      // the first bond
	rowComments  []row    // comments that have a bond's fields
	repeats      int      // of the header
	shortRow     int      // the first line with fewer fields than the header
	spanningRow  int      // the first line of a row that has several
	countsRows   bool     // the first column counts the rows, and the third could be an end
	thirds       []string // the third fields of the first rows
	dotted       row      // an id such as 1.000
	plainColumns [2]bool
}

func (n *Network) readEdges(ctx context.Context) error {
	l, err := n.findLayout(ctx)
	if l == nil || err != nil {
		return err
	}
	n.Format = l.String()
	r := edgeReader{Network: n, layout: l, lines: newLines(ctx, n.file), values: n.newValueParser(), countsRows: l.least > 2}
	r.netlist = l.conductance >= 0 && n.options.Format == "" && n.file.Format() == input.SPICE
	for r.lines.nextFilled() {
		switch number := r.lines.number; {
		case number <= n.options.Skip || number == l.header.line:
		case l.isComment(r.lines.text):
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
	if err := cmp.Or(n.settle(), r.lines.err); err != nil {
		return err
	}
	return r.check()
}

// keepIfRow keeps a comment that may be a bond whose first id starts with its mark.
func (r *edgeReader) keepIfRow() {
	if r.comments != "" {
		return
	}
	if fields, err := r.split(r.lines.text); err == nil && len(fields) >= r.least && filled(fields) <= r.most {
		if len(bytes.TrimLeft(fields[0], "#%/")) > 0 && (len(fields[0]) < 2 || !isSpace(fields[0][1])) {
			r.rowComments = append(r.rowComments, newRow(r.lines.number, fields))
		}
	}
}

// splitRow takes in further lines while a quote is open.
func (r *edgeReader) splitRow() ([][]byte, error) {
	fields, err := r.split(r.lines.text)
	if !errors.Is(err, errOpenQuote) {
		return fields, err
	}
	if r.spanningRow == 0 {
		r.spanningRow = r.lines.number
	}
	const mostLines = 100
	text := slices.Clone(r.lines.text)
	for i := 0; i < mostLines && len(text) < maxLine && errors.Is(err, errOpenQuote) && r.lines.next(); i++ {
		text = append(append(text, '\n'), r.lines.text...)
		fields, err = r.split(text)
	}
	if err != nil {
		return nil, errOpenQuote
	}
	return fields, nil
}

func (r *edgeReader) readRow() error {
	at := line(r.lines.number)
	fields, err := r.splitRow()
	if err != nil || filled(fields) == 0 {
		return err
	}
	if err := r.checkWidth(fields); err != nil {
		return err
	}
	if r.header.line > 0 && string(fields[r.u]) == r.header.at(r.u) && string(fields[r.v]) == r.header.at(r.v) && !isNumber(r.header.at(r.u)) {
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
	count := filled(fields)
	if count > r.most && r.comments == "" && bytes.HasPrefix(fields[r.most], []byte("#")) {
		count = r.most
	}
	switch need := max(r.u, r.v, r.weight, r.conductance) + 1; {
	case len(fields) < need:
		return input.Problemf("mend the row, or start it with # to leave it out", "%s has %s parted by %s, but a bond needs %d",
			input.Quote(r.lines.text), input.Count(len(fields), "field"), describeDelimiter(r.delimiter), need)
	case len(fields) >= r.least && count <= r.most || r.options.Columns != nil && (max(r.weight, r.conductance) < 0 || count <= r.most):
	case count <= r.most && r.names != nil && r.delimiter != spaces:
		if r.shortRow == 0 {
			r.shortRow = r.lines.number
		}
	default:
		cure := "mend the row, or say {columns 1,2} if the ends are in the same columns all the same"
		if len(r.U) == 0 {
			cure = "if it is no bond, pass over it with {skip N}; otherwise " + cure
		}
		return input.Problemf(cure, "%s has %s, but the other rows have %d", input.Quote(r.lines.text), input.Count(max(count, min(len(fields), r.least)), "field"), r.most)
	}
	return nil
}

func (r *edgeReader) observe(number int, fields [][]byte) {
	if len(r.U) == 0 {
		r.first = newRow(number, fields)
	}
	if len(r.thirds) == len(r.U) && len(r.U) < sampleLines && len(fields) > 2 && len(fields[2]) > 0 {
		r.thirds = append(r.thirds, string(fields[2]))
	}
	if r.countsRows = r.countsRows && len(fields) > 2; r.countsRows {
		origin, _ := parseWhole([]byte(r.first.fields[0]))
		index, form := parseWhole(fields[0])
		_, second := parseWhole(fields[1])
		_, third := parseWhole(fields[2])
		r.countsRows = form == whole && (origin == 0 || origin == 1) && index == origin+int64(len(r.U)) && third == second
	}
	for i, column := range [2]int{r.u, r.v} {
		field := fields[column]
		if couldBeThousands(field) && string(field[len(field)-3:]) == "000" && isNumber(string(field)) {
			r.dotted = row{number, make([]string, 2)}
			r.dotted.fields[i] = string(field)
		} else if !r.plainColumns[i] {
			r.plainColumns[i] = !bytes.ContainsAny(field, ".,")
		}
	}
}
