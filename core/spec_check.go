package core

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Limits on a lattice, whatever the memory.
const (
	maxCellSites = 1 << 36           // sites of a Cell lattice
	maxGraphSize = math.MaxInt32 - 8 // sites, and bonds, of a Graph
	maxCellBonds = 1 << 12           // bonds, and sites, of one unit cell
	minPeriodic  = 3
	maxAxes      = 16
)

func (s *Spec) check() error {
	switch {
	case (s.Cell == nil) == (s.Graph == nil):
		return errors.New("a lattice needs either a unit cell or a graph")
	case s.Dilution > BondDilution:
		return fmt.Errorf("unknown dilution %d", s.Dilution)
	case s.Terminals > None:
		return fmt.Errorf("unknown terminals %d", s.Terminals)
	case s.Points != nil && s.Terminals != Points:
		return errors.New("points are given, but the terminals are not points")
	case s.Cell != nil && s.Terminals == Points && s.Points == nil:
		return errors.New("point terminals need two sites")
	case s.Distance != 0 && s.Terminals != Seed:
		return errors.New("a distance is given, but the terminals are not a seed")
	case s.Terminals == Seed && s.checkSeed() != nil:
		return s.checkSeed()
	case s.Cell != nil:
		return s.Cell.check(s.Terminals)
	}
	return s.Graph.check(s)
}

func (c *Cell) check(terminals Terminals) error {
	switch {
	case len(c.Shape) == 0 || len(c.Shape) > maxAxes:
		return fmt.Errorf("a lattice needs 1 to %d axes, not %d", maxAxes, len(c.Shape))
	case len(c.Periodic) != len(c.Shape):
		return fmt.Errorf("%d boundaries are given for %d axes", len(c.Periodic), len(c.Shape))
	case c.Sites < 1 || c.Sites > maxCellBonds || len(c.Bonds) > maxCellBonds:
		return fmt.Errorf("a unit cell needs 1 to %d sites and at most as many bonds, not %d and %d", maxCellBonds, c.Sites, len(c.Bonds))
	case terminals == Bars && c.Periodic[0]:
		return errors.New("axis 0 runs between the bars, so it cannot be periodic")
	case terminals == Wrap && !c.Periodic[0]:
		return errors.New("axis 0 must be periodic for a cycle to wind round it")
	}
	sites := int64(c.Sites)
	for axis, extent := range c.Shape {
		switch {
		case terminals == Seed && (extent != 1 || c.Periodic[axis]):
			return fmt.Errorf("growth from a seed repeats one cell without end, so axis %d must be open and of length 1", axis)
		case extent < 1:
			return fmt.Errorf("axis %d has length %d; it needs at least 1", axis, extent)
		case c.Periodic[axis] && extent < minPeriodic:
			return fmt.Errorf("periodic axis %d has length %d; it needs at least %d", axis, extent, minPeriodic)
		case extent > maxCellSites/sites:
			return fmt.Errorf("shape %v has more than the limit of 2^36 sites", c.Shape)
		}
		sites *= extent
	}
	for k, bond := range c.Bonds {
		if err := c.checkBond(bond); err != nil {
			return fmt.Errorf("bond %d of the unit cell: %w", k, err)
		}
	}
	for _, touch := range [][]int{c.TouchA, c.TouchB} {
		for i, site := range touch {
			if site < 0 || site >= c.Sites || i > 0 && site <= touch[i-1] {
				return fmt.Errorf("the sites that touch a bar, %v, must rise and lie between 0 and %d", touch, c.Sites-1)
			}
		}
	}
	return nil
}

