package lattices

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/plugins/sdk"
)

// A block plans a lattice of bodies in a box.
type block func(boxParams) (sdk.LatticePlan, error)

func sticksOf(a axisParams, maxDensity float64) block {
	return func(box boxParams) (sdk.LatticePlan, error) {
		return sticks.Plan(sticksParams{boxParams: box, MaxDensity: maxDensity, axisParams: a, resistances: resistances{JunctionResistance: 1}})
	}
}

func spheresOf(dimension int, spread float64) block {
	return func(box boxParams) (sdk.LatticePlan, error) {
		return spheres.Plan(spheresParams{dimension, solidParams{boxParams: box}, spread})
	}
}

func rodsOf(aspect *float64, a axisParams) block {
	return func(box boxParams) (sdk.LatticePlan, error) {
		return rods.Plan(rodsParams{aspect, solidParams{boxParams: box}, a})
	}
}

func aligned(order float64, direction ...float64) axisParams {
	return axisParams{OrderParameter: &order, Direction: sdk.OneOrList[float64]{Values: direction, One: len(direction) == 1}}
}

func measured(t testing.TB, text string) axisParams {
	path := filepath.Join(t.TempDir(), "lengths.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return axisParams{Lengths: sdk.File(path)}
}

func (b block) on(t testing.TB, box boxParams) sdk.LatticePlan {
	t.Helper()
	plan, err := b(box)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func graphAt(t testing.TB, plan sdk.LatticePlan, key int, stop float64) sdk.Graph {
	t.Helper()
	g, err := plan.RandomGraph(t.Context(), sdk.Draw{Size: plan.Sizes[0].L, Key: [16]byte{byte(key), byte(key >> 8)}, Stop: stop})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func meanAndError(values []float64) (mean, err float64) {
	mean, deviation := stat.MeanStdDev(values, nil)
	return mean, stat.StdErr(deviation, float64(len(values)))
}

// thresholds returns the densities at which samples of a torus first wrap.
func (b block) thresholds(t testing.TB, box boxParams, samples int) (thresholds []float64) {
	t.Helper()
	plan := b.on(t, box)
	for key := range samples {
		for stop := 0; len(thresholds) == key; stop++ {
			g := graphAt(t, plan, key, plan.Stops[stop].P)
			lattice, err := core.NewLattice(core.Spec{Graph: &core.Graph{Sites: g.Sites, U: g.U, V: g.V, Winding: g.Winding}, Terminals: core.Wrap})
			if err != nil {
				t.Fatal(err)
			}
			engine, err := core.NewEngine(lattice, core.Options{})
			if err == nil {
				err = engine.Run(t.Context(), core.Weights{Values: g.Weights}, func(s *core.Sample) error {
					if s.Spans {
						thresholds = append(thresholds, s.Threshold)
					}
					return nil
				})
			}
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	return thresholds
}

// excludedByRods is Onsager's volume, for unit diameter.
func excludedByRods(length, meanSine float64) float64 {
	return 4*math.Pi/3 + 2*math.Pi*length + 2*length*length*meanSine
}

func TestContactsFollowTheExcludedVolume(t *testing.T) {
	for name, test := range map[string]struct {
		block
		size     int64
		excluded float64
	}{
		"sticks with a spread": {sticksOf(axisParams{LengthSpread: 0.5}, 10), 6, 2 / math.Pi},
		"measured sticks":      {sticksOf(measured(t, "10\n30\n"), 10), 200, 400 * 2 / math.Pi},
		// The angles are normal, with a variance of (1 - S)/2.
		"nearly parallel sticks": {sticksOf(aligned(0.998, 30), 500), 3, math.Sqrt(0.004 / math.Pi)},
		"discs":                  {spheresOf(2, 0.5), 12, math.Pi / 4 * (2*1.25 + 2)},
		"spheres":                {spheresOf(3, 0.3), 7, math.Pi / 6 * (2*1.09*1.09*1.09 + 6*1.09)},
		"rods":                   {rodsOf(new(8.0), axisParams{LengthSpread: 0.3}), 24, excludedByRods(8, math.Pi/4)},
		"parallel rods":          {rodsOf(new(8.0), aligned(1, 1, 2, 3)), 16, excludedByRods(8, 0)},
		"rods in a plane":        {rodsOf(new(8.0), aligned(-0.5)), 20, excludedByRods(8, 2/math.Pi)},
	} {
		plan := test.on(t, torus(test.size))
		density, volume := plan.Stops[0].P, math.Pow(float64(test.size), float64(plan.Dimension))
		if got, want := float64(plan.Sizes[0].Bonds), density*density*volume*test.excluded/2; math.Abs(got/want-1) > 0.02 {
			t.Errorf("%s: the plan expects %v contacts, want %v", name, got, want)
		}
		var shares []float64
		for key := range 30 {
			g := graphAt(t, plan, key, density)
			shares = append(shares, float64(len(g.U))/float64(g.Sites*(g.Sites-1)/2)*volume/test.excluded)
		}
		if mean, err := meanAndError(shares); math.Abs(mean-1) > 4*err || err > 0.02 {
			t.Errorf("%s: pairs touch %.3f ± %.3f times as often as they should", name, mean, err)
		}
	}
}

// byWeights names each bond by the weights of its ends, which no numbering changes.
func byWeights(g sdk.Graph, below float64) (bonds []string) {
	weight := func(site int32) float64 {
		if site < 0 {
			return float64(site)
		}
		return g.Weights[site]
	}
	for i := range g.U {
		if u, v := weight(g.U[i]), weight(g.V[i]); max(u, v) < below {
			bonds = append(bonds, fmt.Sprint(min(u, v), max(u, v)))
		}
	}
	slices.Sort(bonds)
	return bonds
}

func TestStopsNest(t *testing.T) {
	box := boxParams{Sizes: []int64{6}, Boundary: smallGrid.Boundary, Terminals: sdk.Bars}
	few, many := sticksOf(axisParams{LengthSpread: 0.4}, 7).on(t, box), sticksOf(axisParams{LengthSpread: 0.4}, 15).on(t, box)
	whole := graphAt(t, many, 1, 15)
	for _, stop := range few.Stops {
		if got := byWeights(graphAt(t, few, 1, stop.P), math.Inf(1)); len(got) < 100 || !slices.Equal(got, byWeights(whole, stop.P)) {
			t.Errorf("the %d bonds at the stop %v are not those of the whole film below it", len(got), stop.P)
		}
	}
	if last := len(few.Stops) - 1; last == 0 || few.Stops[last].P != 7 || !slices.Equal(few.Stops[:last], many.Stops[:last]) || !slices.Contains(few.Unkeyed, "max_density") {
		t.Errorf("max_density changes the stops from %v to %v, or the key", few.Stops, many.Stops)
	}
}

func TestBodiesAreFrozen(t *testing.T) {
	for _, test := range []struct {
		block
		size int64
		want string
	}{
		{sticksOf(axisParams{LengthSpread: 0.5}, 10), 5, "174d005699175ff5"},
		{sticksOf(measured(t, "1\n2\n3.5\n"), 10), 8, "eb42c271fe501bc2"},
		{sticksOf(aligned(0.7, 30), 20), 4, "995bbeb1961f66a1"},
		{spheresOf(2, 0), 8, "ec8e7ce7bd654128"},
		{spheresOf(2, 0.4), 8, "d38c2e183c0ecb0e"},
		{spheresOf(3, 0), 5, "48cbf74fb9c7f3f3"},
		{spheresOf(3, 0.4), 6, "f8f4076623b7a3e4"},
		{rodsOf(new(5.0), axisParams{}), 12, "0cca889ad53a309c"},
		{rodsOf(new(5.0), axisParams{LengthSpread: 0.3}), 14, "a68ed5e7e7cec275"},
		{rodsOf(new(5.0), aligned(0.6, 1, 2, 3)), 12, "1e5ca3f1cbb9b605"},
		{rodsOf(new(5.0), aligned(-0.3)), 12, "da2624705c2f0846"},
	} {
		plan := test.on(t, torus(test.size))
		g, stops := graphAt(t, plan, 1, plan.Stops[0].P), []float64{plan.Stops[0].P, plan.Stops[1].P, plan.MaxP}
		sum := sha256.Sum256(fmt.Append(nil, stops, g.U, g.V, g.Winding, g.SideWindings, g.Weights, g.Positions, g.SiteValues))
		if got := fmt.Sprintf("%x", sum[:8]); got != test.want {
			t.Errorf("the sample's checksum is %s, want %s: stored results depend on it", got, test.want)
		}
	}
}

// At its threshold a torus wraps with a known probability (Newman and Ziff; Wang et al.).
func TestThresholdsOfDiscsAndSpheres(t *testing.T) {
	t.Parallel()
	const samples = 120
	for _, test := range []struct {
		block
		size             int64
		threshold, wraps float64
	}{{spheresOf(2, 0), 32, 1.43633, 0.521}, {spheresOf(3, 0), 12, 0.65296, 0.258}, {rodsOf(new(0.001), axisParams{}), 12, 0.65296, 0.258}} {
		share := stat.CDF(test.threshold, stat.Empirical, slices.Sorted(slices.Values(test.thresholds(t, torus(test.size), samples))), nil)
		if math.Abs(share-test.wraps) > 3*math.Sqrt(test.wraps*(1-test.wraps)/samples) {
			t.Errorf("at %v a share of %v wrap, want %v", test.threshold, share, test.wraps)
		}
	}
	ball, stub := spheresOf(3, 0).on(t, torus(5)), rodsOf(new(0.0), axisParams{}).on(t, torus(5))
	if a, b := graphAt(t, ball, 1, 1), graphAt(t, stub, 1, 1); !slices.Equal(byWeights(a, 1), byWeights(b, 1)) {
		t.Error("rods of length 0 are not spheres")
	}
}

func TestLongRodsApproachOnePerExcludedVolumeFromAbove(t *testing.T) {
	t.Parallel()
	last, lastErr := 2.735, 0.0
	for _, aspect := range []float64{10, 50, 300} {
		excluded := excludedByRods(aspect, math.Pi/4)
		mean, err := meanAndError(rodsOf(&aspect, axisParams{}).thresholds(t, torus(int64(math.Cbrt(3000*excluded))), 8))
		mean, err = mean*excluded, err*excluded
		if mean-3*err < 1 || last-mean < 3*math.Hypot(err, lastErr) {
			t.Errorf("at an aspect ratio of %v a rod has %.3f ± %.3f contacts, after %.3f", aspect, mean, err, last)
		}
		last, lastErr = mean, err
	}
	if last > 1.2 {
		t.Errorf("the longest rods have %.3f contacts", last)
	}
}

func TestTheFirstStopLiesNearTheThreshold(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	// Aligned bodies need a box of their own proportions: it is stretched along axis 0.
	check := func(name string, b block, stretch float64) {
		box := boxParams{Sizes: []int64{1}, Boundary: sdk.OneOrList[string]{Values: []string{"open"}, One: true}, Terminals: sdk.None}
		plan := b.on(t, box)
		box = torus(int64(math.Pow(20000/plan.Stops[0].P/stretch, 1/float64(plan.Dimension))))
		box.Aspect = []float64{stretch, 1, 1}[:plan.Dimension]
		for _, err := b(box); err != nil && box.Sizes[0] < 1e4; _, err = b(box) { // too short for the bodies
			box.Sizes[0] += box.Sizes[0] / 10
		}
		mean, err := meanAndError(b.thresholds(t, box, 4))
		t.Logf("%s: the threshold is %.2f ± %.2f of the first stop", name, mean/plan.Stops[0].P, err/plan.Stops[0].P)
		if mean < 0.75*plan.Stops[0].P || mean > plan.Stops[1].P {
			t.Errorf("%s: the first stop is too far off", name)
		}
	}
	mixture := measured(t, strings.Repeat("3\n", 20)+"30\n")
	check("a mixture of sticks", sticksOf(mixture, 10), 1)
	check("a mixture of rods", rodsOf(nil, mixture), 1)
	for _, spread := range []float64{0.01, 0.5, 1} {
		check(fmt.Sprint("discs, spread ", spread), spheresOf(2, spread), 1)
		check(fmt.Sprint("spheres, spread ", spread), spheresOf(3, spread), 1)
		check(fmt.Sprint("sticks, spread ", 2*spread), sticksOf(axisParams{LengthSpread: 2 * spread}, 10), 1)
		for _, aspect := range []float64{1, 10, 100} {
			check(fmt.Sprintf("rods of %v, spread %v", aspect, 2*spread), rodsOf(&aspect, axisParams{LengthSpread: 2 * spread}), 1)
		}
	}
	for _, order := range []float64{-0.5, -0.4, 0.5, 0.9, 0.99, 1} {
		if order < 1 {
			check(fmt.Sprint("sticks, order ", order), sticksOf(aligned(order), 200), math.Sqrt((1+order)/(1-order)))
		}
		for _, aspect := range []float64{1, 10, 100} {
			along, across := 1+aspect*math.Sqrt((1+2*order)/6), 1+aspect*math.Sqrt((1-order)/6)
			check(fmt.Sprintf("rods of %v, order %v", aspect, order), rodsOf(&aspect, aligned(order)), along/across)
		}
	}
}

func TestBlocksOfBodiesAreRefused(t *testing.T) {
	with := func(a axisParams, change func(*axisParams)) axisParams { change(&a); return a }
	box := func(change func(*boxParams)) boxParams { b := torus(8); change(&b); return b }
	file := measured(t, "2\n9\n")
	for _, test := range []struct {
		block
		box             boxParams
		attribute, says string
	}{
		{sticksOf(aligned(1), 10), torus(8), "order_parameter", "parallel"},
		{sticksOf(aligned(-1), 10), torus(8), "order_parameter", "parallel"},
		{rodsOf(new(2.0), aligned(-0.6)), torus(8), "order_parameter", "from -0.5"},
		{sticksOf(with(aligned(0, 30), func(a *axisParams) { a.OrderParameter = nil }), 10), torus(8), "direction", "without order_parameter"},
		{sticksOf(aligned(0.5, 0, 0), 10), torus(8), "direction", "points nowhere"},
		{sticksOf(aligned(0.5, 1, 0, 0), 10), torus(8), "direction", "in 2 dimensions"},
		{rodsOf(new(2.0), aligned(0.5, 30)), torus(8), "direction", "in 3 dimensions"},
		{sticksOf(with(file, func(a *axisParams) { a.LengthSpread = 0.1 }), 10), torus(20), "length_spread", "both"},
		{sticksOf(axisParams{LengthsColumn: "2"}, 10), torus(8), "lengths_column", "without lengths"},
		{sticksOf(measured(t, "1e-5"), 10), torus(3), "sizes", "a smaller unit"},
		{spheresOf(2, 0), box(func(b *boxParams) { b.Aspect = []float64{} }), "aspect", "0 factors"},
		{rodsOf(nil, axisParams{}), torus(8), "aspect_ratio", "no length"},
		{rodsOf(nil, measured(t, "20000")), torus(8), "lengths", "to 10000"},
		{rodsOf(nil, file), torus(10), "sizes", "measure 10; make it at least 11"},
		{sticksOf(axisParams{LengthSpread: 1}, 10), torus(8), "sizes", "at least 10"},
		{spheresOf(3, 0), torus(2), "sizes", "at least 3"},
		{spheresOf(3, 0), torus(1300), "sizes", "the limit is 2e+09"},
		{spheresOf(2, 0), torus(1 << 62), "sizes", "longer than the limit"},
		{spheresOf(3, 0), box(func(b *boxParams) { b.Aspect = []float64{1, 1} }), "aspect", "2 factors"},
		{spheresOf(2, 0), box(func(b *boxParams) { b.Aspect = []float64{1, -0.5} }), "aspect", "the factor -0.5"},
		{spheresOf(2, 0), box(func(b *boxParams) { b.Aspect = []float64{1, 0.01} }), "aspect", "length 0"},
		{spheresOf(2, 0), box(func(b *boxParams) { b.Boundary.Values = []string{"open"} }), "boundary", "every axis is periodic"},
		{sticksOf(axisParams{}, 0), torus(8), "max_density", "nothing arrives"},
		{sticksOf(axisParams{}, 1e-200), torus(8), "max_density", "1e-100"},
		{sticksOf(axisParams{}, 700), torus(8), "max_density", "at most 628"},
		{sticksOf(file, 50), torus(20), "max_density", "the limit is 400"},
	} {
		_, err := test.block(test.box)
		if p, _ := errors.AsType[sdk.Problem](err); p.Attribute != test.attribute || !strings.Contains(p.Cause+"; "+p.Cure, test.says) {
			t.Errorf("got %v, want %q at %s", err, test.says, test.attribute)
		}
	}
}

func TestOnlyAStopThatIsAskedForCanBeTooLarge(t *testing.T) {
	plan := spheresOf(3, 0).on(t, torus(1000))
	if _, err := plan.RandomGraph(t.Context(), sdk.Draw{Size: 1000, Stop: plan.MaxP}); err == nil || !strings.Contains(err.Error(), "the limit is 2e+09") {
		t.Errorf("got %v", err)
	}
}

func TestMaxDensitySuitsAnyUnit(t *testing.T) {
	nanometres := sticksOf(measured(t, "20000"), 10).on(t, torus(1e6))
	if first := nanometres.Stops[0].P * 4e8; first < 5.7 || first > 6.3 || nanometres.MaxP > 2e-6 || nanometres.Notes != nil {
		t.Errorf("the stops are %v, with the notes %q", nanometres.Stops, nanometres.Notes)
	}
	if notes := sticksOf(measured(t, "0.02"), 12).on(t, torus(3)).Notes; len(notes) != 1 || !strings.Contains(notes[0], "near 1.4e+04") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestTheDefaultMaxDensityIsFarAboveAnyThreshold(t *testing.T) {
	for _, a := range []axisParams{aligned(0.75, 90), aligned(0.99), measured(t, "0.02")} {
		if plan := sticksOf(a, 10).on(t, torus(3)); plan.MaxP < 5*plan.Stops[0].P || plan.Notes != nil {
			t.Errorf("%+v: the stops are %v, with the notes %q", a, plan.Stops, plan.Notes)
		}
	}
}

func TestAFileOfRodsIsScaledToTheAspectRatioOrSaysWhatThatIs(t *testing.T) {
	scaled, asItIs := rodsOf(new(4.0), measured(t, "1e-5\n3e-5\n")).on(t, torus(9)), rodsOf(nil, measured(t, "2\n6\n")).on(t, torus(9))
	if want := math.Pi * (1 + 1.0/6); math.Abs(scaled.MeanVolume-want) > 1e-12 || math.Abs(asItIs.MeanVolume-want) > 1e-12 || scaled.Stops[0].P != asItIs.Stops[0].P {
		t.Errorf("the volumes are %v and %v, want %v; the first stops %v and %v", scaled.MeanVolume, asItIs.MeanVolume, want, scaled.Stops[0], asItIs.Stops[0])
	}
	if scaled.Notes != nil || !strings.Contains(fmt.Sprint(asItIs.Notes), "mean aspect ratio 4;") {
		t.Errorf("the notes are %q and %q", scaled.Notes, asItIs.Notes)
	}
}

func TestABoxThatOneBodyCanSpanIsNoted(t *testing.T) {
	box := boxParams{Sizes: []int64{8, 12}, Boundary: sdk.OneOrList[string]{One: true, Values: []string{"open"}}, Terminals: sdk.Bars}
	if notes := sticksOf(measured(t, "11"), 10).on(t, box).Notes; len(notes) != 1 || !strings.Contains(notes[0], "at size 8") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestADirectionHasOneSpelling(t *testing.T) {
	for want, spellings := range map[string][][]float64{
		"<nil>":  {nil, {0}, {180}, {-3, 0}},
		"[1 1]":  {{45}, {-135}, {1e-300, 1e-300}, {-1e300, -1e300}},
		"[0 1]":  {{90}, {-90}, {0, -2}},
		"[1 -1]": {{135}, {-1, 1}},
	} {
		for _, spelling := range spellings {
			if got := fmt.Sprint(sticksOf(aligned(0.5, spelling...), 10).on(t, torus(4)).Canonical["direction"]); got != want {
				t.Errorf("%v is %s, want %s", spelling, got, want)
			}
		}
	}
	if plan := sticksOf(aligned(0, 30), 10).on(t, torus(4)); plan.Stops != nil || plan.Canonical["direction"] != nil || plan.Canonical["order_parameter"] != nil {
		t.Errorf("sticks of order 0 are not plain: %v", plan.Canonical)
	}
}
