package frontier

import (
	"math"
	"slices"

	"github.com/percolate/percolate/core/internal/pages"
	"github.com/percolate/percolate/core/internal/weights"
)

// roster lists all the elements of a window, and hands them out in order. About
// half lie above the threshold, so it sorts them a bucket at a time, as they are needed.
type roster struct {
	listed  []weights.Cut // each the cut that lies just below an element
	buckets []weights.Cut // the same, once they are spread
	ends    []uint32      // of the buckets that are still to come
	next    uint32        // where the first of those starts

	coarse, fine               []uint32
	listedMemory, bucketMemory pages.Mapping
}

const (
	mostBuckets = 256 // so that spreading stays in the cache
	shortRun    = 12  // the furthest that insertion may move an element
)

// makeRoom lets so many more be listed.
func (r *roster) makeRoom(more int) {
	if size := len(r.listed) + more; size > cap(r.listed) {
		r.listed = pages.Reserve(r, &r.listedMemory, int64(2*size), r.listed)[:len(r.listed)]
	}
}

// start ends the listing of weights between low and high.
func (r *roster) start(low, high float64) {
	if len(r.listed) > cap(r.buckets) {
		r.buckets = pages.Reserve[weights.Cut](r, &r.bucketMemory, int64(cap(r.listed)), nil)
	}
	r.buckets = r.buckets[:len(r.listed)]
	r.coarse = spread(r.buckets, r.listed, low, high, r.coarse, min(len(r.listed)/64+1, mostBuckets))
	r.ends, r.next = r.coarse, 0
}

// take returns the next elements in order, and none at the end. Equal weights come together.
func (r *roster) take() []weights.Cut {
	for len(r.ends) > 0 && r.ends[0] == r.next {
		r.ends = r.ends[1:]
	}
	if len(r.ends) == 0 {
		return nil
	}
	bucket := r.buckets[r.next:r.ends[0]]
	sorted, low, high := r.listed[:len(bucket)], math.Inf(1), math.Inf(-1)
	for _, c := range bucket {
		if c.Weight < low {
			low = c.Weight
		}
		if c.Weight > high {
			high = c.Weight
		}
	}
	r.next, r.fine = r.ends[0], spread(sorted, bucket, low, high, r.fine, 2*len(bucket))
	for i := 1; i < len(sorted); i++ {
		c, j := sorted[i], i
		for ; j > 0 && sorted[j-1].Admits(c.Element, c.Weight); j-- {
			sorted[j] = sorted[j-1]
		}
		if sorted[j] = c; i-j > shortRun { // supplied weights can be as uneven as they like
			slices.SortFunc(sorted, compareCuts)
			break
		}
	}
	return sorted
}

// spread copies elements into so many buckets by weight, and returns where each ends.
func spread(to, from []weights.Cut, low, high float64, ends []uint32, buckets int) []uint32 {
	ends = append(ends[:0], make([]uint32, buckets)...)
	scale, last := float64(buckets)/(high-low), float64(buckets-1)
	bucket := func(weight float64) int {
		// The scale may be 0 or infinite. A place that is then NaN is among the lightest, or all are.
		place := (weight - low) * scale
		if place >= last {
			return buckets - 1
		} else if place >= 0 {
			return int(place)
		}
		return 0
	}
	for _, c := range from {
		ends[bucket(c.Weight)]++
	}
	var sum uint32
	for i, count := range ends {
		ends[i], sum = sum, sum+count
	}
	for _, c := range from {
		at := &ends[bucket(c.Weight)]
		to[*at] = c
		*at++
	}
	return ends
}
