package scene

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// crossing is a chain of sticks from bar to bar in a box of side 10, which passes through the periodic side. Sites 0 to 2
// are the chain and site 3 dangles from it. Site 4 is alone, and site 5 has not arrived.
func crossing() structure.Parts {
	return structure.Parts{
		Spec:      core.Spec{Graph: &core.Graph{Sites: 6, U: []int32{core.A, 0, 1, 2, 2}, V: []int32{0, 1, 2, core.B, 3}}},
		Positions: [][]float64{{2, 4, 7, 8, 2, 6}, {8, 0.5, 2, 3, 5, 6}},
		Periods:   [][]float64{{0, 10}}, Sides: []float64{10, 10}, Bodies: true,
		SiteValues: []structure.Values{{Name: "span_0", ByNumber: []float64{6, 0, 8, 0, 2, 2}}, {Name: "span_1", ByNumber: []float64{0, 7, 0, 4, 0, 0}}},
	}
}

// beads is a row of discs from bar to bar, of which the last two are apart.
func beads() structure.Parts {
	return structure.Parts{
		Spec:      core.Spec{Graph: &core.Graph{Sites: 6, U: []int32{core.A, 0, 1, 2}, V: []int32{0, 1, 2, core.B}}},
		Positions: [][]float64{{1, 4, 9.5, 7, 2, 7}, {5, 5, 5, 9.5, 1.5, 3}},
		Periods:   [][]float64{{0, 10}}, Sides: []float64{10, 10}, Bodies: true,
		SiteValues: []structure.Values{{Name: "radius", ByNumber: []float64{1.5, 2, 1, 1.5, 1, 0.5}}},
	}
}

var arrivals = core.Weights{Values: []float64{1, 2, 5, 3, 4, 6}}

// atThreshold visits the sample of some parts.
func atThreshold(t *testing.T, parts structure.Parts, w core.Weights, visit func(*results.Sample)) {
	st, err := structure.New(parts)
	must(t, err)
	engine, err := core.NewEngine(st.Lattice, core.Options{})
	must(t, err)
	must(t, engine.Run(t.Context(), w, func(s *core.Sample) error {
		visit(&results.Sample{Structure: st, Weights: w, P: math.NaN(), Matching: s})
		return nil
	}))
}

// A probe is the colour that a place in a box of side 10 must have.
type probe struct {
	x, y float64
	want canvas.Color
	what string
}

func checkColours(t *testing.T, scene Scene, probes []probe) {
	t.Helper()
	d, err := Draw(t.Context(), scene)
	must(t, err)
	d.Keep()
	const scale, zoom = 2, longestSide / 10
	pixels := d.Pixels(scale).(*image.RGBA)
	for _, p := range probes {
		c := pixels.RGBAAt(int(scale*(margin+zoom*p.x)), int(scale*(margin+zoom*(10-p.y))))
		if got := canvas.Color(c.R)<<16 | canvas.Color(c.G)<<8 | canvas.Color(c.B); got != p.want {
			t.Errorf("%s, at (%v, %v), is %v, want %v", p.what, p.x, p.y, got, p.want)
		}
	}
}

// ring is the radius of a red contact's dark ring.
const ring = 4.6 * 10 / longestSide

var red, dangling, outside = roleTones[core.Red].color, roleTones[core.Dangling].color, roleTones[core.Outside].color

func TestSticksAreDrawnFromEndToEnd(t *testing.T) {
	atThreshold(t, crossing(), arrivals, func(s *results.Sample) {
		checkColours(t, OfSample("", s, Clear(s)), []probe{
			{4.9, 8, red, "a tip"}, {5.1, 8, canvas.White, "beyond it"}, {4, 3.9, red, "a stick across the side"}, {4, 7.1, red, "its image"},
			{4, -0.2, canvas.White, "below the box"}, {4, 10.2, canvas.White, "above the box"}, {10.3, 2, canvas.White, "beyond a bar"},
			{8, 4.9, dangling, "a dead end"}, {1.1, 5, outside, "a lone stick"}, {6, 6, canvas.White, "one that has not arrived"},
			{4 + ring, 8, canvas.Ink, "the ring of a junction with an image"}, {4, 2 + ring, canvas.Ink, "that of another"}, {8, 2 + ring, dangling, "a junction that is not red"},
		})
		checkColours(t, OfSample("", s, structure.Within(s.Matching, core.Backbone)), []probe{
			{4.9, 8, red, "the backbone"}, {8, 4.9, canvas.White, "a dead end"}, {1.1, 5, canvas.White, "a lone stick"},
		})
	})
}

