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

func seedSpec(dilution Dilution, dimension int, distance int64) Spec {
	spec := hypercubicSpec(dilution, Seed, slices.Repeat([]int64{1}, dimension)...)
	spec.Cell.Periodic, spec.Distance = make([]bool, dimension), distance
	return spec
}

// randomSeedSpec has a cell that may be slanted, with parallel bonds and sites of unequal degree.
func randomSeedSpec(r *rand.Rand) Spec {
	c := randomCell(r)
	c.TouchA, c.TouchB = nil, nil
	next := r.IntN(c.Sites)
	for step := 1; step >= -1; step -= 2 { // which makes the seed's piece endless
		c.Bonds = append(c.Bonds, CellBond{To: next, Offset: slices.Repeat([]int{step}, len(c.Shape))})
	}
	random := func(count int) (row []float64) {
		for range count {
			row = append(row, r.Float64())
		}
		return row
	}
	for axis := range c.Shape {
		c.Shape[axis], c.Vectors, c.Positions = 1, append(c.Vectors, random(len(c.Shape))), append(c.Positions, random(c.Sites))
	}
	if r.IntN(3) == 0 {
		c.Vectors = nil
	}
	return Spec{Cell: c, Dilution: Dilution(r.IntN(2)), Terminals: Seed, Distance: 1 + r.Int64N(5)}
}

// checkGrown compares a sample's growth and its sites' coordinates, given the means over pairs.
func checkGrown(t tester, s *Sample, g grown, want Growth, end int) {
	t.Helper()
	if got := s.Growth; math.Abs(got.RadiusSquared-want.RadiusSquared) < 1e-9 {
		want.RadiusSquared = got.RadiusSquared
	}
	if s.Growth != want {
		t.Fatalf("the growth is %+v, want %+v", s.Growth, want)
	}
	for site, at := range g.spots {
		if cell, siteOfCell := s.Locate(nil, int64(terminalOr(site, 0, end))); !slices.Equal(cell, at.cell[:len(cell)]) || siteOfCell != at.site {
			t.Fatalf("site %d is number %d of cell %v, want %v", site, siteOfCell, cell, at)
		}
	}
}

func TestGrowthMatchesBruteForce(t *testing.T) {
	property.Check(t, 200, func(t *rapid.T) {
		r := drawRandom(t)
		spec, p := randomSeedSpec(r), 0.15+0.6*r.Float64()
		if r.IntN(3) == 0 {
			dimension := 2 + r.IntN(6)
			spec, p = seedSpec(spec.Dilution, dimension, spec.Distance), (0.5+r.Float64())/float64(2*dimension-2)
		}
		e := mustEngine(t, spec, Options{P: []float64{p}})
		for range 2 {
			w := drawnWeights(r.Uint64())
			w.Generator = Generator(r.IntN(2))
			g, want, end, ok := growPlainly(spec, p, w, 200)
			if !ok || len(g.spots) > 24 {
				t.Skip("it grows too seldom, or too far")
			}
			want.PairBackboneBonds, want.PairRedBonds = g.meansOverPairs(g.bruteCounts)
			mustRun(t, e, w, func(s *Sample) {
				checkOutcomes(t, "growth", []outcome{outcomeOf(s)}, []outcome{g.outcome(end, p)})
				checkGrown(t, s, g, want, end)
			})
		}
	})
}

// Larger clusters have nested loops and shells of several batches. The paper's algorithm judges them.
func TestGrowthMatchesThePapersAlgorithm(t *testing.T) {
	wide := seedSpec(BondDilution, 2, 3)
	for i := range 300 {
		wide.Cell.Bonds = append(wide.Cell.Bonds, CellBond{Offset: []int{2 + i%20, i / 20}})
	}
	wideSites := wide
	wideSites.Dilution = SiteDilution
	for _, c := range []struct {
		spec Spec
		p    float64
	}{
		{seedSpec(SiteDilution, 2, 30), 0.6}, {seedSpec(BondDilution, 2, 30), 0.5}, {seedSpec(SiteDilution, 3, 25), 0.32},
		{seedSpec(BondDilution, 4, 25), 0.16}, {seedSpec(SiteDilution, 5, 6), 0.27}, {seedSpec(BondDilution, 7, 6), 0.18},
		{wide, 0.008}, {wideSites, 0.01},
	} {
		e := mustEngine(t, c.spec, Options{P: []float64{c.p}})
		for index := range uint64(2) {
			w := drawnWeights(index)
			g, want, end, _ := growPlainly(c.spec, c.p, w, math.MaxInt64)
			m, _ := NewMatching(int64(len(g.spots)))
			for _, bond := range g.bonds() {
				if err := m.AddBond(int64(bond.from), int64(bond.to)); err != nil {
					t.Fatal(err)
				}
			}
			between := func(a, b int) *Sample {
				s, _ := m.Between(int64(a), int64(b))
				return s
			}
			want.PairBackboneBonds, want.PairRedBonds = g.meansOverPairs(func(a, b int) (int64, int64) {
				s := between(a, b)
				return s.BackboneBonds, s.RedBonds
			})
			mustRun(t, e, w, func(s *Sample) {
				checkGrown(t, s, g, want, end)
				if paper := between(0, end); s.Counts != paper.Counts || !slices.Equal(s.BlobSizes(), paper.BlobSizes()) {
					t.Fatalf("the counts are %+v, want %+v", s.Counts, paper.Counts)
				}
			})
		}
	}
}

