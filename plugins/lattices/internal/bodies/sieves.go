package bodies

import "math"

// The sieves list pairs of the pieces from lo to hi and of others, which are moved by the shift of
// the present image. If own is set, the others start at lo, and a piece meets only those after it.
// They lose no contact. Sign bits give their verdicts, because a branch could not be predicted.

// pair is two pieces that may touch.
type pair struct{ i, j int32 }

// sieveBalls lists the balls that overlap.
func (s *search) sieveBalls(lo, hi, start, end int, own bool) {
	pairs, count, others := s.pairs, uint64(s.listed), s.outlines[:end]
	for i := lo; i < hi; i++ {
		if own {
			start = i + 1
		}
		centre, radius := s.outlines[i].centre.minus(s.shift), s.outlines[i].radius
		for j := start; j < len(others); j++ {
			d, reach := others[j].centre.minus(centre), others[j].radius+radius
			pairs[count] = pair{int32(i), int32(j)}
			count += math.Float64bits(d.dot(d)-reach*reach) >> 63
		}
	}
	s.listed = int(count)
}

// enclose finds the box that holds the pieces from lo to hi.
func (s *search) enclose(lo, hi int) {
	low, high := s.outlines[lo].centre, s.outlines[lo].centre
	for i := lo; i < hi; i++ {
		o := &s.outlines[i]
		reach := s.halves[i].abs().plus(vec{o.radius, o.radius, o.radius})
		from, to := o.centre.minus(reach), o.centre.plus(reach)
		low, high = vec{min(low.x, from.x), min(low.y, from.y), min(low.z, from.z)}, vec{max(high.x, to.x), max(high.y, to.y), max(high.z, to.z)}
	}
	s.middle, s.reach = high.plus(low).times(0.5), high.minus(low).times(0.5)
}

// entering returns those of the pieces from start to end whose boxes overlap the enclosing one.
func (s *search) entering(start, end int) []int32 {
	s.others = resized(s.others, end-start)
	others, middle, reach, outlines, halves := s.others, s.middle.minus(s.shift), s.reach, s.outlines[:end], s.halves[:end]
	count, solid := uint64(0), s.axes == 3
	for j := start; j < end; j++ {
		o := &outlines[j]
		d, half := o.centre.minus(middle), &halves[j]
		inside := nearer(d.y, math.Abs(half.y)+o.radius+reach.y) & nearer(d.z, math.Abs(half.z)+o.radius+reach.z)
		if solid {
			inside &= nearer(d.x, math.Abs(half.x)+o.radius+reach.x)
		}
		others[count] = int32(j)
		count += inside
	}
	return others[:count]
}

// sieveSticks lists the pieces that cross, or nearly. With no slack it is exact.
func (s *search) sieveSticks(lo, hi int, others []int32, own bool) {
	pairs, count, slack, outlines := s.pairs, uint64(s.listed), s.slack, s.outlines
	halves := s.halves[:len(outlines)]
	for i := lo; i < hi && len(others) > 0; i++ {
		if own {
			others = others[1:]
		}
		centre, h := outlines[i].centre.minus(s.shift), halves[i]
		for _, j := range others {
			d, g := outlines[j].centre.minus(centre), halves[j]
			a, b, det := d.area(g), d.area(h), h.area(g)
			limit := float64(det*det) + slack
			pairs[count] = pair{int32(i), j}
			count += math.Float64bits(float64(a*a)-limit) & math.Float64bits(float64(b*b)-limit) >> 63
		}
	}
	s.listed = int(count)
}

// sieveRods lists the pieces whose axes, however long, pass within the sum of their radii.
func (s *search) sieveRods(lo, hi int, others []int32, own bool) {
	pairs, count, slack, outlines := s.pairs, uint64(s.listed), s.slack, s.outlines
	halves := s.halves[:len(outlines)]
	for i := lo; i < hi && len(others) > 0; i++ {
		if own {
			others = others[1:]
		}
		centre, radius, h := outlines[i].centre.minus(s.shift), outlines[i].radius, halves[i]
		length := h.dot(h)
		for _, j := range others {
			d, normal, reach := outlines[j].centre.minus(centre), h.cross(halves[j]), 1.001*(radius+outlines[j].radius)
			pairs[count] = pair{int32(i), j}
			// All of a nearly parallel piece is within half the reach of its centre's distance from this axis.
			if area, limit := normal.dot(normal), reach*reach*length; 4*area < limit {
				off := d.cross(h)
				count += math.Float64bits(off.dot(off)-2.25*limit) >> 63
			} else {
				apart := d.dot(normal)
				count += math.Float64bits(apart*apart-reach*reach*area-slack) >> 63
			}
		}
	}
	s.listed = int(count)
}

// nearer is 1 if |x| < |limit|, and otherwise 0.
func nearer(x, limit float64) uint64 { return math.Float64bits(x*x-limit*limit) >> 63 }
