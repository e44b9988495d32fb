package bodies

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/percolate/percolate/internal/dev/property"
)

// contact is U, V and the windings.
type contact [5]int

func listOf(c Contacts) []contact {
	list := make([]contact, len(c.U))
	for i := range list {
		list[i] = contact{int(c.U[i]), int(c.V[i])}
		for a, windings := range c.Windings {
			list[i][2+a] = int(windings[i])
		}
	}
	return list
}

type point = [3]float64

func pointOf(columns [][]float64, body int) (p point) {
	for a, column := range columns {
		p[a] = column[body]
	}
	return p
}

func along(from, span point, share float64) point {
	return point{from[0] + share*span[0], from[1] + share*span[1], from[2] + share*span[2]}
}

func inner(a, b point) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// toAxis is the distance from p to the axis ±span/2.
func toAxis(p, span point) float64 {
	if squared := inner(span, span); squared > 0 {
		p = along(p, span, -max(-0.5, min(0.5, inner(p, span)/squared)))
	}
	return math.Sqrt(inner(p, p))
}

// betweenAxes searches by thirds along the axis d ± t/2, on which the distance from ±s/2
// is convex. It stops once it knows on which side of reach the least distance lies.
func betweenAxes(d, s, t point, reach float64) float64 {
	lo, hi, length := -0.5, 0.5, math.Sqrt(inner(t, t))
	for {
		a, b := lo+(hi-lo)/3, hi-(hi-lo)/3
		atA, atB := toAxis(along(d, t, a), s), toAxis(along(d, t, b), s)
		if least := min(atA, atB); math.Abs(least-reach) >= (hi-lo)*length/2 || hi-lo < 1e-13 {
			return least
		}
		if atA < atB {
			hi = b
		} else {
			lo = a
		}
	}
}

// straddle is negative if the ends of d ± t/2 lie on opposite sides of the line along s, and 0 if rounding could decide.
func straddle(d, s, t point) float64 {
	p, q := along(d, t, -0.5), along(d, t, 0.5)
	a, b := p[0]*s[1]-p[1]*s[0], q[0]*s[1]-q[1]*s[0]
	if min(math.Abs(a), math.Abs(b)) < 1e-13*math.Sqrt(inner(s, s)*(inner(d, d)+inner(t, t))) {
		return 0
	}
	return a * b
}

// everyContact tries each pair of bodies in each image, in the order of [Contacts]. It sets apart those that rounding could decide.
func everyContact(box Box, set Set, gap float64) (sure []contact, doubtful map[contact]bool) {
	doubtful = map[contact]bool{}
	for u := range set.Centres[0] {
		for v := u + 1; v < len(set.Centres[0]); v++ {
			s, t, reach := pointOf(set.Spans, u), pointOf(set.Spans, v), gap
			if set.Radii != nil {
				reach += set.Radii[u] + set.Radii[v]
			}
			from, to := pointOf(set.Centres, u), pointOf(set.Centres, v)
			far := reach + (math.Sqrt(inner(s, s))+math.Sqrt(inner(t, t)))/2
			doubt := 1e-11*far + 1e-14*max(slices.Max(from[:]), slices.Max(to[:]))
			var low, high [3]int
			var sides point
			for a, side := range box.Sides {
				if box.Periodic[a] {
					low[a], high[a], sides[a] = int(math.Ceil((from[a]-to[a]-far-doubt)/side)), int(math.Floor((from[a]-to[a]+far+doubt)/side)), side
				}
			}
			for x := low[0]; x <= high[0]; x++ {
				for y := low[1]; y <= high[1]; y++ {
					for z := low[2]; z <= high[2]; z++ {
						d := along(along(to, point{float64(x) * sides[0], float64(y) * sides[1], float64(z) * sides[2]}, 1), from, -1)
						if inner(d, d) > (far+doubt)*(far+doubt) {
							continue
						}
						c := contact{u, v, x, y, z}
						var excess float64
						if len(box.Sides) == 2 && set.Spans != nil && set.Radii == nil && gap == 0 {
							excess = max(straddle(d, s, t), straddle(along(point{}, d, -1), t, s))
						} else if excess = betweenAxes(d, s, t, reach) - reach; math.Abs(excess) < doubt {
							excess = 0
						}
						if excess < 0 {
							sure = append(sure, c)
						} else if excess == 0 {
							doubtful[c] = true
						}
					}
				}
			}
		}
	}
	return sure, doubtful
}

