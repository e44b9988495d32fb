package store

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
)

// Range is Count sample indices: First, First+Step, and so on.
type Range struct {
	First int64 `json:"first"`
	Step  int64 `json:"step"`
	Count int64 `json:"count"`
}

// At returns the i-th index.
func (r Range) At(i int64) int64 { return r.First + i*r.Step }

// Slice returns the i-th to the (j-1)-th index, or as many of them as exist.
func (r Range) Slice(i, j int64) Range {
	return Range{r.At(i), r.Step, max(0, min(j, r.Count)-i)}
}

// String describes the range to a user.
func (r Range) String() string {
	switch {
	case r.Count == 1:
		return fmt.Sprint(r.First)
	case r.Step == 1:
		return fmt.Sprintf("%d to %d", r.First, r.last())
	}
	return fmt.Sprintf("%d to %d in steps of %d", r.First, r.last(), r.Step)
}

func (r Range) last() int64 { return r.At(r.Count - 1) }

func (r Range) contains(id int64) bool {
	return id >= r.First && id <= r.last() && (r.Step == 1 || (id-r.First)%r.Step == 0)
}

// precedes reports whether next carries on exactly where r ends.
func (r Range) precedes(next Range) bool {
	return r.Step == next.Step && r.At(r.Count) == next.First
}

// below returns how many of the indices are less than id.
func (r Range) below(id int64) int64 {
	return min(r.Count, max(0, (id-r.First+r.Step-1)/r.Step))
}

// intersect returns the common indices, by the Chinese remainder theorem.
func (r Range) intersect(o Range) Range {
	none := Range{Step: 1}
	if r.Count == 0 || o.Count == 0 {
		return none
	}
	r = r.Slice(r.below(o.First), r.below(o.last()+1))
	g := gcd(r.Step, o.Step)
	if r.Count == 0 || (r.First-o.First)%g != 0 {
		return none
	}
	period := o.Step / g // every period-th index of r is in o
	if period == 1 {
		return r
	}
	m := big.NewInt(period)
	i := new(big.Int).ModInverse(big.NewInt(r.Step/g), m)
	first := i.Mul(i, big.NewInt((o.First-r.First)/g)).Mod(i, m).Int64()
	if first >= r.Count {
		return none
	}
	count := (r.Count - first + period - 1) / period
	if count == 1 {
		return r.Slice(first, first+1) // the product of the steps may overflow
	}
	return Range{r.At(first), r.Step * period, count}
}

// without appends to out the indices of r that are not in o.
func (r Range) without(o Range, out rangeSet) rangeSet {
	common := r.intersect(o)
	if common.Count == 0 {
		return out.with(r)
	}
	from, to := r.below(common.First), r.below(common.last())
	out = out.with(r.Slice(0, from))
	// Between the common indices lies a grid of gaps: take the shorter way through it.
	period, gaps := common.Step/r.Step, common.Count-1
	if gaps < period-1 {
		for i := from; i < to; i += period {
			out = out.with(r.Slice(i+1, i+period))
		}
	} else {
		for i := int64(1); i < period; i++ {
			out = out.with(Range{r.At(from + i), common.Step, gaps})
		}
	}
	return out.with(r.Slice(to+1, r.Count))
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// A rangeSet is a union of disjoint, non-empty ranges, which may interleave. Its size
// depends on how the work was divided, not on how many samples there are.
type rangeSet []Range

// with appends a range that shares no index with s.
func (s rangeSet) with(r Range) rangeSet {
	if r.Count == 0 {
		return s
	}
	return append(s, r)
}

func (s rangeSet) count() (n int64) {
	for _, r := range s {
		n += r.Count
	}
	return n
}

func (s rangeSet) union(r Range) rangeSet { return append(s, rangeSet{r}.without(s)...).joined() }

func (s rangeSet) intersect(o rangeSet) (out rangeSet) {
	for _, a := range s {
		for _, b := range o {
			out = out.with(a.intersect(b))
		}
	}
	return out.joined()
}

func (s rangeSet) without(o rangeSet) (out rangeSet) {
	for _, r := range s {
		common := rangeSet{r}.intersect(o)
		if common.count() == r.Count {
			continue
		}
		for _, part := range r.aligned(common) {
			out = append(out, part.withoutAll(common)...)
		}
	}
	return out.joined()
}

// aligned splits r by remainder if the holes to be cut in it are the shares of
// many shards. Each then cuts only its own part, instead of shredding all of r.
func (r Range) aligned(holes rangeSet) (parts rangeSet) {
	step := r.Step
	for _, h := range holes {
		if h.Count > 1 {
			step = max(step, h.Step)
		}
	}
	period := step / r.Step
	if len(holes) < 8 || period > 4*int64(len(holes)) {
		return rangeSet{r}
	}
	end := int64(0)
	for _, h := range holes {
		end = max(end, r.below(h.last()+1))
	}
	for i := range min(period, end) {
		parts = parts.with(Range{r.At(i), step, (end - i + period - 1) / period})
	}
	return parts.with(r.Slice(end, r.Count))
}

func (r Range) withoutAll(holes rangeSet) rangeSet {
	left, next := rangeSet{r}, rangeSet(nil)
	for _, h := range holes {
		next = next[:0]
		for _, part := range left {
			next = part.without(h, next)
		}
		left, next = next, left
	}
	return left
}

// compareRanges puts ranges that carry on from one another side by side.
func compareRanges(a, b Range) int {
	return cmp.Or(cmp.Compare(a.Step, b.Step), cmp.Compare(a.First%a.Step, b.First%b.Step), cmp.Compare(a.First, b.First))
}

// joined joins ranges end to end, in place, and sorts them by first index.
func (s rangeSet) joined() rangeSet {
	slices.SortFunc(s, compareRanges)
	out := s[:0]
	for _, r := range s {
		if n := len(out); n > 0 && out[n-1].precedes(r) {
			out[n-1].Count += r.Count
		} else {
			out = append(out, r)
		}
	}
	slices.SortFunc(out, func(a, b Range) int { return cmp.Compare(a.First, b.First) })
	return out.withoutStrays()
}

// withoutStrays joins each lone index to a longer range that it carries on.
func (s rangeSet) withoutStrays() rangeSet {
	out, after := s[:0], map[int64]int{}
	for _, r := range s {
		i, carriesOn := after[r.First]
		if carriesOn && r.Count == 1 {
			out[i].Count++
		} else {
			i, out = len(out), append(out, r)
		}
		if out[i].Count > 1 {
			after[out[i].At(out[i].Count)] = i
		}
	}
	return out
}