// At p = 1 a chain is all bridges, with sums over pairs that pass 2^64 and squares that pass a run of exact sums.
func TestALongChain(t *testing.T) {
	const distance, n = 3_000_000, 2*3_000_000 + 1
	spec := seedSpec(SiteDilution, 1, 1)
	l, _ := NewLattice(spec)
	e, _ := NewEngine(l, Options{P: []float64{1}})
	e.solver = newSeedSolver(l, distance, 1) // beyond what a critical cluster could be
	mustRun(t, e, Weights{}, func(s *Sample) {
		apart, variance := (n*n-1.0)/(3*n), (n*n-1.0)/12
		if math.Abs(s.PairRedBonds/apart-1) > 1e-14 || s.PairBackboneBonds != s.PairRedBonds || math.Abs(s.RadiusSquared/variance-1) > 1e-14 || s.RedBonds != distance {
			t.Errorf("it has %+v and %d red bonds, want %v apart and a variance of %v", s.Growth, s.RedBonds, apart, variance)
		}
	})
}

func TestGrowthThatCannotEndIsRefused(t *testing.T) {
	far := seedSpec(BondDilution, 7, 5)
	far.Cell.Bonds = []CellBond{{Offset: []int{0, 0, 0, 0, 0, 0, 60}}}
	for want, c := range map[string]struct {
		spec Spec
		p    float64
	}{
		"p = 0.1 is too low": {seedSpec(BondDilution, 5, 1000), 0.1},
		"p = 0.3 is too low": {seedSpec(SiteDilution, 2, 1000), 0.3},
		"beyond 195 cells":   {far, 1},
	} {
		e := mustEngine(t, c.spec, Options{P: []float64{c.p}})
		if err := e.Run(t.Context(), Weights{}, func(*Sample) error { return nil }); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
	far.Distance = 4
	mustRun(t, mustEngine(t, far, Options{P: []float64{1}}), Weights{}, func(s *Sample) {
		if cell, _ := s.Locate(nil, B); max(cell[6], -cell[6]) != 240 {
			t.Errorf("within the limit, B is in cell %v", cell)
		}
	})
}

func TestGrowthStopsWhenCancelledAndCanBeUsedAgain(t *testing.T) {
	spec, o := seedSpec(BondDilution, 3, 60), Options{P: []float64{0.4}}
	e := mustEngine(t, spec, o)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := e.Run(ctx, Weights{}, func(*Sample) error { return nil }); !errors.Is(err, context.Canceled) {
		t.Fatalf("the error is %v", err)
	}
	checkOutcomes(t, "the cancelled engine", outcomesOf(t, e, Weights{}), outcomesOf(t, mustEngine(t, spec, o), Weights{}))
}

func TestMistakesUnderSeed(t *testing.T) {
	for want, spoil := range map[string]func(*Spec, *Options, *Weights){
		"at least 1 step":    func(s *Spec, _ *Options, _ *Weights) { s.Distance = 0 },
		"without a mask":     func(s *Spec, _ *Options, _ *Weights) { s.Mask = []uint64{1} },
		"of length 1":        func(s *Spec, _ *Options, _ *Weights) { s.Cell.Shape[1] = 8 },
		"are not a seed":     func(s *Spec, _ *Options, _ *Weights) { s.Terminals = Bars },
		"a finite position":  func(s *Spec, _ *Options, _ *Weights) { s.Cell.Sites = 2 },
		"finite coordinates": func(s *Spec, _ *Options, _ *Weights) { s.Cell.Vectors = [][]float64{{1}} },
		"has no bond":        func(s *Spec, _ *Options, _ *Weights) { s.Cell.Bonds = nil },
		"has no volume": func(s *Spec, _ *Options, _ *Weights) {
			*s = seedSpec(SiteDilution, 2, 4)
			s.Cell.Vectors = [][]float64{{0.1, 0.7}, {0.3, 2.1}}
		},
		"from cell to cell": func(s *Spec, _ *Options, _ *Weights) {
			s.Cell.Sites, s.Cell.Positions = 3, slices.Repeat([][]float64{{0, 0.3, 0.6}}, 7)
			along := s.Cell.Bonds[0].Offset
			s.Cell.Bonds = []CellBond{{To: 1, Offset: along}, {To: 1, Offset: along}, {From: 2, To: 2, Offset: along}}
		},
		"can stretch only 255":   func(s *Spec, _ *Options, _ *Weights) { s.Cell.Bonds[0].Offset[0] = 256 },
		"the limit is 2^29":      func(s *Spec, _ *Options, _ *Weights) { s.Distance = 1 << 20 },
		"needs one occupation":   func(_ *Spec, o *Options, _ *Weights) { o.P = nil },
		"above 0":                func(_ *Spec, o *Options, _ *Weights) { o.P[0] = math.NaN() },
		"needs a finite lattice": func(_ *Spec, o *Options, _ *Weights) { o.Strategy = Incremental },
		"cannot be given":        func(_ *Spec, _ *Options, w *Weights) { w.Values = []float64{} },
	} {
		spec, o, w := seedSpec(SiteDilution, 7, 4), Options{P: []float64{0.1}}, Weights{}
		spoil(&spec, &o, &w)
		l, err := NewLattice(spec)
		var e *Engine
		if err == nil {
			e, err = NewEngine(l, o)
		}
		if err == nil {
			err = e.Run(t.Context(), w, func(*Sample) error { return nil })
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
