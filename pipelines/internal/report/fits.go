package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// A fit is the curve of most weight for one series.
type fit struct {
	scaling.Curve
	quantity           string
	minSize, chi2, dof float64
}

func (f fit) caption() canvas.Text {
	quality := ""
	if f.dof > 0 {
		quality = fmt.Sprintf(", with χ²/dof = %.1f/%v", f.chi2, f.dof)
	}
	return phrase("The line is the fit of most weight in the estimate: from %s%s.", sizeName(f.minSize), canvas.Plain(quality))
}

// bestFit finds it in an observable's scan.
func (r *findings) bestFit(o *config.Observable, series string) (f fit, ok bool) {
	most := 0.0
	for _, tried := range r.table(o, scanTable) {
		if weight := tried.number("weight"); weight > most && tried.text("series") == series {
			orZero := func(column string) float64 {
				if x := tried.number(column); !math.IsNaN(x) {
					return x
				}
				return 0
			}
			most, f = weight, fit{quantity: tried.text("quantity"), minSize: tried.number("min_size"), chi2: tried.number("chi2"), dof: tried.number("dof")}
			f.Curve = scaling.Curve{
				Offset: orZero("offset"), Exponent: tried.number("exponent"), Omega: orZero("omega"), Omega2: orZero("omega2"), Omega3: orZero("omega3"),
				Amplitudes: [4]float64{tried.number("amplitude"), orZero("amplitude1"), orZero("amplitude2"), orZero("amplitude3")},
			}
		}
	}
	return f, most > 0 && f.minSize > 0
}

const curveSteps = 32

// between returns the curve from one length to another.
func (f fit) between(least, most float64) (curve []chart.Point) {
	for i := 0.0; i <= curveSteps; i++ {
		l := least * math.Pow(most/least, i/curveSteps)
		curve = append(curve, chart.Point{X: l, Y: f.At(l)})
	}
	return curve
}

// estimate returns a row of an observable's fit table. If there is none, it has no number.
func (r *findings) estimate(o *config.Observable, quantity string) *estimates.Estimate {
	if rows := where(r.table(o, tables.Fit), "quantity", quantity); len(rows) == 1 {
		return rows[0].estimate(o)
	}
	return &estimates.Estimate{Observable: o, Quantity: quantity, Value: math.NaN(), Error: math.NaN()}
}

// equation spells an estimate. It is nil if there is no number.
func equation(e *estimates.Estimate) canvas.Text {
	if math.IsNaN(e.Value) {
		return nil
	}
	return phrase("%s = %s", symbol(e.Quantity), canvas.Plain(measurement(e.Value, e.Error)))
}

// assumption returns what a chart must say if it shows an estimate. It is part of
// the drawing, since a saved figure has no caption.
func assumption(e *estimates.Estimate) []canvas.Text {
	if !e.Assumes() || math.IsNaN(e.Value) {
		return nil
	}
	return []canvas.Text{phrase("assuming %s; without that, %s", canvas.Plain(e.Assumption()), canvas.Plain(estimates.WithError(e.FreeValue, e.FreeError)))}
}

// acceptedLevel returns the line of a quantity's accepted value, if it has one.
func (r *findings) acceptedLevel(quantity string, engines ...*config.Engine) []chart.Level {
	k, ok := r.accepted(quantity, engines...)
	if !ok {
		return nil
	}
	return []chart.Level{{Name: canvas.Plain("accepted, " + number(k.value, 6)), Value: k.value, Dashed: true}}
}

// seriesOf makes a series of each name in the column series.
func seriesOf(rows []row, point func(row) chart.Point) (all []chart.Series) {
	named := by(rows, "series")
	for _, rows := range spaced(named, chart.MaxSeries) {
		var s chart.Series
		if len(named) > 1 {
			s.Name = symbol(rows[0].text("series"))
		}
		for _, row := range spaced(rows, maxPoints) {
			s.Points = append(s.Points, point(row))
		}
		all = append(all, s)
	}
	return all
}

// fitFigures shows each estimate's local slopes and residuals.
func (r *findings) fitFigures(s *section, o *config.Observable) {
	for _, rows := range by(r.table(o, slopesTable), "quantity") {
		r.slopesFigure(s, o, rows)
	}
	for _, rows := range by(r.table(o, residualsTable), "quantity") {
		quantity, x := rows[0].text("quantity"), sizeAxis()
		if hasRadii(rows, radius) {
			x = radiusAxis()
		}
		s.plot(quantity+".residuals", phrase("Residuals of %s", symbol(quantity)),
			phrase("The data less the fit of most weight, at the sizes that it covers. About two in three should lie in the band."),
			chart.Chart{
				X: x, Y: chart.Axis{Label: phrase("(data − fit) / error")},
				Series: seriesOf(rows, func(r row) chart.Point { return chart.Point{X: r.length(radius, tables.Size), Y: r.number("residual")} }),
				Levels: []chart.Level{{Name: phrase("one standard error"), Error: 1}},
			})
	}
}

