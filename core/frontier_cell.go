package core

import (
	"slices"

	"github.com/percolate/percolate/core/internal/frontier"
)

// This file builds the frontier strategy's network for a repeated unit cell.

// axisClasses sorts the places along one axis: each within reach of a side has
// a class of its own, and all between share one.
type axisClasses struct{ extent, reach int64 }

func (a axisClasses) count() int64 { return min(a.extent, 2*a.reach+1) }

func (a axisClasses) classOf(x int64) int64 {
	return max(min(x, a.reach), x-a.extent+a.count())
}

func (a axisClasses) example(class int64) int64 {
	if class <= a.reach {
		return class
	}
	return class + a.extent - a.count()
}

// axisClasses counts the sites of a cell as one more axis.
func (l *Lattice) axisClasses() []axisClasses {
	c := l.spec.Cell
	var axes []axisClasses
	for axis, extent := range c.Shape {
		var reach int
		if axis == 0 && l.spec.Terminals == Bars {
			reach = 1
		}
		for _, bond := range c.Bonds {
			reach = max(reach, bond.Offset[axis], -bond.Offset[axis])
		}
		axes = append(axes, axisClasses{extent, int64(reach)})
	}
	return append(axes, axisClasses{int64(c.Sites), int64(c.Sites)})
}

// splitAxes parts the axes so that the two tables of classes are smallest. It
// returns the first of the lower axes, and the sites that those span.
func splitAxes(axes []axisClasses, sites int64) (first int, span int64) {
	first, span = len(axes), 1
	for first > 0 {
		wider := span * axes[first-1].extent
		if wider+sites/wider > span+sites/span {
			break
		}
		first, span = first-1, wider
	}
	return first, span
}

// classTable returns the class, times scale, of each place on these axes, and the number of classes.
func classTable(axes []axisClasses, scale uint32) (table []uint32, classes uint32) {
	table, classes = []uint32{0}, 1
	for _, axis := range axes {
		longer := make([]uint32, 0, int64(len(table))*axis.extent)
		for _, class := range table {
			for x := range axis.extent {
				longer = append(longer, class*uint32(axis.count())+uint32(axis.classOf(x))*scale)
			}
		}
		table, classes = longer, classes*uint32(axis.count())
	}
	return table, classes
}

func (l *Lattice) addCellSteps(n *frontier.Network) {
	c, axes := l.spec.Cell, l.axisClasses()
	first, span := splitAxes(axes, l.siteNumbers)
	n.Split, n.PerCell = frontier.NewDivisor(uint32(span)), frontier.NewDivisor(uint32(c.Sites))
	var lowerClasses, upperClasses uint32
	n.Lower, lowerClasses = classTable(axes[first:], 1)
	n.Upper, upperClasses = classTable(axes[:first], lowerClasses)
	classes := upperClasses * lowerClasses
	for class := range int64(classes) {
		site, stride := int64(0), int64(1)
		for _, axis := range slices.Backward(axes) {
			site += axis.example(class%axis.count()) * stride
			class, stride = class/axis.count(), stride*axis.extent
		}
		l.addRow(n, site)
	}
	// The two sites beyond the lattice have empty rows.
	n.Upper, n.Rows = append(n.Upper, classes, classes), append(n.Rows, make([]frontier.Row, lowerClasses)...)

	layer := uint32(l.layerCells()) * uint32(c.Sites)
	switch l.spec.Terminals {
	case Bars:
		n.NearGoal, n.ContactsPerCell = n.Sites-layer, int64(len(l.touchB))
		l.addContacts(n)
	case Wrap:
		n.AddSeam(n.Sites-uint32(axes[0].reach)*layer, n.Sites)
	}
	if n.ByBond {
		l.addOpenSides(n.Holes)
	}
}

// addRow adds the steps of a site, which serve for all its class.
func (l *Lattice) addRow(n *frontier.Network, site int64) {
	c := l.spec.Cell
	cell, own := site/int64(c.Sites), int(site%int64(c.Sites))
	add := func(delta, bond int64, winding int32) {
		n.Delta, n.Bond, n.Winding = append(n.Delta, uint32(delta)), append(n.Bond, bond), append(n.Winding, int8(winding))
	}
	back := make([]int, len(c.Shape))
	addSteps := func(winds bool) uint32 {
		for k, kind := range c.Bonds {
			first := int64(k) * l.cells
			if kind.From == own {
				if to, winding, ok := l.shift(cell, kind.Offset); ok && (winding != 0) == winds {
					add(to*int64(c.Sites)+int64(kind.To)-site, first, winding)
				}
			}
			if kind.To == own {
				for axis, d := range kind.Offset {
					back[axis] = -d
				}
				if to, winding, ok := l.shift(cell, back); ok && (winding != 0) == winds {
					add(to*int64(c.Sites)+int64(kind.From)-site, first+to-cell, winding)
				}
			}
		}
		return uint32(len(n.Delta))
	}
	row := frontier.Row{Start: uint32(len(n.Delta))}
	row.Special = addSteps(false)
	if i, lastLayer := slices.Index(l.touchB, own), l.cells-l.layerCells(); i >= 0 && cell >= lastLayer {
		first := l.firstContact() + l.layerCells()*int64(len(l.touchA))
		add(0, first-lastLayer*int64(len(l.touchB))+int64(i), 0)
	}
	row.End = addSteps(true)
	n.Rows = append(n.Rows, row)
}

func (l *Lattice) addContacts(n *frontier.Network) {
	bond, perCell := l.firstContact(), uint32(l.spec.Cell.Sites)
	for cell := range uint32(l.layerCells()) {
		for _, own := range l.touchA {
			site := cell*perCell + uint32(own)
			n.Contacts = frontier.AppendRun(n.Contacts, frontier.Run{Bond: bond, From: site, To: site, Count: 1})
			bond++
		}
	}
}

// addOpenSides makes holes of the bonds that would leave the lattice.
func (l *Lattice) addOpenSides(holes frontier.Holes) {
	c := l.spec.Cell
	for k, kind := range c.Bonds {
		stride := l.cells
		for axis, extent := range c.Shape {
			stride /= extent
			d := int64(kind.Offset[axis])
			if c.Periodic[axis] || d == 0 {
				continue
			}
			depth, from := min(max(d, -d), extent), int64(0)
			if d > 0 {
				from = extent - depth
			}
			for slab := int64(0); slab < l.cells; slab += extent * stride {
				holes.Add(int64(k)*l.cells+slab+from*stride, depth*stride)
			}
		}
	}
}
