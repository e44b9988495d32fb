// Package blocks condenses the loops of a spanning tree, as the paper does, and so
// finds a graph's biconnected blocks. Node 0 is the root, and a parent comes before its child.
//
// A tree bond is named by its child node. The labels are a union-find of these
// bonds, in which a block is named by its lowest node. That node's parent is the
// block's head: the one site of the block that is nearer the root than the
// others, and that other blocks may share.
//
// A label is twice a lower node, so that one load takes a climb one step on. The
// node that names a block has its head. Any other has a node of the same block, plus Same.
package blocks

import "context"

// Same marks a label that leads to a node of the same block.
const Same = 1

// Link is a bond outside the tree. It is in the block of its younger end.
type Link struct{ To, From uint32 }

// Younger returns the end that was reached later.
func (l Link) Younger() uint32 {
	_, young := sorted(uint64(l.From), uint64(l.To))
	return uint32(young)
}

// Condense labels the nodes, and merges the blocks round each loop.
func Condense(ctx context.Context, parents []uint32, loops []Link, labels []uint32) error {
	up := labels[:len(parents)]
	for node, parent := range parents {
		up[node] = 2 * parent
	}
	return condenseAll(ctx, loops, up)
}

// CondenseDepthFirst does the same in less time, where each of the first loops leads From a node To a descendant.
// As Hopcroft and Tarjan saw, a tree bond is then in its parent's block just if a loop from below it rises above the parent.
func CondenseDepthFirst(ctx context.Context, parents []uint32, loops []Link, first int, labels []uint32) error {
	lowest := labels[:copy(labels, parents)] // that a loop from each node's subtree reaches, until it is labelled
	for _, l := range loops[:first] {
		lowest[l.To] = min(lowest[l.To], l.From)
	}
	for node := len(parents) - 1; node > 0; node-- {
		parent, low := parents[node], lowest[node]
		lowest[parent] = min(lowest[parent], low)
		lowest[node] = 2*parent + (low-parent)>>31
	}
	return condenseAll(ctx, loops[first:], lowest)
}

func condenseAll(ctx context.Context, loops []Link, up []uint32) error {
	const loopsPerCheck = 1 << 18
	for len(loops) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		count := min(len(loops), loopsPerCheck)
		condenseLoops(loops[:count], up)
		loops = loops[count:]
	}
	return nil
}

// condenseLoops climbs from both ends of each loop until they meet. The younger
// end climbs, as it cannot be the other's ancestor. All that they passed is one block.
func condenseLoops(loops []Link, up []uint32) {
	var trail [64]uint32
	for _, l := range loops {
		old, young := sorted(2*uint64(l.From), 2*uint64(l.To))
		if old == young {
			continue
		}
		var last, next uint64
		passed := 0
		for ; old^young > Same; passed++ {
			if last = young / 2; passed == len(trail) {
				point(trail[:], uint32(young|Same), up)
				passed = 0
			}
			trail[passed], next = uint32(last), uint64(up[last])
			old, young = sorted(next, old)
		}
		// The node where they meet is the head, unless either came to it from within its block.
		within := -((old | young) & Same)
		name := uint32(young&within | 2*last&^within | Same)
		point(trail[:passed], name, up)
		up[last] = uint32(next | within&Same)
	}
}

func point(nodes []uint32, label uint32, up []uint32) {
	for _, node := range nodes {
		up[node] = label
	}
}

// sorted is min and max, without the branch that the compiler keeps when the result is an index.
func sorted(a, b uint64) (lower, higher uint64) {
	excess := (a - b) & uint64(int64(b-a)>>63)
	return a - excess, b + excess
}

// Of finds the block of a node's tree bond.
func Of(node uint32, up []uint32) uint32 {
	for up[node]&Same != 0 {
		node = up[node] / 2
	}
	return node
}
