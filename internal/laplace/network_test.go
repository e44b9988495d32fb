package laplace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/structure/adjacency"
)

const a, b = core.A, core.B

// bond is its two ends and its blob.
type bond = [3]int64

func (n *Network) solveBonds(ctx context.Context, bonds []bond) (float64, error) {
	n.Reset()
	for _, bond := range bonds {
		n.Add(bond[0], bond[1], bond[2])
	}
	return n.Solve(ctx)
}

func checkConductance(t *testing.T, name string, n *Network, bonds []bond, want float64) {
	t.Helper()
	if got, err := n.solveBonds(t.Context(), bonds); err != nil || !(math.Abs(got-want) <= Tolerance*want) {
		t.Fatalf("%s: got %.15g, %v, want %.15g", name, got, err, want)
	}
}

// dense solves Kirchhoff's equations for a whole connected network. It knows
// nothing of blobs.
func dense(t *testing.T, bonds []bond) float64 {
	t.Helper()
	if len(bonds) == 0 {
		return 0
	}
	rows := map[int64]int{a: 0}
	for _, bond := range bonds {
		for _, site := range bond[:2] {
			if _, known := rows[site]; !known && site != b {
				rows[site] = len(rows)
			}
		}
	}
	laplacian := mat.NewDense(len(rows), len(rows), nil)
	for _, bond := range bonds {
		for side, site := range bond[:2] {
			if i, free := rows[site]; free {
				laplacian.Set(i, i, laplacian.At(i, i)+1)
				if j, free := rows[bond[1-side]]; free {
					laplacian.Set(i, j, laplacian.At(i, j)-1)
				}
			}
		}
	}
	x := mat.NewVecDense(len(rows), nil)
	x.SetVec(0, 1)
	if err := x.SolveVec(laplacian, x); err != nil {
		t.Fatal(err)
	}
	return 1 / x.AtVec(0)
}

func hypercubic(dilution core.Dilution, dimension int, side int64) core.Spec {
	c := &core.Cell{Sites: 1}
	for axis := range dimension {
		offset := make([]int, dimension)
		offset[axis] = 1
		c.Shape, c.Periodic = append(c.Shape, side), append(c.Periodic, axis > 0)
		c.Bonds = append(c.Bonds, core.CellBond{Offset: offset})
	}
	return core.Spec{Cell: c, Dilution: dilution}
}

