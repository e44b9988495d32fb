package frontier

// gatherer turns marks in the lattice's own order into words of tiles. A tile is
// 8 or 16 short rows along the line, and tiles side by side form a band.
type gatherer struct {
	*tiling
	layerSize int64 // the lattice's elements in one step along axis 0
	rows      [16]tileRow
	bands     []band  // of one layer of tiles
	starts    []int64 // where the marks begin; in bond dilution, those from each site of the cell
}

// tileRow places a row from its tile's first, or a band from its layer's.
type tileRow struct {
	offset int64 // in elements
	depth  int64 // along axis 0
	part   int   // along the sites of the cell, in bond dilution
}

type band struct {
	tileRow
	present uint16 // its rows that are not padding, as far as the other axes tell
}

// absent is the start of marks that do not exist.
const absent = -1 << 62

func newGatherer(t *tiling, byBond bool) *gatherer {
	g, parts := &gatherer{tiling: t}, int64(1)
	if byBond {
		parts = int64(t.perCell.by)
	}
	g.layerSize, g.starts = t.axes[0].stride/parts, make([]int64, parts)
	rowAt := func(place uint32) tileRow {
		site := int64(t.site(place))
		return tileRow{site / parts, int64(place%64) / t.axes[0].bitStride, int(site % parts)}
	}
	for i := range 64 / t.width {
		g.rows[i] = rowAt(uint32(i * t.width))
	}
	for word := int64(0); word < t.axes[0].wordStride; word += t.axes[len(t.axes)-1].tiles() {
		b := band{tileRow: rowAt(uint32(64 * word))}
		for i := range 64 / t.width {
			if !t.padding(uint32(64*word) + uint32(i*t.width)) {
				b.present |= 1 << i
			}
		}
		g.bands = append(g.bands, b)
	}
	return g
}

// gather fills whole layers of tiles from marks that are so deep along axis 0.
// The marks begin with a line of zeros.
func (g *gatherer) gather(marks bitmap, depth int64, tiles []uint64) {
	line, thickness := &g.axes[len(g.axes)-1], g.axes[0].length
	var room [16]int64
	starts, perBand := room[:64/g.width], line.tiles()
	for top := int64(0); top < depth; top += thickness {
		for _, b := range g.bands {
			for i := range starts {
				starts[i] = 0
				if row := &g.rows[i]; b.present>>i&1 != 0 && top+row.depth < depth {
					starts[i] = max(g.starts[b.part+row.part]+top*g.layerSize+b.offset+row.offset, 0)
				}
			}
			gatherBand(marks, starts, line.extent, tiles)
			tiles = tiles[perBand:]
		}
	}
}

// gatherLength is how much of each row is gathered at a time.
const gatherLength = 256

// gatherBand fills the first tiles, and may spoil some after them. It spoils the starts too.
func gatherBand(marks bitmap, starts []int64, length int64, tiles []uint64) {
	for ; length > 0; length -= gatherLength {
		if len(tiles) >= 64 {
			gatherSome(marks, starts, min(length, gatherLength), (*[64]uint64)(tiles))
		} else {
			var last [64]uint64
			gatherSome(marks, starts, min(length, gatherLength), &last)
			copy(tiles, last[:])
		}
		tiles = tiles[min(gatherLength/64*len(starts), len(tiles)):]
		for i := 0; length > gatherLength && i < len(starts); i++ {
			starts[i] += gatherLength
		}
	}
}

func gatherSome(marks bitmap, starts []int64, length int64, tiles *[64]uint64) {
	if tuned {
		gatherTuned(marks, starts, length, tiles)
	} else {
		gatherPlain(marks, starts, length, tiles)
	}
}

// gatherPlain cuts 8 or 16 rows into tiles, as if they had zeros from their length up to gatherLength. It takes
// a word of each row, and transposes those as a square of short rows, by swapping ever smaller quarters.
func gatherPlain(marks bitmap, starts []int64, length int64, tiles *[64]uint64) {
	for at := int64(0); at < gatherLength; at += 64 {
		square := tiles[int(at/64)*len(starts):][:len(starts)]
		if at >= length {
			clear(square)
			continue
		}
		for i, start := range starts {
			square[i] = marks.window(start+at, length-at)
		}
		lower := uint64(1<<32 - 1)
		for apart, shift := len(square)/2, uint(32); apart > 0; apart, shift = apart/2, shift/2 {
			for i := 0; i < len(square); i = (i + apart + 1) &^ apart {
				a, b := square[i], square[i+apart]
				swapped := (a>>(shift&63) ^ b) & lower
				square[i], square[i+apart] = a^swapped<<(shift&63), b^swapped
			}
			lower ^= lower << (shift / 2)
		}
	}
}
