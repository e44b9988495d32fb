package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/synthetic"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
)

// A fitted is the JSON of percolate fit. Null is NaN.
type fitted struct {
	Value, Error, StatError float64
	Warning, notes          string
	columns                 []string
}

func (w *workspace) fit(args string) fitted {
	w.Helper()
	p := w.start(strings.Fields("fit --json " + args)...).expect(0)
	f, columns := fitted{Value: math.NaN(), Error: math.NaN(), StatError: math.NaN(), notes: p.stderr.String()}, map[string]json.RawMessage{}
	w.check(json.Unmarshal([]byte(p.stdout.String()), &columns))
	w.check(json.Unmarshal([]byte(p.stdout.String()), &f))
	w.check(json.Unmarshal(columns["stat_error"], &f.StatError))
	f.columns = slices.Sorted(maps.Keys(columns))
	return f
}

const studyToFit = `
lattice "hypercubic" "box" {
  for_each  = ["site", "bond"]
  dimension = 2
  dilution  = each.value
  sizes     = [4, 6, 8, 12, 16, 24, 32, 40]
  samples   = [600, 600, 600, 600, 600, 600, 600, 12]
}
engine "matching" "box" {
  for_each = lattice.box
  input    = each.value
}
lattice "hypercubic" "grown" {
  dimension = 2
  dilution  = "bond"
  terminals = "seed"
  sizes     = [4, 6, 8, 12, 16, 24, 32]
  samples   = 600
}
engine "matching" "grown" {
  input = lattice.grown
  p     = 0.5
}
observable "backbone_fit" "db" { input = engine.box["site"] }
observable "backbone_fit" "grown" { input = engine.grown }
observable "scaling_fit" "dilutions" {
  inputs = [engine.box["bond"], engine.box["site"]]
  column = "red_bonds"
}
observable "scaling_fit" "columns" {
  input     = engine.box["site"]
  column    = ["backbone_bonds", "backbone_sites"]
  min_omega = 0.7
}
`

func TestFitOfAnExportGivesTheRunsEstimate(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", studyToFit)
	w.run("run", "study.hcl", "--out", "results")
	for file, address := range map[string]string{"db.csv": "observable.db.summary", "db.parquet": "observable.db.summary", "grown.csv": "observable.grown.summary",
		"dilutions.csv": "observable.dilutions.summary", "box.parquet": "engine.box.samples", "samples.csv": "engine.grown.samples"} {
		w.run("export", "results", address, "--out", file)
	}
	const means, exact = " --x L --y value --error error", 1e-12
	for _, c := range []struct {
		observable, args string
		value, error     float64 // the differences allowed, in the run's errors
	}{
		{"db", "db.csv --where quantity=backbone_bonds" + means, exact, 0.2},
		{"db", "db.parquet --where quantity=backbone_bonds" + means, exact, 0.2},
		{"dilutions", "dilutions.csv --by quantity" + means, exact, 0.2},
		{"db", "box.parquet --x L --y backbone_bonds --where key=site", 0, 0},
		{"dilutions", "box.parquet --x L --y red_bonds --by key", 0, 0},
		{"columns", "box.parquet --x L --y backbone_bonds --y backbone_sites --where key=site --min-omega 0.7", 0, 0},
		{"grown", "samples.csv --x L --y pair_backbone_bonds", 0, 0},
	} {
		run, got := w.table("results", "observable."+c.observable+".fit")[0], w.fit(c.args)
		value, total := w.number(run, "value"), w.number(run, "error")
		t.Logf("%s: %v ± %v, and the run %v ± %v", c.args, got.Value, got.Error, value, total)
		if !(math.Abs(got.Value-value) <= c.value*total && math.Abs(got.Error-total) <= c.error*total) {
			t.Errorf("%s differs from the run", c.args)
		}
		if grown := c.observable == "grown"; grown != strings.Contains(got.notes, "grown from a seed") || grown == strings.Contains(got.Warning, "Left out L = 40") {
			t.Errorf("%s says %s%s", c.args, got.notes, got.Warning)
		}
	}
	var columns []string
	for _, column := range fits.Tables()[0].Columns {
		columns = append(columns, column.Name)
	}
	// Against the chemical distance, the exponent is smaller by d_min = 1.13.
	const slope = " --model power --min-size 12"
	ofRadius, ofL := w.fit("samples.csv --x L --y pair_backbone_bonds"+slope), w.fit("samples.csv --x L --y pair_backbone_bonds --radius none"+slope)
	if ratio := ofRadius.Value / ofL.Value; !(ratio > 1.08 && ratio < 1.25) || !slices.Equal(ofL.columns, slices.Sorted(slices.Values(columns))) {
		t.Errorf("got %+v against L, and %v against the radius", ofL, ofRadius.Value)
	}
	if got := w.fit("grown.csv --where quantity=pair_backbone_bonds" + means + slope); !(math.Abs(got.Value-ofRadius.Value) < ofRadius.StatError/2) || !strings.Contains(got.notes, "grown from a seed") {
		t.Errorf("the summary gives %+v, and the samples %v", got, ofRadius.Value)
	}
}

