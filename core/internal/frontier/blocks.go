package frontier

import "slices"

// A tree bond is named by its child node. While loops are condensed, the labels
// are a union-find of these bonds, in which a block is named by its lowest node.
// That node's parent is the block's head: the one site of the block that is
// nearer the root than the others, and that other blocks may share.

// workPerCheck is how many loops or nodes pass between looks at the context.
const workPerCheck = 1 << 18

// condense merges the blocks round each loop.
func (s *Solver) condense() error {
	block := s.label[:s.nodes]
	for node := range block {
		block[node] = uint32(node)
	}
	for loops := s.loops; len(loops) > 0; {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		count := min(len(loops), workPerCheck)
		condenseLoops(loops[:count], block, s.parent)
		loops = loops[count:]
	}
	return nil
}

// condenseLoops climbs from both ends of each loop, a block at a time, until
// they meet. The younger end climbs, as it cannot be the other's ancestor.
func condenseLoops(loops []link, block, parent []uint32) {
	for _, l := range loops {
		old, young := sorted(l.from, l.to)
		for merged := young; young != old; {
			next := blockOf(young, block)
			old, young = sorted(parent[next], old)
			merged, next = sorted(merged, next)
			block[next] = merged
		}
	}
}

// sorted is min and max of two nodes, without the branch that the compiler
// keeps when the result is an index.
func sorted(a, b uint32) (lower, higher uint32) {
	excess := (a - b) & uint32(int32(b-a)>>31)
	return a - excess, b + excess
}

// blockOf finds the block of a node's tree bond, halving the path.
func blockOf(node uint32, block []uint32) uint32 {
	for {
		up := block[block[node]]
		block[node] = up
		if block[up] == up {
			return up
		}
		node = up
	}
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
	climb := func(node uint32, blocks *[]uint32) uint32 {
		if len(*blocks) > 0 {
			c.junctions = append(c.junctions, node)
		}
		block := blockOf(node, t.label)
		*blocks = append(*blocks, block)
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

// markBlock gives a block its tag, once all chains are traced. No node is as
// high as a tag's complement.
func (t *tree) markBlock(block uint32, tag int) { t.label[block] = ^uint32(tag) }

// tagAll tags every node, and counts the bonds with each of so many tags. An
// unmarked block is dangling if its head is in the spanning cluster.
func (s *Solver) tagAll(rootTag uint32, tags int) error {
	s.parts = append(s.parts[:0], make([]part, tags)...)
	s.label[0] = rootTag
	for first := uint32(1); first < s.nodes; first += workPerCheck {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		tagNodes(first, s.label[:min(first+workPerCheck, s.nodes)], s.parent, s.parts)
	}
	for _, l := range s.loops {
		_, young := sorted(l.from, l.to)
		tag := s.label[young]
		if l.from == l.to && tag != outside {
			tag = dangling
		}
		s.parts[tag].loops++
	}
	return nil
}

func tagNodes(first uint32, label, parent []uint32, parts []part) {
	parent = parent[:len(label)]
	for node := int(first); node < len(label); node++ {
		block := label[node]
		tag := ^block
		if block <= uint32(node) {
			// The node that names a block asks its parent, and is at most dangling.
			follows := uint32(int32(block-uint32(node)) >> 31)
			tag = label[block&follows|parent[node]&^follows]
			tag = tag&follows | -tag>>31&^follows
		}
		label[node] = tag
		parts[tag].treeBonds++
	}
}
