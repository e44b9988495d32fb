package core

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/core/internal/frontier"
)

// frontierEngine uses tiles wherever it can, or nowhere, and not only where they pay.
func frontierEngine(t tester, spec Spec, ps []float64, tiled bool) *Engine {
	e := mustEngine(t, spec, Options{Strategy: Frontier, P: ps})
	e.solver = newFrontier(e.lattice, tiled)
	return e
}

// scoutingEngine scouts wherever it can, and not only where that pays.
func scoutingEngine(t tester, spec Spec) *Engine {
	e := frontierEngine(t, spec, nil, false)
	e.solver.(*frontierSolver).solver.Scouting = frontier.ScoutAlways
	return e
}

const stripLength = 270000

// wideStrip has a cell whose first 4000 kinds of bond all leave the lattice, so that the real bonds' numbers pass 2^32.
func wideStrip() Spec {
	spec := hypercubicSpec(BondDilution, Bars, 4, stripLength)
	spec.Cell.Bonds = append(slices.Repeat([]CellBond{{Offset: []int{4, 0}}}, 4000), spec.Cell.Bonds...)
	return spec
}

func TestScoutingWithWideElementNumbers(t *testing.T) {
	var samples [2]Sample
	for i, e := range []*Engine{mustEngine(t, wideStrip(), Options{Strategy: Frontier}), scoutingEngine(t, wideStrip())} {
		mustRun(t, e, drawnWeights(1), func(s *Sample) { samples[i] = *s })
	}
	if want, got := samples[0], samples[1]; !got.Spans || got.Counts != want.Counts || got.Step != want.Step || got.Threshold != want.Threshold {
		t.Errorf("a scout finds %+v, want %+v", got, want)
	}
}

// A few sites of the strip, astride a tile's edge.
// Brute force judges the same bonds, with the same weights, as a small graph.
func TestWideElementNumbersMatchBruteForce(t *testing.T) {
	const length, first, width = stripLength, 4093, 6
	spec := wideStrip()
	spec.Mask = make([]uint64, 4*length/64)
	for site := range 4 * length {
		if x := site % length; first <= x && x < first+width {
			spec.Mask[site/64] |= 1 << (site % 64)
		}
	}
	wide := mustEngine(t, spec, Options{Strategy: Frontier})
	bonds := slices.Collect(wide.lattice.Bonds())
	if bonds[0].Number < 1<<32 {
		t.Fatalf("the first bond's number is only %d", bonds[0].Number)
	}
	small := func(site int64) int64 {
		if site < 0 {
			return site
		}
		return site/length*width + site%length - first
	}
	g := &Graph{Sites: 4 * width}
	for _, b := range bonds {
		g.U, g.V = append(g.U, int32(small(b.U))), append(g.V, int32(small(b.V)))
	}
	for index := range uint64(4) {
		w := drawnWeights(index)
		var values []float64
		for _, b := range bonds {
			values = append(values, w.Func()(b.Number))
		}
		got := outcomesOf(t, wide, w)
		for scope := range got[0].Bonds {
			for i, b := range got[0].Bonds[scope] {
				got[0].Bonds[scope][i].Bond = Bond{Number: int64(slices.Index(bonds, b.Bond)), U: small(b.U), V: small(b.V)}
			}
			for i, site := range got[0].Sites[scope] {
				got[0].Sites[scope][i].Site = small(site.Site)
			}
		}
		checkOutcomes(t, "frontier", got, newReference(Spec{Graph: g, Dilution: BondDilution}).outcomes(Weights{Values: values}, nil))
	}
}

// After one sample the window is a few levels wide, and a small lattice's
// threshold nearly always falls outside it, on one side or the other.
func TestMissedWindowsMatchBruteForce(t *testing.T) {
	for _, terminals := range []Terminals{Bars, Wrap} {
		for _, dilution := range []Dilution{SiteDilution, BondDilution} {
			for index := range uint64(20) {
				spec := hypercubicSpec(dilution, terminals, 5, 5)
				for _, e := range []*Engine{frontierEngine(t, spec, nil, true), frontierEngine(t, spec, nil, false), scoutingEngine(t, spec)} {
					mustRun(t, e, drawnWeights(100+index), func(*Sample) {})
					checkEngines(t, drawnWeights(index), e)
				}
			}
		}
	}
}

// These are large enough for a first window to climb, and for the directory to grow.
func TestStrategiesAgreeOnAQuarterOfAMillionSites(t *testing.T) {
	for i, shape := range [][]int64{{700, 700}, {60, 61, 62}, {12, 12, 11, 12, 13}} {
		for _, terminals := range []Terminals{Bars, Wrap} {
			spec := hypercubicSpec(Dilution((i+int(terminals)+1)%2), terminals, shape...)
			want := outcomesOf(t, mustEngine(t, spec, Options{Strategy: Incremental}), drawnWeights(7))
			for _, tiled := range []bool{false, true} {
				checkOutcomes(t, "frontier, against incremental,", outcomesOf(t, frontierEngine(t, spec, nil, tiled), drawnWeights(7)), want)
			}
		}
	}
}

// These fill the scout's batches, and have enough samples to miss its window on either side.
func TestScoutingChangesNothing(t *testing.T) {
	for i, shape := range [][]int64{{9, 8, 9, 7, 8}, {9, 8, 9, 7, 8}, {3, 50, 51}, {2, 3000}} {
		spec := hypercubicSpec(Dilution(i%2), Bars, shape...)
		plain, scouting := mustEngine(t, spec, Options{Strategy: Incremental}), scoutingEngine(t, spec)
		for index := range uint64(60) {
			checkOutcomes(t, "a scout, against incremental,", outcomesOf(t, scouting, drawnWeights(index)), outcomesOf(t, plain, drawnWeights(index)))
		}
	}
}

