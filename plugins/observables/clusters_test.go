package observables_test

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

const (
	exactGammaOverNu = 43.0 / 24
	exactTau         = 187.0 / 91

	cubicSite, cubicFractal = 0.3116077, 2.52295
)

// counted runs an engine "clusters" on a square lattice with these further attributes.
func counted(t testing.TB, attributes string, samples, seed int64, p ...float64) *stage {
	t.Helper()
	return run(t, results.Clusters, results.Settings{P: p}, `"dimension": 2, `+attributes, samples, seed)
}

func steps(from, to float64, n int) (p []float64) {
	for i := range n {
		p = append(p, from+(to-from)*float64(i)/float64(n-1))
	}
	return p
}

// A tinyTorus has these of its 3 × 3 sites occupied. Bond 2s + a leads from site s along axis a.
type tinyTorus uint

func (torus tinyTorus) bond(b int) (u, v int, occupied bool) {
	u = b / 2
	v = [2]int{(u + 3) % 9, u/3*3 + (u+1)%3}[b%2]
	return u, v, torus>>u&1 == 1 && torus>>v&1 == 1
}

// flood returns the sites that are joined to one without a bond, their bonds, and the axes that they wrap.
func (torus tinyTorus) flood(from, without int) (sites, bonds uint, wrapped int) {
	var place [9][2]int
	for sites = 1 << from; ; {
		before := bonds
		for b := range 18 {
			u, v, occupied := torus.bond(b)
			if !occupied || b == without || sites&(1<<u|1<<v) == 0 {
				continue
			}
			if sites>>u&1 == 0 {
				place[u] = place[v]
				place[u][b%2]--
			}
			next := place[u]
			if next[b%2]++; sites>>v&1 == 0 {
				place[v] = next
			}
			for axis := range 2 {
				if place[v][axis] != next[axis] {
					wrapped |= 1 << axis
				}
			}
			sites, bonds = sites|1<<u|1<<v, bonds|1<<b
		}
		if bonds == before {
			return sites, bonds, wrapped
		}
	}
}

// quantities returns the torus's part in every summary's quantity, and in n_s under the name of s.
func (torus tinyTorus) quantities() map[string]float64 {
	q, wrapped := map[string]float64{}, 0
	for left := uint(torus); left != 0; {
		sites, _, axes := torus.flood(bits.TrailingZeros(left), -1)
		size := float64(bits.OnesCount(sites))
		left, wrapped = left&^sites, wrapped|axes
		q["cluster_density"] += 1.0 / 9
		q["mean_cluster_size"] += size * size / 9
		q["strength"] = max(q["strength"], size/9)
		if size < 8 {
			q[fmt.Sprint(size)] += 1.0 / 9
		} else {
			q["8"] += 1.0 / 9 / 3 // the bin of 8 to 10
		}
	}
	q["axis_0"], q["any_axis"], q["all_axes"] = float64(wrapped&1), float64(min(wrapped, 1)), float64(wrapped/3)
	q["only_axis_0"] = q["axis_0"] - q["all_axes"]
	for b := range 18 {
		u, v, occupied := torus.bond(b)
		if !occupied {
			continue
		}
		one, oneBonds, _ := torus.flood(u, b)
		other, otherBonds, _ := torus.flood(v, b)
		switch {
		case one == other:
			q["non_bridge_density"] += 1.0 / 18
		case bits.OnesCount(oneBonds) < bits.OnesCount(one) || bits.OnesCount(otherBonds) < bits.OnesCount(other):
			q["branch_density"] += 1.0 / 18
		default:
			q["junction_density"] += 1.0 / 18
		}
	}
	q["bridge_density"] = q["branch_density"] + q["junction_density"]
	return q
}

