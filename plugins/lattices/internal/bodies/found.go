package bodies

import "slices"

// found holds the contacts so far.
type found struct {
	us []int32
	// An end has V in its upper half, and a field for the winding of each axis
	// in its lower, so that ends compare as contacts are ordered.
	ends []uint64

	next   []int32
	sorted []uint64
}

// fieldOf returns the bits of a winding's field, and what is added to make it positive.
func fieldOf(axes int) (bits, bias int) {
	if axes == 2 {
		return 16, 1 << 15
	}
	return 10, 1 << 9
}

func (s *search) keep(u, v int32, laps vec) {
	bits, bias := fieldOf(s.axes)
	windings := uint32((int(laps.x)+bias)<<(2*bits) | (int(laps.y)+bias)<<bits | (int(laps.z) + bias))
	s.us, s.ends = append(s.us, u), append(s.ends, uint64(v)<<32|uint64(windings))
}

// foresight is how many times the pieces outnumber those from which the contacts are foreseen.
const foresight = 16

// reserve makes room for all contacts at once, as a long list that grows by steps costs more than the search.
func (s *search) reserve() {
	more := int(min(foresight*int64(len(s.us)), s.Limit))
	s.us, s.ends = slices.Grow(s.us, more), slices.Grow(s.ends, more)
}

// contacts puts what was found in order, with room for so many more bonds.
func (s *search) contacts(room int) Contacts {
	count, ends := len(s.us), s.ends
	c := Contacts{U: make([]int32, count, count+room), V: make([]int32, count, count+room)}
	if s.Squares != nil {
		copy(c.U, s.us)
	} else {
		s.next, s.sorted = resized(s.next, int(s.count)), resized(s.sorted, count)
		clear(s.next)
		for _, u := range s.us {
			s.next[u]++
		}
		startsOf(s.next, 0)
		for i, u := range s.us {
			c.U[s.next[u]], s.sorted[s.next[u]] = u, ends[i]
			s.next[u]++
		}
		ends = s.sorted
		var start int32
		for _, end := range s.next {
			if end-start > 1 {
				slices.Sort(ends[start:end])
			}
			start = end
		}
	}
	for i, end := range ends {
		c.V[i] = int32(end >> 32)
	}
	bits, bias := fieldOf(s.axes)
	for a := 0; s.Windings && a < s.axes; a++ {
		windings, shift := make([]int32, count), uint(bits*(s.axes-1-a))
		for i, end := range ends {
			windings[i] = int32(int(end>>shift)&(2*bias-1) - bias)
		}
		c.Windings = append(c.Windings, windings)
	}
	return c
}
