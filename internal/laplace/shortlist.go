package laplace

// A shortlist picks out links of a few nodes. It writes each down and keeps it by arithmetic,
// since a jump that goes either way at random costs more than all the rest.
type shortlist [6*shortlistNodes + 1]listed

type listed struct{ node, slot int32 }

const shortlistNodes = 256

// isPositive returns 1 or 0 for a number that is not negative.
func isPositive(x int32) int { return int(uint32(-x) >> 31) }

// near returns the links that stay within a block.
func (list *shortlist) near(l *level, s span, places []place, mask place) []listed {
	count := 0
	for node := s.from; node < s.to; node++ {
		links, here := &l.links[node], places[node]
		if here == nowhere {
			continue
		}
		try := func(slot int32) {
			list[count] = listed{node, slot}
			count += 1 - isPositive(int32((here^places[links[slot]])&mask))
		}
		try(0)
		try(1)
		try(2)
		try(3)
		try(4)
		try(5)
	}
	return list[:count]
}

// leaving returns the links that lead to another aggregate.
func (list *shortlist) leaving(l *level, s span) []listed {
	count, parents := 0, l.parents
	for node := s.from; node < s.to; node++ {
		links, from := &l.links[node], parents[node]
		try := func(slot int32) {
			to := parents[links[slot]]
			list[count] = listed{node, slot}
			count += isPositive(to) & isPositive(to^from)
		}
		try(0)
		try(1)
		try(2)
		try(3)
		try(4)
		try(5)
	}
	return list[:count]
}
