package laplace

import (
	"context"
	"runtime"
	"runtime/debug"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

func (v *voxels) isFat() bool { return isFat(int(v.backbone), v.bonds) }

func (v *voxels) solveByMultigrid(ctx context.Context, o Options) (float64, error) {
	if err := o.afford(v.image.memory(float64(v.sites().len()), float64(v.bonds)/float64(v.backbone), o.Fields)); err != nil {
		return 0, err
	}
	// The forest is not needed until the first proof, and takes one core.
	v.forest = meanwhile(v.team, func() forest { return v.growForest(ctx) })
	defer v.forest()
	b := blocks{extents: v.extents, spacing: [3]float64{1, 1, 1}}
	for i, axis := range v.axes {
		if axis >= 0 {
			b.spacing[i] = v.image.Spacing[axis]
		}
	}
	l, places := v.firstLevel(), v.places
	v.places = nil
	if err := l.addLevels(ctx, places, b, o); err != nil {
		return 0, err
	}
	// The vectors take the place of what the levels were made with. Phases leave much of that in gaps that are too small.
	if v.phases == nil {
		runtime.GC()
	} else {
		debug.FreeOSMemory()
	}
	moving := v.potential
	const coarse = 1e8 // a contrast beyond which one float hides which voxels are stagnant
	if v.fields = o.Fields; o.Fields || v.contrast > coarse {
		v.remainder = allocate[float64](v.team, v.sites().to)
		moving = v.remainder
	}
	conductance, _, err := l.solve(ctx, v, moving, o)
	v.scratch = l.direction
	return conductance, err
}

func (v *voxels) firstLevel() *level {
	l := &level{team: v.team, slabs: v.slabs, links: v.links}
	if v.phases == nil {
		for slot := range l.uniform {
			l.uniform[slot] = float32(v.between[slot/2][1][1])
		}
	} else {
		l.weights = allocate[[6]float32](v.team, v.sites().to)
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

func (v *voxels) balance(inflow []float64) float64 {
	power, _ := v.measure(inflow, netInflow)
	return power
}

func (v *voxels) certify(scratch []float64) (p proof) {
	f := v.forest()
	if v.remainder != nil {
		renormalise(v.potential, v.remainder)
	}
	if v.fields {
		p = proof{strongest: 2, farthest: f.farthest(scratch)} // a contact is at most twice the strongest bond
	}
	if p.power, p.through = v.measure(scratch, netInflow); v.fields {
		p.count(scratch)
	}
	p.drainage = f.drain(scratch)
	return p
}

// solveByFactor solves the backbone as one blob of a [Network].
func (v *voxels) solveByFactor(ctx context.Context, o Options) (float64, error) {
	if err := o.afford(BytesPerBond * float64(v.bonds)); err != nil {
		return 0, err
	}
	v.scratch = nil
	runtime.GC() // any multigrid that has failed
	local, nodes := make([]int32, v.sites().to), int32(adjacency.FirstSite)
	local[adjacency.B] = adjacency.B
	for node := v.sites().from; node < v.sites().to; node++ {
		if v.roles[node] == free {
			local[node], nodes = nodes, nodes+1
		} else if v.roles[node] == held && v.potential[node] == 0 {
			local[node] = adjacency.B
		}
	}
	bonds, conductances := make([]adjacency.Ends, 0, v.bonds), make([]float64, 0, v.bonds)
	for node := v.sites().from; node < v.sites().to; node++ {
		for slot := 1; slot < len(v.links[node]); slot += 2 {
			if next := v.links[node][slot]; next != 0 {
				bonds, conductances = append(bonds, adjacency.Ends{local[node], local[next]}), append(conductances, v.conductance(node, slot))
			}
		}
	}
	for _, c := range v.contacts {
		bonds, conductances = append(bonds, adjacency.Ends{local[c.node], local[c.bar]}), append(conductances, c.conductance)
	}
	var s solver
	conductance, err := s.solve(ctx, blob{int(nodes), bonds, conductances}, nil, o)
	if err != nil && !gaveUp(err) {
		return 0, err
	}
	v.remainder, v.scratch = make([]float64, v.sites().to), make([]float64, v.sites().to)
	for node, at := range local {
		if at >= adjacency.FirstSite {
			v.potential[node], v.remainder[node] = s.potential[at], s.remainder[at]
		}
	}
	return conductance, err
}
