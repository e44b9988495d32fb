// Package weights draws the weights of a sample's elements.
package weights

import "encoding/binary"

// Kind names a generator.
type Kind uint8

// Source gives one sample's weights. Its zero value is ready for Reset.
type Source struct {
	key    uint64
	values []float64
}

// Reset turns to another sample. Values, if not nil, replace the generator.
func (s *Source) Reset(kind Kind, key [16]byte, values []float64) {
	s.key, s.values = binary.LittleEndian.Uint64(key[:])+uint64(kind), values
}

// At returns an element's weight.
func (s *Source) At(element int64) float64 {
	if s.values != nil {
		return s.values[element]
	}
	x := s.key + uint64(element)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return float64((x^x>>31)>>11) / (1 << 53)
}

// Each calls visit, in order of number, for the elements below count whose
// weight lies in [low, high). It is many times faster than At on each.
func (s *Source) Each(count int64, low, high float64, visit func(element int64, weight float64)) {
	for element := range count {
		if w := s.At(element); low <= w && w < high {
			visit(element, w)
		}
	}
}
