package frontier

// doubt is a link that waits for the cut to rise past its element.
type doubt struct {
	weight float64
	link
}

func (d *doubt) before(other *doubt) bool {
	return d.weight < other.weight || d.weight == other.weight && d.element < other.element
}

// heap is a binary heap, the lightest first. container/heap would allocate.
type heap []doubt

func (h *heap) push(d doubt) {
	*h = append(*h, d)
	h.raise(len(*h)-1, d)
}

// raise puts d in the vacant place i, or above it.
func (h heap) raise(i int, d doubt) {
	for ; i > 0 && d.before(&h[(i-1)/2]); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = d
}

// pop sinks the vacancy to the bottom, which takes no guessing, and fills it with the last entry.
func (h *heap) pop() link {
	all := *h
	top, last := all[0].link, len(all)-1
	i := 0
	for child := 1; child < last; child = 2*i + 1 {
		left, right := &all[child], &all[child+1]
		var step int
		if right.weight < left.weight {
			step = 1
		}
		if right.weight == left.weight && right.element < left.element {
			step = 1
		}
		all[i], i = all[child+step], child+step
	}
	all.raise(i, all[last])
	*h = all[:last]
	return top
}
