package core

import (
	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/internal/system/pages"
)

// network returns the lattice as the frontier strategy sees it. Its engines share one.
func (l *Lattice) network() *frontier.Network {
	l.networkOnce.Do(func() { l.sharedNetwork = l.buildNetwork() })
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

func (l *Lattice) buildNetwork() *frontier.Network {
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
		l.addGraphSteps(n)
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

// addGraphSteps gives each site a row of its own.
func (l *Lattice) addGraphSteps(n *frontier.Network) {
	n.Split, n.PerCell, n.ContactsPerCell = frontier.NewDivisor(n.Sites+2), frontier.NewDivisor(1), 1
	n.Upper, n.Lower, n.Rows = []uint32{0}, pages.Make[uint32](int(n.Sites)+2), pages.Make[frontier.Row](int(n.Sites)+2)
	g := l.spec.Graph
	eachStep := func(visit func(bond int64, from, to uint32, winding int8, special bool)) {
		for bond := range l.bondNumbers {
			u, v := networkSite(n, int64(g.U[bond])), networkSite(n, int64(g.V[bond]))
			var winding int8
			if n.Wrap {
				winding = int8(g.Winding[bond])
			}
			for end := 0; end == 0 || end == 1 && u != v; end++ {
				if !n.Bars || u < n.Sites && v != n.Source {
					visit(bond, u, v, winding, winding != 0 || n.Bars && v == n.Goal)
				}
				u, v, winding = v, u, -winding
			}
		}
	}

	// First Start counts a row's plain steps, and End its special ones.
	eachStep(func(_ int64, from, _ uint32, _ int8, special bool) {
		if special {
			n.Rows[from].End++
		} else {
			n.Rows[from].Start++
		}
	})
	var steps uint32
	for site, count := range n.Rows {
		middle := steps + count.Start
		n.Lower[site], n.Rows[site] = uint32(site), frontier.Row{Start: middle, Special: middle, End: middle}
		steps = middle + count.End
	}
	n.Delta, n.Bond = pages.Make[uint32](int(steps)), pages.Make[int64](int(steps))
	if n.Wrap {
		n.Winding = make([]int8, steps)
	}
	// Each row then grows outwards from its middle.
	eachStep(func(bond int64, from, to uint32, winding int8, special bool) {
		row := &n.Rows[from]
		step := row.End
		if special {
			row.End++
		} else {
			row.Start--
			step = row.Start
		}
		n.Delta[step], n.Bond[step] = to-from, bond-int64(from)
		if winding != 0 {
			n.Winding[step] = winding
		}
	})

	if n.Wrap {
		n.AddSeam(0, n.Sites)
	}
	for bond := int64(0); n.Bars && bond < l.bondNumbers; bond++ {
		if u, v := g.U[bond], g.V[bond]; (u == A) != (v == A) {
			site := networkSite(n, int64(u+v-A))
			n.Contacts = frontier.AppendRun(n.Contacts, frontier.Run{Bond: bond, From: site, To: site, Count: 1})
		}
	}
}
