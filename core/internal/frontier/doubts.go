package frontier

import (
	"math"

	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// doubt is a link that waits for the cut to rise past its element.
type doubt struct {
	weight  float64
	number  int64 // the element's in the lattice
	element int64 // and in the network
	link
}

// doubts is a priority queue. Most of its entries lie above the threshold and
// never come out, so they wait unsorted in buckets by weight, and only the
// lightest bucket is made a heap.
type doubts struct {
	heap    []doubt
	current int // the bucket that the heap has taken over, with all below it

	ordered       bool  // whether equal weights come out in order of number
	pushed, limit int64 // a doubt past the limit is lost

	low, scale float64
	first      []uint32 // by bucket: an entry of waiting, counting from 1
	waiting    []waitingDoubt

	heapMemory, waitingMemory pages.Mapping
}

type waitingDoubt struct {
	doubt
	next uint32
}

// reset empties the queue, and spreads its buckets from low to high.
func (q *doubts) reset(low, high weights.Cut, ordered bool, limit int64) {
	clear(q.first)
	q.heap, q.waiting, q.current = q.heap[:0], q.waiting[:0], 0
	q.ordered, q.pushed, q.limit = ordered, 0, limit
	q.low, q.scale = low.Weight, float64(len(q.first)-1)/math.Abs(high.Weight-low.Weight) // and not -0
}

// full reports whether a doubt has been lost.
func (q *doubts) full() bool { return q.pushed > q.limit }

func (q *doubts) push(d doubt) {
	if q.pushed = min(q.pushed, q.limit) + 1; q.full() {
		return
	}
	// The scale may be 0 or infinite. A place that is then NaN is among the lightest, or all are.
	if place := (d.weight - q.low) * q.scale; place >= float64(q.current+1) && q.current+1 < len(q.first) {
		bucket := len(q.first) - 1
		if place < float64(bucket) {
			bucket = int(place)
		}
		if len(q.waiting) == cap(q.waiting) {
			q.waiting = longer(q, &q.waitingMemory, q.waiting)
		}
		q.waiting = append(q.waiting, waitingDoubt{d, q.first[bucket]})
		q.first[bucket] = uint32(len(q.waiting))
		return
	}
	q.pushHeap(d)
}

// longer makes room in a full list. Growing by append would leave four times as much garbage.
func longer[T any](q *doubts, m *pages.Mapping, list []T) []T {
	return pages.Reserve(q, m, int64(2*len(list)+batchLinks), list)[:len(list)]
}

func (q *doubts) before(a, b *doubt) bool {
	return a.weight < b.weight || a.weight == b.weight && q.ordered && a.number < b.number
}

func (q *doubts) pushHeap(d doubt) {
	if len(q.heap) == cap(q.heap) {
		q.heap = longer(q, &q.heapMemory, q.heap)
	}
	q.heap = append(q.heap, d)
	i := len(q.heap) - 1
	for ; i > 0 && q.before(&d, &q.heap[(i-1)/2]); i = (i - 1) / 2 {
		q.heap[i] = q.heap[(i-1)/2]
	}
	q.heap[i] = d
}

// lightest returns the first entry, or nil.
func (q *doubts) lightest() *doubt {
	for len(q.heap) == 0 {
		if q.current+1 >= len(q.first) {
			return nil
		}
		q.current++
		for entry := q.first[q.current]; entry != 0; entry = q.waiting[entry-1].next {
			q.pushHeap(q.waiting[entry-1].doubt)
		}
	}
	return &q.heap[0]
}

// pop removes the entry that lightest returned.
func (q *doubts) pop() {
	size := len(q.heap) - 1
	heap, last, i := q.heap, q.heap[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if q.before(&heap[child+1], &heap[child]) {
			child++
		}
		if !q.before(&heap[child], &last) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], q.heap = last, heap[:size]
}
