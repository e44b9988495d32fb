package volume

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

var (
	sliceName = regexp.MustCompile(`(?i)\.(?:tiff?|png|bmp|npy)(?:\.gz)?$`)
	digits    = regexp.MustCompile(`\d+`)
)

// readFolder stacks a folder's slices in the order of the numbers in their names.
func readFolder(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	v := &Volume{}
	names, err := v.listSlices(f.Path)
	if err != nil {
		return nil, err
	}
	var parts []*Volume
	for _, name := range names {
		part, err := readSlice(ctx, filepath.Join(f.Path, name), o)
		if err != nil {
			return nil, err
		}
		if parts = append(parts, part); part.colour && !v.colour || len(parts) == 1 {
			v.Shape, v.dtype, v.colour = append([]int64{int64(len(names))}, part.Shape...), part.dtype, part.colour
			if err := checkSize(f, v.Shape, v.dtype); err != nil {
				return nil, err
			}
		}
		if first := parts[0]; first.describePixels(v.colour) != part.describePixels(v.colour) {
			return nil, fmt.Errorf("%s has %s, but %s has %s; keep only the slices of one scan in the folder", name, part.describePixels(false), names[0], first.describePixels(false))
		}
		v.addDataFile(filepath.Join(f.Path, name))
		v.adopt(part)
	}
	v.Format = fmt.Sprintf("%d slices of %s, %s to %s", len(names), parts[0].Format, names[0], names[len(names)-1])
	v.axes = []axis{spaceAxis, spaceAxis, spaceAxis}
	v.adoptSpacing(parts)
	v.data = make([]byte, 0, int(byteCount(v.Shape, v.dtype)))
	for _, part := range parts {
		if part.colour == v.colour {
			v.data = append(v.data, part.data...)
			continue
		}
		for _, level := range part.data {
			v.data = append(v.data, level, level, level, 0)
		}
	}
	return v, nil
}

// adoptSpacing takes the lengths that the slices state.
func (v *Volume) adoptSpacing(parts []*Volume) {
	first := parts[0]
	v.Spacing, v.units = append([]float64{first.depth.size}, first.Spacing...), append([]string{first.depth.unit}, first.units...)
	for _, part := range parts {
		// Square pixels without a depth are taken for cubes, whatever their size.
		_, unequal := part.UnequalSpacing()
		if part.depth != first.depth || (unequal || part.depth.size != 0) && (!slices.Equal(part.Spacing, first.Spacing) || !slices.Equal(part.units, first.units)) {
			v.unsure = unlikeSlices
		}
	}
}

// describePixels says what the slices of a stack must share. Among colours, a slice may happen to be all grey.
func (v *Volume) describePixels(amongColours bool) string {
	kind := v.Type()
	if amongColours && kind == "uint8" {
		kind = "colour"
	}
	text := FormatShape(v.Shape) + " pixels of " + kind
	if v.scale != "" {
		text += " (" + v.scale + ")"
	}
	if v.noData != nil {
		text += " with " + v.missing()
	}
	return text
}

func readSlice(ctx context.Context, path string, o Options) (*Volume, error) {
	f, err := openBeside(ctx, path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// Every slice takes the same choices.
	picked := o.picked
	o.picked, o.Shape, o.oneSlice = map[string]bool{}, nil, true
	v, err := readImage(ctx, f, f.Format(), o)
	switch {
	case err != nil:
		return nil, f.Wrap(err)
	case v.DataFiles != nil:
		return nil, fmt.Errorf("%s says itself which files make up its image; name it instead of the folder", path)
	case len(v.Shape) == 3 && v.Shape[0] == 1:
		v.Shape, v.Spacing, v.units = v.Shape[1:], v.Spacing[min(1, len(v.Spacing)):], v.units[1:]
	case len(v.Shape) == 3:
		return nil, fmt.Errorf("%s is a volume of %s, and not a slice; name one file", path, FormatShape(v.Shape))
	}
	maps.Copy(picked, o.picked)
	return v, f.Wrap(o.unused(v))
}

// listSlices returns the names of the slices: the largest set of images whose names differ only in their numbers.
func (v *Volume) listSlices(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	sets := map[string][]string{}
	var names, strays, others []string
	for _, entry := range entries {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, ".") || name == "Thumbs.db" || name == "desktop.ini":
		case entry.IsDir() || !sliceName.MatchString(name):
			others = append(others, name)
		default:
			pattern := strings.ToLower(digits.ReplaceAllString(name, "/"))
			if sets[pattern] = append(sets[pattern], name); len(sets[pattern]) > len(names) {
				names = sets[pattern]
			}
		}
	}
	for _, set := range sets {
		if set[0] != names[0] {
			strays = append(strays, set...)
		}
	}
	slices.Sort(strays)
	switch {
	case len(names) == 0:
		return nil, errors.New("it is a folder without slices of TIFF, PNG, BMP or npy; name one file, or the folder that holds the slices")
	case len(names) == 1:
		return nil, fmt.Errorf("it is a folder whose images are not numbered slices; name one, such as %s", filepath.Join(folder, names[0]))
	case len(strays) > fewPlanes || len(strays) >= len(names):
		return nil, fmt.Errorf("it holds images that are named in several ways, such as %s and %s; keep only the slices of one scan in the folder", names[0], strays[0])
	case strays != nil:
		v.doubt("left out %s not named like the slices: %s", input.Count(len(strays), "image"), strings.Join(strays, ", "))
	}
	if others != nil {
		v.note("left out %s of another kind, such as %s", input.Count(len(others), "file"), others[0])
	}
	return names, v.orderSlices(names)
}

// orderSlices sorts names by the one number in which they differ.
func (v *Volume) orderSlices(names []string) error {
	first, field := digits.FindAllString(names[0], -1), -1
	for _, name := range names {
		for i, number := range digits.FindAllString(name, -1) {
			if number != first[i] && field >= 0 && field != i {
				return fmt.Errorf("the names of its slices, such as %s and %s, differ in more than one number, so their order is unclear; keep one channel and one time in the folder, and number its slices", names[0], name)
			} else if number != first[i] {
				field = i
			}
		}
	}
	if field < 0 {
		return fmt.Errorf("%s and %s have the same number; remove one", names[0], names[1])
	}
	numbers := map[string]int64{}
	for _, name := range names {
		numbers[name], _ = strconv.ParseInt(digits.FindAllString(name, -1)[field], 10, 64) // too large a number becomes the largest
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(numbers[a], numbers[b]) })
	var steps []int64
	for i, name := range names[1:] {
		steps = append(steps, numbers[name]-numbers[names[i]])
	}
	switch least, most := slices.Index(steps, slices.Min(steps)), slices.Index(steps, slices.Max(steps)); {
	case steps[least] == 0:
		return fmt.Errorf("%s and %s have the same number; remove one", names[least], names[least+1])
	case steps[least] != steps[most]:
		v.doubt("slices seem to be missing, as between %s and %s, and those on either side are made to touch", names[most], names[most+1])
	case steps[least] > 1:
		v.note("the slices are numbered in steps of %d", steps[least])
	}
	return nil
}
