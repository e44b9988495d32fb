package scaling_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/scaling/coverage"
)

type scenario struct {
	name    string
	options scaling.Options
	sizes   []float64
	noise   float64
	laws    func(*rand.Rand) []law // one for each series
}

func fixed(laws ...law) func(*rand.Rand) []law { return func(*rand.Rand) []law { return laws } }

func (s scenario) score(seed int) *coverage.Score {
	score, random := &coverage.Score{Name: s.name}, seeded(seed)
	for range coverage.Replicas(60) {
		var series []scaling.Series
		for _, mean := range s.laws(random) {
			series = append(series, sampled(random, "y", mean, s.sizes, s.noise))
		}
		r := scaling.Exponent(s.options, series...)
		score.Add(r.Value-truth, r.StatError, r.Error)
	}
	return score
}

func TestCalibrationUnderTheTrueModel(t *testing.T) {
	one := scaling.OneCorrection
	for seed, s := range []scenario{
		{"pure power; `power`", scaling.Options{Model: scaling.Power}, wideSizes, 0.003, fixed(pure)},
		{"1 + 1/L; `one_correction`, `omega = 1`", scaling.Options{Model: one, Omega: 1}, wideSizes, 0.003, fixed(corrected(1, 1))},
		{"1 + 2/L^0.8; `one_correction`", scaling.Options{Model: one}, wideSizes, 0.001, fixed(corrected(2, 0.8))},
		{"1 + 2/L^0.8; `auto`", scaling.Options{}, wideSizes, 0.003, fixed(corrected(2, 0.8))},
		{"1 + 2/L^0.8 and 1 - 1/L^0.8 jointly; `one_correction`", scaling.Options{Model: one}, wideSizes, 0.003, fixed(corrected(2, 0.8), corrected(-1, 0.8))},
	} {
		s.score(seed).CheckStatistical(t)
	}
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// shifted is a corrected power of L + L₀, as a surface gives.
func shifted(random *rand.Rand) []law {
	shift, base := between(random, -1, 2), corrected(between(random, -0.8, 1.5), between(random, 0.5, 1.6))
	return []law{func(l float64) float64 { return base(l) * math.Pow(1+shift/l, truth) }}
}

// threeTerms hides a slow correction under two fast ones.
func threeTerms(random *rand.Rand) []law {
	a, omega, b, c := between(random, -1, 2.5), between(random, 0.3, 0.7), between(random, -2, 3), between(random, -3, 3)
	return []law{func(l float64) float64 { return pure(l) * math.Exp(a*math.Pow(l, -omega)+b/l+c/(l*l)) }}
}

// farFromLimit has local slopes that are still some 0.2 short at L = 26.
func farFromLimit(random *rand.Rand) []law {
	shift, base := between(random, 1, 3), corrected(between(random, 1, 4), between(random, 0.3, 1))
	return []law{func(l float64) float64 { return base(l) * math.Pow(1+shift/l, 1.5) }}
}

// logarithmic has a correction that is no power at all.
func logarithmic(random *rand.Rand) []law {
	a := between(random, -1, 2)
	return []law{func(l float64) float64 { return pure(l) * (1 + a*math.Log(l)/l) }}
}

func TestCalibrationWithCorrectionsThatNoModelHas(t *testing.T) {
	for seed, s := range []scenario{
		{"shifted size, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, shifted},
		{"shifted size, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, shifted},
		{"ln(L)/L, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, logarithmic},
		{"three terms, one slow, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, threeTerms},
		{"far from the limit, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, farFromLimit},
	} {
		s.score(100 + seed).CheckTotal(t)
	}
}
