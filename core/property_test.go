package core

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/percolate/percolate/internal/dev/property"
)

// drawRandom is for bulk choices, which rapid's own would bias towards small values.
func drawRandom(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream")))
}

func drawnWeights(index uint64) Weights {
	var w Weights
	r := rand.NewPCG(index, 1998)
	binary.LittleEndian.PutUint64(w.Key[:], r.Uint64())
	binary.LittleEndian.PutUint64(w.Key[8:], r.Uint64())
	return w
}

// awkwardWeights are finite, but overflow or vanish in careless arithmetic.
var awkwardWeights = []float64{-math.MaxFloat64, -1e300, -1, -5e-324, 0, 5e-324, 1e-300, 0.5, 1, math.Nextafter(1, 2), 1e300, math.MaxFloat64}

// randomWeights returns drawn weights, or supplied ones of several kinds, most with ties.
func randomWeights(r *rand.Rand, count int64) Weights {
	levels := 1 + r.IntN(5)
	var value func() float64
	switch r.IntN(8) {
	case 0, 1:
		value = func() float64 { return float64(r.IntN(levels)) / float64(levels) }
	case 2:
		value = func() float64 { return 100 * r.NormFloat64() }
	case 3:
		value = func() float64 { return awkwardWeights[r.IntN(len(awkwardWeights))] }
	default:
		w := drawnWeights(r.Uint64())
		w.Generator = Generator(r.IntN(2))
		return w
	}
	values := make([]float64, count)
	for i := range values {
		values[i] = value()
	}
	return Weights{Values: values}
}

// randomOccupations returns a rising list of p, some equal to a level of randomWeights.
func randomOccupations(r *rand.Rand, most int) (ps []float64) {
	for range 1 + r.IntN(most) {
		ps = append(ps, []float64{r.Float64(), r.Float64(), float64(r.IntN(7)-1) / 4}[r.IntN(3)])
	}
	slices.Sort(ps)
	return slices.Compact(ps)
}

// completeSpec chooses the dilution, the points and perhaps a mask.
func completeSpec(t *rapid.T, r *rand.Rand, spec Spec, sites int64, needsPoints bool) Spec {
	spec.Dilution = Dilution(r.IntN(2))
	if needsPoints {
		if sites < 2 {
			t.Skip("too few sites for two points")
		}
		order := r.Perm(int(sites))
		spec.Points = []int64{int64(order[0]), int64(order[1])}
	}
	if r.IntN(4) == 0 {
		for range (sites + 63) / 64 {
			spec.Mask = append(spec.Mask, r.Uint64()|r.Uint64()|r.Uint64())
		}
		for _, site := range spec.Points {
			spec.Mask[site/64] |= 1 << (site % 64)
		}
	}
	if slices.ContainsFunc(newReference(spec).bonds, func(b Bond) bool { return min(b.U, b.V) == B && max(b.U, b.V) == A }) {
		spec.Dilution = BondDilution // the only kind in which such terminals are ever apart
	}
	return spec
}

// checkSpec compares both strategies with the reference, on three samples that
// share their engines.
func checkSpec(t *rapid.T, r *rand.Rand, spec Spec) {
	var ps []float64
	if spec.Terminals != Wrap && r.IntN(3) == 0 {
		ps = randomOccupations(r, 4)
	}
	t.Logf("spec %+v\ncell %+v\ngraph %+v\np %v", spec, spec.Cell, spec.Graph, ps)
	var engines []*Engine
	for _, strategy := range bothStrategies {
		engines = append(engines, mustEngine(t, spec, Options{Strategy: strategy, P: ps}))
	}
	if spec.Cell != nil {
		engines = append(engines, frontierEngine(t, spec, ps, !engines[0].lattice.tilesPay()))
	}
	if spec.Cell != nil && spec.Terminals == Bars && ps == nil {
		engines = append(engines, scoutingEngine(t, spec))
	}
	l, want := engines[0].lattice, newReference(spec)
	if difference := listDifference("bonds", slices.Collect(l.Bonds()), want.bonds); difference != "" {
		t.Fatalf("lattice: %s", difference)
	}
	if l.NumSites() != int64(len(want.sites)) || l.NumBonds() != int64(len(want.bonds)) || l.NumWeights() != want.numWeights() {
		t.Fatalf("%d sites, %d bonds and %d weights, want %d, %d and %d",
			l.NumSites(), l.NumBonds(), l.NumWeights(), len(want.sites), len(want.bonds), want.numWeights())
	}
	for range 3 {
		w := randomWeights(r, want.numWeights())
		t.Logf("weights %+v", w)
		checkEngines(t, w, engines...)
	}
}