// anyScene draws the kind of a set by rapid, and its bodies from a seed.
func anyScene(t *rapid.T) (Box, Set, float64) {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	axes, count := 2+random.IntN(2), int(pick(0, 1, 2, 10, 40, 40, 100, 100))
	length, radius, gap := pick(0, 1, 1, 3), pick(0, 0, 0.02, 0.4), pick(0, 0, 0, 0.03, 0.5)
	spread, tilt, size := pick(0, 0, 0.5, 1.5), pick(1, 1, 1, 0.1, 1e-8, 0), pick(0.6, 2, 4, 4, 8, 1e4, 1e8)
	if size < 1 {
		count, spread = min(count, 6), min(spread, 0.5)
	} else if size < 4 {
		count = min(count, 25)
	}
	clump, step := pick(1, 3, 6), pick(0, 0, 0, 0.5)
	var box Box
	var set Set
	for range axes {
		side := size * pick(1, 1, 0.7+random.Float64())
		box.Sides, box.Periodic = append(box.Sides, side), append(box.Periodic, random.IntN(3) > 0)
		centres, width, places := make([]float64, count), side, []float64{0}
		if size > 100 {
			width, places = pick(clump, clump, clump, 0), []float64{side - clump/2, pick(side-clump/2, side/3)}
		}
		for i := range centres {
			centres[i] = math.Mod(pick(places...)+width*random.Float64(), side)
			if step > 0 {
				centres[i] = min(side, step*math.Round(centres[i]/step))
			}
		}
		set.Centres = append(set.Centres, centres)
	}
	factor := func() float64 {
		return min(math.Exp(spread*random.NormFloat64()), 3*size, 1e3) * pick(1, 1, 1, 1, 1, 1, 1, 1, 1, 0)
	}
	if length > 0 {
		director := point{pick(1, 0.6), pick(0, 0.8), pick(0, 0.3)}
		set.Spans = make([][]float64, axes)
		for range count {
			span := along(along(point{}, director, 1-tilt), point{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}, tilt)
			clear(span[axes:])
			scale := pick(-1, 1) * length * factor() / math.Sqrt(inner(span, span))
			for a := range axes {
				set.Spans[a] = append(set.Spans[a], scale*span[a])
			}
		}
	}
	for i := 0; radius > 0 && i < count; i++ {
		set.Radii = append(set.Radii, radius*factor())
	}
	return box, set, gap
}

// matchEveryPair returns the number of contacts, or an error if they differ from those of everyContact.
func matchEveryPair(ctx context.Context, box Box, set Set, gap float64) (int, error) {
	found, err := Find(ctx, box, set, Options{Gap: gap, Windings: true})
	if err != nil {
		return 0, err
	}
	want, doubtful := everyContact(box, set, gap)
	if got := slices.DeleteFunc(listOf(found), func(c contact) bool { return doubtful[c] }); !slices.Equal(got, want) {
		return 0, fmt.Errorf("in %v, the %d contacts are not the %d expected", box, len(got), len(want))
	}
	return len(want), nil
}

func TestContactsAreThoseOfATrialOfEveryPair(t *testing.T) {
	var total int
	property.Check(t, 400, func(r *rapid.T) {
		box, set, gap := anyScene(r)
		count, err := matchEveryPair(t.Context(), box, set, gap)
		if total += count; err != nil {
			r.Fatal(err)
		}
	})
	if total < 10000 {
		t.Errorf("only %d contacts were compared", total)
	}
}

// These sets are large enough for long bodies to be cut.
func TestMediaHaveTheContactsOfEveryPair(t *testing.T) {
	for i, m := range media {
		box, set, _ := m.draw(500, 1)
		box.Periodic[0] = i%2 == 0
		if count, err := matchEveryPair(t.Context(), box, set, 0); err != nil || count < 20 {
			t.Errorf("%s has %d contacts: %v", m.name, count, err)
		}
	}
}

func torus(sides ...float64) Box {
	return Box{Sides: sides, Periodic: slices.Repeat([]bool{true}, len(sides))}
}

func mustFind(t *testing.T, box Box, set Set, options Options) []contact {
	t.Helper()
	options.Windings = true
	found, err := Find(t.Context(), box, set, options)
	if err != nil {
		t.Fatal(err)
	}
	return listOf(found)
}

