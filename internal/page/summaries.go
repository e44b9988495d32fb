package page

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/tables"
)

// A Datum is one number of a summary.
type Datum struct {
	Quantity                    string
	L, P, Value, Error, Samples float64
}

// Summary returns the table summary. If it has no column value, each
// column of numbers is a quantity, and NAME_error is the error of NAME.
func (r *Results) Summary() (data []Datum) {
	for _, row := range r.Tables[tables.Summary] {
		add := func(quantity, value, err string) {
			data = append(data, Datum{quantity, row.Number(tables.Size), row.Number(tables.P), row.Number(value), row.Number(err), row.Number("n_samples")})
		}
		schema := row.record.Schema()
		if schema.HasField("value") {
			add(row.Text("quantity"), "value", "error")
			continue
		}
		for _, field := range schema.Fields() {
			stem, isError := strings.CutSuffix(field.Name, "_error")
			isKey := slices.Contains([]string{tables.Size, tables.P, "n_samples"}, field.Name)
			if !isKey && (!isError || !schema.HasField(stem)) && !math.IsNaN(row.Number(field.Name)) {
				add(field.Name, field.Name, field.Name+"_error")
			}
		}
	}
	return data
}

// spansFactor reports whether the values are all positive, and the largest is so many times the smallest.
func spansFactor(data []Datum, factor float64) bool {
	low, high := math.Inf(1), math.Inf(-1)
	for _, d := range data {
		if Finite(d.Value) {
			low, high = min(low, d.Value), max(high, d.Value)
		}
	}
	return low > 0 && high > factor*low
}

// PointsOf returns the data in order of x, thinned if there are many.
func PointsOf(data []Datum, x func(Datum) float64) (points []chart.Point) {
	data = slices.SortedStableFunc(slices.Values(data), func(a, b Datum) int { return cmp.Compare(x(a), x(b)) })
	for _, d := range Spaced(data, MaxPoints) {
		points = append(points, chart.Point{X: x(d), Y: d.Value, Error: d.Error})
	}
	return points
}

// BySize is the usual x.
func BySize(d Datum) float64 { return d.L }

func thinned(caption canvas.Text, yes bool) canvas.Text {
	if yes {
		return append(caption, Phrase(" Only an evenly spaced part of the data is shown.")...)
	}
	return caption
}

func (r *Results) plotAgainstSize(s *Section, data []Datum) {
	quantity := data[0].Quantity
	stage, column := r.stageOf(quantity)
	c := chart.Chart{X: r.sizeAxis(quantity), Y: chart.Axis{Label: r.Label(column), Log: spansFactor(data, 3)}}
	length, against := func(size float64) float64 { return size }, r.size()
	if radii := r.radii(quantity); len(radii) > 0 {
		c.X, length, against = RadiusAxis(), func(size float64) float64 { return radii[size] }, Phrase("*R*")
	}
	c.X.Log = !slices.ContainsFunc(data, func(d Datum) bool { return d.L <= 0 })
	c.Series = []chart.Series{{Points: PointsOf(data, func(d Datum) float64 { return length(d.L) })}}
	title := canvas.Plain(column)
	if stem, _ := r.unscaled(quantity); r.YName != "" && stem != r.YName { // one of several series of a user's table
		stage, title = stem, c.Y.Label
	}
	if stage != "" {
		c.Series[0].Name, title = canvas.Plain(stage), Phrase("%s of %s", title, canvas.Plain(stage))
	}
	caption := r.Convention(quantity)
	if f, ok := r.BestFit(quantity); ok {
		// A joint fit may cover sizes that this series lacks.
		least, most := math.Inf(1), 0.0
		for _, d := range data {
			if x := length(d.L); f.Covers(d.L) && x > 0 {
				least, most = min(least, x), max(most, x)
			}
		}
		caption = append(caption, r.addFit(&c, f, least, most)...)
	}
	if pc, ok := r.threshold(); ok && math.Abs(data[0].P/pc.Value-1) <= AtThreshold && c.Levels == nil {
		caption = append(caption, r.addLimit(&c, quantity)...)
	}
	s.Plot(quantity, Phrase("%s against %s", title, against), thinned(caption, len(data) > MaxPoints), c)
}

// AtThreshold is how far, as a share of p_c, a p may be from it and still count as critical.
const AtThreshold = 1e-4

// addLimit draws what a series tends to at p_c, if that is known, and returns its source for the caption.
func (r *Results) addLimit(c *chart.Chart, series string) canvas.Text {
	_, series = r.stageOf(series)
	k, ok := r.atPC(series)
	if !ok {
		return nil
	}
	c.Levels = []chart.Level{{Name: Phrase("accepted limit at *p*_{c}, %s", canvas.Plain(Number(k.Value, 6))), Value: k.Value, Dashed: true}}
	return Phrase(" The dashed level is the limit of large *L* at *p*_{c} %s: %s", canvas.Plain(k.Where), canvas.Plain(k.Source))
}

// addThreshold draws a line at the published p_c, and the series' limit there, if the sweep passes it.
func (r *Results) addThreshold(c *chart.Chart, data []Datum) canvas.Text {
	pc, ok := r.threshold()
	if !ok { // as for unequal bodies, whose limits may be known all the same
		return r.addLimit(c, data[0].Quantity)
	}
	low, high := chart.Point{X: math.Inf(1), Y: math.Inf(1)}, chart.Point{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, d := range data {
		if Finite(d.Value) && (d.Value > 0 || !c.Y.Log) {
			low.X, low.Y, high.X, high.Y = min(low.X, d.P), min(low.Y, d.Value), max(high.X, d.P), max(high.Y, d.Value)
		}
	}
	if pc.Value < low.X || pc.Value > high.X {
		return nil
	}
	low.X, high.X = pc.Value, pc.Value
	c.Series = append(c.Series, chart.Series{Name: Phrase("accepted *p*_{c}, %s", canvas.Plain(Number(pc.Value, 6))), Guide: true, Curve: []chart.Point{low, high}})
	return r.addLimit(c, data[0].Quantity)
}

// ChartAgainstP returns the axes of a quantity's sweep.
func (r *Results) ChartAgainstP(quantity string) chart.Chart {
	c := chart.Chart{X: chart.Axis{Label: r.withUnit("p", Phrase(strings.TrimSpace(r.P.Name+" *p*")))}, Y: chart.Axis{Label: r.Label(quantity)}}
	// These change by orders of magnitude, and would lie flat on one side of p_c.
	c.Y.Log = r.Clusters && quantity == "mean_cluster_size" || r.Plugin == "conductance" && slices.Contains(Transport, quantity)
	return c
}

func (r *Results) plotAgainstP(s *Section, data []Datum) {
	quantity := data[0].Quantity
	c := r.ChartAgainstP(quantity)
	sizes := Groups(data, func(d Datum) string { return Whole(d.L) })
	slices.SortFunc(sizes, func(a, b []Datum) int { return cmp.Compare(a[0].L, b[0].L) })
	cut := len(sizes) > chart.MaxSeries
	for _, curve := range Spaced(sizes, chart.MaxSeries) {
		cut = cut || len(curve) > MaxPoints
		c.Series = append(c.Series, chart.Series{Name: SizeName(curve[0].L), Points: PointsOf(curve, func(d Datum) float64 { return d.P }), Joined: true})
	}
	caption := append(r.Convention(quantity), r.addThreshold(&c, data)...)
	s.Plot(quantity, Phrase("%s against *p*", canvas.Plain(quantity)), thinned(caption, cut), c)
}
