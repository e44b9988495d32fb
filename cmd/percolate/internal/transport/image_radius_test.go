package transport

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/internal/laplace"
)

func randomMedium(random *rand.Rand) *medium {
	m := &medium{Image: laplace.Image{Conductivities: []float64{0, 1}}}
	voxels, axes, cubes := 1, 2+random.IntN(2), random.IntN(2) == 0
	for range axes {
		extent, step := 1+random.IntN(map[int]int{2: 16, 3: 7}[axes]), 1.0
		if !cubes {
			step = math.Exp(random.NormFloat64())
		}
		m.Shape, m.Spacing, voxels = append(m.Shape, int64(extent)), append(m.Spacing, step), voxels*extent
	}
	scatter := func(share float64) []byte {
		all := make([]byte, voxels)
		for i := range all {
			if random.Float64() < share {
				all[i] = 1
			}
		}
		return all
	}
	m.Axis, m.Phases = random.IntN(axes), scatter(1-0.6*math.Pow(random.Float64(), 3))
	if random.IntN(3) == 0 {
		m.Inlet, m.Outlet = scatter(0.05), scatter(0.05)
	}
	return m
}

// bruteRadius measures every pair of voxels, and widens each voxel's best path until none changes.
func bruteRadius(m *medium) (distances []float64, radius float64) {
	places := make([][3]int64, len(m.Phases))
	for voxel := range places {
		for axis, rest := len(m.Shape)-1, int64(voxel); axis >= 0; axis-- {
			places[voxel][axis], rest = rest%m.Shape[axis], rest/m.Shape[axis]
		}
	}
	var pairs [][2]int
	best := make([]float64, len(places))
	for u, p := range places {
		nearest := math.Inf(1)
		for v, q := range places {
			var square, steps float64
			for axis, step := range m.Spacing {
				apart := math.Abs(float64(p[axis] - q[axis]))
				square, steps = square+apart*step*apart*step, steps+apart
			}
			if m.Phases[v] == 0 {
				nearest = min(nearest, math.Sqrt(square))
			}
			if steps == 1 {
				pairs = append(pairs, [2]int{u, v})
			}
		}
		if distances = append(distances, nearest); m.Inlet == nil && p[m.Axis] == 0 || m.Inlet != nil && m.Inlet[u] != 0 {
			best[u] = nearest
		}
	}
	for changed := true; changed; {
		changed = false
		for _, pair := range pairs {
			if width := min(best[pair[0]], distances[pair[1]]); width > best[pair[1]] {
				best[pair[1]], changed = width, true
			}
		}
	}
	for u, p := range places {
		if m.Outlet == nil && p[m.Axis] == m.Shape[m.Axis]-1 || m.Outlet != nil && m.Outlet[u] != 0 {
			radius = max(radius, best[u])
		}
	}
	return distances, radius
}

func TestCriticalRadiusMatchesBruteForce(t *testing.T) {
	random, radii := rand.New(rand.NewPCG(3, 4)), map[float64]bool{}
	agree := func(a, b float64) bool { return a == b || math.Abs(a/b-1) < 1e-13 }
	for range 400 {
		m := randomMedium(random)
		distances, want := bruteRadius(m)
		for voxel, square := range sure(m.squaredDistances(t.Context(), 3)) {
			if !agree(math.Sqrt(square), distances[voxel]) {
				t.Fatalf("voxel %d is at %v, not %v, in %+v", voxel, math.Sqrt(square), distances[voxel], m.Image)
			}
		}
		if radius := sure(m.criticalRadius(t.Context(), 1)); math.IsNaN(radius) != (want == 0) || want > 0 && !agree(radius, want) {
			t.Fatalf("the radius is %v, not %v, in %+v", radius, want, m.Image)
		}
		radii[want] = true
	}
	if len(radii) < 100 || !radii[0] || !radii[math.Inf(1)] {
		t.Errorf("the cases have only the radii %v", radii)
	}
}
