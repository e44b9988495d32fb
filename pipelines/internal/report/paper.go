package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// engineSection shows the paper's figures, as far as the run has their data. Most
// are about a box, and growth from a seed has none.
func (r *findings) engineSection(e *config.Engine) *section {
	s := &section{Title: e.Address.String(), Subtitle: r.describe(e), prefix: e.Address.Path()}
	if len(e.P) <= 1 && !r.grown(e) {
		r.inverseNuFigure(s, e)
		r.densityFigure(s, e)
	}
	// Like engines share one figure, so that their strategies can be compared.
	dimension := func(e *config.Engine) int { return r.Lattice(e.Lattice).Facts.Dimension }
	like := slices.DeleteFunc(slices.Clone(r.Engines), func(other *config.Engine) bool {
		return dimension(other) != dimension(e) || r.grown(other) != r.grown(e)
	})
	for engines := range slices.Chunk(like, chart.MaxSeries/2) {
		if engines[0] != e {
			continue
		}
		if r.grown(e) {
			if len(engines) > 1 { // the section has no figure that is e's alone
				s.Title, s.Subtitle = addresses(engines), fmt.Sprintf("%dD", dimension(e))
			}
			r.radiusFigure(s, engines)
		}
		r.timeFigure(s, engines, dimension(e))
	}
	return s
}

// find returns a quantity of the first built-in observable of this kind that reads the engine.
func (r *findings) find(e *config.Engine, plugin, quantity string) (*config.Observable, []datum) {
	for _, o := range r.Observables {
		if o.Plugin.Name == plugin && o.Plugin.Builtin() && slices.Equal(r.enginesOf(o), []*config.Engine{e}) {
			return o, slices.DeleteFunc(r.summary(o), func(d datum) bool { return d.quantity != quantity })
		}
	}
	return nil, nil
}

// inverseNuFigure plots ±log y / log L against 1 / log L. If y = A·L^(±1/ν), that is
// a line of slope ±log A, which meets the axis at 1/ν.
func (r *findings) inverseNuFigure(s *section, e *config.Engine) {
	c := chart.Chart{
		X: chart.Axis{Label: phrase("1 / log *L*"), FromZero: true}, Y: chart.Axis{Label: phrase("effective 1/*ν*")},
		Levels: r.acceptedLevel("inv_nu", e),
	}
	for _, curve := range []struct {
		plugin, quantity, name string
		sign                   float64
	}{
		{"red_bonds", "red_bonds", "log *R* / log *L*", 1},
		{"pc_variance", "sigma", "−log *σ* / log *L*", -1},
		{"pc_variance", "sigma_canonical", "−log *σ*_{canonical} / log *L*", -1},
	} {
		o, data := r.find(e, curve.plugin, curve.quantity)
		if len(data) == 0 {
			continue
		}
		series := chart.Series{Name: phrase(curve.name)}
		for _, p := range pointsOf(data, bySize) {
			x := 1 / math.Log(p.X)
			series.Points = append(series.Points, chart.Point{X: x, Y: curve.sign * math.Log(p.Y) * x, Error: p.Error / p.Y * x})
		}
		if f, ok := r.bestFit(o, curve.quantity); ok && f.minSize > 1 {
			estimate := r.estimate(o, f.quantity)
			series.Points = append(series.Points, chart.Point{Y: estimate.Value, Error: estimate.Error})
			if notes := assumption(estimate); notes != nil {
				c.Notes = append(c.Notes, phrase("%s: %s", series.Name, equation(estimate)), notes[0])
			}
			// L itself overflows on the way to x = 0, so its power is taken out.
			exponent := f.Exponent
			f.Exponent = 0
			for i := 0.0; i <= curveSteps; i++ {
				x := i / curveSteps / math.Log(f.minSize)
				series.Curve = append(series.Curve, chart.Point{X: x, Y: curve.sign * (exponent + x*math.Log(f.At(math.Exp(1/x))))})
			}
		}
		c.Series = append(c.Series, series)
	}
	s.plot("inv_nu", phrase("Ways to 1/*ν*"),
		phrase("The number *R* of red bonds grows as *L*^{1/*ν*}, and the spread *σ* of thresholds shrinks as *L*^{−1/*ν*}, so all should meet at the left edge, "+
			"where the estimates stand. Lines are the fits of most weight. Logarithms are natural."), c)
}

