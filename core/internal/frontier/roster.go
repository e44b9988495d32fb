package frontier

import (
	"math/bits"
	"slices"

	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// roster lists all the elements of a window, and hands them out in order. About
// half lie above the threshold, so it sorts them a bucket at a time, as they are needed.
type roster struct {
	listed  []weights.Ranked
	buckets []weights.Ranked // the same, once they are spread
	sorted  []weights.Ranked // one bucket
	ends    []uint32         // of the buckets that are still to come
	next    uint32           // where the first of those starts

	coarse, fine               []uint32
	listedMemory, bucketMemory pages.Mapping
}

const (
	bucketBits     = 7 // a bucket should have so many elements
	mostBucketBits = 9 // unless spreading would then leave the cache
)

// makeRoom lets so many more be listed.
func (r *roster) makeRoom(more int) {
	if size := len(r.listed) + more; size > cap(r.listed) {
		r.listed = pages.Reserve(r, &r.listedMemory, int64(2*size), r.listed)[:len(r.listed)]
	}
}

// start ends the listing.
func (r *roster) start() {
	if len(r.listed) > cap(r.buckets) {
		r.buckets = pages.Reserve[weights.Ranked](r, &r.bucketMemory, int64(cap(r.listed)), nil)
	}
	if len(r.listed) < 8<<bucketBits { // counting into few buckets would be slow, as each addition waits for the last
		r.coarse, r.buckets = append(r.coarse[:0], uint32(len(r.listed))), append(r.buckets[:0], r.listed...)
	} else {
		r.coarse = spread(r.buckets[:len(r.listed)], r.listed, 0, min(bits.Len(uint(len(r.listed)>>bucketBits)), mostBucketBits), r.coarse)
	}
	r.ends, r.next = r.coarse, 0
}

// take returns the next elements in order of weight and then of number, and none at the end.
func (r *roster) take(weigh func(element int64) float64) []weights.Ranked {
	for len(r.ends) > 0 && r.ends[0] == r.next {
		r.ends = r.ends[1:]
	}
	if len(r.ends) == 0 {
		return nil
	}
	bucket := r.buckets[r.next:r.ends[0]]
	sorted := slices.Grow(r.sorted[:0], len(bucket))[:len(bucket)]
	r.fine = spread(sorted, bucket, bits.Len(uint(len(r.coarse)-1)), bits.Len(uint(len(bucket))), r.fine)
	r.sorted, r.next = sorted, r.ends[0]
	before := func(a, b weights.Ranked) bool {
		if a.Rank() != b.Rank() {
			return a < b
		}
		return weights.Cut{Weight: weigh(b.Element()), Element: b.Element()}.Admits(a.Element(), weigh(a.Element()))
	}
	for i := 1; i < len(sorted); i++ {
		if next := sorted[i]; next.Rank() <= sorted[i-1].Rank() {
			j := i
			for ; j > 0 && before(next, sorted[j-1]); j-- {
				sorted[j] = sorted[j-1]
			}
			sorted[j] = next
		}
	}
	return sorted
}

// spread copies elements into buckets by so many bits of their ranks, after those
// that they share, and returns where each bucket ends.
func spread(to, from []weights.Ranked, shared, count int, ends []uint32) []uint32 {
	count = min(count, weights.RankBits-shared)
	ends = append(ends[:0], make([]uint32, 1<<count)...)
	shift, mask := uint(weights.RankBits-shared-count)%32, uint(len(ends)-1)
	_ = ends[mask] // spares the loops their bounds checks
	for _, r := range from {
		ends[uint(r.Rank()>>shift)&mask]++
	}
	var sum uint32
	for i, count := range ends {
		ends[i], sum = sum, sum+count
	}
	for _, r := range from {
		at := &ends[uint(r.Rank()>>shift)&mask]
		to[*at] = r
		*at++
	}
	return ends
}
