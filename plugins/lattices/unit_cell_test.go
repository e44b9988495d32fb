package lattices

import (
	"strings"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

func TestUnitCellMistakes(t *testing.T) {
	join := func(from, to int, offset ...int) sdk.CellBond {
		return sdk.CellBond{From: from, To: to, Offset: offset}
	}
	type bonds = []sdk.CellBond
	square, pair := bonds{join(0, 0, 1, 0), join(0, 0, 0, 1)}, [][]float64{{0, 0}, {.5, .5}}
	for want, p := range map[string]unitCellParams{
		"bonds 0 and 2 are the same": {Bonds: append(square[:2:2], join(0, 0, -1, 0))},
		"bonds 0 and 1 are the same": {Sites: pair, Bonds: bonds{join(0, 1, 1, 0), join(1, 0, -1, 0)}},
		"site 1 has no bond":         {Sites: pair, Bonds: square},
		"no path leads on":           {Sites: pair, Bonds: bonds{join(0, 1, 1, 0), join(0, 1, 1, 1)}},
		"no bond leads along axis 0": {Bonds: bonds{}},
		"joins sites 1 and 2":        {Sites: pair, Bonds: bonds{join(1, 2, 1, 0)}},
		"an offset of 0 numbers":     {Bonds: bonds{join(0, 0)}},
		"joins site 0 to itself":     {Bonds: append(square[:2:2], join(0, 0, 0, 0))},
		"at least 7":                 {Bonds: append(square[:2:2], join(0, 0, 0, 3))},
		"site 0 has 3 coordinates":   {Sites: [][]float64{{0, 0, 0}}, Bonds: square},
		"the list is empty":          {Sites: [][]float64{}, Bonds: square},
		"do not fit 2 dimensions":    {Vectors: [][]float64{{1, 0}}, Bonds: square},
		"no volume":                  {Vectors: [][]float64{{1, 2}, {2, 4}}, Bonds: square},
		"linearly independent":       {Vectors: [][]float64{{0, 0}, {0, 0}}, Bonds: square},
	} {
		p.Dimension, p.Grid = 2, smallGrid
		if _, err := unitCell.Plan(p); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want only %q", err, want)
		}
	}
}