func TestDiscsHaveTheirSizesAndGapsAreBridged(t *testing.T) {
	atThreshold(t, beads(), arrivals, func(s *results.Sample) {
		checkColours(t, OfSample("", s, Clear(s)), []probe{
			{4, 6.9, red, "a disc"}, {4, 7.1, canvas.White, "beyond it"}, {6.5, 5, red, "a bond across a gap"}, {7.25, 5 + ring, canvas.Ink, "its ring"}, {7, 5.2, canvas.White, "beside it"},
			{7, 8.1, outside, "a disc across the side"}, {7, 0.9, outside, "its image"}, {7, 1.1, canvas.White, "beyond that"}, {7, 10.3, canvas.White, "above the box"},
			{2.25, 5.045, canvas.White, "the ring amid an overlap"},
		})
	})
}

func TestWiresCrossPeriodicSides(t *testing.T) {
	film := structure.Parts{
		Spec:      core.Spec{Graph: &core.Graph{Sites: 6, U: []int32{core.A, 0, 1, 2, 3, 4, 1}, V: []int32{0, 1, 2, 3, 4, core.B, 5}}, Dilution: core.BondDilution},
		Positions: [][]float64{{0, 4, 4, 8, 10, 6}, {9, 9, 9, 3, 3, 9}}, Periods: [][]float64{{0, 10}}, Sides: []float64{10, 10},
	}
	atThreshold(t, film, core.Weights{Values: make([]float64, 7)}, func(s *results.Sample) {
		checkColours(t, OfSample("", s, Clear(s)), []probe{
			{4.9, 9.9, red, "a segment up to the side"}, {5.1, 0.1, red, "and from it"}, {5.2, 10.2, canvas.White, "above the box"},
			{5.9, 9, dangling, "a dead end"}, {4, 9 - ring, canvas.Ink, "the ring of a junction"},
		})
	})
	film.BondValues = []structure.Values{{Name: "length", ByNumber: []float64{0, 4, 0, math.Hypot(4, 6), 2, 0, 2}}}
	atThreshold(t, film, core.Weights{Values: make([]float64, 7)}, func(s *results.Sample) {
		checkColours(t, OfSample("", s, Clear(s)), []probe{{6, 6, red, "a segment of over half a period"}, {5.1, 0.1, canvas.White, "the shorter way"}})
	})
}

func TestBodiesTakeTheColoursOfTheirClusters(t *testing.T) {
	parts := beads()
	parts.Terminals, parts.Graph.U, parts.Graph.V = core.None, []int32{0}, []int32{1}
	parts.Periods = append(parts.Periods, []float64{10, 0})
	st, err := structure.New(parts)
	must(t, err)
	census, err := core.NewCensus(st.Lattice, core.CensusOptions{P: []float64{5.5}})
	must(t, err)
	must(t, census.Run(t.Context(), arrivals, func(c *core.Clusters) error {
		s := &results.Sample{Structure: st, Clusters: c}
		checkColours(t, OfClusters("", s, false), []probe{
			{4, 6.9, leaderColors[0], "the largest"}, {9.8, 5, leaderColors[0], "its image"}, {2, 1.5, loneColor, "a lone disc"}, {7, 3, canvas.White, "one that has not arrived"},
		})
		checkColours(t, OfClusters("", s, true), []probe{{4, 6.9, leaderColors[0], "the largest"}, {2, 1.5, canvas.White, "a lone disc"}})
		return nil
	}))
}

