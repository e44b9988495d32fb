package growth

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/percolate/percolate/core/internal/weights"
)

// Cell is a unit cell, repeated without end.
type Cell struct {
	Axes, Sites int
	Bonds       []Bond
	ByBond      bool

	// Vectors holds the translation along each axis, and Positions each site's
	// coordinates in fractions of them, by axis. Nil means unit vectors, and the origin.
	Vectors, Positions [][]float64
}

// Bond joins site From of each cell to site To of the cell Offset away.
type Bond struct {
	From, To int
	Offset   []int
}

// Lattice is a cell with its table of steps. It never changes.
type Lattice struct {
	Cell

	// A place has the site of the cell in its lowest siteBits, and then axisBits
	// for each coordinate, which is stored plus half their range.
	siteBits, axisBits int
	origin             uint64
	reach              int64 // the most cells that a bond goes along an axis

	// Each site of the cell has its steps twice in a row. So a site that was reached
	// finds all but the step back in one run, which begins just after that one.
	shifts  []uint64 // to the place that a step reaches
	onward  []uint16 // where that site's run begins
	runs    []uint16 // the length of the run that begins here
	seedRow uint16
	width   int  // the longest run of any site but the seed
	ragged  bool // some are shorter
}

// maxAxisBits keeps sums of squared coordinates within a word.
const maxAxisBits = 24

// NewLattice takes a cell of at most 4096 sites and as many bonds, whose ends and offsets are checked.
func NewLattice(c Cell) (*Lattice, error) {
	l := &Lattice{Cell: c, siteBits: bits.Len(uint(c.Sites - 1))}
	l.axisBits = min((64-l.siteBits)/c.Axes, maxAxisBits)
	for axis := range c.Axes {
		l.origin += uint64(l.extent()) << l.field(axis)
	}
	for _, bond := range c.Bonds {
		for _, d := range bond.Offset {
			l.reach = max(l.reach, int64(d), int64(-d))
		}
	}
	if l.reach >= l.extent() {
		return nil, fmt.Errorf("a bond reaches %d cells, but a cluster of this cell can stretch only %d from its seed", l.reach, l.extent()-1)
	}
	if !l.leadsAway() {
		return nil, errors.New("site 0 of the cell, which is the seed, has no bond, or none that leads on from cell to cell")
	}
	l.listSteps()
	return l, nil
}

// leadsAway reports whether the seed's piece of the lattice is endless: whether it has
// some site of the cell in two different cells.
func (c Cell) leadsAway() bool {
	met := make([][]int, c.Sites) // the cell in which each site was first found
	met[0] = make([]int, c.Axes)
	for grew := true; grew; {
		grew = false
		for _, bond := range c.Bonds {
			from, to, sign := bond.From, bond.To, 1
			if met[from] == nil {
				from, to, sign = to, from, -1
			}
			if met[from] == nil {
				continue
			}
			cell := slices.Clone(met[from])
			for axis, d := range bond.Offset {
				cell[axis] += sign * d
			}
			if met[to] == nil {
				met[to], grew = cell, true
			} else if !slices.Equal(met[to], cell) {
				return true
			}
		}
	}
	return false
}

// extent is the least distance from the seed, in cells along an axis, that a place cannot hold.
func (l *Lattice) extent() int64 { return 1 << (l.axisBits - 1) }

func (l *Lattice) field(axis int) int { return l.siteBits + axis*l.axisBits }

// coordinate returns how many cells along an axis a place lies from the seed.
func (l *Lattice) coordinate(place uint64, axis int) int64 {
	return int64(place>>l.field(axis))&(2*l.extent()-1) - l.extent()
}

func (l *Lattice) cellSite(place uint64) int { return int(place & (1<<l.siteBits - 1)) }

func (l *Lattice) listSteps() {
	type step struct {
		shift    uint64
		to, back int // the site that it reaches, and the step back among that site's
	}
	steps := make([][]step, l.Sites)
	for _, bond := range l.Bonds {
		shift := uint64(bond.To - bond.From)
		for axis, d := range bond.Offset {
			shift += uint64(d) << l.field(axis)
		}
		out := len(steps[bond.From])
		steps[bond.From] = append(steps[bond.From], step{shift: shift, to: bond.To})
		steps[bond.From][out].back = len(steps[bond.To])
		steps[bond.To] = append(steps[bond.To], step{-shift, bond.From, out})
	}
	first := make([]int, l.Sites+1)
	for site, own := range steps {
		first[site+1], l.width = first[site]+2*len(own), max(l.width, len(own)-1, 1)
	}
	add := func(own []step, run int) {
		for _, s := range own {
			l.shifts, l.onward, l.runs = append(l.shifts, s.shift), append(l.onward, uint16(first[s.to]+s.back+1)), append(l.runs, uint16(run))
		}
	}
	for _, own := range steps {
		add(slices.Concat(own, own), len(own)-1)
		l.ragged = l.ragged || len(own)-1 < l.width
	}
	l.seedRow = uint16(len(l.shifts))
	add(steps[0], len(steps[0]))
	add(make([]step, l.width+weights.Overrun), 0) // a survey reads as many steps for every site
}

// seedWidth returns the seed's number of steps.
func (l *Lattice) seedWidth() int { return int(l.runs[l.seedRow]) }
