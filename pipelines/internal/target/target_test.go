package target

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

func TestParse(t *testing.T) {
	keyed := func(key string) config.Address {
		return config.Address{Kind: config.KindObservable, Name: "o", Key: key}
	}
	for text, want := range map[string]Target{
		"observable.o.d_b=0.01":          {observable, "d_b", 0.01},
		"observable.o.zeta_0.5=1e-3":     {observable, "zeta_0.5", 0.001},
		"observable.o[3d].p_c=2":         {keyed("3d"), "p_c", 2},
		`observable.o["a=0.5"].p_c= 0.5`: {keyed("a=0.5"), "p_c", 0.5},
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("%s is %v (%v), want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "observable.o=1", "engine.e.x=1", "observable.o.x", "observable.o.x=", "observable.o.x=0",
		"observable.o.x=-1", "observable.o.x=NaN", "observable.o.x=inf", "observable.o.x=1%"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%q is taken for %v", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`observable.o["a.b"].x=0.1`)
	f.Add("observable.o.zeta_0.5=1e-3")
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := Parse(text); err == nil && (!(got.Error > 0) || got.Quantity == "" || got.Observable.Kind != config.KindObservable) {
			t.Errorf("%q is taken for %v", text, got)
		}
	})
}

func TestFurtherSizesContinueTheList(t *testing.T) {
	for _, c := range [][2][]int64{
		{{8, 12, 16, 24, 32}, {48, 64, 96, 128}},
		{{4, 16, 64}, {128, 256, 512, 1024}},
		{{4, 5, 6, 7, 8, 9}, {12, 14, 18, 24}},
	} {
		if got := slices.Collect(Further(c[0]))[:4]; !slices.Equal(got, c[1]) {
			t.Errorf("%v goes on with %v, want %v", c[0], got, c[1])
		}
	}
}

// curved has corrections as large as a backbone's between bars.
var curved = law{1.3, 0.45, func(l float64) float64 { return 1 + 1.6/l - 3/(l*l) }}

func TestRoundsGrowByBoundedFactorsUntilTheTargetIsMet(t *testing.T) {
	v := invent(curved, 1, 4000, 512)
	outlooks, last := v.reach(t, 0.03)
	if end := outlooks[len(outlooks)-1]; end.State != Met || !(max(end.Typical, last.Error) <= 0.03) || len(outlooks) < 3 {
		t.Fatalf("it ends after %d rounds with %+v", len(outlooks), end)
	}
	cost := 1.0
	for _, o := range outlooks[:len(outlooks)-1] {
		next := v.Slots.Cost(o.Next)
		if next < leastRound*cost || next > 1.5*mostRound*cost {
			t.Errorf("a round goes from a cost of %g to %g", cost, next)
		}
		cost = next
	}
	if last.Largest <= 64 || !strings.Contains(outlooks[0].Note, "larger sizes are needed") {
		t.Errorf("the sizes end at %g, and the first note is %q", last.Largest, outlooks[0].Note)
	}
}

// The typical error of a budget is what other seeds would measure.
func TestTheForecastMatchesFreshStudies(t *testing.T) {
	v := invent(curved, 1, 100_000, 256)
	_, e := v.fit()
	budget := Budget{1e5, 1e5, 1e5, 1e5, 1e5, 1e5, 1e5, 2e4, 1e4, 5e3, 5e3}
	var errs []float64
	for seed := range 31 {
		fresh := invent(curved, 100+seed, 100_000, 256)
		fresh.sample(budget)
		result, _ := fresh.fit()
		errs = append(errs, result.Error)
	}
	slices.Sort(errs)
	if got := newModel(&v.Study, v.Pipeline.Observables[0], e).typical(budget); got < errs[5] || got > errs[25] {
		t.Errorf("the forecast is %g, and two thirds of the errors are from %g to %g", got, errs[5], errs[25])
	}
}

func TestALuckyErrorDoesNotMeetATarget(t *testing.T) {
	var luckiest *invention
	least := math.Inf(1)
	for seed := range 20 {
		v := invent(curved, seed, 4000, 256)
		if result, _ := v.fit(); result.Error < least {
			luckiest, least = v, result.Error
		}
	}
	_, e := luckiest.fit()
	if o := luckiest.assess(t.Context(), Target{observable, "x", 1.01 * least}, e); o.State != Reachable || o.Typical <= o.Error {
		t.Errorf("the least of 20 errors gives %+v", o)
	}
}

func TestATargetBelowTheFloorIsGivenUpSoon(t *testing.T) {
	for _, wanted := range []float64{0.005, 1e-9} {
		v := invent(curved, 1, 4000, 64)
		outlooks, _ := v.reach(t, wanted)
		if end := outlooks[len(outlooks)-1]; end.State != Unreachable || !strings.Contains(end.Note, "larger sizes are needed") || v.Slots.Cost(v.Have) > 40 {
			t.Errorf("%g ends at a cost of %g with %+v", wanted, v.Slots.Cost(v.Have), end)
		}
	}
}

func TestEstimatesThatCannotBeImitated(t *testing.T) {
	nan := math.NaN()
	earlier := func(cost, err float64) store.Round {
		return store.Round{Cost: cost, Errors: map[string]float64{"observable.o.x": err}}
	}
	for name, c := range map[string]struct {
		evidence
		rounds []store.Round
		state  State
		note   string
		cost   float64 // of the goal, which may be rounded up by a quarter
	}{
		"noisy":          {evidence{estimate: estimate{"x", "", 0.085, nan, nan}}, nil, Reachable, "root of the samples", 100},
		"within":         {evidence{estimate: estimate{"x", "", 0.009, nan, nan}}, nil, Met, "", 1},
		"within by luck": {evidence{estimate: estimate{"x", "", 0.009, nan, nan}}, []store.Round{earlier(0.25, 0.04)}, Reachable, "", 2.4},
		"systematic":     {evidence{estimate: estimate{"x", "", 0.05, 0.001, 0.05}}, nil, Unreachable, "sys_error", 1},
		"stalled":        {evidence{estimate: estimate{"x", "", 0.05, nan, nan}}, []store.Round{earlier(1./16, 0.05)}, Unreachable, "does not fall", 1},
		"too dear":       {evidence{estimate: estimate{"x", "", 10, nan, nan}}, nil, Unreachable, "more than", 1},
		"refused":        {evidence{estimate: estimate{"x", "No.", nan, nan, nan}}, nil, Unreachable, "No.", 1},
		"coarse":         {evidence{estimate: estimate{"x", "More samples. The list " + fits.TooCoarse + " L.", 0.085, nan, nan}}, nil, Unreachable, "The list", 1},
		"coarse, within": {evidence{estimate: estimate{"x", "The list " + fits.TooCoarse + " L.", 0.009, nan, nan}}, nil, Met, "", 1},
		"too noisy":      {evidence{estimate: estimate{"x", "", nan, nan, nan}, hasPoints: true}, nil, Uncertain, "", 2},
		"always so":      {evidence{estimate: estimate{"x", "Why.", nan, nan, nan}, hasPoints: true}, make([]store.Round, blindRounds), Unreachable, "Why.", 1},
	} {
		v := invent(curved, 1, 4000, 64)
		v.Rounds = c.rounds
		o := v.assess(t.Context(), Target{observable, "x", 0.01}, c.evidence)
		if cost := v.Slots.Cost(o.Goal); o.State != c.state || !strings.Contains(o.Note, c.note) || cost < 0.999*c.cost || cost > 1.25*c.cost {
			t.Errorf("%s: the cost is %g, of %+v", name, cost, o)
		}
	}
}