func (c *Cell) checkBond(bond CellBond) error {
	switch {
	case min(bond.From, bond.To) < 0 || max(bond.From, bond.To) >= c.Sites:
		return fmt.Errorf("it joins sites %d and %d, but the cell's are 0 to %d", bond.From, bond.To, c.Sites-1)
	case len(bond.Offset) != len(c.Shape):
		return fmt.Errorf("its offset has %d entries for %d axes", len(bond.Offset), len(c.Shape))
	case bond.From == bond.To && !slices.ContainsFunc(bond.Offset, func(d int) bool { return d != 0 }):
		return fmt.Errorf("it joins site %d to itself", bond.From)
	}
	for axis, d := range bond.Offset {
		if d < -maxCellBonds || d > maxCellBonds {
			return fmt.Errorf("its offset %d is beyond the limit of %d cells", d, maxCellBonds)
		}
		if reach := int64(max(d, -d)); c.Periodic[axis] && c.Shape[axis] <= 2*reach {
			return fmt.Errorf("it reaches %d cells along periodic axis %d, which therefore needs a length of at least %d", reach, axis, 2*reach+1)
		}
	}
	return nil
}

func (g *Graph) check(s *Spec) error {
	switch {
	case g.Sites < 0 || g.Sites > maxGraphSize || len(g.U) > maxGraphSize:
		return fmt.Errorf("a graph can have up to %d sites and as many bonds, not %d and %d", maxGraphSize, g.Sites, len(g.U))
	case len(g.U) != len(g.V):
		return fmt.Errorf("the graph lists %d first ends and %d second ends", len(g.U), len(g.V))
	}
	bare := s.Terminals == Wrap || s.Terminals == None
	lowest := int32(B)
	if bare || s.Points != nil {
		lowest = 0
	}
	for i, count := 0, uint32(g.Sites)-uint32(lowest); i < len(g.U); i++ {
		if max(uint32(g.U[i]-lowest), uint32(g.V[i]-lowest)) < count {
			continue
		}
		for _, end := range [2]int32{g.U[i], g.V[i]} {
			if end < lowest || int64(end) >= g.Sites {
				return fmt.Errorf("bond %d ends at site %d, outside the range %d to %d", i, end, lowest, g.Sites-1)
			}
		}
	}
	if s.Terminals == Wrap || bare && len(g.Winding)+len(g.SideWindings) > 0 {
		return g.checkWindings(s.Terminals)
	}
	return nil
}

func (g *Graph) checkWindings(terminals Terminals) error {
	if len(g.SideWindings) >= maxAxes {
		return fmt.Errorf("a graph can have windings for up to %d axes, not %d", maxAxes, 1+len(g.SideWindings))
	}
	for axis, windings := range append([][]int32{g.Winding}, g.SideWindings...) {
		if len(windings) != len(g.U) {
			return fmt.Errorf("wrapping needs a winding for each of the %d bonds, not %d", len(g.U), len(windings))
		}
		for i, w := range windings {
			if w != 0 && g.U[i] == g.V[i] && axis == 0 && terminals == Wrap {
				return fmt.Errorf("bond %d winds from site %d straight back to it; make the torus longer", i, g.U[i])
			} else if w < -maxWinding || w > maxWinding {
				return fmt.Errorf("bond %d has winding %d, beyond the limit of %d", i, w, maxWinding)
			}
		}
	}
	return nil
}

// maxWinding lets a winding fit in an int8.
const maxWinding = 127

// checkSites checks what refers to single sites, once their number is known.
func (l *Lattice) checkSites() error {
	if mask, need := l.spec.Mask, (l.siteNumbers+63)/64; mask != nil && int64(len(mask)) != need {
		return fmt.Errorf("the mask has %d words, but %d sites need %d", len(mask), l.siteNumbers, need)
	}
	points := l.spec.Points
	if points == nil {
		return nil
	}
	if len(points) != 2 || points[0] == points[1] {
		return fmt.Errorf("point terminals must be two different sites, not %v", points)
	}
	for _, site := range points {
		if site < 0 || site >= l.siteNumbers || !l.exists(site) {
			return fmt.Errorf("the terminal, site %d, is not in the lattice", site)
		}
	}
	return nil
}
