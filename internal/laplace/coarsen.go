package laplace

import (
	"slices"
)

// A group is some slabs of a level, with those of the next that hold their aggregates. One task has both to itself.
type group struct{ fine, coarse span }

// A coarsening makes a level's next. An aggregate is a piece of a block that strong links
// hold together, so it never spans a wall or joins two good conductors through a poor one.
type coarsening struct {
	fine, coarse *level
	blocks       blocks
	places       []place // by node of the fine level
	coarsePlaces []place
}

// coarsen gives a level its next, and returns the places of that one's nodes.
func (l *level) coarsen(places []place, b blocks, slabsPerBlock int32) []place {
	c := coarsening{fine: l, coarse: &level{team: l.team, irregular: l.irregular}, blocks: b, places: places}
	coarseSlabs := (l.count() + slabsPerBlock - 1) / slabsPerBlock
	inside := func(coarse span) span {
		return span{coarse.from * slabsPerBlock, min(coarse.to*slabsPerBlock, l.count())}
	}
	for from, to := int32(0), int32(1); to <= coarseSlabs; to++ {
		if g := (group{inside(span{from, to}), span{from, to}}); to == coarseSlabs || l.nodes(red, g.fine).len() >= grain {
			l.groups, from = append(l.groups, g), to
		}
	}
	eachSlab := func(do func(slab int32, fine span, scratch *pieces)) {
		l.team.each(len(l.groups), func(task int) {
			scratch := sparePieces.Get().(*pieces)
			defer sparePieces.Put(scratch)
			for slab := l.groups[task].coarse.from; slab < l.groups[task].coarse.to; slab++ {
				do(slab, inside(span{slab, slab + 1}), scratch)
			}
		})
	}

	l.parents = allocate[int32](l.team, l.sites().to)
	starts := newSlabs(int(coarseSlabs))
	eachSlab(func(slab int32, fine span, p *pieces) {
		counts := c.aggregate(fine, p)
		starts[black][slab], starts[red][slab] = counts[black], counts[red]
	})
	starts.accumulate()
	c.coarse.slabs, c.coarsePlaces = starts, allocate[place](l.team, starts.sites().to)
	eachSlab(func(slab int32, fine span, _ *pieces) { c.number(slab, fine) })
	c.connect()
	if l.coarse, l.redParents = c.coarse, within(l.coloured(red), l.parents); len(l.lateral) == 0 {
		l.redParents, l.parents = slices.Clone(l.redParents), nil
	}
	return c.coarsePlaces
}

// aggregate leaves in parents a label for each node of some slabs: 0, or twice its aggregate's number
// from 1 among those of its colour, plus that colour. It returns how many there are of each.
func (c *coarsening) aggregate(slabs span, p *pieces) (counts [2]int32) {
	l, places, mask := c.fine, c.places, c.blocks.mask()
	blacks, reds := l.nodes(black, slabs), l.nodes(red, slabs)
	p.reset(within(blacks, l.diagonal), within(reds, l.diagonal))
	shift := reds.from - int32(blacks.len()) // from the pieces' numbers to the red nodes'
	for part := range blacks.parts(shortlistNodes) {
		for _, found := range p.shortlist.near(l, part, places, mask) {
			p.join(found.node-blacks.from, l.links[found.node][found.slot]-shift, l.weightsOf(found.node)[found.slot])
		}
	}
	for _, a := range l.overflow.of(blacks) {
		if (places[a.node]^places[a.next])&mask == 0 {
			p.join(a.node-blacks.from, a.next-shift, a.weight)
		}
	}
	for _, a := range l.lateral.of(blacks) {
		if (places[a.node]^places[a.next])&mask == 0 && a.node < a.next {
			p.join(a.node-blacks.from, a.next-blacks.from, a.weight)
		}
	}
	p.separate()
	if l.irregular {
		c.separateBlocks(blacks, 0, p)
		c.separateBlocks(reds, int32(blacks.len()), p)
	}

	first := int32(0)
	for _, s := range [...]span{blacks, reds} {
		for i, at := range within(s, places) {
			if at == nowhere {
				continue
			}
			piece := &p.list[p.find(first+int32(i))]
			if piece.label == 0 {
				colour := c.blocks.colour(at)
				if piece.crowded {
					colour = black
				}
				counts[colour]++
				piece.label = counts[colour]<<1 | int32(colour)
			}
			l.parents[s.from+int32(i)] = piece.label
		}
		first += int32(s.len())
	}
	return counts
}

// separateBlocks marks the pieces as crowded that touch another block of their own colour. First is the span's first piece.
func (c *coarsening) separateBlocks(s span, first int32, p *pieces) {
	mask := c.blocks.mask()
	check := func(node, next int32) {
		if here, there := c.places[node], c.places[next]; next != 0 && (here^there)&mask != 0 && c.blocks.colour(here) == c.blocks.colour(there) {
			p.list[p.find(first+node-s.from)].crowded = true
		}
	}
	for node := s.from; node < s.to; node++ {
		for _, next := range &c.fine.links[node] {
			check(node, next)
		}
	}
	for _, a := range slices.Concat(c.fine.overflow.of(s), c.fine.lateral.of(s)) {
		check(a.node, a.next)
	}
}

// number turns the labels of one coarse slab into nodes.
func (c *coarsening) number(slab int32, fine span) {
	first := [2]int32{c.coarse.slabs[black][slab] - 1, c.coarse.slabs[red][slab] - 1}
	for colour := range first {
		s := c.fine.nodes(colour, fine)
		parents, places := within(s, c.fine.parents), within(s, c.places)
		for i, label := range parents {
			if label != 0 {
				parents[i] = first[label&1] + label>>1
				c.coarsePlaces[parents[i]] = places[i]
			}
		}
	}
}
