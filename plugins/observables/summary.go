package observables

import (
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

const spanningFraction = "spanning_fraction"

// quantity is a named estimate.
type quantity struct {
	name string
	scaling.Estimate
}

// level is what is known of one size and p.
type level struct {
	l          int64
	p          float64
	quantities []quantity
	extras     []quantity       // which only some lattices have, and are always written
	spanning   scaling.Estimate // of no samples, if the rows do not say which span
}

func (v *level) add(name string, e scaling.Estimate) {
	v.quantities = append(v.quantities, quantity{name, e})
}

// addExtra adds a quantity that is only shown, and so needs no covariances.
func (v *level) addExtra(name string, e scaling.Estimate) {
	e.Shifts = nil
	v.extras = append(v.extras, quantity{name, e})
}

func (v *level) get(name string) scaling.Estimate {
	return v.quantities[slices.IndexFunc(v.quantities, func(q quantity) bool { return q.name == name })].Estimate
}

// summary is an observable's estimates at every size and p of one input.
type summary struct {
	input  sdk.Input
	levels []level
	growth *growth // nil unless under seed
}

// summarise takes the mean of each column over all samples, nulls left out.
// Derive, if not nil, may add quantities to each level.
// Under seed, the read must be the last of those that [withGrowth] returned.
func summarise(r *sdk.Reduction, read int, derive func(*level), columns ...string) *summary {
	return summariseBy(r, read, (*sdk.Batch).Floats, derive, columns)
}

// A getter returns a quantity's value in each row of a batch, with NaN for null.
type getter func(batch *sdk.Batch, name string) []float64

// summariseBy is summarise for quantities that need not be columns.
func summariseBy(r *sdk.Reduction, read int, get getter, derive func(*level), columns []string) *summary {
	if inputOf(r, read).Terminals != sdk.Seed {
		return tally(r, read, get, derive, columns)
	}
	if g := growthBefore(r, read); g != nil {
		s := tally(r, read, get, derive, columns)
		s.growth = g
		return s
	}
	s := tally(r, read, get, derive, slices.Concat(columns, growthColumns))
	s.growth = growthOf(s)
	return s
}

func tally(r *sdk.Reduction, read int, get getter, derive func(*level), columns []string) *summary {
	columns = slices.Compact(slices.Sorted(slices.Values(columns)))
	type cell struct {
		columns []scaling.Tally
		spans   scaling.Tally
	}
	s := &summary{input: inputOf(r, read)}
	open := func(batch *sdk.Batch) func(*cell, int) {
		samples, values := batch.Ints("sample_id"), make([][]float64, len(columns))
		for i, column := range columns {
			values[i] = get(batch, column)
		}
		var spans []float64
		if batch.Has("spans") {
			spans = batch.Floats("spans")
		}
		return func(c *cell, row int) {
			if c.columns == nil {
				c.columns = make([]scaling.Tally, len(columns))
			}
			for i, column := range values {
				if !math.IsNaN(column[row]) {
					c.columns[i].Add(samples[row], column[row])
				}
			}
			if spans != nil {
				c.spans.Add(samples[row], spans[row])
			}
		}
	}
	walk(r, read, open, func(l int64, p float64, c *cell) {
		v := level{l: l, p: p, spanning: c.spans.Mean()}
		for i, column := range columns {
			v.add(column, c.columns[i].Mean())
		}
		if derive != nil {
			derive(&v)
		}
		s.keep(v)
	})
	return s
}

func (s *summary) keep(v level) {
	if s.sweep() { // nothing is fitted, so spare the memory
		v.spanning.Shifts = nil
		for i := range v.quantities {
			v.quantities[i].Shifts = nil
		}
	}
	s.levels = append(s.levels, v)
}

func (s *summary) sweep() bool { return len(s.input.P) > 1 }

// write adds the quantities to the summary table, with the radius under seed, and
// otherwise the fraction that spans wherever it is not certain to be 1.
func (s *summary) write(r *sdk.Reduction, names ...string) {
	withFraction := len(s.input.P) > 0 || slices.ContainsFunc(s.levels, func(v level) bool { return v.spanning.Value < 1 })
	for _, v := range s.levels {
		for _, name := range names {
			writeQuantity(r, v.l, v.p, name, v.get(name))
		}
		for _, q := range v.extras {
			writeQuantity(r, v.l, v.p, q.name, q.Estimate)
		}
		if s.growth != nil {
			writeQuantity(r, v.l, v.p, radiusQuantity, s.growth.radiusAt(v.l))
		} else if withFraction && v.spanning.Samples > 0 {
			writeQuantity(r, v.l, v.p, spanningFraction, v.spanning)
		}
	}
}

func writeQuantity(r *sdk.Reduction, l int64, p float64, name string, e scaling.Estimate) {
	var samples any
	if e.Samples > 0 || math.IsNaN(e.Value) {
		samples = e.Samples
	}
	r.Add(summaryTable.Name, l, p, name, e.Value, e.Error, samples)
}

// series returns a quantity against size.
func (s *summary) series(name string) scaling.Series {
	series := scaling.Series{Name: name}
	for _, v := range s.levels {
		series.Points = append(series.Points, scaling.Point{L: float64(v.l), Estimate: v.get(name)})
	}
	s.growth.place(&series)
	return series
}

const (
	sweepWarning  = "Fits are made at a single p, and this engine has several: add an engine at the critical p"
	pointsWarning = "The first connection of two points is not a critical point: give the engine the critical p, or use bars or wrap."
	rarityWarning = "Two points connect ever more rarely as they part. If the samples that do not connect count as zero here, that adds an exponent of its own: subtract that of spans."
	fixedWarning  = `The two points keep one distance while the lattice grows round them, so what lies between them has other exponents than this: set separation instead of points, or find their own exponent with "scaling_fit".`
)

// exponent fits how a quantity that is zero, or null, without a spanning cluster grows at criticality.
func (s *summary) exponent(settings fits.Settings, name string) scaling.Result {
	points := s.input.Terminals == sdk.Points
	switch {
	case s.sweep():
		return scaling.Refusal(sweepWarning + ", or one without p.")
	case points && len(s.input.P) == 0:
		return scaling.Refusal(pointsWarning)
	case s.input.FixedPoints:
		return scaling.Refusal(fixedWarning)
	}
	series := s.series(name)
	for i, v := range s.levels {
		if v.spanning.Samples == 0 {
			continue
		}
		// Two points connect ever more rarely as they part, which would add its own exponent.
		if points {
			series.Name = name + "_if_spanning"
			if all := v.get(name); all.Samples == v.spanning.Samples {
				series.Points[i].Estimate = all.Over(v.spanning)
			}
		}
		series.Points[i].Samples = int64(math.Round(v.spanning.Value * float64(v.spanning.Samples)))
	}
	result := fitAs(fits.Form{}, settings, []sdk.Input{s.input}, series)
	result.Warn(s.doubt(settings))
	return result
}

// doubt warns if the fraction that spans, or the clusters' growth, shows that the samples are not critical.
func (s *summary) doubt(settings fits.Settings) string {
	if s.growth != nil {
		return s.growth.offCritical()
	}
	if len(s.input.P) > 0 {
		return s.offCritical()
	}
	const leastSpanning = 0.99
	for _, v := range slices.Backward(s.levels) {
		if v.spanning.Samples > 0 && v.spanning.Value < leastSpanning && settings.Options().Admits(float64(v.l)) {
			return fmt.Sprintf("At L = %d, %.3g%% of the samples never span, which biases this: give the lattice more elements (raise max_density or cutoff, if it has one), or raise min_size.",
				v.l, 100*(1-v.spanning.Value))
		}
	}
	return ""
}

// offCritical warns if the fraction that spans at a fixed p heads for 0 or 1
// between bars, or stays level between points that move apart. Between fixed points it is level at any p.
func (s *summary) offCritical() string {
	if s.sweep() || len(s.levels) < 2 || s.input.FixedPoints {
		return ""
	}
	middle, last := s.levels[(len(s.levels)-1)/2], s.levels[len(s.levels)-1]
	a, b := middle.spanning, last.spanning
	off := fits.Drifts(a, b)
	if s.input.Terminals == sdk.Points {
		const slowestFall = 0.1 // at p_c they connect ever more rarely, as a power of L
		noise := 3 * math.Hypot(a.Error, b.Error)
		off = b.Value-noise > a.Value*math.Pow(float64(middle.l)/float64(last.l), slowestFall)
	}
	if saturated := b.Error == 0 && b.Samples >= 20; !off && !saturated {
		return ""
	}
	return fmt.Sprintf("p = %g "+fits.NotCritical+" (%.3g of the samples span at L = %d, and %.3g at L = %d), so this is no critical exponent: move p, or leave it unset.",
		s.input.P[0], a.Value, middle.l, b.Value, last.l)
}
