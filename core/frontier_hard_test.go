package core

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// hardCase is a lattice, and weights for it, that a window guesses badly or that leave much in doubt.
type hardCase struct {
	name    string
	spec    Spec
	weights func(l *Lattice, sample uint64) Weights
}

// field gives a weight to a place in the unit cube.
type field func(x [3]float64, sample uint64, r *rand.Rand) float64

var hardFields = []struct {
	name string
	field
}{
	{"scan", func(x [3]float64, _ uint64, r *rand.Rand) float64 { return math.Floor(200*x[0] + 56*r.Float64()) }},
	{"falling", func(x [3]float64, _ uint64, r *rand.Rand) float64 { return 0.3*r.Float64() - x[0] }},
	{"sideways", func(x [3]float64, _ uint64, r *rand.Rand) float64 { return x[2] + 0.01*r.Float64() }},
	{"in order", func(x [3]float64, _ uint64, _ *rand.Rand) float64 { return 1e6*x[0] + 1e3*x[1] + x[2] }},
	{"equal", func([3]float64, uint64, *rand.Rand) float64 { return 1 }},
	{"two values", func(_ [3]float64, _ uint64, r *rand.Rand) float64 { return float64(min(r.IntN(10), 1)) }},
	{"signed zeros", func(_ [3]float64, _ uint64, r *rand.Rand) float64 {
		return math.Copysign(0, r.NormFloat64()) - float64(r.IntN(1000)/999)*r.Float64()
	}},
	{"heavy tails", func(x [3]float64, _ uint64, r *rand.Rand) float64 { return math.Exp(600 * (x[0] - r.Float64()/8)) }},
	{"wall", func(x [3]float64, _ uint64, r *rand.Rand) float64 { return wall(x) + r.Float64() }},
	{"rod", func(x [3]float64, _ uint64, r *rand.Rand) float64 { // the lightest few span, if nearly all are there
		if x[1] < 0.17 && x[2] < 0.17 {
			return x[0] + 0.1*r.Float64()
		}
		return 2 + r.Float64()
	}},
	{"jumping", func(x [3]float64, sample uint64, r *rand.Rand) float64 {
		if sample%4 == 3 && x[1] == 0 {
			return -r.Float64()
		}
		return wall(x) + r.Float64()
	}},
}

func wall(x [3]float64) float64 {
	if 0.8 <= x[0] && x[0] < 0.85 {
		return 1
	}
	return 0
}

// on gives each element of a cube the value at its cell.
func (f field) on(side int64) func(*Lattice, uint64) Weights {
	return func(l *Lattice, sample uint64) Weights {
		r, values, s := rand.New(rand.NewPCG(sample, 1)), make([]float64, l.NumWeights()), float64(side)
		for i := range values {
			cell := int64(i)
			if l.spec.Dilution == BondDilution {
				b, _ := l.bond(cell)
				cell = max(b.U, b.V, 0)
			}
			values[i] = f([3]float64{float64(cell/side/side) / s, float64(cell/side%side) / s, float64(cell%side) / s}, sample, r)
		}
		return Weights{Values: values}
	}
}

// necked masks all but a column, if open, from so many layers of a cube.
func necked(spec Spec, first, layers int64, open bool) Spec {
	side := spec.Cell.Shape[0]
	spec.Mask = slices.Repeat([]uint64{math.MaxUint64}, int(side*side*side/64+1))
	for site := first * side * side; site < (first+layers)*side*side; site++ {
		if !open || site%(side*side) != 0 {
			spec.Mask[site/64] &^= 1 << (site % 64)
		}
	}
	spec.Mask = spec.Mask[:(side*side*side+63)/64]
	return spec
}

// tangle is a random graph with hubs, whose last 20 sites are the only way to B, or round the torus.
func tangle(dilution Dilution, terminals Terminals, sites int32) Spec {
	g, r := &Graph{Sites: int64(sites)}, rand.New(rand.NewPCG(1, 2))
	add := func(u, v, winding int32) {
		g.U, g.V, g.Winding = append(g.U, u), append(g.V, v), append(g.Winding, winding)
	}
	for range 3 * sites {
		add(r.Int32N(sites-19), int32(math.Pow(r.Float64(), 4)*float64(sites-19)), 0)
	}
	for site := sites - 20; site < sites-1; site++ {
		add(site, site+1, 0)
	}
	if add(0, sites-20, 0); terminals == Wrap {
		add(sites-1, 0, 1)
	} else {
		add(A, 0, 0)
		add(sites-1, B, 0)
	}
	return Spec{Graph: g, Dilution: dilution, Terminals: terminals}
}

