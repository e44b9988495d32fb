package volume

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// Conductivity is that of the voxels of one value.
type Conductivity struct{ Value, Sigma float64 }

// Within these, no product of a conductivity and a few lengths leaves the range of a float.
const leastSigma, mostSigma = 1e-50, 1e50

// ParseConductivities reads pairs such as "85=1,170=1e-3".
func ParseConductivities(list string) ([]Conductivity, error) {
	var all []Conductivity
	for pair := range strings.SplitSeq(list, ",") {
		left, right, found := strings.Cut(pair, "=")
		sigma, err := strconv.ParseFloat(strings.TrimSpace(right), 64)
		if !found || err != nil {
			return nil, fmt.Errorf("%s is not a value and its conductivity, such as 170=0.5", input.Quote(pair))
		}
		value, err := ParseValue(left)
		if err != nil {
			return nil, err
		}
		all = append(all, Conductivity{value, sigma})
	}
	return all, checkConductivities(all)
}

// checkConductivities finds the mistakes that need no image.
func checkConductivities(list []Conductivity) error {
	const cure = "change {conductivity}"
	if len(list) > math.MaxUint8 {
		return input.Problemf(cure, "%d values have a conductivity, but at most %d can", len(list), math.MaxUint8)
	}
	for i, c := range list {
		if c.Sigma != 0 && !(c.Sigma >= leastSigma && c.Sigma <= mostSigma) {
			return input.Problemf(cure, "the value %v has the conductivity %v, which is neither 0 nor from %v to %v", c.Value, c.Sigma, leastSigma, mostSigma)
		}
		if slices.ContainsFunc(list[:i], func(earlier Conductivity) bool { return earlier.Value == c.Value }) {
			return input.Problemf(cure, "the value %v is given a conductivity twice", c.Value)
		}
	}
	return nil
}

// Phases are an image's conductors, told apart by conductivity. Each of the
// Voxels is the number of its phase, and phase 0 does not conduct.
type Phases struct {
	Conductors
	Conductivities []float64 // by phase
	Counts         []int64   // of each phase's voxels
}

// Phases gives each voxel of a listed value its conductivity, and the others none.
// Without a list, the voxels that s selects have conductivity 1.
func (v *Volume) Phases(s Selection, list []Conductivity) (Phases, error) {
	if len(list) == 0 {
		c, err := v.Select(s)
		return Phases{c, []float64{0, 1}, []int64{v.Voxels() - c.Count, c.Count}}, err
	}
	if !s.IsZero() {
		return Phases{}, input.Problemf("give either {conductivity}, or {phase}, {min} and {max}", "the conducting voxels are chosen twice")
	}
	if err := checkConductivities(list); err != nil {
		return Phases{}, err
	}
	p := Phases{Conductivities: []float64{0}}
	phases := map[float64]byte{}
	var words []string
	for _, c := range list {
		if err := v.checkComparable(c.Value); err != nil {
			return Phases{}, err
		}
		value := v.dtype.round(c.Value)
		if _, repeated := phases[value]; repeated {
			return Phases{}, input.Problemf("change {conductivity}", "as a %s, the value %s is given a conductivity twice", v.Type(), v.format(value))
		}
		if phases[value] = 0; c.Sigma > 0 {
			phases[value], p.Conductivities = byte(len(p.Conductivities)), append(p.Conductivities, c.Sigma)
			words = append(words, fmt.Sprintf("%s (σ = %v)", v.format(value), c.Sigma))
		}
	}
	if words == nil {
		return Phases{}, input.Problemf("give {conductivity} a positive one", "every conductivity is 0")
	}
	p.Rule = "value " + strings.Join(words, " or ")
	p.Voxels = v.classify(func(x float64) byte { return phases[x] })
	counts := countBytes(p.Voxels)
	p.Counts, p.Count = counts[:len(p.Conductivities)], v.Voxels()-counts[0]
	return p, v.checkPhases(p, phases)
}

// checkPhases catches a value that was mistyped or forgotten, which would look like a result.
func (v *Volume) checkPhases(p Phases, phases map[float64]byte) error {
	values := v.wholeCensus()
	var absent []float64
	for _, value := range slices.Sorted(maps.Keys(phases)) {
		if phase := phases[value]; phase > 0 && p.Counts[phase] == 0 && values.counts[value] == 0 {
			absent = append(absent, value)
		}
	}
	if len(absent) == len(p.Conductivities)-1 && len(values.counts) > 1 && !values.within(phases) {
		return input.Problemf("change {conductivity}", "no voxel has the %s: the image has %s", p.Rule, v.list(values))
	}
	for _, value := range absent {
		v.note("no voxel has the value %s", v.format(value))
	}
	if values.nans > 0 || !values.more && !values.within(phases) || values.more && p.Counts[0] > 0 {
		v.note("values that are given no conductivity do not conduct: the image has %s", v.list(values))
	}
	return nil
}

// within reports whether every value is known to be among these.
func (c census) within(listed map[float64]byte) bool {
	for value := range c.counts {
		if _, found := listed[value]; !found {
			return false
		}
	}
	return !c.more
}
