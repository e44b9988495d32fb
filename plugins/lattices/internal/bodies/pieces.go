package bodies

import "math"

// columns holds a vector for each body, by axis. Those that it lacks are 0.
type columns [3][]float64

func (c *columns) at(body int32) (v vec) {
	if c[0] != nil {
		v.x = c[0][body]
	}
	if c[1] != nil {
		v.y, v.z = c[1][body], c[2][body]
	}
	return v
}

// piece is one of the equal parts of a body's axis.
type piece struct {
	key         int // of the cell that holds its centre
	body        int32
	part, parts uint16
}

// holds reports whether the piece has this point of an axis that runs from -1 to 1.
func (p *piece) holds(at float64) bool {
	return min(uint16((at+1)/2*float64(p.parts)), p.parts-1) == p.part
}

// outline is a piece's centre, and its radius with the margin and half the gap.
type outline struct {
	centre vec
	radius float64
}

func (s *search) radius(body int32) float64 {
	if s.radii == nil {
		return 0
	}
	return s.radii[body]
}

// longest is the largest magnitude of a component.
func (a vec) longest() float64 {
	return math.Float64frombits(max(math.Float64bits(a.x)<<1, math.Float64bits(a.y)<<1, math.Float64bits(a.z)<<1) >> 1)
}

// partsOf a body are so many that none spans more than the cut along any axis.
func (s *search) partsOf(body int32) uint16 {
	if s.cut == 0 {
		return 1
	}
	return uint16(min(s.spans.at(body).longest()/s.cut+1, math.MaxUint16))
}

// extentOf each of a body's pieces is its size along each axis, with its margin and the gap.
func (s *search) extentOf(body int32, parts uint16) vec {
	span, thickness := s.spans.at(body), 2*(s.radius(body)+s.margin)+s.Gap
	if parts > 1 {
		span = span.times(1 / float64(parts))
	}
	return vec{math.Abs(span.x) + thickness, math.Abs(span.y) + thickness, math.Abs(span.z) + thickness}
}

// centreOf a piece has been moved back into the box, by so many laps of each periodic side.
func (s *search) centreOf(p *piece) (centre, laps vec) {
	centre = s.centres.at(p.body)
	if p.parts == 1 {
		return centre, laps
	}
	centre = centre.plus(s.spans.at(p.body).times((float64(p.part)+0.5)/float64(p.parts) - 0.5))
	laps = vec{s.lapsOf(0, centre.x), s.lapsOf(1, centre.y), s.lapsOf(2, centre.z)}
	return centre.minus(s.shiftOf(laps)), laps
}

func (s *search) lapsOf(axis int, x float64) float64 {
	if !s.periodic[axis] || 0 <= x && x <= s.sides[axis] {
		return 0
	}
	return math.Floor(x / s.sides[axis])
}

func (s *search) shiftOf(laps vec) vec {
	return vec{float64(laps.x * s.sides[0]), float64(laps.y * s.sides[1]), float64(laps.z * s.sides[2])}
}

const (
	// maxMeanParts bounds the memory, which is about 100 bytes a piece.
	maxMeanParts = 8
	// pieceCost is the time to file a piece and visit its cells, over that to sieve a pair.
	pieceCost = 100
)

// chooseCut returns the span of a piece that makes the least work, or 0 to leave bodies
// whole, and about how many pieces that makes. Shorter ones are more, but meet fewer others.
func (s *search) chooseCut(spans [3]float64) (cut, pieces float64) {
	var sum float64
	for body := range s.count {
		sum += s.spans.at(body).longest()
	}
	count, longest := float64(s.count), max(spans[0], spans[1], spans[2])
	work := func(span, pieces float64) float64 {
		met := pieces / 2
		for a, side := range s.sides[3-s.axes:] {
			share := 3 * (min(span, span*spans[a]*count/sum) + s.thickness) / side
			if !s.periodic[3-s.axes+a] {
				share = min(share, 1)
			}
			met *= share
		}
		return pieces * (pieceCost + met)
	}
	least, pieces := work(longest, count), count
	for span := 0.8 * longest; span > s.margin && sum/span+count <= min((maxMeanParts+1)*count, maxCount); span *= 0.8 {
		made := max(count, sum/span+count/2)
		if w := work(span, made); w < least {
			least, cut, pieces = w, span, made
		}
	}
	return cut, pieces
}
