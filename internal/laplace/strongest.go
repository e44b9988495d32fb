package laplace

import "math"

// A class sorts conductances by octaves, from the strongest.
type class uint8

const (
	taken   class = 0 // marks a node that has left the queue
	perfect class = 1 // no resistance at all
	weakest class = 254
	unseen  class = 255
)

// classOf returns the class of a conductance below 4.
func classOf(conductance float64) class {
	const bias = 1023
	exponent := int(math.Float64bits(conductance)>>52) - bias
	return class(min(int(perfect)+2-exponent, int(weakest)))
}

// classResistances returns the most that a member of each class but the weakest has.
func classResistances() (resistances [math.MaxUint8 + 1]float64) {
	for c := perfect + 1; c < weakest; c++ {
		resistances[c] = math.Ldexp(1, int(c-perfect)-2)
	}
	return resistances
}

// strongestFirst is the queue of a search that grows a forest along the strongest
// bonds, as Prim's does, and breadth first among those of a class.
type strongestFirst struct {
	best   []class // by node, of the bonds by which it was offered
	queues [unseen]struct{ now, later []int32 }
	places [unseen]int // in now
	lowest class       // no stronger class has a node
}

func newStrongestFirst(nodes int) *strongestFirst {
	q := &strongestFirst{best: make([]class, nodes), lowest: weakest}
	for node := range q.best {
		q.best[node] = unseen
	}
	return q
}

// offer reports whether this is the best way to the node so far.
func (q *strongestFirst) offer(node int32, c class) bool {
	if c >= q.best[node] {
		return false
	}
	q.best[node], q.lowest = c, min(q.lowest, c)
	q.queues[c].later = append(q.queues[c].later, node)
	return true
}

// take removes the node with the best offer, whose class is then q.lowest.
func (q *strongestFirst) take() (node int32, ok bool) {
	for q.lowest < unseen {
		switch queue, place := &q.queues[q.lowest], &q.places[q.lowest]; {
		case *place < len(queue.now):
			node = queue.now[*place]
			if *place++; q.best[node] != taken {
				q.best[node] = taken
				return node, true
			}
		case len(queue.later) > 0:
			queue.now, queue.later, *place = queue.later, queue.now[:0], 0
		default:
			q.lowest++
		}
	}
	return 0, false
}
