package scatter

import (
	"math"
	"math/rand/v2"
)

// The library's exponential and normal variates, and its math.Exp, differ among processors in the last bit.

// exponential is von Neumann's method: a falling run of uniform numbers
// that starts at x has an odd length with probability e^-x.
func exponential(random *rand.Rand) float64 {
	for whole := 0.0; ; whole++ {
		first, odd := random.Float64(), true
		for last, next := first, random.Float64(); next < last; last, next = next, random.Float64() {
			odd = !odd
		}
		if odd {
			return whole + first
		}
	}
}

// normal is Kinderman and Monahan's ratio of uniforms.
func normal(random *rand.Rand) float64 {
	const widest = 0.8578 // just over √(2/e)
	for {
		u := 1 - random.Float64()
		if z := widest * signed(random) / u; z*z <= -4*math.Log(u) {
			return z
		}
	}
}

// signed lies in [-1, 1). It is exact, fused or not.
func signed(random *rand.Rand) float64 { return 2*random.Float64() - 1 }

// exp sums the series for what is left of x without its multiples of ln 2.
func exp(x float64) float64 {
	doublings := math.Round(x / math.Ln2)
	x -= float64(doublings * math.Ln2)
	sum := 1.0
	for _, inverse := range [...]float64{1. / 12, 1. / 11, 1. / 10, 1. / 9, 1. / 8, 1. / 7, 1. / 6, 1. / 5, 1. / 4, 1. / 3, 1. / 2, 1} {
		sum = 1 + float64(sum*(x*inverse))
	}
	return math.Ldexp(sum, int(doublings))
}

// coarse rounds a constant to seven digits, on which all processors agree.
func coarse(x float64) float64 { return float64(float32(x)) }