// An invented table has the columns series, L and y, and error unless it is raw.
type invented struct {
	sizes []float64
	laws  func(*rand.Rand) []synthetic.Law
	raw   bool
}

func (v invented) draw(random *rand.Rand) string {
	var text strings.Builder
	text.WriteString(map[bool]string{true: "# series L y\n", false: "series,L,y,error\n"}[v.raw])
	for series, mean := range v.laws(random) {
		for _, l := range v.sizes {
			var tally scaling.Tally
			for i := range int64(synthetic.Samples) {
				y := synthetic.Draw(random, mean(l), 0.003)
				if tally.Add(i, y); v.raw {
					fmt.Fprintf(&text, "%d %g %.7e\n", series, l, y)
				}
			}
			if e := tally.Mean(); !v.raw {
				fmt.Fprintf(&text, "%d,%g,%.7g,%.3g\n", series, l, e.Value, e.Error)
			}
		}
	}
	return text.String()
}

func always(laws ...synthetic.Law) func(*rand.Rand) []synthetic.Law {
	return func(*rand.Rand) []synthetic.Law { return laws }
}

// With -replicas 200, as [coverage.Score.String] has them:
//
//	means: 1 + 1/L; --model one_correction --omega 1             0  68%  100%  100.0%  0.0025  6.43
//	means: shifted size, L = 8 to 256                            0  66%   98%  100.0%  0.0081  2.08
//	samples: small corrections, L = 8 to 256                     0  71%   99%  100.0%  0.0051  2.01
//	means: shifted size, two series, L = 4 to 26; --by series    0  50%   92%  100.0%   0.029  2.02
//	samples: shifted size, two series, L = 4 to 26; --by series  0  52%   94%  100.0%    0.03  1.97
//	means: shifted size, L = 8 to 256; --limit                   0  63%   96%  100.0%  0.0061  1.31
func TestCalibrationOfFitOnTables(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	w, wide, short := newWorkspace(t), synthetic.WideSizes, synthetic.ShortSizes
	for seed, c := range []struct {
		name, flags string
		invented
	}{
		{"means: 1 + 1/L", "--model one_correction --omega 1", invented{wide, always(synthetic.Corrected(1, 1)), false}},
		{"means: shifted size, L = 8 to 256", "", invented{wide, synthetic.Shifted, false}},
		{"samples: small corrections, L = 8 to 256", "", invented{wide, synthetic.Mild, true}},
		{"means: shifted size, two series, L = 4 to 26", "--by series", invented{short, synthetic.Several(2, synthetic.Shifted), false}},
		{"samples: shifted size, two series, L = 4 to 26", "--by series", invented{short, synthetic.Several(2, synthetic.Shifted), true}},
		{"means: shifted size, L = 8 to 256", "--limit", invented{wide, synthetic.Levelled(synthetic.Shifted), false}},
	} {
		score, random := &coverage.Score{Name: strings.TrimSuffix(c.name+"; `"+c.flags+"`", "; ``")}, synthetic.Seeded(700+seed)
		args, truth := "table --x L --y y "+c.flags, synthetic.Truth
		if !c.raw {
			args += " --error error"
		}
		if c.flags == "--limit" {
			truth = 1
		}
		for range coverage.Replicas(60) {
			w.write("table", c.draw(random))
			f := w.fit(args)
			score.Add(f.Value-truth, f.StatError, f.Error)
		}
		if strings.Contains(c.flags, "--model") {
			score.CheckStatistical(t)
		} else {
			score.Check(t, coverage.Honest)
		}
	}
}

