package fits

import "math"

// A Loading says how full a medium is, given the summed volume of its bodies in a unit of space.
type Loading struct {
	Name string
	of   func(summed float64) (value, slope float64)
}

// Loadings count overlaps twice, and once.
var Loadings = []Loading{
	{"volume_fraction", func(summed float64) (float64, float64) { return summed, 1 }},
	{"covered_fraction", func(summed float64) (float64, float64) { return -math.Expm1(-summed), math.Exp(-summed) }},
}

// At returns the loading at a number density of bodies, and its slope in that density.
func (l Loading) At(density, meanVolume float64) (value, slope float64) {
	value, slope = l.of(meanVolume * density)
	return value, slope * meanVolume
}
