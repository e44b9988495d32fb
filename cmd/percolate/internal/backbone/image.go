package backbone

import (
	"context"
	"fmt"
	"iter"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/system/exit"
)

// image keeps a bit for each voxel, and drops the values.
type image struct {
	grid      volume.Grid
	mask      []uint64
	dataFiles []string
}

func readImage(ctx context.Context, file *input.File, o Options) (subject, error) {
	v, err := files.ReadImage(ctx, file, o.Image, o.Stderr)
	if err != nil {
		return nil, err
	}
	defer func() { files.SayNotes(o.Stderr, v.Notes) }()
	grid, err := v.Grid(o.Geometry)
	if err != nil {
		return nil, file.Wrap(err)
	}
	ends := "Bars across"
	if grid.Periodic[0] {
		ends = "A cycle must wind round"
		if o.Conductance {
			return nil, exit.With(exit.Usage, errNoConductance)
		}
	} else if o.Geometry.AllSides && o.Geometry.Terminals != "bars" {
		v.Notes = append(v.Notes, fmt.Sprintf("axis %d lies between the bars and is not periodic, so to span is only to touch both; for a torus, say --terminals wrap", grid.Axes[0]))
	}
	conductors, err := v.Select(o.Selection)
	if err != nil {
		return nil, file.Wrap(err)
	}
	fmt.Fprintf(o.Stderr, "Conducting: %s, %s (%.3g%%). %s axis %d; %s.\n", conductors.Rule,
		input.Count(conductors.Count, "voxel"), 100*float64(conductors.Count)/float64(v.Voxels()), ends, grid.Axes[0], grid.Describe())
	if size, unequal := v.UnequalSpacing(); unequal && o.Conductance {
		v.Notes = append(v.Notes, "its voxels measure "+size+", but the conductance is that of cubes: every bond is a unit resistor")
	} else if unequal {
		v.Notes = append(v.Notes, "its voxels measure "+size+", and are taken for cubes, which changes no count")
	}
	if o.Conductance && len(grid.Offsets) > len(grid.Axes) {
		v.Notes = append(v.Notes, "bonds across edges and corners are unit resistors too, so the conductance is not that of the material; for that, use --neighbours faces")
	}
	return &image{grid, grid.Mask(conductors), v.DataFiles}, nil
}

func (m *image) parts() structure.Parts { return m.grid.Parts(m.mask) }
func (m *image) otherFiles() []string   { return m.dataFiles }
func (m *image) axis() int              { return m.grid.Axes[0] }

func (m *image) ends() []results.Column[results.BondRow] {
	voxel := func(site int64) int64 {
		if site < 0 {
			return site
		}
		return m.grid.Voxel(site)
	}
	return []results.Column[results.BondRow]{
		results.Int("u", "", func(b *results.BondRow) int64 { return voxel(b.U) }),
		results.Int("v", "", func(b *results.BondRow) int64 { return voxel(b.V) }),
	}
}

func (m *image) scene(_ context.Context, bonds iter.Seq[structure.SampledBond], caption string) (scene.Scene, error) {
	placed, err := volume.AsViewed(m.parts())
	return scene.Of(placed, bonds, caption), err
}

// A conducting voxel's label is one more than its role.
const legend = "0 not conducting, 1 other, 2 dangling, 3 blob, 4 red"

func (m *image) labels(s *results.Sample) volume.Labels {
	sites := make([]byte, s.Structure.SiteNumbers())
	for site := range sites {
		sites[site] = byte(m.mask[site/64] >> (site % 64) & 1)
	}
	for site := range s.Matching.Sites(core.Cluster) {
		sites[site.Site] = 1 + byte(site.Role)
	}
	return volume.Labels{Shape: m.grid.ImageShape(), Voxels: m.grid.ToImage(sites), Legend: legend}
}
