package laplace

import (
	"math"
	"math/bits"
)

// A place holds the last bits of a voxel's three coordinates, which is enough to tell the blocks of neighbours apart.
type place uint32

const (
	placeBits       = 10
	somewhere place = 1 << (3 * placeBits)
	nowhere   place = 0 // is in no block
)

func placeOf(p point) place {
	const last = 1<<placeBits - 1
	return somewhere | place(p.slab&last|p.row&last<<placeBits|p.column&last<<(2*placeBits))
}

// slotTo returns the slot for a link to another place: by the first axis along which they differ, and the direction.
func (p place) slotTo(other place) int32 {
	axis := min(bits.TrailingZeros32(uint32(p^other))/placeBits, 2)
	return int32(2*axis) + 1 - int32((other>>(axis*placeBits)-p>>(axis*placeBits))>>(placeBits-1)&1)
}

// adjoins reports whether two places share a face.
func (p place) adjoins(other place) bool {
	const last = 1<<placeBits - 1
	steps := 0
	for shift := 0; shift < 3*placeBits; shift += placeBits {
		apart := int(p>>shift-other>>shift) & last
		steps += min(apart, last+1-apart)
	}
	return steps == 1
}

// blocks cut a frame into boxes, whose sides are powers of two.
type blocks struct {
	shifts  [3]int
	extents [3]int     // of the frame
	spacing [3]float64 // of its voxels
}

// mask keeps the bits in which the places of two blocks differ.
func (b blocks) mask() place {
	return ^(placeOf(point{1<<b.shifts[0] - 1, 1<<b.shifts[1] - 1, 1<<b.shifts[2] - 1}) &^ somewhere)
}

func (b blocks) colour(p place) int {
	return int(p>>b.shifts[0]^p>>(placeBits+b.shifts[1])^p>>(2*placeBits+b.shifts[2])) & 1
}

// grown returns blocks of at least four of these, and as near to cubes as may be: errors are smooth
// only along strong links, and those cross the short sides. It fails if they cannot grow.
func (b blocks) grown() (_ blocks, ok bool) {
	side := func(axis int) float64 {
		if 1<<b.shifts[axis] >= b.extents[axis] || b.shifts[axis] == placeBits-1 {
			return math.Inf(1)
		}
		return math.Ldexp(b.spacing[axis], b.shifts[axis])
	}
	for doublings := 0; doublings < 2; {
		shortest := min(side(0), side(1), side(2))
		if math.IsInf(shortest, 1) {
			break
		}
		for axis := range b.shifts {
			if side(axis) <= 1.5*shortest {
				b.shifts[axis]++
				doublings, ok = doublings+1, true
			}
		}
	}
	return b, ok
}
