package census

import (
	"math"
	"math/bits"
	"slices"
)

// A mark describes a piece. Below the tally's limit it is the size of one that
// is a whole cluster; from there on it is the limit plus the number of its entry.
type mark = uint32

// Tally follows the sizes of all clusters, and how they wind.
type Tally struct {
	limit   uint32
	small   []int64 // clusters, by size below the limit
	large   []int32 // the entries that have been the root of a larger one
	wrapped uint32

	entries []entry
	turns   []int32 // for each entry, the windings on the way to its parent
	cycle   []int32 // scratch, by axis

	sizes []SizeCount
}

// An entry is a piece, and if it is a root it speaks for its cluster. The larger
// cluster gives the root, so paths are short enough to need no compression.
type entry struct {
	parent         int32
	sites, wrapped uint32
}

// SizeCount says how many clusters have one size.
type SizeCount struct{ Sites, Clusters int64 }

// limitFor balances the sizes and the large clusters that each p must look through.
func limitFor(l *Lattice) uint32 { return uint32(2 + math.Sqrt(float64(l.Sites))) }

func newTally(l *Lattice) Tally {
	return Tally{limit: limitFor(l), small: make([]int64, limitFor(l)), cycle: make([]int32, l.Axes)}
}

// tallyMemory returns the most bytes of a tally.
func tallyMemory(l *Lattice, load Load) int64 {
	const slack = 2 // of lists that grow
	limit := int64(limitFor(l))
	return 8*limit + slack*(2*16*limit+min(l.Sites, 2*load.Crossing+limit)*int64(12+4*l.Axes))
}

func (t *Tally) reset() {
	clear(t.small)
	t.large, t.entries, t.turns, t.wrapped = t.large[:0], t.entries[:0], t.turns[:0], 0
}

// addLarge counts a new piece that has reached the limit.
func (t *Tally) addLarge(sites uint32) mark {
	m := t.enter(sites)
	t.large = append(t.large, int32(m-t.limit))
	return m
}

func (t *Tally) enter(sites uint32) mark {
	t.entries = append(t.entries, entry{parent: int32(len(t.entries)), sites: sites})
	t.turns = append(t.turns, make([]int32, len(t.cycle))...)
	return t.limit + uint32(len(t.entries)-1)
}

// entered gives a piece an entry, unless it has one.
func (t *Tally) entered(m mark) mark {
	if m < t.limit {
		return t.enter(m)
	}
	return m
}

func (t *Tally) root(m mark) int32 {
	e := int32(m - t.limit)
	for t.entries[e].parent != e {
		e = t.entries[e].parent
	}
	return e
}

// merge makes one piece of two that a plain bond joins. The first has the higher mark.
func (t *Tally) merge(high, low mark) mark {
	if low >= t.limit {
		t.join(high, low, nil)
		return high
	}
	high = t.entered(high)
	t.absorb(t.root(high), low)
	return high
}

// absorb counts a cluster of so many sites as part of another.
func (t *Tally) absorb(root int32, sites uint32) {
	if sites < t.limit {
		t.small[sites]--
	}
	before := t.entries[root].sites
	if t.entries[root].sites += sites; before >= t.limit {
		return
	}
	if t.small[before]--; before+sites < t.limit {
		t.small[before+sites]++
	} else {
		t.large = append(t.large, root)
	}
}

// cross adds a bond with these windings, given where the marks of its two pieces are kept, each plus bias.
func (t *Tally) cross(from, to *uint32, bias uint32, turns []int32) {
	*from = bias + t.entered(*from-bias)
	*to = bias + t.entered(*to-bias)
	t.join(*from-bias, *to-bias, turns)
}

// join adds a bond between two pieces that have entries.
func (t *Tally) join(from, to mark, turns []int32) {
	clear(t.cycle)
	copy(t.cycle, turns)
	a, b := t.climb(from, -1), t.climb(to, 1) // cycle now leads from a to b
	if a == b {
		for axis, winding := range t.cycle {
			if winding != 0 {
				t.entries[a].wrapped |= 1 << axis
			}
		}
		t.wrapped |= t.entries[a].wrapped
		return
	}
	sign := int32(1)
	if t.entries[a].sites > t.entries[b].sites {
		a, b, sign = b, a, -1
	}
	for axis, winding := range t.cycle {
		t.turns[int(a)*len(t.cycle)+axis] = sign * winding
	}
	t.entries[a].parent = b
	t.entries[b].wrapped |= t.entries[a].wrapped
	t.absorb(b, t.entries[a].sites)
}

// climb is root, and adds the windings on the way, times sign, to cycle.
func (t *Tally) climb(m mark, sign int32) int32 {
	e := int32(m - t.limit)
	for ; t.entries[e].parent != e; e = t.entries[e].parent {
		for axis, winding := range t.turns[int(e)*len(t.cycle):][:len(t.cycle)] {
			t.cycle[axis] += sign * winding
		}
	}
	return e
}

// Wrapped has a bit for each axis round which some cycle winds.
func (t *Tally) Wrapped() uint32 { return t.wrapped }

// Sizes returns the sizes that occur, rising. They are valid until the next call.
func (t *Tally) Sizes() []SizeCount {
	sizes := t.sizes[:0]
	for sites, clusters := range t.small[1:] {
		if clusters > 0 {
			sizes = append(sizes, SizeCount{int64(sites + 1), clusters})
		}
	}
	t.large = slices.DeleteFunc(t.large, func(e int32) bool { return t.entries[e].parent != e })
	slices.SortFunc(t.large, func(a, b int32) int { return int(t.entries[a].sites) - int(t.entries[b].sites) })
	for _, e := range t.large {
		if sites, last := int64(t.entries[e].sites), len(sizes)-1; last >= 0 && sizes[last].Sites == sites {
			sizes[last].Clusters++
		} else {
			sizes = append(sizes, SizeCount{sites, 1})
		}
	}
	t.sizes = sizes
	return sizes
}

// Moments returns the sums of the clusters' sizes squared, and to the fourth. They
// are added as integers, so that no processor rounds them otherwise.
func Moments(sizes []SizeCount) (squares, fourths float64) {
	var sum, high, low uint64 // there are under 2^31 sites, so these stay under 2^62 and 2^124
	for _, size := range sizes {
		square := uint64(size.Sites * size.Sites)
		sum += square * uint64(size.Clusters)
		over, product := bits.Mul64(square, square*uint64(size.Clusters))
		var carry uint64
		low, carry = bits.Add64(low, product, 0)
		high += over + carry
	}
	return float64(sum), math.Ldexp(float64(high), 64) + float64(low)
}