// length returns the radius in one column or, for a series that has none, the size in another.
func (r row) length(radius, size string) float64 {
	if x := r.number(radius); x > 0 {
		return x
	}
	return r.number(size)
}

func (r *findings) slopesFigure(s *section, o *config.Observable, rows []row) {
	e := r.estimate(o, rows[0].text("quantity"))
	label, pair := "(*LL*′)^{−1/2}", "*L* and *L*′"
	if hasRadii(rows, "radius_from") {
		label, pair = "(*RR*′)^{−1/2}", "of radii *R* and *R*′"
	}
	s.plot(e.Quantity+".slopes", phrase("Local slopes of %s", symbol(e.Quantity)),
		phrase("Each pair of neighbouring sizes, "+pair+", gives the exponent with no correction. Infinite size is at the left edge."),
		chart.Chart{
			X: chart.Axis{Label: phrase(label), FromZero: true}, Y: chart.Axis{Label: phrase("local %s", symbol(e.Quantity))},
			Series: seriesOf(rows, func(r row) chart.Point {
				x := 1 / math.Sqrt(r.length("radius_from", tables.Size)*r.length("radius_to", "next_L"))
				return chart.Point{X: x, Y: r.number("value"), Error: r.number("error")}
			}),
			Levels: append(r.acceptedLevel(e.Quantity, r.enginesOf(o)...), chart.Level{Name: equation(e), Value: e.Value, Error: e.Error}),
			Notes:  assumption(e),
		})
}

// fittedOnly returns the data that were fitted but are in no summary, such as crossings.
func (r *findings) fittedOnly(o *config.Observable, summary []datum) (data []datum) {
	for _, rows := range by(r.table(o, residualsTable), "series") {
		series := rows[0].text("series")
		if slices.ContainsFunc(summary, func(d datum) bool { return d.quantity == series }) {
			continue
		}
		for _, row := range rows {
			data = append(data, datum{series, row.number(tables.Size), math.NaN(), row.number("value"), row.number("error"), math.NaN()})
		}
	}
	return data
}

// distributionFigure shows how many blobs there are of each size.
func (r *findings) distributionFigure(s *section, o *config.Observable) {
	rows := r.table(o, distributionTable)
	caption := phrase("Blobs per sample and per size *s*, in bins of an octave.")
	if occupations := groups(rows, func(r row) string { return whole(r.number(tables.P)) }); len(occupations) > 1 {
		// Blobs are most numerous near the threshold.
		rows = slices.MaxFunc(occupations, func(a, b []row) int { return cmp.Compare(total(a, "count"), total(b, "count")) })
		caption = append(caption, phrase(" At *p* = %s, which has the most blobs.", canvas.Plain(number(rows[0].number(tables.P), 6)))...)
	}
	c := chart.Chart{X: chart.Axis{Label: phrase("bonds in a blob, *s*"), Log: true}, Y: chart.Axis{Label: phrase("*n*(*s*)"), Log: true}}
	var largest []chart.Point
	for _, bins := range spaced(groups(rows, func(r row) string { return whole(r.number(tables.Size)) }), 4) {
		largest = nil
		for _, bin := range spaced(bins, maxPoints) {
			if p := (chart.Point{X: math.Sqrt(bin.number("min_bonds") * bin.number("max_bonds")), Y: bin.number("value"), Error: bin.number("error")}); p.Y > 0 {
				largest = append(largest, p)
			}
		}
		c.Series = append(c.Series, chart.Series{Name: sizeName(bins[0].number(tables.Size)), Points: largest, Joined: true})
	}
	if e := r.estimate(o, "tau"); finite(e.Value) && len(largest) > 3 {
		// The guide runs clear above the largest size's points.
		tau, height := e.Value, 0.0
		for _, p := range largest {
			height = max(height, 3*p.Y*math.Pow(p.X, tau))
		}
		guide := chart.Series{Name: phrase("*s*^{−*τ*}, %s", equation(e)), Guide: true}
		for _, p := range []chart.Point{largest[1], largest[len(largest)-2]} {
			guide.Curve = append(guide.Curve, chart.Point{X: p.X, Y: height * math.Pow(p.X, -tau)})
		}
		c.Series, c.Notes = append(c.Series, guide), assumption(e)
	}
	s.plot(distributionTable, phrase("Blob sizes"), caption, c)
}

func total(rows []row, column string) (sum float64) {
	for _, r := range rows {
		sum += r.number(column)
	}
	return sum
}
