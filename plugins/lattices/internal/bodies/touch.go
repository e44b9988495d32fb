package bodies

import "math"

// vec is a struct, because the compiler keeps no array in registers. In 2D, x is 0.
// Its products are rounded, so that no processor fuses them with a sum.
type vec struct{ x, y, z float64 }

func (a vec) plus(b vec) vec      { return vec{a.x + b.x, a.y + b.y, a.z + b.z} }
func (a vec) minus(b vec) vec     { return vec{a.x - b.x, a.y - b.y, a.z - b.z} }
func (a vec) times(f float64) vec { return vec{float64(a.x * f), float64(a.y * f), float64(a.z * f)} }
func (a vec) dot(b vec) float64   { return float64(a.x*b.x) + float64(a.y*b.y) + float64(a.z*b.z) }
func (a vec) abs() vec            { return vec{math.Abs(a.x), math.Abs(a.y), math.Abs(a.z)} }

// area is the cross product in 2D.
func (a vec) area(b vec) float64 { return float64(a.y*b.z) - float64(a.z*b.y) }

func (a vec) cross(b vec) vec {
	return vec{float64(a.y*b.z) - float64(a.z*b.y), float64(a.z*b.x) - float64(a.x*b.z), float64(a.x*b.y) - float64(a.y*b.x)}
}

// crosses reports whether the sticks ±h and d ± g cross. It solves a·h = d + b·g by Cramer's
// rule, and asks for |a|, |b| < 1. Sticks that are parallel but for rounding do not cross.
func crosses(d, h, g vec) bool {
	det := math.Abs(h.area(g))
	return math.Abs(d.area(g)) < det && math.Abs(d.area(h)) < det && det > 0x1p-40*math.Abs(h.y*g.z)
}

// closest returns the a and b, from -1 to 1, at which a·h is nearest to d + b·g. It starts from the
// nearest point of the lines, by cross products, which stay accurate when they are nearly parallel.
func closest(d, h, g vec) (a, b float64) {
	normal := h.cross(g)
	a = ratio(d.cross(g).dot(normal), normal.dot(normal))
	b = ratio(h.times(a).minus(d).dot(g), g.dot(g))
	return ratio(g.times(b).plus(d).dot(h), h.dot(h)), b
}

// ratio is confined to [-1, 1], and 0/0 is 1.
func ratio(above, below float64) float64 {
	if math.Abs(above) >= below {
		return math.Copysign(1, above)
	}
	return above / below
}

// touches is the exact test of the bodies of two pieces, of which q's is moved by shift.
// Of all their pairs of pieces, only the one that holds the nearest points passes.
func (s *search) touches(p, q *piece, shift vec) bool {
	u, v := s.centres.at(p.body), s.centres.at(q.body)
	d := v.minus(u.minus(shift))
	if s.shape != balls {
		h, g := s.spans.at(p.body).times(0.5), s.spans.at(q.body).times(0.5)
		if s.shape == sticks {
			if crossed := crosses(d, h, g); !crossed || p.parts|q.parts == 1 {
				return crossed
			}
		}
		a, b := closest(d, h, g)
		if held := p.holds(a) && q.holds(b); !held || s.shape == sticks {
			return held
		}
		d = d.plus(g.times(b)).minus(h.times(a))
	}
	reach, sum := s.radius(p.body)+s.radius(q.body)+s.Gap, u.plus(v)
	reach += float64(0x1p-50 * (reach + sum.x + sum.y + sum.z))
	return d.dot(d) <= reach*reach
}
