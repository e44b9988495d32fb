package network

import (
	"context"
	"fmt"
	"math"
)

// The ids of a Statoil network's reservoirs.
const (
	inlet  = -1
	outlet = 0
)

var statoilColumns = []string{"throat", "pore1", "pore2", "radius", "shape_factor", "length"}

func (n *Network) readStatoil(ctx context.Context) error {
	if err := n.options.refuseLayout("a Statoil network", false); err != nil {
		return err
	}
	n.Format, n.reservoirs = "Statoil pore network", true
	c, err := n.chooseColumns(statoilColumns, len(statoilColumns))
	if err != nil {
		return err
	}
	n.findUnusedWeights(c, len(statoilColumns), func(int) bool { return true })
	rows := newFixedRows(ctx, n.file)
	counts, err := rows.counts(1, "the number of throats")
	if err != nil {
		return err
	}
	if err := checkLimit(0, counts[0]); err != nil {
		return line(rows.number).wrap(err)
	}
	n.ids.number(inlet)
	n.ids.number(outlet)
	const what = "a throat's number, two pores, radius, shape factor and length"
	return rows.each(n, counts[0], len(statoilColumns), what, func(fields [][]byte) error {
		var ends [2]int32
		for i, field := range fields[c.u : c.v+1] {
			pore, err := rows.integer(field, inlet, math.MaxInt32)
			if err != nil {
				return err
			}
			ends[i] = n.ids.number(pore)
		}
		if c.weight >= 0 {
			weight, err := rows.parse(fields[c.weight])
			if err == nil {
				err = n.addWeight(weight)
			}
			if err != nil {
				return fmt.Errorf("line %d: %w", rows.number, err)
			}
		}
		return n.join(ends[0], ends[1])
	})
}
