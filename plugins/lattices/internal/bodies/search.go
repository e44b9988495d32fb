package bodies

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
)

type shape int

const (
	balls shape = iota
	sticks
	rods
)

// rounding is a share of the longest length that exceeds all errors of positions, and the allowance for a tie.
const rounding = 0x1p-44

// search is one call's state. It always has three axes, of which the first is flat in 2D.
type search struct {
	Options
	ctx context.Context
	err error

	axes           int
	sides          [3]float64
	periodic       [3]bool
	shape          shape
	count          int32
	centres, spans columns
	radii          []float64
	thickness      float64 // the largest diameter, with the gap
	margin         float64 // by which pieces are grown, against rounding
	cut            float64 // see chooseCut

	laps, shift   vec     // the periodic image of the listed pairs
	middle, reach vec     // of the box round the pieces that are visiting
	slack         float64 // a sieve's allowance for rounding
	listed        int     // pairs
	work          int     // since the context was last heeded

	scratch
}

// scratch is the memory that one search leaves to the next.
type scratch struct {
	ranked           [maxLevels]level
	levels           []*level // those in use
	ranks            []uint8  // each body's level
	unsorted, pieces []piece
	outlines         []outline
	halves           []vec   // from a piece's centre to its end
	others           []int32 // see entering
	pairs            []pair
	found
}

var searches = sync.Pool{New: func() any { return &search{scratch: scratch{pairs: make([]pair, batch)}} }}

// find leaves room for so many more bonds.
func find(ctx context.Context, box Box, set Set, options Options, sizes survey, room int) (Contacts, error) {
	// The sieves take sixth powers of lengths.
	if _, power := math.Frexp(sizes.unit); power < -40 || power > 40 {
		box, set, options = rescaled(box, set, options, -power)
		return Find(ctx, box, set, options)
	}
	s := searches.Get().(*search)
	defer func() {
		*s = search{scratch: s.scratch}
		searches.Put(s)
	}()
	s.Options, s.ctx, s.err = options, ctx, ctx.Err()
	if s.Limit <= 0 || s.Limit > maxCount {
		s.Limit = maxCount
	}
	s.axes, s.count, s.radii = len(box.Sides), int32(len(set.Centres[0])), set.Radii
	s.thickness, s.margin = sizes.thickness, max(rounding*sizes.unit, 1e-30)
	copy(s.sides[3-s.axes:], box.Sides)
	copy(s.periodic[3-s.axes:], box.Periodic)
	copy(s.centres[3-s.axes:], set.Centres)
	copy(s.spans[3-s.axes:], set.Spans)
	for a, side := range s.sides {
		if !s.periodic[a] {
			s.sides[a] = max(side, s.margin)
		}
	}
	if len(set.Spans) != 0 {
		s.shape = rods
		if s.axes == 2 && s.thickness == 0 {
			s.shape = sticks
		}
	}
	s.us, s.ends = s.us[:0], s.ends[:0]
	if s.count > 1 && s.err == nil {
		if s.Squares != nil {
			s.fileSquares()
		} else {
			s.file(sizes.spans)
		}
		s.layOut()
		for i, l := range s.levels {
			s.within(l)
			for _, lower := range s.levels[:i] {
				s.between(lower, l)
			}
		}
	}
	if s.err != nil {
		return Contacts{}, s.err
	}
	return s.contacts(room), nil
}

// block is the cells from low to high, both included. Beyond a periodic side they are images.
type block struct{ low, high [3]int }

// within meets each cell of a level with itself, and with the later half of its neighbours.
func (s *search) within(l *level) {
	s.allow(l, l)
	var reach [3]int
	for a, side := range s.sides {
		reach[a] = max(1, int(math.Ceil(l.extent[a]/side)))
	}
	folded := slices.Max(l.cells[:]) > fold && s.Squares == nil
	var near block
	for lo, hi := l.lo, l.lo; lo < l.hi && s.err == nil; lo = hi {
		key := s.pieces[lo].key
		if hi++; l.shift == 0 && !folded {
			hi = int(l.first[key+1])
		}
		var home [3]int
		if s.Squares != nil {
			home[1], home[2] = key/l.cells[2], key%l.cells[2]
		} else {
			home[0], home[1], home[2] = l.cellOf(s.outlines[lo].centre)
		}
		for a := range home {
			near.low[a], near.high[a] = home[a]-reach[a], home[a]+reach[a]
		}
		s.visit(lo, hi, l, &near, &home)
		if some := len(s.pieces) / foresight; lo < some && some <= hi {
			s.reserve()
		}
	}
	s.settle()
}

