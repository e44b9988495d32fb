package laplace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/percolate/percolate/core"
)

// The choices of a preconditioner.
func byMultigrid(*voxels) bool { return true }
func byFactor(*voxels) bool    { return false }

// filled returns an image of cubes, whose voxels have the phases that a function of their coordinates gives.
func filled(shape []int64, conductivities []float64, phase func(at []int64) byte) Image {
	m := Image{Shape: shape, Conductivities: append([]float64{0}, conductivities...), Spacing: slices.Repeat([]float64{1}, len(shape))}
	for at := make([]int64, len(shape)); at[0] < shape[0]; {
		m.Phases = append(m.Phases, phase(at))
		axis := len(at) - 1
		for at[axis]++; axis > 0 && at[axis] == shape[axis]; axis-- {
			at[axis], at[axis-1] = 0, at[axis-1]+1
		}
	}
	return m
}

// speckled gives each voxel a random phase, or with some chance none.
func speckled(r *rand.Rand, shape []int64, porosity float64, conductivities ...float64) Image {
	return filled(shape, conductivities, func([]int64) byte {
		if r.Float64() >= porosity {
			return 0
		}
		return byte(1 + r.IntN(len(conductivities)))
	})
}

func randomImage(r *rand.Rand) Image {
	shape := [][]int64{{1 + r.Int64N(14), 1 + r.Int64N(14)}, {1 + r.Int64N(7), 1 + r.Int64N(7), 1 + r.Int64N(7)}, {1 + r.Int64N(4), 62 + r.Int64N(5)}}[r.IntN(3)]
	r.Shuffle(len(shape), func(i, j int) { shape[i], shape[j] = shape[j], shape[i] })
	m := speckled(r, shape, 0.45+0.6*r.Float64(), [][]float64{{1}, {3e-7}, {1, 7}, {1, 1e6}, {1e-3, 1, 1e3}}[r.IntN(5)]...)
	m.Axis, m.Contacts = r.IntN(len(shape)), Contacts(r.IntN(3))
	for axis := 0; r.IntN(3) > 0 && axis < len(shape); axis++ {
		m.Spacing[axis] = math.Pow(10, 2*r.Float64()-1)
	}
	if r.IntN(3) == 0 || m.Contacts == Layer && shape[m.Axis] == 1 {
		m.Inlet, m.Outlet = make([]byte, len(m.Phases)), make([]byte, len(m.Phases))
		for range 1 + r.IntN(20) {
			voxel, inlet := r.IntN(len(m.Phases)), byte(r.IntN(2))
			m.Inlet[voxel], m.Outlet[voxel] = 200*inlet, 1-inlet
		}
	}
	return m
}

// resistorsOf spells an image out from the definitions. Under Layer its contacts are infinite.
func resistorsOf(m Image) (list []Bond) {
	volume := 1.0
	for _, step := range m.Spacing {
		volume *= step
	}
	halfResistance := func(voxel int64, axis int) float64 {
		return m.Spacing[axis] / 2 / (m.Conductivities[m.Phases[voxel]] * volume / m.Spacing[axis])
	}
	voxel := int64(-1)
	filled(m.Shape, nil, func(at []int64) byte {
		if voxel++; m.Phases[voxel] == 0 {
			return 0
		}
		contact := 1 / (halfResistance(voxel, m.Axis) * map[Contacts]float64{Layer: 0, Half: 1, Unit: 2}[m.Contacts])
		if m.Inlet == nil && at[m.Axis] == 0 || m.Inlet != nil && m.Inlet[voxel] != 0 {
			list = append(list, Bond{U: a, V: voxel, Conductance: contact})
		}
		stride := int64(len(m.Phases))
		for axis, extent := range m.Shape {
			if stride /= extent; at[axis]+1 < extent && m.Phases[voxel+stride] != 0 {
				list = append(list, Bond{U: voxel, V: voxel + stride, Conductance: 1 / (halfResistance(voxel, axis) + halfResistance(voxel+stride, axis))})
			}
		}
		if m.Outlet == nil && at[m.Axis] == m.Shape[m.Axis]-1 || m.Outlet != nil && m.Outlet[voxel] != 0 {
			list = append(list, Bond{U: voxel, V: b, Conductance: contact})
		}
		return 0
	})
	return list
}

