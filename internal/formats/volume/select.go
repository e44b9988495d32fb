package volume

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// Selection says which voxels conduct: those of some values, or those in a range.
// With neither, an image of at most one value besides zero conducts at that value.
type Selection struct {
	Phases   []float64
	Min, Max *float64 // inclusive
}

// IsZero reports whether nothing is asked for.
func (s Selection) IsZero() bool { return s.Phases == nil && s.Min == nil && s.Max == nil }

// Conductors is the outcome of a Selection.
type Conductors struct {
	Voxels []byte // 1 for each voxel that conducts, and 0 for the others
	Count  int64
	Rule   string // such as "value ≥ 90"
}

const (
	choosePhase = "choose the conducting voxels with {phase V}, {min V} or {max V}"
	listedMost  = 12
)

// Select applies s. A voxel that is NaN, or has the no-data value, never conducts.
func (v *Volume) Select(s Selection) (Conductors, error) {
	if s.IsZero() {
		values := v.wholeCensus()
		s.Phases = slices.DeleteFunc(slices.Collect(maps.Keys(values.counts)), func(x float64) bool { return x == 0 })
		if len(s.Phases) > 1 || values.nans > 0 && v.noData == nil {
			return Conductors{}, input.Problemf(choosePhase, "the image has %s", v.list(values))
		} else if len(s.Phases) == 0 {
			s.Phases = []float64{1}
		}
	}
	conducts, rule, err := v.rule(s)
	if err != nil {
		return Conductors{}, err
	}
	c := Conductors{Voxels: v.classify(conducts), Rule: rule}
	c.Count = int64(bytes.Count(c.Voxels, []byte{1}))
	return c, v.checkSelection(s, c)
}

// classify returns the class of each voxel's value.
func (v *Volume) classify(class func(float64) byte) []byte {
	data, size := v.data, v.dtype.size
	classes := make([]byte, v.Voxels())
	if size > 2 {
		// Segmented images come in runs of one value, which is then decoded once.
		previous, found := unsigned(data, size), class(v.value(data))
		for i := range classes {
			if bits := unsigned(data[i*size:], size); bits != previous {
				previous, found = bits, class(v.value(data[i*size:]))
			}
			classes[i] = found
		}
		return classes
	}
	var table [1 << 16]byte
	for bits := range 1 << (8 * size) {
		table[bits] = class(v.value([]byte{byte(bits), byte(bits >> 8)}))
	}
	if size == 1 {
		for i, b := range data[:len(classes)] {
			classes[i] = table[b]
		}
		return classes
	}
	for i := range classes {
		classes[i] = table[binary.LittleEndian.Uint16(data[2*i:])]
	}
	return classes
}

// countBytes counts each value. It keeps four tallies, since in a run each count would wait for the last.
func countBytes(data []byte) [256]int64 {
	var tallies [4][256]int64
	for i, b := range data {
		tallies[i&3][b]++
	}
	for b := range tallies[0] {
		tallies[0][b] += tallies[1][b] + tallies[2][b] + tallies[3][b]
	}
	return tallies[0]
}

// value decodes the value at the start of b, and gives NaN for no data.
func (v *Volume) value(b []byte) float64 {
	x := v.dtype.value(b)
	if v.noData != nil && x == v.dtype.round(*v.noData) {
		return math.NaN()
	}
	return x
}

// missing names the values that never conduct.
func (v *Volume) missing() string {
	if v.noData == nil || math.IsNaN(*v.noData) {
		return "NaN"
	}
	return "no data (" + v.format(*v.noData) + ")"
}

// Uniform reports whether the voxels that have a value all have the same.
func (v *Volume) Uniform() bool { return len(v.census().counts) < 2 }

// checkSelection catches a mistyped phase, which would look like a result.
func (v *Volume) checkSelection(s Selection, c Conductors) error {
	if c.Count > 0 && len(s.Phases) < 2 && v.dtype.kind != 'f' && v.noData == nil {
		return nil
	}
	values := v.wholeCensus()
	if values.nans > 0 {
		v.note("%s, the value of %s, does not conduct", v.missing(), input.Count(values.nans, "voxel"))
	}
	present := func(phase float64) bool { return values.counts[v.dtype.round(phase)] > 0 }
	if c.Count == 0 && s.Phases != nil && len(values.counts) > 1 && !slices.ContainsFunc(s.Phases, present) {
		return input.Problemf(choosePhase, "no voxel has the %s: the image has %s", c.Rule, v.list(values))
	}
	absent := func(phase float64) bool { return !values.more && !present(phase) }
	if c.Count == 0 && v.whole != nil {
		v.note("no voxel of the region conducts")
	} else if c.Count == 0 {
		v.note("no voxel conducts: the image has %s", v.list(values))
	} else if i := slices.IndexFunc(s.Phases, absent); i >= 0 {
		v.note("no voxel has the value %s", v.format(s.Phases[i]))
	}
	return nil
}

