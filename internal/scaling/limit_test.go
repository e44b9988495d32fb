package scaling_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/scaling"
)

// With -replicas 200, as [coverage.Score.String] has them:
//
//	limit: shifted size, L = 8 to 256                        0  60%  96%  100.0%  0.0059  1.40
//	limit: small corrections, L = 8 to 256                   0  68%  96%  100.0%  0.0036  1.52
//	limit: three terms, one slow, L = 8 to 256               0  52%  89%  100.0%   0.027  1.05
//	limit: shifted size, two series jointly, L = 4 to 26     0  57%  92%   99.5%   0.016  1.00
//	limit, exponent = -0.75: shifted size, L = 8 to 256      0  73%  89%  100.0%  0.0031  1.62
//	limit, min_omega = 0.7: small corrections, L = 8 to 256  0  75%  90%  100.0%  0.0023  1.56
//	amplitude: shifted size, L = 4 to 26                     0  58%  98%  100.0%   0.044  1.58
func TestCalibrationOfLimitsAndAmplitudes(t *testing.T) {
	limit := func(theta float64) estimator {
		return func(o scaling.Options, series ...scaling.Series) (scaling.Result, float64) {
			return scaling.Limit(o, scaling.Approach{Theta: theta}, series...), 1
		}
	}
	amplitude := func(o scaling.Options, series ...scaling.Series) (scaling.Result, float64) {
		return scaling.Amplitude(o, truth, series[0]), pure(1)
	}
	known := func(random *rand.Rand) []law {
		corrections := levelled(shifted)(random)[0]
		return []law{func(l float64) float64 { return 1 + math.Pow(l, -0.75)*corrections(l) }}
	}
	for i, c := range []struct {
		scenario
		estimator
	}{
		{scenario{"limit: shifted size, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, levelled(shifted)}, limit(0)},
		{scenario{"limit: small corrections, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, levelled(mild)}, limit(0)},
		{scenario{"limit: three terms, one slow, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, levelled(threeTerms)}, limit(0)},
		{scenario{"limit: shifted size, two series jointly, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, levelled(several(2, shifted))}, limit(0)},
		{scenario{"limit, `exponent = -0.75`: shifted size, L = 8 to 256", scaling.Options{}, wideSizes, 0.003, known}, limit(0.75)},
		{scenario{"limit, `min_omega = 0.7`: small corrections, L = 8 to 256", scaling.Options{MinOmega: 0.7}, wideSizes, 0.003, levelled(mild)}, limit(0)},
		{scenario{"amplitude: shifted size, L = 4 to 26", scaling.Options{}, shortSizes, 0.003, shifted}, amplitude},
	} {
		c.scoreOf(300+i, c.estimator).Check(t, coverage.Honest)
	}
}

func TestWhatGrowsWithoutEndHasNoQuietLimit(t *testing.T) {
	for _, mean := range []law{math.Log, math.Sqrt, pure, func(l float64) float64 { return 1000 + math.Log(l) }} {
		for _, noise := range []float64{0.01, 0.001, 0.0001} {
			series := noiseless("y", mean, wideSizes, noise*(mean(256)-mean(8))/mean(256))
			if r := scaling.Limit(scaling.Options{}, scaling.Approach{}, series); !math.IsNaN(r.Value) && !strings.Contains(r.Warning, "no limit") {
				t.Errorf("data that end at %g have the limit %g ± %g, with the warning %q", mean(256), r.Value, r.Error, r.Warning)
			}
			r := scaling.Limit(scaling.Options{}, scaling.Approach{Theta: 1}, series)
			if doubt := scaling.DoubtOfRate(scaling.Options{}, -1, r); !math.IsNaN(r.Value) && !strings.Contains(doubt, "no limit") {
				t.Errorf("at a given rate, data that end at %g have the limit %g ± %g, with the warning %q", mean(256), r.Value, r.Error, doubt)
			}
		}
	}
}

func TestAWrongRateIsMostlyDoubted(t *testing.T) {
	const replicas = 40
	random, doubted := seeded(1), map[float64]int{}
	for range replicas {
		correction := 2*random.Float64() - 1
		series := sampled(random, "y", func(l float64) float64 { return 1 + math.Pow(l, -0.75)*(1+correction/l) }, wideSizes, 0.001)
		for _, theta := range []float64{0.75, 1 / 0.75} {
			r := scaling.Limit(scaling.Options{}, scaling.Approach{Theta: theta}, series)
			if math.IsNaN(r.Value) || scaling.DoubtOfRate(scaling.Options{}, -theta, r) != "" {
				doubted[theta]++
			}
		}
	}
	if doubted[0.75] > replicas/20 || doubted[1/0.75] < replicas/2 {
		t.Errorf("of %d fits at each rate, these are doubted: %v", replicas, doubted)
	}
}

func TestAnAmplitudeAgainstARadiusHasItsNoise(t *testing.T) {
	// y follows its radius exactly, so none of their noise is left in y/R^x.
	radii := sampled(seeded(1), "R", math.Sqrt, wideSizes, 0.01)
	series := scaling.Series{Name: "y"}
	for _, r := range radii.Points {
		y := scaling.Propagate(pure(r.Value), truth*pure(r.Value)/r.Value, r.Estimate, 0, r.Estimate)
		series.Points = append(series.Points, scaling.Point{L: r.L, Estimate: y, Radius: r.Estimate})
	}
	for _, p := range scaling.Amplitude(scaling.Options{}, truth, series).Series[0].Points {
		near(t, "y/R^x", p.Value, pure(1), 1e-12)
		near(t, "its error", p.Error, 0, 1e-12)
	}
}
