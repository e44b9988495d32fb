package growth

import (
	"math/bits"

	"github.com/percolate/percolate/core/internal/blocks"
	"github.com/percolate/percolate/internal/system/pages"
)

// blob is a block of more than one bond.
type blob struct {
	name             uint32
	bonds, treeBonds uint32
	below            uint64 // the sites that reach the seed only through it
	squares          uint64 // of the number that hang from each of its sites but the head
}

// meansOverPairs returns the bonds of the backbone between two sites, and its red ones, as
// means over all n² ordered pairs. A block lies between two sites unless both hang from the
// same one of its own. So with h_i sites at each, it does for n² - Σ h_i² pairs, which for a
// bridge is 2h·(n - h). Most bonds are bridges, so all are first taken for one.
//
// It leaves the label of a blob's naming node at twice n plus the blob's number.
func (g *Grower) meansOverPairs() (backbone, red float64) {
	if count := int64(len(g.place)); len(g.members) < int(g.nodes) {
		g.hanging = pages.Reserve[uint32](g, &g.mappings.hanging, count, nil)
		g.members = pages.Reserve[uint32](g, &g.mappings.members, count, nil)
	}
	label, hanging, n := g.label[:g.nodes], g.hanging[:g.nodes], uint64(g.nodes)
	clear(hanging)
	halves, count := sumSubtrees(g.parent, label, hanging, g.members)
	members := g.members[len(label)-count : len(label)]
	unbridge := func(node uint32) uint32 {
		subtree := uint64(hanging[node]) + 1
		halves = halves.minus(wide{0, subtree * (n - subtree)})
		return uint32(subtree)
	}

	// Each blob has a loop, and its other members all lead to the node that names it.
	for _, node := range members {
		up := label[node]
		next := label[up/2]
		label[node] = up ^ (up^next)&-(next&blocks.Same)
	}
	g.blobs = g.blobs[:0]
	for _, loop := range g.loops {
		name := g.blockOf(loop.To)
		if label[name] < 2*g.nodes {
			label[name] = 2 * (g.nodes + uint32(len(g.blobs)))
			g.blobs = append(g.blobs, blob{name: name, treeBonds: 1})
			unbridge(name)
		}
		g.blobNamed(name).bonds++
	}

	// What hangs from a site of a blob is its subtree, less those of its children in the blob.
	for _, node := range members {
		parent := g.parent[node]
		inBlob := uint32(int32(label[node]/2-1-parent) >> 31)
		hanging[parent] -= unbridge(node) & inBlob
	}
	for _, node := range members {
		b, h := g.blobNamed(label[node]/2), uint64(hanging[node])+1
		b.treeBonds, b.below, b.squares = b.treeBonds+1, b.below+h, b.squares+h*h
	}
	bridges := wide{halves.high<<1 | halves.low>>63, halves.low << 1}
	all := bridges
	for i := range g.blobs {
		b := &g.blobs[i]
		h := uint64(hanging[b.name]) + 1
		atHead := n - b.below - h
		b.bonds += b.treeBonds
		all = all.plus(uint64(b.bonds), n*n-atHead*atHead-h*h-b.squares)
	}
	return all.float() / float64(n*n), bridges.float() / float64(n*n)
}

// sumSubtrees counts each node's descendants, and returns the sum of h·(n - h) over the subtrees.
// It lists the nodes that are in another's block, in order, so that they end at members[n-1].
func sumSubtrees(parents, labels, descendants, members []uint32) (sum wide, count int) {
	n := len(labels)
	parents, descendants, members = parents[:n], descendants[:n], members[:n]
	next := n - 1
	for node := n - 1; node > 0; node-- {
		subtree := uint64(descendants[node]) + 1
		descendants[parents[node]] += uint32(subtree)
		var carry uint64
		sum.low, carry = bits.Add64(sum.low, subtree*(uint64(n)-subtree), 0)
		sum.high, _ = bits.Add64(sum.high, 0, carry)
		members[next] = uint32(node)
		next -= int(labels[node] & blocks.Same)
	}
	return sum, n - 1 - next
}

// blockOf returns the name of the block of a node's tree bond, once the means are known.
func (g *Grower) blockOf(node uint32) uint32 {
	up := g.label[node]
	return node ^ (node^up/2)&-(up&blocks.Same)
}

func (g *Grower) blobNamed(name uint32) *blob { return &g.blobs[g.label[name]/2-g.nodes] }

// wide is a sum of 128 bits. Being exact, it is the same in any order and on any processor.
type wide struct{ high, low uint64 }

func (w wide) plus(a, b uint64) wide {
	high, low := bits.Mul64(a, b)
	low, carry := bits.Add64(w.low, low, 0)
	return wide{w.high + high + carry, low}
}

func (w wide) minus(v wide) wide {
	low, borrow := bits.Sub64(w.low, v.low, 0)
	return wide{w.high - v.high - borrow, low}
}

func (w wide) float() float64 { return float64(float64(w.high)*0x1p64) + float64(w.low) }
