package core

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/percolate/percolate/internal/dev/property"
)

var everything = []float64{math.Inf(1)}

func checkWholeTorus(t *rapid.T, r *rand.Rand, spec Spec) {
	t.Logf("spec %+v\ncell %+v\ngraph %+v", spec, spec.Cell, spec.Graph)
	e := mustEngine(t, spec, Options{Strategy: Strategy(r.IntN(3)), P: everything})
	checkEngines(t, randomWeights(r, e.lattice.NumWeights()), e)
}

// Most of a graph's windings come from giving each site a turn, and so wind no cycle. The few
// that are added to them leave red bonds and sites, which a search meets under many disguises.
func TestWholeGraphsOnATorusMatchBruteForce(t *testing.T) {
	property.Check(t, 3000, func(t *rapid.T) {
		r := drawRandom(t)
		g := &Graph{Sites: 1 + r.Int64N(12)}
		names, turns := r.Perm(int(g.Sites)), make([]int32, g.Sites)
		for site := range turns {
			turns[site] = r.Int32N(3)
		}
		reach, rarity := 1+r.IntN(len(names)), 2+r.IntN(12)
		for range r.Int64N(2*g.Sites + 4) {
			place := r.IntN(len(names))
			u, v := names[place], names[(place+r.IntN(reach+1))%len(names)]
			winding := turns[v] - turns[u]
			if u != v && r.IntN(rarity) == 0 {
				winding += []int32{-1, 1, -1, 1, 2, -2, 125}[r.IntN(7)]
			}
			g.U, g.V, g.Winding = append(g.U, int32(u)), append(g.V, int32(v)), append(g.Winding, winding)
		}
		checkWholeTorus(t, r, completeSpec(t, r, Spec{Graph: g, Terminals: Wrap}, g.Sites, false))
	})
}

func TestWholeCellsOnATorusMatchBruteForce(t *testing.T) {
	property.Check(t, 300, func(t *rapid.T) {
		r := drawRandom(t)
		c := randomCell(r)
		if r.IntN(2) == 0 {
			c = hypercubicSpec(SiteDilution, Wrap, make([]int64, 1+r.IntN(4))...).Cell
		}
		sites := randomShape(r, c, Wrap, 2+r.Int64N(int64(50/c.Sites)))
		spec := completeSpec(t, r, Spec{Cell: c, Terminals: Wrap}, sites, false)
		if r.IntN(2) == 0 {
			spec.Mask = nil
			for range (sites + 63) / 64 {
				spec.Mask = append(spec.Mask, r.Uint64()|r.Uint64()&(r.Uint64()|r.Uint64()))
			}
		}
		checkWholeTorus(t, r, spec)
	})
}

func TestWhatIsOccupiedAtAThresholdHasTheSameBackboneAsAWholeTorus(t *testing.T) {
	for i, shape := range [][]int64{{70, 50}, {50, 70}, {12, 17, 15}, {14, 15, 16}, {7, 6, 7, 8}, {5, 6, 7, 8}} {
		for index := range uint64(4) {
			spec, w := hypercubicSpec(Dilution(i%2), Wrap, shape...), drawnWeights(index)
			e, weight := mustEngine(t, spec, Options{Strategy: bothStrategies[index%2]}), w.Func()
			mustRun(t, e, w, func(s *Sample) {
				l, want := e.lattice, outcomeOf(s)
				if spec.Dilution == SiteDilution {
					spec.Mask = make([]uint64, (l.sites+63)/64)
					for site := range l.sites {
						if s.Occupies(site, weight(site)) {
							spec.Mask[site/64] |= 1 << (site % 64)
						}
					}
				} else {
					// A bond that is not occupied keeps its number, as a self-loop of a spare site.
					g := &Graph{Sites: l.sites + 1}
					for b := range l.Bonds() {
						if !s.Occupies(b.Number, weight(b.Number)) {
							b = Bond{U: l.sites, V: l.sites}
						}
						g.U, g.V, g.Winding = append(g.U, int32(b.U)), append(g.V, int32(b.V)), append(g.Winding, b.Winding)
					}
					spec.Cell, spec.Graph = nil, g
				}
				got := outcomesOf(t, mustEngine(t, spec, Options{P: everything}), w)
				want.P, want.Threshold, want.Step = got[0].P, got[0].Threshold, got[0].Step
				checkOutcomes(t, "the whole torus", got, []outcome{want})
			})
		}
	}
}

