// Package bodies finds which sticks, discs, spheres, rods or points touch, in an
// open or periodic box of 2 or 3 axes.
//
// Long bodies are cut into pieces, and the pieces are filed by size in levels, each
// a grid of cells. A sieve picks out pairs from neighbouring cells, and an exact test
// of the whole bodies decides. So the cuts, levels and cells change only the speed.
package bodies

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Box reaches from the origin to Sides. An open side may be 0.
type Box struct {
	Sides    []float64
	Periodic []bool
}

// Periods returns the translations under which the box repeats.
func (b Box) Periods() (periods [][]float64) {
	for axis, side := range b.Sides {
		if b.Periodic[axis] {
			period := make([]float64, len(b.Sides))
			period[axis] = side
			periods = append(periods, period)
		}
	}
	return periods
}

// Set holds bodies, whose centres lie in the box or on its faces.
type Set struct {
	Centres [][]float64 // [axis][body]
	Spans   [][]float64 // [axis][body], from end to end of a body's axis; nil for balls and points
	Radii   []float64   // nil for sticks and points
}

// Options says what a contact is, and what to return.
type Options struct {
	// Surfaces at most this far apart touch. So does a tie that rounding has broken: the
	// distance may be too long by 2^-50 of the sum of itself and both centres' coordinates.
	// But sticks in 2D with no Radii and no Gap must cross, which parallel ones never do.
	Gap float64

	Windings bool
	Limit    int64 // more contacts give [ErrLimit]; 0 stands for the most, 2e9

	// Squares is for sticks of unit length that are numbered by the unit square in which they
	// were dropped, row by row. It holds each square's first stick, and then the number of sticks.
	// Contacts then come by U's square; by V's, which is the same or lies at (0, 1), (1, -1),
	// (1, 0) or (1, 1) from it; by U; and by V. Stored films depend on that order.
	Squares []int
}

// Contacts rise by U, then by V, which is above U, then by the winding of each axis.
// Two bodies have one for each periodic image in which they touch; a body has none with itself.
type Contacts struct {
	U, V     []int32
	Windings [][]int32 // [axis][contact], if asked for: V's image is at its centre + winding*side
}

// ErrLimit is wrapped by the error for more contacts than [Options.Limit].
var ErrLimit = errors.New("too many contacts")

// maxCount of bodies, pieces or contacts leaves room below 2^31.
const maxCount = 2e9

// Find returns all contacts. It refuses a body that is over 200 times as large as a
// periodic side, or 5000 times in 2D.
func Find(ctx context.Context, box Box, set Set, options Options) (Contacts, error) {
	sizes, err := check(box, set, options)
	if err != nil {
		return Contacts{}, err
	}
	return find(ctx, box, set, options, sizes, 0)
}

// survey is what one pass over a set learns.
type survey struct {
	spans     [3]float64 // the longest along each axis
	thickness float64    // the largest diameter, with the gap
	unit      float64    // the longest side, span or thickness
}

// maxLaps, by dimension, keeps a body's images to about 1e8, and its windings within their bits.
var maxLaps = [...]float64{2: 5000, 3: 200}

// check surveys a set, and refuses what cannot be searched.
func check(box Box, set Set, options Options) (survey, error) {
	var s survey
	axes := len(box.Sides)
	if axes < 2 || axes > 3 || len(box.Periodic) != axes || len(set.Centres) != axes || len(set.Spans) != 0 && len(set.Spans) != axes {
		return s, errors.New("a box and its bodies must have the same 2 or 3 axes")
	}
	count := len(set.Centres[0])
	differs := func(values []float64) bool { return len(values) != count }
	if slices.ContainsFunc(set.Centres, differs) || slices.ContainsFunc(set.Spans, differs) || set.Radii != nil && differs(set.Radii) {
		return s, errors.New("the centres, spans and radii of bodies differ in number")
	}
	if count > maxCount {
		return s, fmt.Errorf("there are %d bodies, and the limit is %g", count, maxCount)
	}
	const longest = 1e300
	if !(0 <= options.Gap && options.Gap <= longest) {
		return s, fmt.Errorf("the gap between bodies is %g, and must be from 0 to %g", options.Gap, longest)
	}
	radius, err := largest("radius", set.Radii, 0, longest)
	if err != nil {
		return s, err
	}
	s.thickness = 2*radius + options.Gap
	for a, side := range box.Sides {
		if !(0 <= side && side <= longest) || side == 0 && box.Periodic[a] {
			return s, fmt.Errorf("side %d of the box is %g, and must be above 0 and at most %g", a, side, longest)
		}
		if _, err := largest("coordinate", set.Centres[a], 0, side); err != nil {
			return s, err
		}
		if len(set.Spans) != 0 {
			if s.spans[a], err = largest("span", set.Spans[a], -longest, longest); err != nil {
				return s, err
			}
		}
		s.unit = max(s.unit, side, s.spans[a], s.thickness)
	}
	for a, side := range box.Sides {
		if size := s.spans[a] + s.thickness + 2*rounding*s.unit; box.Periodic[a] && size > maxLaps[axes]*side {
			return s, fmt.Errorf("bodies reach over %.3g along axis %d, and the limit is %g times its periodic side of %g", size, a, maxLaps[axes], side)
		}
	}
	if first := options.Squares; first != nil {
		rows, columns := math.Floor(box.Sides[0]), math.Floor(box.Sides[1])
		if axes != 2 || len(set.Spans) == 0 || s.thickness != 0 || max(s.spans[0], s.spans[1]) > 1+rounding || rows != box.Sides[0] || columns != box.Sides[1] ||
			float64(len(first)) != rows*columns+1 || first[0] != 0 || first[len(first)-1] != count || !slices.IsSorted(first) {
			return s, errors.New("the squares are not those of a film of unit sticks")
		}
	}
	return s, nil
}

// largest returns the largest magnitude of values that must lie from low to high.
func largest(name string, values []float64, low, high float64) (float64, error) {
	var bits uint64 // magnitudes rise with their bits
	for i, v := range values {
		if !(low <= v && v <= high) {
			return 0, fmt.Errorf("body %d has a %s of %g, which must be from %g to %g", i, name, v, low, high)
		}
		bits = max(bits, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(bits >> 1), nil
}

// rescaled multiplies every length by 2^power, which changes no verdict.
func rescaled(box Box, set Set, options Options, power int) (Box, Set, Options) {
	scale := func(values []float64) []float64 {
		values = slices.Clone(values)
		for i, v := range values {
			values[i] = math.Ldexp(v, power)
		}
		return values
	}
	scaled := Set{Radii: scale(set.Radii)}
	for _, centres := range set.Centres {
		scaled.Centres = append(scaled.Centres, scale(centres))
	}
	for _, spans := range set.Spans {
		scaled.Spans = append(scaled.Spans, scale(spans))
	}
	box.Sides, options.Gap = scale(box.Sides), math.Ldexp(options.Gap, power)
	return box, scaled, options
}
