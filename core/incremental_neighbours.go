package core

import (
	"slices"

	"github.com/percolate/percolate/core/internal/matching"
	"github.com/percolate/percolate/internal/system/pages"
)

// neighbours finds the bonds that a site brings when it is occupied.
type neighbours struct {
	lattice   *Lattice
	permanent []matching.Ends // loops on a terminal, which wait for no site

	// For a Graph: the bonds at site s are arcs[first[s]:first[s+1]].
	first []uint32
	arcs  []neighbourArc

	// For a Cell.
	basis []basisSite
	reach []uint32 // per axis, the longest offset
	layer uint32   // cells in one layer
}

type neighbourArc struct{ to, winding int32 }

// basisSite is one site of the unit cell.
type basisSite struct {
	steps          []basisStep
	touchA, touchB bool
}

// basisStep is a bond of the unit cell, seen from one of its ends.
type basisStep struct {
	distance int64  // in site numbers, if it crosses no side
	axes     uint32 // a bit for each axis that it moves along
	to       int32
	offset   []int
}

func neighbourMemory(l *Lattice) int64 {
	if l.spec.Cell != nil {
		return int64(len(l.spec.Cell.Bonds)) * (256 + 2*batchLength*12)
	}
	// Two arcs a bond, and room in a batch should one site hold them all.
	return 4*l.siteNumbers + (2*8+12)*l.bondNumbers
}

func newNeighbours(l *Lattice) *neighbours {
	n := &neighbours{lattice: l}
	if l.spec.Cell != nil {
		n.listSteps()
	} else {
		n.listArcs()
	}
	return n
}

// listArcs takes no notice of a mask, whose missing sites are never occupied.
func (n *neighbours) listArcs() {
	l, g := n.lattice, n.lattice.spec.Graph
	first := make([]uint32, l.siteNumbers+1)
	for bond := range g.U {
		u, v := l.node(int64(g.U[bond])), l.node(int64(g.V[bond]))
		if u >= 0 {
			first[u]++
		}
		if v >= 0 && v != u {
			first[v]++
		}
		if max(u, v) < 0 {
			n.permanent = append(n.permanent, graphBond(Bond{U: u, V: v}))
		}
	}
	for site := range l.siteNumbers {
		first[site+1] += first[site]
	}
	arcs := pages.Make[neighbourArc](int(first[l.siteNumbers]))
	for bond := range g.U {
		u, v, winding := l.node(int64(g.U[bond])), l.node(int64(g.V[bond])), int32(0)
		if l.spec.Terminals == Wrap {
			winding = g.Winding[bond]
		}
		if u >= 0 {
			first[u]--
			arcs[first[u]] = neighbourArc{int32(v), winding}
		}
		if v >= 0 && v != u {
			first[v]--
			arcs[first[v]] = neighbourArc{int32(u), -winding}
		}
	}
	n.first, n.arcs = first, arcs
}

func (n *neighbours) listSteps() {
	l, c := n.lattice, n.lattice.spec.Cell
	n.basis, n.reach, n.layer = make([]basisSite, c.Sites), make([]uint32, len(c.Shape)), uint32(l.layerCells())
	for _, site := range l.touchA {
		n.basis[site].touchA = true
	}
	for _, site := range l.touchB {
		n.basis[site].touchB = true
	}
	addStep := func(from, to, sign int, offset []int) {
		step := basisStep{to: int32(to), offset: slices.Clone(offset)}
		for axis, d := range offset {
			step.offset[axis] *= sign
			step.distance = step.distance*c.Shape[axis] + int64(d*sign)
			if d != 0 {
				step.axes |= 1 << axis
				n.reach[axis] = max(n.reach[axis], uint32(max(d, -d)))
			}
		}
		step.distance = step.distance*int64(c.Sites) + int64(to-from)
		n.basis[from].steps = append(n.basis[from].steps, step)
	}
	for _, b := range c.Bonds {
		addStep(b.From, b.To, 1, b.Offset)
		addStep(b.To, b.From, -1, b.Offset)
	}
}

// appendBonds appends the bonds from site to its neighbours, of which a mask may lack some.
func (n *neighbours) appendBonds(bonds []matching.Ends, site int64) []matching.Ends {
	l, from := n.lattice, graphNode(site)
	add := func(to int64, winding int32) {
		bonds = append(bonds, matching.Ends{U: from, V: graphNode(to), Winding: winding})
	}
	c := l.spec.Cell
	if c == nil {
		for _, arc := range n.arcs[n.first[site]:n.first[site+1]] {
			add(int64(arc.to), arc.winding)
		}
		return bonds
	}
	cell, basis := uint32(site)/uint32(c.Sites), &n.basis[uint32(site)%uint32(c.Sites)]
	sides := n.nearSides(cell)
	for i := range basis.steps {
		step := &basis.steps[i]
		if step.axes&sides == 0 {
			add(l.node(site+step.distance), 0)
		} else if to, winding, ok := l.shift(int64(cell), step.offset); ok {
			add(l.node(to*int64(c.Sites)+int64(step.to)), winding)
		}
	}
	if basis.touchA && cell < n.layer {
		add(A, 0)
	}
	if basis.touchB && int64(cell+n.layer) >= l.cells {
		add(B, 0)
	}
	return bonds
}

// nearSides returns a bit for each axis along which a bond of cell may cross a side.
func (n *neighbours) nearSides(cell uint32) (axes uint32) {
	shape := n.lattice.spec.Cell.Shape
	for axis := len(shape) - 1; axis >= 0; axis-- {
		extent, reach := uint32(shape[axis]), n.reach[axis]
		if x := cell % extent; x < reach || x+reach >= extent {
			axes |= 1 << axis
		}
		cell /= extent
	}
	return axes
}
