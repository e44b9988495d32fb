package page

import (
	"cmp"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/tables"
)

// distributionFigure tells the sizes of clusters from those of blobs by their columns.
func distributionFigure(s *Section, r *Results) {
	if r.Tables[DistributionTable][0].Has("min_sites") {
		clusterSizesFigure(s, r)
	} else {
		blobsFigure(s, r)
	}
}

// clusterSizesFigure shows n_s for a few sizes or, of a sweep, for a few p at the largest size.
func clusterSizesFigure(s *Section, r *Results) {
	c := chart.Chart{X: chart.Axis{Label: Phrase("sites in a cluster, *s*"), Log: true}, Y: chart.Axis{Label: Phrase("clusters per site and size, *n*_{*s*}"), Log: true}}
	caption := Phrase("Clusters of *s* sites, per site, as a mean over each bin. The largest cluster counts too, and may make a bump at the end.")
	add := func(name canvas.Text, bins []Row) {
		series := chart.Series{Name: name, Bold: true}
		for _, bin := range Spaced(bins, MaxPoints) {
			if p := (chart.Point{X: math.Sqrt(bin.Number("min_sites") * bin.Number("max_sites")), Y: bin.Number("value"), Error: bin.Number("error")}); p.Y > 0 {
				series.Points = append(series.Points, p)
			}
		}
		c.Series = append(c.Series, series)
	}
	sizes := rising(r.Tables[DistributionTable], tables.Size)
	largest := sizes[len(sizes)-1]
	if sweep := rising(largest, tables.P); len(sweep) > 1 {
		shown := r.roundTransition(sweep)
		for _, bins := range shown {
			add(Phrase("*p* = %s", canvas.Plain(Number(bins[0].Number(tables.P), 5))), bins)
		}
		if c.Notes = []canvas.Text{SizeName(largest[0].Number(tables.Size))}; len(shown) < len(sweep) {
			caption = append(caption, Phrase(" Only a few values of *p* are shown.")...)
		}
	} else {
		for _, bins := range Spaced(sizes, 4) {
			add(SizeName(bins[0].Number(tables.Size)), bins)
		}
		// The bump, in about the last decade, would lift the line far off the rest.
		points := c.Series[len(c.Series)-1].Points
		inBump := func(p chart.Point) bool { return 6*p.X > points[len(points)-1].X }
		caption = append(caption, r.addTau(&c, slices.DeleteFunc(slices.Clone(points), inBump))...)
	}
	s.Plot(DistributionTable, Phrase("Cluster sizes"), caption, c)
}

// rising splits rows by the number in a column.
func rising(rows []Row, column string) [][]Row {
	split := Groups(rows, func(r Row) string { return Whole(r.Number(column)) })
	slices.SortFunc(split, func(a, b []Row) int { return cmp.Compare(a[0].Number(column), b[0].Number(column)) })
	return split
}

// roundTransition picks five of a sweep's distributions at most: that nearest to
// p_c, or else the widest, and on each side two that are ever narrower.
func (r *Results) roundTransition(sweep [][]Row) (picked [][]Row) {
	if len(sweep) <= 5 {
		return sweep
	}
	widths := make([]float64, len(sweep))
	for i, bins := range sweep {
		widths[i] = width(bins)
	}
	centre := slices.Index(widths, slices.Max(widths))
	if pc, ok := r.threshold(); ok {
		for i, bins := range sweep {
			if math.Abs(bins[0].Number(tables.P)-pc.Value) < math.Abs(sweep[centre][0].Number(tables.P)-pc.Value) {
				centre = i
			}
		}
	}
	places := []int{centre}
	for _, side := range [][2]int{{-1, 0}, {1, len(sweep) - 1}} {
		i, step, end := centre, side[0], side[1]
		for _, share := range []float64{0.75, 0.5} {
			for i != end && widths[i] > share*widths[centre] {
				i += step
			}
			places = append(places, i)
		}
	}
	slices.Sort(places)
	for _, i := range slices.Compact(places) {
		picked = append(picked, sweep[i])
	}
	return picked
}

// width is the logarithm of the size at which a distribution first has a gap, beyond which lies any giant cluster.
func width(bins []Row) float64 {
	end := 0.0
	for _, bin := range bins {
		if bin.Number("min_sites") > end+1 || !(bin.Number("value") > 0) {
			break
		}
		end = bin.Number("max_sites")
	}
	return math.Log1p(end)
}
