package bodies

import (
	"cmp"
	"math"
	"slices"
)

// level is a grid for the pieces whose sizes are within a factor of two. They
// are sorted by the keys of their cells, so those of a row of cells lie together.
type level struct {
	lo, hi  int        // its pieces
	extent  [3]float64 // of the largest, along each axis
	cells   [3]int
	density [3]float64 // cells per unit length
	strides [2]int

	// first has the first piece of each 2^shift keys, so that a sparse grid takes no more memory than a full one.
	first []int32
	shift uint
}

const (
	// maxLevels covers all sizes from the margin up.
	maxLevels = 48
	// fold is the number of cells along an axis after which keys repeat, so as to fit a word.
	// Cells that share a key are far apart, and cost only time.
	fold = 1 << 20
	// cellsPerPiece bounds a level's table.
	cellsPerPiece = 4
	// crowd is the mean number of pieces in a piece's cell that shows the bodies to be clumped.
	crowd = 32
)

func (l *level) cellOf(at vec) (x, y, z int) {
	return l.along(0, at.x), l.along(1, at.y), l.along(2, at.z)
}

func (l *level) along(axis int, x float64) int {
	return max(0, min(int(x*l.density[axis]), l.cells[axis]-1))
}

func (l *level) keyOf(x, y, z int) int {
	return x&(fold-1)*l.strides[0] + y&(fold-1)*l.strides[1] + z
}

// divide makes cells that no piece exceeds. For pieces that fill the box
// evenly, it widens them until the table has a place for each.
func (l *level) divide(sides [3]float64, even bool) (places int) {
	room, largest := float64(cellsPerPiece*(l.hi-l.lo)), slices.Max(l.extent[:])
	for widen := 1.0; ; {
		total := 1.0
		for a, side := range sides {
			// The floor keeps a smaller piece's neighbours within a fold.
			l.cells[a] = max(1, int(side/(widen*max(l.extent[a], 8*largest/fold))))
			l.density[a] = float64(l.cells[a]) / side
			total *= float64(l.cells[a])
		}
		if !even || total <= room {
			break
		}
		widen *= 1.02 * math.Cbrt(total/room)
	}
	l.strides[1] = min(l.cells[2], fold)
	l.strides[0] = min(l.cells[1], fold) * l.strides[1]
	last := l.keyOf(min(l.cells[0], fold)-1, min(l.cells[1], fold)-1, l.cells[2])
	for l.shift = 0; last>>l.shift > int(room); {
		l.shift++
	}
	return last>>l.shift + 2
}

// start returns the first of a level's pieces whose key is at least this.
func (s *search) start(l *level, key int) int {
	if l.shift == 0 {
		return int(l.first[key])
	}
	return s.seek(l, key)
}

func (s *search) seek(l *level, key int) int {
	lo, hi := int(l.first[key>>l.shift]), int(l.first[key>>l.shift+1])
	for lo < hi {
		if middle := (lo + hi) >> 1; s.pieces[middle].key < key {
			lo = middle + 1
		} else {
			hi = middle
		}
	}
	return lo
}

// file cuts the bodies, and sorts their pieces into levels and cells.
func (s *search) file(spans [3]float64) {
	pieces := float64(s.count)
	if s.shape != balls {
		s.cut, pieces = s.chooseCut(spans)
	}
	// Sizes below the cut or the mean spacing need no levels of their own, unless the bodies are clumped.
	volume := 1.0
	for _, side := range s.sides[3-s.axes:] {
		volume *= side
	}
	largest := 1.001 * (cmp.Or(s.cut, slices.Max(spans[:])) + s.thickness + 2*s.margin)
	if s.tally(largest, max(s.cut, math.Pow(volume/pieces, 1/float64(s.axes))), true) > crowd {
		var powers int
		for body := range s.count {
			powers += math.Ilogb(s.extentOf(body, s.partsOf(body)).longest())
		}
		s.tally(largest, math.Ldexp(2, powers/int(s.count)), false)
	}
	s.pieces = resized(s.pieces, len(s.unsorted))
	for _, l := range s.levels {
		// A place moves on as it fills, and ends at the start of the next.
		next := l.first[1:]
		startsOf(next, int32(l.lo))
		l.first[0] = int32(l.lo)
		for _, p := range s.unsorted[l.lo:l.hi] {
			s.pieces[next[p.key>>l.shift]] = p
			next[p.key>>l.shift]++
		}
		for place := 0; l.shift > 0 && place < len(next); place++ {
			if held := s.pieces[l.first[place]:next[place]]; len(held) > 1 {
				slices.SortFunc(held, func(p, q piece) int { return cmp.Compare(p.key, q.key) })
			}
		}
	}
}

