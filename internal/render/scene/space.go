package scene

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

// A space is a scene with its bonds and terminals placed in three dimensions.
type space struct {
	Scene
	box
	shapes
	ctx context.Context

	turns      mat.Dense  // row i tells how many of period i a displacement holds
	repeats    [3]float64 // in a medium, the length of each periodic side, and otherwise 0
	lengths    []float64  // of a medium's wires, by bond, if it gives them
	across     int        // the box's axis that runs from bar to bar
	reversed   bool       // A is at its high end
	points     [2]r3.Vec  // where A and B are, under core.Points
	bonds      int64
	roles      [core.Red + 1]int64
	typical    float64   // the mean length of a bond
	from, step []float64 // scratch
}

// A line is a placed bond. One that crosses a periodic side ends at the image of its second site.
type line struct {
	from, to r3.Vec
	shift    r3.Vec // from that image to the site itself
	wraps    bool
}

// pieces yields the ends of what is drawn: the line, or a stub at each site if it wraps.
func (l line) pieces(yield func(from, to r3.Vec) bool) {
	if !l.wraps {
		yield(l.from, l.to)
	} else if middle := r3.Scale(0.5, r3.Add(l.from, l.to)); yield(l.from, middle) {
		yield(r3.Add(middle, l.shift), r3.Add(l.to, l.shift))
	}
}

func vec(x []float64) r3.Vec {
	var first [3]float64
	copy(first[:], x)
	return r3.Vec{X: first[0], Y: first[1], Z: first[2]}
}

func survey(ctx context.Context, scene Scene) (*space, error) {
	if scene.Axes() == 0 {
		return nil, ErrNoPositions
	}
	s := &space{Scene: scene, ctx: ctx}
	var edges []r3.Vec
	if s.Cell != nil {
		edges = s.cellEdges()
	}
	if len(s.Periods) > 0 {
		periods := mat.NewDense(len(s.Periods), s.Axes(), slices.Concat(s.Periods...))
		var gram mat.Dense
		gram.Mul(periods, periods.T())
		if err := s.turns.Solve(&gram, periods); err != nil {
			return nil, fmt.Errorf("the lattice's periods, %v, are not independent", s.Periods)
		}
	}
	s.box = newBox(edges)
	for site := range s.outermostSites() {
		at := s.at(site)
		if size := r3.Norm2(at); math.IsNaN(size) || math.IsInf(size, 0) {
			return nil, fmt.Errorf("site %d is at %v, which cannot be drawn", site, s.from)
		}
		s.include(at)
	}
	if s.Sides != nil {
		s.fitSides()
	}
	s.placeTerminals()
	if s.Bodies {
		if err := s.measureBodies(); err != nil {
			return nil, err
		}
	}

	total, measured := 0.0, 0.0
	for b := range s.eachBond() {
		s.bonds++
		s.roles[b.Role]++
		if b.U >= 0 && b.V >= 0 || s.Unbounded {
			l := s.line(b.Bond)
			if length := r3.Norm(r3.Sub(l.to, l.from)); length > 0 {
				total, measured = total+length, measured+1
			}
		}
	}
	switch {
	case measured > 0:
		s.typical = total / measured
	case len(edges) > 0 && r3.Norm(edges[0]) > 0:
		s.typical = r3.Norm(edges[0])
	case s.diagonal() > 0:
		s.typical = s.diagonal() / 10
	default: // all sites are in one place
		s.typical = max(1, r3.Norm(s.corner(0)))
	}
	if s.Sides == nil || s.diagonal() == 0 {
		s.grow(s.typical / 2)
	}
	return s, ctx.Err()
}

// fitSides widens the box to the sides. A medium's box is just that, and its wires may stick out.
func (s *space) fitSides() {
	s.filled = s.filled && !s.continuous
	s.include(r3.Vec{})
	s.include(vec(s.Sides))
	for axis, side := range s.high {
		if s.continuous && s.repeatsAlong(axis) {
			s.repeats[axis] = side
		}
	}
	for _, values := range s.BondValues {
		if values.Name == protocol.Length && s.continuous {
			s.lengths = values.ByNumber
		}
	}
}

func (s *space) repeatsAlong(axis int) bool {
	for _, period := range s.Periods {
		if p := vec(period); math.Abs(s.coordinates(p)[axis]) > 0.99*r3.Norm(p) {
			return true
		}
	}
	return false
}

// eachBond yields the scene's bonds until its context ends.
func (s *space) eachBond() iter.Seq[core.ClusterBond] {
	return func(yield func(core.ClusterBond) bool) {
		seen := 0
		for b := range s.Bonds {
			if seen++; seen%4096 == 0 && s.ctx.Err() != nil || !yield(b) {
				return
			}
		}
	}
}

func (s *space) at(site int64) r3.Vec {
	s.from = s.Position(s.from[:0], site)
	return vec(s.from)
}

