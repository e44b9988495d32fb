package observables_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/array"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// The estimates of the five observables.
var estimates = map[string][]string{
	"red_bonds":     {"inv_nu"},
	"blobs":         {"tau"},
	"dangling_ends": {"d_f"},
	"pc_variance":   {"inv_nu", "p_c"},
	"backbone_fit":  {"d_b", "beta_prime_over_nu"},
}

// smallEngines returns an engine of each kind, with the keys of its groups of samples.
func smallEngines(t *testing.T) map[*stage][]row {
	const sizes = `"sizes": [4, 7]`
	atThreshold := []row{{"L": 4}, {"L": 7}}
	return map[*stage][]row{
		sampled(t, sizes, 300, 1): atThreshold,
		sampled(t, sizes+`, "terminals": "wrap", "dilution": "bond"`, 300, 1): atThreshold,
		sampled(t, sizes, 300, 1, 0.55):                                       {{"L": 4, "p": 0.55}, {"L": 7, "p": 0.55}},
		sampled(t, sizes, 300, 1, 0.5, 0.6, 0.9):                              {{"L": 4, "p": 0.5}, {"L": 4, "p": 0.9}, {"L": 7, "p": 0.6}},
	}
}

func (s *stage) quantity(key row, name string) row {
	s.Helper()
	wanted := row{"quantity": name}
	for column, cell := range key {
		wanted[column] = cell
	}
	return s.one(tables.Summary, wanted)
}

func TestMeansAreThoseOfTheSamples(t *testing.T) {
	for engine, keys := range smallEngines(t) {
		for name, quantities := range map[string][]string{
			"red_bonds":     {"red_bonds", "red_sites"},
			"blobs":         {"blobs", "blob_bonds", "largest_blob"},
			"dangling_ends": {"dangling_bonds", "cluster_sites"},
			"backbone_fit":  {"backbone_bonds"},
		} {
			o := engine.observe(name, "")
			for _, key := range keys {
				samples := engine.rows(tables.Samples, key)
				for _, quantity := range quantities {
					got := o.quantity(key, quantity)
					mean, deviation := stat.MeanStdDev(column(samples, quantity), nil)
					near(t, quantity, got.number("value"), mean, 1e-12)
					near(t, "its error", got.number("error"), deviation/math.Sqrt(300), 1e-12)
					near(t, "its samples", got.number("n_samples"), 300, 0)
				}
				if key["p"] != nil {
					spanning := slices.DeleteFunc(samples, func(r row) bool { return r["spans"] == false })
					near(t, "the fraction that spans", o.quantity(key, "spanning_fraction").number("value"), float64(len(spanning))/300, 1e-12)
				}
			}
		}
	}
}

func TestRatiosAreOfMeans(t *testing.T) {
	for engine, keys := range smallEngines(t) {
		for _, c := range []struct{ observable, quantity, over, under string }{
			{"dangling_ends", "dangling_fraction", "dangling_bonds", "cluster_bonds"},
			{"backbone_fit", "backbone_density", "backbone_bonds", "lattice_bonds"},
		} {
			samples := engine.rows(tables.Samples, keys[0])
			over, under := column(samples, c.over), column(samples, c.under)
			ratio := floats.Sum(over) / floats.Sum(under)
			floats.AddScaled(over, -ratio, under)
			deltaMethod := stat.StdDev(over, nil) / math.Sqrt(300) / stat.Mean(under, nil)

			got := engine.observe(c.observable, "").quantity(keys[0], c.quantity)
			near(t, c.quantity, got.number("value"), ratio, 1e-12)
			near(t, "its error", got.number("error"), deltaMethod, 0.1*deltaMethod)
		}
	}
}

func TestTablesDoNotDependOnWhereBatchesEnd(t *testing.T) {
	const sizes = `"sizes": [3, 5, 8, 12]`
	threshold, sweep := sampled(t, sizes, 40, 1), sampled(t, sizes, 10, 1, 0.5, 0.6, 0.7)
	check := func(engine *stage, name, attributes string) {
		engine.batchRows = 1000
		whole := engine.observe(name, attributes)
		for _, engine.batchRows = range []int64{1, 7, 40} {
			for table, rows := range engine.observe(name, attributes).records {
				if !array.RecordEqual(rows, whole.records[table]) {
					t.Errorf("%s.%s differs in batches of %d", name, table, engine.batchRows)
				}
			}
		}
	}
	for name := range estimates {
		check(threshold, name, "")
		check(sweep, name, "")
	}
	check(threshold, "spanning_probability", "")
	check(threshold, "scaling_fit", `"column": "step"`)
}

