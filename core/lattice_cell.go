package core

import "math/bits"

// This file numbers the sites and bonds of a repeated unit cell; see [Cell].

func (l *Lattice) numberCells() {
	c := l.spec.Cell
	l.cells = 1
	for _, extent := range c.Shape {
		l.cells *= extent
	}
	if l.spec.Terminals == Bars {
		l.touchA, l.touchB = c.orAllSites(c.TouchA), c.orAllSites(c.TouchB)
	}
	l.siteNumbers = l.cells * int64(c.Sites)
	l.bondNumbers = l.firstContact() + l.contacts()
}

func (c *Cell) orAllSites(sites []int) []int {
	if sites == nil {
		for site := range c.Sites {
			sites = append(sites, site)
		}
	}
	return sites
}

func (l *Lattice) layerCells() int64   { return l.cells / l.spec.Cell.Shape[0] }
func (l *Lattice) firstContact() int64 { return l.cells * int64(len(l.spec.Cell.Bonds)) }
func (l *Lattice) contacts() int64     { return l.layerCells() * int64(len(l.touchA)+len(l.touchB)) }

func (l *Lattice) countCellBonds() int64 {
	c := l.spec.Cell
	total := l.contacts()
	for _, bond := range c.Bonds {
		count := int64(1)
		for axis, extent := range c.Shape {
			if d := int64(bond.Offset[axis]); !c.Periodic[axis] {
				extent = max(0, extent-max(d, -d))
			}
			count *= extent
		}
		total += count
	}
	return total
}

// shift returns the cell that lies offset away from cell, if there is one, and
// the winding on the way there.
func (l *Lattice) shift(cell int64, offset []int) (to int64, winding int32, ok bool) {
	var turns [1]int32
	if to, ok = l.shiftTurning(cell, offset, turns[:]); l.spec.Terminals == Wrap {
		winding = turns[0]
	}
	return to, winding, ok
}

// shiftTurning is shift for the windings of as many axes as there is room for. It sets those that are not 0.
func (l *Lattice) shiftTurning(cell int64, offset []int, windings []int32) (to int64, ok bool) {
	c := l.spec.Cell
	to = cell
	stride := int64(1)
	for axis := len(c.Shape) - 1; axis >= 0; axis-- {
		extent := c.Shape[axis]
		if d := int64(offset[axis]); d != 0 {
			var turns int64
			if x := cell/stride%extent + d; x >= extent {
				turns = 1
			} else if x < 0 {
				turns = -1
			}
			if turns != 0 && !c.Periodic[axis] {
				return 0, false
			}
			if axis < len(windings) {
				windings[axis] = int32(turns)
			}
			to += (d - turns*extent) * stride
		}
		stride *= extent
	}
	return to, true
}

func (l *Lattice) cellBond(number int64) (Bond, bool) {
	if number >= l.firstContact() {
		return l.contact(number)
	}
	c := l.spec.Cell
	bond, cell, perCell := &c.Bonds[number/l.cells], number%l.cells, int64(c.Sites)
	to, winding, ok := l.shift(cell, bond.Offset)
	if !ok {
		return Bond{}, false
	}
	return l.join(number, cell*perCell+int64(bond.From), to*perCell+int64(bond.To), winding)
}

// contact returns a bond from A to the first layer, or from the last layer to B.
func (l *Lattice) contact(number int64) (Bond, bool) {
	i, layer, perCell := number-l.firstContact(), l.layerCells(), int64(l.spec.Cell.Sites)
	n := int64(len(l.touchA))
	if i < layer*n {
		return l.join(number, A, i/n*perCell+int64(l.touchA[i%n]), 0)
	}
	i, n = i-layer*n, int64(len(l.touchB))
	return l.join(number, (l.cells-layer+i/n)*perCell+int64(l.touchB[i%n]), B, 0)
}

// A bondRun is the bonds of one kind from some cells of a row, which all go the same distance.
type bondRun struct {
	kind            int
	cell, to, count int64 // the first bond's two cells, and how many there are
	winding         int32
}

// bondRuns yields them in order of number. A row has two: before and after the bond crosses its end.
func (l *Lattice) bondRuns(yield func(bondRun) bool) {
	c := l.spec.Cell
	row := c.Shape[len(c.Shape)-1]
	for k, kind := range c.Bonds {
		split := ((-int64(kind.Offset[len(c.Shape)-1]))%row + row) % row
		for start := int64(0); start < l.cells; start += row {
			for _, run := range [2][2]int64{{start, split}, {start + split, row - split}} {
				if to, winding, ok := l.shift(run[0], kind.Offset); ok && !yield(bondRun{k, run[0], to, run[1], winding}) {
					return
				}
			}
		}
	}
}

func (l *Lattice) eachCellBond(yield func(Bond) bool) {
	c := l.spec.Cell
	perCell := int64(c.Sites)
	for run := range l.bondRuns {
		from, to := run.cell*perCell+int64(c.Bonds[run.kind].From), run.to*perCell+int64(c.Bonds[run.kind].To)
		for i := range run.count {
			bond, exists := l.join(int64(run.kind)*l.cells+run.cell+i, from+i*perCell, to+i*perCell, run.winding)
			if exists && !yield(bond) {
				return
			}
		}
	}
	l.eachContact(yield)
}

func (l *Lattice) eachContact(yield func(Bond) bool) {
	for number := l.firstContact(); number < l.bondNumbers; number++ {
		if bond, ok := l.contact(number); ok && !yield(bond) {
			return
		}
	}
}

// countMaskedBonds takes a word at a time, so a cell must have one site.
func (l *Lattice) countMaskedBonds() (count int64) {
	mask := l.spec.Mask
	from := func(site int64) uint64 { // past the mask's end, its last word serves
		return mask[site>>6]>>(site&63) | mask[min(int(site>>6)+1, len(mask)-1)]<<1<<(63-site&63)
	}
	for run := range l.bondRuns {
		for i := int64(0); i < run.count; i += 64 {
			count += int64(bits.OnesCount64(from(run.cell+i) & from(run.to+i) & (1<<(run.count-i) - 1)))
		}
	}
	l.eachContact(func(Bond) bool { count++; return true })
	return count
}
