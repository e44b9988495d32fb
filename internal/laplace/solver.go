package laplace

import (
	"context"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// maxIterations is many times what any network has been seen to need under its factor.
const maxIterations = 1000

// A blob is a network of its own, in which every node is joined to A or B.
type blob struct {
	nodes        int
	bonds        []adjacency.Ends
	conductances []float64 // by bond; nil for unit resistors under the factor, whose fields are not wanted
}

// solver finds the potentials in one blob, with A held at 1 and B at 0. Its
// vectors have an entry for each node; the terminals' are 0, but for potential.
type solver struct {
	blob

	lists       adjacency.Lists
	forest      adjacency.Forest
	resistances []float64 // from each node to its parent, if there are conductances
	limits      proof     // its strongest and farthest
	factor      factor

	potential []float64
	remainder []float64 // of each potential, if there are conductances
	residual  []float64 // the net current into each site
	direction []float64
	scratch   []float64

	estimate, previous float64

	// These tell of the last blob.
	iterations  int
	byMultigrid bool
}

// solve returns the conductance between A and B. It tries multigrid first if there is a grid, whose order the nodes must have.
func (s *solver) solve(ctx context.Context, b blob, g *grid, o Options) (conductance float64, err error) {
	s.blob, s.byMultigrid = b, false
	if s.growForest(); len(s.forest.Order) < s.nodes {
		return 0, errNoChain
	}
	if g != nil {
		if err := g.addLevels(ctx, s.bonds, s.conductances, o); err != nil {
			return 0, err
		}
		s.ground()
		if conductance, s.iterations, err = g.first.solve(ctx, s, s.remainder, o); !gaveUp(err) {
			s.byMultigrid = true
			return conductance, err
		}
		*g = grid{}
	}
	if err := s.factor.build(ctx, s.nodes, s.bonds, s.conductances); err != nil {
		return 0, err
	}
	for _, vector := range [...]*[]float64{&s.residual, &s.direction, &s.scratch} {
		*vector = adjacency.Zeroed(*vector, s.nodes)
	}
	s.ground()
	p := plan{slack: 1, iterations: maxIterations}
	if s.previous = 1; s.conductances == nil {
		s.inflow(s.residual, s.potential)
		p.power = float64(len(s.lists.Of(adjacency.A)))
	} else {
		p.power = s.balance(s.residual)
	}
	conductance, s.iterations, err = converge(ctx, s, o, p)
	return conductance, err
}

// ground puts all but A at the potential 0.
func (s *solver) ground() {
	s.potential = adjacency.Zeroed(s.potential, s.nodes)
	if s.potential[adjacency.A] = 1; s.conductances != nil {
		s.remainder = adjacency.Zeroed(s.remainder, s.nodes)
	}
}

// growForest joins each site to a terminal, by strong bonds and short paths.
func (s *solver) growForest() {
	nodes := s.nodes
	if s.conductances == nil {
		s.lists.Build(nodes, s.bonds)
		s.forest.Grow(&s.lists, adjacency.A, adjacency.B)
		return
	}
	s.limits = proof{strongest: slices.Max(s.conductances)}
	s.lists.BuildNumbered(nodes, s.bonds)
	f := &s.forest
	f.Order, f.Parent, s.resistances = f.Order[:0], adjacency.Zeroed(f.Parent, nodes), adjacency.Zeroed(s.resistances, nodes)
	s.scratch = adjacency.Zeroed(s.scratch, nodes)
	distances := s.scratch
	queue := newStrongestFirst(nodes)
	queue.offer(adjacency.A, perfect)
	queue.offer(adjacency.B, perfect)
	for node, ok := queue.take(); ok; node, ok = queue.take() {
		f.Order = append(f.Order, node)
		distances[node] = distances[f.Parent[node]] + s.resistances[node]
		s.limits.farthest = max(s.limits.farthest, distances[node])
		for _, bond := range s.lists.Of(node) {
			next := s.bonds[bond][0] ^ s.bonds[bond][1] ^ node
			if g := s.conductances[bond]; queue.offer(next, classOf(g/s.limits.strongest)) {
				f.Parent[next], s.resistances[next] = node, 1/g
			}
		}
	}
}

func (s *solver) aim() float64 {
	copy(s.scratch, s.residual)
	s.estimate = s.factor.solve(s.scratch)
	turn := s.estimate / s.previous
	for i, step := range s.scratch {
		s.direction[i] = step + float64(turn*s.direction[i])
	}
	return s.estimate
}

func (s *solver) advance() {
	moved := s.potential
	if s.conductances != nil {
		moved = s.remainder
	}
	length := s.estimate / s.inflow(s.scratch, s.direction)
	for i, step := range s.direction {
		moved[i] += float64(length * step)
		s.residual[i] += float64(length * s.scratch[i])
	}
	s.previous = s.estimate
}

// inflow sets the net current into each site at these potentials. If the terminals' are 0, it returns the power.
func (s *solver) inflow(currents, potentials []float64) (power float64) {
	if s.conductances != nil {
		clear(currents)
		for i, b := range s.bonds {
			drop := potentials[b[0]] - potentials[b[1]]
			current := float64(s.conductances[i] * drop)
			currents[b[0]] -= current
			currents[b[1]] += current
			power += float64(current * drop)
		}
		currents[adjacency.A], currents[adjacency.B] = 0, 0
		return power
	}
	for site := int32(adjacency.FirstSite); int(site) < len(potentials); site++ {
		here, current := potentials[site], 0.0
		for _, next := range s.lists.Of(site) {
			current += potentials[next] - here
		}
		currents[site] = current
		power -= float64(current * here)
	}
	return power
}

// drop returns the voltage across a bond that has a conductance, from its first end to its second.
func (s *solver) drop(b adjacency.Ends) float64 {
	return (s.potential[b[0]] - s.potential[b[1]]) + (s.remainder[b[0]] - s.remainder[b[1]])
}

// balance sets the net current into each site at the present potentials, and returns their power.
func (s *solver) balance(currents []float64) float64 {
	var power sum
	if s.conductances == nil {
		s.inflow(currents, s.potential)
		for node, here := range s.potential {
			for _, next := range s.lists.Of(int32(node)) {
				drop := here - s.potential[next]
				power.add(float64(drop * drop))
			}
		}
		return power.total / 2
	}
	clear(currents)
	for i, b := range s.bonds {
		drop := s.drop(b)
		current := float64(s.conductances[i] * drop)
		currents[b[0]] -= current
		currents[b[1]] += current
		power.add(float64(current * drop))
	}
	currents[adjacency.A], currents[adjacency.B] = 0, 0
	return power.total
}

func (s *solver) prove() proof { return s.certify(s.scratch) }

func (s *solver) certify(drained []float64) (p proof) {
	if s.conductances != nil {
		p = s.limits
		renormalise(s.potential, s.remainder)
	}
	if p.power = s.balance(drained); s.conductances != nil {
		p.count(drained)
		s.allowForRounding(&p)
	}
	for _, site := range slices.Backward(s.forest.Order[adjacency.FirstSite:]) {
		resistance := 1.0
		if s.conductances != nil {
			resistance = s.resistances[site]
		}
		p.addBranch(drained[site], resistance)
		drained[s.forest.Parent[site]] += drained[site]
	}
	drained[adjacency.A], drained[adjacency.B] = 0, 0
	return p
}

// allowForRounding counts what the net inflows cannot show. A voltage is rounded by a share of its remainders' difference,
// which a strong bond turns into a current. And no true current exceeds the power: one that does can swamp those that it is added to.
func (s *solver) allowForRounding(p *proof) {
	p.overshoot = max(slices.Max(s.potential)-1, -slices.Min(s.potential))
	for i, b := range s.bonds {
		g := s.conductances[i]
		current := math.Abs(g * s.drop(b))
		p.through += current
		p.noise += float64(2 * epsilon * g * math.Abs(s.remainder[b[0]]-s.remainder[b[1]]))
		if current > 2*p.power {
			p.noise += float64(8 * epsilon * current)
			p.greatest = max(p.greatest, current-p.power)
		}
	}
}

// resume begins anew only if there are conductances: among unit resistors the drift is far below any tolerance.
func (s *solver) resume() bool {
	if s.conductances == nil {
		return false
	}
	s.balance(s.residual)
	clear(s.direction)
	return true
}