func TestSummariesOfATinyTorusAreThoseOfAllItsConfigurations(t *testing.T) {
	const samples = 10_000
	occupations := []float64{0.4, 0.7}
	engine := run(t, results.Clusters, results.Settings{P: occupations, Structure: true}, `"dimension": 2, "sizes": [3], "terminals": "wrap"`, samples, 1)
	sizes, wraps := engine.observe("cluster_sizes", ""), engine.observe("wrapping", "")
	for _, p := range occupations {
		means, squares := map[string]float64{}, map[string]float64{}
		for torus := range tinyTorus(1 << 9) {
			n := float64(bits.OnesCount(uint(torus)))
			chance := math.Pow(p, n) * math.Pow(1-p, 9-n)
			for name, value := range torus.quantities() {
				means[name] += chance * value
				squares[name] += chance * value * value
			}
		}
		found := map[string]row{}
		for _, r := range append(sizes.rows(tables.Summary, row{"p": p}), wraps.rows(tables.Summary, row{"p": p})...) {
			found[r["quantity"].(string)] = r
		}
		for _, r := range sizes.rows("distribution", row{"p": p}) {
			found[fmt.Sprint(r["min_sites"])] = r
		}
		near(t, "the number of quantities and bins", float64(len(found)), 7+4+8, 0)
		for name, r := range found {
			exactError := math.Sqrt((squares[name] - means[name]*means[name]) / samples)
			near(t, fmt.Sprint(name, " at p = ", p), r.number("value"), means[name], 4*exactError)
			near(t, "the error of "+name, r.number("error"), exactError, exactError/4)
		}
	}
	for _, quantity := range []string{"d_f", "gamma_over_nu", "tau"} {
		withholds(t, sizes.fit(quantity), "add an engine at the critical p.")
	}
	withholds(t, wraps.fit("p_c"), "3 or more values of p")
}

func TestTheBinsHoldEveryClusterOnce(t *testing.T) {
	engine := counted(t, `"sizes": [40], "terminals": "none", "boundary": "open"`, 30, 1, 0, 0.6, 1)
	observed := engine.observe("cluster_sizes", "")
	for _, p := range engine.input.P {
		next, total := 1.0, 0.0
		for _, bin := range observed.rows("distribution", row{"p": p}) {
			near(t, "a bin's start", bin.number("min_sites"), next, 0)
			next = bin.number("max_sites") + 1
			total += bin.number("value") * (next - bin.number("min_sites"))
		}
		near(t, "the bins' clusters per site", total, observed.one(tables.Summary, row{"p": p, "quantity": "cluster_density"}).number("value"), 1e-14)
	}
	if whole := observed.one("distribution", row{"p": 1, "count": 30}); whole.number("min_sites") > 1600 || whole.number("max_sites") < 1600 {
		t.Errorf("the whole lattice is in %v", whole)
	}
	withholds(t, engine.observe("wrapping", "").fit("p_c"), "make the lattice periodic")
}

// With more samples, on square tori of 9 sizes from 8 to 128, the estimates are these. The bonds are examples/bridges.hcl with
// 30,000 samples and seed 2801 (27 s of CPU), and the sites have 300,000 and seed 2802 (45 s). The limits of
// densities are scaling_fit's, with an exponent of -1.25, or -2 for cluster_density.
//
//	                               bonds                    sites                 exact
//	d_f                            1.896(6)                 1.898(5)              1.8958
//	gamma_over_nu                  1.792(7)                 1.793(6)              1.7917
//	tau                            2.054(8)                 2.060(8)              2.0549
//	d_b of block, bridge-free      1.637(10), 1.637(11)                           1.6433
//	bridge, non_bridge_density     0.25005(8), 0.24996(10)                        0.25
//	branch_density                 0.21412(7)
//	cluster_density                0.09806(2)                                     0.098076
//	axis_0, any_axis at 128                                 0.5231(9), 0.6924(8)  0.5211, 0.6905
//	all_axes, only_axis_0 at 128                            0.3533(9), 0.1699(7)  0.3516, 0.1694
func TestExponentsOfAllClusters(t *testing.T) {
	const lattice = `"sizes": [8, 12, 16, 24, 32, 48], "dilution": "bond", "terminals": "wrap"`
	engine := counted(t, lattice, 1500, 1, 0.5)
	observed := engine.observe("cluster_sizes", "")
	for quantity, exact := range map[string]float64{"d_f": exactFractal, "gamma_over_nu": exactGammaOverNu, "tau": exactTau} {
		if agrees(t, observed.fit(quantity), exact, 0.1); observed.fit(quantity).warns(fits.NotCritical) {
			t.Errorf("at p_c: %v", observed.fit(quantity))
		}
	}
	near(t, "the exponent of largest_cluster", engine.observe("scaling_fit", `"column": "largest_cluster"`).fit("exponent").number("value"), observed.fit("d_f").number("value"), 0)

	for _, observable := range []string{"scaling_fit", "distribution"} {
		if _, mistakes := engine.configure(observable, `"column": "largest_block"`); !strings.Contains(fmt.Sprint(mistakes), "structure = true") {
			t.Errorf("%s without structure: %v", observable, mistakes)
		}
	}

	for p, side := range map[float64]string{0: "too low", 0.2: "too low", 0.47: "too low", 0.53: "too high", 1: "too high"} {
		engine := counted(t, lattice, 150, 1, p)
		sizes := engine.observe("cluster_sizes", "")
		for _, fit := range append(sizes.rows(tables.Fit, nil), engine.observe("scaling_fit", `"column": "clusters"`).fit("exponent"),
			sizes.observe("scaling_fit", `"quantity": "strength"`).fit("exponent")) {
			if !fit.warns(fits.NotCritical) || !fit.warns(side) || fit.warns("NaN") {
				t.Errorf("at p = %g, %s warns %q", p, fit["quantity"], fit["warning"])
			}
		}
	}
}

