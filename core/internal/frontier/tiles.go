package frontier

import "context"

// tiles takes a tiled network's flood from the threshold to the few sites that need a node of their own.
type tiles struct {
	*pruner
	words *wordSweep // nil unless the lattice is small
	walk  *walkGrain
	sites *siteGrain
}

func newTiles(f *flood, sites *siteGrain) *tiles {
	t := &tiles{pruner: newPruner(f, newPieceGrain(f.net)), walk: newWalkGrain(f.net), sites: sites}
	if len(f.reached) <= mostSweptWords {
		t.words = newWordSweep(f)
	}
	return t
}

// pruneChain follows a search that has reached the goal.
func (t *tiles) pruneChain(ctx context.Context, swept bool) (clusterSize, error) {
	if swept && t.words != nil {
		return t.pruneReached(ctx, t.words.spanningCluster())
	}
	return t.prunePieces(ctx, t.flood.net.Goal)
}

// pruneRing first floods the cluster of an element, across the seam too.
func (t *tiles) pruneRing(ctx context.Context, element int64) (clusterSize, error) {
	f, site := t.flood, uint32(element)
	if f.net.ByBond {
		site, _, _ = f.net.own().Ends(element)
	}
	if site = f.net.place(site); t.words != nil {
		t.words.clusterOf(site)
		return t.pruneReached(ctx, 0)
	}
	f.start(t.pieces, f.net.Sites, allSteps)
	f.plant(site, 0)
	if err := f.run(ctx, everything); err != nil {
		return clusterSize{}, err
	}
	return t.prunePieces(ctx, site)
}

// grainFor chooses how to flood what is kept. In a large cluster far above the
// threshold, a walk's stack would add half to the memory.
func (t *tiles) grainFor(size clusterSize) grain {
	if loops := size.bonds - size.sites; loops > mostWalkedLoops && 2*loops > size.sites {
		return t.sites
	}
	return t.walk
}

const mostWalkedLoops = 1 << 18
