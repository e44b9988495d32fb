package scene

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A box is a parallelepiped round the sites, with the lattice's own slant.
type box struct {
	edges     [3]r3.Vec // of length 1
	duals     [3]r3.Vec // edges[i]·duals[j] is 1 if i = j, and otherwise 0
	low, high [3]float64
	filled    bool
}

// newBox returns an empty box. Where the given edges do not span the space, the coordinate axes make up for it.
func newBox(edges []r3.Vec) (b box) {
	var square []r3.Vec // an orthonormal basis for the edges so far
	add := func(slot int, edge r3.Vec) {
		rest := edge
		for _, other := range square {
			rest = r3.Sub(rest, r3.Scale(r3.Dot(rest, other), other))
		}
		if b.edges[slot] == (r3.Vec{}) && r3.Norm(rest) > 0.1*r3.Norm(edge) {
			b.edges[slot], square = r3.Unit(edge), append(square, r3.Unit(rest))
		}
	}
	for slot, edge := range edges[:min(3, len(edges))] {
		add(slot, edge)
	}
	for slot := range b.edges {
		for _, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
			add(slot, axis)
		}
	}
	for i := range b.duals {
		normal := r3.Cross(b.edges[(i+1)%3], b.edges[(i+2)%3])
		b.duals[i] = r3.Scale(1/r3.Dot(normal, b.edges[i]), normal)
	}
	return b
}

// coordinates returns how far along each edge a point lies.
func (b *box) coordinates(p r3.Vec) [3]float64 {
	return [3]float64{r3.Dot(p, b.duals[0]), r3.Dot(p, b.duals[1]), r3.Dot(p, b.duals[2])}
}

func (b *box) point(x [3]float64) (p r3.Vec) {
	for axis, edge := range b.edges {
		p = r3.Add(p, r3.Scale(x[axis], edge))
	}
	return p
}

func (b *box) include(p r3.Vec) {
	x := b.coordinates(p)
	if !b.filled {
		b.low, b.high, b.filled = x, x, true
	}
	for axis := range x {
		b.low[axis], b.high[axis] = min(b.low[axis], x[axis]), max(b.high[axis], x[axis])
	}
}

// flat reports whether all lies in a plane that faces the viewer.
func (b *box) flat() bool { return b.high[2] == b.low[2] && b.edges[0].Z == 0 && b.edges[1].Z == 0 }

// grow adds a margin on every side, but leaves a flat box flat.
func (b *box) grow(margin float64) {
	for axis := range b.edges {
		if axis < 2 || !b.flat() {
			b.low[axis], b.high[axis] = b.low[axis]-margin, b.high[axis]+margin
		}
	}
}

// corner returns the corner that is high along the axes whose bits are set.
func (b *box) corner(bits int) r3.Vec {
	x := b.low
	for axis := range x {
		if bits>>axis&1 != 0 {
			x[axis] = b.high[axis]
		}
	}
	return b.point(x)
}

func (b *box) diagonal() float64 {
	return math.Hypot(math.Hypot(b.high[0]-b.low[0], b.high[1]-b.low[1]), b.high[2]-b.low[2])
}
