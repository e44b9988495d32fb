package lattices

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/lattices/internal/bodies"
	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

// wiring is a film whose sticks are cut into segments. Sites are points of the wires, and bonds
// are segments, junctions and contacts. Both are numbered stick by stick, from tip to tip.
type wiring struct {
	resistances
	scatter.Sample
	terminals sdk.Terminals
	crossings bodies.Contacts // with windings

	points []wirePoint
	first  []int      // each stick's first point, and then the number of points
	ends   [][2]int32 // each crossing's site on its stick U, and on V

	graph                         sdk.Graph
	conductances, lengths, owners []float64 // by bond
}

type wirePoint struct {
	along float64 // from the stick's centre, in spans: the tips are at ±1/2
	what  int32   // a crossing's index, a bar, or tip
	site  int32
}

const tip = min(sdk.A, sdk.B) - 1

// cut returns the graph of a film's wires.
func (r resistances) cut(ctx context.Context, film scatter.Sample, terminals sdk.Terminals) (sdk.Graph, error) {
	crossings, err := bodies.Find(ctx, film.Box, film.Set, bodies.Options{Windings: true})
	if err != nil {
		return sdk.Graph{}, err
	}
	w := wiring{resistances: r, Sample: film, terminals: terminals, crossings: crossings}
	if err := w.listPoints(); err != nil {
		return sdk.Graph{}, err
	}
	w.reserve()
	for _, step := range []func(int){w.placeSites, w.join} {
		for stick := range w.Arrivals {
			if stick%4096 == 0 && ctx.Err() != nil {
				return sdk.Graph{}, ctx.Err()
			}
			step(stick)
		}
	}
	g := w.graph
	g.Sides, g.Periods = w.Box.Sides, w.Box.Periods()
	g.BondValues = map[string][]float64{protocol.Conductance: w.conductances, protocol.Length: w.lengths, stickValue: w.owners}
	return g, nil
}

// listPoints gives each stick its points, in no order.
func (w *wiring) listPoints() error {
	w.first = make([]int, len(w.Arrivals)+1)
	var lone [4]wirePoint
	for i, u := range w.crossings.U {
		w.first[u]++
		w.first[w.crossings.V[i]]++
	}
	total := 0
	for stick := range w.Arrivals {
		total += w.first[stick] + len(w.appendTipsAndEdges(lone[:0], stick))
		w.first[stick] = total // its end, until it is filled backwards
	}
	if bonds := total + len(w.crossings.U); bonds > math.MaxInt32 {
		return fmt.Errorf("the wires have about %d segments and junctions, and the limit is %d; use a smaller size", bonds, math.MaxInt32)
	}
	w.first[len(w.Arrivals)], w.points = total, make([]wirePoint, total)
	add := func(stick int, p wirePoint) {
		w.first[stick]--
		w.points[w.first[stick]] = p
	}
	for i, u := range w.crossings.U {
		onU, onV := w.meeting(i)
		add(int(u), wirePoint{along: onU, what: int32(i)})
		add(int(w.crossings.V[i]), wirePoint{along: onV, what: int32(i)})
	}
	for stick := range w.Arrivals {
		for _, p := range w.appendTipsAndEdges(lone[:0], stick) {
			add(stick, p)
		}
	}
	return nil
}

// appendTipsAndEdges adds the points that a stick has whatever the others do.
func (w *wiring) appendTipsAndEdges(points []wirePoint, stick int) []wirePoint {
	points = append(points, wirePoint{along: -0.5, what: tip}, wirePoint{along: 0.5, what: tip})
	if w.terminals != sdk.Bars {
		return points
	}
	centre, span, side := w.Set.Centres[0][stick], w.Set.Spans[0][stick], w.Box.Sides[0]
	touchesA, touchesB := w.Set.Bars(stick, w.Box, 0)
	if touchesA {
		points = append(points, wirePoint{along: betweenTips(-centre / span), what: sdk.A})
	}
	if touchesB {
		points = append(points, wirePoint{along: betweenTips((side - centre) / span), what: sdk.B})
	}
	return points
}

// meeting says how far along its two sticks a crossing lies, by Cramer's rule.
func (w *wiring) meeting(crossing int) (onU, onV float64) {
	u, v := w.crossings.U[crossing], w.crossings.V[crossing]
	var apart, spanU, spanV [2]float64
	for axis, side := range w.Box.Sides {
		centres, spans := w.Set.Centres[axis], w.Set.Spans[axis]
		apart[axis] = centres[v] - centres[u] + float64(float64(w.crossings.Windings[axis][crossing])*side)
		spanU[axis], spanV[axis] = spans[u], spans[v]
	}
	cross := func(a, b [2]float64) float64 { return float64(a[0]*b[1]) - float64(a[1]*b[0]) }
	determinant := cross(spanU, spanV)
	return betweenTips(cross(apart, spanV) / determinant), betweenTips(cross(apart, spanU) / determinant)
}

// betweenTips keeps a point strictly within its stick, whatever rounding did to it.
func betweenTips(along float64) float64 {
	const most = 0.5 - 0x1p-54
	if math.IsNaN(along) { // the sticks lie on one line
		return 0
	}
	return min(max(along, -most), most)
}

