// Package scene shows one sample, by its bonds' roles or its clusters: drawn as PNG or SVG, or as VTK for ParaView.
package scene

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/structure"
)

// Formats lists the formats of [Write].
var Formats = []string{"png", "svg", "vtk"}

// ErrNoPositions is the error for a lattice whose sites are nowhere.
var ErrNoPositions = errors.New("the lattice gives its sites no positions, so it cannot be drawn")

// Scene is what a picture shows.
type Scene struct {
	// Of a site's coordinates, the first runs to the right, the second up and
	// the third away; any more are dropped, unless the scene is Unbounded.
	*structure.Structure

	// Bonds is read several times, and never held. Occupied bonds off the
	// spanning cluster have the role [core.Outside].
	Bonds iter.Seq[core.ClusterBond]

	Caption string

	// The fields go into VTK, and a Shading colours a picture of a structure without periods.
	SiteFields, BondFields []Field
	Shading                *Shading

	// Unbounded says that the structure is just a cluster, which lies in no box.
	Unbounded bool

	clusters *census // if not nil, the bonds have no roles

	continuous bool                       // it is a sample of a medium, in which things have their true sizes
	sites      iter.Seq[core.ClusterSite] // which are drawn if they are bodies
}

// maxSVGBonds keeps an SVG within what editors and browsers can open.
const maxSVGBonds = 1_000_000

// Write writes a scene in one of the Formats. If it refuses the scene, it writes nothing.
// A PNG has at most about 5,000 pixels a side.
func Write(ctx context.Context, w io.Writer, format string, scene Scene) error {
	if !slices.Contains(Formats, format) {
		return fmt.Errorf("there is no picture format %q, only %q", format, Formats)
	}
	if format != "vtk" {
		scene = scene.folded()
	}
	s, err := survey(ctx, scene)
	if err != nil {
		return err
	}
	switch format {
	case "vtk":
		err = s.writeVTK(w)
	case "png":
		d, scale := s.draw()
		err = d.WritePNG(w, scale)
	default:
		shapes := s.bonds
		if s.clusters != nil || s.continuous { // so many others become a bitmap
			shapes = s.roles[core.Red]
		}
		if shapes > maxSVGBonds {
			return fmt.Errorf("%d bonds are too many for an SVG, which can have %d; PNG and VTK can hold them", shapes, maxSVGBonds)
		}
		d, _ := s.draw()
		err = d.WriteSVG(w)
	}
	if ctx.Err() != nil {
		return ctx.Err() // the bonds were cut short
	}
	return err
}
