package network

import (
	"context"
	"fmt"
	"strings"
)

// The ids of a Statoil network's reservoirs.
const (
	inlet  = -1
	outlet = 0
)

var statoilColumns = []string{"throat", "pore1", "pore2", "radius", "shape_factor", "length"}

// isStatoil looks for a count, and then the first throat.
func isStatoil(opening []string) bool {
	if len(opening) < 2 || formOf(opening[0]) != whole {
		return false
	}
	fields := strings.Fields(opening[1])
	return len(fields) == len(statoilColumns) && fields[0] == "1" && isWhole(fields[1]) && isWhole(fields[2]) && formOf(fields[3]) == fraction
}

func (n *Network) readStatoil(ctx context.Context) error {
	if err := n.options.refuseLayout("a Statoil network", false); err != nil {
		return err
	}
	n.Format, n.reservoirs = "Statoil pore network", true
	c, err := n.chooseColumns(statoilColumns, len(statoilColumns))
	if err != nil {
		return err
	}
	rows := newFixedRows(ctx, n.file)
	counts, err := rows.counts(1, "the number of throats")
	if err != nil {
		return err
	}
	n.ids.number(inlet)
	n.ids.number(outlet)
	const what = "a throat's number, two pores, radius, shape factor and length"
	return rows.each(n, counts[0], len(statoilColumns), what, func(fields [][]byte) error {
		var ends [2]int32
		for i, field := range fields[c.u : c.v+1] {
			pore, err := rows.integer(field, inlet, maxCount)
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
