package frontier

import (
	"context"
	"slices"

	"github.com/percolate/percolate/core/internal/blocks"
)

// workPerCheck is how many nodes pass between looks at the context.
const workPerCheck = 1 << 18

// blockTree splits a finished flood into its biconnected blocks, and tags them.
type blockTree struct {
	parent []uint32 // the tree's; but the node of a marked block has its tag here
	label  []uint32 // those of package blocks, in the memory of the directory's chains
	loops  []link
	chain  chain
}

// condense takes over a tree whose loops are resolved.
func (b *blockTree) condense(ctx context.Context, t *tree) error {
	b.parent, b.label, b.loops = t.parent[:t.nodes], t.older[:t.nodes], t.loops
	if t.backLoops > 0 {
		return blocks.CondenseDepthFirst(ctx, b.parent, b.loops, t.backLoops, b.label)
	}
	return blocks.Condense(ctx, b.parent, b.loops, b.label)
}

// chain is the blocks that every path between two nodes goes through.
type chain struct {
	blocks    []uint32 // in order
	junctions []uint32 // the nodes between them
	top       uint32   // the one node of those blocks that names none of their bonds
	descent   []uint32
}

func (b *blockTree) trace(from, to uint32) *chain {
	c := &b.chain
	c.blocks, c.descent, c.junctions = c.blocks[:0], c.descent[:0], c.junctions[:0]
	climb := func(node uint32, passed *[]uint32) uint32 {
		if len(*passed) > 0 {
			c.junctions = append(c.junctions, node)
		}
		block := blocks.Of(node, b.label)
		*passed = append(*passed, block)
		return b.parent[block]
	}
	for from != to {
		if from > to {
			from = climb(from, &c.blocks)
		} else {
			to = climb(to, &c.descent)
		}
	}
	c.top = from
	slices.Reverse(c.descent)
	switch up := len(c.blocks); {
	case up == 0 || len(c.descent) == 0:
	case c.blocks[up-1] == c.descent[0]:
		c.blocks = c.blocks[:up-1]
	default:
		c.junctions = append(c.junctions, c.top)
	}
	c.blocks = append(c.blocks, c.descent...)
	return c
}

// In the end each label becomes a tag, which says what the tree bond is part
// of. Any other bond has the tag of its younger end.
const (
	outside = iota
	dangling
	firstPart // and so on, for each part of the backbone
)

// markBlock gives a block its tag, and no chain can be traced through it after. Until tagAll, the
// label of its node says so by leading to itself, and its parent holds the tag.
func (b *blockTree) markBlock(block uint32, tag int) {
	b.label[block], b.parent[block] = 2*block, uint32(tag)
}

// markChain marks the blocks between a node and those marked so far, which hang
// from top. It returns the node from which they all hang then.
func (b *blockTree) markChain(top, node uint32, tag int) uint32 {
	for top != node {
		top, node = min(top, node), max(top, node)
		block := blocks.Of(node, b.label)
		if b.label[block] == 2*block {
			break
		}
		node = b.parent[block]
		b.markBlock(block, tag)
	}
	return top
}

// tagAll turns the labels into tags, and counts the bonds of each part. An
// unmarked block is dangling if its head is in the spanning cluster.
func (b *blockTree) tagAll(ctx context.Context, rootTag uint32, parts []part) (tags []uint32, err error) {
	tags = b.label
	tags[0] = rootTag
	for first := 1; first < len(tags); first += workPerCheck {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		end := min(first+workPerCheck, len(tags))
		tagNodes(first, tags[:end], b.parent)
		countTags(tags[first:end], parts)
	}
	for _, l := range b.loops {
		tag := tags[l.Younger()]
		if l.From == l.To && tag != outside {
			tag = dangling
		}
		parts[tag].loops++
	}
	return tags, nil
}

// tagNodesPlain is the twin of tagNodes. It turns each label from first on into a tag.
func tagNodesPlain(first int, label, marks []uint32) {
	for node := first; node < len(label); node++ {
		switch lower := label[node] / 2; {
		case int(lower) == node:
			label[node] = marks[node]
		case label[node]&blocks.Same != 0:
			label[node] = label[lower]
		default:
			label[node] = min(label[lower], dangling)
		}
	}
}

func tagNodes(first int, label, marks []uint32) {
	marks = marks[:len(label)]
	for node := first; node < len(label); node++ {
		up := label[node]
		tag := label[up/2]
		tag = tag&-(up&blocks.Same) | -tag>>31&^up // what hangs from a head is at most dangling
		if int(up/2) == node {
			tag = marks[node]
		}
		label[node] = tag
	}
}

// countTags loads four tags before it stores a count, so that the loads need not wait.
func countTags(tags []uint32, parts []part) {
	for ; len(tags) >= 4; tags = tags[4:] {
		a, b, c, d := tags[0], tags[1], tags[2], tags[3]
		parts[a].lanes[0]++
		parts[b].lanes[1]++
		parts[c].lanes[2]++
		parts[d].lanes[3]++
	}
	for _, tag := range tags {
		parts[tag].lanes[0]++
	}
}
