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
	for ; len(b) >= 4; b = b[4:] {
		n += int64(bits.OnesCount64(b[0]) + bits.OnesCount64(b[1]) + bits.OnesCount64(b[2]) + bits.OnesCount64(b[3]))
	}
	for _, word := range b {
		n += int64(bits.OnesCount64(word))
	}
	return n
}

// wordsFor leaves room for the two terminals, and a spare word.
func wordsFor(bits int64) int64 { return (bits+2)/64 + 2 }

// part returns the words of so many bits from first on, a multiple of 64.
func (b bitmap) part(first, count int64) bitmap { return b[first/64 : (first+count+63)/64] }

func (b bitmap) fill() {
	for i := range b {
		b[i] = math.MaxUint64
	}
}
