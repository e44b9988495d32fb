package volume

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/percolate/percolate/internal/formats/input"
)

// An axis is what a file says that one of its array's axes runs through.
type axis byte

const (
	unnamedAxis axis = iota // as in a plain array
	spaceAxis
	channelAxis
	timeAxis
	colourAxis // grey and opacity; red, green and blue; or those and opacity
)

// option names the option that chooses along the axis, if any does.
func (a axis) option() string {
	return map[axis]string{channelAxis: "channel", timeAxis: "time", colourAxis: "channel"}[a]
}

// All is the choice that stacks the channels, times or series as slices.
const All = "all"

const stacked = -1 // what pick returns for All

// choosers are the options that choose within a file.
var choosers = []string{"series", "time", "channel"}

func (o Options) choice(option string) string {
	return map[string]string{"channel": o.Channel, "time": o.Time, "series": o.Series}[option]
}

// unused refuses a choice that had nothing to choose among.
func (o Options) unused(v *Volume) error {
	for _, option := range choosers {
		if o.choice(option) != "" && !o.picked[option] {
			return input.Problemf("remove {"+option+"}", "this image of %s has no %s to choose", FormatShape(v.Shape), option)
		}
	}
	return nil
}

// pick returns the index that the option "channel", "time" or "series" chooses
// among n, or stacked. A reader that can leave the others unread calls it itself.
func (o Options) pick(option string, n int64) (int64, error) {
	choice, several := o.choice(option), input.Count(n, option)
	if option == "series" {
		several = fmt.Sprint(n, " series")
	}
	cure := fmt.Sprintf("choose one with {%s N}, from 0 to %d", option, n-1)
	switch {
	case choice == "" && n == 1:
		return 0, nil
	case choice == "":
		return 0, input.Problemf(fmt.Sprintf("%s, or give {%s all} if they are slices of one volume", cure, option), "it holds %s", several)
	case o.picked != nil:
		o.picked[option] = true
	}
	if choice == All {
		return stacked, nil
	}
	index, err := strconv.ParseInt(choice, 10, 64)
	if err != nil || index < 0 || index >= n {
		return 0, input.Problemf(cure, "it holds %s, so it has no %s %s", several, option, input.Quote(choice))
	}
	return index, nil
}

// reduce turns the array that a reader made into an image of 2 or 3 axes.
func (v *Volume) reduce(o Options) error {
	stored := FormatShape(v.Shape)
	v.Shape = slices.Clone(v.Shape)
	v.axes = append(slices.Clone(v.axes), make([]axis, len(v.Shape))...)[:len(v.Shape)]
	v.Spacing = append(slices.Clone(v.Spacing), make([]float64, len(v.Shape))...)[:len(v.Shape)]
	v.units = append(slices.Clone(v.units), make([]string, len(v.Shape))...)[:len(v.Shape)]
	for i := len(v.Shape) - 1; i >= 0; i-- {
		if err := v.choose(o, i); err != nil {
			return err
		}
	}
	if len(v.Shape) > 3 && slices.Contains(v.Shape, 1) {
		for len(v.Shape) > 2 && slices.Contains(v.Shape, 1) {
			v.take(slices.Index(v.Shape, 1), 0)
		}
		v.note("the axes of length 1 in its shape, %s, are dropped", stored)
	}
	if err := v.reduceUnnamed(o); err != nil {
		return err
	}
	if n := len(v.Shape); n < 2 || n > 3 {
		cure := "save one volume or picture to a file"
		switch {
		case n > 3 && v.axes[0] == unnamedAxis && v.axes[n-1] == unnamedAxis:
			cure = "choose along its first axis with {time N}, or along its last with {channel N}"
		case n > 3 && v.axes[0] == unnamedAxis:
			cure = "choose along its first axis with {time N}"
		case n > 3 && (o.Time == All || o.Channel == All):
			cure = "choose one {time N} and one {channel N} instead of all"
		}
		return input.Problemf(cure, "its shape is (%s), but an image needs 2 or 3 axes", FormatShape(v.Shape))
	}
	for i, step := range v.Spacing {
		if v.Spacing[i] = max(step, -step); !(v.Spacing[i] < 1e300) {
			v.Spacing[i] = 0
		}
	}
	if v.unifyUnits(); slices.Max(v.Spacing) == 0 {
		v.Spacing = nil
	}
	return nil
}

// choose removes axis i if it runs through channels, times or colours.
func (v *Volume) choose(o Options, i int) error {
	option := v.axes[i].option()
	if option == "" {
		return nil
	}
	// If the reader has spent the choice on pages, each of them keeps its colours.
	colours := v.axes[i] == colourAxis && v.Shape[i] <= 4
	if colours && (o.Channel == "" || o.picked[option]) {
		return v.mergeColours(i)
	}
	index, err := o.pick(option, v.Shape[i])
	switch {
	case err != nil:
		return err
	case index != stacked || v.Shape[i] == 1:
		v.take(i, max(index, 0))
	case colours:
		return v.mergeColours(i)
	default:
		v.axes[i] = spaceAxis
	}
	return nil
}

