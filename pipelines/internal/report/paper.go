package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// engineSection shows Moukarzel's figures, as far as the run has their data. Most
// are about a box, and growth from a seed has none.
func (r *findings) engineSection(e *config.Engine) *page.Section {
	s := &page.Section{Title: e.Address.String(), Subtitle: r.describe(e), Prefix: e.Address.Path()}
	if len(e.P) <= 1 && !r.grown(e) {
		r.inverseNuFigure(s, e)
		r.densityFigure(s, e)
	}
	// Like engines share one figure, so that their strategies can be compared.
	dimension := func(e *config.Engine) int { return r.Lattice(e.Lattice).Facts.Dimension }
	like := slices.DeleteFunc(slices.Clone(r.Engines), func(other *config.Engine) bool {
		return dimension(other) != dimension(e) || r.grown(other) != r.grown(e) || other.Kind() != e.Kind()
	})
	for engines := range slices.Chunk(like, chart.MaxSeries/2) {
		if engines[0] != e {
			continue
		}
		if len(engines) > 1 && (r.grown(e) || estimates.AllClusters(e)) { // the section has no figure that is e's alone
			s.Title, s.Subtitle = addresses(engines), page.If(dimension(e) > 0, fmt.Sprintf("%dD", dimension(e)))
		}
		if r.grown(e) {
			r.radiusFigure(s, engines)
		}
		r.timeFigure(s, engines, dimension(e))
	}
	return s
}

// find returns a quantity of the first built-in observable of this kind that reads the engine.
func (r *findings) find(e *config.Engine, plugin, quantity string) (*config.Observable, []page.Datum) {
	for _, o := range r.Observables {
		if o.Plugin.Name == plugin && o.Plugin.Builtin() && slices.Equal(r.enginesOf(o), []*config.Engine{e}) {
			return o, slices.DeleteFunc(r.results(o).Summary(), func(d page.Datum) bool { return d.Quantity != quantity })
		}
	}
	return nil, nil
}

// inverseNuFigure plots ±log y / log L against 1 / log L. If y = A·L^(±1/ν), that is
// a line of slope ±log A, which meets the axis at 1/ν.
func (r *findings) inverseNuFigure(s *page.Section, e *config.Engine) {
	c := chart.Chart{
		X: chart.Axis{Label: page.Phrase("1 / log *L*"), FromZero: true}, Y: chart.Axis{Label: page.Phrase("effective exponent 1/*ν*")},
		Levels: r.about(e).AcceptedLevel("inv_nu"),
	}
	for _, curve := range []struct {
		plugin, quantity, name, short string
		sign                          float64
	}{
		{"red_bonds", "red_bonds", "log *N*_{red} / log *L*", "*N*_{red}", 1},
		{"pc_variance", "sigma", "−log *σ* / log *L*", "*σ*", -1},
		{"pc_variance", "sigma_canonical", "−log *σ*_{can} / log *L*", "*σ*_{can}", -1},
	} {
		o, data := r.find(e, curve.plugin, curve.quantity)
		if len(data) == 0 {
			continue
		}
		series := chart.Series{Name: page.Phrase(curve.name)}
		for _, p := range page.PointsOf(data, page.BySize) {
			x := 1 / math.Log(p.X)
			series.Points = append(series.Points, chart.Point{X: x, Y: curve.sign * math.Log(p.Y) * x, Error: p.Error / p.Y * x})
		}
		results := r.results(o)
		if f, ok := results.BestFit(curve.quantity); ok && f.MinSize > 1 {
			estimate := results.Estimate(f.Quantity)
			series.Points = append(series.Points, chart.Point{Y: estimate.Value, Error: estimate.Error})
			for _, note := range slices.Concat(estimate.ChartNotes(), f.Notes()) {
				c.Notes = append(c.Notes, page.Phrase("%s: %s", page.Phrase(curve.short), note))
			}
			series.Name, series.CurveName = page.Phrase("%s, %s", series.Name, estimate.Legend()), f.Name()
			// L itself overflows on the way to x = 0, so its power is taken out.
			exponent := f.Exponent
			f.Exponent = 0
			for i := 0.0; i <= page.CurveSteps; i++ {
				x := i / page.CurveSteps / math.Log(f.MinSize)
				series.Curve = append(series.Curve, chart.Point{X: x, Y: curve.sign * (exponent + x*math.Log(f.At(math.Exp(1/x))))})
			}
		}
		c.Series = append(c.Series, series)
	}
	s.Plot("inv_nu", page.Phrase("Ways to 1/*ν*"),
		page.Phrase("The number *N*_{red} of red bonds grows as *L*^{1/*ν*}, and the spread *σ* of thresholds shrinks as *L*^{−1/*ν*}, so all should meet at the left edge, "+
			"where the estimates stand. *σ*_{can} is its canonical form. Each line is the one fit of most weight, and ends at its own value. Logarithms are natural."), c)
}

