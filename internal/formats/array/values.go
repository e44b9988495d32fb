package array

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Type is the type of an array's values.
type Type struct {
	Kind      byte // NumPy's letter: b, u, i, f or c, and S or U for text
	Size      int
	BigEndian bool
}

// Values are numbers as a file stores them.
type Values struct {
	Type
	Bytes []byte
}

// Len returns the number of values.
func (v Values) Len() int { return len(v.Bytes) / max(v.Size, 1) }

func (t Type) word(b []byte) (word uint64) {
	switch t.Size {
	case 1:
		return uint64(b[0])
	case 2:
		word = uint64(binary.LittleEndian.Uint16(b))
	case 4:
		word = uint64(binary.LittleEndian.Uint32(b))
	default:
		word = binary.LittleEndian.Uint64(b)
	}
	if t.BigEndian {
		return bits.ReverseBytes64(word) >> (64 - 8*t.Size)
	}
	return word
}

func (t Type) signed(word uint64) int64 {
	spare := 64 - 8*t.Size
	return int64(word<<spare) >> spare
}

// Whole returns a real value as an integer, unless it is a fraction or too large to be exact.
func (v Values) Whole(i int) (int64, bool) {
	switch word := v.word(v.Bytes[i*v.Size:]); v.Kind {
	case 'i':
		return v.signed(word), true
	case 'u':
		return int64(word), word <= math.MaxInt64
	}
	x, exactBelow := v.Float(i), float64(1<<53)
	if v.Size == 4 {
		exactBelow = 1 << 24
	}
	return int64(x), x == math.Trunc(x) && math.Abs(x) < exactBelow
}

// IsReal reports whether Float and Whole can decode the type.
func (t Type) IsReal() bool {
	return t.Kind == 'b' || t.Kind == 'u' || t.Kind == 'i' || t.Kind == 'f' && t.Size >= 4
}

// Float returns a real value.
func (v Values) Float(i int) float64 { return v.Decode(v.Bytes[i*v.Size:]) }

// Decode returns the real value at the start of b.
func (t Type) Decode(b []byte) float64 {
	switch word := t.word(b); {
	case t.Kind == 'b':
		return float64(min(word, 1))
	case t.Kind == 'u':
		return float64(word)
	case t.Kind == 'i':
		return float64(t.signed(word))
	case t.Size == 2:
		return half(uint16(word))
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(word)))
	default:
		return math.Float64frombits(word)
	}
}

// half decodes an IEEE binary16. Arrow's float16 gets the subnormal ones wrong.
func half(word uint16) float64 {
	exponent, fraction := int(word>>10&31), float64(word&1023)
	x := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		x = math.Inf(1)
	case exponent == 31:
		x = math.NaN()
	}
	if word>>15 != 0 {
		return -x
	}
	return x
}