// byEngine returns the bonds of the spanning cluster, and how many sites it and its backbone have.
func byEngine(t *testing.T, sites int, list []Bond) (cluster []Bond, connected, backbone int64) {
	t.Helper()
	g := &core.Graph{Sites: int64(sites)}
	for _, bond := range list {
		g.U, g.V = append(g.U, int32(bond.U)), append(g.V, int32(bond.V))
	}
	if len(list) > 0 {
		runEngine(t, core.Spec{Graph: g, Dilution: core.BondDilution}, 0, []float64{2}, func(s *core.Sample) {
			for found := range s.Bonds(core.Cluster) {
				cluster = append(cluster, list[found.Number])
			}
			connected, backbone = s.ClusterSites, s.BackboneSites
		})
	}
	return cluster, connected, backbone
}

func checkImage(t *testing.T, m Image, choice func(*voxels) bool, tolerance float64) *Field {
	t.Helper()
	bonds, connected, backbone := byEngine(t, len(m.Phases), resistorsOf(m))
	want := solveExactly(bonds)
	f, err := m.solve(t.Context(), Options{Tolerance: tolerance, Fields: true}, choice)
	if err != nil {
		t.Fatal(err)
	}
	if f.Spans != (connected > 0) || f.Connected != connected || f.Backbone != backbone {
		t.Fatalf("got %+v, want %d connected and %d on the backbone", f, connected, backbone)
	}
	potentials := f.Potentials()
	got := slices.Collect(f.Bonds())
	want.check(t, tolerance, f.Conductance, got, func(site int64) float64 { return potentials[site] })
	through, total := make([]float64, len(m.Phases)), 0.0
	for _, bond := range want.bonds {
		for _, site := range []int64{bond.U, bond.V} {
			if share := math.Abs(bond.Current) / 2; site >= 0 {
				if want.held[site] {
					share *= 2
				}
				through[site], total = through[site]+share, total+share
			}
		}
	}
	var surely, perhaps int64
	slack := 8 * tolerance * want.conductance
	for voxel, current := range f.Currents() {
		_, inCluster := want.potentials[int64(voxel)]
		if math.IsNaN(potentials[voxel]) == inCluster || !(math.Abs(current-through[voxel]) <= slack) || !inCluster && current != 0 {
			t.Fatalf("voxel %d has the potential %v and the current %v, want the current %v", voxel, potentials[voxel], current, through[voxel])
		}
		if margin := 0.01*total/float64(connected) - through[voxel]; inCluster && margin > slack {
			surely++
		} else if inCluster && margin > -slack {
			perhaps++
		}
	}
	if f.Stagnant < surely || f.Stagnant > surely+perhaps {
		t.Fatalf("%d voxels are stagnant, want %d to %d", f.Stagnant, surely, surely+perhaps)
	}
	bare, err := m.solve(t.Context(), Options{Tolerance: tolerance}, choice)
	if err != nil || !(math.Abs(bare.Conductance-want.conductance) <= tolerance*want.conductance) {
		t.Fatalf("without fields: got %+v, %v, want %v", bare, err, want.conductance)
	}
	return f
}

func TestImagesMatchADenseSolve(t *testing.T) {
	t.Parallel()
	var spanning, fellBack int
	for seed := range 400 {
		r := rand.New(rand.NewPCG(uint64(seed), 15))
		m, tolerance := randomImage(r), []float64{1e-2, 1e-6, 1e-9, 1e-12}[r.IntN(4)]
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			checkImage(t, m, byFactor, tolerance)
			if f := checkImage(t, m, byMultigrid, tolerance); f.Spans {
				if spanning++; !f.byMultigrid {
					fellBack++
				}
			}
		})
	}
	if spanning < 200 || fellBack > spanning/20 {
		t.Errorf("%d images spanned, and multigrid gave up on %d", spanning, fellBack)
	}
}

