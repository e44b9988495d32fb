package collapse

import (
	"math"
	"slices"
)

// noise is the correlation between the points of a size.
type noise struct {
	kind Noise

	// If it is Shared, the correlation at a distance of r·length in the
	// scaled x is exp(-r), or (1 + r)·exp(-r) if it is smooth.
	length float64
	smooth bool
	invNu  float64
}

// correlation returns that of two points of a curve.
func (n noise) correlation(c curve, a, b datum) float64 {
	switch {
	case a.source == b.source:
		return 1
	case n.kind == Shared:
		r := math.Abs(a.x-b.x) * math.Exp(n.invNu*c.logL) / n.length
		if n.smooth {
			return (1 + r) * math.Exp(-r)
		}
		return math.Exp(-r)
	case n.kind == Measured && a.sigma > 0 && b.sigma > 0:
		s, t := a.source.Shifts, b.source.Shifts
		if norm := math.Sqrt(dot(s, s)) * math.Sqrt(dot(t, t)); norm > 0 {
			return dot(s, t) / norm
		}
	}
	return 0
}

// noiseOf returns the noise that the user states or the data show.
//
// Points from the same samples lie more smoothly than their errors allow. That bounds how
// far they can be correlated, but does not tell it: so of all the lengths that are not too
// smooth for the pilot's residuals, this takes the one that makes its errors largest.
// Overstated errors look shared too, which only widens the result's. Shared points can look
// independent if they are few, far apart, or so precise that the fit's own faults outweigh their noise.
func (d *data) noiseOf(pilot *fit, stated Noise) noise {
	const significant, roughest, leeway = 2.5, 0.7, 1.5
	if stated == Independent {
		return noise{kind: Independent}
	}
	if d.hasShifts() {
		return noise{kind: Measured}
	}
	pilot.respond(pilot.basis())
	rough, count := pilot.roughness()
	doubt := roughnessError(count)
	evident := rough < roughest && math.Log(rough) < -significant*doubt-doubt*doubt/2
	if stated != Shared && !evident {
		return noise{kind: Independent}
	}
	worst, largest := noise{Shared, pilot.window.reach, false, pilot.at[invNu]}, math.Inf(-1)
	for _, smooth := range []bool{false, true} {
		for i := range 24 {
			n := noise{Shared, pilot.window.reach * math.Exp2(float64(i)/2-10), smooth, pilot.at[invNu]}
			if (smooth || evident) && i > 0 && pilot.roughnessUnder(n)*leeway*math.Exp(doubt) < rough {
				break
			}
			if size := pilot.errorsUnder(n); size > largest {
				worst, largest = n, size
			}
		}
	}
	return worst
}

// excess returns by what factor the variances fall short of the scatter between neighbours, or 1 unless they clearly do.
func (f *fit) excess() float64 {
	const significant, least = 3, 1.5
	rough, count := f.roughness()
	white := 2*rough > f.chi2/float64(len(f.rows)-f.unknowns) // as a fault of the model is not
	if rough > least && white && math.Log(rough) > significant*roughnessError(count) {
		return rough
	}
	return 1
}

// roughnessError is that of the logarithm of a mean of so many squared second differences.
func roughnessError(count float64) float64 { return math.Sqrt(3.9 / count) }

func (d *data) hasShifts() bool {
	length := 0
	for _, c := range d.curves {
		for _, p := range c.points {
			if n := len(p.source.Shifts); p.sigma > 0 {
				if n == 0 || length > 0 && n != length {
					return false
				}
				length = n
			}
		}
	}
	return true
}

// triples calls visit for each three neighbouring points whose errors are well above the floor, with the first one's row.
func (f *fit) triples(visit func(p part, first, row int)) {
	const leastShare = 0.9
	row := 0
	for _, p := range f.window.parts[f.from:] {
		run := 0
		for i, point := range p.points {
			if run++; point.sigma*p.weights[i] < leastShare {
				run = 0
			}
			if run >= 3 {
				visit(p, i-2, row+i-2)
			}
		}
		row += len(p.points)
	}
}

// roughness returns the squared second differences of the residuals, as a share of what independent
// points would leave, and how many triples that is worth. A model's own faults are smooth, and add little.
func (f *fit) roughness() (rough, count float64) {
	q := f.basis()
	f.triples(func(p part, first, row int) {
		bend := f.rows[row].residual - 2*f.rows[row+1].residual + f.rows[row+2].residual
		kept := 6.0 // of the variance of bend, by the fit
		for j := range q.Cols {
			column := q.Data[row*q.Stride+j:]
			taken := column[0] - 2*column[q.Stride] + column[2*q.Stride]
			kept -= taken * taken
		}
		share := p.points[first+1].sigma * p.weights[first+1]
		rough, count = rough+bend*bend/(6*share*share), count+kept/6
	})
	return rough / count, count
}

// roughnessUnder returns the roughness that this noise would give.
func (f *fit) roughnessUnder(n noise) float64 {
	var sum, count float64
	f.triples(func(p part, first, _ int) {
		a, b, c := p.points[first], p.points[first+1], p.points[first+2]
		sum, count = sum+1-(2*n.correlation(p.curve, a, b)+2*n.correlation(p.curve, b, c)-n.correlation(p.curve, a, c))/3, count+1
	})
	return sum / count
}

// errorsUnder returns the sum of the logarithms of the variances that Shared noise would give x_c and inv_nu.
func (f *fit) errorsUnder(n noise) (sum float64) {
	for _, k := range f.window.free {
		if k == exponent && len(f.window.free) > 1 {
			continue
		}
		variance, responses := 0.0, f.responses[k]
		for _, p := range f.window.parts[f.from:] {
			// Over the earlier points, near sums response·exp(-r), and far r times that.
			var near, far float64
			rate := math.Exp(n.invNu*p.logL) / n.length
			for i, point := range p.points {
				r := (point.x - p.points[max(i-1, 0)].x) * rate
				decay := math.Exp(-r)
				if near, far = near*decay, (far+r*near)*decay; !n.smooth {
					far = 0
				}
				a := responses[i] * point.sigma * p.weights[i]
				variance, near = variance+a*(a+2*(near+far)), near+a
			}
			responses = responses[len(p.points):]
		}
		sum += math.Log(variance)
	}
	return sum
}

// mostCorrelated bounds a size's points in a window. More from the same samples would add work, and next to no knowledge.
const mostCorrelated = 64

// correlate gives the window's parts their covariances.
func (w *window) correlate(n noise) {
	if n.kind == Independent {
		return
	}
	for i := range w.parts {
		p := &w.parts[i]
		if len(p.points) > mostCorrelated {
			p.points, p.weights = thinned(p.points, mostCorrelated), thinned(p.weights, mostCorrelated)
		}
		size := len(p.points)
		p.covariance = make([]float64, size*size)
		for j, a := range p.points {
			for k, b := range p.points[:j] {
				c := n.correlation(p.curve, a, b) * a.sigma * p.weights[j] * b.sigma * p.weights[k]
				p.covariance[j*size+k], p.covariance[k*size+j] = c, c
			}
			p.covariance[j*size+j] = p.variance(j)
		}
	}
}

// thinned returns at most n of the list, evenly spread from its first to its last.
func thinned[T any](list []T, n int) []T {
	if len(list) <= n {
		return slices.Clone(list)
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = list[i*(len(list)-1)/(n-1)]
	}
	return kept
}
