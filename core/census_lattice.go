package core

import "github.com/percolate/percolate/core/internal/census"

// counted describes l to a census.
func (l *Lattice) counted() *census.Lattice {
	counted := &census.Lattice{Sites: l.siteNumbers, Bonds: l.bondNumbers, Mask: l.spec.Mask, ByBond: l.spec.Dilution == BondDilution}
	if g := l.spec.Graph; g != nil {
		windings := g.windings()
		counted.U, counted.V, counted.Windings, counted.Axes = g.U, g.V, windings, len(windings)
		counted.Crossing = func(number int64, turns []int32) (u, v int64, exists bool) {
			for axis := range turns {
				turns[axis] = windings[axis][number]
			}
			return int64(g.U[number]), int64(g.V[number]), true
		}
		return counted
	}
	c := l.spec.Cell
	counted.Shape, counted.Axes, counted.PerCell = c.Shape, len(c.Shape), int64(c.Sites)
	for _, bond := range c.Bonds {
		counted.Kinds = append(counted.Kinds, census.Kind{From: int64(bond.From), To: int64(bond.To), Offset: bond.Offset})
	}
	counted.Crossing = func(number int64, turns []int32) (u, v int64, exists bool) {
		kind, cell := &counted.Kinds[number/l.cells], number%l.cells
		clear(turns)
		to, exists := l.shiftTurning(cell, kind.Offset, turns)
		return cell*counted.PerCell + kind.From, to*counted.PerCell + kind.To, exists
	}
	return counted
}

// windings returns those of each axis that has any.
func (g *Graph) windings() [][]int32 {
	if len(g.Winding) == 0 {
		return nil
	}
	return append([][]int32{g.Winding}, g.SideWindings...)
}

// crossingBonds bounds the number of bonds that wind.
func (l *Lattice) crossingBonds() (count int64) {
	if g := l.spec.Graph; g != nil {
		return min(l.bonds, l.mostTurns()*int64(len(g.windings())))
	}
	c := l.spec.Cell
	for _, bond := range c.Bonds {
		for axis, d := range bond.Offset {
			if c.Periodic[axis] {
				count += l.cells / c.Shape[axis] * int64(max(d, -d))
			}
		}
	}
	return count
}

// mostTurns bounds the winding of a graph's cycles round any one axis. A cell's cannot exceed its sites.
func (l *Lattice) mostTurns() (most int64) {
	if l.spec.Graph == nil {
		return 0
	}
	for _, windings := range l.spec.Graph.windings() {
		most = max(most, totalTurns(windings))
	}
	return most
}