func TestLayersGiveTheirSeriesAndParallelMeans(t *testing.T) {
	t.Parallel()
	conductivities := []float64{1, 1e6, 30}
	for _, shape := range [][]int64{{30, 18, 21}, {60, 90}} {
		for across, extent := range shape {
			m := filled(shape, conductivities, func(at []int64) byte { return byte(1 + 3*at[across]/extent) })
			m.Spacing = []float64{2, 0.5, 3}[:len(shape)]
			volume := 1.0
			for axis, step := range m.Spacing {
				volume *= step * float64(shape[axis])
			}
			for m.Axis = range shape {
				length, mean := m.Spacing[m.Axis]*float64(shape[m.Axis]), (1+1e6+30)/3
				if m.Axis == across {
					mean = 3 / (1 + 1e-6 + 1.0/30)
				}
				f, err := m.Solve(t.Context(), Options{Tolerance: 1e-10})
				if want := mean * volume / (length * length); err != nil || !f.byMultigrid || !(math.Abs(f.Conductance-want) <= 1e-10*want) {
					t.Errorf("%v, layers across %d, current along %d: got %+v, %v, want %v", shape, across, m.Axis, f, err, want)
				}
			}
		}
	}
}

// These have several levels, and are too large for a dense solve.
func TestMultigridAgreesWithTheFactorOnAnyNumberOfCores(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(3, 4))
	flat := speckled(r, []int64{30, 40, 30}, 0.9, 1)
	flat.Spacing, flat.Contacts, flat.Axis = []float64{1, 9, 1}, Layer, 1
	for name, m := range map[string]Image{
		"pores":    speckled(r, []int64{40, 30, 70}, 0.6, 1),
		"contrast": speckled(r, []int64{32, 32, 32}, 0.9, 1, 1, 1e6),
		"film":     speckled(r, []int64{150, 200}, 0.85, 1, 100),
		"flat":     flat,
	} {
		const tolerance = 1e-8
		solve := func(jobs int, choice func(*voxels) bool) (*Field, []float64) {
			f, err := m.solve(t.Context(), Options{Tolerance: tolerance, Fields: true, Jobs: jobs}, choice)
			if err != nil {
				t.Fatal(name, err)
			}
			return f, f.Currents()
		}
		want, wantCurrents := solve(1, byFactor)
		one, currents := solve(1, (*voxels).isFat)
		if !one.byMultigrid || !(math.Abs(one.Conductance-want.Conductance) <= tolerance*want.Conductance) {
			t.Errorf("%s: got %+v, want %+v", name, one, want)
		}
		for voxel, current := range currents {
			if !(math.Abs(current-wantCurrents[voxel]) <= 6*tolerance*want.Conductance) {
				t.Fatalf("%s: voxel %d carries %v, want %v", name, voxel, current, wantCurrents[voxel])
			}
		}
		if many, others := solve(5, (*voxels).isFat); many.Conductance != one.Conductance || !reflect.DeepEqual(others, currents) {
			t.Errorf("%s: several cores gave %+v, and one %+v", name, many, one)
		}
	}
}

// Multigrid's sums of weights cannot hold this contrast.
func TestTheFactorTakesOverWhereMultigridGivesUp(t *testing.T) {
	t.Parallel()
	m := speckled(rand.New(rand.NewPCG(5, 6)), []int64{20, 20}, 1, 1, 1, 1e22)
	if f := checkImage(t, m, byMultigrid, 1e-6); f.byMultigrid {
		t.Error("multigrid did not give up")
	}
}

// Fat pores of many words leave most of the backbone to the ladders, and pockets to the search.
func TestBackbonesOfWideImagesAreTheEngines(t *testing.T) {
	t.Parallel()
	for seed := range 30 {
		r := rand.New(rand.NewPCG(uint64(seed), 16))
		m := speckled(r, []int64{1 + r.Int64N(6), 2 + r.Int64N(20), 120 + r.Int64N(80)}, 0.5+0.4*r.Float64(), 1)
		m.Axis = r.IntN(3)
		_, connected, backbone := byEngine(t, len(m.Phases), resistorsOf(m))
		if f, err := m.Solve(t.Context(), Options{Tolerance: MaxTolerance}); err != nil || f.Connected != connected || f.Backbone != backbone {
			t.Errorf("seed %d: got %+v, %v, want %d connected and %d on the backbone", seed, f, err, connected, backbone)
		}
	}
}

