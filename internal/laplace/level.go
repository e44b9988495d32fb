package laplace

import (
	"math"
)

// A level is the network of the voxels, or of aggregates of the level before, with its bars grounded.
//
// No two red nodes are neighbours, so each has just the potential that its black neighbours leave it,
// and flexible conjugate gradients need work only on the black. They are preconditioned by a step of Jacobi's
// plus a correction from the next level, which that step has smoothed. There up to two iterations of the same kind
// stand in for a solution: Notay's K-cycle.
//
// Nodes are numbered as the terminals, the black and the red. 0 is also no node, so every vector is 0 there.
type level struct {
	team *team
	slabs

	links    [][6]int32   // to nodes of the other colour
	weights  [][6]float32 // of the links; nil if they are uniform
	uniform  [6]float32
	overflow arcs // to the other colour, beyond six
	lateral  arcs // from black to black
	grounds  arcs // to 0
	diagonal []float64

	irregular bool // some links join blocks that do not share a face

	// A level has the next, or else a factor.
	coarse     *level
	redParents []int32 // of the red nodes
	parents    []int32 // by node: its aggregate there, or 0; kept only for lateral links
	groups     []group
	factor     *factor
	factored   []float64 // its answer
	visits     int       // iterations that stand in for a solution

	solution  []float64
	direction []float64 // of the black nodes; the red ones' follows from it, and is scratch in between
	scaled    []float64 // the net current into each black node, over its diagonal
	work      []float64 // by black node: the preconditioned residual after aim, and the direction's outflow after advance

	estimate, turn, curvature float64
}

// weightsOf returns those of a node's links. An empty slot's may be anything.
func (l *level) weightsOf(node int32) *[6]float32 {
	if l.weights == nil {
		return &l.uniform
	}
	return &l.weights[node]
}

// sumDiagonal adds up each node's weights as they were rounded, so that no current leaks. One without any gets 1.
func (l *level) sumDiagonal() {
	l.diagonal = allocate[float64](l.team, l.sites().to)
	l.team.over(l.sites(), func(s span) {
		diagonal := within(s, l.diagonal)
		for i := range diagonal {
			n, w := &l.links[s.from+int32(i)], l.weightsOf(s.from+int32(i))
			weight := func(slot int) float64 {
				return float64(math.Float32frombits(math.Float32bits(w[slot]) & uint32(-n[slot]>>31)))
			}
			diagonal[i] = (weight(0) + weight(1)) + (weight(2) + weight(3)) + (weight(4) + weight(5))
		}
		for _, list := range [...]arcs{l.overflow, l.lateral, l.grounds} {
			for _, a := range list.of(s) {
				l.diagonal[a.node] += float64(a.weight)
			}
		}
		for i, d := range diagonal {
			if d == 0 {
				diagonal[i] = 1
			}
		}
	})
}

// gather sets, for each node of a span, the sum over its links to the other colour of weight times value.
func (l *level) gather(sums []float64, s span, values []float64) {
	links := within(s, l.links)
	sums = sums[:len(links)]
	switch {
	case l.weights != nil:
		weights := within(s, l.weights)[:len(links)]
		for i := range links {
			n, w := &links[i], &weights[i]
			sums[i] = (float64(float64(w[0])*values[n[0]]) + float64(float64(w[1])*values[n[1]])) +
				(float64(float64(w[2])*values[n[2]]) + float64(float64(w[3])*values[n[3]])) +
				(float64(float64(w[4])*values[n[4]]) + float64(float64(w[5])*values[n[5]]))
		}
		for _, a := range l.overflow.of(s) {
			sums[a.node-s.from] += float64(float64(a.weight) * values[a.next])
		}
	default:
		a, b, c := float64(l.uniform[0]), float64(l.uniform[2]), float64(l.uniform[4])
		for i := range links {
			n := &links[i]
			sums[i] = float64(a*(values[n[0]]+values[n[1]])) + float64(b*(values[n[2]]+values[n[3]])) + float64(c*(values[n[4]]+values[n[5]]))
		}
	}
}

// begin starts to solve for the currents in direction, which are fed into the nodes. The answer adds to solution.
func (l *level) begin() {
	l.team.over(l.coloured(red), func(s span) {
		fed, solution, diagonal := within(s, l.direction), within(s, l.solution), within(s, l.diagonal)
		for i := range fed {
			fed[i] /= diagonal[i]
			solution[i] += fed[i]
		}
	})
	l.team.over(l.coloured(black), func(s span) {
		fed, scaled, diagonal := within(s, l.direction), within(s, l.scaled), within(s, l.diagonal)
		l.gather(scaled, s, l.direction)
		for i := range fed {
			scaled[i] = (scaled[i] + fed[i]) / diagonal[i]
		}
	})
	l.curvature = 0
}

