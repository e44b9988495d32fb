package laplace

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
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

var strongShare = 0.02

// coarsen gives a level its next, and returns the places of that one's nodes.
func (l *level) coarsen(places []place, b blocks, slabsPerBlock int32) []place {
	c := coarsening{fine: l, coarse: &level{team: l.team}, blocks: b, places: places}
	slabs := int32(len(l.slabs[black]) - 1)
	coarseSlabs := (slabs + slabsPerBlock - 1) / slabsPerBlock
	inside := func(coarse span) span { return span{coarse.from * slabsPerBlock, min(coarse.to*slabsPerBlock, slabs)} }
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

	l.parents = allocate[int32](l.sites().to)
	starts := [2][]int32{make([]int32, coarseSlabs+1), make([]int32, coarseSlabs+1)}
	eachSlab(func(slab int32, fine span, p *pieces) {
		counts := c.aggregate(fine, p)
		starts[black][slab], starts[red][slab] = counts[black], counts[red]
	})
	next := int32(adjacency.FirstSite)
	for _, list := range starts {
		for slab, count := range list {
			list[slab], next = next, next+count
		}
	}
	c.coarse.slabs, c.coarsePlaces = starts, allocate[place](next)
	eachSlab(func(slab int32, fine span, _ *pieces) { c.number(slab, fine) })
	c.connect()
	l.coarse = c.coarse
	return c.coarsePlaces
}

// aggregate leaves in parents a label for each node of some slabs: 0, or twice its aggregate's number
// from 1 among those of its colour, plus that colour. It returns how many there are of each.
func (c *coarsening) aggregate(slabs span, p *pieces) (counts [2]int32) {
	l, places, mask := c.fine, c.places, c.blocks.mask()
	blacks, reds := l.nodes(black, slabs), l.nodes(red, slabs)
	p.reset(within(blacks, l.diagonal), within(reds, l.diagonal))
	shift := reds.from - int32(blacks.len()) // from the pieces' numbers to the red nodes'
	for node := blacks.from; node < blacks.to; node++ {
		if places[node] == nowhere {
			continue
		}
		var near uint // a bit for each slot that stays within the block
		for slot, next := range &l.links[node] {
			near |= uint((uint64((places[node]^places[next])&mask)-1)>>63) << slot
		}
		for ; near != 0; near &= near - 1 {
			slot := bits.TrailingZeros(near)
			p.join(node-blacks.from, l.links[node][slot]-shift, l.weight(node, slot))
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

// connect joins two aggregates by all the links between them, in parallel: Galerkin's product.
func (c *coarsening) connect() {
	fine, coarse := c.fine, c.coarse
	nodes, firstRed := coarse.sites().to, coarse.coloured(red).from
	coarse.links, coarse.weights = allocate[[6]int32](nodes), allocate[[6]float32](nodes)
	overflow, lateral, grounds := make([]arcs, len(fine.groups)), make([]arcs, len(fine.groups)), make([]arcs, len(fine.groups))
	fine.team.each(len(fine.groups), func(task int) {
		var more, level, ground arcs
		parents := fine.parents
		add := func(from, to int32, weight float32) {
			if from < firstRed && to < firstRed {
				level = append(level, arc{from, to, weight})
			} else if slot := slotFor(&coarse.links[from], to); slot < 6 {
				coarse.links[from][slot] = to
				coarse.weights[from][slot] += weight
			} else {
				more = append(more, arc{from, to, weight})
			}
		}
		for colour := range fine.slabs {
			s := fine.nodes(colour, fine.groups[task].fine)
			for node := s.from; node < s.to; node++ {
				from := parents[node]
				var leaving uint // a bit for each slot that leads to another aggregate
				var ends [6]int32
				for slot, next := range &fine.links[node] {
					to := parents[next]
					ends[slot], leaving = to, leaving|uint(uint32(-to&-(to^from))>>31)<<slot
				}
				for ; leaving != 0; leaving &= leaving - 1 {
					slot := bits.TrailingZeros(leaving)
					add(from, ends[slot], fine.weight(node, slot))
				}
			}
			for _, list := range [...]arcs{fine.overflow.of(s), fine.lateral.of(s)} {
				for _, a := range list {
					if parents[a.node] != parents[a.next] {
						add(parents[a.node], parents[a.next], a.weight)
					}
				}
			}
			for _, a := range fine.grounds.of(s) {
				ground = append(ground, arc{parents[a.node], 0, a.weight})
			}
		}
		overflow[task], lateral[task], grounds[task] = more.merged(), level.merged(), ground.merged()
	})
	coarse.overflow, coarse.lateral, coarse.grounds = inOrder(overflow, firstRed), inOrder(lateral, firstRed), inOrder(grounds, firstRed)
	coarse.sumDiagonal()
}

// slotFor returns the slot that leads to a node, or else the first that is empty, or else 6.
func slotFor(links *[6]int32, node int32) (slot int) {
	found := uint32(1 << 6)
	for i, next := range links {
		found |= ^uint32(-next&-(next^node)) >> 31 << i
	}
	return bits.TrailingZeros32(found)
}

// merged sorts the arcs, and adds up those in parallel.
func (a arcs) merged() arcs {
	slices.SortFunc(a, func(x, y arc) int {
		if x.node != y.node {
			return int(x.node - y.node)
		}
		return cmp.Or(int(x.next-y.next), cmp.Compare(x.weight, y.weight))
	})
	merged := a[:0]
	for _, x := range a {
		if last := len(merged) - 1; last >= 0 && merged[last].node == x.node && merged[last].next == x.next {
			merged[last].weight += x.weight
		} else {
			merged = append(merged, x)
		}
	}
	return slices.Clone(merged)
}

// inOrder joins the lists of successive slabs.
func inOrder(lists []arcs, firstRed int32) arcs {
	parts := make([]arcs, 2*len(lists))
	for i, list := range lists {
		blacks := list.of(span{0, firstRed})
		parts[i], parts[len(lists)+i] = blacks, list[len(blacks):]
	}
	return slices.Concat(parts...)
}

func (l *level) weight(node int32, slot int) float32 {
	if l.weights == nil {
		return float32(l.byAxis[slot/2])
	}
	return l.weights[node][slot]
}

// sumDiagonal adds up each node's weights as they were rounded, so that no current leaks. One without any gets 1.
func (l *level) sumDiagonal() {
	l.diagonal = allocate[float64](l.sites().to)
	l.team.over(l.sites(), func(s span) {
		diagonal := within(s, l.diagonal)
		for i := range diagonal {
			var total float64
			for slot, next := range &l.links[s.from+int32(i)] {
				total += float64(float64(l.weight(s.from+int32(i), slot)) * float64(uint32(-next)>>31))
			}
			diagonal[i] = total
		}
		for _, list := range [...]arcs{l.overflow, l.lateral, l.grounds} {
			for _, a := range list.of(s) {
				l.diagonal[a.node] += float64(a.weight)
			}
		}
		for i, d := range diagonal {
			if d == 0 {
				diagonal[i] = 1
			}
		}
	})
}
