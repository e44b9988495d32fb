package matching

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// Element is a site or a bond that waits to be occupied.
type Element struct {
	Weight float64
	Number int32
	key    uint32 // its weight, coarsely, for the radix sort
}

func compareElements(x, y Element) int {
	switch {
	case x.Weight < y.Weight:
		return -1
	case x.Weight > y.Weight:
		return 1
	}
	return cmp.Compare(x.Number, y.Number)
}

// Queue gives elements in order of weight, and of number among equals. It
// holds and sorts one slice of that order at a time, so the elements beyond the
// threshold cost next to nothing. A few probes place the slices' bounds, which
// makes them about equal in length however the weights are distributed.
type Queue struct {
	source *weights.Source
	count  int64

	probes    []Element // sorted; every probesPerSlice-th starts a slice
	next      int       // the slice to load next
	low, high Element   // the bounds of the loaded slice
	collector func(int64, float64)

	slice, spare []Element
	pending      []Element // the end of slice
	places       [2][1 << maxDigitBits]int32
}

const (
	probesPerSlice = 32
	maxDigitBits   = 12
	scanLength     = 1 << 22 // weights read between looks at the context
)

// sliceCount balances a pass over all weights for each slice against sorting
// more elements than are needed, and keeps each sort brief enough to wait for.
func sliceCount(elements int64) int64 {
	return max(1, min(elements>>9, 32), elements>>22)
}

// sliceCapacity is three times a slice's mean length, which one slice in 10^13 exceeds.
func sliceCapacity(elements int64) int64 { return min(elements, 3*elements/sliceCount(elements)) }

// QueueMemory returns the bytes that a queue of so many elements needs.
func QueueMemory(elements int64) int64 {
	held := 2*sliceCapacity(elements) + probesPerSlice*sliceCount(elements)
	return held*int64(unsafe.Sizeof(Element{})) + int64(unsafe.Sizeof(Queue{}))
}

// NewQueue returns a queue for the elements numbered below count, ready for Reset.
func NewQueue(count int64) *Queue {
	q := &Queue{
		count: count,
		slice: pages.Make[Element](int(sliceCapacity(count))),
		spare: pages.Make[Element](int(sliceCapacity(count))),
	}
	if n := sliceCount(count); n > 1 {
		q.probes = make([]Element, n*probesPerSlice)
	}
	q.collector = q.collect // bound once, as binding allocates
	return q
}

// Reset fills the queue with all the elements, under new weights.
func (q *Queue) Reset(source *weights.Source) {
	q.source, q.next, q.pending, q.high = source, 0, nil, Element{Weight: math.Inf(-1)}
	for i := range q.probes {
		// Multiples of the golden ratio keep out of step with any pattern in an image.
		number, _ := bits.Mul64(uint64(i)*0x9e3779b97f4a7c15, uint64(q.count))
		q.probes[i] = Element{Weight: source.At(int64(number)), Number: int32(number)}
	}
	slices.SortFunc(q.probes, compareElements)
}

// Peek returns up to n of the first elements, all lighter than limit. It
// returns none only if there are none, or with the context's error,
// after which the queue needs a Reset.
func (q *Queue) Peek(ctx context.Context, n int, limit float64) ([]Element, error) {
	for {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if len(q.pending) > 0 || q.high.Weight >= limit {
			break
		}
		if err := q.load(ctx); err != nil {
			return nil, err
		}
	}
	n = min(n, len(q.pending))
	for n > 0 && q.pending[n-1].Weight >= limit {
		n--
	}
	return q.pending[:n], nil
}

// Drop removes the first n of the elements that Peek returned.
func (q *Queue) Drop(n int) { q.pending = q.pending[n:] }

func (q *Queue) load(ctx context.Context) error {
	q.next++
	q.low, q.high = q.high, Element{Weight: math.Inf(1)}
	if i := q.next * probesPerSlice; i < len(q.probes) {
		q.high = q.probes[i]
	}
	q.slice = q.slice[:0]
	above := math.Nextafter(q.high.Weight, math.Inf(1))
	for first := int64(0); first < q.count; first += scanLength {
		if err := ctx.Err(); err != nil {
			return err
		}
		q.source.EachIn(first, min(scanLength, q.count-first), q.low.Weight, above, q.collector)
	}
	q.sort()
	q.pending = q.slice
	return nil
}

func (q *Queue) collect(element int64, weight float64) {
	number := int32(element)
	if weight == q.low.Weight && number < q.low.Number || weight == q.high.Weight && number >= q.high.Number {
		return
	}
	q.slice = append(q.slice, Element{Weight: weight, Number: number})
}

// sort orders the slice, which arrives in order of number: by radix on keys
// with a few times more values than there are elements, and then exactly
// within each run of equal keys.
func (q *Queue) sort() {
	if len(q.slice) < 2 {
		return
	}
	digitBits := min((bits.Len(uint(len(q.slice)))+4)/2, maxDigitBits)
	q.setKeys(2 * digitBits)
	q.sortByKey(digitBits)
	for start, end := 0, 1; end <= len(q.slice); end++ {
		if end < len(q.slice) && q.slice[end].key == q.slice[start].key {
			continue
		}
		if end-start > 1 {
			slices.SortFunc(q.slice[start:end], compareElements)
		}
		start = end
	}
}

// setKeys maps the slice's weights on to keys of so many bits, never reversing two.
func (q *Queue) setKeys(keyBits int) {
	low, high := q.low.Weight, q.high.Weight
	if math.IsInf(low, 0) || math.IsInf(high, 0) {
		low, high = high, low
		for _, e := range q.slice {
			if e.Weight < low {
				low = e.Weight
			}
			if e.Weight > high {
				high = e.Weight
			}
		}
	}
	scale := float64(int(1)<<keyBits-1) / (high - low)
	if scale == 0 || math.IsInf(scale, 0) {
		return // too wide or too narrow a range: the keys stay equal
	}
	for i := range q.slice {
		q.slice[i].key = uint32((q.slice[i].Weight - low) * scale)
	}
}

// sortByKey is a stable radix sort on two digits.
func (q *Queue) sortByKey(digitBits int) {
	lows, highs, mask := q.places[0][:1<<digitBits], q.places[1][:1<<digitBits], uint32(1)<<digitBits-1
	clear(lows)
	clear(highs)
	for i := range q.slice {
		key := q.slice[i].key
		lows[key&mask]++
		highs[key>>digitBits]++
	}
	q.spare = slices.Grow(q.spare[:0], len(q.slice))[:len(q.slice)]
	scatter(q.spare, q.slice, lows, 0)
	scatter(q.slice, q.spare, highs, digitBits)
}

// scatter copies from into to in order of one digit, given how often each value occurs.
func scatter(to, from []Element, places []int32, shift int) {
	var sum int32
	for digit, count := range places {
		places[digit], sum = sum, sum+count
	}
	mask := uint32(len(places) - 1)
	for _, e := range from {
		place := &places[e.key>>(shift&31)&mask]
		to[*place] = e
		*place++
	}
}
