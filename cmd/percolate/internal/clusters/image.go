package clusters

import (
	"context"
	"fmt"
	"iter"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// image keeps a bit for each voxel, and drops the values. Its grid has the image's
// own order of axes, so a site's number is its voxel's row-major index.
type image struct {
	grid      volume.Grid
	mask      []uint64
	voxels    int64
	corner    []int64 // of the region, in the whole image
	dataFiles []string
}

func readImage(ctx context.Context, file *input.File, o Options) (subject, error) {
	o.Image.AsNetwork = "for a network, say {network}"
	v, err := files.ReadImage(ctx, file, o.Image, o.Stderr)
	if err != nil {
		return nil, err
	}
	defer func() { files.SayNotes(o.Stderr, v.Notes) }()
	m, err := newImage(v, o)
	return m, file.Wrap(err)
}

func newImage(v *volume.Volume, o Options) (m *image, err error) {
	m = &image{dataFiles: v.DataFiles}
	if m.corner, _, err = o.Region.Box(v.Shape); err != nil {
		return nil, err
	}
	if err := v.Crop(o.Region); err != nil {
		return nil, err
	}
	if o.Geometry.AllSides {
		o.Geometry.Periodic = []int{0} // and the others
	}
	if m.grid, err = v.Grid(o.Geometry); err != nil {
		return nil, err
	}
	chosen, err := v.Select(o.Selection)
	if err != nil {
		return nil, err
	}
	m.mask, m.voxels = m.grid.Mask(chosen), v.Voxels()
	region := ""
	if o.Region != nil {
		region = " of a region of " + volume.FormatShape(v.Shape)
	}
	fmt.Fprintf(o.Stderr, "Chosen: %s, %s (%s)%s; %s.\n", chosen.Rule, input.Count(chosen.Count, "voxel"), percent(chosen.Count, m.voxels), region, m.grid.Describe())
	if size, unequal := v.UnequalSpacing(); unequal {
		v.Notes = append(v.Notes, "its voxels measure "+size+", but sizes are numbers of voxels")
	}
	return m, nil
}

func (m *image) parts() structure.Parts { return m.grid.WithoutTerminals(m.mask) }
func (m *image) otherFiles() []string   { return m.dataFiles }

func (m *image) ways() (ways []way) {
	for axis, periodic := range m.grid.Periodic {
		ways = append(ways, way{axis, periodic})
	}
	return ways
}

// stride returns the step in a voxel's index to the next along an axis.
func (m *image) stride(axis int) int64 {
	stride := int64(1)
	for _, extent := range m.grid.Shape[axis+1:] {
		stride *= extent
	}
	return stride
}

// touching yields every voxel of the first or the last layer.
func (m *image) touching(w way, side int) iter.Seq[int64] {
	stride, extent := m.stride(w.axis), m.grid.Shape[w.axis]
	return func(yield func(int64) bool) {
		for first := int64(side) * (extent - 1) * stride; first < m.voxels; first += extent * stride {
			for step := range stride {
				if !yield(first + step) {
					return
				}
			}
		}
	}
}

func (m *image) rows(ctx context.Context, c *core.Clusters) tables.Stream {
	type row struct{ voxel, label int64 }
	columns := []results.Column[row]{results.Int("voxel", "", func(r *row) int64 { return r.voxel })}
	for axis, extent := range m.grid.Shape {
		stride := m.stride(axis)
		columns = append(columns, results.Int(fmt.Sprint("index", axis), "", func(r *row) int64 { return r.voxel / stride % extent }))
	}
	return results.List(ctx, func(yield func(row) bool) {
		c.Sites()(func(site, number int64) bool { return yield(row{site, label(number)}) })
	}, append(columns, results.Int("cluster", "", func(r *row) int64 { return r.label })))
}

func (m *image) placed(context.Context, *core.Clusters) (*structure.Structure, error) {
	return volume.AsViewed(m.parts())
}

const legend = "each voxel's cluster, from 1, and 0 for the background"

func (m *image) labels(c *core.Clusters) volume.Clusters {
	return volume.Clusters{Shape: m.grid.Shape, Corner: m.corner, Legend: legend, Voxels: func(yield func(int64, int64) bool) {
		c.Sites()(func(site, number int64) bool { return yield(site, label(number)) })
	}}
}
