package bodies

import (
	"context"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/sdk"
)

// Graph has a site for each body and a bond for each contact, and shares the set's slices.
// Under wrap and none the bonds have windings. Between bars, they are followed by a contact
// for each bar that a body touches.
// The site values are "radius" and "span_0", "span_1"…, of which it has those that the set has.
func Graph(ctx context.Context, box Box, set Set, terminals sdk.Terminals, options Options) (sdk.Graph, error) {
	sizes, err := check(box, set, options)
	if err != nil {
		return sdk.Graph{}, err
	}
	var bars sdk.Graph
	if terminals == sdk.Bars {
		for i := range set.Centres[0] {
			touchesA, touchesB := set.Bars(i, box, options.Gap)
			if touchesA {
				bars.Join(sdk.A, i)
			}
			if touchesB {
				bars.Join(i, sdk.B)
			}
		}
	}
	options.Windings = terminals == sdk.Wrap || terminals == sdk.None
	contacts, err := find(ctx, box, set, options, sizes, len(bars.U))
	if err != nil {
		return sdk.Graph{}, err
	}
	g := sdk.Graph{
		Sites: int64(len(set.Centres[0])), U: append(contacts.U, bars.U...), V: append(contacts.V, bars.V...),
		Positions: set.Centres, Sides: box.Sides, Periods: box.Periods(), SiteValues: map[string][]float64{},
	}
	if options.Windings {
		g.Winding, g.SideWindings = contacts.Windings[0], contacts.Windings[1:]
	}
	if set.Radii != nil {
		g.SiteValues[protocol.Radius] = set.Radii
	}
	for a, spans := range set.Spans {
		g.SiteValues[protocol.Span(a)] = spans
	}
	return g, nil
}

// Bars reports whether a body, grown by half the gap, reaches beyond each face of axis 0.
func (s *Set) Bars(body int, box Box, gap float64) (touchesA, touchesB bool) {
	centre, reach := s.Centres[0][body], gap/2
	if s.Radii != nil {
		reach += s.Radii[body]
	}
	if len(s.Spans) != 0 {
		reach += math.Abs(s.Spans[0][body]) / 2
	}
	return centre < reach, centre+reach > box.Sides[0]
}

// Order lists the bodies so that near ones come close together: body order[i] should get the
// number i. [Find] is right in any numbering, and fastest in this.
//
// They come by the cube that holds their centre, row by row, and then as they were. A cube's side is the least power
// of two at which there are no more cubes than bodies. Stored samples depend on that.
func Order(box Box, set Set) []int32 {
	count := len(set.Centres[0])
	keys, next, order := make([]int32, count), make([]int32, count+1), make([]int32, count)
	if _, err := check(box, Set{Centres: set.Centres}, Options{}); err == nil { // or else Find will say why
		numberCubes(box, set.Centres, keys)
	}
	for _, key := range keys {
		next[key]++
	}
	startsOf(next, 0)
	for i, key := range keys {
		order[next[key]] = int32(i)
		next[key]++
	}
	return order
}

// numberCubes sets each body's key to the number of its cube.
func numberCubes(box Box, centres [][]float64, keys []int32) {
	cubes := func(width float64) float64 {
		product := 1.0
		for _, side := range box.Sides {
			product *= max(1, math.Ceil(side/width))
		}
		return product
	}
	_, power := math.Frexp(slices.Max(box.Sides))
	width := math.Ldexp(1, power)
	for width/2 > 0 && cubes(width/2) <= float64(len(keys)) {
		width /= 2
	}
	for a, side := range box.Sides {
		along := max(1, int32(math.Ceil(side/width)))
		for i, x := range centres[a] {
			keys[i] = keys[i]*along + min(int32(x/width), along-1)
		}
	}
}