func TestALatticePastTheLimitIsRefusedAtOnce(t *testing.T) {
	for extent, refused := range map[int64]bool{frontier.MaxSites / 40000: false, frontier.MaxSites/40000 + 1: true} {
		l, err := NewLattice(hypercubicSpec(BondDilution, Bars, 40000, extent))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Memory(l, Options{}); (err != nil) != refused || refused && !strings.Contains(err.Error(), "the limit is") {
			t.Errorf("40000 × %d: %v", extent, err)
		}
	}
}

func TestTheGeneratorsAgreeStatistically(t *testing.T) {
	const samples = 4000
	names := []string{"step", "red bonds", "blobs", "backbone bonds", "dangling bonds"}
	for _, spec := range []Spec{hypercubicSpec(SiteDilution, Bars, 32, 32), hypercubicSpec(BondDilution, Wrap, 8, 8, 8)} {
		e := mustEngine(t, spec, Options{})
		var sum, squares [2][5]float64
		for _, generator := range []Generator{AES, Philox} {
			for index := range uint64(samples) {
				w := drawnWeights(index)
				w.Generator = generator
				mustRun(t, e, w, func(s *Sample) {
					for i, count := range []int64{s.Step, s.RedBonds, s.Blobs, s.BackboneBonds, s.DanglingBonds} {
						sum[generator][i] += float64(count)
						squares[generator][i] += float64(count * count)
					}
				})
			}
		}
		for i, name := range names {
			a, b := sum[AES][i]/samples, sum[Philox][i]/samples
			spread := math.Sqrt(((squares[AES][i]+squares[Philox][i])/samples - a*a - b*b) / (samples - 1))
			if a == b || math.Abs(a-b) > 4*spread {
				t.Errorf("mean %s: %.3f and %.3f, with an error of %.3f on the difference", name, a, b, spread)
			}
		}
	}
}

func TestFrontierStopsWhereverItIsCancelledAndCanBeUsedAgain(t *testing.T) {
	for i, terminals := range []Terminals{Bars, Wrap, Points, Bars, Bars, Wrap} {
		spec := hypercubicSpec(Dilution(i%2), terminals, 200, 200)
		if i == 4 { // swept by pieces, and not by words
			spec.Cell.Shape = []int64{200, 330}
		}
		if terminals == Points {
			spec.Points = []int64{0, 20100}
		}
		e := frontierEngine(t, spec, nil, i != 5)
		if i == 3 {
			e = scoutingEngine(t, spec)
		}
		want := outcomesOf(t, e, drawnWeights(1))
		for looks := 0; ; looks++ {
			err := e.Run(&countdown{t.Context(), looks}, drawnWeights(2), askForBlobs)
			if err == nil && looks >= 5 {
				break
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("cancelled at look %d: got %v", looks, err)
			}
			checkOutcomes(t, "frontier, after cancelling,", outcomesOf(t, e, drawnWeights(1)), want)
		}
	}
}

// A broken ring that fills from its seam, one site at a time, has only floods too small to look at the context.
func TestFrontierStopsAmidSmallFloods(t *testing.T) {
	const sites = 1 << 18
	spec, w := hypercubicSpec(SiteDilution, Wrap, sites), Weights{Values: make([]float64, sites)}
	spec.Mask = slices.Repeat([]uint64{math.MaxUint64}, sites/64)
	spec.Mask[sites/64-1] = 1 << 63
	w.Values[sites-1] = -1
	e := mustEngine(t, spec, Options{Strategy: Frontier})
	if err := e.Run(&countdown{t.Context(), 32}, w, askForBlobs); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// Hubs and ties fill the flood's batches, and overflow them, as no regular lattice does.
func TestStrategiesAgreeOnHubsAndTies(t *testing.T) {
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 0))
		spec := Spec{Graph: &Graph{Sites: 3000}, Dilution: Dilution(seed % 2), Terminals: Terminals(seed / 2 % 3)}
		g, lowest := spec.Graph, int32(B)
		if spec.Terminals == Wrap {
			lowest = 0
		}
		for range 3000 + r.IntN(9000) {
			u, v := r.Int32N(int32(g.Sites)), r.Int32N(int32(g.Sites))
			if r.IntN(3) == 0 {
				u = lowest + r.Int32N(4)
			}
			var winding int32
			if u != v && r.IntN(50) == 0 {
				winding = r.Int32N(5) - 2
			}
			g.U, g.V, g.Winding = append(g.U, u), append(g.V, v), append(g.Winding, winding)
		}
		if seed%4 >= 2 {
			for range (g.Sites + 63) / 64 {
				spec.Mask = append(spec.Mask, r.Uint64()|r.Uint64())
			}
		}
		var p []float64
		if spec.Terminals != Wrap && seed >= 12 {
			p = []float64{0.3, 2}
		}
		one, other := mustEngine(t, spec, Options{Strategy: Incremental, P: p}), mustEngine(t, spec, Options{Strategy: Frontier, P: p})
		for _, levels := range []int{1, 3, 0} {
			w := drawnWeights(seed)
			for i := int64(0); levels > 0 && i < one.lattice.NumWeights(); i++ {
				w.Values = append(w.Values, float64(r.IntN(levels)))
			}
			checkOutcomes(t, "frontier, against incremental,", outcomesOf(t, other, w), outcomesOf(t, one, w))
		}
	}
}
