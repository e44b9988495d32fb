// Package volume reads 2D and 3D images, selects their conducting voxels, and
// writes labelled volumes.
package volume

import (
	"cmp"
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

// maxAxes is NumPy's limit.
const maxAxes = 64

// Volume is an image, with its axes in NumPy's order. A reader may return one
// with more than 3 axes, and name them; Read reduces it.
type Volume struct {
	Format string
	Shape  []int64
	Notes  []string // what the user should know about how it was read

	// Spacing is the distance between voxels along each axis, in any one unit.
	// It is 0 where the file does not say, and nil if it says nothing.
	Spacing []float64
	// DataFiles are the paths of the other files that were read, in order.
	DataFiles []string

	dtype  dtype
	data   []byte   // row-major and little-endian
	colour bool     // the values are 0xRRGGBB
	axes   []axis   // one for each of Shape, or nil if none is named
	noData *float64 // the value that marks a voxel as missing
	doubts []string
}

// Options say what a file does not.
type Options struct {
	Array string  // the array to read from a file that names several
	Shape []int64 // of raw voxels, slowest axis first
	Dtype string  // of raw voxels

	// These choose within a file: a number from 0, or All.
	Channel, Time, Series string

	// Strict turns each note of doubt into an error, for when nobody reads notes.
	Strict bool

	picked map[string]bool // the choices that have been applied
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
	o.picked = map[string]bool{}
	v, err := kind.read(ctx, f, o)
	if err == nil {
		err = v.reduce(o)
	}
	if err != nil {
		return nil, err
	}
	v.Format = cmp.Or(v.Format, kind.name)
	for _, option := range []string{"series", "time", "channel"} {
		if choice := o.choices()[option]; o.picked[option] {
			v.Format += ", " + option + " " + choice
		} else if choice != "" {
			return nil, input.Problemf("remove {"+option+"}", "this image of %s has no %s to choose", FormatShape(v.Shape), option)
		}
	}
	if o.Shape != nil && !slices.Equal(o.Shape, v.Shape) {
		return nil, input.Problemf("remove {shape}", "its shape is %s, not %s", FormatShape(v.Shape), FormatShape(o.Shape))
	}
	if o.Strict && v.doubts != nil {
		return nil, input.Problemf("if that is right, set {doubts accept}", "%s", strings.Join(v.doubts, "; "))
	}
	v.Notes = append(v.Notes, v.doubts...)
	return v, nil
}

// newVolume allocates an image, if its shape is sound and it fits both in
// memory and in the bytes that the file can yield.
func newVolume(f *input.File, shape []int64, t dtype, available float64) (*Volume, error) {
	if len(shape) < 2 || len(shape) > maxAxes {
		return nil, fmt.Errorf("its shape is (%s), but an image needs 2 or 3 axes", FormatShape(shape))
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

// doubt notes a reading that may be wrong, which is an error under Options.Strict.
func (v *Volume) doubt(format string, args ...any) {
	v.doubts = append(v.doubts, fmt.Sprintf(format, args...))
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