func (r *findings) densityFigure(s *page.Section, e *config.Engine) {
	o, density := r.find(e, "backbone_fit", "backbone_density")
	if o == nil {
		return
	}
	results := r.results(o)
	c := chart.Chart{X: page.SizeAxis(), Y: chart.Axis{Label: results.Label("backbone_density"), Log: true}, Series: []chart.Series{{Points: page.PointsOf(density, page.BySize)}}}
	caption := page.Phrase("The backbone's share of the lattice's bonds falls as *L*^{−*β*′/*ν*}, with *β*′/*ν* = *d* − *d*_{b}.")
	// It is the number of bonds that was fitted, so the curve takes each size's own denominator.
	if f, ok := results.BestFit("backbone_bonds"); ok {
		_, bonds := r.find(e, "backbone_fit", "backbone_bonds")
		var curve []chart.Point
		for i, d := range density[:min(len(density), len(bonds))] {
			if f.Covers(d.L) {
				curve = append(curve, chart.Point{X: d.L, Y: f.At(d.L) * d.Value / bonds[i].Value})
			}
		}
		estimate := results.Estimate("beta_prime_over_nu")
		f.Value = estimate.Value + results.Estimate(f.Quantity).Value - f.Value
		c.Series[0].Curve, c.Series[0].CurveName, c.Notes = curve, f.Name(), append(estimate.ChartNotes(), f.Notes()...)
		caption = append(caption, page.Phrase(" %s", results.Caption(f))...)
		if curve != nil && page.Finite(estimate.Value) {
			c.Series = append(c.Series, page.PowerGuide(estimate, -estimate.Value, curve[0].X, curve[len(curve)-1]))
		}
	}
	s.Plot("backbone_density", page.Phrase("Backbone density"), caption, c)
}

// timeFigure plots the time for a sample, which goes as n^θ for n ~ L^d sites.
func (r *findings) timeFigure(s *page.Section, engines []*config.Engine, dimension int) {
	c := chart.Chart{X: page.SizeAxis(), Y: chart.Axis{Label: page.Phrase("CPU seconds per sample"), Log: true}}
	exponent, law := "*θ*", "*n*^{*θ*}, for *n* ∝ *L*^{*d*} sites"
	switch {
	case r.grown(engines...):
		c.X, dimension, exponent, law = page.DistanceAxis(), 1, "*x*", "*L*^{*x*}, like the sites of its cluster"
	case dimension == 0:
		dimension, law = 1, "*L*^{*θ*}, since the lattice has no dimension"
	}
	var caption canvas.Text
	for _, e := range engines {
		for _, timings := range page.Groups(r.timing[e.Address], func(t store.Timing) string { return t.Strategy }) {
			series := chart.Series{Name: canvas.Plain(timings[0].Strategy)}
			if r.grown(e) { // which has only one way
				series.Name = canvas.Plain(shortName(e.Address))
			} else if len(engines) > 1 {
				series.Name = page.Phrase("%s, %s", canvas.Plain(shortName(e.Address)), series.Name)
			}
			for _, t := range timings {
				if t.CPUSeconds > 0 && t.Samples > 0 {
					series.Points = append(series.Points, chart.Point{X: float64(t.L), Y: t.CPUSeconds / float64(t.Samples)})
				}
			}
			if slope, line := powerLaw(series.Points); line != nil {
				series.Name, series.Curve = page.Phrase("%s, "+exponent+" = %s", series.Name, canvas.Plain(fmt.Sprintf("%.2f", slope/float64(dimension)))), line
				caption = page.Phrase("A sample's time goes as " + law + ". Lines are least-squares fits to the larger sizes, and depend on the machine and its load.")
			}
			c.Series = append(c.Series, series)
		}
	}
	if slices.ContainsFunc(c.Series, func(series chart.Series) bool { return len(series.Points) > 1 }) { // one size shows no law
		s.Plot("cpu_time", page.Phrase("CPU time"), caption, c)
	}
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
	for _, p := range page.Spaced(points, 2) {
		line = append(line, chart.Point{X: p.X, Y: math.Exp(intercept) * math.Pow(p.X, exponent)})
	}
	return exponent, line
}