func TestFitDoubtsWhatWouldMislead(t *testing.T) {
	t.Parallel()
	w, random, wide := newWorkspace(t), synthetic.Seeded(1), synthetic.WideSizes
	steeper := func(l float64) float64 { return synthetic.Pure(l) * math.Pow(l, 0.25) }
	w.write("apart", invented{wide, always(synthetic.Pure, steeper), false}.draw(random))
	means := invented{wide, always(synthetic.Pure, synthetic.Corrected(1, 1)), false}.draw(random)
	w.write("means", means)
	w.write("stray", means+"7,8,1,0.1\n")
	raw := invented{wide, always(synthetic.Pure), true}.draw(random)
	w.write("raw", raw)
	w.write("gaps", raw+strings.Repeat("0 256 nan\n", 10))
	w.write("temperatures", strings.Replace(invented{wide, always(synthetic.Pure, synthetic.Pure), true}.draw(random), "series", "T", 1))
	var chain, copies strings.Builder
	for _, l := range wide {
		for i, noise := 0, 0.0; i < 200; i++ {
			noise = 0.8*noise + 0.01*random.NormFloat64()
			fmt.Fprintln(&chain, l, synthetic.Pure(l)*(1+noise))
			fmt.Fprintln(&copies, i, l, synthetic.Draw(random, synthetic.Pure(l), 0.003))
		}
	}
	w.write("chain", "L y\n"+chain.String())
	w.write("copies", "sample_id L y\n"+copies.String()+copies.String())
	w.write("histogram", "count L y\n"+copies.String())
	for args, want := range map[string]string{
		"histogram":                       `one sample, whatever its "count"`,
		"means --error error --by series": "",
		"raw":                             "",
		"temperatures --pool T":           "",
		"temperatures":                    `The rows differ in column "T" ("0", "1"): pick one, as with --where T=0`,
		"apart --error error --by series": "so they have no exponent in common",
		"stray --error error --by series": `The series "series = 7" has under 3 sizes`,
		"gaps":                            "At L = 256, 1.95% of the samples have no value",
		"chain":                           "successive rows have a correlation of 0.",
		"copies":                          "a sample_id comes more than once",
		"apart --error error --by series --model power --min-size 8": "so they may have no exponent in common",
	} {
		got := w.fit("--x L --y y " + args)
		if !strings.Contains(got.Warning, want) || want == "" && (got.Warning != "" || !(math.Abs(got.Value-synthetic.Truth) < 3*got.Error)) {
			t.Errorf("%s: got %v ± %v, with the warning %q", args, got.Value, got.Error, got.Warning)
		}
		if refused := strings.Contains(want, "they have no"); refused && !math.IsNaN(got.Value) || strings.Contains(args, "--model") && math.IsNaN(got.Value) {
			t.Errorf("%s: the value is %v", args, got.Value)
		}
	}
	if got := w.fit("means --x L --y y --error error --by series --max-size 24"); !(got.Error > 0.05) || strings.Contains(got.Warning, "in common") {
		t.Errorf("of series that agree, but loosely, got %+v", got)
	}
	apart, together := w.fit("means --x L --y y --error error --by series --model one_correction --omega 1"), w.fit("means --x L --y y --error error --by series --model one_correction --omega 1 --same-samples")
	if ratio := together.StatError / apart.StatError; !(math.Abs(ratio-math.Sqrt2) < 0.1) {
		t.Errorf("the same samples make the statistical error %v times as large, not √2", ratio)
	}
}

func TestFitOfSortedSamples(t *testing.T) {
	t.Parallel()
	w, random := newWorkspace(t), synthetic.Seeded(3)
	var drawn, sorted, ranked, strided strings.Builder
	for _, l := range synthetic.WideSizes {
		values := make([]float64, 600)
		for i := range values {
			values[i] = synthetic.Pure(l) * (1 + 0.2*random.NormFloat64())
			fmt.Fprintln(&drawn, l, values[i], values[i], i)
			fmt.Fprintln(&strided, l, values[i], values[i], i*scaling.Blocks)
		}
		slices.Sort(values)
		for i, rank := range random.Perm(len(values)) {
			fmt.Fprintln(&sorted, l, values[i], values[i])
			fmt.Fprintln(&ranked, l, values[rank], values[rank], rank)
		}
	}
	const header, args = "L y copy sample_id\n", "table --x L --y y --model power --min-size 8"
	w.write("table", header+drawn.String())
	want := w.fit(args)
	for _, c := range []struct{ text, warning string }{
		{"L y copy\n" + sorted.String(), "Sorting would do that, and is harmless"},
		{header + ranked.String(), "the ids were not used"},
		{header + strided.String(), "the ids were not used"},
	} {
		w.write("table", c.text)
		for _, more := range []string{"", " --y copy"} { // a copy adds nothing
			// Each error is known to 5%, from its blocks.
			if got := w.fit(args + more); !(math.Abs(got.StatError/want.StatError-1) < 0.25) || !strings.Contains(got.Warning, c.warning) {
				t.Errorf("%.20q%s: the statistical error is %v, not %v, and the warning %q", c.text, more, got.StatError, want.StatError, got.Warning)
			}
		}
	}
}

