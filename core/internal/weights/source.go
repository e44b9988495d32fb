// Package weights draws the weights of a sample's elements; docs/weights.md
// defines them.
//
// A weight's leading byte and its other 45 bits come from separate blocks of a
// counter-based generator. One block holds 16 leading bytes, and a leading byte
// settles all but 1 in 256 comparisons, so the rest is seldom drawn. Among 5·10^9
// elements, the chance that another ties with the one at the threshold is under 10^-6.
//
// No sample's stream is a shift of another's: the counter changes only 64 of the 128
// bits that enter the cipher, and the others come from the key alone. Philox has no vector
// kernel, and costs about 1 ns an element and pass, where AES costs under 0.1.
package weights

import "encoding/binary"

// Kind names a generator.
type Kind uint8

// The generators.
const (
	AES Kind = iota
	Philox
)

const (
	leadsPerBlock = 16
	leadLevels    = 256
	tailBits      = 45
	chunk         = 4096 // leading bytes drawn at a time, to stay in the first cache
)

// Source gives one sample's weights. Its zero value is ready for Reset.
type Source struct {
	kind   Kind
	key    [2]uint64
	values []float64

	block      [16]byte // scratch that an interface call can use without allocating
	leads      [chunk]byte
	sure, open [chunk / 64]uint64
	picked     [chunk + 64]uint16 // a kernel writes beyond the last
	tails      [chunk + Spare]uint64
}

// Reset turns to another sample. Values, if not nil, replace the generator.
func (s *Source) Reset(kind Kind, key [16]byte, values []float64) {
	s.kind, s.values = kind, values
	s.key = [2]uint64{binary.LittleEndian.Uint64(key[:]), binary.LittleEndian.Uint64(key[8:])}
	if kind == AES {
		// Counters are mixed into the key, so keys that differ little must be spread first.
		s.key[0], s.key[1] = s.aesBlock(0)
	}
}

// Drawn reports whether the weights come from a generator, and so lie in [0, 1).
func (s *Source) Drawn() bool { return s.values == nil }

// At returns an element's weight.
func (s *Source) At(element int64) float64 {
	if s.values != nil {
		return s.values[element]
	}
	var word, high, tail uint64
	if s.kind == AES && hasAES {
		word, high, tail = encryptTwo(s.key[0]^leadCounter(element), s.key[0]^tailCounter(element), s.key[1])
	} else {
		word, high = s.draw(leadCounter(element))
		tail, _ = s.draw(tailCounter(element))
	}
	if element&8 != 0 {
		word = high
	}
	return join(byte(word>>(element&7*8)), tail)
}

// tailsOf draws the tails of the elements that lie so far after first.
func (s *Source) tailsOf(first int64, picked []uint16) []uint64 {
	tails := s.tails[:len(picked)]
	for i, place := range picked {
		tails[i] = tailCounter(first + int64(place))
	}
	s.drawTails(tails)
	return tails
}

func join(lead byte, tail uint64) float64 {
	return float64(int64(lead)<<tailBits|int64(tail>>(64-tailBits))) / (leadLevels << tailBits)
}

func leadCounter(element int64) uint64 { return 2 * (uint64(element) / leadsPerBlock) }
func tailCounter(element int64) uint64 { return 2*uint64(element) + 1 }

// draw returns the generator's block at a counter, as two little-endian halves.
func (s *Source) draw(counter uint64) (low, high uint64) {
	if s.kind == Philox {
		return philox(s.key[0], counter, s.key[1])
	}
	return s.aesBlock(counter)
}

// drawLeads returns the leading bytes of at least count elements, in whole
// words' worth. first is a multiple of 64, and count at most a chunk.
func (s *Source) drawLeads(first int64, count int) []byte {
	leads := s.leads[:(count+63)&^63]
	if s.kind != AES || !fillAES(&s.leads, count, &s.key, leadCounter(first)) {
		s.fillPlain(leads, leadCounter(first))
	}
	return leads
}

// fillPlain is the portable twin of fillAES, for any generator.
func (s *Source) fillPlain(leads []byte, counter uint64) {
	for ; len(leads) >= leadsPerBlock; leads, counter = leads[leadsPerBlock:], counter+2 {
		low, high := s.draw(counter)
		binary.LittleEndian.PutUint64(leads, low)
		binary.LittleEndian.PutUint64(leads[8:], high)
	}
}
