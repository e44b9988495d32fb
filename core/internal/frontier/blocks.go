package frontier

import "slices"

// A tree bond is named by its child node. While loops are condensed, the labels
// are a union-find of these bonds, in which a block is named by its lowest node.
// That node's parent is the block's head: the one site of the block that is
// nearer the root than the others, and that other blocks may share.
//
// A label is twice a lower node, so that one load takes a climb one step on. The
// node that names a block has its head. Any other has a node of the same block, plus sameBlock.
const sameBlock = 1

// workPerCheck is how many loops or nodes pass between looks at the context.
const workPerCheck = 1 << 18

// condense merges the blocks round each loop.
func (s *Solver) condense() error {
	up := s.label[:s.nodes]
	for node, parent := range s.parent[:len(up)] {
		up[node] = 2 * parent
	}
	for loops := s.loops; len(loops) > 0; {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		count := min(len(loops), workPerCheck)
		condenseLoops(loops[:count], up)
		loops = loops[count:]
	}
	return nil
}

// condenseLoops climbs from both ends of each loop until they meet. The younger
// end climbs, as it cannot be the other's ancestor. All that they passed is one block.
func condenseLoops(loops []link, up []uint32) {
	var trail [64]uint32
	for _, l := range loops {
		old, young := sorted(2*uint64(l.from), 2*uint64(l.to))
		if old == young {
			continue
		}
		var last, next uint64
		passed := 0
		for ; old^young > sameBlock; passed++ {
			if last = young / 2; passed == len(trail) {
				point(trail[:], uint32(young|sameBlock), up)
				passed = 0
			}
			trail[passed], next = uint32(last), uint64(up[last])
			old, young = sorted(next, old)
		}
		// The node where they meet is the head, unless either came to it from within its block.
		within := -((old | young) & sameBlock)
		name := uint32(young&within | 2*last&^within | sameBlock)
		point(trail[:passed], name, up)
		up[last] = uint32(next | within&sameBlock)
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

// blockOf finds the block of a node's tree bond.
func blockOf(node uint32, up []uint32) uint32 {
	for up[node]&sameBlock != 0 {
		node = up[node] / 2
	}
	return node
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
		_, young := sorted(uint64(l.from), uint64(l.to))
		tag := s.label[young]
		if l.from == l.to && tag != outside {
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
		tag = tag&-(up&sameBlock) | -tag>>31&^up // what hangs from a head is at most dangling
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
