package laplace

import (
	"math"

	"github.com/percolate/percolate/internal/system/pages"
)

// A class holds conductances within a factor of 256, from the strongest on. A forest that
// followed every small difference would have long paths, and bound loosely.
type class uint8

const (
	taken   class = 0 // marks a node that has left the queue
	perfect class = 1 // no resistance at all
	unseen  class = 96
)

// classOf returns the class of a conductance, as a share of the strongest bond's. A contact's may be up to 2.
func classOf(share float64) class {
	const bias, octaves = 1023, 8
	below := bias - int(math.Float64bits(share)>>52)
	return perfect + 1 + class(max(below, 0)/octaves)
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
	q := &strongestFirst{best: pages.Make[class](nodes), lowest: unseen}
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

// take removes the node with the best offer.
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
