package estimates

import (
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// A Continuum is a built-in lattice of bodies that fall at random, so that p is their density.
// The zero value stands for any other lattice.
type Continuum struct {
	Bodies  string // "sticks", "discs", "spheres" or "rods"
	Unequal bool   // in length or in diameter
	Aligned bool
	Wired   bool // sticks are cut into segments, so the elements are bonds, though it is sticks that arrive
}

// ContinuumOf goes by a lattice's name and attributes, which the folders of every release have.
func ContinuumOf(l *config.Lattice) (c Continuum) {
	switch name := l.Plugin.Name; {
	case !l.Plugin.Builtin() || name != "sticks" && name != "spheres" && name != "rods":
		return c
	case name == "spheres" && l.Facts.Dimension == 2:
		c.Bodies = "discs"
	default:
		c.Bodies = name
	}
	c.Unequal, c.Aligned = l.Unequal(), l.Aligned()
	c.Wired = l.Facts.Dilution == protocol.BondDilution
	return c
}

// Exists reports whether the lattice is a continuum at all.
func (c Continuum) Exists() bool { return c.Bodies != "" }

// HasUsual reports whether an exponent is known to be that of the lattice's dimension. Unequal
// wires spread their segments' conductances so broadly that t need not be.
func (c Continuum) HasUsual(exponent string) bool {
	return exponent != "t_over_nu" || !c.Wired || !c.Unequal
}
