package weights

import (
	"math"
	"math/bits"
)

// This file lists the drawn weights of a narrow range, in a form that is cheap to sort.

// A Ranked is an element's number below a rank, which never falls as its weight
// rises. Elements of the same rank must be weighed to tell their order.
type Ranked uint64

const (
	// RankBits leaves a Ranked room for 2^35 elements.
	RankBits   = 29
	numberBits = 64 - RankBits

	drawnLevels = leadLevels << tailBits // a drawn weight is a whole number of these
)

// Element returns the element's number.
func (r Ranked) Element() int64 { return int64(r & (1<<numberBits - 1)) }

// Rank returns a number below 2^RankBits.
func (r Ranked) Rank() uint32 { return uint32(r >> numberBits) }

// Range is the weights from one up to another. Their ranks fill at least half of all there are.
type Range struct {
	low, width uint64
	shift      int
}

// NewRange returns a range within [0, 1].
func NewRange(low, high float64) Range {
	first, end := uint64(math.Ceil(low*drawnLevels)), uint64(math.Ceil(high*drawnLevels))
	return Range{first, end - first, bits.LeadingZeros64(end - first)}
}

// Split marks, of at most a chunk, the elements below a range of drawn weights,
// and appends those within it. The list needs room for count more.
func (s *Source) Split(first, count int64, r Range, marks []uint64, list []Ranked) []Ranked {
	marks = marks[:(count+63)/64]
	picked := s.pick(first, int(count), int(r.low>>tailBits), int((r.low+r.width+1<<tailBits-1)>>tailBits), marks)
	listed := len(list)
	list = list[:listed+len(picked)]
	for j, tail := range s.tailsOf(first, picked)[:len(picked)] {
		i := uint64(picked[j]) % chunk
		excess := (uint64(s.leads[i])<<tailBits | tail>>(64-tailBits)) - r.low
		marks[i/64] |= excess >> 63 << (i % 64)
		list[listed] = Ranked(excess<<(r.shift&63)&^(1<<numberBits-1) | (uint64(first) + i))
		listed += int((excess - r.width) &^ excess >> 63)
	}
	return list[:listed]
}
