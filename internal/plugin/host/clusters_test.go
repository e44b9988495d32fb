package host_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/plugins/sdk"
)

type torusParams struct {
	Size      int    `param:"size" default:"6"`
	Terminals string `param:"terminals" default:"none"`
	Declared  int    `param:"declared" default:"2"`
	Sent      int    `param:"sent" default:"2"`
	Short     []int  `param:"short" optional:"true"` // the axes that lack a winding
}

// torus is the square lattice as a list of bonds, with windings for the first of its axes.
var torus = sdk.Lattice[torusParams]{Name: "torus", Version: 1, Plan: func(p torusParams) (sdk.LatticePlan, error) {
	n := p.Size
	return sdk.LatticePlan{
		Sizes: []sdk.Size{{L: int64(n), Sites: int64(n * n), Bonds: int64(2 * n * n)}}, Dimension: 2, Terminals: sdk.Terminals(p.Terminals), Windings: p.Declared,
		Graph: func(context.Context, int64) (sdk.Graph, error) {
			g, windings := sdk.Graph{Sites: int64(n * n)}, make([][]int32, 2)
			for site := range n * n {
				x, y := site/n, site%n
				g.Join(site, (x+1)%n*n+y)
				g.Join(site, x*n+(y+1)%n)
				windings[0], windings[1] = append(windings[0], int32((x+1)/n), 0), append(windings[1], 0, int32((y+1)/n))
			}
			for _, axis := range p.Short {
				windings[axis] = windings[axis][1:]
			}
			if p.Sent > 0 {
				g.Winding, g.SideWindings = windings[0], windings[1:p.Sent]
			}
			return g, nil
		},
	}, nil
}}

var textColumn = []sdk.Column{{Name: "text", Type: sdk.String}}

// census returns all that it is told of a sample's clusters.
var census = sdk.Observable[struct{}]{Name: "census", Version: 1, Engines: []string{"clusters"}, Measure: &sdk.Measure[struct{}]{
	Reads: map[string][]string{"clusters": nil, "sizes": nil, "sites": {"site", "cluster"}}, Columns: textColumn,
	Func: func(_ struct{}, s *sdk.Sample, row *sdk.Row) error {
		row.SetString("text", fmt.Sprint(s.Spans, slices.Collect(s.Sites()), slices.Collect(s.Sizes()), slices.Collect(s.Clusters())))
		return nil
	},
}}

// either takes both engines, and asks each for what it lacks.
var either = sdk.Observable[struct{}]{Name: "either", Version: 1, Engines: []string{"matching", "clusters"}, Measure: &sdk.Measure[struct{}]{
	Columns: textColumn,
	Func: func(_ struct{}, s *sdk.Sample, row *sdk.Row) error {
		row.SetString("text", fmt.Sprint(slices.Collect(s.Bonds())))
		return nil
	},
}}

var blocks = sdk.Observable[struct{}]{Name: "blocks", Version: 1, Engines: []string{"clusters"}, Measure: &sdk.Measure[struct{}]{
	Reads: map[string][]string{"samples": {"largest_block"}}, Columns: textColumn, Func: census.Measure.Func,
}}

// kinds writes down what it is told of its first input.
var kinds = sdk.Observable[struct{}]{
	Name: "kinds", Version: 1, ManyInputs: true, Tables: []sdk.Table{{Name: "got", Columns: textColumn}},
	Reduce: func(_ struct{}, r *sdk.Reduction) error {
		r.Add("got", fmt.Sprint(r.Inputs[0].Kind, " ", r.Inputs[0].Windings))
		return nil
	},
}

func clustersAt(p ...float64) results.Runner {
	return results.Runner{Engine: results.Clusters, Settings: results.Settings{P: p}}
}

func clustersOn(l *host.Lattice, p ...float64) protocol.Input {
	return host.EngineInput(results.Clusters, l.Facts, "engine.all", "", results.Settings{P: p})
}

