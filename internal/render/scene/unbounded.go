package scene

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/percolate/percolate/internal/render/canvas"
)

// slants say how far right and up a step along each axis beyond the third is drawn.
var slants = [][2]float64{{-0.37, 0.47}, {0.23, 0.57}, {-0.59, 0.19}, {0.61, -0.43}}

// folded returns an unbounded scene with its further axes slanted into the first
// two. Dropping them would hide their bonds, and close paths into false loops.
func (scene Scene) folded() Scene {
	if !scene.Unbounded || scene.Axes() <= 3 {
		return scene
	}
	all, folded := scene.Positions, *scene.Structure
	folded.Positions = [][]float64{slices.Clone(all[0]), slices.Clone(all[1]), all[2]}
	for i, column := range all[3:] {
		for axis, slant := range slants[i%len(slants)] {
			floats.AddScaled(folded.Positions[axis], slant, column)
		}
	}
	scene.Structure = &folded
	scene.Caption += fmt.Sprintf(" (a projection of %d axes)", len(all))
	return scene
}

// outline returns the corners of the least rectangle that holds the projected
// bonds of an unbounded scene, and half a bond more.
func (s *space) outline() (low, high canvas.Point) {
	low, high = project(s.points[0]), project(s.points[0])
	for b := range s.eachBond() {
		l := s.line(b.Bond)
		low, high = widen(low, high, project(l.from))
		low, high = widen(low, high, project(l.to))
	}
	half := s.typical / 2
	return canvas.Point{X: low.X - half, Y: low.Y - half}, canvas.Point{X: high.X + half, Y: high.Y + half}
}

func widen(low, high, p canvas.Point) (_, _ canvas.Point) {
	return canvas.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, canvas.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
}
