package laplace

import "github.com/percolate/percolate/internal/structure/adjacency"

// mesh is a network from which sites are removed in order of degree. Terminals
// are not in it, so 0 stands for no site.
type mesh struct {
	sites     []meshSite
	resistors []resistor // from 1

	// The sites of each degree form a doubly linked list. The latest to change
	// comes first, which keeps the work in one neighbourhood and in the cache.
	queues [topDegree + 1]int32
	lowest int32 // no lower degree has a site
	star   []ray

	// negligible is a conductance that cannot matter beside a path of the weakest
	// bonds. Elimination along a bar makes ever smaller ones, which would underflow.
	negligible float64
}

const topDegree = 255 // higher ones count as equal

type meshSite struct {
	ground         float64 // its conductance to the terminals
	arcs           int32   // the first in its list
	degree         int32   // parallel resistors count apart until either end is removed
	queue          int32   // the degree under which it is listed
	previous, next int32
	ray            int32 // 1 + its place in the star being gathered, or 0
}

// resistor has two arcs, 2·index and 2·index + 1, each in the list of one end.
type resistor struct {
	conductance float64 // 0 once cut; it stays in the lists
	end, next   [2]int32
}

// ray joins a removed site to one of its neighbours.
type ray struct {
	conductance float64
	beyond      float64 // the sum over the later rays
	to          int32
	arc         int32 // at the removed site
}

func (m *mesh) build(nodes int, bonds []adjacency.Ends, conductances []float64) {
	m.sites, m.resistors = adjacency.Zeroed(m.sites, nodes), adjacency.Zeroed(m.resistors, len(bonds)+1)
	m.negligible = 1e-100
	for i, b := range bonds {
		conductance := 1.0
		if conductances != nil {
			conductance = conductances[i]
			m.negligible = min(m.negligible, 1e-100*conductance)
		}
		if low, high := min(b[0], b[1]), max(b[0], b[1]); low < adjacency.FirstSite {
			m.sites[high].ground += conductance
		} else if low != high {
			m.resistors[i+1].conductance = conductance
			m.attach(int32(2*i+2), low)
			m.attach(int32(2*i+3), high)
		}
	}
	m.queues, m.lowest = [topDegree + 1]int32{}, 0
	for site := int32(nodes - 1); site >= adjacency.FirstSite; site-- {
		m.enqueue(site)
	}
}

func (m *mesh) attach(arc, site int32) {
	r, s := &m.resistors[arc>>1], &m.sites[site]
	r.end[arc&1], r.next[arc&1] = site, s.arcs
	s.arcs = arc
	s.degree++
}

// takeStar removes a site of least degree, and returns it with a ray to each
// neighbour. The caller must cut or reconnect every ray, and then requeue them.
func (m *mesh) takeStar() (site int32, star []ray) {
	for m.queues[m.lowest] == 0 {
		m.lowest++
	}
	site, star = m.queues[m.lowest], m.star[:0]
	m.dequeue(site)
	for arc := m.sites[site].arcs; arc != 0; arc = m.resistors[arc>>1].next[arc&1] {
		r := &m.resistors[arc>>1]
		if r.conductance == 0 {
			continue
		}
		found := ray{conductance: r.conductance, to: r.end[arc&1^1], arc: arc}
		if place := &m.sites[found.to].ray; *place == 0 {
			star = append(star, found)
			*place = int32(len(star))
		} else {
			star[*place-1].conductance += found.conductance
			m.cut(found)
		}
	}
	m.star = star
	return site, star
}

func (m *mesh) cut(r ray) {
	m.resistors[r.arc>>1].conductance = 0
	m.sites[r.to].degree--
}

// reconnect moves a ray's loose end to another site.
func (m *mesh) reconnect(r ray, site int32, conductance float64) {
	if conductance < m.negligible {
		m.cut(r)
		return
	}
	m.resistors[r.arc>>1].conductance = conductance
	m.attach(r.arc, site)
}

func (m *mesh) requeue(star []ray) {
	for _, r := range star {
		m.sites[r.to].ray = 0
		m.dequeue(r.to)
		m.enqueue(r.to)
	}
}

func (m *mesh) enqueue(site int32) {
	s := &m.sites[site]
	s.queue = min(s.degree, topDegree)
	s.previous, s.next = 0, m.queues[s.queue]
	m.sites[s.next].previous, m.queues[s.queue] = site, site
	m.lowest = min(m.lowest, s.queue)
}

func (m *mesh) dequeue(site int32) {
	s := &m.sites[site]
	m.sites[s.next].previous = s.previous
	if s.previous == 0 {
		m.queues[s.queue] = s.next
	} else {
		m.sites[s.previous].next = s.next
	}
}