func TestWrappingGivesTheCriticalPointOrSaysWhatTheListLacks(t *testing.T) {
	observe := func(attributes string, p []float64) *stage {
		return counted(t, `"sizes": [4, 6, 9, 14, 20], "terminals": "wrap"`, 2500, 1, p...).observe("wrapping", attributes)
	}
	fine := observe(fmt.Sprint(`"inv_nu": 0.75, "universal": `, squareWraps), steps(0.5, 0.7, 9))
	agrees(t, fine.fit("p_c"), squareSite, 0.005)
	agrees(t, fine.fit("p_c_crossings"), squareSite, 0.03)
	if fit := fine.fit("p_c"); fit.warns("against") || fit.warns(fits.TooCoarse) {
		t.Errorf("a fine list gives %v", fit)
	}
	if fit := observe("", steps(0.2, 1, 5)).fit("p_c"); !fit.warns(fits.TooCoarse) {
		t.Errorf("a coarse list gives %v", fit)
	}
	agrees(t, observe(fmt.Sprint(`"universal": `, squareWraps), []float64{0.55, 0.589, 0.58901, 0.63}).fit("p_c"), squareSite, 0.005)
	withholds(t, observe("", steps(0.5, 0.55, 3)).fit("p_c"), "both sides")
	withholds(t, observe("", steps(0.58, 0.6, 3)).fit("p_c"), "from 0.58 to 0.6")
}

func TestCurvesOfAllClustersCollapse(t *testing.T) {
	engine := counted(t, `"sizes": [12, 18, 27, 40], "dilution": "bond", "terminals": "wrap"`, 1000, 1, steps(0.42, 0.58, 17)...)
	agrees(t, engine.observe("wrapping", "").observe("collapse", `"quantity": "any_axis", "exponent": 0`).fit("p_c"), 0.5, 0.01)
	sizes := engine.observe("cluster_sizes", "")
	agrees(t, sizes.observe("collapse", `"quantity": "strength"`).fit("exponent"), exactFractal-2, 0.1)

	shape := engine.observe("distribution", `"column": "largest_cluster"`)
	p := engine.input.P[8]
	near(t, "the mean largest cluster", shape.one(tables.Summary, row{"L": 40, "p": p, "quantity": "mean"}).number("value"),
		1600*sizes.one(tables.Summary, row{"L": 40, "p": p, "quantity": "strength"}).number("value"), 1e-9)
	shape.one("scales", row{"L": 40, "p": p, "n_samples": 1000, "note": ""})
}

