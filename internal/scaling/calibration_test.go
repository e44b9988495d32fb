package scaling_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/scaling"
)

type scenario struct {
	name    string
	options scaling.Options
	sizes   []float64
	noise   float64
	laws    func(*rand.Rand) []law // one for each series
}

func fixed(laws ...law) func(*rand.Rand) []law { return func(*rand.Rand) []law { return laws } }

// An estimator returns its result, and what that should be.
type estimator func(scaling.Options, ...scaling.Series) (r scaling.Result, exact float64)

func (s scenario) score(seed int) *coverage.Score {
	return s.scoreOf(seed, func(o scaling.Options, series ...scaling.Series) (scaling.Result, float64) {
		return scaling.Exponent(o, series...), truth
	})
}

func (s scenario) scoreOf(seed int, estimate estimator) *coverage.Score {
	score, random := &coverage.Score{Name: s.name}, seeded(seed)
	for range coverage.Replicas(60) {
		var series []scaling.Series
		for _, mean := range s.laws(random) {
			series = append(series, sampled(random, "y", mean, s.sizes, s.noise))
		}
		r, exact := estimate(s.options, series...)
		score.Add(r.Value-exact, r.StatError, r.Error)
	}
	return score
}

// With -replicas 200, as [coverage.Score.String] has them:
//
//	pure power; power                                    0  66%  100%  100.0%  0.00092  6.77
//	1 + 1/L; one_correction, omega = 1                   0  68%  100%  100.0%   0.0038  4.25
//	1 + 2/L^0.8; one_correction                          1  69%  100%  100.0%   0.0048  7.22
//	1 + 2/L^0.8; auto                                    0  73%   98%  100.0%    0.011  3.05
//	1 + 2/L^0.8 and 1 - 1/L^0.8 jointly; one_correction  0  71%  100%  100.0%   0.0017  5.18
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

// Each replica draws its own corrections, and each size has 0.3% of noise. With -replicas 200, as [coverage.Score.String] has them:
//
//	shifted size, L = 8 to 256                          0  72%  99%  100.0%  0.0085  1.99
//	shifted size, L = 4 to 26                           0  51%  90%  100.0%   0.041  1.80
//	small corrections, L = 8 to 256                     0  70%  98%  100.0%  0.0069  1.52
//	three terms, one slow, L = 8 to 256                 0  36%  72%   98.0%   0.031  1.02
//	shifted size, two series jointly, L = 4 to 26       0  56%  92%  100.0%   0.029  1.83
//	small corrections, six series jointly, L = 4 to 26  0  66%  98%  100.0%   0.013  1.32
func TestCalibrationWithCorrectionsThatNoModelHas(t *testing.T) {
	for seed, s := range map[int]scenario{
		100: {"shifted size, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, shifted},
		101: {"shifted size, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, shifted},
		102: {"small corrections, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, mild},
		103: {"three terms, one slow, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, threeTerms},
		105: {"shifted size, two series jointly, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, several(2, shifted)},
		106: {"small corrections, six series jointly, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, several(6, mild)},
	} {
		s.score(seed).Check(t, coverage.Honest)
	}
}

// Here the rule is at the edge of coverage.Honest, or short of it. These bounds keep it from getting worse.
// With -replicas 200, as [coverage.Score.String] has them:
//
//	far from the limit, L = 4 to 26  1  10%  59%   99.0%   0.15  1.06
//	ln(L)/L, L = 8 to 256            0  66%  98%  100.0%  0.013  2.42
//	ln(L)/L, L = 4 to 26             0  18%  40%   79.0%  0.074  0.46
func TestCalibrationAtTheRulesLimits(t *testing.T) {
	scenario{"far from the limit, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, farFromLimit}.score(104).
		Check(t, coverage.Demand{InOne: 0.55, InThree: 0.98, Inflation: 2.5})
	scenario{"ln(L)/L, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, logarithmic}.score(200).
		Check(t, coverage.Demand{InOne: 0.60, InThree: 0.98, Inflation: 3.5})
	scenario{"ln(L)/L, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, logarithmic}.score(201).
		Check(t, coverage.Demand{InOne: 0.30, InThree: 0.70, Inflation: 2.5})
}