// tally makes the levels, by halving the largest size while it stays above the least. It lists
// their pieces, counts them in their tables, and returns the mean number in a piece's place.
func (s *search) tally(largest, least float64, even bool) float64 {
	base := math.Ldexp(largest, -math.Ilogb(largest/max(least, s.margin)))
	var counts [maxLevels]int
	var extents [maxLevels]vec
	s.ranks = resized(s.ranks, int(s.count))
	for body := range s.count {
		parts := s.partsOf(body)
		extent := s.extentOf(body, parts)
		rank := max(0, int(math.Float64bits(extent.longest()/base)>>52)-1022)
		s.ranks[body] = uint8(rank)
		counts[rank] += int(parts)
		if most := &extents[rank]; extent.x > most.x || extent.y > most.y || extent.z > most.z {
			*most = vec{max(most.x, extent.x), max(most.y, extent.y), max(most.z, extent.z)}
		}
	}
	s.levels = s.levels[:0]
	var next [maxLevels]int
	var total int
	for rank, count := range counts {
		if count > 0 {
			l, extent := &s.ranked[rank], extents[rank]
			l.lo, l.hi, l.extent = total, total+count, [3]float64{extent.x, extent.y, extent.z}
			l.first = resized(l.first, l.divide(s.sides, even))
			clear(l.first)
			s.levels, next[rank], total = append(s.levels, l), total, total+count
		}
	}
	s.unsorted = resized(s.unsorted, total)
	var shared int
	for body, rank := range s.ranks {
		l, p := &s.ranked[rank], piece{body: int32(body), parts: s.partsOf(int32(body))}
		for ; p.part < p.parts; p.part++ {
			centre, _ := s.centreOf(&p)
			key := l.keyOf(l.cellOf(centre))
			s.unsorted[next[rank]] = piece{key, p.body, p.part, p.parts}
			next[rank]++
			place := &l.first[key>>l.shift+1]
			shared += int(*place)
			*place++
		}
	}
	return float64(2*shared) / float64(total)
}

// fileSquares takes the caller's squares as the cells. They cannot be
// worked out again, because a centre may have rounded up into the next.
func (s *search) fileSquares() {
	l, rows, columns := &s.ranked[0], int(s.sides[1]), int(s.sides[2])
	*l = level{hi: int(s.count), cells: [3]int{1, rows, columns}, strides: [2]int{0, columns}, first: resized(l.first, len(s.Squares))}
	s.levels, s.pieces = append(s.levels[:0], l), resized(s.pieces, l.hi)
	l.first[0] = 0
	for square, end := range s.Squares[1:] {
		l.first[square+1] = int32(end)
		for body := s.Squares[square]; body < end; body++ {
			s.pieces[body] = piece{key: square, body: int32(body), parts: 1}
		}
	}
}

// layOut stores what the sieves read, in the order of the pieces.
func (s *search) layOut() {
	s.outlines = resized(s.outlines, len(s.pieces))
	if s.shape != balls {
		s.halves = resized(s.halves, len(s.pieces))
	}
	for i := range s.pieces {
		p, o := &s.pieces[i], &s.outlines[i]
		o.centre, _ = s.centreOf(p)
		o.radius = s.radius(p.body) + s.Gap/2 + s.margin
		if s.shape != balls {
			s.halves[i] = s.spans.at(p.body).times(0.5 / float64(p.parts))
		}
	}
}

// startsOf turns counts into the places at which their items start.
func startsOf(counts []int32, start int32) {
	for i, count := range counts {
		counts[i], start = start, start+count
	}
}

// resized keeps the memory if it can, but not the contents. It leaves room for a slightly larger sample.
func resized[T any](values []T, size int) []T {
	if size > cap(values) {
		return make([]T, size, size+size/16)
	}
	return values[:size]
}
