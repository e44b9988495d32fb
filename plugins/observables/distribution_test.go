package observables_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/tables"
)

// drawn returns an engine of one size whose column has n values from draw.
func drawn(t testing.TB, name string, n int, draw func(index int) float64) *stage {
	return invented(t, uniformBars, []int64{8}, n, func(_ float64, index int) row { return row{name: draw(index)} })
}

func (s *stage) distribution(name, more string) *stage {
	s.Helper()
	return s.observe("distribution", fmt.Sprintf(`"column": %q%s`, name, more))
}

// statistics follows the definitions, with no care for rounding.
func statistics(y []float64) map[string]float64 {
	raw := func(k float64) float64 { return stat.MomentAbout(k, y, 0, nil) }
	mean, variance := stat.MeanVariance(y, nil)
	return map[string]float64{
		"mean": mean, "moment_2": raw(2), "moment_3": raw(3), "moment_4": raw(4),
		"variance": variance, "sigma": math.Sqrt(variance), "relative_variance": variance / (mean * mean),
		"skewness": stat.Skew(y, nil), "excess_kurtosis": stat.ExKurtosis(y, nil),
		"moment_ratio": raw(2) / (mean * mean), "binder": 1 - raw(4)/(3*raw(2)*raw(2)),
	}
}

func TestMomentsAreThoseOfTheSamplesThatSpan(t *testing.T) {
	engine := sampled(t, `"sizes": [4, 7]`, 120, 1, 0.5, 0.6)
	engine.batchRows = 37
	for over, wanted := range map[string]row{"spanning": {"spans": true}, "all": {}} {
		out := engine.distribution("backbone_bonds", `, "over": "`+over+`"`)
		for _, key := range []row{{"L": 4, "p": 0.5}, {"L": 7, "p": 0.6}} {
			wanted["L"], wanted["p"] = key["L"], key["p"]
			y := column(engine.rows(tables.Samples, wanted), "backbone_bonds")
			n, squares, all := float64(len(y)), map[string]float64{}, statistics(y)
			for i := range y { // with fewer samples than blocks, each is deleted alone
				for name, without := range statistics(append(y[:i:i], y[i+1:]...)) {
					squares[name] += (without - all[name]) * (without - all[name]) * (n - 1) / n
				}
			}
			for name, want := range all {
				got := out.quantity(key, name)
				near(t, name, got.number("value"), want, 1e-10*math.Abs(want))
				near(t, name+"'s error", got.number("error"), math.Sqrt(squares[name]), 1e-8*got.number("error"))
			}
			scales := out.one("scales", key)
			if scales.number("n_samples") != n || scales.number("n_not_spanning") != 120-n || (scales["note"] == "") != (over == "all") {
				t.Errorf("over %s, of %g: %v", over, n, scales)
			}
			if over == "spanning" {
				near(t, "the fraction that spans", out.quantity(key, "spanning_fraction").number("value"), n/120, 1e-15)
			}
		}
	}
}

func TestMomentsKeepTheirDigitsAtAnyScale(t *testing.T) {
	of := func(origin, unit float64) *stage {
		random := rand.New(rand.NewPCG(1, 1))
		return drawn(t, "threshold", 600, func(int) float64 { return origin + unit*math.Round(64*random.ExpFloat64()) }).distribution("threshold", "")
	}
	plain := of(0, 1)
	for _, c := range [][2]float64{{1, 0x1p-40}, {-0x1p50, 1}, {0, 0x1p-900}, {0, 0x1p900}} {
		out := of(c[0], c[1])
		for name, factor := range map[string]float64{"sigma": c[1], "skewness": 1, "excess_kurtosis": 1} {
			for _, part := range []string{"value", "error"} {
				want := plain.quantity(nil, name).number(part)
				near(t, fmt.Sprint(name, part, c), out.quantity(nil, name).number(part)/factor, want, 1e-9*want)
			}
		}
		if got, want := column(out.rows("histogram", nil), "count"), column(plain.rows("histogram", nil), "count"); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%v: the counts are %v, not %v", c, got, want)
		}
	}
	// These two differ from 1 and 2/3 by less than a float can show, but their errors are still there.
	narrow, want := of(1, 0x1p-40), plain.quantity(nil, "variance").number("error")*0x1p-80
	near(t, "moment_ratio's error", narrow.quantity(nil, "moment_ratio").number("error"), want, 0.01*want)
	near(t, "binder's error", narrow.quantity(nil, "binder").number("error"), 4*want/3, 0.01*want)
}

