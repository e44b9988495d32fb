package volume

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// Within these, no product of a few lengths and a conductivity leaves the range of a float.
const leastSpacing, mostSpacing = 1e-30, 1e30

const giveSpacing = "give the lengths with {spacing}, as in {spacing 1} for cubes"

// Reasons to be unsure of a spacing.
const (
	impliedDepth = "ImageJ stores a depth of 1 just as one that was never set"
	skewedAxes   = "its axes are not at right angles"
	unlikeSlices = "its slices disagree on that"
)

// ParseSpacing reads a list of lengths, such as "2,0.5,0.5".
func ParseSpacing(list string) ([]float64, error) {
	var spacing []float64
	for text := range strings.SplitSeq(list, ",") {
		step, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return nil, fmt.Errorf("%s is not a length", input.Quote(text))
		}
		spacing = append(spacing, step)
	}
	return spacing, checkSpacing(spacing)
}

func checkSpacing(spacing []float64) error {
	for _, step := range spacing {
		if !(step >= leastSpacing && step <= mostSpacing) {
			return input.Problemf(fmt.Sprintf("give {spacing} positive lengths, from %v to %v", leastSpacing, mostSpacing), "a voxel cannot measure %v", step)
		}
	}
	return nil
}

// ChooseSpacing returns a voxel's length along each axis: as given, where one
// length serves for all; or else as the file says; or else 1.
func (v *Volume) ChooseSpacing(given []float64) ([]float64, error) {
	axes := len(v.Shape)
	size, unequal := v.UnequalSpacing()
	switch {
	case len(given) == 1:
		return slices.Repeat(given, axes), checkSpacing(given)
	case len(given) == axes:
		return given, checkSpacing(given)
	case given != nil:
		return nil, input.Problemf("give {spacing} one for each axis", "the spacing has %s, but the image is %s", input.Count(len(given), "length"), FormatShape(v.Shape))
	case v.mixesUnits():
		return nil, input.Problemf(giveSpacing, "its voxels measure %s, in units that cannot be compared", size)
	case v.unsure != "" && (unequal || v.unsure != impliedDepth):
		return nil, input.Problemf(giveSpacing, "its voxels may measure %s, but %s", size, v.unsure)
	case v.Spacing != nil && !slices.Contains(v.Spacing, 0):
		return v.Spacing, checkSpacing(v.Spacing)
	}
	// A stack of pictures often knows its pixels' size, in a unit of its own, and not its slices'.
	if known := slices.DeleteFunc(slices.Clone(v.Spacing), func(step float64) bool { return step == 0 }); unequal || len(known) == 1 {
		return nil, input.Problemf("give all with {spacing}", "its voxels measure %s, so a length is missing", size)
	} else if v.Spacing != nil && slices.Max(v.Spacing) != 1 {
		v.note("its voxels measure %s; as a length is missing, they are taken for cubes of side 1", size)
	}
	return slices.Repeat([]float64{1}, axes), nil
}

// UnequalSpacing returns the voxels' size, as "2 × 1 × 1", unless they are cubes as far as the file says.
func (v *Volume) UnequalSpacing() (text string, unequal bool) {
	var words []string
	mixed := v.mixesUnits()
	for i, step := range v.Spacing {
		word := "?"
		if step > 0 {
			word = strconv.FormatFloat(step, 'g', 5, 64)
			unequal = unequal || step < slices.Max(v.Spacing)*(1-1e-4) // headers round their numbers
			if mixed && metres[v.units[i]] != 0 {
				word += " " + v.units[i]
			} else if mixed && v.units[i] != "" {
				word += " " + input.Quote(v.units[i])
			}
		}
		words = append(words, word)
	}
	if words == nil {
		words = slices.Repeat([]string{"?"}, len(v.Shape))
	}
	return strings.Join(words, " × "), unequal || mixed
}