func TestPoorDataGiveWarningsAndNoNumbers(t *testing.T) {
	const sizes = `"sizes": [4, 8, 16]`
	for _, c := range []struct {
		engine  *stage
		warning string
	}{
		{sampled(t, sizes, 0, 1), "Too few sizes"},
		{sampled(t, sizes, 1, 1), "at least 20 samples"},
		{sampled(t, `"shape": [4, 3]`, 50, 1), "Too few sizes (1 usable)"},
		{sampled(t, sizes, 30, 1, 0), "Too few sizes"},
		{sampled(t, sizes, 30, 1, 0.5, 0.6), "single p"},
		{sampled(t, sizes+`, "terminals": "points"`, 30, 1), "not a critical point"},
	} {
		for name, quantities := range estimates {
			o, warning := c.engine.observe(name, ""), c.warning
			if name == "pc_variance" && len(c.engine.input.P) > 0 {
				warning = "no threshold"
			}
			for _, quantity := range quantities {
				withholds(t, o.fit(quantity), warning)
			}
		}
	}
}

func TestOneSampleHasNoError(t *testing.T) {
	got := sampled(t, `"sizes": [4]`, 1, 1).observe("backbone_fit", "").quantity(nil, "backbone_bonds")
	if got.number("value") < 5 || !math.IsNaN(got.number("error")) {
		t.Errorf("got %v", got)
	}
}

func TestFitsOffTheCriticalPointWarn(t *testing.T) {
	for p, critical := range map[float64]bool{0.5: true, 0.56: false, 0.9: false} {
		engine := sampled(t, `"sizes": [4, 6, 8, 12, 16, 24], "dilution": "bond"`, 400, 1, p)
		for _, fit := range []row{
			engine.observe("backbone_fit", "").fit("d_b"),
			engine.observe("scaling_fit", `"column": "backbone_bonds"`).fit("exponent"),
			engine.observe("red_bonds", "").observe("scaling_fit", `"quantity": "red_sites"`).fit("exponent"),
			engine.observe("shortest_path", "").observe("scaling_fit", `"column": "length"`).fit("exponent"),
		} {
			if fit.warns("does not look critical") == critical || fit.number("p") != p {
				t.Errorf("at p = %g: %v", p, fit)
			}
		}
	}
}

func TestFitsBetweenPointsAboveTheCriticalPointWarn(t *testing.T) {
	for p, critical := range map[float64]bool{0.5: true, 0.65: false} {
		engine := sampled(t, `"sizes": [4, 8, 24], "dilution": "bond", "terminals": "points"`, 600, 1, p)
		if fit := engine.observe("backbone_fit", "").fit("d_b"); fit.warns("does not look critical") == critical {
			t.Errorf("at p = %g: %v", p, fit)
		}
	}
}

func TestFitsWarnOfSamplesThatNeverSpan(t *testing.T) {
	engine := invented(t, uniformBars, inventedSizes, 400, func(l float64, index int) row {
		if l == 8 && index%8 == 0 {
			return row{"spans": false}
		}
		noise := float64(index%21-10) / 10
		return row{"backbone_bonds": 1e4 * l * (1 + 0.1*noise), "elements": 1e15, "step": 1e15 * (0.5 + noise/l)}
	})
	for attributes, biased := range map[string]bool{`"min_size": 8`: true, `"min_size": 9`: false} {
		for _, fit := range []row{
			engine.observe("backbone_fit", attributes).fit("d_b"),
			engine.observe("pc_variance", attributes).fit("inv_nu"),
			engine.observe("pc_variance", attributes).fit("p_c"),
			engine.observe("scaling_fit", attributes+`, "column": "backbone_bonds"`).fit("exponent"),
			engine.observe("backbone_fit", "").observe("scaling_fit", attributes+`, "quantity": "backbone_bonds"`).fit("exponent"),
		} {
			if fit.warns("At L = 8, 12.5% of the samples never span") != biased {
				t.Errorf("with %s: %v", attributes, fit)
			}
		}
	}
}

