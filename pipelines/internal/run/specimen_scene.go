package run

import (
	"fmt"
	"math"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/picture"
)

// Scene returns the spanning cluster, or its backbone, as a picture's subject.
func (s *Specimen) Scene(scope core.Scope) picture.Scene {
	caption := fmt.Sprintf("%s, L = %d, sample %d", s.Engine, s.Size, s.Index)
	if !math.IsNaN(s.Sample.P) {
		caption += fmt.Sprintf(", p = %v", s.Sample.P)
	} else if s.Sample.Spans {
		caption += fmt.Sprintf(", at its threshold of %.4g", s.Sample.Threshold)
	}
	if !s.Sample.Spans {
		caption += ": it does not span"
	}
	g := s.Geometry
	return picture.Scene{Lattice: g.Lattice, Position: g.Position, Axes: s.Facts.Axes, Periods: g.Periods, Bonds: s.Sample.Bonds(scope), Caption: caption}
}

// WholeScene is Scene with every occupied bond.
func (s *Specimen) WholeScene() picture.Scene {
	scene := s.Scene(core.Cluster)
	scene.Bonds = func(yield func(core.ClusterBond) bool) {
		for b := range s.AllBonds() {
			if b.Occupied && !yield(b.ClusterBond) {
				return
			}
		}
	}
	return scene
}

// ClearScene is WholeScene, unless the other clusters would hide the spanning
// one, or be too fine to see.
func (s *Specimen) ClearScene() picture.Scene {
	const visibleBonds = 600_000
	if s.Sample.Spans && (s.Facts.Axes > 2 || s.Geometry.Lattice.NumBonds() > visibleBonds) {
		return s.Scene(core.Cluster)
	}
	return s.WholeScene()
}
