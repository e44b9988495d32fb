package laplace

import (
	"iter"
	"math/bits"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// A numbering makes nodes of some voxels: after the terminals all the black ones, and then the red, in the order of their frame.
type numbering struct {
	frame
	members bitmap
	first   [2][]int32 // by colour and word: its first node
	slabs
}

// squares returns the bits that have a colour, in the words of a row.
func squares(colour, slab, row int) uint64 { return 0x5555555555555555 << ((colour + slab + row) & 1) }

func newNumbering(f frame, members bitmap) numbering {
	n := numbering{frame: f, members: members}
	next := int32(adjacency.FirstSite)
	for colour := range n.first {
		first := make([]int32, len(members))
		for slab := range f.extents[0] + 1 {
			for row := range f.extents[1] {
				for word := f.word(slab, row); word < f.word(slab, row+1); word++ {
					first[word] = next
					next += int32(bits.OnesCount64(members[word] & squares(colour, slab, row)))
				}
			}
		}
		n.first[colour] = first
		for slab := range f.extents[0] + 1 {
			n.slabs[colour] = append(n.slabs[colour], first[f.word(slab, 0)])
		}
	}
	return n
}

// node returns the node at a point, which may lie just beyond the image, or 0 if there is none.
func (n *numbering) node(p point) int32 {
	word, bit := n.word(p.slab, p.row)+p.column/64, uint64(1)<<(p.column%64)
	if n.members[word]&bit == 0 {
		return 0
	}
	colour := (p.slab + p.row + p.column) & 1
	return n.first[colour][word] + int32(bits.OnesCount64(n.members[word]&squares(colour, p.slab, p.row)&(bit-1)))
}

// marked yields the nodes of one slab that a bitmap has too, with their points.
func (n *numbering) marked(b bitmap, slab int) iter.Seq2[int32, point] {
	return func(yield func(int32, point) bool) {
		for row := range n.extents[1] {
			for column := range n.row {
				word := n.word(slab, row) + column
				for colour, first := range n.first {
					members := n.members[word] & squares(colour, slab, row)
					for node := first[word]; members&b[word] != 0; node, members = node+1, members&(members-1) {
						if bit := bits.TrailingZeros64(members); b[word]>>bit&1 != 0 && !yield(node, point{slab, row, 64*column + bit}) {
							return
						}
					}
				}
			}
		}
	}
}

// link lists the neighbours of a slab's nodes: along each axis the one before and the one after, or 0.
func (n *numbering) link(links [][6]int32, slab int) {
	for row := range n.extents[1] {
		for word := n.word(slab, row); word < n.word(slab, row+1); word++ {
			here := n.members[word]
			if here == 0 {
				continue
			}
			before, after := here<<1|n.members[word-1]>>63, here>>1|n.members[word+1]<<63
			for colour := range n.first {
				own, first := squares(colour, slab, row), n.first[1-colour]
				start := n.first[colour][word]
				mine := links[start : start+int32(bits.OnesCount64(here&own))]
				for slot, step := range [...]int{-n.slab, n.slab, -n.row, n.row} {
					others := n.members[word+step] & own
					linkWord(mine, slot, here&own, others, others, first[word+step])
				}
				linkWord(mine, 4, here&own, before, here&^own, first[word]-1)
				linkWord(mine, 5, here&own, after, here&^own, first[word])
			}
		}
	}
}

// linkWord fills a slot for each of a word's nodes. If it is present, its neighbour follows first by the others below it.
func linkWord(links [][6]int32, slot int, nodes, present, others uint64, first int32) {
	for i := range links {
		bit := nodes & -nodes
		neighbour := first + int32(bits.OnesCount64(others&(bit-1)))
		if present&bit == 0 {
			neighbour = 0
		}
		links[i][slot], nodes = neighbour, nodes^bit
	}
}