// censusOf is what census should make of a sample.
func censusOf(c *core.Clusters) string {
	var sites []sdk.Site
	var sizes []sdk.SizeCount
	var clusters []sdk.Cluster
	for site, cluster := range c.Sites() {
		sites = append(sites, sdk.Site{Number: site, Cluster: cluster})
	}
	for _, size := range c.Sizes() {
		sizes = append(sizes, sdk.SizeCount(size))
	}
	for number, cluster := range c.Each() {
		clusters = append(clusters, sdk.Cluster{Number: number, Sites: cluster.Sites, Wrapped: cluster.Wrapped})
	}
	return fmt.Sprint(c.Wrapped%2 == 1, sites, sizes, clusters)
}

func TestAMeasureSeesEveryCluster(t *testing.T) {
	b := newBench(t)
	for dilution, p := range map[string][]float64{"site": {0, 0.59}, "bond": {0.01}} {
		l := b.lattice("hypercubic", fmt.Sprintf(`"dimension": 2, "sizes": [8, 185], "terminals": "wrap", "dilution": %q`, dilution))
		m, err := b.observable("census", "", clustersOn(l, p...)).Measurer(t.Context(), 0)
		check(t, err)
		defer m.Close()
		var want []string
		for _, part := range [][2]int64{{8, 40}, {185, 1}, {8, 1}} { // the large one takes several chunks
			check(t, b.sampleWith(clustersAt(p...), l, part[0], part[1], func(s *results.Sample) error {
				want = append(want, censusOf(s.Clusters))
				return m.Add(s)
			}))
		}
		made, err := m.Flush()
		check(t, err)
		for i := range want {
			if got := cell(made[0], "text", i); got != want[i] {
				t.Fatalf("%s, row %d: got %.300s, want %.300s", dilution, i, got, want[i])
			}
		}
	}
}

func TestAMeasureIsRefusedOnAnEngineThatItWasNotWrittenFor(t *testing.T) {
	b := newBench(t)
	l := b.lattice("torus", `"terminals": "wrap"`)
	for _, c := range []struct {
		plugin string
		input  protocol.Input
		want   []string
	}{
		{"echo", clustersOn(l, 1), []string{`the observable "echo" is not written for engine.all, whose kind of engine is "clusters"; read an engine "matching" instead`}},
		{"census", engineOn(l, "engine.e", nil), []string{`the observable "census" is not written for engine.e, whose kind of engine is "matching"; read an engine "clusters" instead`}},
		{"blocks", clustersOn(l, 1), []string{`no column "largest_block"`, "set structure = true in engine.all"}},
	} {
		_, problems, err := b.find(protocol.Observable, c.plugin).ConfigureObservable(t.Context(), nil, []protocol.Input{c.input})
		check(t, err)
		wantError(t, fmt.Errorf("%v", problems), c.want...)
	}
	m, err := b.observable("either", "", clustersOn(l, 1)).Measurer(t.Context(), 0)
	check(t, err)
	defer m.Close()
	check(t, b.sampleWith(clustersAt(1), l, 6, 1, m.Add))
	_, err = m.Flush()
	wantError(t, err, `asks for "bonds", which an engine "clusters" does not make`)
}

func TestAReducerKnowsTheEngineBehindItsInput(t *testing.T) {
	b := newBench(t)
	through := func(inputs ...protocol.Input) protocol.Input {
		return b.observable("kinds", "", inputs...).AsInput("observable.k", "")
	}
	released := b.lattice("torus", `"terminals": "wrap", "declared": 0, "sent": 1`)
	all, spanning := clustersOn(b.lattice("torus", ""), 1), engineOn(b.lattice("hypercubic", `"dimension": 3, "sizes": [4]`), "engine.e", nil)
	for want, input := range map[string]protocol.Input{
		"clusters 1": clustersOn(released, 1), "clusters 2": through(through(all)), "matching 3": through(spanning), "mixed 2": through(all, spanning),
	} {
		r, err := b.observable("kinds", "", input).Reducer(t.Context(), 0)
		check(t, err)
		defer r.Close()
		made, err := r.Finish()
		if check(t, err); cell(made[0], "text", 0) != want {
			t.Errorf("got %q, want %q", cell(made[0], "text", 0), want)
		}
	}
}

