package growth

import (
	"math/bits"

	"github.com/percolate/percolate/core/internal/blocks"
	"github.com/percolate/percolate/core/internal/pages"
)

// tally is what is counted of a node, and of the block that it names, if any.
type tally struct {
	hanging uint32 // the sites that reach the seed only through the node

	bonds, loops uint32
	below        uint32 // the sites that reach the seed only through the block
}

// countBlocks labels each node with the block of its tree bond, and counts the blocks' bonds.
func (g *Grower) countBlocks() {
	if len(g.tallies) < int(g.nodes) {
		g.tallies = pages.Reserve[tally](g, &g.mappings.tallies, int64(len(g.place)), nil)
	}
	label := g.label[:g.nodes]
	at := g.tallies[:len(label)]
	clear(at)
	for node := 1; node < len(label); node++ {
		up := label[node]
		block := uint32(node) ^ (uint32(node)^label[up/2])&-(up&blocks.Same)
		label[node] = block
		at[block].bonds++
	}
	for _, loop := range g.loops {
		at[label[loop.To]].bonds++
		at[label[loop.To]].loops++
	}
}

// meansOverPairs returns the bonds of the backbone between two sites, and its red ones, as
// means over all n² ordered pairs. A block lies between two sites unless both hang from the
// same one of its own. So with h_i sites at each, it does for n² - Σ h_i² pairs, and as all but
// the block's b sites below hang from its head, that is b·(2n - b) less the sum over the others.
func (g *Grower) meansOverPairs() (backbone, red float64) {
	label := g.label[:g.nodes]
	at, parent, n := g.tallies[:len(label)], g.parent[:len(label)], uint64(len(label))
	var gained, lost, bridges wide
	for node := len(label) - 1; node > 0; node-- {
		own, block := &at[node], &at[label[node]]
		hanging := uint64(own.hanging) + 1
		block.below += uint32(hanging)
		lost = lost.plus(uint64(block.bonds), hanging*hanging)

		// Unless the node names a block, these are zero. A branch would cost more.
		below, bonds := uint64(own.below), uint64(own.bonds)
		gained = gained.plus(bonds, below*(2*n-below))
		bridges = bridges.plus(((bonds^1)-1)>>63, 2*below*(n-below))
		at[parent[node]].hanging += uint32(below)
	}
	return gained.minus(lost).float() / float64(n*n), bridges.float() / float64(n*n)
}

// wide is a sum of 128 bits. Being exact, it is the same in any order and on any processor.
type wide struct{ high, low uint64 }

func (w wide) plus(a, b uint64) wide {
	high, low := bits.Mul64(a, b)
	low, carry := bits.Add64(w.low, low, 0)
	high, _ = bits.Add64(w.high, high, carry)
	return wide{high, low}
}

func (w wide) minus(v wide) wide {
	low, borrow := bits.Sub64(w.low, v.low, 0)
	return wide{w.high - v.high - borrow, low}
}

func (w wide) float() float64 { return float64(float64(w.high)*0x1p64) + float64(w.low) }
