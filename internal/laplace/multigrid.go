package laplace

import (
	"context"
	"runtime"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// multigrid is the descent of an image. Its first level's weights are rounded to float32, but
// each proof uses the true ones, and the descent then begins anew from the true inflow.
type multigrid struct {
	*level
	voxels *voxels
	limits proof // its strongest and farthest
}

var (
	smallestLevel = 400
	firstSlack    = 100.0
	twoVisits     = 2.5
)

func (v *voxels) solveByMultigrid(ctx context.Context, o Options) (conductance float64, iterations int, err error) {
	m := &multigrid{level: v.firstLevel(), voxels: v}
	if err := m.addLevels(ctx); err != nil {
		return 0, 0, err
	}
	runtime.GC() // so that the vectors take the place of what the levels were made with
	m.solution = v.potential
	if o.Fields {
		v.remainder = allocate[float64](v.sites().to)
		m.solution = v.remainder
	}
	for l := m.level; l != nil; l = l.coarse {
		if l.solution == nil {
			l.solution = allocate[float64](l.sites().to)
		}
		l.direction = allocate[float64](l.sites().to)
		l.scaled, l.work = allocate[float64](l.coloured(black).to), allocate[float64](l.coloured(black).to)
	}
	if v.scratch = m.direction; o.Fields {
		m.limits = proof{strongest: 2, farthest: v.farthest(v.scratch)} // a contact is at most twice the strongest bond
	}
	power := v.measure(m.direction, netInflow)
	m.begin()
	const patience = 200 // iterations, after which the factor is the better bet
	return converge(ctx, m, o, plan{power: power, slack: firstSlack, iterations: patience})
}

func (v *voxels) firstLevel() *level {
	l := &level{team: v.team, slabs: v.slabs(), links: v.links}
	if v.phases == nil {
		for slot := range l.uniform {
			l.uniform[slot] = float32(v.between[slot/2][1][1])
		}
	} else {
		l.weights = allocate[[6]float32](v.sites().to)
		v.team.over(v.sites(), func(s span) {
			for node := s.from; node < s.to; node++ {
				for slot, next := range &v.links[node] { // the phase of no node is 0
					l.weights[node][slot] = float32(v.between[slot/2][v.phases[node]][v.phases[next]])
				}
			}
		})
	}
	for _, c := range v.contacts {
		if v.roles[c.node] == free {
			l.grounds = append(l.grounds, arc{c.node, 0, float32(c.conductance)})
		}
	}
	l.grounds = l.grounds.merged()
	l.sumDiagonal()
	return l
}

func (m *multigrid) addLevels(ctx context.Context) error {
	v := m.voxels
	places := v.places
	v.places = nil
	b := blocks{extents: v.extents, spacing: [3]float64{1, 1, 1}}
	for i, axis := range v.axes {
		if axis >= 0 {
			b.spacing[i] = v.image.Spacing[axis]
		}
	}
	l := m.level
	for work := float64(l.sites().len()); ; l = l.coarse {
		larger, ok := b.grown()
		if l != m.level && (!ok || l.sites().len() <= smallestLevel) {
			return l.factorise(ctx)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		places, b = l.coarsen(places, larger, 1<<(larger.shifts[0]-b.shifts[0])), larger
		// A level gets its second visit only if it still takes less work than the last that had one.
		l.coarse.visits = 1
		if nodes := float64(l.coarse.sites().len()); twoVisits*nodes <= work {
			l.coarse.visits, work = 2, nodes
		}
	}
}

// factorise makes a level the last.
func (l *level) factorise(ctx context.Context) error {
	var bonds []adjacency.Ends
	var conductances []float64
	add := func(a arc) {
		if a.next < a.node {
			bonds, conductances = append(bonds, adjacency.Ends{a.node, a.next}), append(conductances, float64(a.weight))
		}
	}
	for node, links := range l.links {
		for slot, next := range links {
			if next != 0 {
				add(arc{int32(node), next, l.weights[node][slot]})
			}
		}
	}
	for _, list := range [...]arcs{l.overflow, l.lateral, l.grounds} {
		for _, a := range list {
			add(a)
		}
	}
	l.factor = new(factor)
	return l.factor.build(ctx, len(l.links), bonds, conductances)
}

func (m *multigrid) prove() (p proof) {
	v := m.voxels
	if p = m.limits; v.remainder != nil {
		renormalise(v.potential, v.remainder)
	}
	p.power = v.measure(m.direction, netInflow)
	for i := 0; v.remainder != nil && i < len(m.direction); i++ {
		p.count(m.direction[i])
	}
	v.drain(m.direction, &p)
	return p
}

func (m *multigrid) resume() bool {
	m.voxels.measure(m.direction, netInflow)
	m.begin()
	return true
}