// cellEdges returns the step from cell to cell along each axis.
func (s *space) cellEdges() []r3.Vec {
	edges := make([]r3.Vec, len(s.Cell.Shape))
	origin, stride := s.at(0), int64(s.Cell.Sites)
	for axis, extent := range slices.Backward(s.Cell.Shape) {
		if extent > 1 {
			edges[axis] = r3.Sub(s.at(stride), origin)
		}
		stride *= extent
	}
	return edges
}

// outermostSites yields sites whose box holds all: a graph's every site, or those of the corner cells.
func (s *space) outermostSites() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		firsts, count := []int64{0}, s.SiteNumbers()
		if cell := s.Cell; cell != nil {
			count = int64(cell.Sites)
			stride := count
			for _, extent := range slices.Backward(cell.Shape) {
				for _, first := range firsts {
					if extent > 1 {
						firsts = append(firsts, first+(extent-1)*stride)
					}
				}
				stride *= extent
			}
		}
		for _, first := range firsts {
			for i := range count {
				if !yield(first + i) {
					return
				}
			}
		}
	}
}

// terminalIndex is 0 for A and 1 for B.
func terminalIndex(terminal int64) int { return int(core.A - terminal) }

// placeTerminals finds the terminals. Where a graph gives them no place, their neighbours do.
func (s *space) placeTerminals() {
	if s.Points != nil {
		s.points = [2]r3.Vec{s.at(s.Points[0]), s.at(s.Points[1])}
	}
	if s.Points != nil || s.Graph == nil {
		return
	}
	var neighbours [2]float64
	for b := range s.Lattice.Bonds() {
		if terminal, site := min(b.U, b.V), max(b.U, b.V); terminal < 0 && site >= 0 {
			i := terminalIndex(terminal)
			neighbours[i]++
			s.points[i] = r3.Add(s.points[i], r3.Scale(1/neighbours[i], r3.Sub(s.at(site), s.points[i])))
		}
	}
	for i := range s.points {
		if neighbours[i] == 0 {
			s.points[i] = s.corner(7 * i)
		}
	}
	apart := s.coordinates(r3.Sub(s.points[1], s.points[0]))
	for axis := range apart {
		if s.Sides == nil && math.Abs(apart[axis]) > math.Abs(apart[s.across]) {
			s.across = axis
		}
	}
	s.reversed = apart[s.across] < 0 && (s.Sides == nil || !s.continuous)
}

// highEnd reports whether a terminal's bar is at the high end of the box.
func (s *space) highEnd(terminal int64) bool { return (terminal == core.B) != s.reversed }

// onBar returns the place on a terminal's bar that is opposite a point.
func (s *space) onBar(terminal int64, opposite r3.Vec) r3.Vec {
	x := s.coordinates(opposite)
	if x[s.across] = s.low[s.across]; s.highEnd(terminal) {
		x[s.across] = s.high[s.across]
	}
	return s.point(x)
}

// siteOf returns the site that a terminal is, if it is one, and any other node as it stands.
func (s *space) siteOf(node int64) int64 {
	if node < 0 && s.Points != nil {
		return s.Points[terminalIndex(node)]
	}
	return node
}

func (s *space) line(b core.Bond) line {
	u, v := s.siteOf(b.U), s.siteOf(b.V)
	if u >= 0 && v >= 0 {
		return s.ofLength(s.shortest(u, v), valueAt(s.lengths, b.Number))
	}
	end := func(node, other int64) r3.Vec {
		switch {
		case node >= 0:
			return s.at(node)
		case s.Terminals != core.Bars:
			return s.points[terminalIndex(node)]
		case other >= 0:
			return s.onBar(node, s.at(other))
		}
		return s.onBar(node, s.corner(0))
	}
	return line{from: end(u, v), to: end(v, u)}
}

// shortest returns the line from u to the nearest image of v.
func (s *space) shortest(u, v int64) line {
	s.step = s.Position(s.step[:0], v)
	l := line{from: s.at(u), to: vec(s.step)}
	floats.Sub(s.step, s.from)
	for i, period := range s.Periods {
		if turns := floats.Dot(s.step, s.turns.RawRowView(i)); math.Abs(turns) > 0.5+1e-9 {
			floats.AddScaled(s.step, -math.Round(turns), period)
			l.wraps = true
		}
	}
	if l.wraps {
		image := r3.Add(l.from, vec(s.step))
		l.to, l.shift = image, r3.Sub(l.to, image)
	}
	return l
}

// ofLength returns the line to an image that is this far away, if the nearest is not: a wire may be over half a period long.
func (s *space) ofLength(l line, length float64) line {
	fits := func(to r3.Vec) bool { return math.Abs(r3.Norm(r3.Sub(to, l.from))-length) < 1e-7*s.diagonal() }
	if length == 0 || fits(l.to) {
		return l
	}
	var round bounds
	for axis, period := range s.repeats {
		round.low[axis], round.high[axis] = coordinate(l.from, axis)-period, coordinate(l.from, axis)+period
	}
	for image := range s.images(solid{from: l.to, to: l.to}, round) {
		if fits(image.to) {
			shift := r3.Sub(r3.Add(l.to, l.shift), image.to)
			return line{l.from, image.to, shift, r3.Norm(shift) > 1e-7*s.diagonal()}
		}
	}
	return l
}
