package volume

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/array"
)

// dtype is the type of a voxel's value.
type dtype struct {
	kind      byte // NumPy's letter: b, u, i, f or c
	size      int
	bigEndian bool
}

var (
	kindNames = map[byte]string{'b': "bool", 'u': "uint", 'i': "int", 'f': "float", 'c': "complex"}
	kindSizes = map[byte][]int{'b': {1}, 'u': {1, 2, 4, 8}, 'i': {1, 2, 4, 8}, 'f': {2, 4, 8}, 'c': {8, 16}}
	dtypeCode = regexp.MustCompile(`^([<>|=]?)([buifc])(\d+)$`)
	dtypeName = regexp.MustCompile(`^(uint|int|float|complex)(\d+)(le|be)?$`)
)

// parseDtype understands NumPy's codes, such as ">u2", and names such as "uint16be".
func parseDtype(text string) (t dtype, ok bool) {
	if text == "bool" {
		text = "b1"
	}
	if match := dtypeCode.FindStringSubmatch(text); match != nil {
		size, _ := strconv.Atoi(match[3])
		t = dtype{match[2][0], size, match[1] == ">"}
	} else if match := dtypeName.FindStringSubmatch(strings.ToLower(text)); match != nil {
		if bits, _ := strconv.Atoi(match[2]); bits%8 == 0 {
			t = dtype{match[1][0], bits / 8, match[3] == "be"}
		}
	}
	return t, t.valid()
}

func (t dtype) valid() bool { return slices.Contains(kindSizes[t.kind], t.size) }

func (t dtype) String() string {
	if t.kind == 'b' {
		return "bool"
	}
	return fmt.Sprint(kindNames[t.kind], 8*t.size)
}

func (v *Volume) toLittleEndian() {
	word := v.dtype.size
	if v.dtype.kind == 'c' {
		word /= 2
	}
	if v.dtype.bigEndian {
		swapBytes(v.data, word)
	}
	v.dtype.bigEndian = false
}

func swapBytes(data []byte, word int) {
	if word > 1 {
		for value := range slices.Chunk(data, word) {
			slices.Reverse(value)
		}
	}
}

// dropImaginary turns complex values that are all real into floats.
func (v *Volume) dropImaginary() error {
	if v.dtype.kind != 'c' {
		return nil
	}
	v.dtype = dtype{kind: 'f', size: v.dtype.size / 2}
	size := v.dtype.size
	for i := 0; i < len(v.data); i += 2 * size {
		if v.dtype.value(v.data[i+size:]) != 0 {
			return errors.New("its values are complex, so they have no order; save their real part or their magnitude")
		}
		copy(v.data[i/2:], v.data[i:i+size])
	}
	v.data = v.data[:len(v.data)/2]
	return nil
}

// unsigned decodes a little-endian integer.
func unsigned(b []byte, size int) uint64 {
	switch size {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(binary.LittleEndian.Uint16(b))
	case 4:
		return uint64(binary.LittleEndian.Uint32(b))
	}
	return binary.LittleEndian.Uint64(b)
}

// value decodes the little-endian value at the start of b.
func (t dtype) value(b []byte) float64 { return array.Type{Kind: t.kind, Size: t.size}.Decode(b) }

// encode is the inverse of value, and reports whether the type can hold x.
func (t dtype) encode(b []byte, x float64) bool {
	bits := uint64(int64(x))
	if t.kind == 'f' {
		bits = map[int]uint64{4: uint64(math.Float32bits(float32(x))), 8: math.Float64bits(x)}[t.size]
	}
	copy(b, binary.LittleEndian.AppendUint64(nil, bits)[:t.size])
	return cmp.Compare(t.value(b), t.round(x)) == 0
}

// round gives x the precision of a float type, as NumPy does before it compares,
// so that 0.1 finds a float32's 0.1.
func (t dtype) round(x float64) float64 {
	switch {
	case t.kind != 'f' || t.size == 8 || math.IsInf(x, 0):
		return x
	case t.size == 4:
		return float64(float32(x))
	}
	_, exponent := math.Frexp(x)
	unit := math.Ldexp(1, max(exponent-11, -24))
	return math.RoundToEven(x/unit) * unit
}