func eachKindOfTerminals(t *testing.T, cases int, holds func(*rapid.T, Terminals)) {
	for terminals, name := range []string{Bars: "bars", Wrap: "wrap", Points: "points"} {
		t.Run(name, func(t *testing.T) {
			property.Check(t, cases, func(t *rapid.T) { holds(t, Terminals(terminals)) })
		})
	}
}

func TestMultigraphsMatchBruteForce(t *testing.T) {
	eachKindOfTerminals(t, 1000, func(t *rapid.T, terminals Terminals) {
		r := drawRandom(t)
		g := &Graph{Sites: 1 + r.Int64N(16)}
		needsPoints := terminals == Points && r.IntN(2) == 0
		lowest := int32(B)
		if terminals == Wrap || needsPoints {
			lowest = 0
		}
		for range r.Int64N(3*g.Sites + 4) {
			u, v := lowest+r.Int32N(int32(g.Sites)-lowest), lowest+r.Int32N(int32(g.Sites)-lowest)
			var winding int32
			if u != v && r.IntN(4) == 0 {
				winding = []int32{-1, 1, -1, 1, 2, -127}[r.IntN(6)]
			}
			g.U, g.V, g.Winding = append(g.U, u), append(g.V, v), append(g.Winding, winding)
		}
		checkSpec(t, r, completeSpec(t, r, Spec{Graph: g, Terminals: terminals}, g.Sites, needsPoints))
	})
}

// The last site here has many bonds with various windings into a sparse graph
// that has none, so it opens several cycles at once, in one block or in several.
func TestClosingSitesMatchBruteForce(t *testing.T) {
	property.Check(t, 4000, func(t *rapid.T) {
		r := drawRandom(t)
		last := 1 + r.Int32N(9)
		g := &Graph{Sites: int64(last) + 1}
		add := func(u, v, winding int32) {
			if r.IntN(2) == 0 {
				u, v, winding = v, u, -winding
			}
			g.U, g.V, g.Winding = append(g.U, u), append(g.V, v), append(g.Winding, winding)
		}
		for site := int32(1); site < last; site++ {
			for range []int{0, 1, 1, 1, 1, 1, 2, 2}[r.IntN(8)] {
				add(site, r.Int32N(site), 0)
			}
		}
		windings := 2 + r.Int32N(3)
		for range 2 + r.IntN(5) {
			add(last, r.Int32N(last), r.Int32N(windings)-1)
		}
		t.Logf("graph %+v", g)
		checkAgainstBrute(t, Spec{Graph: g, Terminals: Wrap}, Weights{Values: make([]float64, g.Sites)}, Options{})
	})
}

// hypercubicSpec is periodic along every axis that may be.
func hypercubicSpec(dilution Dilution, terminals Terminals, shape ...int64) Spec {
	c := &Cell{Shape: shape, Sites: 1}
	for axis := range shape {
		offset := make([]int, len(shape))
		offset[axis] = 1
		c.Bonds = append(c.Bonds, CellBond{Offset: offset})
		c.Periodic = append(c.Periodic, axis > 0 || terminals != Bars)
	}
	return Spec{Cell: c, Dilution: dilution, Terminals: terminals}
}

// randomShape gives c random boundaries, and a shape of about so many cells that suits its bonds.
func randomShape(r *rand.Rand, c *Cell, terminals Terminals, cells int64) (sites int64) {
	product := int64(1)
	for _, axis := range r.Perm(len(c.Shape)) {
		least := int64(3)
		for _, b := range c.Bonds {
			least = max(least, 2*int64(max(b.Offset[axis], -b.Offset[axis]))+1)
		}
		c.Periodic[axis] = product*least <= cells && r.IntN(2) == 0
		if axis == 0 && terminals != Points {
			c.Periodic[0] = terminals == Wrap
		}
		if c.Shape[axis] = 1; c.Periodic[axis] {
			c.Shape[axis] = least
		}
		product *= c.Shape[axis]
	}
	for range 2 * cells {
		if axis := r.IntN(len(c.Shape)); product+product/c.Shape[axis] <= cells {
			product += product / c.Shape[axis]
			c.Shape[axis]++
		}
	}
	return product * int64(c.Sites)
}