// reserve makes room for exactly the graph.
func (w *wiring) reserve() {
	sticks, crossings := len(w.Arrivals), len(w.crossings.U)
	joints := len(w.points) - 2*sticks - crossings // crossings, and points on a bar's edge
	sites, bonds := len(w.points), len(w.points)-sticks+joints
	if w.welded() {
		sites, bonds = sites-joints, bonds-joints
	}
	floats := func(room int) []float64 { return make([]float64, 0, room) }
	ints := func() []int32 { return make([]int32, 0, bonds) }
	w.graph = sdk.Graph{U: ints(), V: ints(), Weights: floats(bonds), Positions: [][]float64{floats(sites), floats(sites)}}
	if w.terminals != sdk.Bars {
		w.graph.Winding, w.graph.SideWindings = ints(), [][]int32{ints()}
	}
	w.conductances, w.lengths, w.owners, w.ends = floats(bonds), floats(bonds), floats(bonds), make([][2]int32, crossings)
}

// other returns the stick that this one meets at a crossing, and which of the crossing's ends is that stick's.
func (w *wiring) other(stick int, crossing int32) (other, end int) {
	if u := int(w.crossings.U[crossing]); u != stick {
		return u, 0
	}
	return int(w.crossings.V[crossing]), 1
}

// placeSites puts a stick's points in order, and gives them sites.
func (w *wiring) placeSites(stick int) {
	points := w.points[w.first[stick]:w.first[stick+1]]
	slices.SortFunc(points, func(p, q wirePoint) int {
		if p.along != q.along {
			return cmp.Compare(p.along, q.along)
		}
		return cmp.Compare(p.what, q.what)
	})
	for i := range points {
		p, twin := &points[i], int32(-1) // the junction's site on the other stick, if that has its sites
		var other, end int
		if p.what >= 0 {
			if other, end = w.other(stick, p.what); other < stick {
				twin = w.ends[p.what][end]
			}
		}
		switch {
		case twin >= 0 && w.welded():
			p.site = twin
		case twin >= 0:
			p.site = w.addSite(w.graph.Positions[0][twin], w.graph.Positions[1][twin])
		case p.onEdge() && w.welded():
			p.site = p.what
		default:
			p.site = w.addSite(w.inBox(stick, *p, 0), w.inBox(stick, *p, 1))
		}
		if p.what >= 0 {
			w.ends[p.what][1-end] = p.site
		}
	}
}

func (p wirePoint) onEdge() bool { return p.what == sdk.A || p.what == sdk.B }

func (w *wiring) addSite(x, y float64) int32 {
	g := &w.graph
	g.Positions[0], g.Positions[1] = append(g.Positions[0], x), append(g.Positions[1], y)
	g.Sites++
	return int32(g.Sites - 1)
}

// at returns a coordinate of a point, in the image that holds its stick's centre.
func (w *wiring) at(stick int, p wirePoint, axis int) float64 {
	return w.Set.Centres[axis][stick] + float64(p.along*w.Set.Spans[axis][stick])
}

// inBox returns a coordinate of a point's site.
func (w *wiring) inBox(stick int, p wirePoint, axis int) float64 {
	x, side := w.at(stick, p, axis), w.Box.Sides[axis]
	switch {
	case axis == 0 && p.what == sdk.A:
		return 0
	case axis == 0 && p.what == sdk.B:
		return side
	case !w.Box.Periodic[axis] || 0 <= x && x < side:
		return x
	}
	if x -= float64(math.Floor(x/side) * side); 0 <= x && x < side {
		return x
	}
	return 0 // it is on the seam, to within rounding
}

// turns returns the periods from a point's site to the point.
func (w *wiring) turns(stick int, p wirePoint, axis int) int32 {
	return int32(math.Round((w.at(stick, p, axis) - w.graph.Positions[axis][p.site]) / w.Box.Sides[axis]))
}

// join adds the bonds that arrive with a stick. Under wrap, equal weights are occupied in order
// of number. So the segments come first, and the wire is whole before a junction closes a cycle.
func (w *wiring) join(stick int) {
	points := w.points[w.first[stick]:w.first[stick+1]]
	x, y := w.Set.Spans[0][stick], w.Set.Spans[1][stick]
	whole := math.Sqrt(float64(x*x) + float64(y*y))
	// Two points may be in one place. This much more resistance is lost in the rounding of a whole wire's.
	least := 0x1p-53 * (w.JunctionResistance + float64(whole*w.WireResistance))
	for i, to := range points[1:] {
		from := points[i]
		var winding [2]int32
		if w.terminals != sdk.Bars {
			for axis := range winding {
				winding[axis] = w.turns(stick, to, axis) - w.turns(stick, from, axis)
			}
		}
		length := (to.along - from.along) * whole
		w.addBond(stick, from.site, to.site, winding, length, max(length*w.WireResistance, least))
	}
	if w.welded() {
		return
	}
	for _, p := range points {
		switch {
		case p.what == sdk.A:
			w.addBond(stick, sdk.A, p.site, [2]int32{}, 0, w.JunctionResistance)
		case p.what == sdk.B:
			w.addBond(stick, p.site, sdk.B, [2]int32{}, 0, w.JunctionResistance)
		case p.what >= 0:
			if other, end := w.other(stick, p.what); cmp.Or(cmp.Compare(w.Arrivals[other], w.Arrivals[stick]), other-stick) < 0 {
				w.addBond(stick, p.site, w.ends[p.what][end], [2]int32{}, 0, w.JunctionResistance)
			}
		}
	}
}

func (w *wiring) addBond(stick int, u, v int32, winding [2]int32, length, resistance float64) {
	g := &w.graph
	g.U, g.V, g.Weights = append(g.U, u), append(g.V, v), append(g.Weights, w.Arrivals[stick])
	if w.terminals != sdk.Bars {
		g.Winding, g.SideWindings[0] = append(g.Winding, winding[0]), append(g.SideWindings[0], winding[1])
	}
	w.conductances, w.lengths, w.owners = append(w.conductances, 1/resistance), append(w.lengths, length), append(w.owners, float64(stick))
}
