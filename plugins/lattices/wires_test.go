package lattices

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/plugins/lattices/internal/bodies"
	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

// cutByHand cuts sticks that are given by their ends, as x, y, x, y, in a box of side 4. They arrive in this order.
func cutByHand(t *testing.T, r resistances, terminals sdk.Terminals, ends ...[4]float64) sdk.Graph {
	t.Helper()
	torus := terminals == sdk.Wrap
	film := scatter.Sample{
		Box: bodies.Box{Sides: []float64{4, 4}, Periodic: []bool{torus, torus}},
		Set: bodies.Set{Centres: make([][]float64, 2), Spans: make([][]float64, 2)},
	}
	for i, e := range ends {
		for axis := range 2 {
			film.Set.Centres[axis] = append(film.Set.Centres[axis], (e[axis]+e[axis+2])/2)
			film.Set.Spans[axis] = append(film.Set.Spans[axis], e[axis+2]-e[axis])
		}
		film.Arrivals = append(film.Arrivals, float64(i+1))
	}
	g, err := r.cut(t.Context(), film, terminals)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// spanningCluster returns its bonds at the threshold.
func spanningCluster(t *testing.T, g sdk.Graph, terminals core.Terminals) (bonds []core.ClusterBond) {
	t.Helper()
	lattice, err := core.NewLattice(core.Spec{Graph: &core.Graph{Sites: g.Sites, U: g.U, V: g.V, Winding: g.Winding}, Dilution: core.BondDilution, Terminals: terminals})
	if err != nil {
		t.Fatal(err)
	}
	engine, err := core.NewEngine(lattice, core.Options{})
	if err == nil {
		err = engine.Run(t.Context(), core.Weights{Values: g.Weights}, func(s *core.Sample) error {
			bonds = slices.Collect(s.Bonds(core.Cluster))
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return bonds
}

func TestDeadEndsOfWiresAreDangling(t *testing.T) {
	// A step from bar to bar, and a stick that crosses only its lower tread.
	step := [][4]float64{{-0.5, 1, 2.5, 1}, {1, 0.5, 1, 1.5}, {4.25, 3, 1.5, 3}, {2, 0.75, 2, 3.5}}
	// Three sticks through one point, between which are segments of no length.
	star := [][4]float64{{-1, 2, 3, 2}, {2, 1, 2, 3}, {1, 1, 5, 5}}
	for name, c := range map[string]struct {
		resistances
		ends                           [][4]float64
		backbone, dangling, resistance float64
	}{
		"step":        {resistances{10, 2}, step, 6, 3.5, 4*10 + 6*2},
		"welded step": {resistances{0, 2}, step, 6, 2.75, 6 * 2}, // what is beyond a bar hangs from that
		"star":        {resistances{3, 1}, star, 2 + 2*math.Sqrt2, 4 + 2*math.Sqrt2, 2*3 + 2 + 2 + 2*math.Sqrt2},
		"one wire":    {resistances{0, 2}, [][4]float64{{-1, 1, 5, 1}}, 4, 0, 8},
	} {
		g := cutByHand(t, c.resistances, sdk.Bars, c.ends...)
		var network laplace.Network
		var backbone, dangling float64
		for _, b := range spanningCluster(t, g, core.Bars) {
			if length := g.BondValues["length"][b.Number]; b.Role == core.Dangling {
				dangling += length
			} else {
				backbone += length
				network.AddConductor(b.U, b.V, b.Blob, g.BondValues["conductance"][b.Number])
			}
		}
		conductance, err := network.Solve(t.Context())
		if err != nil || !(math.Abs(backbone-c.backbone)+math.Abs(dangling-c.dangling)+math.Abs(conductance*c.resistance-1) < 1e-9) {
			t.Errorf("%s: the backbone is %v long, the rest %v, and the resistance is %v, %v; want %+v", name, backbone, dangling, 1/conductance, err, c)
		}
	}
}

// The later of two sticks is longer than the torus, and crosses the other in two of its images.
func TestTheWireThatClosesARingIsWhole(t *testing.T) {
	g := cutByHand(t, resistances{1, 1}, sdk.Wrap, [4]float64{1, 0.5, 1, 3.5}, [4]float64{-1, 1, 7, 3})
	var ring, all float64
	for _, b := range spanningCluster(t, g, core.Wrap) {
		if all += g.BondValues["length"][b.Number]; b.Role != core.Dangling {
			ring += g.BondValues["length"][b.Number]
		}
	}
	if long := math.Sqrt(68); math.Abs(ring-(1+long/2)) > 1e-12 || math.Abs(all-(3+long)) > 1e-12 {
		t.Errorf("the ring has the length %v, and its cluster %v", ring, all)
	}
}

func planWiresOf(t testing.TB, r resistances, terminals sdk.Terminals, size int64, spread float64) sdk.LatticePlan {
	t.Helper()
	box := boxParams{Sizes: []int64{size}, Boundary: smallGrid.Boundary, Terminals: terminals}
	plan, err := planSticks(sticksParams{boxParams: box, MaxDensity: 10, axisParams: axisParams{LengthSpread: spread}, resistances: r})
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func drawWires(t testing.TB, plan sdk.LatticePlan, stop float64) sdk.Graph {
	t.Helper()
	g, err := plan.RandomGraph(t.Context(), sdk.Draw{Size: plan.Sizes[0].L, Key: [16]byte{1}, Stop: stop})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestWindingsAndPositionsGiveEachBondItsLength(t *testing.T) {
	for _, r := range []resistances{{1, 1}, {0, 1}} {
		for name, g := range map[string]sdk.Graph{
			"random":    drawWires(t, planWiresOf(t, r, sdk.None, 4, 0.4), 7),
			"long":      cutByHand(t, r, sdk.Wrap, [4]float64{-9, -4, 12, 7}, [4]float64{1, 7, 2, -5}),
			"lone":      cutByHand(t, r, sdk.Wrap, [4]float64{-9, -4, 12, 7}),
			"on a seam": cutByHand(t, r, sdk.Wrap, [4]float64{-1e-20, 1, 1e-20, 4}, [4]float64{3, 2, 4.5, 2}),
		} {
			if all := slices.Concat(g.Positions...); slices.Min(all) < 0 || slices.Max(all) >= 4 {
				t.Errorf("%s: the positions are from %v to %v", name, slices.Min(all), slices.Max(all))
			}
			for i, length := range g.BondValues["length"] {
				step := func(axis int, windings []int32) float64 {
					return g.Positions[axis][g.V[i]] + 4*float64(windings[i]) - g.Positions[axis][g.U[i]]
				}
				if got := math.Hypot(step(0, g.Winding), step(1, g.SideWindings[0])); math.Abs(got-length) > 1e-12 || g.U[i] == g.V[i] {
					t.Fatalf("%s, %v: bond %d goes %v from site %d to %d, but has the length %v", name, r, i, got, g.U[i], g.V[i], length)
				}
			}
		}
	}
}

func TestAPlanCountsItsWires(t *testing.T) {
	for _, r := range []resistances{{1, 1}, {0, 1}} {
		plan := planWiresOf(t, r, sdk.Wrap, 40, 0.3)
		for _, stop := range plan.Stops {
			g, size := drawWires(t, plan, stop.P), plan.Sizes[0]
			sites, bonds := float64(g.Sites)/float64(size.Sites)/stop.Sites, float64(len(g.U))/float64(size.Bonds)/stop.Bonds
			// The number of crossings scatters twice as much as that of the sticks.
			if scatter := 2 / math.Sqrt(40*40*stop.P); math.Abs(sites-1) > 3*scatter || math.Abs(bonds-1) > 3*scatter {
				t.Errorf("%v at %v: there are %v times the planned sites, and %v times the bonds", r, stop.P, sites, bonds)
			}
		}
	}
}

func TestWiresAreFrozen(t *testing.T) {
	hash := sha256.New()
	for _, plan := range []sdk.LatticePlan{planWiresOf(t, resistances{2, 3}, sdk.Bars, 4, 0), planWiresOf(t, resistances{0, 3}, sdk.Wrap, 4, 0.3)} {
		g := drawWires(t, plan, 7)
		fmt.Fprint(hash, g.U, g.V, g.Winding, g.SideWindings, g.Weights, g.Positions, g.Periods, g.BondValues)
	}
	if got, want := fmt.Sprintf("%x", hash.Sum(nil)[:8]), "b6bbaf1791698ff1"; got != want {
		t.Errorf("the samples' checksum is %s, want %s: stored results depend on it", got, want)
	}
}

func BenchmarkWires(b *testing.B) {
	for _, size := range []int64{100, 400} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			plan, bonds := planWiresOf(b, resistances{1, 1}, sdk.Bars, size, 0), 0
			for b.Loop() {
				bonds += len(drawWires(b, plan, 6).U)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(bonds), "ns/bond")
		})
	}
}
