package observables

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

type wrappingParams struct {
	thresholdSettings
	Universal *float64 `param:"universal" role:"setting" min:"0.001" max:"0.999" help:"axis_0 at p_c in the limit, if it is known for this shape and these boundaries; it gives a sharper p_c than the crossings"`
}

var wrapping = sdk.Observable[wrappingParams]{
	Name: "wrapping",
	Help: `The probabilities that clusters wrap round the axes, and p_c from the crossings of sizes over a list of p.

The summary has the shares of samples that wrap round axis_0, any_axis, all_axes and only_axis_0; an open axis never wraps.
It has axis_0 alone if the lattice gives fewer windings than its dimension, or one and no dimension.
From three or more p that reach to both sides of p_c, that is found from axis_0 as by spanning_probability. Errors include
that of interpolating between them, so a step as wide as the largest size's transition will often do.`,
	Version: 1,
	Engines: ofClusters,
	Tables:  slices.Concat([]sdk.Table{summaryTable}, fits.Tables(), []sdk.Table{crossingsTable}),
	Reads: func(params wrappingParams, inputs []sdk.Input) ([]sdk.Read, error) {
		in := inputs[0]
		err := errors.Join(params.Check(), checkEngine(in))
		if in.Windings == 0 {
			err = errors.Join(err, sdk.Problem{Attribute: "input", Cause: fmt.Sprintf("the bonds of %s have no windings, so nothing can wrap", in.Address),
				Cure: `use a periodic lattice, or the observable "cluster_sizes"`})
		}
		return []sdk.Read{{Table: samplesTable, Columns: []string{"wrapped"}}}, err
	},
	Reduce: reduceWrapping,
}

// wrapEvents are the ways to wrap, given the bits of the axes that are wrapped and of all.
var wrapEvents = [...]struct {
	name    string
	happens func(wrapped, all int64) bool
}{
	{"axis_0", func(wrapped, _ int64) bool { return wrapped&1 != 0 }},
	{"any_axis", func(wrapped, _ int64) bool { return wrapped != 0 }},
	{"all_axes", func(wrapped, all int64) bool { return wrapped == all }},
	{"only_axis_0", func(wrapped, _ int64) bool { return wrapped == 1 }},
}

func reduceWrapping(params wrappingParams, r *sdk.Reduction) error {
	in, events, omission := r.Inputs[0], wrapEvents[:], ""
	// With no dimension, one winding may be all that the lattice gives of several.
	if in.Windings < in.Dimension || in.Dimension == 0 && in.Windings == 1 {
		events = events[:1]
		omission = "The summary has only axis_0, since the lattice does not give the windings of all other axes."
	}
	type cell struct {
		samples int64
		counts  [len(wrapEvents)]float64
	}
	open := func(batch *sdk.Batch) func(*cell, int) {
		wrapped := batch.Ints("wrapped")
		return func(c *cell, row int) {
			c.samples++
			for i, event := range events {
				if event.happens(wrapped[row], 1<<in.Windings-1) {
					c.counts[i]++
				}
			}
		}
	}
	var curves []*gridCurve
	walk(r, 0, open, func(l int64, p float64, c *cell) {
		for i, event := range events {
			writeQuantity(r, l, p, event.name, meanOf(c.counts[i], c.counts[i], c.samples))
		}
		if len(curves) == 0 || curves[len(curves)-1].l != l {
			curves = append(curves, &gridCurve{l: l})
		}
		curves[len(curves)-1].add(p, meanOf(c.counts[0], c.counts[0], c.samples))
	})

	var transitions []*transition
	for _, c := range curves {
		if t := c.transition(); t != nil {
			transitions = append(transitions, t)
		}
	}
	for _, found := range params.criticalPoints(r, params.Universal, transitions) {
		if why := whyNoCriticalPoint(in.P, curves, found.Result); why != "" {
			found.Result = scaling.Refusal(why)
		} else {
			found.Warn(doubtOfGrid(curves, params.Options(), found.Value))
		}
		found.Warn(omission)
		writeCriticalPoint(writerOf(r), in, found.name, found.Result)
	}
	return nil
}

// doubtOfGrid warns of the smallest size whose curve is too steep for the list of p: it is left out, or near pc is known less well than its samples allow.
func doubtOfGrid(curves []*gridCurve, options scaling.Options, pc float64) string {
	for _, c := range curves {
		t, fault := c.transition(), ""
		switch {
		case !options.Admits(float64(c.l)) || c.samples < scaling.LeastSamples:
		case t == nil:
			fault = fmt.Sprintf("which is left out, as axis_0 must rise over %d values at which it is neither 0 nor 1", leastNodes)
		case t.low < pc && pc < t.high:
			if _, noise, bend := c.probit(pc); bend > noise {
				fault = "whose error is mostly that of interpolation"
			}
		}
		if fault != "" {
			return fmt.Sprintf("The list of p "+fits.TooCoarse+" L = %d, %s: give the engine more values across the transition.", c.l, fault)
		}
	}
	return ""
}

// whyNoCriticalPoint says why the list of p supports no estimate, if so.
func whyNoCriticalPoint(occupations []float64, curves []*gridCurve, found scaling.Result) string {
	low, high := occupations[0], occupations[len(occupations)-1]
	switch {
	case !slices.ContainsFunc(curves, func(c *gridCurve) bool { return c.wraps }):
		return "No sample wraps round axis 0: raise p, or make the lattice periodic."
	case len(occupations) < leastNodes:
		return fmt.Sprintf("p_c is where the curves of different sizes cross, and a curve takes %d or more values of p: give the engine a list across the transition.", leastNodes)
	case math.Min(found.Value-low, high-found.Value) < found.StatError:
		// Only the crossings that chance has brought within the list are seen.
		return fmt.Sprintf("The curves cross at about %.6g with a stat_error of %.2g, and the list of p, from %g to %g, must reach that far to both sides: "+
			"extend it, or take more samples.", found.Value, found.StatError, low, high)
	}
	return ""
}
