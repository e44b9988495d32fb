package frontier

import (
	"math"
	"math/bits"
	"slices"
)

// Grid is the shape of a repeated unit cell, numbered as package core says.
type Grid struct {
	Shape     []int64 // cells along each axis
	CellSites int
	KindsFrom []int // for each of the cell's bonds, the site that it starts from
}

// tiling numbers a regular lattice anew, so that a tile of 64 neighbouring sites
// shares a word of each bitmap: 8 × 8, or 4 × 4 × 4. A tile at the lattice's edge is
// padded with sites that have no steps and are never occupied.
//
// In bond dilution a site's bonds have its own number in so many planes, and the
// contacts follow in their own order.
type tiling struct {
	axes         []tileAxis // the last is the line, along which the lattice's own elements are consecutive
	origins      []uint32   // by word, the lattice's number for its first site
	offsets      [64]uint32 // and by bit, what to add to that
	split        Divisor    // a site's place is the sum of what these give for its quotient and its remainder
	upper, lower []uint32
	width        int // of a tile along the line: 4 or 8

	dimension    int
	cells        int64
	perCell      Divisor
	perKind      uint64 // 2^64 over the cells, rounded up, which divides a bond's number
	planes       int
	planeSize    int64
	kinds        []int // by plane and then by site of the cell: a bond of the cell, or -1
	planeOf      []int // by bond of the cell
	kindsFrom    []int
	contactShift int64 // from the lattice's number for a contact to the tiling's
}

type tileAxis struct {
	extent, stride int64 // in the lattice's own numbers
	length         int64 // of a tile, a power of two
	bitStride      int64
	wordStride     int64
}

func (a *tileAxis) tiles() int64 { return (a.extent + a.length - 1) / a.length }

const (
	shortLine   = 128 // a shorter line takes in the axis before it, if three are left, as its rows would be slow to gather
	longestSide = 16  // of a tile
)

// newTiling sets out the tiles, and leaves the tables to be made.
func newTiling(g Grid, byBond bool) *tiling {
	t := &tiling{dimension: len(g.Shape), cells: 1, perCell: NewDivisor(uint32(g.CellSites)), kindsFrom: g.KindsFrom}
	sites := int64(g.CellSites)
	for _, extent := range slices.Backward(g.Shape) {
		t.axes = slices.Insert(t.axes, 0, tileAxis{extent: extent, stride: t.cells * sites, length: 1})
		t.cells *= extent
	}
	t.perKind = math.MaxUint64/uint64(t.cells) + 1
	for last := len(t.axes) - 1; last > 2 && t.axes[last].extent < shortLine; last-- {
		t.axes[last].extent *= t.axes[last-1].extent
		t.axes = slices.Delete(t.axes, last-1, last)
	}
	// A cell's sites have consecutive weights, but its bonds are numbered kind by kind.
	line := &t.axes[len(t.axes)-1]
	perCell := make([]float64, len(t.axes), len(t.axes)+1) // how much of each axis a cell takes
	for i := range perCell {
		perCell[i] = 1
	}
	if line.length = 4; byBond {
		t.axes = slices.Insert(t.axes, 1, tileAxis{extent: sites, stride: 1, length: 1})
		perCell = slices.Insert(perCell, 1, 2*float64(sites))
		t.sortKinds(g)
	} else {
		line.extent, line.stride, perCell[len(perCell)-1] = line.extent*sites, 1, float64(sites)
	}
	t.shapeTile(perCell)
	bit, word := int64(1), int64(1)
	for i := range slices.Backward(t.axes) {
		a := &t.axes[i]
		a.bitStride, a.wordStride = bit, word
		for x := range a.length * bit {
			t.offsets[x] = t.offsets[x%bit] + uint32(x/bit*a.stride)
		}
		bit, word = bit*a.length, word*a.tiles()
	}
	// The odd lines keep the planes' words from all falling in one set of the cache.
	t.planeSize = 64 * (word + 8*9)
	return t
}

// shapeTile doubles whichever side is shortest in cells, until there are 64 sites.
func (t *tiling) shapeTile(perCell []float64) {
	last := len(t.axes) - 1
	for sites := t.axes[last].length; sites < 64; sites *= 2 {
		shortest, least := 0, 64.0
		for i, a := range t.axes {
			if cells := float64(a.length) / perCell[i]; a.length < a.extent && cells <= least && (i < last || a.length < 8) {
				shortest, least = i, cells
			}
		}
		t.axes[shortest].length *= 2
	}
	t.width = int(t.axes[last].length)
}

