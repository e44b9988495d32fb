package scene

import (
	"fmt"
	"iter"
	"math"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// Of returns the scene of some bonds of a structure, less those that are absent.
func Of(s *structure.Structure, bonds iter.Seq[structure.SampledBond], caption string) Scene {
	return Scene{Structure: s, Caption: caption, Bonds: func(yield func(core.ClusterBond) bool) {
		for b := range bonds {
			if !b.Absent && !yield(b.ClusterBond) {
				return
			}
		}
	}}
}

// Clear returns all of a sample, unless the other clusters would hide the spanning one, or be too fine to see.
// Bodies hide nothing, as they are drawn behind it.
func Clear(s *results.Sample) structure.Part {
	const visibleBonds = 600_000
	if s.Matching.Spans && (s.Structure.Axes() > 2 && !s.Structure.Bodies || s.Structure.Lattice.NumBonds() > visibleBonds) {
		return structure.Within(s.Matching, core.Cluster)
	}
	return s.Structure.Whole(s.Matching, s.Weights)
}

// OfSample is Of for a part of an engine's sample.
func OfSample(engine string, s *results.Sample, part structure.Part) Scene {
	scene := Of(s.Placed(), part.Bonds, caption(engine, s))
	scene.Unbounded, scene.continuous, scene.sites = s.Structure.Terminals == core.Seed, isMedium(s.Structure), part.Sites
	return scene
}

// isMedium reports whether a lattice has bodies, or bonds that are wires in a box.
func isMedium(s *structure.Structure) bool { return s.Bodies || s.Sides != nil }

// caption says which sample of which engine a scene shows.
func caption(engine string, s *results.Sample) string {
	size := fmt.Sprint("L = ", s.L)
	if s.Structure.Terminals == core.Seed {
		size += " steps from A"
	}
	caption := fmt.Sprintf("%s, %s, sample %d", engine, size, s.Index)
	if !math.IsNaN(s.P) {
		caption += fmt.Sprintf(", p = %v", s.P)
	} else if s.Matching.Spans {
		caption += fmt.Sprintf(", at its threshold of %.4g", s.Matching.Threshold)
	}
	if !s.Matching.Spans {
		caption += ": it does not span"
	}
	return caption
}
