package frontier

import (
	"math/bits"
	"slices"
)

// This file builds a network in the numbers of a tiling.

// Past these a lattice is not worth tiling.
const (
	maxTiledSteps = 1 << 20 // in its rows, which must stay near the cache
	maxPlanes     = 16
	maxPadding    = 2 // the tiling's sites for each of the lattice's, but for the first few
)

// TiledSites counts a grid's sites with the padding of its tiles, or returns 0 if it is not worth tiling.
func (g Grid) TiledSites(byBond bool) int64 {
	if len(g.Shape) < 2 || slices.Max(g.Shape) < 2 || len(g.KindsFrom) == 0 { // the kernels count on a plane of bonds
		return 0
	}
	t := newTiling(g, byBond)
	if sites := 64 * t.words(); sites <= min(maxPadding*t.cells*int64(g.CellSites)+4096, MaxSites-64) && t.planes <= maxPlanes {
		return sites
	}
	return 0
}

// Tiled returns a regular lattice's network in the numbers of a tiling, or n
// itself if it has none. Either gives the same results, in n's numbers.
func (n *Network) Tiled(g Grid) *Network {
	if g.TiledSites(n.ByBond) == 0 {
		return n
	}
	t := newTiling(g, n.ByBond)
	rowShift := bits.Len(uint(max(n.maxDegree(), 1) - 1))
	classes, examples := t.classify(n, maxTiledSteps/64>>rowShift)
	if classes == nil {
		return n
	}
	t.tabulate(int64(n.Sites))
	t.contactShift = int64(t.planes)*t.planeSize - t.firstContact()&^63
	sites := uint32(64 * t.words())
	tiled := &Network{
		Sites: sites, Elements: int64(sites), ByBond: n.ByBond, Bars: n.Bars, Wrap: n.Wrap,
		Split: NewDivisor(64), PerCell: NewDivisor(1), Upper: classes, Lower: make([]uint32, 64),
		lattice: n, tiling: t, rowShift: rowShift,
	}
	if n.ByBond {
		tiled.Elements = n.Elements + t.contactShift
	}
	for bit := range tiled.Lower {
		tiled.Lower[bit] = uint32(bit)
	}
	for _, word := range examples {
		for bit := range uint32(64) {
			tiled.addTiledRow(64*word + bit)
			spare := len(tiled.Rows)<<rowShift - len(tiled.Delta)
			tiled.Delta, tiled.Bond = append(tiled.Delta, make([]uint32, spare)...), append(tiled.Bond, make([]int64, spare)...)
			tiled.Winding = append(tiled.Winding, make([]int8, spare)...)
		}
	}
	tiled.Upper[t.words()] = uint32(len(tiled.Rows)) // the terminals' rows are empty
	tiled.Rows = append(tiled.Rows, make([]Row, 64)...)
	tiled.addTerminals()
	tiled.moves = newMoves(tiled)
	return tiled
}

// classify gives tiles the same class if their sites have the same classes. It
// returns each word's first row, and a word of each class, unless there are too many.
func (t *tiling) classify(n *Network, most int) (firstRows, examples []uint32) {
	classOf := make([][]uint32, len(t.axes)) // by axis and tile, times the classes of the later axes
	examples = []uint32{0}
	for axis, a := range slices.Backward(t.axes) {
		seen, later := map[[longestSide]uint32]uint32{}, slices.Clone(examples)
		examples = examples[:0]
		for tile := range a.tiles() {
			var sites [longestSide]uint32
			for x := tile * a.length; x < min((tile+1)*a.length, a.extent); x++ {
				sites[x%a.length] = 1 + n.class(uint32(x*a.stride))
			}
			class, known := seen[sites]
			if !known {
				class, seen[sites] = uint32(len(examples)), uint32(len(examples))
				for _, word := range later {
					examples = append(examples, word+uint32(tile*a.wordStride))
				}
			}
			if classOf[axis] = append(classOf[axis], class); len(examples) > most {
				return nil, nil
			}
		}
	}
	return t.overWords(1, func(axis int, tile int64) uint32 { return 64 * classOf[axis][tile] }), examples
}

