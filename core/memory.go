package core

import (
	"math"

	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/core/internal/matching"
)

// Memory estimates the bytes that one engine needs at most, without making it.
// It returns the error that [NewEngine] would.
func Memory(l *Lattice, o Options) (int64, error) {
	o, err := o.resolve(l)
	if err != nil {
		return 0, err
	}
	if o.Strategy == Incremental {
		return incrementalMemory(l, o.P), nil
	}
	return frontierMemory(l, o.P), nil
}

func incrementalMemory(l *Lattice, _ []float64) int64 {
	const perBlob = (16 + 4) * 5 / 4 // its size and number, in lists that grow; every site could start one
	return matching.Memory(l.siteNumbers, l.spec.Terminals == Wrap) + perBlob*l.siteNumbers +
		matching.QueueMemory(l.NumWeights()) + l.NumWeights()/8 + neighbourMemory(l) + 1<<16
}

func frontierMemory(l *Lattice, ps []float64) int64 {
	nodes, loops := l.sites, max(l.bonds-l.sites/2, 0)
	if share := l.criticalShare(); len(ps) == 0 && share < 1 {
		nodes = int64(share * float64(l.sites))
		loops = nodes / 4
	}
	return frontier.Memory(l.siteNumbers, l.NumWeights(), nodes, loops, l.spec.Terminals == Wrap) + l.networkMemory()
}

// criticalShare bounds the share of the sites that a flood takes at the
// threshold. The clusters there are fractals, so it falls with the lattice's
// width, as width^(d_f-d); the exponents are rounded towards safety.
func (l *Lattice) criticalShare() float64 {
	c := l.spec.Cell
	if c == nil || l.spec.Mask != nil || l.spec.Terminals == Points || len(c.Shape) == 1 {
		return 1
	}
	width, exponent := math.Inf(1), -0.45
	for _, extent := range c.Shape {
		width = min(width, float64(extent))
	}
	if len(c.Shape) == 2 {
		exponent = -0.1
	}
	return 1.2 * math.Pow(width, exponent)
}
