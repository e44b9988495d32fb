package transport

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/laplace"
)

// A medium is an image as a conductor. It keeps a phase for each voxel, and drops the values.
type medium struct {
	laplace.Image
	axes               []int // to solve along
	contact            contact
	counts             []int64 // of each phase's voxels
	voxels, conducting int64
	corner             []int64  // of the region, in the whole image
	dataFiles          []string // those that the image and the masks name
}

func readMedium(ctx context.Context, file *input.File, o Options) (*medium, error) {
	o.Image.Reading.Jobs = o.Jobs
	v, err := files.ReadImage(ctx, file, o.Image.Reading, o.Stderr)
	if err != nil {
		return nil, err
	}
	whole := v.Shape
	m, err := newMedium(v, o)
	files.SayNotes(o.Stderr, v.Notes)
	if err != nil {
		return nil, file.Wrap(err)
	}
	if o.Image.Inlet != "" {
		if err := m.readMasks(ctx, whole, o); err != nil {
			return nil, err
		}
	}
	for _, axis := range m.axes {
		if m.Contacts.Length(m.Shape[axis]) < 1 {
			return nil, file.Wrap(fmt.Errorf("axis %d has length 1, so --contacts layer would make one layer both bars; use half or unit", axis))
		}
	}
	return m, nil
}

// readMasks reads both, and lets them choose the axis if the user has not.
func (m *medium) readMasks(ctx context.Context, whole []int64, o Options) (err error) {
	if m.Inlet, err = m.readMask(ctx, "inlet", o.Image.Inlet, whole, o); err != nil {
		return err
	}
	if m.Outlet, err = m.readMask(ctx, "outlet", o.Image.Outlet, whole, o); err != nil {
		return err
	}
	if both := countBoth(m.Inlet, m.Outlet); both > 0 {
		return fmt.Errorf("the inlet and the outlet overlap in %s, but a voxel can be in only one", input.Count(both, "voxel"))
	}
	// The masks as drawn say what is meant: the few of their voxels that conduct may be opposite by chance.
	if axis, found := m.axisBetween(m.marks); found && o.Image.Axes.list == nil {
		m.axes = []int{axis}
		fmt.Fprintf(o.Stderr, "They lie in the opposite end layers of axis %d, so that is the axis.\n", axis)
	}
	return nil
}

func newMedium(v *volume.Volume, o Options) (m *medium, err error) {
	m = &medium{dataFiles: v.DataFiles}
	if m.contact, err = o.Image.contact(); err != nil {
		return nil, err
	}
	if m.corner, m.Shape, err = o.Image.Region.Box(v.Shape); err != nil {
		return nil, err
	}
	if m.axes, err = o.Image.Axes.of(v.Shape); err != nil {
		return nil, err
	}
	if m.Spacing, err = v.ChooseSpacing(o.Image.Spacing); err != nil {
		return nil, err
	}
	if err := v.Crop(o.Image.Region); err != nil {
		return nil, err
	}
	p, err := v.Phases(o.Image.Selection, o.Image.Conductivities)
	if err != nil {
		return nil, err
	}
	m.Phases, m.Conductivities, m.Contacts, m.counts, m.conducting = p.Voxels, p.Conductivities, m.contact.kind, p.Counts, p.Count
	m.voxels = int64(len(m.Phases))

	region, source := "", ""
	if o.Image.Region != nil {
		region = " of a region of " + volume.FormatShape(m.Shape)
	}
	if o.Image.Spacing == nil && slices.Equal(m.Spacing, v.Spacing) {
		source = strings.TrimRight(" "+v.Unit(), " ") + ", as the file says"
	}
	fmt.Fprintf(o.Stderr, "Conducting: %s, %s%s. A voxel measures %s%s.\n", p.Rule, input.Count(p.Count, "voxel"), region, m.voxelSize(), source)
	return m, nil
}

func (m *medium) voxelSize() string {
	var words []string
	for _, step := range m.Spacing {
		words = append(words, fmt.Sprintf("%.6g", step))
	}
	return strings.Join(words, " × ")
}

// readMask returns a byte for each voxel of the region, which is not 0 where the mask is not.
func (m *medium) readMask(ctx context.Context, flag, path string, whole []int64, o Options) (_ []byte, err error) {
	defer func() {
		// The reader's cures are flags, which apply to the input and not to a mask.
		if problem, ok := errors.AsType[*input.Problem](err); ok {
			err = fmt.Errorf("%s; a mask is one image of the input's shape, with 0 and one other value", problem.Cause)
		}
		if err != nil {
			err = fmt.Errorf("--%s: %w", flag, err)
		}
	}()
	file, err := input.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reading := volume.Options{Shape: whole, Jobs: o.Jobs}
	if format := file.Format(); format == input.Raw || format == input.Binary || strings.HasSuffix(file.Name(), ".raw") {
		reading.Dtype = "uint8"
	}
	v, err := volume.Read(ctx, file, reading)
	if err != nil {
		return nil, err
	}
	if err := v.Crop(o.Image.Region); err != nil {
		return nil, err
	}
	marked, err := v.Select(volume.Selection{})
	if err == nil && marked.Count == 0 {
		err = errors.New("it marks no voxel of those that are used")
	}
	if err != nil {
		return nil, file.Wrap(err)
	}
	fmt.Fprintf(o.Stderr, "The %s has %s, of which %d conduct.\n", flag, input.Count(marked.Count, "voxel"), countBoth(marked.Voxels, m.Phases))
	files.SayNotes(o.Stderr, v.Notes)
	m.dataFiles = append(m.dataFiles, v.DataFiles...)
	return marked.Voxels, nil
}

func countBoth(a, b []byte) (count int64) {
	for i, x := range a {
		if x != 0 && b[i] != 0 {
			count++
		}
	}
	return count
}

// held returns the bytes that the medium itself takes.
func (m *medium) held() float64 { return float64(len(m.Phases) + len(m.Inlet) + len(m.Outlet)) }

// stride returns the step in a voxel's index to the next along an axis.
func (m *medium) stride(axis int) int {
	stride := 1
	for _, extent := range m.Shape[axis+1:] {
		stride *= int(extent)
	}
	return stride
}

// layer returns a voxel's place along an axis.
func (m *medium) layer(voxel, axis int) int64 { return int64(voxel/m.stride(axis)) % m.Shape[axis] }
