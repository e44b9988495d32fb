package observables

import (
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// A box or a network has nothing that spans, so the clusters themselves must show whether p is critical.
// Their balance is the sum of the squared sizes of all but the largest, over the largest's square. At p_c it
// has a limit. Below, it grows with the lattice, and above it falls.

var (
	balanceColumns    = []string{"largest_cluster", "sum_squares"}
	balanceQuantities = []string{"largest_square", "other_squares"}
)

// getBalance is a [getter] for balanceQuantities too.
func getBalance(batch *sdk.Batch, name string) []float64 {
	if !slices.Contains(balanceQuantities, name) {
		return batch.Floats(name)
	}
	values, all := slices.Clone(batch.Floats("largest_cluster")), batch.Floats("sum_squares")
	for row, largest := range values {
		if values[row] = largest * largest; name == "other_squares" {
			values[row] = max(0, all[row]-values[row])
		}
	}
	return values
}

// balanceReads returns a read for [doubtsOfBalance] from each engine "clusters" behind the inputs.
func balanceReads(inputs []sdk.Input) (reads []sdk.Read) {
	for i, in := range inputs {
		if in.Kind == protocol.ClustersEngine && in.Origin != "" && slices.IndexFunc(inputs, func(other sdk.Input) bool { return other.Origin == in.Origin }) == i {
			reads = append(reads, sdk.Read{Input: i, Origin: true, Columns: balanceColumns})
		}
	}
	return reads
}

// doubtsOfBalance takes the reads of [balanceReads], which must be the last.
func doubtsOfBalance(r *sdk.Reduction, settings fits.Settings) (doubts []string) {
	for read := len(r.Reads) - len(balanceReads(r.Inputs)); read < len(r.Reads); read++ {
		doubts = append(doubts, offBalance(tally(r, read, getBalance, nil, balanceQuantities), settings))
	}
	return doubts
}

// offBalance warns if the balance drifts over the larger half of the sizes that are fitted.
func offBalance(s *summary, settings fits.Settings) string {
	const allowed = 0.25 // the change of its logarithm that corrections to scaling may cause
	levels := slices.DeleteFunc(slices.Clone(s.levels), func(v level) bool {
		return !settings.Options().Admits(float64(v.l)) || v.get("largest_square").Samples < scaling.LeastSamples
	})
	if s.sweep() || len(levels) < 2 {
		return ""
	}
	balance := func(v level) scaling.Estimate { return v.get("other_squares").Over(v.get("largest_square")) }
	middle, last := levels[(len(levels)-1)/2], levels[len(levels)-1]
	a, b := balance(middle), balance(last)
	drift, doubt := math.Log(b.Value/a.Value), allowed+3*math.Hypot(a.Error/a.Value, b.Error/b.Value)
	var side string
	switch {
	case b.Value == 0 || drift < -doubt:
		side = "high"
	case drift > doubt:
		side = "low"
	default:
		return ""
	}
	return fmt.Sprintf("p = %g "+fits.NotCritical+" in %s: it is too %s (the other clusters' squared sizes add up to %.3g of the largest's at L = %d, and %.3g at L = %d), "+
		"so this is no critical exponent. Move p; critical_p() gives the published thresholds.", s.input.P[0], s.input.Origin, side, a.Value, middle.l, b.Value, last.l)
}
