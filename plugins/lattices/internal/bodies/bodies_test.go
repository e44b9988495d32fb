package bodies

import (
	"math"
	"math/rand/v2"
	"slices"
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

func compareContacts(a, b contact) int { return slices.Compare(a[:], b[:]) }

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

// betweenAxes searches by thirds along the axis d ± t/2, on which the distance from ±s/2 is convex.
func betweenAxes(d, s, t point) float64 {
	lo, hi := -0.5, 0.5
	for t != (point{}) && hi-lo > 1e-13 {
		if a, b := lo+(hi-lo)/3, hi-(hi-lo)/3; toAxis(along(d, t, a), s) < toAxis(along(d, t, b), s) {
			hi = b
		} else {
			lo = a
		}
	}
	return toAxis(along(d, t, lo), s)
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
			var laps [3]int
			var sides point
			for a, side := range box.Sides {
				if box.Periodic[a] {
					laps[a], sides[a] = int(far/side)+1, side
				}
			}
			for x := -laps[0]; x <= laps[0]; x++ {
				for y := -laps[1]; y <= laps[1]; y++ {
					for z := -laps[2]; z <= laps[2]; z++ {
						d := along(along(to, point{float64(x) * sides[0], float64(y) * sides[1], float64(z) * sides[2]}, 1), from, -1)
						if inner(d, d) > (far+doubt)*(far+doubt) || toAxis(d, s) > reach+doubt+math.Sqrt(inner(t, t))/2 {
							continue
						}
						c := contact{u, v, x, y, z}
						var excess float64
						if len(box.Sides) == 2 && set.Spans != nil && set.Radii == nil && gap == 0 {
							excess = max(straddle(d, s, t), straddle(along(point{}, d, -1), t, s))
						} else if excess = betweenAxes(d, s, t) - reach; math.Abs(excess) < doubt {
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

func TestContactsAreThoseOfATrialOfEveryPair(t *testing.T) {
	var total int
	property.Check(t, 600, func(r *rapid.T) {
		box, set, gap := anyScene(r)
		found, err := Find(t.Context(), box, set, Options{Gap: gap, Windings: true})
		if err != nil {
			r.Fatal(err)
		}
		want, doubtful := everyContact(box, set, gap)
		got := slices.DeleteFunc(listOf(found), func(c contact) bool { return doubtful[c] })
		if total += len(want); !slices.Equal(got, want) {
			r.Fatalf("in %v, the %d contacts are not the %d expected", box, len(got), len(want))
		}
	})
	if total < 10000 {
		t.Errorf("only %d contacts were compared", total)
	}
}
