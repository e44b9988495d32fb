package scaling

import "math"

// Moments accumulates the first four powers of (y - Origin)/Unit. With Origin near
// the mean and Unit near the spread, which a first pass finds, no sum loses digits or overflows.
type Moments struct {
	Origin, Unit float64
	blocks       [Blocks]powers
}

// powers has the sums of z⁰ to z⁴.
type powers [5]float64

// Add records the value of the sample with this index.
func (m *Moments) Add(sample int64, y float64) {
	z, b := (y-m.Origin)/m.Unit, &m.blocks[uint64(sample)%Blocks]
	square := z * z
	b[0], b[1], b[2], b[3], b[4] = b[0]+1, b[1]+z, b[2]+square, b[3]+square*z, b[4]+square*square
}

// central has the mean and central moments of n values, as multiples of Unit and its powers.
type central struct{ n, mean, m2, m3, m4 float64 }

func (m *Moments) central(s powers) central {
	a1, a2, a3, a4 := s[1]/s[0], s[2]/s[0], s[3]/s[0], s[4]/s[0]
	c := central{n: s[0], mean: m.Origin/m.Unit + a1}
	// Less than this is what rounding leaves once the jackknife has deleted the only odd value.
	const rounding = 1e-12
	if m2 := a2 - a1*a1; m2 > rounding || c.n == 0 {
		c.m2, c.m3, c.m4 = m2, a3-a1*(3*a2-2*a1*a1), a4-a1*(4*a3-a1*(6*a2-3*a1*a1))
	}
	return c
}

func (c central) variance() float64 { return c.m2 * c.n / (c.n - 1) }

// jackknife returns offset + scale·statistic, by the rule of [Tally]. A constant
// is kept out of the statistic, where it would swamp the blocks' effects.
func (m *Moments) jackknife(offset, scale float64, statistic func(powers) float64) Estimate {
	var all powers
	for _, b := range m.blocks {
		addScaled(all[:], 1, b[:])
	}
	value, shifts := statistic(all), make([]float64, Blocks)
	for i, b := range m.blocks {
		if rest := all; b[0] > 0 {
			addScaled(rest[:], -1, b[:])
			shifts[i] = (value - statistic(rest)) * math.Sqrt(rest[0]/all[0])
		}
	}
	if all[0] == 0 || !finite(offset+scale*value) {
		return Estimate{math.NaN(), math.NaN(), int64(all[0]), nil}
	}
	return FromShifts(value, int64(all[0]), shifts).Mapped(offset+scale*value, scale)
}

func (m *Moments) ratio(offset float64, statistic func(central) float64) Estimate {
	return m.jackknife(offset, 1, func(s powers) float64 { return statistic(m.central(s)) })
}

// Raw returns ⟨y^k⟩, for k from 1 to 4. The mean's error is s/√n.
func (m *Moments) Raw(k int) Estimate {
	scale := max(math.Abs(m.Origin), m.Unit)
	origin, unit := m.Origin/scale, m.Unit/scale
	e := m.jackknife(math.Pow(m.Origin, float64(k)), math.Pow(scale, float64(k)), func(s powers) (sum float64) {
		binomial := 1.0
		for j := 1; j <= k; j++ {
			binomial *= float64(k-j+1) / float64(j)
			sum += binomial * math.Pow(origin, float64(k-j)) * math.Pow(unit, float64(j)) * s[j] / s[0]
		}
		return sum
	})
	if k == 1 {
		e.Error = m.Sigma().Value / math.Sqrt(float64(e.Samples))
	}
	return e
}

// Variance returns the unbiased variance s².
func (m *Moments) Variance() Estimate {
	return m.jackknife(0, m.Unit*m.Unit, func(s powers) float64 { return m.central(s).variance() })
}

// Sigma returns s.
func (m *Moments) Sigma() Estimate {
	return m.jackknife(0, m.Unit, func(s powers) float64 { return math.Sqrt(m.central(s).variance()) })
}

// RelativeVariance returns s²/⟨y⟩².
func (m *Moments) RelativeVariance() Estimate {
	return m.ratio(0, func(c central) float64 { return c.variance() / (c.mean * c.mean) })
}

// Skewness returns k₃/k₂^(3/2), where Fisher's k are the unbiased estimates of the cumulants.
func (m *Moments) Skewness() Estimate {
	return m.ratio(0, func(c central) float64 {
		return math.Sqrt(c.n*(c.n-1)) / (c.n - 2) * c.m3 / (c.m2 * math.Sqrt(c.m2))
	})
}

// ExcessKurtosis returns k₄/k₂².
func (m *Moments) ExcessKurtosis() Estimate {
	return m.ratio(0, func(c central) float64 {
		return (c.n - 1) / ((c.n - 2) * (c.n - 3)) * ((c.n+1)*c.m4/(c.m2*c.m2) - 3*(c.n-1))
	})
}

// MomentRatio returns ⟨y²⟩/⟨y⟩².
func (m *Moments) MomentRatio() Estimate {
	return m.ratio(1, func(c central) float64 { return c.m2 / (c.mean * c.mean) })
}

// Binder returns 1 - ⟨y⁴⟩/(3⟨y²⟩²), which is 2/3 less a third of the relative variance of y².
func (m *Moments) Binder() Estimate {
	return m.ratio(2.0/3, func(c central) float64 {
		square := c.mean*c.mean + c.m2
		return -(4*c.mean*(c.mean*c.m2+c.m3) + c.m4 - c.m2*c.m2) / (3 * square * square)
	})
}