func TestHypercubicLatticesMatchBruteForce(t *testing.T) {
	eachKindOfTerminals(t, 200, func(t *rapid.T, terminals Terminals) {
		r := drawRandom(t)
		dimension := 1 + r.IntN(7)
		spec := hypercubicSpec(SiteDilution, terminals, make([]int64, dimension)...)
		sites := randomShape(r, spec.Cell, terminals, 2+r.Int64N(int64(60+20*dimension)))
		checkSpec(t, r, completeSpec(t, r, spec, sites, terminals == Points))
	})
}

func randomCell(r *rand.Rand) *Cell {
	dimension := 1 + r.IntN(3)
	c := &Cell{Shape: make([]int64, dimension), Periodic: make([]bool, dimension), Sites: 1 + r.IntN(3)}
	for range r.IntN(3*c.Sites + dimension + 1) {
		b := CellBond{From: r.IntN(c.Sites), To: r.IntN(c.Sites), Offset: make([]int, dimension)}
		moves := false
		for axis := range b.Offset {
			b.Offset[axis] = []int{0, 0, 0, 0, 1, 1, -1, -1, 2, -2}[r.IntN(10)]
			moves = moves || b.Offset[axis] != 0
		}
		if moves || b.From != b.To {
			c.Bonds = append(c.Bonds, b)
		}
	}
	for _, touch := range []*[]int{&c.TouchA, &c.TouchB} {
		if r.IntN(2) == 0 {
			*touch = r.Perm(c.Sites)[:1+r.IntN(c.Sites)]
			slices.Sort(*touch)
		}
	}
	return c
}

func TestUnitCellsMatchBruteForce(t *testing.T) {
	eachKindOfTerminals(t, 400, func(t *rapid.T, terminals Terminals) {
		r := drawRandom(t)
		c := randomCell(r)
		sites := randomShape(r, c, terminals, 2+r.Int64N(int64(70/c.Sites)))
		checkSpec(t, r, completeSpec(t, r, Spec{Cell: c, Terminals: terminals}, sites, terminals == Points))
	})
}

// Lattices too large for brute force reach the strategies' slices, windows and batches.
func TestStrategiesAgreeOnLargerLattices(t *testing.T) {
	eachKindOfTerminals(t, 30, func(t *rapid.T, terminals Terminals) {
		r := drawRandom(t)
		c := hypercubicSpec(SiteDilution, terminals, make([]int64, 2+r.IntN(4))...).Cell
		if r.IntN(3) == 0 {
			c = randomCell(r)
		}
		sites := randomShape(r, c, terminals, 500+r.Int64N(6000))
		spec := completeSpec(t, r, Spec{Cell: c, Terminals: terminals}, sites, terminals == Points)
		t.Logf("spec %+v\ncell %+v", spec, c)
		one, plain, tiled := mustEngine(t, spec, Options{Strategy: Incremental}), frontierEngine(t, spec, nil, false), frontierEngine(t, spec, nil, true)
		for range 4 {
			w := randomWeights(r, one.lattice.NumWeights())
			want := outcomesOf(t, one, w)
			checkOutcomes(t, "frontier, against incremental,", outcomesOf(t, plain, w), want)
			checkOutcomes(t, "tiles, against incremental,", outcomesOf(t, tiled, w), want)
		}
	})
}

func TestEachRowOfASweepEqualsTheRunAtThatP(t *testing.T) {
	property.Check(t, 25, func(t *rapid.T) {
		r := drawRandom(t)
		terminals := []Terminals{Bars, Points}[r.IntN(2)]
		spec := hypercubicSpec(SiteDilution, terminals, make([]int64, 2+r.IntN(2))...)
		spec = completeSpec(t, r, spec, randomShape(r, spec.Cell, terminals, 2000), terminals == Points)
		ps, w := randomOccupations(r, 16), randomWeights(r, newReference(spec).numWeights())
		for i, strategy := range bothStrategies {
			var alone []outcome
			for _, p := range ps {
				alone = append(alone, outcomesOf(t, mustEngine(t, spec, Options{Strategy: bothStrategies[1-i], P: []float64{p}}), w)...)
			}
			checkOutcomes(t, strategy.String()+"'s sweep", outcomesOf(t, mustEngine(t, spec, Options{Strategy: strategy, P: ps}), w), alone)
		}
	})
}