func TestWrappingClaimsNothingOfAxesWithoutWindings(t *testing.T) {
	engine := counted(t, `"sizes": [4], "terminals": "wrap"`, 5, 1, 0.6)
	for _, c := range []struct{ dimension, windings, quantities int }{{2, 2, 4}, {2, 1, 1}, {3, 2, 1}, {0, 1, 1}, {0, 2, 4}} {
		engine.input.Lattice.Dimension, engine.input.Lattice.Windings = c.dimension, c.windings
		observed := engine.observe("wrapping", "")
		if got := len(observed.rows(tables.Summary, nil)); got != c.quantities || observed.fit("p_c").warns("only axis_0") != (got == 1) {
			t.Errorf("%+v gives %d quantities, and %v", c, got, observed.fit("p_c"))
		}
	}
	engine.input.Lattice.Windings = 0
	if _, mistakes := engine.configure("wrapping", ""); !strings.Contains(fmt.Sprint(mistakes), "no windings") {
		t.Errorf("got %v", mistakes)
	}
}

func TestEachObservableReadsAnEngineOrNamesOneThatDoes(t *testing.T) {
	all, err := plugins.Served(t.Context(), host.Source{})
	if err != nil {
		t.Fatal(err)
	}
	engines := []*stage{sampled(t, `"sizes": [4]`, 1, 1, 0.5), counted(t, `"sizes": [4], "terminals": "wrap"`, 1, 1, 0.5), counted(t, `"sizes": [4], "terminals": "none"`, 1, 1, 0.5)}
	for _, plugin := range all {
		if plugin.Kind != protocol.Observable || slices.Contains([]string{"scaling_fit", "distribution", "collapse"}, plugin.Name) {
			continue
		}
		for i, engine := range engines {
			if ofClusters := plugin.Name == "cluster_sizes" || plugin.Name == "wrapping"; ofClusters == (i > 0) {
				continue
			}
			_, mistakes := engine.configure(plugin.Name, "")
			if text := fmt.Sprint(mistakes); len(mistakes) != 1 || !strings.Contains(text, "kind of engine") || !strings.Contains(text, `the observable "`) {
				t.Errorf("%s on %s under %s: %v", plugin.Name, engine.input.Kind, engine.input.Lattice.Terminals, mistakes)
			}
		}
	}
}

// Four dimensions, in which the largest cluster grows as L^3.04.
func TestOpenSidesInManyDimensionsLeaveNoExponent(t *testing.T) {
	for _, boundary := range []string{"open", "periodic"} {
		engine := run(t, results.Clusters, results.Settings{P: []float64{0.16013122}},
			`"dimension": 4, "sizes": [3, 4, 5, 6, 8], "dilution": "bond", "terminals": "none", "boundary": "`+boundary+`"`, 1000, 1)
		for _, fit := range []row{engine.observe("cluster_sizes", "").fit("d_f"), engine.observe("scaling_fit", `"column": "largest_cluster"`).fit("exponent")} {
			if boundary == "open" {
				withholds(t, fit, "use a torus")
			} else {
				agrees(t, fit, 3.04, 0.5)
			}
		}
	}
}

func TestOnlyABoxIsSaidToHaveOpenSides(t *testing.T) {
	const lattice, box = `"dimension": 4, "sizes": [3, 4, 6, 8], "dilution": "bond", "terminals": `, `"none", "boundary": "open"`
	for _, terminals := range []string{`"wrap"`, `"none"`} {
		fit := run(t, results.Clusters, results.Settings{P: []float64{0.03}}, lattice+terminals, 30, 1).observe("cluster_sizes", "").fit("d_f")
		if fit.warns("open sides") || !fit.warns("too low") {
			t.Errorf("a torus far below p_c under %s warns %q", terminals, fit["warning"])
		}
	}
	for _, terminals := range []string{`"wrap"`, box} {
		engine := run(t, results.Clusters, results.Settings{P: steps(0.14, 0.22, 17)}, lattice+terminals, 100, 1)
		if fit := engine.observe("collapse", `"column": "largest_cluster", "inv_nu": 1.46`).fit("exponent"); fit.warns("open sides") != (terminals == box) {
			t.Errorf("a collapse under %s warns %q", terminals, fit["warning"])
		}
	}
}