func TestNearerBodiesHideFurtherOnesButNotTheBackbone(t *testing.T) {
	parts := beads()
	parts.Periods, parts.Sides = nil, []float64{10, 10, 10}
	parts.Positions = append(parts.Positions, []float64{5, 9, 1, 8, 0, 0})
	atThreshold(t, parts, arrivals, func(s *results.Sample) {
		space, err := survey(t.Context(), OfSample("", s, Clear(s)))
		must(t, err)
		m := &medium{view: &view{space: space}}
		m.toneByRole()
		m.layOut()
		var radii []float64
		for _, k := range m.marks {
			if k.isBody {
				radii = append(radii, math.Round(float64(k.diameter)/m.zoom*10)/20)
			}
		}
		if want := []float64{1.5, 1, 2, 1.5, 1}; !slices.Equal(radii, want) {
			t.Errorf("the radii are drawn in the order %v, want %v", radii, want)
		}
	})
}

func TestNearestIsTheShortestSegment(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	point := func() r3.Vec { // on a grid, so that some are parallel or have no length
		return r3.Vec{X: float64(random.IntN(3)), Y: float64(random.IntN(3)), Z: float64(random.IntN(2))}
	}
	for range 500 {
		a, b, least := solid{from: point(), to: point()}, solid{from: point(), to: point()}, math.Inf(1)
		for i := range 41 * 41 {
			least = min(least, r3.Norm(r3.Sub(a.along(float64(i/41)/40), b.along(float64(i%41)/40))))
		}
		if got := r3.Norm(nearest(a, b).axis()); got > least+1e-12 || got < least-0.08 {
			t.Fatalf("%v and %v are %v apart, not %v", a, b, least, got)
		}
	}
}

func TestVTKHasEachBodyOnce(t *testing.T) {
	parts := crossing()
	parts.SiteValues = append(parts.SiteValues, beads().SiteValues...)
	atThreshold(t, parts, arrivals, func(s *results.Sample) {
		var file bytes.Buffer
		must(t, Write(t.Context(), &file, "vtk", OfSample("", s, s.Structure.Whole(s.Matching, s.Weights))))
		const points = 8 // five bodies, two bars and an image
		got := fmt.Sprint(
			section[float64](t, file.Bytes(), "site 1 8 double", points), section[float64](t, file.Bytes(), "site_role 1 8 double", points),
			section[float64](t, file.Bytes(), "SCALARS radius double 1\nLOOKUP_TABLE default", points), section[float64](t, file.Bytes(), "VECTORS span double", 3*points))
		if want := "[0 1 2 3 4 -1 1 -2] [3 3 3 1 0 NaN 3 NaN] [1.5 2 1 1.5 1 0 0 0] [6 0 0 0 7 0 8 0 0 0 4 0 2 0 0 0 0 0 0 0 0 0 0 0]"; got != want {
			t.Errorf("got %s\nwant %s", got, want)
		}
	})
}

func TestManyBodiesBecomeABitmap(t *testing.T) {
	const n = mostSolids + 1
	parts := structure.Parts{
		Spec: core.Spec{Graph: &core.Graph{Sites: n}}, Positions: [][]float64{make([]float64, n), make([]float64, n)}, Sides: []float64{n, 1}, Bodies: true,
	}
	for site := range n {
		parts.Positions[0][site] = float64(site)
	}
	atThreshold(t, parts, core.Weights{}, func(s *results.Sample) {
		var file strings.Builder
		if must(t, Write(t.Context(), &file, "svg", OfSample("", s, Clear(s)))); !strings.Contains(file.String(), "<image") || file.Len() > 50_000 {
			t.Errorf("the SVG has %d bytes", file.Len())
		}
	})
}

func TestAbsurdBodiesAreRefused(t *testing.T) {
	for _, radius := range []float64{-1, math.NaN(), math.Inf(1), 1e9} {
		parts := beads()
		parts.SiteValues[0].ByNumber[3] = radius
		atThreshold(t, parts, arrivals, func(s *results.Sample) {
			if err := Write(t.Context(), io.Discard, "png", OfSample("", s, Clear(s))); err == nil || !strings.Contains(err.Error(), "site 3 has the radius") {
				t.Errorf("a radius of %v gives %v", radius, err)
			}
		})
	}
}
