package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// Limits on what one observable can add to the page. The page says where they bite.
const (
	maxPoints    = 200 // in a series
	maxFigures   = 32
	maxTableRows = 120
)

func sizeAxis() chart.Axis { return chart.Axis{Label: phrase("*L*"), Log: true} }

func sizeName(l float64) canvas.Text { return phrase("*L* = %s", canvas.Plain(whole(l))) }

// observableSection shows whatever tables an observable has.
func (r *findings) observableSection(o *config.Observable) *section {
	s := &section{Title: o.Address.String(), Subtitle: o.Plugin.Name + " of " + inputsOf(o), prefix: o.Address.Path()}
	summary := r.summary(o)
	r.distributionFigure(s, o)
	for _, data := range groups(slices.Concat(summary, r.fittedOnly(o, summary)), func(d datum) string { return d.quantity }) {
		occupations := groups(data, func(d datum) string { return whole(d.p) })
		isRadius := func(e *config.Engine) bool { return r.isRadius(o, data[0].quantity, e) }
		switch {
		case len(occupations) > 1:
			plotAgainstP(s, data)
		case !slices.ContainsFunc(r.enginesOf(o), isRadius): // which the engine's section shows
			r.plotAgainstSize(s, o, data)
		}
	}
	r.fitFigures(s, o)

	s.SummaryRows, s.OneSize = len(summary), len(groups(summary, bySize)) == 1
	for _, d := range summary[:min(len(summary), maxTableRows)] {
		s.Summary = append(s.Summary, summaryRow{d.quantity, whole(d.l), number(d.p, 8), measurement(d.value, d.error), whole(d.samples)})
		s.HasP = s.HasP || !math.IsNaN(d.p)
	}
	return s
}

// spansFactor reports whether the values are all positive, and the largest is so many times the smallest.
func spansFactor(data []datum, factor float64) bool {
	low, high := math.Inf(1), math.Inf(-1)
	for _, d := range data {
		if finite(d.value) {
			low, high = min(low, d.value), max(high, d.value)
		}
	}
	return low > 0 && high > factor*low
}

func pointsOf(data []datum, x func(datum) float64) (points []chart.Point) {
	data = slices.SortedStableFunc(slices.Values(data), func(a, b datum) int { return cmp.Compare(x(a), x(b)) })
	for _, d := range spaced(data, maxPoints) {
		points = append(points, chart.Point{X: x(d), Y: d.value, Error: d.error})
	}
	return points
}

func bySize(d datum) float64 { return d.l }

func thinned(caption canvas.Text, yes bool) canvas.Text {
	if yes {
		return append(caption, phrase(" Only an evenly spaced part of the data is shown.")...)
	}
	return caption
}

func (r *findings) plotAgainstSize(s *section, o *config.Observable, data []datum) {
	quantity := data[0].quantity
	c := chart.Chart{X: sizeAxis(), Y: chart.Axis{Label: symbol(quantity), Log: spansFactor(data, 3)}}
	length, name := func(size float64) float64 { return size }, "*L*"
	if radii := r.radii(o, quantity); len(radii) > 0 {
		c.X, length, name = radiusAxis(), func(size float64) float64 { return radii[size] }, "*R*"
	} else if r.grown(r.enginesOf(o)...) {
		c.X = distanceAxis()
	}
	c.X.Log = !slices.ContainsFunc(data, func(d datum) bool { return d.l <= 0 })
	series := chart.Series{Points: pointsOf(data, func(d datum) float64 { return length(d.l) })}
	var caption canvas.Text
	if f, ok := r.bestFit(o, quantity); ok {
		// A joint fit may start at a size that this series lacks.
		most := series.Points[len(series.Points)-1].X
		least := most
		for _, d := range data {
			if x := length(d.l); d.l >= f.minSize && x > 0 {
				least = min(least, x)
			}
		}
		e := r.estimate(o, f.quantity)
		series.Name, series.Curve, c.Notes = equation(e), f.between(least, most), assumption(e)
		caption = f.caption()
		if f.Offset != 0 {
			c.Levels = r.acceptedLevel(f.quantity, r.enginesOf(o)...)
		}
	}
	title := c.Y.Label
	// A joint fit's names start with their stage, and are too long for an axis.
	for _, input := range o.Inputs {
		if column, ok := strings.CutPrefix(quantity, input.Stage.String()+"."); ok {
			stage := canvas.Plain(shortName(input.Stage))
			c.Y.Label, title = symbol(column), phrase("%s of %s", symbol(column), stage)
			if series.Name != nil {
				stage = phrase("%s, %s", stage, series.Name)
			}
			series.Name = stage
			break
		}
	}
	c.Series = []chart.Series{series}
	s.plot(quantity, phrase("%s against "+name, title), thinned(caption, len(data) > maxPoints), c)
}

func plotAgainstP(s *section, data []datum) {
	quantity := data[0].quantity
	c := chart.Chart{X: chart.Axis{Label: phrase("*p*")}, Y: chart.Axis{Label: symbol(quantity)}}
	sizes := groups(data, func(d datum) string { return whole(d.l) })
	slices.SortFunc(sizes, func(a, b []datum) int { return cmp.Compare(a[0].l, b[0].l) })
	cut := len(sizes) > chart.MaxSeries
	for _, curve := range spaced(sizes, chart.MaxSeries) {
		cut = cut || len(curve) > maxPoints
		c.Series = append(c.Series, chart.Series{Name: sizeName(curve[0].l), Points: pointsOf(curve, func(d datum) float64 { return d.p }), Joined: true})
	}
	s.plot(quantity, phrase("%s against *p*", symbol(quantity)), thinned(nil, cut), c)
}
