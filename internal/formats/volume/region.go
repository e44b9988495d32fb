package volume

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// Region is a box of voxels, with a range for each axis. Nil is the whole image.
type Region []Range

// Range is a slice as NumPy has it: From is in it and To is not, a negative
// index counts from the end, and nil is the image's own end.
type Range struct{ From, To *int64 }

// ParseRegion reads a region such as "0:100,50:,:".
func ParseRegion(text string) (Region, error) {
	var region Region
	for part := range strings.SplitSeq(text, ",") {
		words := strings.Split(part, ":")
		if len(words) != 2 {
			return nil, fmt.Errorf("%s is not a range; write FROM:TO for each axis, such as 0:100,50:,: with no step", input.Quote(part))
		}
		var ends [2]*int64
		for i, word := range words {
			if word = strings.TrimSpace(word); word == "" {
				continue
			}
			index, err := strconv.ParseInt(word, 10, 64)
			if err != nil {
				return nil, fmt.Errorf("%s is not a voxel's index", input.Quote(word))
			}
			ends[i] = &index
		}
		region = append(region, Range{ends[0], ends[1]})
	}
	return region, nil
}

// Box returns the region's first voxel and its shape, within an image. Unlike
// NumPy it refuses to reach beyond the image, which would give less than was asked for.
func (r Region) Box(image []int64) (corner, shape []int64, err error) {
	corner, shape = make([]int64, len(image)), slices.Clone(image)
	if r != nil && len(r) != len(image) {
		return nil, nil, input.Problemf("give {region} one for each axis, with : for all of it",
			"the region has %s, but the image is %s", input.Count(len(r), "range"), FormatShape(image))
	}
	for axis, span := range r {
		extent := image[axis]
		ends := [2]int64{0, extent}
		for i, index := range []*int64{span.From, span.To} {
			switch {
			case index == nil:
			case *index < -extent || *index > extent:
				return nil, nil, input.Problemf("change {region}", "the region reaches %d on axis %d, which has length %d", *index, axis, extent)
			case *index < 0:
				ends[i] = *index + extent
			default:
				ends[i] = *index
			}
		}
		if ends[0] >= ends[1] {
			return nil, nil, input.Problemf("change {region}", "the region is empty: on axis %d it runs from %d up to %d", axis, ends[0], ends[1])
		}
		corner[axis], shape[axis] = ends[0], ends[1]-ends[0]
	}
	return corner, shape, nil
}

// Crop keeps only a region of the image. Which values conduct by default, and
// which are mistyped, is still judged by the whole, so that all regions agree.
func (v *Volume) Crop(r Region) error {
	corner, shape, err := r.Box(v.Shape)
	if err == nil && !slices.Equal(shape, v.Shape) {
		v.whole = new(v.wholeCensus())
		v.data, v.Shape = crop(v.data, v.dtype.size, v.Shape, corner, shape), shape
	}
	return err
}

// crop returns a box of an array of 2 or 3 axes.
func crop(data []byte, itemSize int, whole, corner, shape []int64) []byte {
	if len(whole) == 2 {
		whole, corner, shape = append([]int64{1}, whole...), append([]int64{0}, corner...), append([]int64{1}, shape...)
	}
	size := int64(itemSize)
	kept := make([]byte, 0, shape[0]*shape[1]*shape[2]*size)
	for page := range shape[0] {
		for row := range shape[1] {
			first := ((corner[0]+page)*whole[1]+corner[1]+row)*whole[2] + corner[2]
			kept = append(kept, data[first*size:(first+shape[2])*size]...)
		}
	}
	return kept
}
