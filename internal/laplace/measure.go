package laplace

import (
	"math"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// drop returns the voltage from one node to another.
func (v *voxels) drop(from, to int32) float64 {
	drop := v.potential[from] - v.potential[to]
	if v.remainder != nil {
		drop += v.remainder[from] - v.remainder[to]
	}
	return drop
}

// A gauge is a way to add up a node's currents.
type gauge bool

const (
	netInflow gauge = true  // which is 0 for a node that is not free
	passing   gauge = false // half the sum of their sizes
)

// measure gauges the currents of each node, and returns the power and the sum of the sizes of all currents.
// It works from voltages and the true conductances, so the two ends of a bond agree on its current to the last bit.
func (v *voxels) measure(currents []float64, g gauge) (_, through float64) {
	twice := v.team.sum(v.sites(), func(s span) pair { return v.measureLinks(currents, g, s) })
	power, through := sum{total: twice[0] / 2}, twice[1]/2
	for _, c := range v.contacts {
		drop := v.drop(c.bar, c.node)
		current := float64(c.conductance * drop)
		power.add(float64(current * drop))
		if through += math.Abs(current); g == netInflow {
			if v.roles[c.node] == free {
				currents[c.node] += current
			}
			continue
		}
		for _, node := range [...]int32{c.node, c.bar} {
			if v.roles[node] == held { // it passes on all that its bar gives it
				currents[node] += math.Abs(current)
			} else {
				currents[node] += math.Abs(current) / 2
			}
		}
	}
	currents[adjacency.A], currents[adjacency.B] = 0, 0
	return power.total, through
}

// measureLinks is written out for each slot, which makes it several times as fast.
func (v *voxels) measureLinks(currents []float64, g gauge, s span) pair {
	var power, through float64
	g0, g2, g4 := v.between[0][1][1], v.between[1][1][1], v.between[2][1][1]
	g1, g3, g5 := g0, g2, g4
	for node := s.from; node < s.to; node++ {
		end := func(next int32) int32 { return next | node&((next-1)>>31) } // an empty slot leads back
		l := &v.links[node]
		n0, n1, n2, n3, n4, n5 := end(l[0]), end(l[1]), end(l[2]), end(l[3]), end(l[4]), end(l[5])
		x, here := v.potential, v.potential[node]
		d0, d1, d2, d3, d4, d5 := x[n0]-here, x[n1]-here, x[n2]-here, x[n3]-here, x[n4]-here, x[n5]-here
		if x = v.remainder; x != nil {
			here = x[node]
			d0, d1, d2, d3, d4, d5 = d0+(x[n0]-here), d1+(x[n1]-here), d2+(x[n2]-here), d3+(x[n3]-here), d4+(x[n4]-here), d5+(x[n5]-here)
		}
		if p := v.phases; p != nil {
			a, b, c := v.between[0][p[node]], v.between[1][p[node]], v.between[2][p[node]]
			g0, g1, g2, g3, g4, g5 = a[p[n0]], a[p[n1]], b[p[n2]], b[p[n3]], c[p[n4]], c[p[n5]]
		}
		i0, i1, i2, i3, i4, i5 := float64(g0*d0), float64(g1*d1), float64(g2*d2), float64(g3*d3), float64(g4*d4), float64(g5*d5)
		power += (float64(i0*d0) + float64(i1*d1)) + (float64(i2*d2) + float64(i3*d3)) + (float64(i4*d4) + float64(i5*d5))
		sizes := (math.Abs(i0) + math.Abs(i1)) + (math.Abs(i2) + math.Abs(i3)) + (math.Abs(i4) + math.Abs(i5))
		if through += sizes; g == netInflow {
			currents[node] = (i0 + i1) + (i2 + i3) + (i4 + i5)
		} else {
			currents[node] = sizes / 2
		}
	}
	return pair{power, through}
}
