package laplace

import (
	"context"
	"math"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// isFat reports whether multigrid should be faster than the factor, which removes chains and stars of three
// at no cost. A critical backbone has at most 1.36 bonds a site.
func isFat(sites, bonds int) bool { return sites >= 2000 && float64(bonds) >= 1.4*float64(sites) }

// A judge knows a network's true conductances and its potentials, of which a level has only
// the float32 weights and the part that is still moving.
type judge interface {
	// balance sets the net current into each node, and returns the power.
	balance(inflow []float64) float64
	// certify bounds the errors.
	certify(scratch []float64) proof
}

// multigrid is the descent of a first level. After a proof it begins anew from the true inflow, so rounded weights cost no accuracy.
type multigrid struct {
	*level
	judge judge
}

// solve adds to solution until the judge is content. If it gives up, the error is [unproven], and the factor is the better bet.
func (l *level) solve(ctx context.Context, j judge, solution []float64, o Options) (conductance float64, iterations int, err error) {
	const (
		slack    = 100 // as measured on scans
		patience = 100 // four times what a critical mixture takes at a contrast of 1e6
	)
	l.solution = solution
	for each := l; each != nil; each = each.coarse {
		if each != l {
			each.solution = allocate[float64](l.team, each.sites().to)
		}
		each.direction = allocate[float64](l.team, each.sites().to)
		each.scaled, each.work = allocate[float64](l.team, each.coloured(black).to), allocate[float64](l.team, each.coloured(black).to)
	}
	p := plan{power: j.balance(l.direction), slack: slack, iterations: patience}
	p.iterations += int(patience * max(math.Log(o.goal())/math.Log(1e-6)-1, 0))
	l.begin()
	return converge(ctx, multigrid{l, j}, o, p)
}

func (m multigrid) prove() proof {
	m.advance() // which costs less than the aim that is already made
	return m.judge.certify(m.direction)
}

func (m multigrid) resume() bool {
	m.judge.balance(m.direction)
	m.begin()
	return true
}

// addLevels coarsens a first level for as long as that pays, and factorises the last.
// Blocks that no longer merge much show a thin network, which is what the factor is best at.
func (l *level) addLevels(ctx context.Context, places []place, b blocks, o Options) error {
	const (
		fewest     = 400   // nodes that are worth coarsening
		leastShare = 0.003 // of the first level's nodes, likewise
		thinShare  = 0.2   // the most that the factor takes of a thin network
		thinRatio  = 3     // of a level's nodes to the next one's
	)
	all := float64(l.sites().len())
	for nodes, work := all, all; ; {
		if err := ctx.Err(); err != nil {
			return err
		}
		larger, _ := b.grown()
		places, b = l.coarsen(places, larger, 1<<(larger.shifts[0]-b.shifts[0])), larger
		l = l.coarse
		fewer := float64(l.sites().len())
		if _, canGrow := b.grown(); !canGrow || fewer <= max(fewest, leastShare*all) {
			l.visits = 1
			return l.factorise(ctx, o)
		} else if fewer <= thinShare*all && thinRatio*fewer > nodes {
			l.visits = 2
			return l.factorise(ctx, o)
		}
		// A second visit doubles the work of all further levels, so it waits until they have about halved.
		if l.visits, nodes = 1, fewer; 1.9*fewer <= work {
			l.visits, work = 2, fewer
		}
	}
}

// factorise makes a level the last.
func (l *level) factorise(ctx context.Context, o Options) error {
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
	if err := o.afford(BytesPerBond * float64(len(bonds))); err != nil {
		return err
	}
	l.factor, l.factored = new(factor), make([]float64, len(l.links))
	return l.factor.build(ctx, len(l.links), bonds, conductances)
}
