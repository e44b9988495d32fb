package scaling

import "math"

// Blocks is the number of groups that the jackknife deletes in turn. Sample i
// belongs to block i mod Blocks; a prime keeps strided indices evenly spread.
const Blocks = 251

// Estimate is a number with its standard error. NaN stands for "unknown".
type Estimate struct {
	Value, Error float64
	Samples      int64 // 0 if unknown

	// Shifts holds each block's share of the fluctuation. Their squares add up
	// to about Error², and the products of two estimates' shifts to their
	// covariance. Nil means that the estimate is independent of all others.
	Shifts []float64
}

// Tally accumulates one number per sample in constant memory. Its zero value is empty.
type Tally struct {
	n      int64
	origin float64 // the first value: sums about it lose no digits to a large mean
	blocks [Blocks]sums
}

type sums struct{ n, first, second float64 }

func (s sums) mean() float64 { return s.first / s.n }

func (s sums) variance() float64 {
	if s.n < 2 {
		return math.NaN()
	}
	return max(0, s.second-s.first*s.first/s.n) / (s.n - 1)
}

// Add records the value of the sample with this index.
func (t *Tally) Add(sample int64, value float64) {
	if t.n == 0 {
		t.origin = value
	}
	t.n++
	d := value - t.origin
	b := &t.blocks[uint64(sample)%Blocks]
	b.n++
	b.first += d
	b.second += d * d
}

func (t *Tally) total() (all sums) {
	for _, b := range t.blocks {
		all = sums{all.n + b.n, all.first + b.first, all.second + b.second}
	}
	return all
}

// Mean returns the mean, with the error s/√n.
func (t *Tally) Mean() Estimate {
	all := t.total()
	e := t.jackknife(sums.mean)
	e.Value = (t.origin*all.n + all.first) / all.n
	e.Error = math.Sqrt(all.variance() / all.n)
	return e
}

// Variance returns the unbiased variance, with its jackknife error.
func (t *Tally) Variance() Estimate { return t.jackknife(sums.variance) }

// jackknife gives block b, of m samples in n, the shift (θ - θ without b)·√(1 - m/n).
func (t *Tally) jackknife(statistic func(sums) float64) Estimate {
	all := t.total()
	value := statistic(all)
	shifts := make([]float64, Blocks)
	for i, b := range t.blocks {
		if b.n > 0 {
			rest := sums{all.n - b.n, all.first - b.first, all.second - b.second}
			shifts[i] = (value - statistic(rest)) * math.Sqrt(rest.n/all.n)
		}
	}
	return FromShifts(value, t.n, shifts)
}

// FromShifts returns the estimate whose error is the length of shifts.
func FromShifts(value float64, samples int64, shifts []float64) Estimate {
	e := Estimate{value, math.Sqrt(dot(shifts, shifts)), samples, shifts}
	if !finite(e.Error) || !finite(value) {
		e.Error, e.Shifts = math.NaN(), nil
	}
	return e
}

// Propagate returns the estimate of a function of a and b, given its value and
// its derivatives da and db.
func Propagate(value, da float64, a Estimate, db float64, b Estimate) Estimate {
	samples := min(a.Samples, b.Samples)
	if !finite(value) {
		return Estimate{math.NaN(), math.NaN(), samples, nil}
	}
	if a.Shifts == nil || b.Shifts == nil {
		return Estimate{value, math.Hypot(da*a.Error, db*b.Error), samples, nil}
	}
	shifts := make([]float64, Blocks)
	addScaled(shifts, da, a.Shifts)
	addScaled(shifts, db, b.Shifts)
	return FromShifts(value, samples, shifts)
}

// Plus returns e + other.
func (e Estimate) Plus(other Estimate) Estimate {
	return Propagate(e.Value+other.Value, 1, e, 1, other)
}

// Over returns e / other.
func (e Estimate) Over(other Estimate) Estimate {
	ratio := e.Value / other.Value
	return Propagate(ratio, 1/other.Value, e, -ratio/other.Value, other)
}

// Sqrt returns the square root of e.
func (e Estimate) Sqrt() Estimate {
	if e.Value == 0 {
		return e
	}
	root := math.Sqrt(e.Value)
	return e.Mapped(root, 0.5/root)
}

func (e Estimate) log() Estimate { return e.Mapped(math.Log(e.Value), 1/e.Value) }

// Mapped returns the estimate of a function of e with this value and derivative.
func (e Estimate) Mapped(value, derivative float64) Estimate {
	out := Estimate{value, math.Abs(derivative) * e.Error, e.Samples, nil}
	if e.Shifts != nil {
		out.Shifts = make([]float64, Blocks)
		addScaled(out.Shifts, derivative, e.Shifts)
	}
	return out
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

func addScaled(to []float64, factor float64, from []float64) {
	for i, x := range from {
		to[i] += factor * x
	}
}
