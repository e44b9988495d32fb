package census

import "math/bits"

// A bitmap has a spare word, so that 64 bits can be read from any of its own on.
type bitmap []uint64

func newBitmap(length int64) bitmap { return make(bitmap, bitmapWords(length)) }

func bitmapWords(length int64) int64 { return (length+63)/64 + 1 }

func (b bitmap) bit(i int64) uint64 { return b[i>>6] >> (i & 63) & 1 }

// from returns 64 bits from i on. Those outside the bitmap are 0.
func (b bitmap) from(i int64) uint64 {
	if word := uint64(i >> 6); word < uint64(len(b)-1) {
		return b[word]>>(i&63) | b[word+1]<<1<<(63-i&63)
	}
	if i < 0 {
		return b[0] << -i
	}
	return 0
}

// set sets the bits from first up to end.
func (b bitmap) set(first, end int64) {
	for first < end {
		count := min(end-first, 64-first&63)
		b[first>>6] |= lowBits(count) << (first & 63)
		first += count
	}
}

func (b bitmap) count() (set int64) {
	for _, word := range b {
		set += int64(bits.OnesCount64(word))
	}
	return set
}

// lowBits returns a word with its lowest count bits set, or all.
func lowBits(count int64) uint64 { return 1<<count - 1 }

// A numbering gives each set bit of a bitmap its place among them.
type numbering []numberedWord

type numberedWord struct {
	bits   uint64
	before uint32 // set bits in the earlier words
}

// of returns the number of the last set bit up to i.
func (n numbering) of(i uint32) uint32 {
	word := &n[i>>6]
	return word.before + uint32(bits.OnesCount64(word.bits<<(^i&63))) - 1
}
