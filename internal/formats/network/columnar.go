package network

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/columnar"
	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

func (n *Network) readColumnar(ctx context.Context, format string) error {
	if n.options.Format != "" && n.options.Format != "edges" {
		return input.Problemf("remove {read_as}", "it is a %s file", format)
	}
	if err := n.options.refuseLayout(format, true); err != nil {
		return err
	}
	t, err := columnar.Open(ctx, n.file)
	if err != nil {
		return err
	}
	if err := n.afford(0, t.Rows); err != nil {
		return err
	}
	c, wanted, err := n.chooseFields(format, t.Fields)
	if err != nil {
		return err
	}
	n.ids.smallLimit = min(max(n.ids.smallLimit, 4*t.Rows), 1<<27)
	if err := n.addNodes(t.Metadata[nodesKey]); err != nil {
		return err
	}
	values := n.newValueParser()
	if err := t.Scan(ctx, wanted, func(rows int, batch []columnar.Cells) error { return n.addRows(rows, batch, c, &values) }); err != nil {
		return err
	}
	return cmp.Or(values.checkMarks(), n.checkMatrix(c, len(c.names)))
}

// nodesKey, in a table's metadata, says that the ids run from 0 to one less than its value.
// This is how the Python package keeps a graph's lone nodes.
const nodesKey = "percolate.nodes"

func (n *Network) addNodes(count string) error {
	if count == "" {
		return nil
	}
	nodes, err := strconv.ParseInt(count, 10, 64)
	if err != nil || nodes < 0 {
		return fmt.Errorf("its metadata gives %s as %s, which is no count", nodesKey, input.Quote(count))
	}
	if err := n.afford(nodes, 0); err != nil {
		return err
	}
	n.ids.smallLimit = max(n.ids.smallLimit, nodes)
	for id := range nodes {
		n.ids.number(id)
	}
	return nil
}

// chooseFields returns the columns, and a list of those to read: the ends, and any weight, conductance and offsets.
func (n *Network) chooseFields(format string, fields []columnar.Field) (columns, []int, error) {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	c, err := n.chooseColumns(names, len(names))
	if err != nil {
		return c, nil, err
	}
	n.Format = format + ", " + c.String()
	n.findUnusedWeights(c, len(fields), func(column int) bool { return fields[column].IsNumber })
	n.noteOffsets(c, len(fields), func(column int, named bool) bool { // the other columns are not read
		return named && strings.Contains(strings.ToLower(fields[column].Holds), "int")
	})
	var wanted []int
	options := []string{"columns", "columns", "weights", n.options.quantity() + "s", "windings"}
	for i, column := range append([]int{c.u, c.v, c.weight, c.conductance}, c.windings...) {
		if column < 0 {
			continue
		}
		if f := fields[column]; !f.IsNumber && !f.IsText {
			return c, nil, input.Problemf("change {"+options[min(i, len(options)-1)]+"}", "column %s holds %s, which is neither numbers nor text", input.Quote(f.Name), f.Holds)
		}
		wanted = append(wanted, column)
	}
	return c, wanted, nil
}

func (n *Network) addRows(rows int, batch []columnar.Cells, c columns, values *valueParser) error {
	texts := make([][]byte, len(batch))
	// A batch has only the wanted columns.
	if c.weight >= 0 {
		c.weight = 2
	}
	firstWinding := len(batch) - len(c.windings)
	if c.conductance >= 0 {
		c.conductance = firstWinding - 1
	}
	c.windings = nil
	for column := firstWinding; column < len(batch); column++ {
		c.windings = append(c.windings, column)
	}
	for i := range rows {
		at := tableRow(len(n.U) + 1)
		var err error
		for column := 0; column < len(batch) && err == nil; column++ {
			texts[column], err = batch[column].Text(texts[column][:0], i, column < 2)
		}
		if err == nil {
			err = n.addBond(delimited.Trim(texts[0]), delimited.Trim(texts[1]), at)
		}
		if err == nil {
			err = values.add(c, texts)
		}
		if err != nil || n.batch.full() {
			if err := cmp.Or(n.settle(), at.wrap(err)); err != nil {
				return err
			}
		}
	}
	return n.settle()
}
