package lattices

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

// straddles reports whether the ends of t, moved by shift, lie on opposite sides of the line through s.
func straddles(s, t stick, shift [2]float64) bool {
	side := func(end float64) bool {
		x, y := t.centre[0]+shift[0]+end*t.half[0]-s.centre[0], t.centre[1]+shift[1]+end*t.half[1]-s.centre[1]
		return x*s.half[1] > y*s.half[0]
	}
	return side(1) != side(-1)
}

// crossing is a bond from its lower end, with its windings unless there are bars.
type crossing struct{ u, v, along, across int }

// everyCrossing tries each pair of sticks, in each periodic image.
func everyCrossing(f *film) map[crossing]int {
	found := map[crossing]int{}
	for i, s := range f.sticks {
		if ends := []float64{s.centre[0] - s.half[0], s.centre[0] + s.half[0]}; !f.bare && min(ends[0], ends[1]) < 0 {
			found[crossing{sdk.A, i, 0, 0}]++
		} else if !f.bare && max(ends[0], ends[1]) > float64(f.rows) {
			found[crossing{sdk.B, i, 0, 0}]++
		}
		for j := i + 1; j < len(f.sticks); j++ {
			for _, image := range adjacentCells(2) {
				if image[0] != 0 && !f.wraps || image[1] != 0 && !f.joinedSides {
					continue
				}
				x, y := float64(image[0]*f.rows), float64(image[1]*f.columns)
				if straddles(s, f.sticks[j], [2]float64{x, y}) && straddles(f.sticks[j], s, [2]float64{-x, -y}) {
					c := crossing{u: i, v: j}
					if f.bare {
						c.along, c.across = image[0], image[1]
					}
					found[c]++
				}
			}
		}
	}
	return found
}

func TestSticksCrossWhereATrialOfEveryPairSays(t *testing.T) {
	for seed, f := range []film{
		{rows: 3, columns: 3, wraps: true, joinedSides: true, bare: true}, {rows: 5, columns: 4, wraps: true, joinedSides: true, bare: true},
		{rows: 4, columns: 3, joinedSides: true}, {rows: 1, columns: 5, joinedSides: true},
		{rows: 3, columns: 5}, {rows: 2, columns: 2}, {rows: 4, columns: 1},
		{rows: 2, columns: 3, bare: true}, {rows: 3, columns: 2, wraps: true, bare: true}, {rows: 1, columns: 4, joinedSides: true, bare: true},
	} {
		f.drop(sdk.Draw{Key: [16]byte{byte(seed)}}.Rand(), 10)
		g, err := f.graph(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		got := map[crossing]int{}
		for i := range g.U {
			c := crossing{u: int(g.U[i]), v: int(g.V[i])}
			if f.bare {
				c.along, c.across = int(g.Winding[i]), int(g.SideWindings[0][i])
			}
			if c.u > c.v {
				c = crossing{c.v, c.u, -c.along, -c.across}
			}
			got[c]++
		}
		if want := everyCrossing(&f); len(want) < 20 || !maps.Equal(got, want) {
			t.Errorf("%d×%d: the %d bonds are not the %d expected", f.rows, f.columns, len(got), len(want))
		}
	}
}

func drawTorus(t testing.TB, size int64, key byte) sdk.Graph {
	t.Helper()
	plan, err := planSticks(sticksParams{Sizes: []int64{size}, Boundary: smallGrid.Boundary, Terminals: sdk.Wrap, MaxDensity: 10})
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

func BenchmarkSticks(b *testing.B) {
	var count int64
	for b.Loop() {
		count += drawTorus(b, 64, 1).Sites
	}
	b.ReportMetric(float64(b.Elapsed())/float64(count), "ns/stick")
}
