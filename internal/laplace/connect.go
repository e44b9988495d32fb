package laplace

import "slices"

// connect joins two aggregates by all the links between them, in parallel: Galerkin's product.
func (c *coarsening) connect() {
	fine, coarse := c.fine, c.coarse
	nodes, firstRed := coarse.sites().to, coarse.coloured(red).from
	coarse.links, coarse.weights = allocate[[6]int32](fine.team, nodes), allocate[[6]float32](fine.team, nodes)
	overflow, lateral, grounds := make([]arcs, len(fine.groups)), make([]arcs, len(fine.groups)), make([]arcs, len(fine.groups))
	fine.team.each(len(fine.groups), func(task int) {
		rows, parents := rows{level: coarse, firstRed: firstRed}, fine.parents
		var list shortlist
		for colour := range fine.slabs {
			s := fine.nodes(colour, fine.groups[task].fine)
			for part := range s.parts(shortlistNodes) {
				for _, found := range list.leaving(fine, part) {
					from, to, weight := parents[found.node], parents[fine.links[found.node][found.slot]], fine.weightsOf(found.node)[found.slot]
					// Most aggregates have one neighbour in each direction, which keeps its slot from level to level.
					if next := &coarse.links[from][found.slot]; min(*next, *next^to) == 0 && max(from, to) >= firstRed {
						*next = to
						coarse.weights[from][found.slot] += weight
					} else {
						rows.add(arc{from, to, weight}, found.slot)
					}
				}
			}
			for _, a := range slices.Concat(fine.overflow.of(s), fine.lateral.of(s), fine.grounds.of(s)) {
				if parents[a.node] != parents[a.next] {
					rows.add(arc{parents[a.node], parents[a.next], a.weight}, 0)
				}
			}
		}
		overflow[task], lateral[task], grounds[task] = rows.overflow.merged(), rows.lateral.merged(), rows.grounds.merged()
	})
	coarse.overflow, coarse.lateral, coarse.grounds = inOrder(overflow, firstRed), inOrder(lateral, firstRed), inOrder(grounds, firstRed)
	coarse.sumDiagonal()
}

// rows fills in some nodes of a level, and keeps the arcs for which they have no slot.
type rows struct {
	level                      *level
	firstRed                   int32
	overflow, lateral, grounds arcs
}

// add puts an arc where there is one to the same node, or else in the slot of its direction or any that is empty.
func (r *rows) add(a arc, direction int32) {
	links := r.level.links[a.node][:]
	slot := slices.Index(links, a.next)
	if slot < 0 && links[direction] == 0 {
		slot = int(direction)
	} else if slot < 0 {
		slot = slices.Index(links, 0)
	}
	switch {
	case a.next == 0:
		r.grounds = append(r.grounds, a)
	case max(a.node, a.next) < r.firstRed:
		r.lateral = append(r.lateral, a)
	case slot < 0:
		r.overflow = append(r.overflow, a)
	default:
		links[slot] = a.next
		r.level.weights[a.node][slot] += a.weight
	}
}
