package scaling_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/scaling"
)

var (
	assumed    = scaling.Options{MinOmega: 0.7}
	grownSizes = []float64{4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024, 1448, 2048}
)

// growth is a long study of invented clusters: a million samples up to L = 64, and then fewer as L^-1.5.
type growth struct {
	name           string
	dMin, exponent float64
	scatter        float64 // of one sample's ln y about the curve
	low, high      float64 // the range of ω
	strength       float64 // the largest amplitude of a correction
	series         int
}

// draw gives each series an ω that all share, 1/L, a constant, and two of their products.
func (g growth) draw(random *rand.Rand) (all []scaling.Series) {
	omega := between(random, g.low, g.high)
	for range g.series {
		omegas := []float64{omega, g.dMin, g.exponent, 2 * omega, omega + g.dMin}
		amplitudes := []float64{1, 1, 1, 0.5, 0.5}
		for i := range amplitudes {
			amplitudes[i] *= between(random, -g.strength, g.strength)
		}
		var series scaling.Series
		for _, l := range grownSizes {
			radius, noise := 0.5*math.Pow(l+1, 1/g.dMin), g.scatter*1e-3*max(1, math.Pow(l/64, 0.75))
			logY := g.exponent*math.Log(radius) + noise*random.NormFloat64()
			for i, a := range amplitudes {
				logY += a * math.Pow(radius, -omegas[i])
			}
			y := math.Exp(logY)
			series.Points = append(series.Points,
				scaling.Point{L: l, Estimate: scaling.Estimate{Value: y, Error: noise * y}, Radius: scaling.Estimate{Value: radius}})
		}
		all = append(all, series)
	}
	return all
}

func contradicted(r scaling.Result) bool { return strings.Contains(r.Warning, "speak against") }

// With -replicas 200, as [coverage.Score.String] has them:
//
//	d_min = 1.1, x = 1.6, s = 0.45                    0  75%  92%  100.0%  0.0013  1.37
//	d_min = 1.1, x = 0.8, s = 0.45                    0  56%  80%  100.0%  0.0022  1.24
//	d_min = 1.4, x = 1.9, s = 0.35                    0  52%  80%   99.0%  0.0034  0.96
//	d_min = 1.6, x = 1.4, s = 0.13                    0  63%  86%  100.0%  0.0029  1.20
//	d_min = 1.6, x = 1.9, s = 0.25, one series        0  51%  76%   99.0%  0.0063  0.85
//	d_min = 1.8, x = 2.1, s = 0.18                    0  46%  80%  100.0%  0.0067  1.15
//	d_min = 1.8, x = 2.1, s = 0.18, weak corrections  0  52%  76%  100.0%   0.003  1.12
//	d_min = 1.8, x = 1.7, s = 0.09, ω = 0.7           0  40%  76%   99.5%  0.0082  1.11
func TestCalibrationOfLongStudiesFromASeed(t *testing.T) {
	testenv.Slow(t)
	for seed, g := range []growth{
		{"d_min = 1.1, x = 1.6, s = 0.45", 1.1, 1.6, 0.45, 0.7, 1.5, 1, 2},
		{"d_min = 1.1, x = 0.8, s = 0.45", 1.1, 0.8, 0.45, 0.7, 1.5, 1, 2},
		{"d_min = 1.4, x = 1.9, s = 0.35", 1.4, 1.9, 0.35, 0.7, 1.5, 1, 2},
		{"d_min = 1.6, x = 1.4, s = 0.13", 1.6, 1.4, 0.13, 0.7, 1.5, 1, 2},
		{"d_min = 1.6, x = 1.9, s = 0.25, one series", 1.6, 1.9, 0.25, 0.7, 1.5, 1, 1},
		{"d_min = 1.8, x = 2.1, s = 0.18", 1.8, 2.1, 0.18, 0.7, 1.1, 1, 2},
		{"d_min = 1.8, x = 2.1, s = 0.18, weak corrections", 1.8, 2.1, 0.18, 0.7, 1.1, 0.3, 2},
		{"d_min = 1.8, x = 1.7, s = 0.09, ω = 0.7", 1.8, 1.7, 0.09, 0.7, 0.7, 1, 2},
	} {
		random, replicas, warned := seeded(300+seed), coverage.Replicas(10), 0
		score := coverage.Score{Name: g.name}
		for range replicas {
			r := scaling.Exponent(assumed, g.draw(random)...)
			score.Add(r.Value-g.exponent, r.StatError, r.Error)
			if contradicted(r) {
				warned++
			}
		}
		score.Check(t, coverage.Honest)
		if warned > replicas/50 {
			t.Errorf("%s: the assumption holds, but %d of %d replicas warn of it", g.name, warned, replicas)
		}
	}
}

func TestAnAssumptionLeavesOutSlowerModels(t *testing.T) {
	series := sampled(seeded(11), "y", corrected(1, 1), wideSizes, 0.001)
	plain, r := scaling.Exponent(scaling.Options{}, series), scaling.Exponent(assumed, series)
	for _, fit := range r.Scan {
		for _, c := range fit.Curves {
			for _, omega := range []float64{c.Omega, c.Omega2, c.Omega3} {
				if 0 < omega && omega < assumed.MinOmega {
					t.Fatalf("the scan has %+v", c)
				}
			}
		}
	}
	near(t, "the exponent", r.Value, truth, 3*r.Error)
	if !(r.Error < plain.Error/1.5) || r.Warning != "" || plain.Free != nil {
		t.Errorf("error %g with the assumption and %g without; %q", r.Error, plain.Error, r.Warning)
	}
	near(t, "the free value", r.Free.Value, plain.Value, 0)
	near(t, "the free error", r.Free.Error, plain.Error, 0)
	near(t, "the paper's fit", r.Paper.Value, plain.Paper.Value, 0)

	derived := scaling.Ratio(r.Affine(1, 3), r).Affine(1, -1)
	near(t, "the assumption of a derived result", derived.MinOmega, assumed.MinOmega, 0)
	near(t, "its free value", derived.Free.Value, 1-(1+3*plain.Value)/plain.Value, 1e-14)
}

