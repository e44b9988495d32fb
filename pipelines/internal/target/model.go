package target

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// A model invents the data that any budget would give, and analyses them as the observable does.
type model struct {
	fits []*imitation
	// scale is the observable's error over the model's, on the very same data. So it holds
	// no luck, only what the model leaves out: correlations, and how fits are combined.
	scale float64
	known map[string]float64 // quiet errors, by budget
	seed  uint64             // of the replicas
}

// An imitation stands for one fit.
type imitation struct {
	options  scaling.Options
	approach *scaling.Approach
	series   []track
}

// A track is a series at every size that it could have.
type track struct {
	name   string
	points []point
}

type point struct {
	scaling.Point         // its Value lies on a smooth curve, once that is known
	noise         float64 // of one sample; relative, for an exponent
	slots         [2]int  // whose samples it has: one twice over, or those on either side of a crossing
}

// samples returns how many the point has under a budget.
func (p point) samples(b Budget) float64 {
	return 2 / (1/float64(b[p.slots[0]]) + 1/float64(b[p.slots[1]]))
}

// newModel returns nil if the tables do not show how the estimate came about.
func newModel(s *Study, o *config.Observable, e evidence) *model {
	if !o.Plugin.Builtin() || len(e.sources) == 0 {
		return nil
	}
	m := &model{known: map[string]float64{}, seed: uint64(s.Pipeline.Lattice(s.latticesOf(o)[0]).Seed)}
	var results []scaling.Result
	own := 0.0
	for _, source := range e.sources {
		f := &imitation{options: optionsOf(o), approach: source.approach}
		for _, series := range source.series {
			lattice := s.latticeOf(o, series.Name)
			if lattice == nil {
				return nil
			}
			f.series = append(f.series, s.track(lattice.Address, source, series))
		}
		result := f.analyse(s.Have, nil)
		m.fits, results, own = append(m.fits, f), append(results, result), math.Hypot(own, result.Error)
	}
	if math.IsNaN(e.err) || math.IsNaN(own) {
		own = e.err
		if !math.IsNaN(e.err) || slices.ContainsFunc(results, func(r scaling.Result) bool { return !weighWithheld(r) }) {
			return nil
		}
	}
	if f, r := m.fits[0], results[0]; len(m.fits) == 1 && f.approach == nil && strings.Contains(e.warning, fits.Widened) && e.err > own {
		// What the fit adds for corrections that it cannot see is no factor: only larger sizes lessen it.
		f.options.Hidden = math.Sqrt(e.err*e.err-own*own) * math.Sqrt(r.Largest) / max(math.Abs(r.Value), 1)
		own = e.err
	}
	if m.scale = e.err / own; math.IsNaN(m.scale) {
		m.scale = 1
	}
	for i, f := range m.fits {
		for j := range f.series {
			f.series[j].extend(s.Slots, f.approach != nil)
			f.series[j].smooth(results[i], f.approach == nil)
		}
	}
	return m
}

// weighWithheld gives rough weights to the fits of a result whose error was too large for
// a number, and reports whether it has any.
func weighWithheld(r scaling.Result) (some bool) {
	for _, fit := range r.Scan {
		if fit.Accepted && fit.DOF > 0 {
			fit.Weight, some = math.Exp(float64(fit.DOF)-fit.Chi2/4), true
		}
	}
	return some
}

// optionsOf reads the settings of a built-in observable, which it has accepted.
func optionsOf(o *config.Observable) (options scaling.Options) {
	var omega float64
	for name, setting := range map[string]any{"model": &options.Model, "omega": &options.Omega, "omegas": &options.Omegas,
		"min_size": &options.MinSize, "max_size": &options.MaxSize, "min_omega": &options.MinOmega} {
		_ = json.Unmarshal(o.Params[name], setting) // it may be absent
	}
	if json.Unmarshal(o.Params["omegas"], &omega) == nil && omega > 0 {
		options.Omegas = []float64{omega}
	}
	return options
}

// latticesOf returns those whose samples an observable rests on.
func (s *Study) latticesOf(o *config.Observable) (lattices []config.Address) {
	for _, e := range estimates.EnginesOf(s.Pipeline, o) {
		if !slices.Contains(lattices, e.Lattice) {
			lattices = append(lattices, e.Lattice)
		}
	}
	return lattices
}

// latticeOf returns the one behind a series, which in a joint fit is named after its input, or nil.
func (s *Study) latticeOf(o *config.Observable, series string) *config.Lattice {
	lattices := s.latticesOf(o)
	for _, input := range o.Inputs {
		if strings.HasPrefix(series, input.Stage.String()+".") {
			lattices = s.latticesOf(&config.Observable{Inputs: []config.Input{input}})
		}
	}
	if len(lattices) != 1 {
		return nil
	}
	return s.Pipeline.Lattice(lattices[0])
}

// track returns the usable points of a series, as they were measured.
func (s *Study) track(lattice config.Address, from *source, series scaling.Series) track {
	t := track{name: series.Name}
	for _, measured := range series.Points {
		p := point{Point: measured, slots: [2]int{-1, -1}}
		for i, slot := range s.Slots {
			if l := float64(slot.L); slot.Lattice == lattice && s.Have[i] > 0 {
				if l <= p.L {
					p.slots[0] = i
				}
				if l >= p.L && p.slots[1] < 0 {
					p.slots[1] = i
				}
			}
		}
		if min(p.slots[0], p.slots[1]) < 0 || p.samples(s.Have) < scaling.LeastSamples {
			continue
		}
		if p.noise = p.Error * math.Sqrt(p.samples(s.Have)); from.approach == nil {
			p.noise /= p.Value
		}
		t.points = append(t.points, p)
	}
	if from.approach == nil {
		t.allowForRadii(from.slopes, s.Have)
	}
	t.points = slices.DeleteFunc(t.points, func(p point) bool { return !(p.noise > 0) || math.IsInf(p.noise, 0) })
	return t
}

