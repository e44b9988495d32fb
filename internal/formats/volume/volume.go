// Package volume reads 2D and 3D images, selects their conducting voxels, and
// writes labels and fields on them.
package volume

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/tables"
)

// maxAxes is NumPy's limit.
const maxAxes = 64

// Volume is an image, with its axes in NumPy's order. A reader may return one
// with more than 3 axes, and name them; Read reduces it.
type Volume struct {
	Format string
	Shape  []int64
	Notes  []string // what the user should know about how it was read

	// Spacing is the distance between voxels along each axis. It is 0 where the file does not say,
	// and nil if it says nothing. Its units may differ, so compute only with [Volume.ChooseSpacing].
	Spacing []float64
	// DataFiles are the paths of the other files that were read, in order.
	DataFiles []string

	dtype  dtype
	data   []byte   // row-major and little-endian
	colour bool     // the values are 0xRRGGBB
	axes   []axis   // one for each of Shape, or nil if none is named
	noData *float64 // the value that marks a voxel as missing
	scale  string   // what sets its values apart from others of their type, such as "1-bit"
	doubts []string
	whole  *census // of the image before it was cropped

	units  []string // of Spacing, by axis; "" where unknown
	depth  measure  // between slices, which even a file of one may state
	unsure string   // why Spacing may not describe the voxels, if it may not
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

	// AsNetwork is the cure for an array that seems to be a network, if terminals are not.
	AsNetwork string

	// Jobs is how many cores may decode a TIFF's pages; 0 is one.
	Jobs int

	picked   map[string]bool // the choices that have been applied
	oneSlice bool            // the file is a part of a stack, so it is a 2D picture
}

type reader func(context.Context, *input.File, Options) (*Volume, error)

// readerOf returns nil for a format that holds no image, or is not read.
func readerOf(format *input.Format) reader {
	return map[*input.Format]reader{
		input.Npy: readArray, input.Npz: readArray, input.MATLAB: readArray,
		input.TIFF: readTIFF, input.PNG: readPNG, input.BMP: readBMP,
		input.NRRD: readNRRD, input.VTK: readVTK, input.VTI: readVTI,
		input.MetaImage: readMetaImage, input.Folder: readFolder, input.Raw: readRaw,
	}[format]
}

// withArrays are the formats in which Options.Array chooses.
var withArrays = []*input.Format{input.Npz, input.MATLAB, input.VTK, input.VTI}

// formatOf is the file's format, unless the options describe raw voxels, which may look like anything.
func formatOf(f *input.File, o Options) *input.Format {
	format := f.Format()
	t, typed := parseDtype(o.Dtype)
	fits := typed && byteCount(o.Shape, t) == float64(f.Size())
	if (o.Shape != nil || o.Dtype != "") &&
		(filepath.Ext(f.Name()) == ".raw" || format == input.Binary || format == input.Edges || fits && readerOf(format) == nil) {
		return input.Raw
	}
	return format
}

// Read reads an image.
func Read(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	v, err := read(ctx, f, o)
	return v, f.Wrap(input.ExplainEnd(err))
}

func read(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	o.picked = map[string]bool{}
	v, err := readImage(ctx, f, formatOf(f, o), o)
	if err == nil {
		err = o.unused(v)
	}
	switch {
	case err != nil:
		return nil, err
	case o.Shape != nil && !slices.Equal(o.Shape, v.Shape):
		return nil, input.Problemf("remove {shape}", "its shape is %s, not %s", FormatShape(v.Shape), FormatShape(o.Shape))
	case o.Strict && v.doubts != nil:
		return nil, input.Problemf("if that is right, set {doubts accept}", "%s", strings.Join(v.doubts, "; "))
	}
	for _, option := range choosers {
		if o.picked[option] {
			v.Format += ", " + option + " " + o.choice(option)
		}
	}
	v.Notes = append(v.Notes, v.doubts...)
	return v, nil
}

// readImage reads a file as a format, and reduces it to 2 or 3 axes.
func readImage(ctx context.Context, f *input.File, format *input.Format, o Options) (*Volume, error) {
	read := readerOf(format)
	switch {
	case read == nil:
		return nil, format.Refusal()
	case o.Array != "" && !slices.Contains(withArrays, format):
		return nil, input.Problemf("remove {array}", "it is %s, which has no named arrays", format.Name)
	case o.Dtype != "" && format != input.Raw:
		return nil, input.Problemf("remove {dtype}, which is for raw voxels", "it is %s, which gives its own type", format.Name)
	}
	v, err := read(ctx, f, o)
	if err != nil {
		return nil, err
	}
	v.Format = cmp.Or(v.Format, format.Name)
	return v, v.reduce(o)
}

// beside resolves a name that a header gives.
func beside(header, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Dir(header) + string(filepath.Separator) + name
}

// openBeside opens a file that another names, which must not make the reader wait on a device or a pipe.
func openBeside(ctx context.Context, path string) (*input.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a plain file", path)
	}
	return input.Open(ctx, path)
}

// addDataFile leaves out a file that is the one before, as each of its pages would add it.
func (v *Volume) addDataFile(path string) {
	if n := len(v.DataFiles); n == 0 || v.DataFiles[n-1] != path {
		v.DataFiles = append(v.DataFiles, path)
	}
}

// adopt takes over what is known about a part that was read from a file of its own.
func (v *Volume) adopt(part *Volume) {
	for _, text := range part.Notes {
		v.note("%s", text)
	}
	for _, text := range part.doubts {
		v.doubt("%s", text)
	}
	v.DataFiles, v.noData = append(v.DataFiles, part.DataFiles...), part.noData
}

// newVolume allocates an image, if its shape is sound and it fits both in
// memory and in the bytes that the file can yield.
func newVolume(f *input.File, shape []int64, t dtype, available float64) (*Volume, error) {
	if len(shape) < 2 || len(shape) > maxAxes {
		return nil, fmt.Errorf("its shape is (%s), but an image needs 2 or 3 axes", FormatShape(shape))
	}
	if slices.Min(shape) < 1 {
		return nil, fmt.Errorf("its shape is %s, so it has no voxels", FormatShape(shape))
	}
	if byteCount(shape, t) > available {
		return nil, fmt.Errorf("its header promises %s voxels of %s, which is more than the file holds: it is cut short or damaged", FormatShape(shape), t)
	}
	if err := checkSize(f, shape, t); err != nil {
		return nil, err
	}
	return &Volume{Shape: shape, dtype: t, data: make([]byte, int64(byteCount(shape, t)))}, nil
}

func checkSize(f *input.File, shape []int64, t dtype) error {
	what := fmt.Sprintf("%s voxels of %s", FormatShape(shape), t)
	if byteCount(shape, dtype{size: 1}) > tables.MaxSites {
		return fmt.Errorf("%s are beyond the limit of %d voxels", what, tables.MaxSites)
	}
	return f.Afford(what, 2*byteCount(shape, t)) // reordering makes a copy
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
	v.Notes = addOnce(v.Notes, fmt.Sprintf(format, args...))
}

// doubt notes a reading that may be wrong, which is an error under Options.Strict.
func (v *Volume) doubt(format string, args ...any) {
	v.doubts = addOnce(v.doubts, fmt.Sprintf(format, args...))
}

func addOnce(texts []string, text string) []string {
	if slices.Contains(texts, text) {
		return texts
	}
	return append(texts, text)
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