func (r *findings) densityFigure(s *section, e *config.Engine) {
	o, density := r.find(e, "backbone_fit", "backbone_density")
	if o == nil {
		return
	}
	estimate := r.estimate(o, "beta_prime_over_nu")
	series := chart.Series{Name: equation(estimate), Points: pointsOf(density, bySize)}
	caption := phrase("The backbone's share of the lattice's bonds falls as *L*^{−*β*′/*ν*}, with *β*′/*ν* = *d* − *d*_{b}.")
	// It is the number of bonds that was fitted, so the curve takes each size's own denominator.
	if f, ok := r.bestFit(o, "backbone_bonds"); ok {
		_, bonds := r.find(e, "backbone_fit", "backbone_bonds")
		for i, d := range density[:min(len(density), len(bonds))] {
			if d.l >= f.minSize {
				series.Curve = append(series.Curve, chart.Point{X: d.l, Y: f.At(d.l) * d.value / bonds[i].value})
			}
		}
		caption = append(caption, phrase(" %s", f.caption())...)
	}
	s.plot("backbone_density", phrase("Backbone density"), caption,
		chart.Chart{X: sizeAxis(), Y: chart.Axis{Label: phrase("backbone density"), Log: true}, Series: []chart.Series{series}, Notes: assumption(estimate)})
}

// timeFigure plots the time for a sample, which goes as n^θ for n ~ L^d sites.
func (r *findings) timeFigure(s *section, engines []*config.Engine, dimension int) {
	c := chart.Chart{X: sizeAxis(), Y: chart.Axis{Label: phrase("CPU seconds per sample"), Log: true}}
	exponent, law := "*θ*", "*n*^{*θ*}, for *n* ∝ *L*^{*d*} sites"
	switch {
	case r.grown(engines...):
		c.X, dimension, exponent, law = distanceAxis(), 1, "*x*", "*L*^{*x*}, like the sites of its cluster"
	case dimension == 0:
		dimension, law = 1, "*L*^{*θ*}, since the lattice has no dimension"
	}
	var caption canvas.Text
	for _, e := range engines {
		for _, timings := range groups(r.timing[e.Address], func(t store.Timing) string { return t.Strategy }) {
			series := chart.Series{Name: canvas.Plain(timings[0].Strategy)}
			if r.grown(e) { // which has only one way
				series.Name = canvas.Plain(shortName(e.Address))
			} else if len(engines) > 1 {
				series.Name = phrase("%s, %s", canvas.Plain(shortName(e.Address)), series.Name)
			}
			for _, t := range timings {
				if t.CPUSeconds > 0 && t.Samples > 0 {
					series.Points = append(series.Points, chart.Point{X: float64(t.L), Y: t.CPUSeconds / float64(t.Samples)})
				}
			}
			if slope, line := powerLaw(series.Points); line != nil {
				series.Name, series.Curve = phrase("%s, "+exponent+" = %s", series.Name, canvas.Plain(fmt.Sprintf("%.2f", slope/float64(dimension)))), line
				caption = phrase("A sample's time goes as " + law + ". Lines are least-squares fits to the larger sizes, and depend on the machine and its load.")
			}
			c.Series = append(c.Series, series)
		}
	}
	s.plot("cpu_time", phrase("CPU time"), caption, c)
}

// powerLaw fits the later half of the points, where a sample's fixed costs matter least.
func powerLaw(points []chart.Point) (exponent float64, line []chart.Point) {
	const least = 3
	if len(points) < least {
		return 0, nil
	}
	points = points[min(len(points)/2, len(points)-least):]
	var x, y []float64
	for _, p := range points {
		x, y = append(x, math.Log(p.X)), append(y, math.Log(p.Y))
	}
	intercept, exponent := stat.LinearRegression(x, y, nil, false)
	for _, p := range spaced(points, 2) {
		line = append(line, chart.Point{X: p.X, Y: math.Exp(intercept) * math.Pow(p.X, exponent)})
	}
	return exponent, line
}
