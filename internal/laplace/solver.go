package laplace

import (
	"context"
	"fmt"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

const (
	// goal leaves most of the tolerance to rounding, which needs far less.
	goal = Tolerance / 10

	// maxIterations is many times what any network has been seen to need.
	maxIterations = 1000
)

// solver finds the potentials in one blob, with A held at 1 and B at 0. Its
// vectors have an entry for each node; the terminals' are 0, but for potential.
type solver struct {
	lists  adjacency.Lists
	forest adjacency.Forest
	factor factor

	potential []float64
	residual  []float64 // the net current into each site
	direction []float64
	scratch   []float64

	iterations int // for the last blob
}

// solve returns the conductance between A and B, by preconditioned conjugate gradients.
func (s *solver) solve(ctx context.Context, nodes int, bonds []adjacency.Ends) (float64, error) {
	s.lists.Build(nodes, bonds)
	if s.forest.Grow(&s.lists, adjacency.A, adjacency.B); len(s.forest.Order) < nodes {
		return 0, errNoChain
	}
	if err := s.factor.build(ctx, nodes, bonds); err != nil {
		return 0, err
	}
	for _, vector := range [...]*[]float64{&s.potential, &s.residual, &s.direction, &s.scratch} {
		*vector = adjacency.Zeroed(*vector, nodes)
	}
	s.potential[adjacency.A] = 1
	s.inflow(s.residual, s.potential)

	// The bounds are worth finding only when they may meet. Their gap falls in
	// step with the factor's own estimate of the error, in a ratio that each try measures.
	upper, gap := float64(len(s.lists.Of(adjacency.A))), 0.0
	ratio, previous := 1.0, 1.0
	for s.iterations = 0; s.iterations < maxIterations; s.iterations++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		copy(s.scratch, s.residual)
		estimate := s.factor.solve(s.scratch)
		turn := estimate / previous
		for i, step := range s.scratch {
			s.direction[i] = step + float64(turn*s.direction[i])
		}
		if ratio*estimate <= goal*upper {
			if upper, gap = s.bounds(); gap <= goal*(upper-gap) {
				return upper, nil
			}
			ratio = gap / estimate
		}
		if !(estimate > 0) {
			break
		}
		s.descend(estimate)
		previous = estimate
	}
	return 0, fmt.Errorf("after %d iterations its conductance is known only to lie within %.3g of %.12g", s.iterations, gap, upper)
}

// descend moves the potentials along direction to where the power is least.
func (s *solver) descend(estimate float64) {
	length := -estimate / s.inflow(s.scratch, s.direction)
	for i, step := range s.direction {
		s.potential[i] += float64(length * step)
		s.residual[i] += float64(length * s.scratch[i])
	}
}

// inflow sets the net current into each site at these potentials, and returns
// the product of the two vectors.
func (s *solver) inflow(currents, potentials []float64) (product float64) {
	for site := int32(adjacency.FirstSite); int(site) < len(potentials); site++ {
		here, current := potentials[site], 0.0
		for _, next := range s.lists.Of(site) {
			current += potentials[next] - here
		}
		currents[site] = current
		product += float64(current * here)
	}
	return product
}

// bounds returns numbers such that upper - gap ≤ conductance ≤ upper.
//
// Any potentials dissipate more than the true ones (Dirichlet), by rᵀL⁻¹r,
// where r is the net inflow and L the Laplacian with both terminals grounded.
// That is the least power with which r can be drained into the terminals
// (Thomson), so draining it along a spanning forest takes at least as much.
func (s *solver) bounds() (upper, gap float64) {
	var power sum
	for node, here := range s.potential {
		for _, next := range s.lists.Of(int32(node)) {
			drop := here - s.potential[next]
			power.add(float64(drop * drop))
		}
	}
	drained := s.scratch
	s.inflow(drained, s.potential) // afresh, as residual drifts by rounding
	for i := len(drained) - 1; i >= adjacency.FirstSite; i-- {
		site := s.forest.Order[i]
		gap += float64(drained[site] * drained[site])
		drained[s.forest.Parent[site]] += drained[site]
	}
	drained[adjacency.A], drained[adjacency.B] = 0, 0
	return power.total / 2, gap
}