func runEngine(t testing.TB, spec core.Spec, seed int, p []float64, visit func(*core.Sample)) {
	t.Helper()
	l, err := core.NewLattice(spec)
	if err != nil {
		t.Fatal(err)
	}
	e, err := core.NewEngine(l, core.Options{P: p})
	if err != nil {
		t.Fatal(err)
	}
	err = e.Run(t.Context(), core.Weights{Key: [16]byte{byte(seed), byte(seed >> 8)}}, func(s *core.Sample) error {
		visit(s)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// sample returns the bonds in scope of one sample, at its threshold or at one p.
func sample(t testing.TB, spec core.Spec, seed int, scope core.Scope, p ...float64) (bonds []bond) {
	t.Helper()
	runEngine(t, spec, seed, p, func(s *core.Sample) {
		for found := range s.Bonds(scope) {
			bonds = append(bonds, bond{found.U, found.V, found.Blob})
		}
	})
	return bonds
}

func randomSpec(r *rand.Rand) core.Spec {
	if r.IntN(3) == 0 {
		dimension := 2 + r.IntN(3)
		spec := hypercubic(core.Dilution(r.IntN(2)), dimension, 3+r.Int64N([]int64{2: 10, 3: 3, 4: 1}[dimension]))
		if r.IntN(3) == 0 {
			spec.Dilution, spec.Terminals, spec.Points = core.BondDilution, core.Points, []int64{0, 1 + r.Int64N(8)}
		}
		return spec
	}
	g := &core.Graph{Sites: 1 + r.Int64N(40)}
	for range 1 + r.Int64N(6*g.Sites) {
		g.U, g.V = append(g.U, r.Int32N(int32(g.Sites)+2)-2), append(g.V, r.Int32N(int32(g.Sites)+2)-2)
	}
	return core.Spec{Graph: g, Dilution: core.BondDilution}
}

// The dense solve is given the dangling ends too.
func TestBackbonesMatchADenseSolveOfTheirClusters(t *testing.T) {
	var n Network
	var iterated int
	for seed := range 1500 {
		r := rand.New(rand.NewPCG(uint64(seed), 7))
		spec, p := randomSpec(r), []float64{r.Float64()}[:r.IntN(2)]
		backbone := sample(t, spec, seed, core.Backbone, p...)
		r.Shuffle(len(backbone), func(i, j int) { backbone[i], backbone[j] = backbone[j], backbone[i] })
		n.solver.iterations = 0
		checkConductance(t, fmt.Sprint("seed ", seed), &n, backbone, dense(t, sample(t, spec, seed, core.Cluster, p...)))
		if n.solver.iterations > 1 {
			iterated++
		}
	}
	if iterated < 100 {
		t.Errorf("only %d networks were beyond exact elimination", iterated)
	}
}

func TestBoundsHoldForAnyPotentials(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for seed := range 50 {
		bonds := sample(t, hypercubic(core.BondDilution, 2, 8), seed, core.Backbone, 0.8)
		var numbered adjacency.Bonds
		for _, bond := range bonds {
			numbered.Add(bond[0], bond[1])
		}
		var s solver
		if _, err := s.solve(t.Context(), blob{nodes: numbered.Nodes(), bonds: numbered.List}, nil, Options{Tolerance: Tolerance}); err != nil {
			t.Fatal(err)
		}
		want := dense(t, bonds)
		for _, noise := range []float64{1e-5, 1e-3, 1} {
			for site := adjacency.FirstSite; site < len(s.potential); site++ {
				s.potential[site] += noise * r.Float64()
			}
			if p := s.prove(); !(p.power-p.gap < want && want < p.power) {
				t.Fatalf("seed %d, noise %g: %v is not between %v and %v", seed, noise, want, p.power-p.gap, p.power)
			}
		}
	}
}

func TestKnownNetworks(t *testing.T) {
	const long = 200_000
	var path, ring, ladder, fan, complete []bond
	node := func(i, last, shift int64) int64 {
		switch i {
		case 0:
			return a
		case last:
			return b
		}
		return i + shift
	}
	for i := range int64(long) {
		u, v, farU, farV := node(i, long, 0), node(i+1, long, 0), node(i, long, 1<<40), node(i+1, long, 1<<40)
		path = append(path, bond{u, v, Red})
		ring = append(ring, bond{u, v, 0}, bond{farU, farV, 0})
		fan = append(fan, bond{a, v, 0})
		if i > 0 {
			ladder, fan = append(ladder, bond{u, farU, 0}), append(fan, bond{u, v, 0})
		}
	}
	for i := range int64(400) {
		for j := range i {
			complete = append(complete, bond{node(i, 399, 0), node(j, 399, 0), 0})
		}
	}
	var n Network
	for _, c := range []struct {
		name  string
		bonds []bond
		want  float64
	}{
		{"no bonds", nil, 0},
		{"one bond", []bond{{b, a, Red}}, 1},
		{"a tripled bond", []bond{{a, 0, Red}, {0, 1, 0}, {1, 0, 0}, {0, 1, 0}, {1, b, Red}}, 3.0 / 7},
		{"a balanced bridge", []bond{{a, 0, 0}, {a, 1, 0}, {0, 1, 0}, {0, b, 0}, {1, b, 0}}, 1},
		{"two blobs that share a site", []bond{{a, 0, 0}, {0, 1, 0}, {1, a, 0}, {1, b, 1}, {1, b, 1}}, 6.0 / 7},
		{"a path", path, 1.0 / long},
		{"a ring", ring, 2.0 / long},
		{"a ladder", slices.Concat(ring, ladder), 2.0 / long},
		{"a path along a bar", fan, math.Phi},
		{"a complete graph", complete, 200},
		{"a full cube", sample(t, hypercubic(core.SiteDilution, 3, 24), 0, core.Backbone, 1), 24 * 24 / 25.0},
	} {
		checkConductance(t, c.name, &n, c.bonds, c.want)
	}
}

func TestWhatIsNoBackboneIsRefused(t *testing.T) {
	var n Network
	for name, bonds := range map[string][]bond{
		"a dangling end":         {{a, 0, Red}, {0, b, Red}, {0, 1, Red}},
		"a gap":                  {{a, 0, Red}, {1, b, Red}},
		"no A":                   {{0, b, Red}},
		"no B":                   {{a, 0, Red}},
		"red bonds in parallel":  {{a, b, Red}, {a, b, Red}},
		"a ring apart":           {{a, b, Red}, {0, 1, Red}, {1, 0, Red}},
		"a blob in two parts":    {{a, b, 0}, {0, 1, 0}},
		"a blob with a gap":      {{a, 0, 0}, {1, b, 0}},
		"a blob that is skipped": {{a, b, 1}, {a, b, 1}},
		"a huge blob number":     {{a, b, 1 << 40}},
	} {
		if got, err := n.solveBonds(t.Context(), bonds); !errors.Is(err, errNoChain) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

// Stored rows must not depend on which worker made them, or on what it did before.
func TestAUsedNetworkGivesTheSameBitsAndAllocatesNothing(t *testing.T) {
	bonds := sample(t, hypercubic(core.SiteDilution, 3, 12), 1, core.Backbone, 0.6)
	want, err := new(Network).solveBonds(t.Context(), bonds)
	if err != nil {
		t.Fatal(err)
	}
	var n Network
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	other := sample(t, hypercubic(core.SiteDilution, 3, 16), 2, core.Backbone, 0.7)
	if _, err := n.solveBonds(ended, other); !errors.Is(err, context.Canceled) {
		t.Fatalf("a cancelled solve gave %v", err)
	}
	if _, err := n.solveBonds(t.Context(), other); err != nil {
		t.Fatal(err)
	}
	allocations := testing.AllocsPerRun(3, func() {
		if got, err := n.solveBonds(t.Context(), bonds); got != want || err != nil {
			t.Errorf("got %v, %v, want %v", got, err, want)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations a solve", allocations)
	}
}

// BenchmarkSolve times the solver alone, on critical backbones and on solid blobs.
func BenchmarkSolve(bench *testing.B) {
	for _, c := range []struct {
		dimension int
		side      int64
		p         []float64
	}{{2, 64, nil}, {2, 1024, nil}, {3, 128, nil}, {2, 1024, []float64{0.7}}, {3, 128, []float64{0.8}}} {
		bench.Run(fmt.Sprintf("%d^%d/p=%v", c.side, c.dimension, c.p), func(bench *testing.B) {
			var backbones [][]bond
			var bonds int
			for seed := range 8 - 7*len(c.p) {
				backbones = append(backbones, sample(bench, hypercubic(core.SiteDilution, c.dimension, c.side), seed, core.Backbone, c.p...))
				bonds += len(backbones[seed])
			}
			var n Network
			for bench.Loop() {
				for _, backbone := range backbones {
					if _, err := n.solveBonds(bench.Context(), backbone); err != nil {
						bench.Fatal(err)
					}
				}
			}
			bench.ReportMetric(float64(bonds/len(backbones)), "bonds/sample")
			bench.ReportMetric(bench.Elapsed().Seconds()/float64(bench.N*len(backbones)), "s/sample")
		})
	}
}
