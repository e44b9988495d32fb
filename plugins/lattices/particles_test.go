package lattices

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/formats/points"
	"github.com/percolate/percolate/plugins/sdk"
)

func sidesOf(sides ...float64) (box []sdk.OneOrList[float64]) {
	for _, side := range sides {
		box = append(box, sdk.OneOrList[float64]{Values: []float64{side}, One: true})
	}
	return box
}

func listOf[T any](values ...T) sdk.OneOrList[T] { return sdk.OneOrList[T]{Values: values} }

// planText plans the particles of a file with this text.
func planText(t *testing.T, text string, p particlesParams) (sdk.LatticePlan, error) {
	t.Helper()
	p.File, p.Axis, p.Terminals = sdk.File(filepath.Join(t.TempDir(), "particles")), cmp.Or(p.Axis, "x"), cmp.Or(p.Terminals, "auto")
	p.Delimiter, p.Header, p.Comments = "auto", "auto", "auto"
	if err := os.WriteFile(string(p.File), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return particles.Plan(p)
}

// packing is a plan with its graph, and the distance at which that spans.
type packing struct {
	sdk.LatticePlan
	g         sdk.Graph
	threshold float64
}

func pack(t *testing.T, text string, p particlesParams) packing {
	t.Helper()
	plan, err := planText(t, text, p)
	if err != nil {
		t.Fatalf("%+v: %v", p, err)
	}
	g, _ := plan.Graph(t.Context(), 0)
	threshold, err := firstSpan(t.Context(), g, plan.Terminals)
	if err != nil {
		t.Fatal(err)
	}
	return packing{plan, g, threshold}
}

type link struct {
	u, v, turns int
	distance    float64
}

// everyLink tries each pair of balls, which are a radius and then a centre, in each periodic image. The bars follow the balls.
func everyLink(balls [][]float64, sides []float64, periodic []bool, along int) (links []link) {
	for i, a := range balls {
		for j, b := range balls[:i] {
			for _, image := range adjacentCells(len(sides)) {
				squared := 0.0
				for axis, turns := range image {
					if squared += math.Pow(b[1+axis]+float64(turns)*sides[axis]-a[1+axis], 2); turns != 0 && !periodic[axis] {
						squared = math.Inf(1)
					}
				}
				if squared < math.Inf(1) {
					links = append(links, link{i, j, image[along], math.Sqrt(squared) - a[0] - b[0]})
				}
			}
		}
	}
	for bar, face := range []float64{0, sides[along]} {
		var gaps []float64
		for _, ball := range balls {
			gaps = append(gaps, math.Abs(ball[1+along]-face)-ball[0])
		}
		for i, mirror := 0, max(0, slices.Min(gaps))/2; i < len(gaps) && !periodic[along]; i++ {
			links = append(links, link{i, len(balls) + bar, 0, 2 * (gaps[i] - mirror)})
		}
	}
	slices.SortFunc(links, func(a, b link) int { return cmp.Compare(a.distance, b.distance) })
	return links
}

// bottleneck adds links until the bars meet or a cycle winds.
func bottleneck(links []link, balls int) float64 {
	cluster, turns := make([]int, balls+2), make([]int, balls+2)
	for i := range cluster {
		cluster[i] = i
	}
	for _, l := range links {
		old, shift := cluster[l.v], turns[l.u]+l.turns-turns[l.v]
		if old == cluster[l.u] && shift != 0 {
			return l.distance
		}
		for i := range cluster {
			if cluster[i] == old {
				cluster[i], turns[i] = cluster[l.u], turns[i]+shift
			}
		}
		if cluster[balls] == cluster[balls+1] {
			return l.distance
		}
	}
	return math.NaN()
}

func TestParticlesSpanAtTheBottleneckOfAllPairs(t *testing.T) {
	for seed := range 48 {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		sides, largest, wraps := []float64{5, 4, 6}[:2+seed%2], []float64{0, 0.2, 0.9}[seed%3], seed/6%2 == 0
		along, periodic := random.IntN(len(sides)), make([]bool, len(sides))
		p := particlesParams{Weights: "distance", Axis: axisNames[along], Periodic: []string{}}
		low, high := []float64{-2, 0, 100}[:len(sides)], slices.Clone(sides)
		for axis := range sides {
			if periodic[axis] = axis == along && wraps || axis != along && random.IntN(2) == 0; periodic[axis] {
				p.Periodic = append(p.Periodic, fmt.Sprint(axis))
			}
			high[axis] += low[axis]
		}
		p.Box = []sdk.OneOrList[float64]{listOf(low...), listOf(high...)}
		balls, text := make([][]float64, 40), "r "+strings.Join(axisNames[:len(sides)], " ")
		for i := range balls {
			balls[i] = []float64{largest * random.Float64()}
			text += fmt.Sprint("\n", balls[i][0])
			for axis, side := range sides {
				x, laps := side*random.Float64(), 0
				if periodic[axis] {
					laps = random.IntN(5) - 2
				}
				balls[i], text = append(balls[i], x), text+fmt.Sprint(" ", low[axis]+x+float64(laps)*side)
			}
		}
		links := everyLink(balls, sides, periodic, along)
		got, want := pack(t, text, p), bottleneck(links, len(balls))
		if !(math.Abs(got.threshold-want) < 1e-9) || got.MaxP <= want || got.MaxP > max(1.3*want, 1e-9) {
			t.Fatalf("seed %d: the threshold is %v under a cutoff of %v, want %v", seed, got.threshold, got.MaxP, want)
		}
		weights, _ := got.Weights(t.Context(), sdk.Draw{})
		for i, weight := range slices.Sorted(slices.Values(weights)) {
			if math.Abs(weight-links[i].distance) > 1e-9 || links[len(weights)].distance < got.MaxP {
				t.Fatalf("seed %d: bond %d of %d in order has the distance %v, want %v", seed, i, len(weights), weight, links[i].distance)
			}
		}
		p.Weights = ""
		for cutoff, spans := range map[float64]bool{got.threshold: true, got.threshold - 1e-8: false} {
			p.Cutoff = &cutoff
			if cut := pack(t, text, p); math.IsNaN(cut.threshold) == spans || strings.Contains(fmt.Sprint(cut.Notes), "nothing spans") == spans {
				t.Errorf("seed %d: a cutoff of %v gives %v and %q, beside the threshold %v", seed, cutoff, cut.threshold, cut.Notes, got.threshold)
			}
		}
	}
}

// cubicCells writes n³ cubic cells, whose coordinates have the errors of arithmetic.
func cubicCells(n int, spacing, offset float64, basis ...[3]float64) string {
	text := "x y z\n"
	for cell := range n * n * n {
		for _, site := range basis {
			at := func(index, axis int) float64 { return (float64(index%n) + site[axis] + offset) * spacing }
			text += fmt.Sprintln(at(cell/n/n, 0), at(cell/n, 1), at(cell, 2))
		}
	}
	return text
}

func TestACubicCrystalSpansAtItsSpacing(t *testing.T) {
	const n = 4
	for spacing, gap := range map[float64]float64{0.1: 0.05, 3.61: 1.805, 2.7e-10: 1.35e-10} {
		box := sidesOf(n*spacing, n*spacing, n*spacing)
		for _, c := range []struct {
			offset float64
			p      particlesParams
			bonds  int
		}{
			{0, particlesParams{}, 3*n*n*(n-1) + 2*n*n},
			{-7.3, particlesParams{Axis: "z"}, 3*n*n*(n-1) + 2*n*n},
			{0, particlesParams{Box: box, Periodic: []string{"y", "z"}}, 3*n*n*n + n*n},
			{0.5, particlesParams{Box: box, Periodic: []string{"y", "z"}}, 3*n*n*n + n*n},
			{0, particlesParams{Box: box, Terminals: "wrap"}, 3 * n * n * n},
			{-7.3, particlesParams{Box: box, Terminals: "wrap"}, 3 * n * n * n},
		} {
			text := cubicCells(n, spacing, c.offset, [3]float64{})
			byDistance, cut, coated := c.p, c.p, c.p
			byDistance.Weights, cut.Cutoff = "distance", &spacing
			for _, got := range []packing{pack(t, text, byDistance), pack(t, text, cut)} {
				if got.threshold != spacing || len(got.g.U) != c.bonds || strings.Contains(fmt.Sprint(got.Notes), "span") {
					t.Errorf("%+v: the threshold is %v with %d bonds and %q, want %v", c, got.threshold, len(got.g.U), got.Notes, spacing)
				}
			}
			if c.offset == 0 && c.p.Periodic != nil {
				continue // the last layer's surface is further from bar B than from its neighbours
			}
			coated.Weights = "distance"
			for radius, want := range map[float64]float64{gap / 2: gap, gap: 0, spacing: -spacing} {
				coated.Radius = listOf(radius)
				if got := pack(t, text, coated); got.threshold != want || got.MaxP == 0 {
					t.Errorf("%+v: with radius %v the threshold is %v and MaxP %v, want %v", c, radius, got.threshold, got.MaxP, want)
				}
			}
		}
	}
}

func TestACutoffHoldsAWholeShell(t *testing.T) {
	fcc := cubicCells(2, 4.05, 0, [3]float64{}, [3]float64{0, 0.5, 0.5}, [3]float64{0.5, 0, 0.5}, [3]float64{0.5, 0.5, 0})
	for cutoff, neighbours := range map[float64]int{2.86: 0, 4.05 / math.Sqrt2: 12, 4.049999999: 12, 4.05: 18} {
		if got := pack(t, fcc, particlesParams{Box: sidesOf(8.1, 8.1, 8.1), Terminals: "wrap", Cutoff: &cutoff}); len(got.g.U) != 32*neighbours/2 {
			t.Errorf("a cutoff of %v gives %d bonds, want %d neighbours", cutoff, len(got.g.U), neighbours)
		}
	}
}

const alloy = "5\nLattice=\"6 0 0 0 9 0 0 0 9\" Origin=\"0 1 0\"\nAg 1 2 1\nO 2 2 1\nCu 3 2 1\nAg 11 2 1\nN 1 5 1\n"

func TestSpeciesHaveTheirOwnRadiiAndKeepTheirRows(t *testing.T) {
	got := pack(t, alloy, particlesParams{Species: listOf("Cu", "Ag"), Radius: listOf(0.25, 0.5), Weights: "distance"})
	if want := "wrap 1.25 [0 2 3] [0.5 0.25 0.5] [[1 3 5] [1 1 1] [1 1 1]] [6 9 9] " +
		`[it leaves out 2 particles, of species "N", "O" it folds into the box 1 centre along x]`; want !=
		fmt.Sprintf("%v %v %v %v %v %v %v", got.Terminals, got.threshold, got.g.Labels, got.g.SiteValues["radius"], got.g.Positions, got.g.Sides, got.Notes) {
		t.Errorf("got %+v, want %s", got, want)
	}
}

func TestDoubtsAboutParticlesAreNoted(t *testing.T) {
	for want, p := range map[string]particlesParams{
		"share a centre (pairs: 1)":       {Box: sidesOf(2, 5), Terminals: "wrap", Weights: "distance"},
		"empty space of 7 before bar B":   {Box: sidesOf(9, 5), Weights: "distance"},
		"empty space of 3 before bar B":   {Box: sidesOf(5, 5), Cutoff: new(1.0)},
		"nothing spans with a cutoff of ": {Weights: "distance", Cutoff: new(0.5)},
	} {
		if got := pack(t, "0 0\n1 0\n2 0\n", p); len(got.Notes) == 0 || !strings.Contains(fmt.Sprint(got.Notes), want) {
			t.Errorf("the notes are %q, want %q", got.Notes, want)
		}
	}
}

func TestTheSameParticlesAreTheSamePhysics(t *testing.T) {
	key := func(text string, p particlesParams) string {
		key, _ := json.Marshal(pack(t, text, p).Canonical)
		return string(key)
	}
	const rows = "1 2 1 0.5\n2 2 1 0.5\n"
	p := particlesParams{Columns: []string{"1", "2", "3"}, Radii: "4", Box: sidesOf(4, 4, 4), Terminals: "wrap"}
	want := key(rows, p)
	if got := key("2\nLattice=\"4 0 0 0 4 0 0 0 4\"\nC 1 2 1\nC 2 2 1\n", particlesParams{
		Radius: listOf(0.5), Cutoff: new(0.0), Axis: "0", Periodic: []string{"z", "0", "Y"}, Dilution: "site", Species: listOf("C"),
	}); got != want {
		t.Errorf("%s is not %s", got, want)
	}
	if key(strings.Replace(rows, "0.5", "0.6", 1), p) == want || key(strings.Replace(rows, "2", "3", 1), p) == want {
		t.Error("other particles are the same physics")
	}
	for field := range reflect.TypeFor[particlesParams]().Fields() {
		if name := field.Tag.Get("param"); name != "weights" && !strings.Contains(want, `"`+name+`":`) {
			t.Errorf("%s has no canonical value", name)
		}
	}
}

func TestParticlesAreRefused(t *testing.T) {
	const square = "x y\n0 0\n0 1\n1 0\n1 1\n"
	one := new(1.0)
	for _, c := range []struct {
		text string
		p    particlesParams
		want string
	}{
		{"1 2 3\n4 5 6\n", particlesParams{}, "columns: "},
		{square, particlesParams{}, "cutoff: points without radii never touch"},
		{square, particlesParams{Cutoff: new(-1.0), Weights: "distance"}, "cutoff: points without radii"},
		{square, particlesParams{Weights: "distance", Dilution: "site"}, "weights: distances belong to bonds"},
		{square, particlesParams{Weights: "distance", Terminals: "none"}, "cutoff: without terminals"},
		{square, particlesParams{Radius: listOf(1.0), Radii: "x"}, "radius: both"},
		{square, particlesParams{Radius: listOf(1.0, 2.0)}, "radius: there are 2 radii for 0 species"},
		{square, particlesParams{Species: listOf([]string{}...)}, "species: the list is empty"},
		{square, particlesParams{SpeciesColumn: "x"}, "species_column: it has no meaning"},
		{alloy, particlesParams{Species: listOf("O", "O")}, `species: "O" comes twice`},
		{alloy, particlesParams{Species: listOf("ag")}, `species: no particle is of species "ag"; the file has "Ag", "Cu", "N", "O"`},
		{square, particlesParams{Axis: "z"}, `axis: particles in 2D have no axis "z"`},
		{square, particlesParams{Periodic: []string{"2"}}, "periodic: particles in 2D"},
		{square, particlesParams{Axis: "y", Terminals: "none"}, "axis: axis has no meaning"},
		{square, particlesParams{Periodic: []string{"x"}, Terminals: "bars"}, "periodic: x runs between the bars"},
		{square, particlesParams{Periodic: []string{"y"}, Terminals: "wrap"}, "terminals: x must be periodic"},
		{square, particlesParams{Terminals: "wrap"}, "box: x is periodic, but"},
		{square, particlesParams{Box: sidesOf(2, 2, 2)}, "box: it is no box"},
		{square, particlesParams{Box: sidesOf(2, -2)}, "box: along y it runs from 0 to -2"},
		{square, particlesParams{Box: []sdk.OneOrList[float64]{listOf(0.0, 2), listOf(0.0, 2)}}, "box: along x it runs from 0 to 0"},
		{square, particlesParams{Box: sidesOf(0.5, 2)}, "box: particle 2, counting from 0, has x = 1, outside"},
		{alloy, particlesParams{Box: sidesOf(6, 9, 9), Terminals: "bars", Species: listOf("Ag")}, "box: particle 3, counting from 0, has x = 11"},
		{"1 0\n1 1\n", particlesParams{}, "axis: the box has no length along x"},
		{square + "1 1e30\n", particlesParams{Cutoff: one}, "box: the box's side along x is 1, which is lost"},
		{square + "1e30 1\n", particlesParams{Cutoff: one}, "cutoff: the cutoff is 1, which is lost"},
		{square + "1e30 1\n", particlesParams{Radius: listOf(1.0)}, "radius: the largest diameter is 2, which is lost"},
		{square, particlesParams{Box: sidesOf(2, 2), Terminals: "wrap", Cutoff: one, Radius: listOf(0.5)}, "cutoff: with a cutoff of 1 and diameters up to 1, a particle reaches its own"},
		{"0 0\n", particlesParams{Box: sidesOf(2, 2), Terminals: "wrap", Weights: "distance"}, "file: nothing spans before"},
	} {
		_, err := planText(t, c.text, c.p)
		if p, _ := errors.AsType[sdk.Problem](err); !strings.HasPrefix(p.Attribute+": "+p.Cause, c.want) {
			t.Errorf("got %v at %q, want %s", err, p.Attribute, c.want)
		}
	}
}

func TestTooManyPairsAreRefused(t *testing.T) {
	for count, memory := range map[int]int64{100: 4949 * bytesPerPair, 100_000: 1 << 30} {
		line := make([]float64, count)
		line[0] = 1
		c, err := particlesParams{Axis: "x"}.place(&points.Points{Centres: [][]float64{line, line}, Radii: make([]float64, count)}, nil)
		if err != nil {
			t.Fatal(err)
		}
		if _, _, err := c.connect(t.Context(), new(2.0), false, memory); !strings.Contains(fmt.Sprint(err), "pairs lie within a cutoff of 2") {
			t.Errorf("%d particles give %v", count, err)
		}
	}
}
