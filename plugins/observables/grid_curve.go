package observables

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/percolate/percolate/internal/scaling"
)

// leastNodes is how many values of p it takes to interpolate a curve, and to tell how well.
const leastNodes = 3

// A gridCurve is a probability that rises with p, and is known at a list of p from the same samples.
// It is interpolated in its probit z, the normal deviate of that probability, which is nearly linear in p.
type gridCurve struct {
	l, samples int64
	wraps      bool
	nodes      []node // where it is neither 0 nor 1
}

type node struct{ p, z, zError float64 }

func (c *gridCurve) add(p float64, e scaling.Estimate) {
	c.samples, c.wraps = e.Samples, c.wraps || e.Value > 0
	if e.Value > 0 && e.Value < 1 {
		z := distuv.UnitNormal.Quantile(e.Value)
		c.nodes = append(c.nodes, node{p, z, e.Error / distuv.UnitNormal.Prob(z)})
	}
}

// transition returns nil if the nodes are too few, or level.
func (c *gridCurve) transition() *transition {
	if len(c.nodes) < leastNodes {
		return nil
	}
	// The width is taken between the nodes next beyond one standard deviation, or as near to those as the list goes.
	n := len(c.nodes)
	beyond := func(z float64) int {
		i, _ := slices.BinarySearchFunc(c.nodes, z, func(n node, z float64) int { return cmp.Compare(n.z, z) })
		return i
	}
	from := min(max(beyond(-1)-1, 0), n-2)
	a, b := c.nodes[from], c.nodes[max(min(beyond(1), n-1), from+1)]
	if b.z <= a.z {
		return nil
	}
	const skew = 0.03 // how much the slope of z can depend on where it is taken
	t := &transition{l: c.l, samples: c.samples, low: c.nodes[0].p, high: c.nodes[n-1].p, at: c.at, width: (b.p - a.p) / (b.z - a.z)}
	t.centre = a.p - a.z*t.width
	// Every sample that has wrapped at a has at b, which gives the covariance.
	normal := distuv.UnitNormal
	covariance := normal.CDF(a.z) * normal.CDF(-b.z) / (float64(c.samples) * normal.Prob(a.z) * normal.Prob(b.z))
	t.widthError = t.width * math.Hypot(skew, math.Sqrt(max(0, a.zError*a.zError+b.zError*b.zError-2*covariance))/(b.z-a.z))
	return t
}

func (c *gridCurve) at(p float64) scaling.Estimate {
	z, noise, bend := c.probit(p)
	return scaling.Estimate{Value: distuv.UnitNormal.CDF(z), Error: math.Hypot(noise, bend) * distuv.UnitNormal.Prob(z), Samples: c.samples}
}

// probit follows the parabola through the nodes on either side of p and a third. Its errors are the noise
// of those two, as if fully correlated, and the parabola's whole distance from the line through them.
func (c *gridCurve) probit(p float64) (z, noise, bend float64) {
	i := min(max(c.nodesBelow(p), 1), len(c.nodes)-1)
	a, b := c.nodes[i-1], c.nodes[i]
	third := c.third(a, b)
	weights := parabolaWeights([3]float64{a.p, b.p, third.p}, p)
	z = weights[0]*a.z + weights[1]*b.z + weights[2]*third.z
	share := (p - a.p) / (b.p - a.p)
	return z, a.zError + share*(b.zError-a.zError), math.Abs(z - a.z - share*(b.z-a.z))
}

func (c *gridCurve) nodesBelow(p float64) int {
	i, _ := slices.BinarySearchFunc(c.nodes, p, func(n node, p float64) int { return cmp.Compare(n.p, p) })
	return i
}

// third returns a node beyond two neighbours, on the side of the curve's middle. One that is
// very close to them would bend the parabola by its noise, so it is taken only for want of others.
func (c *gridCurve) third(a, b node) node {
	reach := (b.p - a.p) / 2
	below, above := c.nodes[max(c.nodesBelow(a.p-reach)-1, 0)], c.nodes[min(c.nodesBelow(b.p+reach), len(c.nodes)-1)]
	roomBelow, roomAbove := min(a.p-below.p, reach), min(above.p-b.p, reach)
	if roomBelow > roomAbove || roomBelow == roomAbove && math.Abs(below.z) < math.Abs(above.z) {
		return below
	}
	return above
}
