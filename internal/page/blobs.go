package page

import (
	"cmp"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/tables"
)

// blobsFigure shows how many blobs there are of each size.
func blobsFigure(s *Section, r *Results) {
	rows := r.Tables[DistributionTable]
	caption := Phrase("Blobs per sample and per size *s*, in bins of an octave.")
	if occupations := Groups(rows, func(r Row) string { return Whole(r.Number(tables.P)) }); len(occupations) > 1 {
		// Blobs are most numerous near the threshold.
		rows = slices.MaxFunc(occupations, func(a, b []Row) int { return cmp.Compare(total(a, "count"), total(b, "count")) })
		caption = append(caption, Phrase(" At *p* = %s, which has the most blobs.", canvas.Plain(Number(rows[0].Number(tables.P), 6)))...)
	}
	c := chart.Chart{X: chart.Axis{Label: Phrase("bonds in a blob, *s*"), Log: true}, Y: chart.Axis{Label: Phrase("blobs per sample and size, *n*(*s*)"), Log: true}}
	for _, bins := range Spaced(Groups(rows, func(r Row) string { return Whole(r.Number(tables.Size)) }), 4) {
		var points []chart.Point
		for _, bin := range Spaced(bins, MaxPoints) {
			if p := (chart.Point{X: math.Sqrt(bin.Number("min_bonds") * bin.Number("max_bonds")), Y: bin.Number("value"), Error: bin.Number("error")}); p.Y > 0 {
				points = append(points, p)
			}
		}
		c.Series = append(c.Series, chart.Series{Name: SizeName(bins[0].Number(tables.Size)), Points: points, Joined: true})
	}
	caption = append(caption, r.addTau(&c, c.Series[len(c.Series)-1].Points)...)
	s.Plot(DistributionTable, Phrase("Blob sizes"), caption, c)
}

// addTau draws the estimate's slope clear above the largest size's points, and returns what the caption must then say.
func (r *Results) addTau(c *chart.Chart, largest []chart.Point) canvas.Text {
	e := r.Estimate("tau")
	if !Finite(e.Value) || len(largest) <= 3 {
		return nil
	}
	tau, height := e.Value, 0.0
	for _, p := range largest {
		height = max(height, 3*p.Y*math.Pow(p.X, tau))
	}
	guide := chart.Series{Name: Phrase("*s*^{−*τ*}, %s", e.Legend()), Guide: true}
	for _, p := range []chart.Point{largest[1], largest[len(largest)-2]} {
		guide.Curve = append(guide.Curve, chart.Point{X: p.X, Y: height * math.Pow(p.X, -tau)})
	}
	c.Series, c.Notes = append(c.Series, guide), e.ChartNotes()
	return Phrase(" The dashed line has the estimate's slope, which comes from the sizes *L* and is no fit to these points.")
}

func total(rows []Row, column string) (sum float64) {
	for _, r := range rows {
		sum += r.Number(column)
	}
	return sum
}
