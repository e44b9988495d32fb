// Package observables holds the built-in observables. They reach the host
// through the SDK alone, as a third party's would.
package observables

import (
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/sdk"
)

// The kinds of engines that an observable reads.
var (
	ofMatching = []string{protocol.MatchingEngine}
	ofClusters = []string{protocol.ClustersEngine}
)

// All returns every built-in observable.
func All() []sdk.Plugin {
	return []sdk.Plugin{
		redBonds,
		blobs,
		danglingEnds,
		pcVariance,
		backboneFit,
		spanningProbability,
		conductanceObservable,
		currents,
		representativeVolume,
		shortestPath,
		scalingFit,
		distribution,
		collapseObservable,
		clusterSizes,
		wrapping,
	}
}