func TestEvenlySpreadValuesGiveAFlatHistogram(t *testing.T) {
	const points = 101
	for _, c := range []struct {
		column       string
		origin, step float64
	}{{"red_bonds", 0, 1}, {"red_bonds", 7, 2}, {"occupied_fraction", 0.5, 1.0 / 3999}} {
		engine := drawn(t, c.column, 3*points, func(i int) float64 { return c.origin + c.step*float64(i*37%points) })
		for _, width := range []float64{0.01, 0.05, 0.25} {
			out, area := engine.distribution(c.column, fmt.Sprint(`, "bin_width": `, width)), 0.0
			unit := out.one("scales", nil).number("unit")
			for _, bin := range out.rows("histogram", nil) {
				near(t, fmt.Sprint("the density", c, width), bin.number("value"), unit/(points*c.step), 1e-9)
				area += bin.number("value") * (bin.number("x_high") - bin.number("x_low"))
			}
			near(t, "the area", area, 1, 1e-12)
		}
	}
}

func TestAColumnWithoutAHistogramSaysWhy(t *testing.T) {
	for _, c := range []struct {
		values     []float64
		more, note string
		n, mean    float64
	}{
		{[]float64{0.1, 0.1, 0.1, 0.1, 0.1, 0.1}, "", "the same value", 6, 0.1},
		{[]float64{0, 0, 0}, "", "the same value", 3, 0},
		{[]float64{math.NaN(), math.Inf(1), 3}, "", "null or infinite are left out. There is no histogram: fewer than two", 1, 3},
		{[]float64{math.NaN()}, "", "null or infinite", 0, math.NaN()},
		{[]float64{-1, -2}, `, "scale": "mean"`, "the mean is not positive", 2, -1.5},
	} {
		out := drawn(t, "threshold", len(c.values), func(i int) float64 { return c.values[i] }).distribution("threshold", c.more)
		scales, mean := out.one("scales", nil), out.quantity(nil, "mean")
		if !strings.Contains(scales["note"].(string), c.note) || out.rows("histogram", nil) != nil || scales.number("n_null") != float64(len(c.values))-c.n ||
			mean.number("n_samples") != c.n || fmt.Sprint(mean["value"]) != fmt.Sprint(c.mean) || !math.IsNaN(out.quantity(nil, "skewness").number("value")) {
			t.Errorf("%v gives %v and %v", c.values, scales, out.rows(tables.Summary, nil))
		}
	}
	// Without its one odd value the column has no skewness, so the jackknife has no error.
	odd := drawn(t, "threshold", 500, func(i int) float64 { return 0.3 + 0.1*float64(min(i, 1)) }).distribution("threshold", "").quantity(nil, "skewness")
	if near(t, "the skewness", odd.number("value"), -math.Sqrt(500), 1e-9); !math.IsNaN(odd.number("error")) {
		t.Error(odd)
	}
}

func TestTheScaleSuitsTheColumn(t *testing.T) {
	engine := invented(t, uniformBars, []int64{4, 8}, 10, func(l float64, i int) row {
		return row{"threshold": float64(i), "red_bonds": float64(i), "blobs": float64(i) + 4 - l}
	})
	for name, want := range map[string]string{"threshold": "sigma", "red_bonds": "mean", "blobs": "sigma"} {
		if got := engine.distribution(name, "").rows("scales", row{"scale": want}); len(got) != 2 {
			t.Errorf("%s is not scaled by its %s at both sizes", name, want)
		}
	}
}

func TestDistributionChecksItsInput(t *testing.T) {
	engine := sampled(t, `"sizes": [4]`, 40, 1, 0.6)
	for _, c := range []struct {
		input        *stage
		column, want string
	}{
		{engine, "threshold", "have no threshold"},
		{engine, "sample_id", "use one of spans, step"},
		{engine.observe("blobs", ""), "size_counts", "no column of numbers"},
		{engine.observe("red_bonds", ""), "value", "has no table samples"},
	} {
		if _, mistakes := c.input.configure("distribution", fmt.Sprintf(`"column": %q`, c.column)); !strings.Contains(fmt.Sprint(mistakes), c.want) {
			t.Errorf("%s: got %v, want %q", c.column, mistakes, c.want)
		}
	}
	paths := engine.observe("shortest_path", "")
	near(t, "a measured mean", paths.distribution("length", "").quantity(nil, "mean").number("value"), paths.quantity(nil, "length").number("value"), 1e-12)
	near(t, "the mean of spans", engine.distribution("spans", "").quantity(nil, "mean").number("value"), paths.quantity(nil, "spanning_fraction").number("value"), 1e-12)

	grown := sampled(t, `"sizes": [4], "terminals": "seed"`, 40, 1, 0.59)
	near(t, "the radius", grown.distribution("radius_squared", "").quantity(nil, "radius").number("value"), grown.observe("red_bonds", "").quantity(nil, "radius").number("value"), 0)
}

// A known distribution has these cumulants.
type known struct {
	name, column, scale string
	k1, k2, k3, k4      float64
	draw                func(*rand.Rand) float64
	cdf                 func(float64) float64
}

