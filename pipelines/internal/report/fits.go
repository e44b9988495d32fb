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
				Offset: orZero("offset"), Exponent: tried.number("exponent"), Omega: orZero("omega"), Omega2: orZero("omega2"),
				Amplitudes: [3]float64{tried.number("amplitude"), orZero("amplitude1"), orZero("amplitude2")},
			}
		}
	}
	return f, most > 0 && f.minSize > 0
}

const curveSteps = 32

// upTo returns the curve from its smallest size to this one.
func (f fit) upTo(largest float64) (curve []chart.Point) {
	for i := 0.0; i <= curveSteps; i++ {
		l := f.minSize * math.Pow(largest/f.minSize, i/curveSteps)
		curve = append(curve, chart.Point{X: l, Y: f.At(l)})
	}
	return curve
}

// estimate returns a row of an observable's fit table.
func (r *findings) estimate(o *config.Observable, quantity string) (value, err float64) {
	if rows := where(r.table(o, tables.Fit), "quantity", quantity); len(rows) == 1 {
		return rows[0].number("value"), rows[0].number("error")
	}
	return math.NaN(), math.NaN()
}

// result spells an estimate as an equation. It is nil if there is no number.
func (r *findings) result(o *config.Observable, quantity string) canvas.Text {
	value, err := r.estimate(o, quantity)
	if math.IsNaN(value) {
		return nil
	}
	return phrase("%s = %s", symbol(quantity), canvas.Plain(measurement(value, err)))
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
		quantity := rows[0].text("quantity")
		value, err := r.estimate(o, quantity)
		s.plot(quantity+".slopes", phrase("Local slopes of %s", symbol(quantity)),
			phrase("Each pair of neighbouring sizes, *L* and *L*′, gives the exponent with no correction. Infinite size is at the left edge."),
			chart.Chart{
				X: chart.Axis{Label: phrase("(*LL*′)^{−1/2}"), FromZero: true}, Y: chart.Axis{Label: phrase("local %s", symbol(quantity))},
				Series: seriesOf(rows, func(r row) chart.Point {
					return chart.Point{X: 1 / math.Sqrt(r.number(tables.Size)*r.number("next_L")), Y: r.number("value"), Error: r.number("error")}
				}),
				Levels: append([]chart.Level{{Name: r.result(o, quantity), Value: value, Error: err}}, r.acceptedLevel(quantity, r.enginesOf(o)...)...),
			})
	}
	for _, rows := range by(r.table(o, residualsTable), "quantity") {
		quantity := rows[0].text("quantity")
		s.plot(quantity+".residuals", phrase("Residuals of %s", symbol(quantity)),
			phrase("The data less the fit of most weight, at the sizes that it covers. About two in three should lie in the band."),
			chart.Chart{
				X: sizeAxis(), Y: chart.Axis{Label: phrase("(data − fit) / error")},
				Series: seriesOf(rows, func(r row) chart.Point { return chart.Point{X: r.number(tables.Size), Y: r.number("residual")} }),
				Levels: []chart.Level{{Name: phrase("one standard error"), Error: 1}},
			})
	}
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
	if tau, _ := r.estimate(o, "tau"); finite(tau) && len(largest) > 3 {
		// The guide runs clear above the largest size's points.
		height := 0.0
		for _, p := range largest {
			height = max(height, 3*p.Y*math.Pow(p.X, tau))
		}
		guide := chart.Series{Name: phrase("*s*^{−*τ*}, %s", r.result(o, "tau")), Guide: true}
		for _, p := range []chart.Point{largest[1], largest[len(largest)-2]} {
			guide.Curve = append(guide.Curve, chart.Point{X: p.X, Y: height * math.Pow(p.X, -tau)})
		}
		c.Series = append(c.Series, guide)
	}
	s.plot(distributionTable, phrase("Blob sizes"), caption, c)
}

func total(rows []row, column string) (sum float64) {
	for _, r := range rows {
		sum += r.number(column)
	}
	return sum
}