func TestAListOfBondsWrapsAsItsCellDoes(t *testing.T) {
	b := newBench(t)
	cell, _, err := draw(t.Context(), b.lattice("hypercubic", `"dimension": 2, "sizes": [6], "terminals": "wrap"`), 0)
	check(t, err)
	for params, known := range map[string]uint32{
		``: 3, `"terminals": "wrap"`: 3, `"terminals": "wrap", "declared": 0, "sent": 1`: 1, `"declared": 1, "sent": 1`: 1, `"declared": 0, "sent": 0`: 0,
	} {
		seen, onCell := map[uint32]bool{}, clustersAt(0.59)
		check(t, b.sampleWith(clustersAt(0.59), b.lattice("torus", params), 6, 60, func(list *results.Sample) error {
			return onCell.Run(t.Context(), results.Sample{Structure: cell, Weights: list.Weights}, func(s *results.Sample) error {
				if seen[s.Clusters.Wrapped] = true; list.Clusters.Wrapped != s.Clusters.Wrapped&known {
					t.Errorf("%s: sample %d wraps %b, and the cell %b", params, list.Index, list.Clusters.Wrapped, s.Clusters.Wrapped)
				}
				return nil
			})
		}))
		if len(seen) != 4 {
			t.Errorf("%s: the samples wrap only %v", params, seen)
		}
	}
}

func TestWindingsThatAreWrongOrWouldBeIgnoredAreRefused(t *testing.T) {
	b := newBench(t)
	attempt := func(params string) error {
		l, problems, err := b.find(protocol.Lattice, "torus").ConfigureLattice(t.Context(), values(params))
		if err != nil || len(problems) > 0 {
			return errors.Join(err, fmt.Errorf("%v", problems))
		}
		_, _, err = draw(t.Context(), l, 0)
		return err
	}
	for params, want := range map[string]string{
		`"declared": 3`:            "windings for 0 to 2 axes, not 3",
		`"declared": -1`:           "windings for 0 to 2 axes, not -1",
		`"terminals": "bars"`:      "count only under wrap or none",
		`"declared": 0, "sent": 1`: "its plan does not say for how many axes",
		`"declared": 1, "sent": 0`: "a winding for each of its 72 bonds, not 0",
		`"declared": 1`:            "SideWindings for 1 axes beside axis 0, but the plan's Windings is 1",
		`"sent": 1`:                "SideWindings for 0 axes beside axis 0, but the plan's Windings is 2",
		`"short": [1]`:             "winding has 72 values and winding_1 has 71",
		`"short": [0, 1]`:          "a winding for each of its 72 bonds, not 71",
	} {
		wantError(t, attempt(params), want)
	}
	check(t, attempt(`"terminals": "bars", "declared": 0, "sent": 1`)) // as a released plugin may
}

func TestTheMemoryOfAListWithWindingsIsEstimated(t *testing.T) {
	l := newBench(t).lattice("torus", `"size": 300`)
	g, _, err := draw(t.Context(), l, 0)
	check(t, err)
	for _, p := range [][]float64{{0.5}, {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8}} {
		bytes, err := l.Memory(300, results.Clusters, results.Settings{P: p})
		check(t, err)
		least, _, most, err := core.CensusMemory(g.Lattice, core.CensusOptions{P: p})
		check(t, err)
		if bytes.PerWorker > 2*least || bytes.PerWorker+bytes.Growth < most || bytes.Shared < 16*2*300*300 {
			t.Errorf("%d values of p: the estimate is %+v, and the need from %d to %d", len(p), bytes, least, most)
		}
	}
}
