package observables

import (
	"math"
	"slices"
)

const (
	// reach is how many standard deviations hold all of a binomial that a float64 can see beside 1.
	reach = 9
	// From this standard deviation on, Edgeworth's series is right to 1e-8.
	edgeworthFrom = 100
)

// binomial is the number of occupied elements among n, each occupied with
// probability p. It forms no factorial or power, so any n will do.
type binomial struct {
	n           int64
	p           float64
	mean, sigma float64
	first       int64     // the count that tails starts at
	tails       []float64 // the probability of each count or more
}

func (b *binomial) reset(n int64, p float64) {
	p = min(max(p, 0), 1)
	b.n, b.p, b.mean, b.sigma = n, p, float64(n)*p, math.Sqrt(float64(n)*p*(1-p))
	if b.sigma >= edgeworthFrom {
		return
	}
	const skewMargin = 20 // counts, for the long tail of a small mean
	mode, width := min(int64(b.mean+p), n), int64(reach*b.sigma)+skewMargin
	b.first = max(0, mode-width)
	length := int(min(n, mode+width)-b.first) + 1
	b.tails = slices.Grow(b.tails[:0], length)[:length]

	// Step outwards from the mode by the ratio of neighbouring terms, then normalise.
	terms, odds := b.tails, p/(1-p)
	terms[mode-b.first] = 1
	for k := mode + 1; k < b.first+int64(length); k++ {
		terms[k-b.first] = terms[k-1-b.first] * odds * float64(n-k+1) / float64(k)
	}
	for k := mode - 1; k >= b.first; k-- {
		terms[k-b.first] = terms[k+1-b.first] / odds * float64(k+1) / float64(n-k)
	}
	for i := length - 2; i >= 0; i-- {
		terms[i] += terms[i+1]
	}
	total := terms[0]
	for i := range terms {
		terms[i] /= total
	}
}

// atLeast returns the probability of k or more, interpolated between whole numbers.
func (b *binomial) atLeast(k float64) float64 {
	if b.sigma >= edgeworthFrom {
		return b.edgeworth(k)
	}
	whole, fraction := math.Modf(k)
	return (1-fraction)*b.tail(int64(whole)) + fraction*b.tail(int64(whole)+1)
}

func (b *binomial) tail(k int64) float64 {
	if i := max(0, k-b.first); i < int64(len(b.tails)) {
		return b.tails[i]
	}
	return 0
}

// edgeworth is the normal tail with a continuity correction, corrected to order
// 1/σ² for skewness, kurtosis and (Sheppard's term) the counts being whole.
func (b *binomial) edgeworth(k float64) float64 {
	z := (k - 0.5 - b.mean) / b.sigma
	switch {
	case z < -reach:
		return 1
	case z > reach:
		return 0
	}
	variance, z2 := b.sigma*b.sigma, z*z
	skewness, kurtosis := (1-2*b.p)/b.sigma, (1-6*b.p*(1-b.p))/variance
	series := skewness/6*(z2-1) + kurtosis/24*z*(z2-3) + skewness*skewness/72*z*(z2*z2-10*z2+15) - z/(24*variance)
	return min(max(math.Erfc(z/math.Sqrt2)/2+math.Exp(-z2/2)/math.Sqrt(2*math.Pi)*series, 0), 1)
}