// crystal has side^3 points.
func crystal(side int, origin, spacing float64) Set {
	set := Set{Centres: make([][]float64, 3)}
	for i := range side * side * side {
		for a, place := range []int{i % side, i / side % side, i / side / side} {
			set.Centres[a] = append(set.Centres[a], origin+spacing*float64(place))
		}
	}
	return set
}

// The rod spans so many of the balls' cells that their keys repeat along it.
func TestAGiantTouchesEachOfAClumpOnce(t *testing.T) {
	set := crystal(6, 5e8, 1)
	count := len(set.Centres[0])
	set.Spans, set.Radii = [][]float64{make([]float64, count), make([]float64, count), make([]float64, count)}, slices.Repeat([]float64{0.4}, count)
	set.Spans[2][0], set.Radii[0] = 1e8, 0.9
	if got, err := matchEveryPair(t.Context(), torus(1e9, 1e9, 1e9), set, 0); err != nil || got != 17 {
		t.Errorf("there are %d contacts, want 17: %v", got, err)
	}
}

func TestACrystalTouchesAtItsSpacingAndNoSooner(t *testing.T) {
	for _, spacing := range []float64{1, 0.1, 1.0 / 3, 3.567e-10, 7e200} {
		for _, side := range []int{2, 3, 7} {
			box, set, count := torus(slices.Repeat([]float64{float64(side) * spacing}, 3)...), crystal(side, 0, spacing), side*side*side
			balls := Set{Centres: set.Centres, Radii: slices.Repeat([]float64{spacing / 2}, count)}
			rods := Set{Centres: set.Centres, Spans: slices.Repeat([][]float64{make([]float64, count)}, 3), Radii: balls.Radii}
			got := [...]int{
				len(mustFind(t, box, set, Options{Gap: spacing})), len(mustFind(t, box, balls, Options{})), len(mustFind(t, box, rods, Options{})),
				len(mustFind(t, box, set, Options{Gap: spacing * (1 - 1e-13)})),
				len(mustFind(t, torus(1e9*spacing, 1e9*spacing, 1e9*spacing), crystal(side, 1e6*spacing, spacing), Options{Gap: spacing})),
			}
			if want := [...]int{3 * count, 3 * count, 3 * count, 0, 3 * (count - side*side)}; got != want {
				t.Errorf("%d³ points at a spacing of %g have %v contacts, want %v", side, spacing, got, want)
			}
		}
	}
}

func TestDegenerateBodies(t *testing.T) {
	open := func(sides ...float64) Box { return Box{Sides: sides, Periodic: make([]bool, len(sides))} }
	for name, c := range map[string]struct {
		box  Box
		set  Set
		want int
	}{
		"coincident points":      {open(1, 1), Set{Centres: [][]float64{{0.5, 0.5, 0.5, 0.6}, {1, 1, 1, 1}}}, 3},
		"a box with no size":     {open(0, 0, 0), Set{Centres: [][]float64{{0, 0}, {0, 0}, {0, 0}}}, 1},
		"points on both faces":   {torus(2, 2), Set{Centres: [][]float64{{0, 2}, {2, 0}}}, 1},
		"a ball far beyond it":   {open(1, 0), Set{Centres: [][]float64{{0, 0.5, 1}, {0, 0, 0}}, Radii: []float64{0, 1e6, 0}}, 2},
		"a ball and its images":  {torus(1, 1), Set{Centres: [][]float64{{0}, {0}}, Radii: []float64{3}}, 0},
		"a stick's end on one":   {open(4, 4), Set{Centres: [][]float64{{2, 2}, {2, 2.5}}, Spans: [][]float64{{1, 0}, {0, 1}}}, 0},
		"sticks along one line":  {open(4, 4), Set{Centres: [][]float64{{2, 2}, {2, 2}}, Spans: [][]float64{{0.1, 0.3}, {0.3, 0.9}}}, 0},
		"rods along one line":    {open(4, 4), Set{Centres: [][]float64{{1, 2.5}, {2, 2}}, Spans: [][]float64{{1, -1}, {0, 0}}, Radii: []float64{0.25, 0.25}}, 1},
		"bare axes that cross":   {open(4, 4, 4), Set{Centres: [][]float64{{2, 2}, {2, 2}, {2, 2.25}}, Spans: [][]float64{{1, 0}, {0, 0}, {0, 1}}}, 1},
		"rods that nearly align": {open(1, 1, 1), Set{Centres: [][]float64{{0, 0}, {0, 0}, {0, 2e-9}}, Spans: [][]float64{{0.6, 0.6}, {0.8, 0.8}, {0, 8e-9}}, Radii: []float64{1e-12, 0}}, 1},
	} {
		if got := mustFind(t, c.box, c.set, Options{}); len(got) != c.want {
			t.Errorf("%s: the contacts are %v, want %d", name, got, c.want)
		}
	}
}