func TestFitTellsSettingsFromMeasurements(t *testing.T) {
	t.Parallel()
	w, random := newWorkspace(t), synthetic.Seeded(4)
	var text, blocks, bySize, few strings.Builder
	for _, l := range synthetic.WideSizes {
		fmt.Fprintln(&bySize, "# L =", l)
		for i := range 240 {
			rho, states, stage, count := 0.4+0.2*float64(random.IntN(2)), 2+i%2, min(i/100, 1), random.IntN(3)
			fmt.Fprintln(&text, l, synthetic.Pure(l)*(rho+float64(states+stage+count)/5+0.1*random.Float64()), rho, states, stage, count, i/2%2, l*l)
			fmt.Fprintln(&bySize, l, synthetic.Draw(random, synthetic.Pure(l), 0.003))
			if i < 10 {
				fmt.Fprintln(&few, l, synthetic.Draw(random, synthetic.Pure(l), 0.003))
			}
		}
	}
	w.write("table", "L y rho states stage count batch N\n"+text.String())
	w.write("unnamed", text.String())
	for args, want := range map[string]string{"table --x L --y y": `["rho" "states" "stage"]`, "unnamed --x 1 --y 2 --pool 4": "[3 5]"} {
		var got []string
		for _, found := range regexp.MustCompile(`differ in column (\S+)`).FindAllStringSubmatch(w.fit(args).Warning, -1) {
			got = append(got, found[1])
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%s doubts the columns %v, want %s", args, got, want)
		}
	}
	for _, exponent := range []float64{1.2, 1.9} {
		fmt.Fprintln(&blocks, "\n\n# exponent =", exponent)
		for _, l := range synthetic.WideSizes {
			for range 30 {
				fmt.Fprintln(&blocks, l, math.Pow(l, exponent)*(1+0.01*random.NormFloat64()))
			}
		}
	}
	w.write("blocks", blocks.String())
	w.write("sizes", bySize.String())
	w.write("few", few.String())
	for args, want := range map[string]string{"blocks": `differ in column "block" ("1", "2")`, "few": "averages of blocks, make at least that many"} {
		if got := w.fit(args + " --x 1 --y 2"); !strings.Contains(got.Warning, want) {
			t.Errorf("%s: the warning is %q", args, got.Warning)
		}
	}
	for args, want := range map[string]float64{"blocks --where block=2": 1.9, "sizes": synthetic.Truth} {
		if got := w.fit(args + " --x 1 --y 2"); !(math.Abs(got.Value-want) < 3*got.Error) || strings.Contains(got.Warning, "differ") {
			t.Errorf("%s: got %+v", args, got)
		}
	}
}

