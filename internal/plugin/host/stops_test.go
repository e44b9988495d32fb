package host_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/plugins/sdk"
)

type ladderParams struct {
	Arrivals []float64 `param:"arrivals" default:"[1,2.5,3,5,7]"`
	Stops    []float64 `param:"stops" default:"[2,4,6,8,10]"`
	Exact    bool      `param:"exact" default:"false"`
	Colour   string    `param:"colour" default:""`
	Fault    string    `param:"fault" default:""`
}

// ladder has a site for each arrival, and each value "stop" says how far it was made. The third site touches both bars.
var ladder = sdk.Lattice[ladderParams]{Name: "ladder", Version: 1, Plan: func(p ladderParams) (sdk.LatticePlan, error) {
	plan := sdk.LatticePlan{
		Sizes: []sdk.Size{{L: 1, Sites: 1e5, Bonds: 1e5}}, OwnWeights: p.Fault != "drawn", MaxP: 10, Exact: p.Exact,
		SiteValues: []string{"stop"}, Unkeyed: []string{"colour"},
	}
	if p.Fault == "unkeyed" {
		plan.Unkeyed = []string{"color"}
	}
	for _, stop := range p.Stops {
		plan.Stops = append(plan.Stops, sdk.Stop{P: stop, Sites: stop, Bonds: stop})
	}
	plan.RandomGraph = func(_ context.Context, d sdk.Draw) (g sdk.Graph, _ error) {
		for _, arrival := range p.Arrivals {
			if p.Fault == "fickle" {
				arrival -= d.Stop / 100
			}
			if arrival < d.Stop || p.Fault == "all" {
				g.Weights = append(g.Weights, arrival)
			}
		}
		if g.Sites = int64(len(g.Weights)); g.Sites > 2 {
			g.Join(sdk.A, 2)
			g.Join(2, sdk.B)
		}
		g.SiteValues = map[string][]float64{"stop": slices.Repeat([]float64{d.Stop}, len(g.Weights))}
		return g, nil
	}
	return plan, nil
}}

func TestASampleIsMadeOnlyAsFarAsItsOwnStop(t *testing.T) {
	b := newBench(t)
	for _, c := range []struct {
		params string
		p      []float64
		want   string // for each visit: its stop, its step, and whether it spans
	}{
		{``, nil, "[4 3 true]"},
		{`"arrivals": [1, 2, 4, 5]`, nil, "[6 3 true]"},
		{`"arrivals": [1, 9]`, nil, "[10 2 false]"},
		{`"arrivals": [1, 9], "exact": true`, nil, "[10 2 false]"},
		{`"exact": true`, nil, fmt.Sprint("[", math.Nextafter(3, 4), " 3 true]")},
		{``, []float64{1.5, 2, 3, 4, 10}, "[2 1 false][2 1 false][4 2 false][4 3 true][10 5 true]"},
		{``, []float64{3}, "[4 2 false]"},
		{`"exact": true`, []float64{0, 3, 3.5}, "[0 0 false][3 2 false][3.5 3 true]"},
	} {
		got := ""
		check(t, b.sample(b.lattice("ladder", c.params), 1, 1, c.p, func(s *results.Sample) error {
			stop := append(slices.Clone(s.Structure.SiteValues[0].ByNumber), 0)[0]
			got += fmt.Sprint("[", stop, s.Matching.Step, s.Matching.Spans, "]")
			return nil
		}))
		if got != c.want {
			t.Errorf("{%s} at %v: got %s, want %s", c.params, c.p, got, c.want)
		}
	}
}

func TestStopsThatAreNotKeptAreRefused(t *testing.T) {
	b := newBench(t)
	for params, phrase := range map[string]string{
		`"fault": "all"`:                              "weight 2.5, but was asked only for those below 2",
		`"fault": "fickle", "exact": true`:            "at one stop and",
		`"fault": "fickle", "arrivals": [1, 2, 4.05]`: "did not span at the stop 4",
	} {
		wantError(t, b.sample(b.lattice("ladder", params), 1, 1, nil, func(*results.Sample) error { return nil }), phrase)
	}
	for params, phrase := range map[string]string{
		`"stops": [4, 2, 10]`:        "must rise",
		`"stops": [2, 4]`:            "must be its max_p",
		`"stops": [], "exact": true`: "needs stops",
		`"fault": "drawn"`:           "weights of its own",
		`"fault": "unkeyed"`:         `"color" out of the key`,
	} {
		_, _, err := b.find(protocol.Lattice, "ladder").ConfigureLattice(t.Context(), values(params))
		wantError(t, err, phrase)
	}
}

func TestAnUnkeyedAttributeIsPhysicsWithTheSameKey(t *testing.T) {
	b := newBench(t)
	plain, red := b.lattice("ladder", ``), b.lattice("ladder", `"colour": "red"`)
	if plain.Key(1, 1, 0) != red.Key(1, 1, 0) || reflect.DeepEqual(plain.Physics, red.Physics) {
		t.Errorf("the keys are %x and %x, and the physics %s and %s", plain.Key(1, 1, 0), red.Key(1, 1, 0), plain.Physics, red.Physics)
	}
}

func TestMemoryIsThatOfTheStopsInUse(t *testing.T) {
	l := newBench(t).lattice("ladder", ``)
	memory := func(p ...float64) (least, most float64) {
		bytes, err := l.Memory(1, results.Matching, results.Settings{P: p})
		check(t, err)
		return float64(bytes.Total()), float64(bytes.Total() + bytes.Growth)
	}
	low, _ := memory(1)
	high, _ := memory(1, 9)
	if high/low < 4 || high/low > 5.5 {
		t.Errorf("five times the elements need %v bytes, against %v", high, low)
	}
	if least, most := memory(); most/least < 2.7 {
		t.Errorf("a threshold may need three times the elements, but only %v bytes against %v", most, least)
	}
}
