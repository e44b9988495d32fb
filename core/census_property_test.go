package core

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/percolate/percolate/internal/dev/property"
)

func eachKindOfCensus(t *testing.T, cases int, holds func(*rapid.T, *rand.Rand, Terminals)) {
	for _, terminals := range []Terminals{Wrap, None} {
		t.Run(map[Terminals]string{Wrap: "wrap", None: "none"}[terminals], func(t *testing.T) {
			property.Check(t, cases, func(t *rapid.T) { holds(t, drawRandom(t), terminals) })
		})
	}
}

// censusOccupations adds the ends of the range, and at times values that equal a weight or strain arithmetic.
func censusOccupations(r *rand.Rand, most int, w Weights, weights int64) []float64 {
	ps := randomOccupations(r, most)
	for range r.IntN(3) {
		p := []float64{0, 1, 1, math.Inf(1), math.Inf(-1), awkwardWeights[r.IntN(len(awkwardWeights))]}[r.IntN(6)]
		if r.IntN(3) == 0 && weights > 0 {
			p = w.Func()(r.Int64N(weights))
		}
		ps = append(ps, p)
	}
	slices.Sort(ps)
	return slices.Compact(ps)
}

// checkCensusOf compares both strategies with the reference, on two samples that share their censuses.
// Under Wrap, axis 0 must also wind from just above the matching engine's threshold.
func checkCensusOf(t *rapid.T, r *rand.Rand, spec Spec, occupations int) {
	want := newReference(spec)
	w := randomWeights(r, want.numWeights())
	o := CensusOptions{P: censusOccupations(r, occupations, w, want.numWeights()), Structure: len(want.bonds) < 100 && r.IntN(4) > 0}
	threshold := math.NaN()
	if spec.Terminals == Wrap {
		mustRun(t, mustEngine(t, spec, Options{Strategy: bothStrategies[r.IntN(2)]}), w, func(s *Sample) { threshold = s.Threshold })
	}
	if !math.IsNaN(threshold) && r.IntN(2) == 0 {
		o.P = slices.Compact(slices.Sorted(slices.Values(append(o.P, threshold, math.Nextafter(threshold, math.Inf(1))))))
	}
	t.Logf("spec %+v\ncell %+v\ngraph %+v\noptions %+v", spec, spec.Cell, spec.Graph, o)
	var censuses []*Census
	for _, o.Strategy = range []Strategy{Scan, Sweep} {
		census := mustCensus(t, spec, o)
		censuses = append(censuses, census)
		mustCount(t, census, w, func(c *Clusters) {
			if spec.Terminals == Wrap && (c.Wrapped&1 != 0) != (threshold < c.P) {
				t.Fatalf("%v at p = %v: wrapped is %b, and the threshold %v", o.Strategy, c.P, c.Wrapped, threshold)
			}
		})
	}
	want.checkCensuses(t, randomWeights(r, want.numWeights()), r.IntN(60), censuses...)
	want.checkCensuses(t, w, r.IntN(60), censuses...)
}

func randomGraph(r *rand.Rand, terminals Terminals, sites int64) *Graph {
	g := &Graph{Sites: sites}
	if sites == 0 {
		return g
	}
	reach := 1 + r.Int64N(sites) // a short one makes a chain of small cycles
	for range r.Int64N(2*sites + 4) {
		u := r.Int64N(sites)
		g.U, g.V = append(g.U, int32(u)), append(g.V, int32((u+r.Int64N(reach+1))%sites))
	}
	axes := []int{0, 1, 2, 3, 16}[r.IntN(5)]
	if terminals == Wrap {
		axes = max(axes, 1)
	}
	for axis := range axes {
		// Windings that come from a turn for each site wind no cycle.
		windings, turns, rarity := make([]int32, len(g.U)), make([]int32, sites), 2+r.IntN(4*int(sites))
		for site := range turns {
			if r.IntN(2*axes) == 0 {
				turns[site] = r.Int32N(3)
			}
		}
		for i, u := range g.U {
			windings[i] = turns[g.V[i]] - turns[u]
			if r.IntN(rarity) == 0 && (u != g.V[i] || axis > 0 || terminals == None) {
				windings[i] += []int32{-1, 1, -1, 1, 2, -125}[r.IntN(6)]
			}
		}
		if axis == 0 {
			g.Winding = windings
		} else {
			g.SideWindings = append(g.SideWindings, windings)
		}
	}
	return g
}

