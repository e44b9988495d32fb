package core

import "slices"

// This file says where the frontier strategy's tiles are the faster way, as measured. It never changes a result.

// tilesPay is for drawn weights. The more axes there are, the fewer sites a piece
// of a tile has, until all that tiles save is misses of the cache. From 4D up only a torus of
// bonds gains, as it is peeled before its sweep. The cells of bcc, fcc and diamond need too many moves.
func (l *Lattice) tilesPay() bool {
	const large = 1 << 19 // elements
	c, byBond := l.spec.Cell, l.spec.Dilution == BondDilution
	if c == nil || len(c.Shape) < 2 {
		return false
	}
	shortest := slices.Min(c.Shape)
	if shortest < 8 || shortest < 32 && slices.Max(c.Shape) > 4*shortest { // it is thin
		return false
	}
	switch dimension, moves := len(c.Shape), c.tileMoves(); {
	case dimension == 2:
		return moves <= 16 || moves <= 24 && byBond
	case moves > 4*dimension || l.NumWeights() < large:
		return false
	case dimension == 3:
		return l.spec.Mask == nil || l.tilesSuitScans()
	}
	return l.spec.Terminals == Wrap && byBond
}

// tilesSuitScans says whether they pay with a mask or supplied weights too. Those
// often mean a dense flood and a climb, which in 3D gain only on a torus.
func (l *Lattice) tilesSuitScans() bool {
	return len(l.spec.Cell.Shape) == 2 || l.spec.Terminals == Wrap
}

// tileMoves counts what a piece costs: a move for each end of a bond, and each tile that it can lead to.
func (c *Cell) tileMoves() (moves int) {
	for _, bond := range c.Bonds {
		tiles := 1
		for _, d := range bond.Offset {
			if d != 0 {
				tiles *= 2
			}
		}
		moves += 2 * tiles
	}
	return moves
}