var knownDistributions = []known{
	{"normal, σ = 10⁻⁹ of the mean", "threshold", "sigma", 1, 1e-18, 0, 0, func(r *rand.Rand) float64 { return 1 + 1e-9*r.NormFloat64() }, distuv.Normal{Mu: 1, Sigma: 1e-9}.CDF},
	{"gamma of shape 8", "threshold", "mean", 8, 8, 16, 48, func(r *rand.Rand) float64 { return distuv.Gamma{Alpha: 8, Beta: 1, Src: r}.Rand() }, distuv.Gamma{Alpha: 8, Beta: 1}.CDF},
	{"exponential", "threshold", "mean", 1, 1, 2, 6, (*rand.Rand).ExpFloat64, distuv.Exponential{Rate: 1}.CDF},
	{"Poisson of mean 40", "red_bonds", "mean", 40, 40, 40, 40, func(r *rand.Rand) float64 { return distuv.Poisson{Lambda: 40, Src: r}.Rand() }, distuv.Poisson{Lambda: 40}.CDF},
}

// misses returns how many errors each ratio, and each bin that should hold 20 samples, is from the truth.
func (d known) misses(t testing.TB, n int, seed uint64) map[string][]float64 {
	random := rand.New(rand.NewPCG(seed, 2))
	out := drawn(t, d.column, n, func(int) float64 { return d.draw(random) }).distribution(d.column, `, "scale": "`+d.scale+`"`)
	square, fourth := d.k2+d.k1*d.k1, d.k4+4*d.k3*d.k1+3*d.k2*d.k2+6*d.k2*d.k1*d.k1+math.Pow(d.k1, 4)
	truths := map[string]float64{"relative_variance": d.k2 / (d.k1 * d.k1), "skewness": d.k3 / math.Pow(d.k2, 1.5), "excess_kurtosis": d.k4 / (d.k2 * d.k2)}
	if d.scale == "mean" {
		truths["binder"] = 1 - fourth/(3*square*square)
	}
	misses := map[string][]float64{}
	for name, truth := range truths {
		got := out.quantity(nil, name)
		misses[name] = []float64{math.Abs(got.number("value")-truth) / got.number("error")}
	}
	origin, unit := 0.0, d.k1
	if d.scale == "sigma" {
		origin, unit = d.k1, math.Sqrt(d.k2)
	}
	if scales := out.one("scales", nil); d.column == "red_bonds" { // a bin holds whole numbers, wherever the scale puts it
		origin, unit = scales.number("origin"), scales.number("unit")
	}
	for _, bin := range out.rows("histogram", nil) {
		low, high := bin.number("x_low"), bin.number("x_high")
		if share := d.cdf(origin+unit*high) - d.cdf(origin+unit*low); share*float64(n) >= 20 {
			misses["bins"] = append(misses["bins"], math.Abs(bin.number("value")-share/(high-low))/bin.number("error"))
		}
	}
	return misses
}

func TestKnownDistributionsAreFound(t *testing.T) {
	for _, d := range knownDistributions {
		all := d.misses(t, 20_000, 1)
		for name, misses := range all {
			for _, miss := range misses {
				near(t, d.name+": the errors by which "+name+" misses", miss, 0, 4)
			}
		}
		if len(all["bins"]) < 15 {
			t.Errorf("%s has %d bins", d.name, len(all["bins"]))
		}
	}
}

// With -replicas 200, these percentages lay within one error, and within three, of the exact value.
// The bins are those that should hold 20 samples.
//
//	                      relative_variance  skewness  excess_kurtosis  binder    bins
//	normal, σ/mean 1e-9   68, 99.5           63, 99.5  65, 99.0                   72, 99.6
//	gamma of shape 8      68, 99.5           69, 99.0  68, 98.5         68, 99.0  70, 99.8
//	exponential           70, 100            65, 97.5  61, 93.0         61, 95.5  70, 99.5
//	Poisson of mean 40    69, 100            65, 100   68, 100          67, 99.5  68, 99.6
func TestCalibrationOfDistributions(t *testing.T) {
	testenv.Slow(t)
	replicas := coverage.Replicas(60)
	for _, d := range knownDistributions {
		all := map[string][]float64{}
		for seed := range uint64(replicas) {
			for name, misses := range d.misses(t, 5000, 1000+seed) {
				all[name] = append(all[name], misses...)
			}
		}
		line := "| " + d.name + " |"
		for _, name := range []string{"relative_variance", "skewness", "excess_kurtosis", "binder", "bins"} {
			n, one, three := float64(len(all[name])), 0.0, 0.0
			for _, miss := range all[name] {
				if miss <= 1 {
					one += 1 / n
				}
				if miss <= 3 {
					three += 1 / n
				}
			}
			if n > 0 {
				line += fmt.Sprintf(" %.0f%%, %.1f%%", 100*one, 100*three)
				// The floors are 60% and 95%, less what so few replicas can be off by.
				if noise := 3 / math.Sqrt(n); one < 0.6-0.49*noise || one > 0.76+0.43*noise || three < 0.95-0.22*noise {
					t.Errorf("%s: %s is within one error in %.2f, and three in %.3f", d.name, name, one, three)
				}
			}
			line += " |"
		}
		t.Log(line)
	}
}