// shapedSpec gives c a shape of about so many sites. Under None, axis 0 may be periodic or open.
func shapedSpec(t *rapid.T, r *rand.Rand, c *Cell, terminals Terminals, sites int64) Spec {
	sites = randomShape(r, c, map[Terminals]Terminals{Wrap: Wrap, None: Points}[terminals], sites/int64(c.Sites))
	return completeSpec(t, r, Spec{Cell: c, Terminals: terminals}, sites, false)
}

func TestCensusesOfGraphsMatchBruteForce(t *testing.T) {
	eachKindOfCensus(t, 500, func(t *rapid.T, r *rand.Rand, terminals Terminals) {
		g := randomGraph(r, terminals, r.Int64N(24))
		checkCensusOf(t, r, completeSpec(t, r, Spec{Graph: g, Terminals: terminals}, g.Sites, false), 2)
	})
}

func TestCensusesOfHypercubicLatticesMatchBruteForce(t *testing.T) {
	eachKindOfCensus(t, 150, func(t *rapid.T, r *rand.Rand, terminals Terminals) {
		dimension := 1 + r.IntN(7)
		c := hypercubicSpec(SiteDilution, terminals, make([]int64, dimension)...).Cell
		checkCensusOf(t, r, shapedSpec(t, r, c, terminals, 1+r.Int64N(int64(40+30*dimension))), 3)
	})
}

func TestCensusesOfUnitCellsMatchBruteForce(t *testing.T) {
	eachKindOfCensus(t, 150, func(t *rapid.T, r *rand.Rand, terminals Terminals) {
		c := randomCell(r)
		if len(c.Bonds) > 0 && r.IntN(4) == 0 { // further than a word of sites, or than an open lattice is long
			c.Bonds[0].Offset[r.IntN(len(c.Shape))] = (3 + r.IntN(70)) * (2*r.IntN(2) - 1)
		}
		checkCensusOf(t, r, shapedSpec(t, r, c, terminals, 3+r.Int64N(150)), 3)
	})
}

func TestCensusesOfLargerLatticesMatchAFlood(t *testing.T) {
	eachKindOfCensus(t, 6, func(t *rapid.T, r *rand.Rand, terminals Terminals) {
		sites := 1000 + r.Int64N(6000)
		switch r.IntN(3) {
		case 0:
			checkCensusOf(t, r, completeSpec(t, r, Spec{Graph: randomGraph(r, terminals, sites), Terminals: terminals}, sites, false), 4)
		case 1:
			checkCensusOf(t, r, shapedSpec(t, r, randomCell(r), terminals, sites), 4)
		default:
			checkCensusOf(t, r, shapedSpec(t, r, hypercubicSpec(SiteDilution, terminals, make([]int64, 2+r.IntN(3))...).Cell, terminals, sites), 4)
		}
	})
}

