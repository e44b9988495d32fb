package lattices

import (
	"fmt"
	"slices"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

func TestHypercubicCellHasOneBondAlongEachAxis(t *testing.T) {
	for dimension := 2; dimension <= 7; dimension++ {
		grid := sdk.Grid{Sizes: []int64{3}, Terminals: sdk.Bars, Separation: 0.5, Boundary: sdk.OneOrList[string]{Values: []string{"periodic"}, One: true}}
		plan, err := hypercubic.Plan(hypercubicParams{dimension, grid})
		if err != nil {
			t.Fatal(err)
		}
		tiling, err := plan.Cell(t.Context(), 3)
		if err != nil || len(tiling.Bonds) != dimension || !slices.Equal(tiling.Shape, slices.Repeat([]int64{3}, dimension)) {
			t.Fatalf("%dD: %+v, %v", dimension, tiling, err)
		}
		// The order is frozen: it numbers the bonds, and so picks their weights.
		for axis, bond := range tiling.Bonds {
			if want := fmt.Sprint(slices.Insert(make([]int, dimension-1), axis, 1)); fmt.Sprint(bond) != "{0 0 "+want+"}" {
				t.Errorf("%dD: bond %d is %v", dimension, axis, bond)
			}
		}
	}
}
