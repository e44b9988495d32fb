package frontier

import "math"

// Weights are drawn a chunk at a time, so that each stays in the first cache.
const (
	chunkWords = 64
	chunkSize  = 64 * chunkWords
)

type chunk [chunkWords]uint64

// Holes is the set of numbers that belong to no element: bonds that would leave
// by an open side, masked sites, and point terminals. A chunk without any is nil.
type Holes []*chunk

// void is every chunk that is nothing but holes.
var void = func() (t chunk) {
	for i := range t {
		t[i] = math.MaxUint64
	}
	return t
}()

// NewHoles returns an empty set of numbers below elements.
func NewHoles(elements int64) Holes { return make(Holes, (elements+chunkSize-1)/chunkSize) }

// Add adds count numbers, from first on.
func (h Holes) Add(first, count int64) {
	for count > 0 {
		n := min(count, 64-first&63)
		if first%chunkSize == 0 && count >= chunkSize {
			h[first/chunkSize], n = &void, chunkSize
		} else {
			h.addWord(first>>6, math.MaxUint64>>(64-n)<<(first&63))
		}
		first, count = first+n, count-n
	}
}

func (h Holes) addWord(index int64, word uint64) {
	t := &h[index/chunkWords]
	if word == 0 || *t == &void {
		return
	}
	if *t == nil {
		*t = new(chunk)
	}
	(*t)[index%chunkWords] |= word
}

// removeFrom clears the holes among marks of the chunk's elements from first on.
func (c *chunk) removeFrom(marks []uint64, first int64) {
	holes := c[first%chunkSize/64:][:len(marks)]
	for i := range marks {
		marks[i] &^= holes[i]
	}
}
