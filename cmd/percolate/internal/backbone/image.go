package backbone

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/render/scene"
)

// image keeps a bit for each voxel, and drops the values.
type image struct {
	grid volume.Grid
	mask []uint64
}

func readImage(ctx context.Context, file *input.File, o Options) (structure, error) {
	v, err := volume.Read(ctx, file, o.Image)
	if err != nil {
		return nil, err
	}
	axes := []string{"pages", "rows", "columns"}[3-len(v.Shape):]
	fmt.Fprintf(o.Stderr, "Read %s: %s voxels of %s (axes 0 to %d: %s).\n",
		v.Format, volume.FormatShape(v.Shape), v.Type(), len(axes)-1, strings.Join(axes, ", "))
	defer func() { sayNotes(o.Stderr, v.Notes) }()
	grid, err := v.Grid(o.Geometry)
	if err != nil {
		return nil, file.Wrap(err)
	}
	conductors, err := v.Select(o.Selection)
	if err != nil {
		return nil, file.Wrap(err)
	}
	sides := "open sides"
	if slices.Contains(grid.Periodic, true) {
		var periodic []string
		for i, axis := range grid.Axes {
			if grid.Periodic[i] {
				periodic = append(periodic, fmt.Sprint("axis ", axis))
			}
		}
		sides = "periodic along " + strings.Join(periodic, " and ")
	}
	fmt.Fprintf(o.Stderr, "Conducting: %s, %s (%.3g%%). Bars across axis %d; %d neighbours; %s.\n", conductors.Rule,
		input.Count(conductors.Count, "voxel"), 100*float64(conductors.Count)/float64(v.Voxels()), grid.Axes[0], 2*len(grid.Offsets), sides)
	return &image{grid, grid.Mask(conductors)}, nil
}

func (m *image) spec() core.Spec {
	cell := core.Cell{Shape: m.grid.Shape, Periodic: m.grid.Periodic, Sites: 1}
	for _, offset := range m.grid.Offsets {
		cell.Bonds = append(cell.Bonds, core.CellBond{Offset: offset})
	}
	return core.Spec{Cell: &cell, Mask: m.mask}
}

func (m *image) ends() endNames {
	voxel := func(site int64) int64 {
		if site < 0 {
			return site
		}
		return m.grid.Voxel(site)
	}
	return endNames{numbers: func(b core.Bond) (u, v int64) { return voxel(b.U), voxel(b.V) }}
}

// place shows the image as a viewer does: columns to the right and rows downwards.
func (m *image) place(_ context.Context, subject *scene.Scene) error {
	subject.Axes = len(m.grid.Axes)
	subject.Position = func(position []float64, site int64) []float64 {
		var fromLast [3]float64
		for i, axis := range slices.Backward(m.grid.Axes) {
			fromLast[subject.Axes-1-axis], site = float64(site%m.grid.Shape[i]), site/m.grid.Shape[i]
		}
		fromLast[1] = -fromLast[1]
		return append(position, fromLast[:subject.Axes]...)
	}
	return nil
}

// A conducting voxel's label is one more than its role.
const legend = "0 not conducting, 1 other, 2 dangling, 3 blob, 4 red"

func (m *image) labels(sample *core.Sample) volume.Labels {
	voxels := int64(1)
	for _, extent := range m.grid.Shape {
		voxels *= extent
	}
	sites := make([]byte, voxels)
	for site := range sites {
		sites[site] = byte(m.mask[site/64] >> (site % 64) & 1)
	}
	for site := range sample.Sites(core.Cluster) {
		sites[site.Site] = 1 + byte(site.Role)
	}
	return volume.Labels{Shape: m.grid.ImageShape(), Voxels: m.grid.ToImage(sites), Legend: legend}
}
