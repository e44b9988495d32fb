package census

import "slices"

// Lattice is what a census needs of one. It has either Kinds, or U and V.
type Lattice struct {
	Sites, Bonds int64 // one more than the highest number, whether or not all exist
	Mask         []uint64
	ByBond       bool
	Axes         int // those that have a winding

	Shape   []int64
	PerCell int64
	Kinds   []Kind

	U, V     []int32
	Windings [][]int32 // by axis and bond

	// Crossing returns the ends of a bond that crosses a side, unless the side is
	// open. It sets turns to its winding round each axis.
	Crossing func(number int64, turns []int32) (u, v int64, exists bool)
}

// Kind is a bond of a unit cell.
type Kind struct {
	From, To int64
	Offset   []int
}

// Load is how much of a lattice a sample occupies, as far as memory goes.
type Load struct{ Runs, Bonds, Crossing int64 }

// Joinable returns a share of the sites that have a bond to the one before in their word, at least.
func (l *Lattice) Joinable() float64 {
	if l.along() < 0 || l.Mask != nil {
		return 0
	}
	return 1 - 1/float64(l.Shape[len(l.Shape)-1]) - 1.0/64
}

// along returns the kind of bond that leads to the next site of a row, and so makes runs, or -1.
func (l *Lattice) along() int {
	return slices.IndexFunc(l.Kinds, func(k Kind) bool {
		last := len(k.Offset) - 1
		return l.PerCell == 1 && k.Offset[last] == 1 && !slices.ContainsFunc(k.Offset[:last], func(d int) bool { return d != 0 })
	})
}

// A family is the plain bonds of one kind. That of cell c has the number first+c,
// and joins site c·PerCell+from to the one whose number is higher by shift.
type family struct {
	first, from, shift int64
	along              bool // it makes the runs
}

func (l *Lattice) cells() int64 { return l.Sites / l.PerCell }

func (l *Lattice) families() (all []family) {
	along := l.along()
	for k, kind := range l.Kinds {
		var cells int64
		for axis, d := range kind.Offset {
			cells = cells*l.Shape[axis] + int64(d)
		}
		all = append(all, family{int64(k) * l.cells(), kind.From, cells*l.PerCell + kind.To - kind.From, k == along})
	}
	return all
}

// plainBonds marks the bonds that cross no side.
func (l *Lattice) plainBonds() bitmap {
	plain := newBitmap(l.Bonds)
	for k, kind := range l.Kinds {
		markInside(plain, int64(k)*l.cells(), l.cells(), l.Shape, kind.Offset)
	}
	plain.set(0, int64(len(l.U)))
	for _, windings := range l.Windings {
		for number, winding := range windings {
			if winding != 0 {
				plain[number>>6] &^= 1 << (number & 63)
			}
		}
	}
	return plain
}

// markInside marks, of so many cells from first on, those from which offset leads to another of them.
func markInside(marks bitmap, first, cells int64, shape []int64, offset []int) {
	for len(offset) > 1 && offset[len(offset)-1] == 0 {
		offset = offset[:len(offset)-1]
	}
	d, layer := int64(offset[0]), cells/shape[0]
	low, high := max(0, -d), shape[0]-max(0, d)
	if len(offset) == 1 {
		marks.set(first+low*layer, first+high*layer)
		return
	}
	for x := low; x < high; x++ {
		markInside(marks, first+x*layer, layer, shape[1:], offset[1:])
	}
}
