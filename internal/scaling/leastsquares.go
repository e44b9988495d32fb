package scaling

import (
	"math"
	"slices"
)

// linear solves the small least-squares problems of a scan. There are thousands
// per analysis, so it reuses its memory, which gonum's QR would not.
type linear struct {
	rows     int
	columns  [][]float64
	triangle []float64 // R, row-major
	storage  []float64
}

// reset makes a zero matrix.
func (s *linear) reset(rows, columns int) {
	s.rows = rows
	size := rows*columns + columns*columns
	s.storage = slices.Grow(s.storage[:0], size)[:size]
	clear(s.storage)
	s.columns = s.columns[:0]
	for j := range columns {
		s.columns = append(s.columns, s.storage[j*rows:(j+1)*rows])
	}
	s.triangle = s.storage[rows*columns:]
}

// factor replaces the columns by Q of their QR decomposition (modified
// Gram-Schmidt), and reports whether they were independent.
func (s *linear) factor() bool {
	const dependent = 1e-11
	k := len(s.columns)
	for j, column := range s.columns {
		before := math.Sqrt(dot(column, column))
		for i, q := range s.columns[:j] {
			r := dot(q, column)
			s.triangle[i*k+j] = r
			addScaled(column, -r, q)
		}
		length := math.Sqrt(dot(column, column))
		if independent := length > dependent*before; !independent {
			return false
		}
		s.triangle[j*k+j] = length
		for i := range column {
			column[i] /= length
		}
	}
	return true
}

// solve sets x to the solution for target, which it overwrites, and returns by
// how much x lowers the sum of squares.
func (s *linear) solve(x, target []float64) (gain float64) {
	k := len(s.columns)
	for j, q := range s.columns {
		x[j] = dot(q, target)
		addScaled(target, -x[j], q)
		gain += x[j] * x[j]
	}
	for j := k - 1; j >= 0; j-- {
		x[j] = (x[j] - dot(s.triangle[j*k+j+1:(j+1)*k], x[j+1:])) / s.triangle[j*k+j]
	}
	return gain
}

// lastResponse sets out to the derivatives of the last unknown by the target.
func (s *linear) lastResponse(out []float64) {
	k := len(s.columns)
	addScaled(out, 1/s.triangle[k*k-1], s.columns[k-1])
}

// minimise returns the x in [low, high] at which f is least, by golden section.
func minimise(f func(float64) float64, low, high, precision float64) float64 {
	const ratio = math.Phi - 1
	a, b := high-ratio*(high-low), low+ratio*(high-low)
	fa, fb := f(a), f(b)
	for high-low > precision {
		if fa < fb {
			high, b, fb = b, a, fa
			a = high - ratio*(high-low)
			fa = f(a)
		} else {
			low, a, fa = a, b, fb
			b = low + ratio*(high-low)
			fb = f(b)
		}
	}
	return (low + high) / 2
}