// The connected samples grow as L^1.5, and their share falls as 1/L.
func TestTheRarityOfConnectedPointsIsRemovedOrWarnedOf(t *testing.T) {
	facts := uniformBars
	facts.Terminals = protocol.Points
	engine := invented(t, facts, []int64{2, 4, 8, 16, 32}, 3200, func(l float64, index int) row {
		if index%int(l) != 0 {
			return row{"spans": false}
		}
		return row{"backbone_bonds": 1e4 * math.Pow(l, 1.5) * (0.9 + 0.2*float64(index/int(l)%2))}
	})
	engine.input.P = []float64{0.5}
	near(t, "d_b", engine.observe("backbone_fit", "").fit("d_b").number("value"), 1.5, 1e-3)
	for name, exponent := range map[string]float64{"backbone_bonds": 0.5, "spans": -1} {
		fit := engine.observe("scaling_fit", fmt.Sprintf(`"column": %q`, name)).fit("exponent")
		if near(t, name, fit.number("value"), exponent, 1e-3); fit.warns("ever more rarely") != (name != "spans") {
			t.Errorf("%s: %v", name, fit)
		}
	}
}

func TestBlobDistributionCountsEveryBlob(t *testing.T) {
	const samples = 200
	for _, engine := range []*stage{
		sampled(t, `"sizes": [6, 16]`, samples, 1),
		sampled(t, `"sizes": [6, 16], "terminals": "wrap"`, samples, 1),
		sampled(t, `"sizes": [6, 16]`, samples, 1, 0.55, 0.7),
	} {
		blobs, counted := engine.keeping(tables.Blobs).rows(tables.Blobs, nil), 0.0
		for _, bin := range engine.observe("blobs", "").rows("distribution", nil) {
			low, high := bin.number("min_bonds"), bin.number("max_bonds")
			perSample := make([]float64, samples)
			for _, blob := range blobs {
				if size := blob.number("bonds"); blob["L"] == bin["L"] && blob["p"] == bin["p"] && low <= size && size <= high {
					perSample[int(blob.number("sample_id"))]++
				}
			}
			mean, deviation := stat.MeanStdDev(perSample, nil)
			near(t, fmt.Sprint("the count of ", bin), bin.number("count"), floats.Sum(perSample), 0)
			near(t, "its density", bin.number("value"), mean/(high-low+1), 1e-12)
			near(t, "its error", bin.number("error"), deviation/math.Sqrt(samples)/(high-low+1), 1e-12)
			counted += bin.number("count")
		}
		near(t, "the number of blobs", counted, float64(len(blobs)), 0)
	}
}

func TestSpreadOfThresholds(t *testing.T) {
	engine := sampled(t, `"sizes": [5]`, 500, 1)
	samples, o := engine.rows(tables.Samples, nil), engine.observe("pc_variance", "")
	var first, second float64
	for _, r := range samples {
		k, n := r.number("step"), r.number("elements")
		first += k / (n + 1) / 500
		second += k * (k + 1) / ((n + 1) * (n + 2)) / 500
	}
	mean, variance := stat.MeanVariance(column(samples, "occupied_fraction"), nil)
	near(t, "p_c", o.quantity(nil, "p_c").number("value"), mean, 1e-12)
	near(t, "the variance", o.quantity(nil, "variance").number("value"), variance, 1e-12)
	near(t, "σ", o.quantity(nil, "sigma").number("value"), math.Sqrt(variance), 1e-12)
	// The observable's variance is unbiased, which differs by less than 1/n.
	canonical := math.Sqrt(second - first*first)
	near(t, "the canonical σ", o.quantity(nil, "sigma_canonical").number("value"), canonical, canonical/1000)

	engine.input.Lattice.Uniform = false
	o = engine.observe("pc_variance", "")
	mean, variance = stat.MeanVariance(column(samples, "threshold"), nil)
	near(t, "p_c for other weights", o.quantity(nil, "p_c").number("value"), mean, 1e-12)
	near(t, "their σ", o.quantity(nil, "sigma").number("value"), math.Sqrt(variance), 1e-12)
	if rows := o.rows(tables.Summary, row{"quantity": "sigma_canonical"}); rows != nil {
		t.Errorf("other weights have a canonical σ: %v", rows)
	}
}

// BenchmarkReduce shows what each observable adds to a sample, the hop included.
func BenchmarkReduce(b *testing.B) {
	const samples = 100_000
	engine := sampled(b, `"sizes": [4, 6, 8, 12]`, samples, 1)
	for _, name := range []string{"red_bonds", "dangling_ends", "pc_variance", "backbone_fit", "spanning_probability"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				engine.observe(name, "")
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/(4*samples), "ns/sample")
		})
	}
}
