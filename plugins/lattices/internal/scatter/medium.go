// Package scatter drops sticks, spheres and rods into a box, as a Poisson process in space and density.
//
// A sample has the same bits on every processor. So a product that feeds a sum is wrapped in
// float64, which keeps the two from being fused, and a function such as math.Exp only decides an
// acceptance or gives a constant that is rounded coarsely.
package scatter

import (
	"math"
	"math/rand/v2"

	"github.com/percolate/percolate/plugins/lattices/internal/bodies"
)

// Medium is a kind of body. Sticks have Lengths, in 2D; spheres have Diameters; and rods have both, in 3D.
type Medium struct {
	Dimension          int
	Lengths, Diameters Sizes
	Directions         Directions
}

// Sample is the bodies that have arrived in a box.
type Sample struct {
	Box      bodies.Box
	Set      bodies.Set
	Arrivals []float64 // the density at which each did
}

// Drop returns the bodies that arrive below a density, numbered for a search.
// They are drawn in order of arrival, so a higher density only adds to them.
func (m Medium) Drop(random *rand.Rand, box bodies.Box, density float64) Sample {
	volume := Volume(box)
	s := m.Empty(box, volume*density)
	for count := exponential(random); count/volume < density; count += exponential(random) {
		s.Arrivals = append(s.Arrivals, count/volume)
		for axis, side := range box.Sides {
			s.Set.Centres[axis] = append(s.Set.Centres[axis], side*random.Float64())
		}
		if s.Set.Radii != nil {
			s.Set.Radii = append(s.Set.Radii, m.Diameters.draw(random)/2)
		}
		if s.Set.Spans != nil {
			length, direction := m.Lengths.draw(random), m.Directions.draw(random, m.Dimension)
			for axis := range s.Set.Spans {
				s.Set.Spans[axis] = append(s.Set.Spans[axis], length*direction[axis])
			}
		}
	}
	s.Pick(bodies.Order(box, s.Set))
	return s
}

// Empty returns a sample with room for a Poisson number of bodies, of this mean.
func (m Medium) Empty(box bodies.Box, mean float64) Sample {
	column := func() []float64 { return make([]float64, 0, int(mean+5*math.Sqrt(mean))) }
	s := Sample{Box: box, Arrivals: column()}
	for range m.Dimension {
		if s.Set.Centres = append(s.Set.Centres, column()); m.Lengths.Exist() {
			s.Set.Spans = append(s.Set.Spans, column())
		}
	}
	if m.Diameters.Exist() {
		s.Set.Radii = column()
	}
	return s
}

// Pick keeps these bodies, in this order.
func (s *Sample) Pick(numbers []int32) {
	spare := make([]float64, len(numbers))
	pick := func(column *[]float64) {
		for i, number := range numbers {
			spare[i] = (*column)[number]
		}
		*column, spare = spare, (*column)[:len(numbers)]
	}
	pick(&s.Arrivals)
	for axis := range s.Set.Centres {
		pick(&s.Set.Centres[axis])
	}
	for axis := range s.Set.Spans {
		pick(&s.Set.Spans[axis])
	}
	if s.Set.Radii != nil {
		pick(&s.Set.Radii)
	}
}

// Volume returns that of a box, or its area.
func Volume(box bodies.Box) float64 {
	volume := 1.0
	for _, side := range box.Sides {
		volume *= side
	}
	return volume
}