func TestUnitsChangeNoContact(t *testing.T) {
	for _, m := range media {
		box, set, _ := m.draw(200, 2)
		want := mustFind(t, box, set, Options{})
		for _, factor := range []float64{1e-280, 1e-11, 1e9, 1e280} {
			box, set, _ := m.draw(200, 2)
			for _, values := range slices.Concat(set.Centres, set.Spans, [][]float64{box.Sides, set.Radii}) {
				for i := range values {
					values[i] *= factor
				}
			}
			if got := mustFind(t, box, set, Options{}); !slices.Equal(got, want) {
				t.Errorf("%s has %d contacts, but %d in units of %g", m.name, len(want), len(got), factor)
			}
		}
	}
}

// countdown is a context that ends when it has been asked so many times. A search asks once for each million pairs.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestWorkAndMemoryFollowTheNumberOfBodies(t *testing.T) {
	const count = 10000 // has 50 million pairs
	for _, m := range media {
		box, set, options := m.draw(count, 3)
		pairs := 150 * count
		if m.length >= 100 {
			pairs *= 10
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Find(&countdown{t.Context(), 1 + pairs>>20}, box, set, options)
		runtime.ReadMemStats(&after)
		if bytes := (after.TotalAlloc - before.TotalAlloc) / count; err != nil || bytes > 1500 {
			t.Errorf("%s took %d bytes a body: %v", m.name, bytes, err)
		}
	}
}

func TestASearchStops(t *testing.T) {
	heap := Set{Centres: slices.Repeat([][]float64{make([]float64, 100000)}, 2)}
	if _, err := Find(t.Context(), torus(1, 1), heap, Options{Limit: 1000}); !errors.Is(err, ErrLimit) || !strings.Contains(err.Error(), "over 1000") {
		t.Errorf("past the limit, the error is %v", err)
	}
	heap.Spans = slices.Repeat([][]float64{slices.Repeat([]float64{0.5}, 100000)}, 2)
	for _, left := range []int{0, 2} {
		if _, err := Find(&countdown{t.Context(), left}, torus(1, 1), heap, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("once cancelled, the error is %v", err)
		}
	}
	for limit, want := range map[int64]error{80: ErrLimit, 81: nil} {
		if _, err := Find(t.Context(), torus(3, 3, 3), crystal(3, 0, 1), Options{Gap: 1, Limit: limit}); !errors.Is(err, want) {
			t.Errorf("81 contacts with a limit of %d give %v", limit, err)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Box, *Set, *Options){
		"2 or 3 axes":            func(b *Box, _ *Set, _ *Options) { *b = torus(2, 2, 2) },
		"differ in number":       func(_ *Box, s *Set, _ *Options) { s.Radii = []float64{1} },
		"side 1 of the box is 0": func(b *Box, _ *Set, _ *Options) { b.Sides[1] = 0 },
		"box is +Inf":            func(b *Box, _ *Set, _ *Options) { b.Sides[0] = math.Inf(1) },
		"coordinate of 2.5":      func(_ *Box, s *Set, _ *Options) { s.Centres[0][1] = 2.5 },
		"coordinate of NaN":      func(_ *Box, s *Set, _ *Options) { s.Centres[1][0] = math.NaN() },
		"span of -Inf":           func(_ *Box, s *Set, _ *Options) { s.Spans[1][0] = math.Inf(-1) },
		"radius of -1":           func(_ *Box, s *Set, _ *Options) { s.Radii = []float64{1, -1} },
		"bodies is NaN":          func(_ *Box, _ *Set, o *Options) { o.Gap = math.NaN() },
		"its periodic side of 2": func(_ *Box, _ *Set, o *Options) { o.Gap = 1e5 },
		"film of unit sticks":    func(_ *Box, _ *Set, o *Options) { o.Squares = []int{0, 2} },
	} {
		box, set, options := torus(2, 2), Set{Centres: [][]float64{{0, 1}, {0, 1}}, Spans: [][]float64{{1, 0}, {0, 1}}}, Options{}
		spoil(&box, &set, &options)
		if _, err := Find(t.Context(), box, set, options); err == nil || !strings.Contains(err.Error(), want) || len(Order(box, set)) != 2 {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