// hardCases have about side^3 sites each. The side is at least 20.
func hardCases(side int64) (all []hardCase) {
	drawn := func(_ *Lattice, sample uint64) Weights { return drawnWeights(sample) }
	for dilution, dilutionName := range []string{SiteDilution: "site", BondDilution: "bond"} {
		for terminals, terminalsName := range []string{Bars: "bars", Wrap: "wrap", Points: "points"} {
			add := func(name string, spec Spec, weights func(*Lattice, uint64) Weights) {
				all = append(all, hardCase{name + "/" + dilutionName + "/" + terminalsName, spec, weights})
			}
			cube := hypercubicSpec(Dilution(dilution), Terminals(terminals), side, side, side)
			if cube.Terminals == Points {
				cube.Cell.Periodic[0], cube.Points = false, []int64{0, (side - 1) * side * side}
			}
			for _, f := range hardFields {
				add(f.name, cube, f.on(side))
			}
			neck := min(20, side/4)
			add("neck at B", necked(cube, side-neck, neck, true), drawn)
			add("neck at A", necked(cube, 0, neck, true), drawn)
			add("one pore", necked(cube, side/2, 1, true), drawn)
			add("no way", necked(cube, side-2, 1, false), drawn)
			graph := tangle(cube.Dilution, cube.Terminals, int32(side*side*side))
			add("graph", graph, drawn)
			add("hubs last", graph, func(l *Lattice, _ uint64) Weights {
				values := make([]float64, l.NumWeights())
				for i := range values {
					values[i] = -float64(i)
				}
				return Weights{Values: values}
			})
			if cube.Terminals != Points {
				add("strip", hypercubicSpec(cube.Dilution, cube.Terminals, side*side*side/9, 3, 3), drawn)
				add("sheet", hypercubicSpec(cube.Dilution, cube.Terminals, 3, side*side/3, side), drawn)
			}
		}
	}
	return all
}

// The bound of internal/frontier/threshold.go, after each sample of a run. The
// incremental strategy takes the elements a 32nd at a time, with a pass for each,
// and adds every bond up to the threshold through a sorted queue.
func TestFrontierWorkIsBoundedOnHardCases(t *testing.T) {
	t.Run("plain", func(t *testing.T) { checkHardCases(t, false) })
	t.Run("tiled", func(t *testing.T) { checkHardCases(t, true) })
}

func checkHardCases(t *testing.T, tiled bool) {
	t.Parallel()
	for _, c := range hardCases(20) {
		e, other := frontierEngine(t, c.spec, nil, tiled), mustEngine(t, c.spec, Options{Strategy: Incremental})
		l, work := e.lattice, workOf(e)
		var shares float64 // of the lattice, summed over the samples
		for sample := range uint64(4) {
			var got, want Sample
			w, doubts := c.weights(l, sample), work.Doubts
			mustRun(t, e, w, func(s *Sample) { got = *s })
			mustRun(t, other, w, func(s *Sample) { want = *s })
			if got.Counts != want.Counts || got.Step != want.Step || got.cut != want.cut {
				t.Fatalf("%s, sample %d:\n got %+v\nwant %+v", c.name, sample, got, want)
			}
			shares += float64(got.Step)/float64(l.NumElements()) + 1.0/32
			bonds := shares * float64(l.bonds)
			// In time, a link in a flood is about a quarter of a bond that waits its turn.
			if cost := float64(work.Links)/4 + float64(work.Doubts); cost > 1.25*bonds || float64(work.Passes) > 2.5*32*shares {
				t.Errorf("%s, after sample %d: %+v, where the incremental strategy adds %.0f bonds in %.0f passes", c.name, sample, *work, bonds, 32*shares)
			}
			if doubts = work.Doubts - doubts; doubts > l.bonds/4 { // each is as large as four loops
				t.Errorf("%s, sample %d: %d doubts among %d bonds", c.name, sample, doubts, l.bonds)
			}
		}
	}
}

// A hub closes the first cycle, and meets a coil at every turn. Walking along the coil for each spoke would take 10^10 steps.
func TestAHubOnACoilTakesNoQuadraticTime(t *testing.T) {
	const turns = 200_000
	g, w := &Graph{Sites: turns + 1}, Weights{Values: make([]float64, turns+1)}
	for site := range int32(turns) {
		g.U, g.V, g.Winding = append(g.U, site), append(g.V, turns), append(g.Winding, 0)
		if site > 0 {
			g.U, g.V, g.Winding = append(g.U, site-1), append(g.V, site), append(g.Winding, 1)
		}
	}
	mustRun(t, mustEngine(t, Spec{Graph: g, Terminals: Wrap}, Options{Strategy: Frontier}), w, func(s *Sample) {
		if listed := len(slices.Collect(s.Bonds(Backbone))); listed != len(g.U) || s.LargestBlob != int64(listed) {
			t.Errorf("%d of %d bonds are listed, and the counts are %+v", listed, len(g.U), s.Counts)
		}
	})
}