func (v *Volume) checkComparable(x float64) error {
	if inexact := v.dtype.kind != 'f' && math.Abs(x) >= 1<<53 && !math.IsInf(x, 0); inexact || math.IsNaN(x) {
		return fmt.Errorf("voxels cannot be compared exactly with %v", x)
	}
	return nil
}

func (v *Volume) rule(s Selection) (conducts func(float64) byte, text string, err error) {
	low, high := *cmp.Or(s.Min, new(math.Inf(-1))), *cmp.Or(s.Max, new(math.Inf(1)))
	for _, x := range append([]float64{low, high}, s.Phases...) {
		if err := v.checkComparable(x); err != nil {
			return nil, "", err
		}
	}
	ranged := s.Min != nil || s.Max != nil
	switch {
	case ranged && s.Phases != nil:
		return nil, "", input.Problemf("give either {phase}, or {min} and {max}", "both values and a range are chosen")
	case ranged && v.colour:
		return nil, "", input.Problemf("choose with {phase V}", "colours have no order, and the image has %s", v.list(v.wholeCensus()))
	case low > high:
		return nil, "", input.Problemf("exchange {min} and {max}", "no value lies from %v to %v", low, high)
	case s.Min != nil && s.Max != nil:
		text = v.format(low) + " ≤ value ≤ " + v.format(high)
	case s.Min != nil:
		text = "value ≥ " + v.format(low)
	case s.Max != nil:
		text = "value ≤ " + v.format(high)
	}
	var phases []float64
	for _, phase := range s.Phases {
		text = cmp.Or(text, "value") + map[bool]string{true: " ", false: " or "}[phases == nil] + v.format(phase)
		phases = append(phases, v.dtype.round(phase))
	}
	low, high = v.dtype.round(low), v.dtype.round(high)
	return func(x float64) byte {
		if ranged && low <= x && x <= high || slices.Contains(phases, x) {
			return 1
		}
		return 0
	}, text, nil
}

// census counts the voxels of each value, as long as there are few values.
type census struct {
	counts       map[float64]int64
	more         bool
	voxels, nans int64
	low, high    float64
}

func (v *Volume) wholeCensus() census {
	if v.whole != nil {
		return *v.whole
	}
	return v.census()
}

func (v *Volume) census() census {
	c := census{counts: map[float64]int64{}, voxels: v.Voxels(), low: math.Inf(1), high: math.Inf(-1)}
	add := func(x float64, count int64) {
		if math.IsNaN(x) {
			c.nans += count
			return
		}
		c.low, c.high = min(c.low, x), max(c.high, x)
		if !c.more {
			c.counts[x] += count
			c.more = len(c.counts) > listedMost
		}
	}
	size := v.dtype.size
	if size == 1 {
		for b, count := range countBytes(v.data) {
			if count > 0 {
				add(v.value([]byte{byte(b)}), count)
			}
		}
		return c
	}
	for start, end := 0, 0; start < len(v.data); start = end {
		for first := unsigned(v.data[start:], size); end < len(v.data) && unsigned(v.data[end:], size) == first; {
			end += size
		}
		add(v.value(v.data[start:]), int64((end-start)/size))
	}
	return c
}

func (v *Volume) list(c census) string {
	if c.more {
		return fmt.Sprintf("more than %d values, from %s to %s", listedMost, v.format(c.low), v.format(c.high))
	}
	var words []string
	share := func(name string, count int64) {
		words = append(words, fmt.Sprintf("%s (%.3g%%)", name, 100*float64(count)/float64(c.voxels)))
	}
	for _, x := range slices.Sorted(maps.Keys(c.counts)) {
		share(v.format(x), c.counts[x])
	}
	if c.nans > 0 {
		share(v.missing(), c.nans)
	}
	return input.Count(len(words), "value") + ": " + strings.Join(words, ", ")
}

func (v *Volume) format(x float64) string {
	switch {
	case v.colour && x == math.Trunc(x):
		return fmt.Sprintf("0x%06x", int64(x))
	case v.dtype.kind == 'b' && (x == 0 || x == 1):
		return strconv.FormatBool(x == 1)
	case v.dtype.kind != 'f':
		return strconv.FormatFloat(x, 'f', -1, 64)
	case v.dtype.size < 8:
		return strconv.FormatFloat(x, 'g', -1, 32)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// ParseValue reads a voxel's value as the reader writes it: a number, true or
// false, or a colour such as 0xff0000.
func ParseValue(text string) (float64, error) {
	switch lower := strings.ToLower(strings.TrimSpace(text)); {
	case lower == "true":
		return 1, nil
	case lower == "false":
		return 0, nil
	case strings.HasPrefix(lower, "0x"):
		if n, err := strconv.ParseUint(lower[2:], 16, 32); err == nil {
			return float64(n), nil
		}
	default:
		if x, err := strconv.ParseFloat(lower, 64); err == nil && !math.IsNaN(x) {
			return x, nil
		}
	}
	return 0, fmt.Errorf("%q is not a number, true, false, or a colour such as 0xff0000", text)
}