// Its own fits put τ near 2.23 ± 0.02.
func TestTauInABoxHasTheDoubtOfTheLargestCluster(t *testing.T) {
	engine := run(t, results.Clusters, results.Settings{P: []float64{cubicSite}}, `"dimension": 3, "sizes": [6, 8, 12, 16, 24, 32], "terminals": "none", "boundary": "open"`, 2000, 1)
	for _, settings := range []string{"", `"min_omega": 0.7`} {
		observed := engine.observe("cluster_sizes", settings)
		tau, df := observed.fit("tau"), observed.fit("d_f")
		near(t, "tau", tau.number("value"), 1+3/cubicFractal, 2*tau.number("error"))
		if carried := (tau.number("value") - 1) / df.number("value") * df.number("sys_error"); tau.number("sys_error") < 0.9*carried || !tau.warns(fits.OpenTau) || tau.warns("scaling_fit") {
			t.Errorf("want a sys_error of at least %.2g, its cause, and no advice of a joint fit: %v", carried, tau)
		}
	}
}

// Wrapping shows a p that is too near p_c for the clusters' sizes to.
func TestTheShareThatWrapsMustNotDriftBeyondItsCorrections(t *testing.T) {
	for _, c := range []struct {
		dimension int
		sizes     []int64
		shares    []float64
		side      string
	}{
		{2, []int64{32, 128}, []float64{0.548, 0.597}, "too high"}, // sites at p = 0.595
		{3, []int64{12, 32}, []float64{0.236, 0.203}, "too low"},   // and at 0.31
		{3, []int64{3, 16}, []float64{0.277, 0.258}, ""},           // bonds at p_c
		{5, []int64{3, 8}, []float64{0.25, 0.17}, ""},
	} {
		const samples = 20_000
		engine := counted(t, `"sizes": [4], "terminals": "wrap"`, 1, 1, 0.5)
		engine.input.Lattice.Dimension, engine.input.Lattice.Windings = c.dimension, c.dimension
		rows := tables.NewBuilder(engine.input.Tables[0])
		for i, l := range c.sizes {
			for index := range samples {
				cells := row{"L": l, "sample_id": index, "p": 0.5, "largest_cluster": l, "sum_squares": float64(2 * l * l), "wrapped": 0}
				if float64(index) < c.shares[i]*samples {
					cells["wrapped"] = 1<<c.dimension - 1
				}
				for j, column := range rows.Table.Columns {
					rows.Vectors[j].Append(cells[column.Name])
				}
			}
		}
		engine.records[tables.Samples] = rows.Take()
		if fit := engine.observe("scaling_fit", `"column": "largest_cluster"`).fit("exponent"); fit.warns(fits.NotCritical) != (c.side != "") || !fit.warns(c.side) {
			t.Errorf("%+v warns %q", c, fit["warning"])
		}
	}
}

// Every sample has n_s = s^-2.5 up to a cutoff of L, though it has L³ sites: hyperscaling would make τ = 4.
func TestTauIsThatOfTheDistribution(t *testing.T) {
	const tau, samples = 2.5, 40
	engine := counted(t, `"sizes": [4], "terminals": "wrap"`, 1, 1, 0.5)
	o, _ := engine.configure("cluster_sizes", "")
	own, measured := tables.NewBuilder(engine.input.Tables[0]), tables.NewBuilder(o.Measured[0])
	random := rand.New(rand.NewPCG(1, 1))
	for l := int64(64); l <= 8192; l *= 2 {
		for index := range int64(samples) {
			sites, noise := 1000*l*l*l, 1+0.01*random.NormFloat64()
			above := func(s float64) float64 {
				return float64(sites) * noise * math.Pow(s-0.5, 1-tau) * math.Exp(-(s-0.5)/float64(l))
			}
			var counts []int64
			var to float64
			for from := 1.0; from < 20*float64(l); from = to {
				if to = from + 1; from >= 8 {
					to = math.Round(math.Exp2(math.Round(2*math.Log2(from)+1) / 2))
				}
				counts = append(counts, int64(above(from)-above(to)))
			}
			cells := row{"L": l, "sample_id": index, "p": 0.5, "lattice_sites": sites, "per_sites": sites, "size_counts": counts, "clusters": 1, "wrapped": 0,
				"largest_cluster": l + l/32*(1-index%2*2), "sum_squares": float64(2 * l * l)}
			for _, rows := range []*tables.Builder{own, measured} {
				for i, c := range rows.Table.Columns {
					rows.Vectors[i].Append(cells[c.Name])
				}
			}
		}
	}
	engine.records[tables.Samples], engine.measured = own.Take(), measured.Take()
	agrees(t, engine.observe("cluster_sizes", "").fit("tau"), tau, 0.03)
}

