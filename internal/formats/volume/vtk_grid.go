package volume

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/array"
	"github.com/percolate/percolate/internal/formats/input"
)

// A vtkGrid is what VTK's legacy and XML files of an image have in common. Its x comes first.
type vtkGrid struct {
	points    []int64
	spacing   []float64
	direction []float64 // a matrix, whose columns are the axes
	arrays    []vtkArray
}

type vtkArray struct {
	name       string
	onCells    bool
	components int64
	dtype      dtype // a bool is a bit
	available  float64
	fill       func(*Volume) error
}

func otherDataset(kind string) error {
	return fmt.Errorf("it is a VTK %s, which is not read; resample it to an image, or save a network's bonds as CSV", input.Quote(kind))
}

// parseExtent returns the numbers of points, from the first and last index along each axis.
func parseExtent(words []string) ([]int64, error) {
	bounds, err := parseShape(words)
	if err != nil || len(bounds) != 6 {
		return nil, fmt.Errorf("its extent, %s, should be 6 whole numbers", input.Quote(strings.Join(words, " ")))
	}
	return []int64{bounds[1] - bounds[0] + 1, bounds[3] - bounds[2] + 1, bounds[5] - bounds[4] + 1}, nil
}

// layout returns the shape and the spacing in NumPy's order. A flat grid has 2 axes.
func (g vtkGrid) layout(onCells bool) (shape []int64, spacing []float64) {
	flat := slices.Index([]int64{g.points[2], g.points[1], g.points[0]}, 1)
	for i, extent := range slices.Backward(g.points) {
		if onCells && extent > 1 {
			extent--
		}
		if 2-i == flat {
			continue
		}
		if shape = append(shape, extent); g.spacing != nil {
			spacing = append(spacing, g.spacing[i])
		}
	}
	return shape, spacing
}

// read chooses an array, and reads it.
func (g vtkGrid) read(f *input.File, format string, o Options) (*Volume, error) {
	if len(g.arrays) == 0 {
		return nil, errors.New("its grid has no values on its points or cells")
	}
	place := map[bool]string{false: "point", true: "cell"}
	names, onPoints, onCells := make([]string, len(g.arrays)), map[string]bool{}, map[string]bool{}
	for _, a := range g.arrays {
		onPoints[a.name], onCells[a.name] = onPoints[a.name] || !a.onCells, onCells[a.name] || a.onCells
	}
	for i, a := range g.arrays {
		if names[i] = a.name; onPoints[a.name] && onCells[a.name] {
			names[i] = place[a.onCells] + ":" + a.name
		}
	}
	chosen, err := array.Choose(names, o.Array)
	if err != nil {
		return nil, err
	}
	a := g.arrays[chosen]
	if !a.dtype.valid() {
		return nil, fmt.Errorf("its array %s does not hold numbers; save one that does", input.Quote(a.name))
	}
	shape, spacing := g.layout(a.onCells)
	axes := slices.Repeat([]axis{spaceAxis}, len(shape))
	if a.components != 1 {
		kind := channelAxis
		if a.dtype.kind == 'u' && a.dtype.size == 1 { // as VTK shows them
			kind = colourAxis
		}
		shape, axes = append(shape, a.components), append(axes, kind)
	}
	v, err := newVolume(f, shape, a.dtype, a.available)
	if err != nil {
		return nil, err
	}
	v.Format, v.Spacing, v.axes = fmt.Sprintf("%s, %s array %s", format, place[a.onCells], input.Quote(a.name)), spacing, axes
	if d := g.direction; d != nil {
		v.noteDirections([][]float64{{d[0], d[3], d[6]}, {d[1], d[4], d[7]}, {d[2], d[5], d[8]}})
	}
	for _, mask := range []string{"vtkGhostType", "vtkValidPointMask"} {
		if (onPoints[mask] || onCells[mask]) && a.name != mask {
			v.doubt("its array %q may hide some voxels, but all are read", mask)
		}
	}
	return v, a.fill(v)
}

// binarySize returns the bytes that count values take in a VTK file.
func (t dtype) binarySize(count int64) int64 {
	if t.kind == 'b' {
		return (count + 7) / 8
	}
	return count * int64(t.size)
}

// fillVTK reads binary values, of which bits are packed from the top of each byte.
func (v *Volume) fillVTK(r io.Reader) error {
	if _, err := io.ReadFull(r, v.data[:v.dtype.binarySize(v.Voxels())]); err != nil {
		return err
	}
	if v.dtype.kind == 'b' {
		for i := range slices.Backward(v.data) {
			v.data[i] = v.data[i/8] >> (7 - i%8) & 1
		}
	}
	v.toLittleEndian()
	return nil
}

func (v *Volume) fillText(text *textReader) error {
	v.dtype.bigEndian = false
	return text.numbers(v.data, v.dtype)
}