// allowForRadii replaces the noise of points that are fitted against a radius. Their
// own errors lack the covariance with it, but those of the slopes on either side have it.
func (t *track) allowForRadii(slopes []scaling.Slope, have Budget) {
	found := make([][]float64, len(t.points))
	for _, slope := range slopes {
		i := slices.IndexFunc(t.points, func(p point) bool { return p.L == slope.To })
		if slope.Series == t.name && slope.RadiusFrom > 0 && i > 0 {
			noise := slope.Error * math.Log(slope.RadiusTo/slope.RadiusFrom) / math.Sqrt(1/t.points[i-1].samples(have)+1/t.points[i].samples(have))
			found[i-1], found[i] = append(found[i-1], noise), append(found[i], noise)
		}
	}
	for i, noises := range found {
		if noises != nil {
			t.points[i].noise = stat.Mean(noises, nil)
		}
	}
}

// extend adds a point for each larger size. Noise and radius go on as the powers
// of L that they are over the larger half of the sizes; but chance must not make a limit's noise grow.
func (t *track) extend(slots Slots, limit bool) {
	if len(t.points) < 2 {
		return
	}
	middle, last := t.points[(len(t.points)-1)/2], t.points[len(t.points)-1]
	top, noisier := last.slots[1], last.noise/middle.noise
	if limit {
		noisier = min(noisier, 1)
	}
	for i := top + 1; i < len(slots) && slots[i].Lattice == slots[top].Lattice; i++ {
		p := point{slots: [2]int{i - top + last.slots[0], i}}
		p.L = last.L * float64(slots[i].L) / float64(slots[top].L)
		beyond := math.Log(p.L/last.L) / math.Log(last.L/middle.L)
		if p.noise = last.noise * math.Pow(noisier, beyond); last.Radius.Value > 0 {
			p.Radius.Value = last.Radius.Value * math.Pow(last.Radius.Value/middle.Radius.Value, beyond)
		}
		p.Value = math.NaN()
		t.points = append(t.points, p)
	}
}

// smooth moves the points onto the weighted mean of the fits from one smallest size, the
// one of most weight. Smaller sizes stay as measured, since no smooth curve describes them.
func (t *track) smooth(result scaling.Result, logarithmic bool) {
	// A pilot hides the corrections that a longer study will meet, and bends the fuller models by chance.
	weight := func(fit *scaling.Fit) float64 {
		const favour = 5
		if fit.Model == scaling.OneCorrection && !fit.OmegaFree && fit.Omega <= 1 {
			return favour * fit.Weight
		}
		return fit.Weight
	}
	weights, cut := map[float64]float64{}, 0.0
	for _, fit := range result.Scan {
		if weights[fit.MinSize] += weight(fit); weights[fit.MinSize] > weights[cut] {
			cut = fit.MinSize
		}
	}
	for i := range t.points {
		p := &t.points[i]
		var heights, shares []float64
		for _, fit := range result.Scan {
			for _, curve := range fit.Curves {
				if fit.MinSize != cut || fit.Weight == 0 || curve.Series != t.name || p.L < cut {
					continue
				}
				if height := curve.At(p.Length()); height > 0 || !logarithmic {
					heights, shares = append(heights, height), append(shares, weight(fit))
				}
			}
		}
		switch {
		case heights == nil:
		case logarithmic:
			p.Value = stat.GeometricMean(heights, shares)
		default:
			p.Value = stat.Mean(heights, shares)
		}
	}
}

// analyse fits the points that a budget has, with noise from random unless that is nil.
func (f *imitation) analyse(b Budget, random *rand.Rand) scaling.Result {
	all := make([]scaling.Series, len(f.series))
	for i, t := range f.series {
		all[i].Name = t.name
		for _, p := range t.points {
			var deviation float64
			if random != nil {
				deviation = random.NormFloat64() // even if unused, so that budgets are compared on the same luck
			}
			n := p.samples(b)
			if n < scaling.LeastSamples {
				continue
			}
			if p.Error = p.noise / math.Sqrt(n); f.approach == nil {
				p.Error *= p.Value
			}
			p.Value += deviation * p.Error
			all[i].Points = append(all[i].Points, p.Point)
		}
	}
	if f.approach != nil {
		return scaling.Limit(f.options, *f.approach, all...)
	}
	return scaling.Exponent(f.options, all...)
}

func (m *model) analyse(b Budget, random *rand.Rand) (err float64) {
	for _, f := range m.fits {
		err = math.Hypot(err, f.analyse(b, random).Error)
	}
	if math.IsNaN(err) {
		return math.Inf(1)
	}
	return m.scale * err
}

// quiet returns the error if every point fell on its curve. That takes one analysis, and
// moves with the budget as the typical error does, so it serves to compare budgets.
func (m *model) quiet(b Budget) float64 {
	key := fmt.Sprint(b)
	if m.known[key] == 0 {
		m.known[key] = m.analyse(b, nil)
	}
	return m.known[key]
}

// typical returns the geometric mean of the errors of seeded replicas, without the extremes.
func (m *model) typical(b Budget) float64 {
	const replicas, extremes = 16, 3
	errs := make([]float64, replicas)
	for i := range errs {
		errs[i] = m.analyse(b, rand.New(rand.NewPCG(m.seed, uint64(i))))
	}
	slices.Sort(errs)
	return stat.GeometricMean(errs[extremes:replicas-extremes], nil)
}
