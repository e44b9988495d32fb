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
	open   bool     // some side is
	sides  fits.Sides
}

// readsOfChecks returns a read from each engine "clusters" behind the inputs that has one p, or whose sides may hide corrections.
func readsOfChecks(inputs []sdk.Input) (reads []sdk.Read) {
	for i, in := range inputs {
		first := slices.IndexFunc(inputs, func(other sdk.Input) bool { return other.Origin == in.Origin })
		if in.Kind == protocol.ClustersEngine && in.Origin != "" && (len(in.P) == 1 || sidesOf(in, true).Hidden > 0) && i == first {
			reads = append(reads, sdk.Read{Input: i, Origin: true, Columns: []string{"largest_cluster", "sum_squares", "wrapped"}})
		}
	}
	return reads
}

// checkClusters takes the reads of [readsOfChecks], which must be the last.
func checkClusters(r *sdk.Reduction, options scaling.Options) (checks clusterChecks) {
	for read := len(r.Reads) - len(readsOfChecks(r.Inputs)); read < len(r.Reads); read++ {
		type squares struct{ largest, others, wraps scaling.Tally }
		var axes uint64
		open := func(batch *sdk.Batch) func(*squares, int) {
			samples, largest, all, wrapped := batch.Ints("sample_id"), batch.Floats("largest_cluster"), batch.Floats("sum_squares"), batch.Ints("wrapped")
			return func(c *squares, row int) {
				square := largest[row] * largest[row]
				c.largest.Add(samples[row], square)
				c.others.Add(samples[row], max(0, all[row]-square))
				c.wraps.Add(samples[row], float64(wrapped[row]&1))
				axes |= uint64(wrapped[row])
			}
		}
		in := inputOf(r, read)
		var balances []balance
		walk(r, read, open, func(l int64, _ float64, c *squares) {
			if largest := c.largest.Mean(); len(in.P) == 1 && options.Admits(float64(l)) && largest.Samples >= scaling.LeastSamples {
				balances = append(balances, balance{l, math.Sqrt(largest.Value), c.others.Mean().Over(largest), c.wraps.Mean()})
			}
		})
		// An axis that no sample wraps is open, unless p is too low for it, as it must be if that is axis 0 under wrap.
		unwrapped := bits.OnesCount64(axes) < min(in.Dimension, max(in.Windings, 1))
		side, sign := offCritical(balances, in.Dimension, !unwrapped)
		if side != "" {
			checks.doubts = append(checks.doubts, fmt.Sprintf("p = %g "+fits.NotCritical+" in %s: it is too %s (%s), so this is no critical exponent. "+
				"Move p; critical_p() gives the published thresholds.", in.P[0], in.Origin, side, sign))
		}
		if unwrapped && side != "low" && (in.Terminals != sdk.Wrap || axes&1 != 0) {
			checks.open, checks.sides = true, checks.sides.Or(sidesOf(in, true))
		}
	}
	return checks
}

// A box or a network has nothing that spans, so the clusters themselves must show whether p is critical.
// Their balance is the sum of the squared sizes of all but the largest, over the largest's square. At p_c it
// has a limit. Below, it grows with the lattice, and above it falls.
type balance struct {
	l       int64
	largest float64 // its root mean square
	scaling.Estimate
	wraps scaling.Estimate // the share of samples that wrap round axis 0
}

// offCritical says whether p is too low or too high, and by what sign: over the larger
// half of the sizes the balance drifts or, on a torus, the share that wraps. With 1,500 samples at each of
// 7 sizes from 8² to 64², five studies running warned at 3% from the site threshold on a torus, and at 4% in a box.
func offCritical(balances []balance, dimension int, torus bool) (side, sign string) {
	if len(balances) < 2 {
		return "", ""
	}
	a, b := balances[(len(balances)-1)/2], balances[len(balances)-1]
	if a.largest == 0 || b.largest == 0 {
		return "low", "some size has no cluster at all"
	}
	// This covers the corrections to scaling of hypercubic lattices in 2D to 5D, which are largest for sites in a box.
	allowed := min(0.05+3/math.Sqrt(a.largest), 0.5)
	drift, doubt := math.Log(b.Value/a.Value), allowed+3*math.Hypot(a.Error/a.Value, b.Error/b.Value)
	sign = fmt.Sprintf("the other clusters' squared sizes add up to %.3g of the largest's at L = %d, and %.3g at L = %d", a.Value, a.l, b.Value, b.l)
	switch {
	case b.Value == 0 || drift < -doubt:
		return "high", sign
	case drift > doubt:
		return "low", sign
	case !torus || dimension == 0: // L may be no length
		return "", ""
	}
	// And this those of tori in 2D to 6D, which are largest for bonds.
	allowed = 0.005 + (0.1+0.04*math.Pow(float64(dimension-2), 2))/float64(a.l)
	drift, doubt = b.wraps.Value-a.wraps.Value, allowed+3*math.Hypot(a.wraps.Error, b.wraps.Error)
	sign = fmt.Sprintf("%.3g of the samples wrap round axis 0 at L = %d, and %.3g at L = %d", a.wraps.Value, a.l, b.wraps.Value, b.l)
	switch {
	case drift > doubt:
		return "high", sign
	case drift < -doubt:
		return "low", sign
	}
	return "", ""
}
