package scene

import (
	"fmt"
	"iter"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

// A solid is all that lies within a radius of a segment: a stick, a disc, a sphere, a rod or a point.
type solid struct {
	from, to r3.Vec
	radius   float64
}

func (b solid) axis() r3.Vec   { return r3.Sub(b.to, b.from) }
func (b solid) centre() r3.Vec { return b.along(0.5) }

// along returns the point that is a share of the way along the axis.
func (b solid) along(share float64) r3.Vec { return r3.Add(b.from, r3.Scale(share, b.axis())) }

func (b solid) moved(by r3.Vec) solid { return solid{r3.Add(b.from, by), r3.Add(b.to, by), b.radius} }

// extent returns the least and the greatest of its coordinates along an axis of space.
func (b solid) extent(axis int) (low, high float64) {
	from, to := coordinate(b.from, axis), coordinate(b.to, axis)
	return min(from, to) - b.radius, max(from, to) + b.radius
}

func coordinate(p r3.Vec, axis int) float64 { return [...]float64{p.X, p.Y, p.Z}[axis] }

// shapes holds the site values that make sites bodies. Any may be nil.
type shapes struct {
	radii []float64
	spans [3][]float64
	long  bool // there are spans
}

// mostTurns is how many periods long a body may be. Each has an image of it.
const mostTurns = 8

// measureBodies finds the shapes, and refuses one that cannot be drawn.
func (s *space) measureBodies() error {
	for _, values := range s.SiteValues {
		if values.Name == protocol.Radius {
			s.radii = values.ByNumber
		}
		for axis := range min(s.Axes(), len(s.spans)) {
			if values.Name == protocol.Span(axis) {
				s.spans[axis], s.long = values.ByNumber, true
			}
		}
	}
	for site := range s.SiteNumbers() {
		b := s.body(site)
		fits := b.radius >= 0
		for axis, period := range s.repeats {
			low, high := b.extent(axis)
			fits = fits && high-low < 1e150 && (period == 0 || high-low <= mostTurns*period)
		}
		if !fits {
			return fmt.Errorf("site %d has the radius %v and the length %v, which cannot be drawn in this box", site, b.radius, r3.Norm(b.axis()))
		}
	}
	return nil
}

func valueAt(values []float64, site int64) float64 {
	if values == nil {
		return 0
	}
	return values[site]
}

func (s *shapes) span(site int64) r3.Vec {
	return r3.Vec{X: valueAt(s.spans[0], site), Y: valueAt(s.spans[1], site), Z: valueAt(s.spans[2], site)}
}

func (s *space) body(site int64) solid {
	at, half := s.at(site), r3.Scale(0.5, s.span(site))
	return solid{r3.Sub(at, half), r3.Add(at, half), valueAt(s.radii, site)}
}

// bounds are the least and the greatest coordinates of a box.
type bounds struct{ low, high [3]float64 }

// images yields the copies of a solid that may reach into some bounds, across the periodic sides.
func (s *space) images(b solid, within bounds) iter.Seq[solid] {
	return func(yield func(solid) bool) {
		var first, last [3]int
		for axis, period := range s.repeats {
			if period > 0 {
				low, high := b.extent(axis)
				first[axis], last[axis] = int(math.Ceil((within.low[axis]-high)/period)), int(math.Floor((within.high[axis]-low)/period))
			}
		}
		for x := first[0]; x <= last[0]; x++ {
			for y := first[1]; y <= last[1]; y++ {
				for z := first[2]; z <= last[2]; z++ {
					if !yield(b.moved(r3.Vec{X: float64(x) * s.repeats[0], Y: float64(y) * s.repeats[1], Z: float64(z) * s.repeats[2]})) {
						return
					}
				}
			}
		}
	}
}

// cut returns the length of a solid whose axis is within its radius of some bounds, if there is any.
func (b solid) cut(within bounds) (solid, bool) {
	start, end := 0.0, 1.0
	for axis := range within.low {
		from, step := coordinate(b.from, axis), coordinate(b.axis(), axis)
		low, high := within.low[axis]-b.radius-from, within.high[axis]+b.radius-from
		if step != 0 {
			start, end = max(start, min(low/step, high/step)), min(end, max(low/step, high/step))
		} else if low > 0 || high < 0 {
			return b, false
		}
	}
	return solid{b.along(start), b.along(end), b.radius}, start <= end
}

// nearest returns the shortest segment from one axis to another.
func nearest(a, b solid) solid {
	// share says how far along a solid's axis the point nearest to p lies.
	share := func(on solid, p r3.Vec) float64 {
		if square := r3.Norm2(on.axis()); square > 0 {
			return min(max(r3.Dot(r3.Sub(p, on.from), on.axis())/square, 0), 1)
		}
		return 0
	}
	start := 0.0
	if normal := r3.Cross(a.axis(), b.axis()); r3.Norm2(normal) > 0 {
		start = min(max(r3.Dot(r3.Cross(r3.Sub(b.from, a.from), b.axis()), normal)/r3.Norm2(normal), 0), 1)
	}
	to := b.along(share(b, a.along(start)))
	return solid{from: a.along(share(a, to)), to: to}
}

// gap returns the stretch of a bond that lies in neither of its bodies. Where they touch it is a point, their contact.
func (s *space) gap(bond core.Bond) solid {
	u, v := s.siteOf(bond.U), s.siteOf(bond.V)
	u, v = min(u, v), max(u, v)
	l := s.line(core.Bond{Number: bond.Number, U: u, V: v})
	between := solid{from: l.from, to: l.to}
	var radii [2]float64
	for i, node := range []int64{u, v} {
		if node >= 0 {
			radii[i] = valueAt(s.radii, node)
		}
	}
	switch {
	case s.long && u >= 0:
		between = s.closest(s.body(u), s.body(v), between)
	case s.long && v >= 0 && s.Terminals == core.Bars:
		b := s.body(v)
		if between.to = b.centre(); b.axis().X != 0 {
			between.to = b.along(min(max((l.from.X-b.from.X)/b.axis().X, 0), 1))
		}
		between.from = s.onBar(u, between.to)
	}
	length := r3.Norm(between.axis())
	switch open := length - radii[0] - radii[1]; {
	case open > 1e-9*s.diagonal():
		return solid{from: between.along(radii[0] / length), to: between.along(1 - radii[1]/length)}
	case u >= 0 && length > 0:
		between.from = between.along(min(max((radii[0]+open/2)/length, 0), 1))
	}
	return solid{from: between.from, to: between.from}
}

// closest improves on a segment between two bodies. Long ones may touch in another image than that of the nearest centre.
func (s *space) closest(a, b, best solid) solid {
	var round bounds
	for axis := range round.low {
		low, high := a.extent(axis)
		round.low[axis], round.high[axis] = low-r3.Norm(best.axis()), high+r3.Norm(best.axis())
	}
	for image := range s.images(b, round) {
		if between := nearest(a, image); r3.Norm2(between.axis()) < r3.Norm2(best.axis()) {
			best = between
		}
	}
	return best
}
