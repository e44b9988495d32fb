package frontier

import (
	"slices"

	"github.com/percolate/percolate/core/internal/blocks"
)

// workPerCheck is how many nodes pass between looks at the context.
const workPerCheck = 1 << 18

// condense turns the labels into those of package blocks.
func (s *Solver) condense() error {
	return blocks.Condense(s.ctx, s.parent[:s.nodes], s.loops, s.label)
}

// chain is the blocks that every path between two nodes goes through.
type chain struct {
	blocks    []uint32 // in order
	junctions []uint32 // the nodes between them
	top       uint32   // the one node of those blocks that names none of their bonds
	descent   []uint32
}

func (c *chain) trace(from, to uint32, t *tree) {
	c.blocks, c.descent, c.junctions = c.blocks[:0], c.descent[:0], c.junctions[:0]
	climb := func(node uint32, passed *[]uint32) uint32 {
		if len(*passed) > 0 {
			c.junctions = append(c.junctions, node)
		}
		block := blocks.Of(node, t.label)
		*passed = append(*passed, block)
		return t.parent[block]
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
func (t *tree) markBlock(block uint32, tag int) {
	t.label[block], t.parent[block] = 2*block, uint32(tag)
}

// tagAll tags every node, and counts the bonds with each of so many tags. An
// unmarked block is dangling if its head is in the spanning cluster.
func (s *Solver) tagAll(rootTag uint32, tags int) error {
	s.parts = append(s.parts[:0], make([]part, tags)...)
	s.label[0] = rootTag
	for first := uint32(1); first < s.nodes; first += workPerCheck {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		label := s.label[:min(first+workPerCheck, s.nodes)]
		tagNodes(first, label, s.parent)
		countTags(label[first:], s.parts)
	}
	for _, l := range s.loops {
		tag := s.label[l.Younger()]
		if l.From == l.To && tag != outside {
			tag = dangling
		}
		s.parts[tag].loops++
	}
	return nil
}

func tagNodes(first uint32, label, marks []uint32) {
	marks = marks[:len(label)]
	for node := int(first); node < len(label); node++ {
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
