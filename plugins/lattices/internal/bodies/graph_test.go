package bodies

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

func TestAGraphHasBarsOrWindings(t *testing.T) {
	// Body 0 reaches A by its span, 1 reaches B by the gap, 2 ends on A's face, and 3 reaches both.
	set := Set{
		Centres: [][]float64{{1, 3.5, 0.5, 2}, {0.25, 3, 8.75, 6}},
		Spans:   [][]float64{{-1.5, 0, 0, 4}, {0, 0, 0, 0}},
		Radii:   []float64{0.25, 0.375, 0.25, 0},
	}
	box := Box{Sides: []float64{4, 9}, Periodic: []bool{false, true}}
	bare := sdk.Graph{
		Sites: 4, Positions: set.Centres, Sides: box.Sides, Periods: [][]float64{{0, 9}},
		SiteValues: map[string][]float64{"radius": set.Radii, "span_0": set.Spans[0], "span_1": set.Spans[1]},
	}
	barred := bare
	barred.U, barred.V = []int32{0, sdk.A, 1, sdk.A, 3}, []int32{2, 0, sdk.B, 3, sdk.B}
	bare.U, bare.V, bare.Winding, bare.SideWindings = []int32{0}, []int32{2}, []int32{0}, [][]int32{{-1}}
	for terminals, want := range map[sdk.Terminals]sdk.Graph{sdk.Bars: barred, sdk.Wrap: bare, sdk.None: bare} {
		if got, err := Graph(t.Context(), box, set, terminals, Options{Gap: 0.5}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("under %s the graph is %+v (%v), want %+v", terminals, got, err, want)
		}
	}
}

// unitSticks fills each square with up to 15 sticks, of which some have rounded up into the next.
func unitSticks(rows, columns int) (Set, []int) {
	random := rand.New(rand.NewPCG(uint64(rows), uint64(columns)))
	set, first := Set{Centres: make([][]float64, 2), Spans: make([][]float64, 2)}, []int{0}
	for square := range rows * columns {
		for range random.Uint64() % 16 {
			span := [2]float64{random.Float64(), random.Float64() - 0.5}
			length := math.Sqrt(float64(span[0]*span[0]) + float64(span[1]*span[1]))
			for a, corner := range []int{square / columns, square % columns} {
				set.Centres[a] = append(set.Centres[a], float64(corner)+min(1, 1.125*random.Float64()))
				set.Spans[a] = append(set.Spans[a], span[a]/length)
			}
		}
		first = append(first, len(set.Centres[0]))
	}
	return set, first
}

// The checksum comes from the search with which released films were made.
func TestTheOrderBySquaresIsFrozen(t *testing.T) {
	hash := sha256.New()
	for _, c := range []struct {
		rows, columns int
		periodic      []bool
		terminals     sdk.Terminals
	}{
		{3, 3, []bool{true, true}, sdk.Wrap}, {9, 14, []bool{true, true}, sdk.Wrap}, {7, 4, []bool{false, true}, sdk.Bars}, {1, 5, []bool{false, true}, sdk.Bars},
		{6, 1, []bool{false, false}, sdk.Bars}, {4, 2, []bool{true, false}, sdk.None}, {2, 6, []bool{false, false}, sdk.None},
	} {
		set, first := unitSticks(c.rows, c.columns)
		g, err := Graph(t.Context(), Box{[]float64{float64(c.rows), float64(c.columns)}, c.periodic}, set, c.terminals, Options{Squares: first})
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(hash, g.U, g.V, g.Winding, g.SideWindings, g.Periods)
	}
	if got, want := fmt.Sprintf("%x", hash.Sum(nil)[:8]), "69497f2400ce366a"; got != want {
		t.Errorf("the checksum is %s, want %s: stored results depend on it", got, want)
	}
}

func TestOrderIsFrozen(t *testing.T) {
	// Cubes of side 2 make two rows of three; those of side 1 would be 15.
	set := Set{Centres: [][]float64{{3, 1.9, 2, 0, 1, 0.5, 2.5}, {5, 4, 0, 1.5, 2, 0, 3.9}}}
	if got, want := Order(torus(3, 5), set), []int32{3, 5, 4, 1, 2, 6, 0}; !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v: stored results depend on it", got, want)
	}
	// As many cubes as bodies are allowed, and the far face belongs to the last.
	set = Set{Centres: [][]float64{{2, 1, 0, 0}, {0, 0, 0, 0}, {2, 0, 2, 0}}}
	if got, want := Order(Box{[]float64{2, 0, 2}, make([]bool, 3)}, set), []int32{3, 2, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v: stored results depend on it", got, want)
	}
}