func (n *Network) addTiledRow(place uint32) {
	l, t, start := n.lattice, n.tiling, uint32(len(n.Delta))
	farEnds := len(n.farEnds)
	n.farEnds = append(n.farEnds, make([]farEnd, t.planes)...)
	if t.padding(place) {
		n.Rows = append(n.Rows, Row{start, start, start})
		return
	}
	site := t.site(place)
	row := l.row(site)
	for step := row.Start; step < row.End; step++ {
		delta, bond := t.place(site+l.Delta[step])-place, l.Bond[step]+t.contactShift
		switch {
		case !n.ByBond: // its element is the site that it leads to
			bond = int64(int32(delta))
		case step < row.Special || !n.Bars:
			if bond = t.placeBond(l.bond(site, step)) - int64(place); bond%t.planeSize == 0 {
				n.farEnds[farEnds+int(bond/t.planeSize)] = farEnd{delta, int32(l.Winding[step])}
			}
		}
		n.Delta, n.Bond, n.Winding = append(n.Delta, delta), append(n.Bond, bond), append(n.Winding, l.Winding[step])
	}
	n.Rows = append(n.Rows, Row{start, start + row.Special - row.Start, start + row.End - row.Start})
}

func (n *Network) addTerminals() {
	l, t := n.lattice, n.tiling
	n.Source, n.Goal = n.place(l.Source), n.place(l.Goal)
	n.Ends = n.tiledEnds
	firstOfLayer := func(site uint32) uint32 {
		layer := uint32(64 * t.axes[0].wordStride)
		return t.place(site) / layer * layer
	}
	if n.Bars {
		n.NearGoal = firstOfLayer(l.NearGoal)
	}
	for _, run := range l.Contacts {
		for i := range run.Count {
			site := t.place(run.To + i)
			n.Contacts = AppendRun(n.Contacts, Run{Bond: run.Bond + int64(i) + t.contactShift, From: site, To: site, Count: 1})
		}
	}
	if len(l.Seam) > 0 {
		n.AddSeam(firstOfLayer(l.Seam[0].From), n.Sites)
	}
}

// farEnd says where the bond leads that has a site's number in some plane.
type farEnd struct {
	delta   uint32
	winding int32
}

func (n *Network) farEnd(site uint32, plane int) farEnd {
	return n.farEnds[int(n.Upper[site/64]+site%64)*n.tiling.planes+plane]
}

func (n *Network) tiledEnds(bond int64) (from, to uint32, winding int32) {
	t := n.tiling
	if bond >= int64(t.planes)*t.planeSize {
		from, to, _ = n.lattice.Ends(bond - t.contactShift)
		return n.place(from), n.place(to), 0
	}
	from = uint32(bond % t.planeSize)
	far := n.farEnd(from, int(bond/t.planeSize))
	return from, from + far.delta, far.winding
}

// own returns the network in the lattice's own numbers, which are those of weights and results.
func (n *Network) own() *Network {
	if n.tiling == nil {
		return n
	}
	return n.lattice
}

// place returns n's number for a site or a terminal of the lattice.
func (n *Network) place(site uint32) uint32 {
	if own := n.own(); n.tiling == nil || site >= own.Sites {
		return site - own.Sites + n.Sites
	}
	return n.tiling.place(site)
}

// ownSite is the inverse of place.
func (n *Network) ownSite(place uint32) uint32 {
	if n.tiling == nil || place >= n.Sites {
		return place - n.Sites + n.own().Sites
	}
	return n.tiling.site(place)
}

// placeElement returns n's number for an element of the lattice.
func (n *Network) placeElement(element int64) int64 {
	switch {
	case n.tiling == nil:
		return element
	case n.ByBond:
		return n.tiling.placeBond(element)
	}
	return int64(n.tiling.place(uint32(element)))
}

// ownElement is the inverse of placeElement.
func (n *Network) ownElement(element int64) int64 {
	switch {
	case n.tiling == nil:
		return element
	case n.ByBond:
		return n.tiling.bond(element)
	}
	return int64(n.tiling.site(uint32(element)))
}
