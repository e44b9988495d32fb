// Package volume reads 2D and 3D images, selects their conducting voxels, and
// writes labelled volumes.
package volume

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/tables"
)

// maxDeflation is the most that Deflate can shrink its data.
const maxDeflation = 1032

// Volume is an image, with its axes in NumPy's order.
type Volume struct {
	Format string
	Shape  []int64
	Notes  []string // what the user should know about how it was read

	// DataFile is the path of the voxels, if a header keeps them in another file.
	DataFile string

	dtype  dtype
	data   []byte // row-major and little-endian
	colour bool   // the values are 0xRRGGBB
}

// Options say what a file does not.
type Options struct {
	Array string  // the array to read from an npz
	Shape []int64 // of raw voxels, slowest axis first
	Dtype string  // of raw voxels
}

type format struct {
	name       string
	magic      []string
	extensions []string
	read       func(context.Context, *input.File, Options) (*Volume, error)
}

var (
	rawFormat = format{"raw", nil, []string{".raw", ".vol", ".bin"}, readRaw}
	formats   = []format{
		{"npy", []string{npyMagic}, []string{".npy"}, readNpy},
		{"TIFF", []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, []string{".tif", ".tiff", ".btf", ".tf8"}, readTIFF},
		{"PNG", []string{pngMagic}, []string{".png"}, readPNG},
		{"JPEG", []string{"\xff\xd8\xff"}, nil, refuse("JPEG blurs the phases, and is not read; save the image as PNG or TIFF")},
		{"HDF5", []string{"\x89HDF"}, nil, refuse("HDF5 is not read; save the array with numpy.save")},
		{"MetaImage", []string{"ObjectType =", "NDims ="}, []string{".mhd", ".mha"}, readMetaImage},
		{"npz", nil, []string{".npz"}, readNpz},
		rawFormat,
	}
)

func refuse(why string) func(context.Context, *input.File, Options) (*Volume, error) {
	return func(context.Context, *input.File, Options) (*Volume, error) { return nil, errors.New(why) }
}

// formatOf goes by the content, and by the name where the content says nothing.
func formatOf(f *input.File, o Options) (format, bool) {
	extension, raw := filepath.Ext(f.Name()), o.Shape != nil || o.Dtype != ""
	if extension == ".raw" && raw {
		return rawFormat, true
	}
	if f.HasPrefix("PK\x03\x04") && strings.Contains(string(f.Head(256)), ".npy") {
		extension = ".npz"
	}
	for _, matches := range []func(format) bool{
		func(k format) bool { return f.HasPrefix(k.magic...) },
		func(k format) bool { return slices.Contains(k.extensions, extension) },
	} {
		if i := slices.IndexFunc(formats, matches); i >= 0 {
			return formats[i], true
		}
	}
	return rawFormat, raw
}

// Recognises reports whether f is an image.
func Recognises(f *input.File, o Options) bool {
	_, ok := formatOf(f, o)
	return ok
}

// Read reads an image.
func Read(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	v, err := read(ctx, f, o)
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		err = errors.New("it ends early: the file is cut short or damaged")
	}
	return v, f.Wrap(err)
}

func read(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	kind, ok := formatOf(f, o)
	switch {
	case !ok:
		return nil, input.Problemf("if it holds raw voxels, give {shape Z,Y,X} and {dtype uint8}", "it is not an npy, npz, TIFF, PNG or MetaImage file")
	case o.Array != "" && kind.name != "npz":
		return nil, input.Problemf("remove {array}", "only an npz file has named arrays, and this is %s", kind.name)
	case o.Dtype != "" && kind.name != "raw":
		return nil, input.Problemf("remove {dtype}, which is for raw voxels", "this %s file gives its own type", kind.name)
	}
	v, err := kind.read(ctx, f, o)
	if err != nil {
		return nil, err
	}
	if o.Shape != nil && !slices.Equal(o.Shape, v.Shape) {
		return nil, input.Problemf("remove {shape}", "its shape is %s, not %s", FormatShape(v.Shape), FormatShape(o.Shape))
	}
	if v.Format == "" {
		v.Format = kind.name
	}
	return v, nil
}

// newVolume allocates an image, if its shape is sound and it fits both in
// memory and in the bytes that the file can yield.
func newVolume(f *input.File, shape []int64, t dtype, available float64) (*Volume, error) {
	if len(shape) < 2 || len(shape) > 3 {
		return nil, fmt.Errorf("its shape is (%s), but an image needs 2 or 3 axes; drop any axis of channels or times", FormatShape(shape))
	}
	voxels := 1.0
	for _, extent := range shape {
		if extent < 1 {
			return nil, fmt.Errorf("its shape is %s, so it has no voxels", FormatShape(shape))
		}
		voxels *= float64(extent)
	}
	what, size := fmt.Sprintf("%s voxels of %s", FormatShape(shape), t), voxels*float64(t.size)
	if size > available {
		return nil, fmt.Errorf("its header promises %s, which is more than the file holds: it is cut short or damaged", what)
	}
	if voxels > tables.MaxSites {
		return nil, fmt.Errorf("%s are beyond the limit of %d voxels", what, tables.MaxSites)
	}
	if err := f.Afford(what, 2*size); err != nil { // reordering makes a copy
		return nil, err
	}
	return &Volume{Shape: shape, dtype: t, data: make([]byte, int64(size))}, nil
}

// fill reads the voxels, which must be all that r holds.
func (v *Volume) fill(r io.Reader) error {
	if _, err := io.ReadFull(r, v.data); err != nil {
		return err
	}
	// Reading to the end also verifies a compressed stream's checksum.
	if extra, err := io.CopyN(io.Discard, r, 1); extra > 0 {
		return fmt.Errorf("it holds more data than %s voxels of %s", FormatShape(v.Shape), v.dtype)
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	v.toLittleEndian()
	return v.dropImaginary()
}

func (v *Volume) note(format string, args ...any) {
	v.Notes = append(v.Notes, fmt.Sprintf(format, args...))
}

// Voxels returns the number of voxels.
func (v *Volume) Voxels() int64 { return int64(len(v.data) / v.dtype.size) }

// Type names the type of the values.
func (v *Volume) Type() string {
	if v.colour {
		return "colour"
	}
	return v.dtype.String()
}

// FormatShape writes a shape as "3 × 4 × 5".
func FormatShape(shape []int64) string { return joinShape(shape, " × ") }

func joinShape(shape []int64, separator string) string {
	words := make([]string, len(shape))
	for i, extent := range shape {
		words[i] = strconv.FormatInt(extent, 10)
	}
	return strings.Join(words, separator)
}

func parseShape(words []string) ([]int64, error) {
	shape := make([]int64, len(words))
	for i, word := range words {
		var err error
		if shape[i], err = strconv.ParseInt(word, 10, 64); err != nil {
			return nil, fmt.Errorf("its shape has the extent %s", input.Quote(word))
		}
	}
	return shape, nil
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
	extent, step := [3]int{1, 1, 1}, [3]int{}
	for i, axis := range axes {
		extent[i+3-len(axes)], step[i+3-len(axes)] = int(shape[axis]), strides[axis]
	}
	out, to := make([]byte, len(data)), 0
	for i := range extent[0] {
		for j := range extent[1] {
			from := i*step[0] + j*step[1]
			for range extent[2] {
				if itemSize == 1 {
					out[to] = data[from]
				} else {
					copy(out[to:to+itemSize], data[from:])
				}
				from, to = from+step[2], to+itemSize
			}
		}
	}
	return out
}
