package laplace

import (
	"context"
	"runtime"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// isFat reports whether multigrid should be faster than the factor, which removes chains and stars of three at no cost.
func (v *voxels) isFat() bool {
	const (
		fewest       = 2000 // voxels
		bondsPerSite = 1.45
	)
	return v.backbone >= fewest && float64(v.bonds) >= bondsPerSite*float64(v.backbone)
}

// solveByFactor solves the backbone as one blob of a [Network].
func (v *voxels) solveByFactor(ctx context.Context, o Options) (float64, error) {
	if err := o.afford(bytesPerBond * float64(v.bonds)); err != nil {
		return 0, err
	}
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
	conductance, err := s.solve(ctx, int(nodes), bonds, conductances, o)
	if err != nil {
		return 0, err
	}
	v.remainder, v.scratch = make([]float64, v.sites().to), make([]float64, v.sites().to)
	for node, at := range local {
		if at >= adjacency.FirstSite {
			v.potential[node], v.remainder[node] = s.potential[at], s.remainder[at]
		}
	}
	return conductance, nil
}
