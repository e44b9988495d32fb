package observables

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// clusterChecks is what the samples of engines "clusters" say against an exponent. Its zero value says nothing.
type clusterChecks struct {
	doubts []string // that p is critical
	hidden float64  // the scaling.Options.Hidden of open sides
}

const openSidesWarning = "No cluster wraps round some axis, and in four or more dimensions open sides cause corrections that the fits cannot see, " +
	"so the error is widened: use a torus."

// readsOfChecks returns a read from each engine "clusters" behind the inputs that has one p.
func readsOfChecks(inputs []sdk.Input) (reads []sdk.Read) {
	for i, in := range inputs {
		first := slices.IndexFunc(inputs, func(other sdk.Input) bool { return other.Origin == in.Origin })
		if in.Kind == protocol.ClustersEngine && in.Origin != "" && len(in.P) == 1 && i == first {
			reads = append(reads, sdk.Read{Input: i, Origin: true, Columns: []string{"largest_cluster", "sum_squares", "wrapped"}})
		}
	}
	return reads
}

// checkClusters takes the reads of [readsOfChecks], which must be the last.
func checkClusters(r *sdk.Reduction, options scaling.Options) (checks clusterChecks) {
	for read := len(r.Reads) - len(readsOfChecks(r.Inputs)); read < len(r.Reads); read++ {
		type squares struct{ largest, others scaling.Tally }
		var axes uint64
		open := func(batch *sdk.Batch) func(*squares, int) {
			samples, largest, all, wrapped := batch.Ints("sample_id"), batch.Floats("largest_cluster"), batch.Floats("sum_squares"), batch.Ints("wrapped")
			return func(c *squares, row int) {
				square := largest[row] * largest[row]
				c.largest.Add(samples[row], square)
				c.others.Add(samples[row], max(0, all[row]-square))
				axes |= uint64(wrapped[row])
			}
		}
		var balances []balance
		walk(r, read, open, func(l int64, _ float64, c *squares) {
			if largest := c.largest.Mean(); options.Admits(float64(l)) && largest.Samples >= scaling.LeastSamples {
				balances = append(balances, balance{l, math.Sqrt(largest.Value), c.others.Mean().Over(largest)})
			}
		})
		in := inputOf(r, read)
		checks.doubts = append(checks.doubts, offBalance(in, balances))
		if bits.OnesCount64(axes) < min(in.Dimension, max(in.Windings, 1)) {
			checks.hidden = max(checks.hidden, fits.HiddenByBars(in.Dimension))
		}
	}
	return checks
}

// fit is [fitAs], with a wider error if sides are open.
func (c clusterChecks) fit(form fits.Form, settings fits.Settings, inputs []sdk.Input, series ...scaling.Series) scaling.Result {
	if c.hidden == 0 || form != (fits.Form{}) {
		return fitAs(form, settings, inputs, series...)
	}
	options := settings.Options()
	options.Hidden, options.Advice = c.hidden, openSidesWarning
	return form.FitChecked(options, series...)
}

// A box or a network has nothing that spans, so the clusters themselves must show whether p is critical.
// Their balance is the sum of the squared sizes of all but the largest, over the largest's square. At p_c it
// has a limit. Below, it grows with the lattice, and above it falls.
type balance struct {
	l       int64
	largest float64 // its root mean square
	scaling.Estimate
}

// offBalance warns if the balance drifts over the larger half of the sizes.
func offBalance(in sdk.Input, balances []balance) string {
	if len(balances) < 2 {
		return ""
	}
	a, b := balances[(len(balances)-1)/2], balances[len(balances)-1]
	// This covers the corrections to scaling of hypercubic lattices in 2D to 5D, which are largest for sites in a box.
	allowed := min(0.05+3/math.Sqrt(a.largest), 0.5)
	drift, doubt := math.Log(b.Value/a.Value), allowed+3*math.Hypot(a.Error/a.Value, b.Error/b.Value)
	var side string
	switch {
	case b.Value == 0 || drift < -doubt:
		side = "high"
	case b.largest == 0 || drift > doubt:
		side = "low"
	default:
		return ""
	}
	return fmt.Sprintf("p = %g "+fits.NotCritical+" in %s: it is too %s (the other clusters' squared sizes add up to %.3g of the largest's at L = %d, and %.3g at L = %d), "+
		"so this is no critical exponent. Move p; critical_p() gives the published thresholds.", in.P[0], in.Origin, side, a.Value, a.l, b.Value, b.l)
}
