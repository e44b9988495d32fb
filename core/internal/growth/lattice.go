package growth

import (
	"errors"
	"fmt"
	"math/bits"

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
	steps    []step
	elements []weights.Step // what must be occupied for each
	seedRow  uint16
	width    int // the longest run of any site but the seed
}

type step struct {
	shift  uint64 // to the place that it reaches
	onward uint16 // where that site's run begins
	run    uint16 // the length of the run that begins here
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
	if l.listSteps(); l.steps[l.seedRow].run == 0 {
		return nil, errors.New("site 0 of the cell, which is the seed, has no bond")
	}
	return l, nil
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
	type way struct {
		shift    uint64
		element  weights.Step
		to, back int // the site that it reaches, and the way back among that site's
	}
	ways := make([][]way, l.Sites)
	for k, bond := range l.Bonds {
		shift := uint64(bond.To - bond.From)
		for axis, d := range bond.Offset {
			shift += uint64(d) << l.field(axis)
		}
		out, in := way{shift, weights.Step{Shift: shift}, bond.To, 0}, way{-shift, weights.Step{Shift: -shift}, bond.From, len(ways[bond.From])}
		if l.ByBond { // a bond has the place of its first end
			out.element, in.element.Tag = weights.Step{Tag: uint64(k + 1)}, uint64(k+1)
		}
		ways[bond.From] = append(ways[bond.From], out)
		ways[bond.From][in.back].back = len(ways[bond.To])
		ways[bond.To] = append(ways[bond.To], in)
	}
	first := make([]int, l.Sites+1)
	for site, own := range ways {
		first[site+1], l.width = first[site]+2*len(own), max(l.width, len(own)-1, 1)
	}
	add := func(own []way, run int) {
		for _, w := range own {
			l.steps, l.elements = append(l.steps, step{w.shift, uint16(first[w.to] + w.back + 1), uint16(run)}), append(l.elements, w.element)
		}
	}
	for _, own := range ways {
		add(own, len(own)-1)
		add(own, len(own)-1)
	}
	l.seedRow = uint16(len(l.steps))
	add(ways[0], len(ways[0]))
	add(make([]way, l.width+weights.Overrun), 0) // a survey reads as many steps for every site
}