// ringOfBeads has blobs of two bonds, and a red bond between each and the next.
func ringOfBeads(beads int64) Spec {
	spec := hypercubicSpec(BondDilution, Wrap, beads)
	spec.Cell.Sites = 2
	spec.Cell.Bonds = []CellBond{{0, 1, []int{0}}, {1, 0, []int{0}}, {1, 0, []int{1}}}
	return spec
}

func TestAWholeRingOfBeadsCanBeCancelledAndSearchedAgain(t *testing.T) {
	const beads = 100_000
	e := mustEngine(t, ringOfBeads(beads), Options{P: everything})
	for _, looks := range []int{0, 5, 20} {
		if err := e.Run(&countdown{t.Context(), looks}, Weights{}, askForBlobs); !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled at look %d: got %v", looks, err)
		}
	}
	want := Counts{RedBonds: beads, RedSites: 2 * beads, Blobs: beads, LargestBlob: 2,
		BackboneBonds: 3 * beads, BackboneSites: 2 * beads, ClusterBonds: 3 * beads, ClusterSites: 2 * beads}
	want.derive()
	mustRun(t, e, Weights{}, func(s *Sample) {
		if s.Counts != want {
			t.Errorf("got %+v\nwant %+v", s.Counts, want)
		}
	})
}

// heapOf returns the bytes that the result of build holds. Arrays under a MiB lie on the heap, where they count in full.
func heapOf[T any](build func() T) int64 {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	built := build()
	runtime.GC()
	runtime.ReadMemStats(&after)
	runtime.KeepAlive(built)
	return int64(after.HeapAlloc) - int64(before.HeapAlloc)
}

func TestTheMemoryOfASearchIsKnownBeforehand(t *testing.T) {
	spec := ringOfBeads(30_000)
	l, err := NewLattice(spec)
	if err != nil {
		t.Fatal(err)
	}
	check := func(name string, used, least, most int64, err error) {
		if err != nil || used < least || used > most || most > 5*used/4 {
			t.Errorf("%s: %d bytes are used, and the estimate is from %d to %d, %v", name, used, least, most, err)
		}
	}
	least, most, err := MemoryRange(l, Options{P: everything})
	check("torus", heapOf(func() *Engine {
		e := mustEngine(t, spec, Options{P: everything})
		mustRun(t, e, Weights{}, func(*Sample) {})
		return e
	}), least, most, err)
	o := CensusOptions{P: everything, Structure: true}
	least, _, most, err = CensusMemory(l, o)
	check("structure", heapOf(func() *Census {
		c := mustCensus(t, spec, o)
		mustCount(t, c, Weights{}, func(*Clusters) {})
		return c
	}), least, most, err)
}

func TestATorusRefusesOtherOccupationsAndWhatItCannotNumber(t *testing.T) {
	for _, c := range []struct {
		side int64
		p    []float64
		want string
	}{
		{4, []float64{2}, "only at its threshold"},
		{4, []float64{math.Inf(-1)}, "only at its threshold"},
		{4, []float64{0.5, math.Inf(1)}, "only at its threshold"},
		{1024, everything, "up to 2147483639 sites and as many bonds"},
	} {
		l, err := NewLattice(hypercubicSpec(SiteDilution, Wrap, c.side, c.side, c.side))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Memory(l, Options{P: c.p}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("side %d at %v: got %v", c.side, c.p, err)
		}
	}
}