func TestFitOfAnExportKnowsItsLattice(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", `
lattice "hypercubic" "box" {
  for_each  = [2, 4]
  dimension = each.value
  sizes     = [3, 4, 5, 6, 7, 8]
  samples   = 300
}
engine "matching" "box" {
  for_each = lattice.box
  input    = each.value
}
lattice "hypercubic" "open" {
  for_each  = ["open", "periodic"]
  dimension = 4
  terminals = "none"
  boundary  = each.value
  sizes     = [3, 4, 6]
  samples   = 30
}
engine "clusters" "open" {
  for_each = lattice.open
  input    = each.value
  p        = 0.197
}
observable "backbone_fit" "db" { input = engine.box["4"] }
observable "pc_variance" "pc" {
  input  = engine.box["2"]
  inv_nu = 0.75
}
`)
	w.run("run", "study.hcl", "--out", "results")
	for file, address := range map[string]string{"db.csv": "observable.db.summary", "db.arrow": "observable.db.summary", "pc.parquet": "observable.pc.summary", "box.parquet": "engine.box.samples", "open.parquet": "engine.open.samples"} {
		w.run("export", "results", address, "--out", file)
	}
	const summary, samples = " --x L --y value --error error --where quantity=", " --x L --y backbone_bonds --where key="
	for args, want := range map[string][2]bool{ // a warning, and a note
		"db.csv" + summary + "backbone_bonds": {false, true}, "db.arrow" + summary + "backbone_bonds": {true, false},
		"box.parquet" + samples + "4": {true, false}, "box.parquet" + samples + "2": {false, false},
	} {
		if got := w.fit(args); want != [2]bool{strings.Contains(got.Warning, "bus bars"), strings.Contains(got.notes, "bus bars")} || strings.Contains(got.Warning, "differ") {
			t.Errorf("%s says %s%s", args, got.notes, got.Warning)
		}
	}
	for _, sides := range []string{"open", "periodic"} {
		if got := w.fit("open.parquet --x L --y largest_cluster --where key=" + sides); strings.Contains(got.Warning, "open sides") != (sides == "open") {
			t.Errorf("with %s sides it says %s", sides, got.Warning)
		}
	}
	if run, got := w.table("results", "observable.db.fit")[0], w.fit("box.parquet"+samples+"4"); !strings.Contains(fmt.Sprint(run), got.Warning) {
		t.Errorf("the run gives %v, and its samples %+v", run, got)
	}
	run, free, fixed := w.table("results", "observable.pc.fit")[1], w.fit("pc.parquet"+summary+"p_c --limit"), w.fit("pc.parquet"+summary+"p_c --limit --exponent -0.75")
	if !(math.Abs(fixed.Value-w.number(run, "value")) < 1e-9) || !strings.Contains(free.notes, "--exponent") || strings.Contains(fixed.notes, "--exponent") {
		t.Errorf("the run gives %v, and its summary %+v or %+v", run, fixed, free)
	}
}

func TestCollapseOfATable(t *testing.T) {
	t.Parallel()
	w, random := newWorkspace(t), synthetic.Seeded(2)
	truth := map[string]float64{"x_c": 2.27, "inv_nu": 0.9, "exponent": -0.3}
	text := "L;T;kind;m;dm\n"
	for _, l := range []float64{12.5, 25, 50, 100} {
		for i := range 21 {
			x := 2.2 + 0.0075*float64(i)
			y := math.Pow(l, truth["exponent"]) * (2 - math.Tanh((x-truth["x_c"])*math.Pow(l, truth["inv_nu"])))
			text += strings.ReplaceAll(fmt.Sprintf("%g;%.4f;m;%g;%g\n%[1]g;%.4[2]f;other;1;1\n", l, x, y*(1+0.002*random.NormFloat64()), 0.002*y), ".", ",")
		}
	}
	w.write("curves.csv", text)
	args := strings.Fields("collapse curves.csv --size L --x T --y m --error dm")
	w.start(args...).expect(1, `line 2 and line 3 both have L = 12.5 and T = 2.2, and differ in column "kind" ("m", "other"); pick one, as with --where kind=m`)
	args = append(args, "--where", "kind=m")
	var got map[string]json.RawMessage
	w.check(json.Unmarshal([]byte(w.run(append(args, "--json", "--report", "page.html")...)), &got))
	for name, want := range truth {
		var p struct{ Value, Error float64 }
		if w.check(json.Unmarshal(got[name], &p)); math.Abs(p.Value-want) > 3*p.Error || p.Error > 0.03 {
			t.Errorf("%s is %s, want %v", name, got[name], want)
		}
	}
	if !strings.Contains(w.read("page.html"), "<svg") {
		t.Error("the report has no figure")
	}
	if out := w.run(append(args, "--exponent", "-0.3")...); !strings.Contains(out, "exponent = -0.3 (fixed)") || !strings.Contains(out, "m = L^exponent·f((T - x_c)·L^inv_nu)") {
		t.Errorf("it prints\n%s", out)
	}
	if out := w.run(append(args, "--json", "--min-size", "50")...); !strings.Contains(out, `"x_c":{"value":null,"error":null`) || !strings.Contains(out, "needs 3 sizes") {
		t.Errorf("of two sizes it prints\n%s", out)
	}
	w.start(append(args, "--inv-nu", "-1")...).expect(2, "--inv-nu: -1 is not between")
}
