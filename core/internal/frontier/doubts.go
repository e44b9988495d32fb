package frontier

// doubt is a link that waits for the cut to rise past its element.
type doubt struct {
	weight  float64
	element int64
	link
}

func (d *doubt) before(other *doubt) bool {
	return d.weight < other.weight || d.weight == other.weight && d.element < other.element
}

// doubts is a priority queue. Most of its entries lie above the threshold and
// never come out, so they wait unsorted in buckets by weight, and only the
// lightest bucket is made a heap.
type doubts struct {
	heap    []doubt
	current int // the bucket that the heap has taken over, with all below it

	low, scale float64
	first      []uint32 // by bucket: an entry of waiting, counting from 1
	waiting    []waitingDoubt
}

type waitingDoubt struct {
	doubt
	next uint32
}

// reset empties the queue, for weights from low to high. Unless those are spread evenly, it is one heap.
func (q *doubts) reset(low, high float64, even bool) {
	q.heap, q.waiting, q.current = q.heap[:0], q.waiting[:0], len(q.first)
	if even {
		clear(q.first)
		q.current, q.low, q.scale = 0, low, float64(len(q.first)-1)/(high-low)
	}
}

func (q *doubts) push(d doubt) {
	if q.current < len(q.first) {
		if bucket := min(int((d.weight-q.low)*q.scale), len(q.first)-1); bucket > q.current {
			q.waiting = append(q.waiting, waitingDoubt{d, q.first[bucket]})
			q.first[bucket] = uint32(len(q.waiting))
			return
		}
	}
	q.pushHeap(d)
}

func (q *doubts) pushHeap(d doubt) {
	q.heap = append(q.heap, d)
	i := len(q.heap) - 1
	for ; i > 0 && d.before(&q.heap[(i-1)/2]); i = (i - 1) / 2 {
		q.heap[i] = q.heap[(i-1)/2]
	}
	q.heap[i] = d
}

// lightest returns the first entry by weight and element, or nil.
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
		if heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], q.heap = last, heap[:size]
}
