package frontier

import (
	"math"
	"math/bits"
)

type bitmap []uint64

func (b bitmap) has(i int64) bool { return b[i>>6]>>(i&63)&1 != 0 }
func (b bitmap) set(i int64)      { b[i>>6] |= 1 << (i & 63) }
func (b bitmap) unset(i int64)    { b[i>>6] &^= 1 << (i & 63) }

// window returns the bits from first on, at most 64 and at most count of them.
// The bitmap needs a spare word at its end.
func (b bitmap) window(first, count int64) uint64 {
	shift := uint(first & 63)
	word := b[first>>6]>>shift | b[first>>6+1]<<1<<(63-shift)
	if count < 64 {
		word &= 1<<count - 1
	}
	return word
}

func (b bitmap) count() (n int64) {
	for _, word := range b {
		n += int64(bits.OnesCount64(word))
	}
	return n
}

// wordsFor leaves room for the two terminals, and a spare word.
func wordsFor(bits int64) int64 { return (bits+2)/64 + 2 }

// Weights are drawn a tile at a time, so that each stays in the first cache.
const (
	tileWords = 64
	tileSize  = 64 * tileWords
)

type tile [tileWords]uint64

// Holes is the set of numbers that belong to no element: bonds that would leave
// by an open side, masked sites, and point terminals. A tile without any is nil.
type Holes []*tile

// void is every tile that is nothing but holes.
var void = func() (t tile) {
	for i := range t {
		t[i] = math.MaxUint64
	}
	return t
}()

// NewHoles returns an empty set of numbers below elements.
func NewHoles(elements int64) Holes { return make(Holes, (elements+tileSize-1)/tileSize) }

// Add adds count numbers, from first on.
func (h Holes) Add(first, count int64) {
	for count > 0 {
		n := min(count, 64-first&63)
		if first%tileSize == 0 && count >= tileSize {
			h[first/tileSize], n = &void, tileSize
		} else {
			h.addWord(first>>6, math.MaxUint64>>(64-n)<<(first&63))
		}
		first, count = first+n, count-n
	}
}

func (h Holes) addWord(index int64, word uint64) {
	t := &h[index/tileWords]
	if word == 0 || *t == &void {
		return
	}
	if *t == nil {
		*t = new(tile)
	}
	(*t)[index%tileWords] |= word
}

// removeFrom clears the holes among a tile's marks.
func (t *tile) removeFrom(marks []uint64) {
	if t != nil {
		for i := range marks {
			marks[i] &^= t[i]
		}
	}
}
