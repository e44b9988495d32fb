package laplace

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// factor is an approximate Cholesky factor of a blob's Laplacian, with both
// terminals grounded.
//
// Sites are eliminated in order of degree. Eliminating one replaces its star of
// resistors by a mesh among its neighbours. Up to three neighbours, the mesh is
// kept whole: these are the series and star-triangle rules, and they remove most
// of a critical blob. A larger mesh gives way to a random tree that equals it on
// average, so the network never grows. The tree is that of Gao, Kyng and
// Spielman's approximate elimination.
type factor struct {
	pivots []pivot
	// For each pivot in turn, its neighbours and their shares of its conductance.
	neighbours []int32
	shares     []float64

	mesh   mesh
	random rand.PCG
}

type pivot struct {
	site, neighbours int32
	resistance       float64 // to its neighbours and the ground, in parallel
}

// build takes nil conductances for unit resistors.
func (f *factor) build(ctx context.Context, nodes int, bonds []adjacency.Ends, conductances []float64) error {
	f.mesh.build(nodes, bonds, conductances)
	f.random.Seed(1, 1)
	usual := 3 * len(bonds) // what a solid three-dimensional blob fills
	f.pivots = slices.Grow(f.pivots[:0], nodes)
	f.neighbours, f.shares = slices.Grow(f.neighbours[:0], usual), slices.Grow(f.shares[:0], usual)
	for done := range nodes - adjacency.FirstSite {
		if done%(1<<12) == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		f.eliminate(f.mesh.takeStar())
	}
	return nil
}

func (f *factor) eliminate(site int32, star []ray) {
	if len(star) > 3 {
		slices.SortFunc(star, func(x, y ray) int {
			if x.conductance != y.conductance {
				return cmp.Compare(x.conductance, y.conductance)
			}
			return cmp.Compare(x.to, y.to) // leaves nothing to the sorting algorithm
		})
	}
	var total float64
	for i := len(star) - 1; i >= 0; i-- {
		star[i].beyond = total
		total += star[i].conductance
	}
	ground := f.mesh.sites[site].ground
	resistance := 1 / (total + ground)
	f.pivots = append(f.pivots, pivot{site, int32(len(star)), resistance})
	for i, r := range star {
		share := r.conductance * resistance
		f.neighbours, f.shares = append(f.neighbours, r.to), append(f.shares, share)
		f.mesh.sites[r.to].ground += float64(share * ground)
		switch {
		case len(star) == 3:
			next := star[(i+1)%3]
			f.mesh.reconnect(r, next.to, share*next.conductance)
		case i == len(star)-1:
			f.mesh.cut(r)
		default:
			f.mesh.reconnect(r, f.pick(star[i+1:], r.beyond), share*r.beyond)
		}
	}
	f.mesh.requeue(star)
}

// pick returns the end of one of the rays, with chances in proportion to their
// conductances, whose sum is total.
func (f *factor) pick(rays []ray, total float64) int32 {
	low, high := 0, len(rays)-1
	level := total * float64(f.random.Uint64()>>11) / (1 << 53)
	for low < high {
		if middle := (low + high) / 2; rays[middle].beyond > level {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return rays[low].to
}

// solve replaces currents by the potentials that they would raise in the
// approximate network, and returns the power that they would dissipate there.
func (f *factor) solve(x []float64) (power float64) {
	at := 0
	for _, p := range f.pivots {
		current, end := x[p.site], at+int(p.neighbours)
		shares := f.shares[at:end]
		for i, site := range f.neighbours[at:end] {
			x[site] += float64(shares[i] * current)
		}
		x[p.site], at = current*p.resistance, end
		power += float64(current * x[p.site])
	}
	for _, p := range slices.Backward(f.pivots) {
		potential, start := x[p.site], at-int(p.neighbours)
		shares := f.shares[start:at]
		for i, site := range f.neighbours[start:at] {
			potential += float64(shares[i] * x[site])
		}
		x[p.site], at = potential, start
	}
	return power
}
