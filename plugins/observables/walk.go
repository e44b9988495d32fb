package observables

import (
	"math"
	"slices"

	"github.com/percolate/percolate/plugins/sdk"
)

// walk streams the rows of a read into one Cell for each size and p, and holds
// only one size's cells at a time. For each batch, open returns the function
// that adds a row. Each cell is then passed to finish, with p NaN at the threshold.
func walk[Cell any](r *sdk.Reduction, read int,
	open func(*sdk.Batch) func(cell *Cell, row int), finish func(l int64, p float64, cell *Cell),
) {
	occupations := inputOf(r, read).P
	if len(occupations) == 0 {
		occupations = []float64{math.NaN()}
	}
	cells := make([]*Cell, len(occupations))
	var size int64
	flush := func() {
		for i, cell := range cells {
			if cell != nil {
				finish(size, occupations[i], cell)
			}
		}
		clear(cells)
	}
	for batch := range r.Batches(read) {
		var ps []float64
		if len(occupations) > 1 {
			ps = batch.Floats("p")
		}
		add, at := open(batch), 0
		for row, l := range batch.Ints("L") {
			if l != size {
				flush()
				size = l
			}
			if ps != nil {
				if at++; at == len(occupations) || occupations[at] != ps[row] {
					at, _ = slices.BinarySearch(occupations, ps[row])
				}
			}
			if cells[at] == nil {
				cells[at] = new(Cell)
			}
			add(cells[at], row)
		}
	}
	flush()
}

func inputOf(r *sdk.Reduction, read int) sdk.Input { return r.Inputs[r.Reads[read].Input] }