// Near the threshold some axes wrap and others do not, and large clusters join from one p to the next.
func TestCensusesOfCriticalToriMatchAFlood(t *testing.T) {
	for i, shape := range [][]int64{{301}, {70, 131}, {17, 19, 21}, {7, 8, 7, 9}, {5, 4, 5, 4, 5}, {3, 4, 3, 4, 3, 4}, {3, 3, 3, 3, 3, 3, 3}} {
		for dilution := range Dilution(2) {
			spec, w := hypercubicSpec(dilution, Wrap, shape...), drawnWeights(uint64(i))
			w.Generator = Generator(i % 2)
			var ps []float64
			mustRun(t, mustEngine(t, spec, Options{}), w, func(s *Sample) {
				ps = []float64{0.95 * s.Threshold, s.Threshold, math.Nextafter(s.Threshold, 2), 1.05 * s.Threshold}
			})
			sweep := mustCensus(t, spec, CensusOptions{Strategy: Sweep, P: ps})
			newReference(spec).checkCensuses(t, w, i, mustCensus(t, spec, CensusOptions{Strategy: Scan, P: ps}), sweep)
			mustCount(t, sweep, w, func(c *Clusters) {
				if wraps := c.Wrapped&1 != 0; wraps != (c.P > ps[1]) {
					t.Errorf("%v: wrapped is %b at %v, and the threshold %v", shape, c.Wrapped, c.P, ps[1])
				}
			})
		}
	}
}

// Brute force reaches only small graphs, so this sets a thousand of them side by side, with their sites shuffled.
func TestTheStructureOfManyGraphsIsTheSumOfTheirs(t *testing.T) {
	r, all := rand.New(rand.NewPCG(17, 1998)), &Graph{}
	const parts, most = 1000, 20
	names := r.Perm(parts * most)
	var want totals
	for range parts {
		g := randomGraph(r, None, 1+r.Int64N(most))
		part, sum := newReference(Spec{Graph: g, Terminals: None}).count(Weights{}, 1, true).Totals.Structure, &want.Structure
		sum.Branches, sum.Junctions, sum.NonBridges = sum.Branches+part.Branches, sum.Junctions+part.Junctions, sum.NonBridges+part.NonBridges
		sum.LargestBridgeFree, sum.LargestBlock = max(sum.LargestBridgeFree, part.LargestBridgeFree), max(sum.LargestBlock, part.LargestBlock)
		for i, u := range g.U {
			all.U, all.V = append(all.U, int32(names[u])), append(all.V, int32(names[g.V[i]]))
		}
		names = names[g.Sites:]
	}
	all.Sites = parts * most
	mustCount(t, mustCensus(t, Spec{Graph: all, Terminals: None}, CensusOptions{P: everything, Structure: true}), Weights{}, func(c *Clusters) {
		if got := totalsOf(c).Structure; got != want.Structure || got.Junctions == 0 {
			t.Errorf("got %+v\nwant %+v", got, want.Structure)
		}
	})
}

func TestStructureCanBeCancelledAndThenAllocatesNothing(t *testing.T) {
	census := mustCensus(t, hypercubicSpec(BondDilution, Wrap, 200, 200), CensusOptions{P: []float64{0.5}, Structure: true})
	var want, got totals
	mustCount(t, census, drawnWeights(1), func(c *Clusters) { want = totalsOf(c) })
	visit := func(c *Clusters) error { got = totalsOf(c); return nil }
	for looks := 0; ; looks++ {
		// Whatever is passed on must be whole.
		got = want
		err := census.Run(&countdown{t.Context(), looks}, drawnWeights(1), visit)
		if got != want || err != nil && !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled at look %d: got %+v, %v", looks, got, err)
		}
		if err == nil {
			break
		}
		if mustCount(t, census, drawnWeights(1), func(c *Clusters) { got = totalsOf(c) }); got != want {
			t.Fatalf("after cancelling at look %d: got %+v\nwant %+v", looks, got, want)
		}
	}
	var index uint64
	allocations := testing.AllocsPerRun(20, func() {
		index++
		if err := census.Run(t.Context(), drawnWeights(index), visit); err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations a sample", allocations)
	}
}

func TestStructureRefusesWhatItCannotNumber(t *testing.T) {
	l, err := NewLattice(hypercubicSpec(SiteDilution, Wrap, 1024, 1024, 1024))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := NewCensus(l, CensusOptions{P: []float64{0.3}, Structure: true}); err == nil || !strings.Contains(err.Error(), "structure of clusters is measured for up to") {
		t.Errorf("got %v", err)
	}
}