// At sizes so small, most of the miss of tau in 3D is a bias, which sys_error covers. With -replicas 40, as
// [coverage.Score.String] has them:
//
//	2D site torus, d_f             0  75%  100%  100.0%   0.018  1.77
//	2D site torus, gamma_over_nu   0  70%  100%  100.0%   0.027  1.53
//	2D site torus, p_c             0  72%   92%  100.0%  0.0049  1.51
//	2D site torus, tau             0  75%  100%  100.0%   0.015  2.00
//	2D bond box, d_f               0  78%  100%  100.0%   0.028  2.12
//	2D bond box, gamma_over_nu     1  77%   95%  100.0%   0.039  2.27
//	2D bond box, tau               1  82%   95%  100.0%   0.011  2.37
//	3D site torus, d_f             0  72%   92%  100.0%   0.052  1.30
//	3D site torus, gamma_over_nu   0  68%   98%  100.0%   0.067  1.32
//	3D site torus, p_c             0  80%  100%  100.0%  0.0014  1.63
//	3D site torus, tau             0  10%  100%  100.0%    0.04  1.74
//	3D site box, d_f               8  19%   88%  100.0%    0.12  2.08
//	3D site box, gamma_over_nu    13   4%   63%  100.0%    0.21  1.27
//	3D site box, tau               8   0%   84%  100.0%    0.06  2.14
func TestCoverageOfAllClusters(t *testing.T) {
	testenv.Slow(t)
	const square, cubic = `"dimension": 2, "sizes": [8, 12, 16, 24, 32, 48, 64], `, `"dimension": 3, "sizes": [4, 6, 8, 12, 16, 24], `
	for _, c := range []struct {
		name, lattice string
		pc, d, df     float64
		list          []float64
	}{
		{"2D site torus", square + `"terminals": "wrap"`, squareSite, 2, exactFractal, steps(0.53, 0.65, 7)},
		{"2D bond box", square + `"terminals": "none", "boundary": "open", "dilution": "bond"`, 0.5, 2, exactFractal, nil},
		{"3D site torus", cubic + `"terminals": "wrap"`, cubicSite, 3, cubicFractal, steps(0.28, 0.35, 8)},
		{"3D site box", `"dimension": 3, "sizes": [6, 8, 12, 16, 24, 32], "terminals": "none", "boundary": "open"`, cubicSite, 3, cubicFractal, nil},
	} {
		exact, scores := map[string]float64{"d_f": c.df, "gamma_over_nu": 2*c.df - c.d, "tau": 1 + c.d/c.df, "p_c": c.pc}, map[string]*coverage.Score{}
		withheld := map[string]int{}
		for seed := range int64(coverage.Replicas(12)) {
			observe := func(name string, p ...float64) []row {
				return run(t, results.Clusters, results.Settings{P: p}, c.lattice, 1500, 2000+seed).observe(name, "").rows(tables.Fit, nil)
			}
			found := observe("cluster_sizes", c.pc)
			if c.list != nil {
				found = append(found, observe("wrapping", c.list...)...)
			}
			for _, fit := range found {
				quantity := fit["quantity"].(string)
				if scores[quantity] == nil {
					scores[quantity] = &coverage.Score{Name: fmt.Sprintf("%s, `%s`", c.name, quantity)}
				}
				// So small a box often leaves an exponent open by more than 0.5, and only the numbers that it gives are scored.
				if c.name == "3D site box" && math.IsNaN(fit.number("value")) {
					withheld[quantity]++
					continue
				}
				if scores[quantity].Add(fit.number("value")-exact[quantity], fit.number("stat_error"), fit.number("error")); fit.warns(fits.NotCritical) {
					t.Errorf("%s, seed %d: %s", c.name, seed, fit["warning"])
				}
			}
		}
		for _, quantity := range slices.Sorted(maps.Keys(scores)) {
			if n := withheld[quantity]; n > 0 {
				t.Logf("%s gives no number %d times", scores[quantity].Name, n)
				near(t, "the share without a number", float64(n)/float64(coverage.Replicas(12)), 0, 0.5)
			}
			scores[quantity].Check(t, coverage.Honest)
		}
	}
}