// between meets each piece of one level with the cells of the other that
// it can reach. It goes whichever way visits fewer rows.
func (s *search) between(lower, upper *level) {
	s.allow(lower, upper)
	rows := func(from, to *level) float64 {
		count := float64(from.hi - from.lo)
		for a := range 3 {
			cells := 1 + (from.extent[a]+to.extent[a])*to.density[a]
			if from == upper && cells > fold/2 {
				return math.Inf(1)
			}
			if a < 2 && a >= 3-s.axes {
				count *= cells
			}
		}
		return count
	}
	from, to := lower, upper
	if rows(upper, lower) < rows(lower, upper) {
		from, to = upper, lower
	}
	var near block
	for i := from.lo; i < from.hi && s.err == nil; i++ {
		o, length := &s.outlines[i], 0.0
		if s.shape != balls {
			length = s.halves[i].longest()
		}
		for a, x := range [3]float64{o.centre.x, o.centre.y, o.centre.z} {
			reach := min(o.radius+length, from.extent[a]/2) + to.extent[a]/2
			if s.periodic[a] {
				// A centre on the far face is in the last cell, which the margin lets this reach.
				near.low[a], near.high[a] = int(math.Floor((x-reach)*to.density[a])), int(math.Floor((x+reach)*to.density[a]))
			} else {
				near.low[a], near.high[a] = to.along(a, x-reach), to.along(a, x+reach)
			}
		}
		s.visit(i, i+1, to, &near, nil)
	}
	s.settle()
}

// allow sets the sieves' slack for the pieces of two levels.
func (s *search) allow(l, m *level) {
	size := slices.Max(l.extent[:]) + slices.Max(m.extent[:])
	if s.slack = size * size * size; s.Squares != nil {
		s.slack = 0
	} else if s.shape == sticks {
		s.slack *= 4 * s.margin
	} else {
		s.slack *= 1e-24 * s.slack
	}
}

// visit meets the pieces from lo to hi with those of a block. If they
// have their home in it, it leaves out the cells that come before that.
func (s *search) visit(lo, hi int, l *level, near *block, home *[3]int) {
	for a, periodic := range &s.periodic {
		if !periodic {
			near.low[a], near.high[a] = max(near.low[a], 0), min(near.high[a], l.cells[a]-1)
		}
	}
	if s.shape != balls {
		s.enclose(lo, hi)
	}
	x, y, z, own := near.low[0], near.low[1], near.low[2], home != nil
	if own {
		x, y, z = home[0], home[1], home[2]
	}
	for ; x <= near.high[0] && s.err == nil; x, y = x+1, near.low[1] {
		cellX, lapsX := wrapped(x, l.cells[0])
		for ; y <= near.high[1]; y, z = y+1, near.low[2] {
			cellY, lapsY := wrapped(y, l.cells[1])
			row := l.keyOf(cellX, cellY, 0)
			for ; z <= near.high[2]; own = false {
				cellZ, lapsZ := wrapped(z, l.cells[2])
				run := min(near.high[2]+1-z, l.cells[2]-cellZ)
				if s.Squares != nil {
					row, run = cellY*l.cells[2], 1
				}
				if laps := (vec{float64(lapsX), float64(lapsY), float64(lapsZ)}); laps != s.laps {
					s.settle()
					s.laps, s.shift = laps, s.shiftOf(laps)
				}
				s.meet(lo, hi, s.start(l, row+cellZ), s.start(l, row+cellZ+run), own)
				z += run
			}
		}
	}
}

// wrapped returns the cell of which this is an image, and how many laps away it is.
func wrapped(image, cells int) (cell, laps int) {
	if uint(image) < uint(cells) {
		return image, 0
	}
	cell = (image%cells + cells) % cells
	return cell, (image - cell) / cells
}

// batch is how many pairs are sieved, at the least, before those that pass are tested.
const batch = 2048

// meet sieves the pairs of two ranges of pieces, as many at a time as the list has room for.
func (s *search) meet(lo, hi, start, end int, own bool) {
	for s.work++; lo < hi && start < end && s.err == nil; {
		some, others := hi-lo, end-start
		if s.work += some * others; s.listed+some*others > len(s.pairs) || s.work > 1<<20 {
			s.settle()
			if others > len(s.pairs) {
				s.pairs = make([]pair, batch+2*others)
			}
			some = min(some, len(s.pairs)/others)
		}
		if own {
			start = lo
		}
		switch s.shape {
		case balls:
			s.sieveBalls(lo, lo+some, start, end, own)
		case sticks:
			s.sieveSticks(lo, lo+some, s.entering(start, end), own)
		case rods:
			s.sieveRods(lo, lo+some, s.entering(start, end), own)
		}
		lo += some
	}
}

// settle tests the listed pairs, and keeps the contacts.
func (s *search) settle() {
	for _, pair := range s.pairs[:s.listed] {
		p, q, laps := &s.pieces[pair.i], &s.pieces[pair.j], s.laps
		if p.body == q.body {
			continue
		}
		if s.Squares == nil {
			if p.body > q.body {
				p, q, laps = q, p, laps.times(-1)
			}
			if p.parts|q.parts > 1 {
				_, ofP := s.centreOf(p)
				_, ofQ := s.centreOf(q)
				laps = laps.plus(ofP).minus(ofQ)
			}
			if !s.touches(p, q, s.shiftOf(laps)) {
				continue
			}
		}
		s.keep(p.body, q.body, laps)
	}
	s.listed = 0
	if s.err == nil && s.work > 1<<20 {
		s.work, s.err = 0, s.ctx.Err()
	}
	if s.err == nil && int64(len(s.us)) > s.Limit {
		s.err = fmt.Errorf("%w: the %d bodies have over %d", ErrLimit, s.count, s.Limit)
	}
}
