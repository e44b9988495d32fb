package scatter

import "math"

// MeanVolume returns that of a body, or its area in 2D. A rod is a cylinder with a hemisphere on each end.
func (m Medium) MeanVolume() float64 {
	if m.Dimension == 2 {
		return math.Pi / 4 * m.Diameters.moment(2)
	}
	return math.Pi/6*m.Diameters.moment(3) + math.Pi/4*m.Diameters.moment(2)*m.Lengths.moment(1)
}

// ExcludedVolume returns the mean volume in which one body's centre makes it touch another.
// Times the density, it is a body's mean number of contacts.
func (m Medium) ExcludedVolume() float64 {
	d, length := m.Diameters.moment, m.Lengths.moment(1)
	crossed := length * length * m.Directions.meanSine(m.Dimension)
	switch {
	case !m.Diameters.Exist():
		return crossed
	case m.Dimension == 2:
		return math.Pi / 2 * (d(2) + d(1)*d(1))
	}
	// Rods have unit diameter.
	return math.Pi/3*(d(3)+3*d(2)*d(1)) + 2*math.Pi*length + 2*crossed
}

// LikelyThreshold estimates the critical density. It only says how many bodies to make at
// first, and never enters a result. But site numbers depend on that, so it must not change.
func (m Medium) LikelyThreshold() float64 {
	switch {
	case !m.Diameters.Exist():
		return 3.59 * m.Lengths.waste() / (m.Lengths.moment(2) * m.Directions.meanSine(2))
	case m.Lengths.Exist():
		return m.likelyOfRods()
	case m.Dimension == 2:
		return 1.13 * m.Diameters.waste() / m.MeanVolume()
	}
	return 0.342 * m.Diameters.waste() / m.MeanVolume()
}

// waste is a fit to how much more it takes of unequal bodies, as small ones lie within the reach of large ones.
func (s Sizes) waste() float64 { return math.Pow(s.moment(2)/(s.moment(1)*s.moment(1)), 0.16) }

// likelyOfRods starts from the threshold of a branching process, which long rods approach. Rods of lengths a and
// b exclude 4π/3 + π(a + b) + 2ab·sin γ, so a generation grows by the larger eigenvalue of a 2 × 2 matrix.
func (m Medium) likelyOfRods() float64 {
	const ends = 4 * math.Pi / 3
	mean, square, crossed := m.Lengths.moment(1), m.Lengths.moment(2), 2*m.Directions.meanSine(3)
	half := (ends + 2*math.Pi*mean + crossed*square) / 2
	growth := half + math.Sqrt(half*half-(ends*crossed-math.Pi*math.Pi)*(square-mean*mean))

	// Loops waste contacts, unless the rods reach many diameters along every axis.
	order := m.Directions.order
	reach := square / mean * math.Sqrt(min(1-order, 1+2*order))
	return (1 + 1.735/math.Pow(1+reach/5, 2./3)) / growth
}
