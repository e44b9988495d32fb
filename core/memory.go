package core

import (
	"context"
	"math"

	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/core/internal/matching"
)

// Memory estimates the bytes that one engine needs at most for weights that are
// drawn from keys, without making it. It returns the error that [NewEngine] would.
// It may try a few samples of a much smaller lattice.
func Memory(l *Lattice, o Options) (int64, error) {
	o, err := o.resolve(l)
	if err != nil {
		return 0, err
	}
	if l.spec.Terminals == Seed {
		_, most := l.seedMemory()
		return most, nil
	}
	if o.wholeTorus(l) {
		_, most := l.torusMemory(l.likelyBlobs())
		return most, nil
	}
	if o.Strategy == Incremental {
		return l.incrementalMemory(l.likelyBlobs()), nil
	}
	return min(l.frontierMemory(l.likelyFlood(o.P), o.P), l.frontierMemory(l.wholeFlood(), o.P)), nil
}

// MemoryRange returns the bytes that one engine needs whatever its samples, and
// those that it needs for the worst weights. It takes the difference only as its
// samples call for it. Under [Seed] both are for clusters at the threshold.
func MemoryRange(l *Lattice, o Options) (least, most int64, err error) {
	if o, err = o.resolve(l); err != nil {
		return 0, 0, err
	}
	if l.spec.Terminals == Seed {
		least, most = l.seedMemory()
		return least, most, nil
	}
	if o.wholeTorus(l) {
		least, most = l.torusMemory(l.sites)
		return least, most, nil
	}
	if o.Strategy == Incremental {
		return l.incrementalMemory(0), l.incrementalMemory(l.siteNumbers), nil
	}
	return l.frontierMemory(0, o.P), l.frontierMemory(l.wholeFlood(), o.P), nil
}

func (l *Lattice) incrementalMemory(blobs int64) int64 {
	const perBlob = (16 + 4) * 5 / 4 // its size and number, in lists that grow
	var neighbours int64
	if l.spec.Dilution == SiteDilution {
		neighbours = neighbourMemory(l)
	}
	return matching.Memory(l.siteNumbers, blobs, l.spec.Terminals == Wrap) + perBlob*blobs +
		matching.QueueMemory(l.NumWeights()) + l.NumWeights()/8 + neighbours + 1<<16
}

// likelyBlobs bounds a backbone's. Every site could start one, but in a wide lattice few do.
func (l *Lattice) likelyBlobs() int64 {
	if l.spec.Cell == nil || l.spec.Mask != nil {
		return l.siteNumbers
	}
	const reserved = 1 << 14 // in any case
	return min(l.siteNumbers, reserved+int64(float64(l.siteNumbers)/math.Sqrt(float64(l.layerCells()))))
}

func (l *Lattice) frontierSize() frontier.Size {
	size := frontier.Size{Sites: l.siteNumbers, Elements: l.NumWeights(), Wrap: l.spec.Terminals == Wrap}
	if l.tilesPay() {
		size.TiledSites = l.grid().TiledSites(l.spec.Dilution == BondDilution)
	}
	return size
}

// frontierMemory is for floods that take so many bytes for each site of the lattice.
func (l *Lattice) frontierMemory(flood float64, ps []float64) int64 {
	return l.frontierSize().FixedBytes(len(ps) == 0) + int64(flood*float64(l.sites)) + l.networkMemory()
}

func (l *Lattice) wholeFlood() float64 {
	size := l.frontierSize()
	if size.Sites = max(l.sites, 1); size.TiledSites > 0 && !l.tilesSuitScans() {
		size.TiledSites = 0 // drawn weights that fill a lattice leave it few pieces
	}
	return float64(size.MostFloodBytes(max(l.bonds-l.sites, 0))) / float64(size.Sites)
}

// likelyFlood bounds the flood at the last of these p, or at the threshold, by those
// of smaller lattices, where the terminals reach a larger share. It tries larger
// ones for as long as that share matters and may still fall.
func (l *Lattice) likelyFlood(ps []float64) float64 {
	const smallest, steady, largest, leastRatio, margin = 1 << 12, 1 << 16, 1 << 24, 24, 1.25
	flood := l.wholeFlood()
	if l.spec.Terminals == Points && len(ps) == 0 {
		return flood
	}
	for sites := int64(smallest); sites <= min(l.sites/leastRatio, largest); sites *= 4 {
		p, err := l.pilot(context.Background(), sites, ps[max(len(ps)-1, 0):])
		if p == nil || err != nil {
			continue
		}
		// At a threshold it always falls, but in 2D too slowly to be worth the time.
		falling := margin*p.flood < 0.9*flood || len(ps) == 0 && len(l.spec.Cell.Shape) > 2
		flood = margin * p.flood
		if sites >= steady && p.allSpan && !falling || l.frontierMemory(flood, ps) < 3*l.frontierMemory(0, ps)/2 {
			break
		}
	}
	return flood
}
