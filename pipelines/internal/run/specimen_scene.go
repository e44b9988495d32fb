package run

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// RemakeSmall is Remake for sample 0 of the largest size that has at most so many
// sites. If the lattice has no such size, it is asked for one. A sweep gives its
// sample at the threshold.
func RemakeSmall(ctx context.Context, p *config.Pipeline, engine *config.Engine, sites float64, allowPlugins bool, visit func(*Specimen) error) error {
	s := newStages(p, allowPlugins)
	defer s.close()
	l, err := s.latticeOf(ctx, engine)
	if err != nil {
		return err
	}
	size := slices.MinFunc(l.Sizes, func(a, b protocol.Size) int { return cmp.Compare(a.L, b.L) }).L
	for _, other := range l.Sizes {
		if l.volume(other.L) <= sites {
			size = max(size, other.L)
		}
	}
	if _, resizable := l.block.Params["sizes"]; resizable && l.Dimension > 0 && l.volume(size) > sites {
		const leastPeriodic = 3
		size = max(int64(float64(size)*math.Pow(sites/l.volume(size), 1/float64(l.Dimension))), leastPeriodic)
		params := maps.Clone(l.block.Params)
		params["sizes"] = fmt.Appendf(nil, "[%d]", size)
		if l.Lattice, err = accepted(l.Plugin.ConfigureLattice(ctx, params)); err != nil {
			return fmt.Errorf("it cannot be made as small as L = %d: %w", size, err)
		}
	}
	if volume := l.volume(size); volume > 2*sites {
		return fmt.Errorf("its smallest size has %.0f sites", volume)
	}
	var occupations []float64
	if len(engine.P) == 1 {
		occupations = engine.P
	}
	return remake(ctx, &lane{engine: engine, lattice: l, size: size}, 0, occupations, visit)
}

// Scene returns the spanning cluster, or its backbone, as a picture's subject.
func (s *Specimen) Scene(scope core.Scope) scene.Scene {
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
	return scene.Scene{Lattice: g.Lattice, Position: g.Position, Axes: s.Facts.Axes, Periods: g.Periods, Bonds: s.Sample.Bonds(scope), Caption: caption}
}

// WholeScene is Scene with every occupied bond.
func (s *Specimen) WholeScene() scene.Scene {
	subject := s.Scene(core.Cluster)
	subject.Bonds = func(yield func(core.ClusterBond) bool) {
		for b := range s.AllBonds() {
			if b.Occupied && !yield(b.ClusterBond) {
				return
			}
		}
	}
	return subject
}

// ClearScene is WholeScene, unless the other clusters would hide the spanning
// one, or be too fine to see.
func (s *Specimen) ClearScene() scene.Scene {
	const visibleBonds = 600_000
	if s.Sample.Spans && (s.Facts.Axes > 2 || s.Geometry.Lattice.NumBonds() > visibleBonds) {
		return s.Scene(core.Cluster)
	}
	return s.WholeScene()
}
