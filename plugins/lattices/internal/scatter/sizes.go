package scatter

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Sizes is a distribution of lengths or diameters. In the zero value all are 0.
type Sizes struct {
	mean, sigma float64   // of a log-normal; sigma is the standard deviation of the logarithm
	measured    []float64 // or else these, each as likely
}

// LogNormal has this mean, and a standard deviation of spread times that. Its tail is not cut.
func LogNormal(mean, spread float64) Sizes {
	return Sizes{mean: mean, sigma: coarse(math.Sqrt(math.Log1p(spread * spread)))}
}

// Measured draws from a list.
func Measured(sizes []float64) Sizes { return Sizes{measured: sizes} }

// ScaledTo returns measured sizes in the same proportions, with this mean.
func (s Sizes) ScaledTo(mean float64) Sizes {
	scaled, factor := make([]float64, len(s.measured)), mean/s.Mean()
	for i, size := range s.measured {
		scaled[i] = factor * size
	}
	return Measured(scaled)
}

// Exist reports whether the sizes are other than 0.
func (s Sizes) Exist() bool { return s.mean > 0 || s.measured != nil }

func (s Sizes) draw(random *rand.Rand) float64 {
	switch {
	case s.measured != nil:
		return s.measured[random.IntN(len(s.measured))]
	case s.sigma == 0:
		return s.mean
	}
	return s.mean * exp(float64(s.sigma*(normal(random)-float64(s.sigma/2))))
}

// moment returns the mean of a power.
func (s Sizes) moment(power float64) float64 {
	if s.measured == nil {
		return math.Pow(s.mean, power) * math.Exp(power*(power-1)*s.sigma*s.sigma/2)
	}
	sum := 0.0
	for _, size := range s.measured {
		sum += math.Pow(size, power)
	}
	return sum / float64(len(s.measured))
}

// Mean returns the mean size.
func (s Sizes) Mean() float64 { return s.moment(1) }

// Large returns the largest size or, of a log-normal, the one that 1 in 1000 exceeds.
func (s Sizes) Large() float64 {
	if s.measured != nil {
		return slices.Max(s.measured)
	}
	const deviations = 3.0902
	return s.mean * math.Exp(s.sigma*(deviations-s.sigma/2))
}
