package observables

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/plugins/sdk"
)

type spanningParams struct {
	thresholdSettings
	P sdk.OneOrList[float64] `param:"p" role:"setting" optional:"true" help:"where to give the probability; by default, on a grid across the transition"`

	Universal *float64 `param:"universal" role:"setting" min:"0.001" max:"0.999" help:"the probability at p_c in the limit, if it is known for this shape and these boundaries; it gives a sharper p_c than the crossings"`
}

var curvesTable = sdk.Table{Name: summaryTable.Name, Help: "one row per size and p", Columns: summaryTable.Columns, OwnP: true}

var spanningProbability = sdk.Observable[spanningParams]{
	Name: "spanning_probability",
	Help: `The probability of spanning or wrapping at any p, from the samples' thresholds, and p_c from the crossings of sizes.

It reads an engine without p. A sample spans at p with the chance that a binomial count of its elements reaches its step,
and the summary's spanning_probability is the mean of that. Unless weights are independent and uniform, it is the share of
thresholds below p. The fit's p_c is the limit of two or more crossings, against the geometric mean of their sizes.
With universal, it is the limit of the p at which each curve has that value, and the other is p_c_crossings.`,
	Version:   1,
	Engines:   ofMatching,
	Terminals: withThresholds,
	Tables:    slices.Concat([]sdk.Table{curvesTable}, fits.Tables(), []sdk.Table{crossingsTable}),
	Reads: func(params spanningParams, inputs []sdk.Input) ([]sdk.Read, error) {
		reads, err := readThresholds(params.Settings, inputs)
		return reads, errors.Join(err, checkOccupations(inputs[0], params.P.Values...))
	},
	Reduce: reduceSpanning,
}

// checkOccupations refuses a p of which the samples' thresholds say nothing.
func checkOccupations(in sdk.Input, occupations ...float64) error {
	for _, p := range occupations {
		switch {
		case in.Uniform && (p < 0 || p > 1):
			return sdk.Problem{Attribute: "p", Cause: fmt.Sprintf("%g is not a probability", p), Cure: "give values from 0 to 1"}
		case in.MaxP != 0 && p > in.MaxP:
			return sdk.Problem{Attribute: "p", Cause: fmt.Sprintf("the lattice leaves out its elements of weight over %g, but p has %g", in.MaxP, p),
				Cure: "lower p, or raise that limit (max_density or cutoff) in the lattice's block"}
		}
	}
	return nil
}

func reduceSpanning(params spanningParams, r *sdk.Reduction) error {
	in := r.Inputs[0]
	occupations := slices.Compact(slices.Sorted(slices.Values(params.P.Values)))
	// Thresholds have no binomial to smooth the bins' edges, so count them exactly.
	counted := !in.Uniform && len(occupations) > 0

	type cell struct {
		histogram
		firstSpanAt []int64 // per occupation, and one more for none
	}
	open := func(batch *sdk.Batch) func(*cell, int) {
		spans := batch.Bools("spans")
		if in.Uniform {
			steps, elements := batch.Ints("step"), batch.Ints("elements")
			return func(c *cell, row int) {
				if c.samples++; spans[row] {
					c.add(float64(steps[row])/float64(elements[row]+1), elements[row])
				}
			}
		}
		thresholds := batch.Floats("threshold")
		return func(c *cell, row int) {
			if c.samples++; c.firstSpanAt == nil {
				c.firstSpanAt = make([]int64, len(occupations)+1)
			}
			if spans[row] {
				c.add(thresholds[row], 0)
				c.firstSpanAt[sort.Search(len(occupations), func(i int) bool { return thresholds[row] < occupations[i] })]++
			}
		}
	}
	var transitions []*transition
	walk(r, 0, open, func(l int64, _ float64, c *cell) {
		t := c.transition(l)
		transitions = append(transitions, t)
		spanning := 0.0
		for i, p := range occupations {
			if counted {
				spanning += float64(c.firstSpanAt[i])
				writeQuantity(r, l, p, "spanning_probability", meanOf(spanning, spanning, c.samples))
			} else {
				writeQuantity(r, l, p, "spanning_probability", t.at(p))
			}
		}
	})
	if len(occupations) == 0 {
		grid := slices.DeleteFunc(gridAcross(transitions), func(p float64) bool { return checkOccupations(in, p) != nil })
		for _, t := range transitions {
			for _, p := range grid {
				writeQuantity(r, t.l, p, "spanning_probability", t.at(p))
			}
		}
	}
	for _, found := range params.criticalPoints(r, params.Universal, transitions) {
		writeCriticalPoint(writerOf(r), in, found.name, found.Result)
	}
	return nil
}

// gridAcross returns round values of p that resolve the transition of every size.
func gridAcross(transitions []*transition) (grid []float64) {
	const widths, pointsPerWidth = 3, 2
	for _, t := range transitions {
		if t.width == 0 || math.IsNaN(t.width) {
			if t.width == 0 {
				grid = append(grid, t.centre, math.Nextafter(t.centre, math.Inf(1)))
			}
			continue
		}
		// A step of a power of two is exact, and the grids of all sizes share points.
		step := math.Exp2(math.Floor(math.Log2(t.width / pointsPerWidth)))
		middle, half := math.Round(t.centre/step), math.Ceil(widths*t.width/step)
		for i := -half; i <= half; i++ {
			grid = append(grid, (middle+i)*step)
		}
	}
	slices.Sort(grid)
	return slices.Compact(grid)
}
