package config

import (
	"math"
	"math/big"
)

// Go's Exp, Log and Pow differ in the last bit among processors, and no rounding
// hides that always. A computed p names stored rows, so these give one result
// everywhere: that of Go 1.26 on amd64 with FMA, from which folders already hold values.
// Every operation and its order count. float64(x*y) forbids a fused multiply-add.

// exp follows Shibata (2010): x = k ln 2 + 16 r, and e^r - 1 is a Taylor series.
func exp(x float64) float64 {
	const ln2High, ln2Low = 0x1.62e42fefa3p-1, math.Ln2 - 0x1.62e42fefa3p-1
	x = min(max(x, -1000), 1000) // far into underflow or overflow
	k := math.RoundToEven(x * math.Log2E)
	r := math.FMA(-k, ln2Low, math.FMA(-k, ln2High, x)) / 16
	series := 0.0
	for _, factorial := range []float64{40320, 5040, 720, 120, 24, 6, 2, 1} {
		series = math.FMA(series, r, 1/factorial)
	}
	y := float64(r * series)
	for range 3 { // each doubles r, as e^2r - 1 = y (y + 2)
		y = float64(y * (y + 2))
	}
	return math.Ldexp(math.FMA(y, y+2, 1), int(k))
}

// log follows fdlibm: x = 2^k (1 + f), and ln(1 + f) = 2 artanh s with s = f / (2 + f).
func log(x float64) float64 {
	const ln2High, ln2Low = 0x1.62e42feep-1, math.Ln2 - 0x1.62e42feep-1
	if !(x > 0) || math.IsInf(x, 0) {
		return math.Log(x)
	}
	mantissa, exponent := math.Frexp(x)
	if mantissa <= math.Sqrt2/2 {
		mantissa, exponent = 2*mantissa, exponent-1
	}
	f, k := mantissa-1, float64(exponent)
	s := f / (2 + f)
	s2 := s * s
	horner := func(factor float64, coefficients ...float64) float64 { // in s⁴, from the highest power
		sum := 0.0
		for _, c := range coefficients {
			sum = float64(sum*(s2*s2)) + c
		}
		return float64(factor * sum)
	}
	tail := horner(s2, 0x1.2f112df3e5244p-3, 0x1.7466496cb03dep-3, 0x1.2492494229359p-2, 0x1.5555555555593p-1) +
		horner(s2*s2, 0x1.39a09d078c69fp-3, 0x1.c71c51d8e78afp-3, 0x1.999999997fa04p-2)
	halfSquare := float64(f / 2 * f)
	return float64(k*ln2High) - (halfSquare - (float64(s*(halfSquare+tail)) + float64(k*ln2Low)) - f)
}

// pow takes y's fraction by exp and log, and its whole part by repeated squaring.
func pow(x, y float64) float64 {
	whole, fraction := math.Modf(math.Abs(y))
	if fraction == 0 || math.Abs(y) == 0.5 || x <= 0 || math.IsInf(x, 0) {
		return math.Pow(x, y) // which then needs neither
	}
	if fraction > 0.5 {
		whole, fraction = whole+1, fraction-1
	}
	// These round as float64 does, but do not overflow on the way.
	product, square := big.NewFloat(exp(fraction*log(x))), big.NewFloat(x)
	for bits := int64(whole); bits > 0; bits /= 2 {
		if bits%2 == 1 {
			product.Mul(product, square)
		}
		square.Mul(square, square)
	}
	if y < 0 {
		product.Quo(big.NewFloat(1), product)
	}
	power, _ := product.Float64()
	return power
}
