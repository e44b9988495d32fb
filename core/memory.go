package core

import (
	"context"
	"math"
	"slices"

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
	if o.Strategy == Incremental {
		return l.incrementalMemory(l.likelyBlobs()), nil
	}
	return min(l.frontierMemory(l.likelyFlood(o.P)), l.frontierMemory(l.wholeFlood())), nil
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
	if o.Strategy == Incremental {
		return l.incrementalMemory(0), l.incrementalMemory(l.siteNumbers), nil
	}
	return l.frontierMemory(floodShare{}), l.frontierMemory(l.wholeFlood()), nil
}

func (l *Lattice) incrementalMemory(blobs int64) int64 {
	const perBlob = (16 + 4) * 5 / 4 // its size and number, in lists that grow
	return matching.Memory(l.siteNumbers, blobs, l.spec.Terminals == Wrap) + perBlob*blobs +
		matching.QueueMemory(l.NumWeights()) + l.NumWeights()/8 + neighbourMemory(l) + 1<<16
}

// likelyBlobs bounds a backbone's. Every site could start one, but in a wide lattice few do.
func (l *Lattice) likelyBlobs() int64 {
	if l.spec.Cell == nil || l.spec.Mask != nil {
		return l.siteNumbers
	}
	const reserved = 1 << 14 // in any case
	return min(l.siteNumbers, reserved+int64(float64(l.siteNumbers)/math.Sqrt(float64(l.layerCells()))))
}

// floodShare is the nodes that a flood takes and the loops that it closes, for each site of the lattice.
type floodShare struct{ nodes, loops float64 }

func (l *Lattice) frontierMemory(share floodShare) int64 {
	nodes, loops := int64(share.nodes*float64(l.sites)), int64(share.loops*float64(l.sites))
	return frontier.Memory(l.siteNumbers, l.NumWeights(), nodes, loops, l.spec.Terminals == Wrap) + l.networkMemory()
}

func (l *Lattice) wholeFlood() floodShare {
	return floodShare{1, max(float64(l.bonds)/float64(max(l.sites, 1))-1, 0)}
}

// likelyFlood bounds the flood at the last of these p, or at the threshold, by those
// of smaller lattices, where the terminals reach a larger share. It tries larger
// ones for as long as that share matters and may still fall.
func (l *Lattice) likelyFlood(ps []float64) floodShare {
	const smallest, steady, largest, leastRatio, margin = 1 << 12, 1 << 16, 1 << 24, 24, 1.25
	share := l.wholeFlood()
	if l.spec.Cell == nil || l.spec.Mask != nil || l.spec.Terminals == Points && len(ps) == 0 {
		return share
	}
	for sites := int64(smallest); sites <= min(l.sites/leastRatio, largest); sites *= 4 {
		found, allSpan, ok := l.pilot(sites, ps[max(len(ps)-1, 0):])
		if !ok {
			continue
		}
		// At a threshold it always falls, but in 2D too slowly to be worth the time.
		falling := margin*found.nodes < 0.9*share.nodes || len(ps) == 0 && len(l.spec.Cell.Shape) > 2
		share = floodShare{margin * found.nodes, margin * found.loops}
		if sites >= steady && allSpan && !falling || l.frontierMemory(share) < 3*l.frontierMemory(floodShare{})/2 {
			break
		}
	}
	return share
}

// pilot returns the largest of a few floods on a likeness of the lattice that has about so many sites.
func (l *Lattice) pilot(sites int64, ps []float64) (most floodShare, allSpan, ok bool) {
	const samples = 5
	cell := *l.spec.Cell
	// A long lattice's threshold rises with its length, and a thin one's flood at fixed p falls with its width.
	cell.Shape = shrink(cell.Shape, float64(sites)/float64(l.sites), len(ps) == 0)
	spec := Spec{Cell: &cell, Dilution: l.spec.Dilution, Terminals: l.spec.Terminals}
	if spec.Terminals == Points { // bars reach whatever two points would
		spec.Terminals, cell.Periodic = Bars, slices.Concat([]bool{false}, cell.Periodic[1:])
	}
	small, err := NewLattice(spec)
	if err != nil || small.sites > 4*sites { // its bonds are too long, or its cell too large
		return most, false, false
	}
	e, err := NewEngine(small, Options{Strategy: Frontier, P: ps})
	allSpan = true
	for i := 0; i < samples && err == nil; i++ {
		err = e.Run(context.Background(), Weights{Key: Key{byte(i)}}, func(s *Sample) error {
			allSpan = allSpan && s.Spans
			return nil
		})
	}
	if err != nil {
		return most, false, false
	}
	nodes, loops := e.solver.(*frontierSolver).solver.LargestFlood()
	return floodShare{float64(nodes) / float64(small.sites), float64(loops) / float64(small.sites)}, allSpan, true
}

// shrink cuts a shape to a share of its volume: in proportion, or else the longest axes first.
func shrink(shape []int64, share float64, inProportion bool) []int64 {
	const shortest = 4
	small := slices.Clone(shape)
	for left := 1.0; left > share && slices.Max(small) > shortest; {
		axis, most := 0, 0.0
		for i, extent := range small {
			excess := float64(extent)
			if inProportion {
				excess /= float64(shape[i])
			}
			if extent > shortest && excess > most {
				axis, most = i, excess
			}
		}
		cut := small[axis] - 1 - small[axis]/16
		left, small[axis] = left*float64(cut)/float64(small[axis]), cut
	}
	return small
}