// A smooth error has next to no inflow at any one voxel, so only a drain that adds them up can bound it.
func TestAnImagesProofHoldsForAnyPotentials(t *testing.T) {
	t.Parallel()
	for _, conductivities := range [][]float64{{1}, {1, 5}, {1, 1e4}} { // the last has the other kind of forest
		m := speckled(rand.New(rand.NewPCG(7, 8)), []int64{60, 5}, 0.95, conductivities...)
		f, err := m.solve(t.Context(), Options{Tolerance: 1e-10, Fields: true}, byFactor)
		if err != nil || !f.Spans {
			t.Fatal(f, err)
		}
		exact, team := f.voxels.potential, newTeam(1)
		v, err := findVoxels(t.Context(), team, m)
		if err != nil {
			t.Fatal(err)
		}
		v.forest = func() forest { return v.growForest(t.Context()) }
		for node := v.sites().from; node < v.sites().to; node++ {
			v.potential[node] = exact[node] + 0.1*math.Sin(math.Pi*exact[node])
		}
		if p, want := v.certify(make([]float64, len(exact))), f.Conductance/v.unit; !(p.power-p.gap < want && want < p.power) {
			t.Errorf("%v: %v is not between %v and %v", conductivities, want, p.power-p.gap, p.power)
		}
	}
}

func TestStagnantVoxelsAreCountedAtAnyToleranceAndContrast(t *testing.T) {
	t.Parallel()
	for _, contrast := range []float64{1, 1e6, 1e12} {
		grains := speckled(rand.New(rand.NewPCG(1, 1)), []int64{8, 8, 8}, 0.7, 1, 1, 1, contrast)
		m := filled([]int64{24, 24, 24}, grains.Conductivities[1:], func(at []int64) byte { return grains.Phases[at[0]/3*64+at[1]/3*8+at[2]/3] })
		want, err := m.Solve(t.Context(), Options{Tolerance: 1e-8, Fields: true})
		if err != nil {
			t.Fatal(err)
		}
		if got, err := m.Solve(t.Context(), Options{Tolerance: MaxTolerance}); err != nil || math.Abs(float64(got.Stagnant-want.Stagnant)) > 0.02*float64(want.Stagnant) {
			t.Errorf("contrast %g: got %+v, %v, want %d stagnant", contrast, got, err, want.Stagnant)
		}
	}
}

// endingContext ends once it has been asked so many times.
type endingContext struct {
	context.Context
	left *atomic.Int64
}

func (c endingContext) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestAForestThatIsCutShortCanBeDrained(t *testing.T) {
	t.Parallel()
	v, err := findVoxels(t.Context(), newTeam(1), speckled(rand.New(rand.NewPCG(1, 1)), []int64{20, 20}, 1, 1))
	if err != nil {
		t.Fatal(err)
	}
	ctx := endingContext{t.Context(), new(atomic.Int64)}
	ctx.left.Store(3)
	if got := v.growForest(ctx).drain(slices.Clone(v.potential)); got != (drainage{}) {
		t.Errorf("a part of a forest drained %+v", got)
	}
}

func TestImagesThatAreRefused(t *testing.T) {
	t.Parallel()
	solid := func(conductivities ...float64) Image {
		return filled([]int64{1, 5}, conductivities, func([]int64) byte { return 1 })
	}
	shorted := solid(1)
	shorted.Contacts = Layer
	refuse := func(float64) error { return errors.New("no room") }
	for want, c := range map[string]struct {
		Image
		Options
	}{
		"belongs to both bars":     {shorted, Options{Tolerance: 1e-6}},
		"must be positive":         {solid(1, math.NaN()), Options{Tolerance: 1e-6}},
		"within a factor of 1e+30": {solid(1, 1e31), Options{Tolerance: 1e-6}},
		"from 1e-100 to 1e+100":    {solid(1e-200), Options{Tolerance: 1e-6}},
		"the tolerance must be":    {solid(1), Options{Tolerance: 1e-13}},
		"no room":                  {solid(1), Options{Tolerance: 1e-6, Afford: refuse}},
	} {
		if f, err := c.Solve(t.Context(), c.Options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %+v, %v, want an error with %q", f, err, want)
		}
	}
}

func TestASolveStopsWhenItsContextEnds(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var heard int
	o := Options{Tolerance: 1e-9, Jobs: 2, Progress: func(int, float64) { heard++; cancel() }}
	if _, err := speckled(rand.New(rand.NewPCG(1, 1)), []int64{20, 20, 20}, 0.8, 1).Solve(ctx, o); !errors.Is(err, context.Canceled) || heard != 1 {
		t.Errorf("got %v after %d iterations", err, heard)
	}
}
