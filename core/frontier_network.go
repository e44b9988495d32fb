package core

import (
	"github.com/percolate/percolate/core/internal/frontier"
)

// network returns the lattice as the frontier strategy sees it. Its engines share one.
func (l *Lattice) network() *frontier.Network {
	l.networkOnce.Do(func() { l.sharedNetwork = l.buildNetwork(new(frontier.Network), l.allBonds(nil)) })
	return l.sharedNetwork
}

// tiledNetwork returns a regular lattice's network in tiles, or else the plain one.
func (l *Lattice) tiledNetwork() *frontier.Network {
	l.tiledOnce.Do(func() { l.sharedTiled = l.network().Tiled(l.grid()) })
	return l.sharedTiled
}

// grid is empty for a graph.
func (l *Lattice) grid() (g frontier.Grid) {
	if c := l.spec.Cell; c != nil {
		g.Shape, g.CellSites = c.Shape, c.Sites
		for _, bond := range c.Bonds {
			g.KindsFrom = append(g.KindsFrom, bond.From)
		}
	}
	return g
}

// buildNetwork takes only these bonds of a graph, and uses the memory of another graph's network.
func (l *Lattice) buildNetwork(old *frontier.Network, bonds bondSet) *frontier.Network {
	sites := uint32(l.siteNumbers)
	n := &frontier.Network{
		Sites: sites, Elements: l.NumWeights(), Source: sites, Goal: sites + 1,
		ByBond: l.spec.Dilution == BondDilution, Bars: l.spec.Terminals == Bars, Wrap: l.spec.Terminals == Wrap,
		Holes: frontier.NewHoles(l.NumWeights()),
	}
	n.Ends = func(number int64) (from, to uint32, winding int32) {
		b, _ := l.bond(number)
		return networkSite(n, b.U), networkSite(n, b.V), b.Winding
	}
	if points := l.spec.Points; points != nil {
		n.Source, n.Goal = uint32(points[0]), uint32(points[1])
		if !n.ByBond {
			n.Holes.Add(points[0], 1)
			n.Holes.Add(points[1], 1)
		}
	}
	if l.spec.Cell != nil {
		l.addCellSteps(n)
	} else {
		l.addGraphSteps(n, old, bonds)
	}
	if l.spec.Mask != nil {
		n.RemoveSites(l.spec.Mask)
	} else if l.spec.Cell != nil && n.Bars {
		n.AddProbes()
	}
	return n
}

func networkSite(n *frontier.Network, end int64) uint32 {
	switch end {
	case A:
		return n.Source
	case B:
		return n.Goal
	}
	return uint32(end)
}

// countSteps bounds the steps of the network, without building it.
func (l *Lattice) countSteps() int64 {
	c := l.spec.Cell
	if c == nil {
		return 2 * l.bondNumbers
	}
	steps := int64(2*len(c.Bonds) + c.Sites)
	for _, axis := range l.axisClasses()[:len(c.Shape)] {
		steps *= axis.count()
	}
	return steps
}

func (l *Lattice) networkMemory() int64 {
	tables := 24 * l.siteNumbers
	if l.spec.Cell != nil {
		_, split := splitAxes(l.axisClasses(), l.siteNumbers)
		tables = 4 * (split + l.siteNumbers/split)
	}
	if l.tilesPay() { // a tiling has such tables too, and its contacts lie in short runs
		tables = 2*tables + 12*l.layerCells()*int64(l.spec.Cell.Sites)
	}
	holes := min(l.NumWeights()/8, 512*(l.NumWeights()-l.NumElements()))
	if c := l.spec.Cell; c != nil && l.spec.Mask == nil && l.NumWeights()-l.NumElements() <= int64(len(c.Bonds))*l.layerCells() {
		holes /= int64(len(c.Shape))
	}
	return 13*l.countSteps() + tables + holes
}