// reduceUnnamed deals with a plain array, whose last axis may be channels, and its first times.
func (v *Volume) reduceUnnamed(o Options) error {
	if len(v.Shape) > 3 && v.axes[0] == unnamedAxis && o.Time != "" && !o.picked["time"] {
		v.axes[0] = timeAxis
		if err := v.choose(o, 0); err != nil {
			return err
		}
	}
	last := len(v.Shape) - 1
	if last < 2 || v.axes[last] != unnamedAxis {
		return nil
	}
	colours := v.Shape[last] == 3 || v.Shape[last] == 4
	switch {
	case o.Channel != "" && !o.picked["channel"] && (last > 2 || v.Shape[last] <= 4):
		v.axes[last] = channelAxis
		return v.choose(o, last)
	case colours && (slices.Equal(o.Shape, v.Shape[:last]) || o.oneSlice && v.Shape[0] > 1), colours && last == 3 && v.looksColoured():
		return v.mergeColours(last)
	case last > 2 || !colours || o.Shape != nil || min(v.Shape[0], v.Shape[1]) <= 4:
	case v.looksColoured() && !v.Uniform():
		return volumeOrPicture(v.Shape)
	default:
		v.note("its last axis, of length %d, is taken for space and not for colours", v.Shape[last])
	}
	return nil
}

func volumeOrPicture(shape []int64) error {
	return input.Problemf(fmt.Sprintf("say which with {shape %s} or {shape %s}", joinShape(shape, ","), joinShape(shape[:2], ",")),
		"it holds an array of %s, which may be a volume or a picture in colours", FormatShape(shape))
}

// looksColoured tells a picture from a thin slab, by a last axis of 3 or 4 that
// holds greys, an even opacity above 0, or bytes that are more than a mask of 0 and 1.
func (v *Volume) looksColoured() bool {
	size := v.dtype.size
	pixelSize := size * int(v.Shape[len(v.Shape)-1])
	grey, opaque := true, pixelSize == 4*size && v.dtype.value(v.data[3*size:]) != 0
	for pixel := range slices.Chunk(v.data, pixelSize) {
		grey = grey && bytes.Equal(pixel[:2*size], pixel[size:3*size])
		opaque = opaque && bytes.Equal(pixel[3*size:], v.data[3*size:pixelSize])
	}
	return grey || opaque || v.dtype.kind == 'u' && size == 1 && slices.Max(v.data) > 1
}

// take keeps one index of axis i, and removes the axis.
func (v *Volume) take(i int, index int64) {
	if n := int(v.Shape[i]); n > 1 {
		run, kept := int(byteCount(v.Shape[i+1:], v.dtype)), make([]byte, 0, len(v.data)/n)
		for from := int(index) * run; from < len(v.data); from += n * run {
			kept = append(kept, v.data[from:from+run]...)
		}
		v.data = kept
	}
	v.removeAxis(i)
}

func (v *Volume) removeAxis(i int) {
	v.Shape, v.axes, v.Spacing = slices.Delete(v.Shape, i, i+1), slices.Delete(v.axes, i, i+1), slices.Delete(v.Spacing, i, i+1)
	v.units = slices.Delete(v.units, i, i+1)
}

// mergeColours makes one value of the colours along axis i. Greys keep their level.
func (v *Volume) mergeColours(i int) error {
	size, channels, colours := v.dtype.size, int(v.Shape[i]), 3
	if channels < 3 {
		colours = 1
	}
	pixels := v.data
	if inner := int64(byteCount(v.Shape[i+1:], dtype{size: 1})); inner > 1 {
		pixels = permute(v.data, size, []int64{v.Voxels() / inner / v.Shape[i], v.Shape[i], inner}, []int{0, 2, 1})
	}
	choose := fmt.Sprintf("choose a channel with {channel N}, from 0 to %d", channels-1)
	grey, opacity := true, pixels[colours*size:channels*size]
	for pixel := range slices.Chunk(pixels, channels*size) {
		if !bytes.Equal(pixel[colours*size:], opacity) {
			return input.Problemf(choose+", or flatten it onto a background", "its opacity varies, so the phases are unclear")
		}
		grey = grey && bytes.Equal(pixel[:(colours-1)*size], pixel[size:colours*size])
	}
	if !grey && (size != 1 || v.dtype.kind != 'u') {
		return input.Problemf(choose+", or save it as grey levels", "it has colours of %s, and only those of uint8 are read as one value", v.dtype)
	}
	if !grey {
		v.dtype, v.colour = dtype{kind: 'u', size: 4}, true
		if v.noData != nil { // a pixel is missing if all its colours are
			v.noData = new(*v.noData * 0x010101)
		}
	}
	v.data = make([]byte, 0, len(pixels)/channels/size*v.dtype.size)
	for pixel := range slices.Chunk(pixels, channels*size) {
		if grey {
			v.data = append(v.data, pixel[:size]...)
		} else {
			v.data = append(v.data, pixel[2], pixel[1], pixel[0], 0)
		}
	}
	v.removeAxis(i)
	return nil
}

// fromColumnMajor reorders values that were filled in with the first axis fastest, as Fortran and MATLAB keep them.
func (v *Volume) fromColumnMajor() {
	stored, axes := slices.Clone(v.Shape), make([]int, len(v.Shape))
	slices.Reverse(stored)
	for i := range axes {
		axes[i] = len(axes) - 1 - i
	}
	v.data = permute(v.data, v.dtype.size, stored, axes)
}

// permute returns data with its axes in a new order, as numpy.transpose does.
func permute(data []byte, itemSize int, shape []int64, axes []int) []byte {
	if slices.IsSorted(axes) {
		return data
	}
	strides := make([]int, len(shape))
	for axis, stride := len(shape)-1, itemSize; axis >= 0; axis-- {
		strides[axis] = stride
		stride *= int(shape[axis])
	}
	out := make([]byte, len(data))
	var gather func(axes []int, from, to int) int
	gather = func(axes []int, from, to int) int {
		step := strides[axes[0]]
		for range shape[axes[0]] {
			switch {
			case len(axes) > 1:
				to = gather(axes[1:], from, to)
			case itemSize == 1:
				out[to] = data[from]
				to++
			default:
				to += copy(out[to:to+itemSize], data[from:])
			}
			from += step
		}
		return to
	}
	gather(axes, 0, 0)
	return out
}