// approximate replaces solution by about the potentials that the currents in direction raise.
func (l *level) approximate() {
	l.begin()
	for range l.visits {
		if l.aim() > 0 {
			l.advance()
		}
	}
}

// overCorrection makes up for aggregates, which are stiffer than what they stand for.
const overCorrection = 1.3

func (l *level) aim() float64 {
	l.correct()
	products := l.team.sum(l.coloured(black), func(s span) pair {
		var buffer [grain]float64
		scaled, work, diagonal := within(s, l.scaled), within(s, l.work), within(s, l.diagonal)
		var withResidual, withOutflow float64
		for i, step := range l.steps(buffer[:s.len()], s) {
			withResidual += float64(step * float64(scaled[i]*diagonal[i]))
			withOutflow += float64(step * work[i])
			work[i] = step
		}
		return pair{withResidual, withOutflow}
	})
	if l.estimate, l.turn = products[0], 0; l.curvature > 0 {
		l.turn = -products[1] / l.curvature
	}
	return l.estimate
}

// correct finds what the next level, or the factor, makes of the residual.
func (l *level) correct() {
	if l.coarse == nil {
		clear(l.factored)
		for node, scaled := range l.scaled {
			l.factored[node] = scaled * l.diagonal[node]
		}
		l.factor.solve(l.factored)
		return
	}
	l.restrict()
	l.coarse.approximate()
	l.team.over(l.coloured(red), func(s span) {
		correction, values := l.coarse.solution, within(s, l.direction)
		for i, parent := range l.parentsOf(s) {
			values[i] = correction[parent]
		}
	})
}

func (l *level) parentsOf(reds span) []int32 {
	return l.redParents[reds.from-l.coloured(red).from:][:reds.len()]
}

// steps returns the preconditioned residual of some black nodes, after correct. It may use the buffer.
func (l *level) steps(buffer []float64, s span) []float64 {
	if l.coarse == nil {
		return within(s, l.factored)
	}
	l.gather(buffer, s, l.direction)
	for _, a := range l.lateral.of(s) {
		buffer[a.node-s.from] += float64(float64(a.weight) * l.coarse.solution[l.parents[a.next]])
	}
	scaled, diagonal := within(s, l.scaled), within(s, l.diagonal)
	for i, sum := range buffer {
		buffer[i] = scaled[i] + float64(overCorrection*sum)/diagonal[i]
	}
	return buffer
}

// restrict feeds the next level with the currents that a step of Jacobi's leaves unbalanced.
func (l *level) restrict() {
	fed := l.coarse.direction
	l.team.each(len(l.groups), func(task int) {
		g := l.groups[task]
		for colour := range l.slabs {
			aggregates := l.coarse.nodes(colour, g.coarse)
			clear(within(aggregates, fed))
			clear(within(aggregates, l.coarse.solution))
		}
		var sums [grain]float64
		for s := range l.nodes(red, g.fine).parts(grain) {
			l.gather(sums[:], s, l.scaled)
			for i, parent := range l.parentsOf(s) {
				if parent != 0 {
					fed[parent] += sums[i]
				}
			}
		}
		for _, a := range l.lateral.of(l.nodes(black, g.fine)) {
			fed[l.parents[a.node]] += float64(float64(a.weight) * l.scaled[a.next])
		}
	})
}

func (l *level) advance() {
	turn := l.turn
	l.team.over(l.coloured(black), func(s span) {
		direction := within(s, l.direction)
		for i, step := range within(s, l.work) {
			direction[i] = step + float64(turn*direction[i])
		}
	})
	l.team.over(l.coloured(red), func(s span) {
		direction := within(s, l.direction)
		l.gather(direction, s, l.direction)
		for i, d := range within(s, l.diagonal) {
			direction[i] /= d
		}
	})
	l.curvature = l.team.sum(l.coloured(black), func(s span) pair {
		direction, outflow := within(s, l.direction), within(s, l.work)
		l.gather(outflow, s, l.direction)
		for _, a := range l.lateral.of(s) {
			outflow[a.node-s.from] += float64(float64(a.weight) * l.direction[a.next])
		}
		var power float64
		for i, d := range within(s, l.diagonal) {
			outflow[i] = float64(d*direction[i]) - outflow[i]
			power += float64(outflow[i] * direction[i])
		}
		return pair{power}
	})[0]
	if !(l.curvature > 0) { // only rounding is left
		return
	}
	length, firstRed := l.estimate/l.curvature, l.coloured(red).from
	l.team.over(l.sites(), func(s span) {
		solution := within(s, l.solution)
		for i, step := range within(s, l.direction) {
			solution[i] += float64(length * step)
		}
		if s = (span{s.from, min(s.to, firstRed)}); s.len() > 0 {
			scaled, diagonal := within(s, l.scaled), within(s, l.diagonal)
			for i, outflow := range within(s, l.work) {
				scaled[i] -= length * outflow / diagonal[i]
			}
		}
	})
}
