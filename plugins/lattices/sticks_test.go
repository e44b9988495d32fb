package lattices

import (
	"crypto/sha256"
	"fmt"
	"math"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

func torus(size int64) boxParams {
	return boxParams{Sizes: []int64{size}, Boundary: smallGrid.Boundary, Terminals: sdk.Wrap}
}

func drawTorus(t testing.TB, size int64, key byte) sdk.Graph {
	t.Helper()
	plan, err := planSticks(sticksParams{boxParams: torus(size), MaxDensity: 10, resistances: resistances{JunctionResistance: 1}})
	if err != nil {
		t.Fatal(err)
	}
	g, err := plan.RandomGraph(t.Context(), sdk.Draw{Size: size, Key: [16]byte{key}})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// At density ρ, an area S holds ρS sticks and ρ²S/π crossings on average.
func TestAWeightIsADensity(t *testing.T) {
	const samples, size, density = 200, 8, 4.0
	var sum, squares [2]float64
	for key := range samples {
		g := drawTorus(t, size, byte(key))
		var counts [2]float64
		for _, weight := range g.Weights {
			if weight < density {
				counts[0]++
			}
		}
		for i := range g.U {
			if max(g.Weights[g.U[i]], g.Weights[g.V[i]]) < density {
				counts[1]++
			}
		}
		for i, count := range counts {
			sum[i], squares[i] = sum[i]+count, squares[i]+count*count
		}
	}
	for i, want := range []float64{density * size * size, density * density * size * size / math.Pi} {
		mean := sum[i] / samples
		if errorOfMean := math.Sqrt((squares[i]/samples - mean*mean) / samples); math.Abs(mean-want) > 3*errorOfMean {
			t.Errorf("count %d is %v ± %v, want %v", i, mean, errorOfMean, want)
		}
	}
}

func TestSticksAreFrozen(t *testing.T) {
	g := drawTorus(t, 4, 1)
	sum := sha256.Sum256(fmt.Append(nil, g.U, g.V, g.Winding, g.Weights, g.Positions, g.Periods))
	if got, want := fmt.Sprintf("%x", sum[:8]), "1c1925f98399f51c"; got != want {
		t.Errorf("the sample's checksum is %s, want %s: stored results depend on it", got, want)
	}
}

func TestAFilmOfPlainSticksIsThePartBelowItsStop(t *testing.T) {
	f, plan, err := planFilms(sticksParams{boxParams: torus(4), MaxDensity: 10})
	if err != nil || len(plan.Stops) < 2 || plan.Unkeyed != nil {
		t.Fatal(plan, err)
	}
	film, _ := f.film(sdk.Draw{Size: 4, Key: [16]byte{1}, Stop: 6})
	whole, next := drawTorus(t, 4, 1), 0
	for i, weight := range whole.Weights {
		if weight < 6 {
			if film.Arrivals[next] != weight || film.Set.Centres[1][next] != whole.Positions[1][i] || film.Set.Spans[0][next] != whole.SiteValues["span_0"][i] {
				t.Fatalf("stick %d of the film is not stick %d", next, i)
			}
			next++
		}
	}
	if next < 50 || next != len(film.Arrivals) {
		t.Errorf("the film has %d sticks, want %d", len(film.Arrivals), next)
	}
}

func BenchmarkSticks(b *testing.B) {
	var count int64
	for b.Loop() {
		count += drawTorus(b, 64, 1).Sites
	}
	b.ReportMetric(float64(b.Elapsed())/float64(count), "ns/stick")
}