func TestALimitUnderAnAssumption(t *testing.T) {
	const limit, theta = -0.25, 0.9
	series := noiseless("y", func(l float64) float64 { return limit + math.Pow(l, -theta)*(0.3-0.5/l) }, wideSizes, -1e-4)
	r := scaling.Limit(assumed, scaling.Approach{Theta: theta, Tolerance: 1}, series)
	near(t, "the limit", r.Value, limit, r.Error)
	near(t, "the curve", r.Best.Curves[0].At(64), series.Points[6].Value, 1e-5)
	near(t, "the limit without the assumption", r.Free.Value, limit, r.Free.Error)
}

func TestAFalseAssumptionIsPointedOut(t *testing.T) {
	constant := growth{dMin: 1.1, exponent: 0.8, scatter: 0.45, low: 1.5, high: 1.5, strength: 0.3, series: 2}
	size := constant
	size.exponent = 1.9
	for _, c := range []struct {
		minOmega float64
		series   []scaling.Series
		evidence string
	}{
		{1, []scaling.Series{noiseless("y", corrected(3, 0.35), wideSizes, 1e-5)}, "ω = 0.35 gives χ²"},
		{1, constant.draw(seeded(12)), "a constant term"},
		{1.5, size.draw(seeded(12)), "1/L is"},
	} {
		if r := scaling.Exponent(scaling.Options{MinOmega: c.minOmega}, c.series...); !contradicted(r) || !strings.Contains(r.Warning, c.evidence) {
			t.Errorf("got %q, want %q", r.Warning, c.evidence)
		}
	}
	chances := constant.draw(seeded(12))
	for i := range chances {
		chances[i].NoConstant = true
	}
	if r := scaling.Exponent(scaling.Options{MinOmega: 1}, chances...); contradicted(r) {
		t.Errorf("without a constant term: %q", r.Warning)
	}
}

func TestAnAssumptionNeedsSizesToTestIt(t *testing.T) {
	four := noiseless("y", pure, []float64{8, 32, 64, 128}, 1e-4)
	for _, model := range []scaling.Model{scaling.Auto, scaling.Power} {
		r := scaling.Exponent(scaling.Options{Model: model, MinOmega: 0.7}, four)
		if r.Error != r.Free.Error || !strings.Contains(r.Warning, "not used: it takes 5 sizes") {
			t.Errorf("%s: error %g, and %g without the assumption; %q", model, r.Error, r.Free.Error, r.Warning)
		}
	}
}

func TestUnderAnAssumptionARepeatedSeriesChangesNothing(t *testing.T) {
	series := sampled(seeded(13), "y", corrected(1, 1), wideSizes, 0.001)
	once, twice := scaling.Exponent(assumed, series), scaling.Exponent(assumed, series, series)
	near(t, "the exponent", twice.Value, once.Value, 0.1*once.Error)
	near(t, "its error", twice.Error, once.Error, 0.1*once.Error)
}

// scattered draws samples whose radii scatter by 10%, and takes y from each radius.
func scattered(random *rand.Rand, y func(l, radius float64) float64) (series scaling.Series) {
	for _, l := range wideSizes {
		var ys, radii scaling.Tally
		for i := range int64(4 * scaling.Blocks) {
			radius := math.Pow(l, 0.625) * (1 + 0.1*random.NormFloat64())
			ys.Add(i, y(l, radius))
			radii.Add(i, radius)
		}
		series.Points = append(series.Points, scaling.Point{L: l, Estimate: ys.Mean(), Radius: radii.Mean()})
	}
	return series
}

func TestAFitAgainstTheRadiusUsesTheirCovariance(t *testing.T) {
	random, options := seeded(14), scaling.Options{Model: scaling.Power, MinSize: 8}
	for _, c := range []struct {
		name     string
		y        func(l, radius float64) float64
		exponent float64
		scatter  float64 // of one sample about the curve
	}{
		{"y follows R", func(_, radius float64) float64 { return pure(radius) * (1 + 0.02*random.NormFloat64()) }, truth, 0.02},
		{"y is L", func(l, _ float64) float64 { return l }, 1.6, 0.16},
	} {
		series := scattered(random, c.y)
		r := scaling.Exponent(options, series)
		var logs []float64
		for _, p := range series.Points {
			logs = append(logs, math.Log(p.Radius.Value))
		}
		want := c.scatter / math.Sqrt(4*scaling.Blocks*float64(len(logs))*stat.PopVariance(logs, nil))
		near(t, c.name+": the statistical error", r.StatError, want, 0.2*want)
		near(t, c.name+": the exponent", r.Value, c.exponent, 3*want)
		last := series.Points[len(logs)-1]
		near(t, c.name+": the curve", r.Best.Curves[0].At(last.Radius.Value)/last.Value, 1, 0.02)
		near(t, c.name+": the smallest size", r.Best.MinSize, 8, 0)
	}
}