func (t *tiling) sortKinds(g Grid) {
	used := make([]int, g.CellSites)
	for kind, from := range g.KindsFrom {
		plane := used[from]
		if used[from]++; plane == t.planes {
			t.planes, t.kinds = plane+1, append(t.kinds, slices.Repeat([]int{-1}, g.CellSites)...)
		}
		t.kinds[plane*g.CellSites+from], t.planeOf = kind, append(t.planeOf, plane)
	}
}

func (t *tiling) words() int64 { return t.axes[0].tiles() * t.axes[0].wordStride }

// overWords returns, for each word, the sum of what each axis gives for its tile.
func (t *tiling) overWords(room int, value func(axis int, tile int64) uint32) []uint32 {
	sums, done := make([]uint32, int(t.words())+room), int64(1)
	for axis, a := range slices.Backward(t.axes) {
		for tile := a.tiles() - 1; tile >= 0; tile-- {
			add, out := value(axis, tile), sums[tile*done:][:done]
			for i, sum := range sums[:done] {
				out[i] = sum + add
			}
		}
		done *= a.tiles()
	}
	return sums
}

// tabulate prepares place and site.
func (t *tiling) tabulate(sites int64) {
	t.origins = t.overWords(0, func(axis int, tile int64) uint32 { return uint32(tile * t.axes[axis].length * t.axes[axis].stride) })
	place := func(site int64) (sum uint32) {
		for _, a := range t.axes {
			x := site / a.stride % a.extent
			sum += uint32(x/a.length*a.wordStride*64 + x%a.length*a.bitStride)
		}
		return sum
	}
	split := sites // between two axes, where the tables are smallest
	for _, a := range t.axes {
		if a.stride+sites/a.stride < split+sites/split {
			split = a.stride
		}
	}
	t.split = NewDivisor(uint32(split))
	for site := int64(0); site < sites; site += split {
		t.upper = append(t.upper, place(site))
	}
	for site := range split {
		t.lower = append(t.lower, place(site))
	}
}

// place returns the tiling's number for a site of the lattice.
func (t *tiling) place(site uint32) uint32 {
	upper := t.split.divide(site)
	return t.upper[upper] + t.lower[site-upper*uint32(t.split.by)]
}

// padding reports whether a site of the tiling lies beyond the lattice.
func (t *tiling) padding(site uint32) bool {
	return slices.ContainsFunc(t.axes, func(a tileAxis) bool {
		return int64(site/64)/a.wordStride%a.tiles()*a.length+int64(site%64)/a.bitStride%a.length >= a.extent
	})
}

// site is the inverse of place.
func (t *tiling) site(place uint32) uint32 { return t.origins[place/64] + t.offsets[place%64] }

func (t *tiling) firstContact() int64 { return t.cells * int64(len(t.planeOf)) }

// placeBond returns the tiling's number for a bond of the lattice.
func (t *tiling) placeBond(bond int64) int64 {
	if bond >= t.firstContact() {
		return bond + t.contactShift
	}
	plane, from := t.startOf(bond)
	return int64(plane)*t.planeSize + int64(from)
}

// startOf returns the plane and the place of a bond that is no contact.
func (t *tiling) startOf(bond int64) (plane int, from uint32) {
	kind, _ := bits.Mul64(uint64(bond), t.perKind)
	if int64(kind)*t.cells > bond { // in the largest lattices
		kind--
	}
	cell := bond - int64(kind)*t.cells
	return t.planeOf[kind], t.place(uint32(cell*int64(t.perCell.by)) + uint32(t.kindsFrom[kind]))
}

// bond is the inverse of placeBond.
func (t *tiling) bond(place int64) int64 {
	plane := place / t.planeSize
	if plane >= int64(t.planes) {
		return place - t.contactShift
	}
	site, perCell := t.site(uint32(place%t.planeSize)), int64(t.perCell.by)
	cell := int64(t.perCell.divide(site))
	return int64(t.kinds[(plane-cell)*perCell+int64(site)])*t.cells + cell
}
