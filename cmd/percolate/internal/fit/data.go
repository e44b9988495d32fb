package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/table"
	"github.com/percolate/percolate/internal/scaling"
)

// The most that is fitted jointly.
const (
	mostPoints = 20_000 // divided by the number of series
	mostSeries = 32
)

// noRadius, as --radius, keeps a study from a seed against its sizes.
const noRadius = "none"

// data are the series in a table.
type data struct {
	*source
	options scaling.Options

	x          int
	ys, errors []int
	by         []labels
	radius     int    // a column, or -1
	radiusName string // of a column or quantity; empty unless the fit is against one

	groups []*group
	named  map[string]int // each group's index
	key    []byte
	points int
	joint  string // how several series are taken to be related
	sides  fits.Sides
}

// A group is the rows that --by puts together. It has a series for each --y.
type group struct {
	name     string // empty without --by
	quantity string // if the table is a summary
	study    string // what tells it from other groups, except its quantity
	sizes    []level
}

// A level is a group at one size.
type level struct {
	x                float64
	ys               []scaling.Estimate
	radius, spanning scaling.Estimate // zero if unknown
}

func readData(ctx context.Context, s *source, o Options) (*data, error) {
	d := &data{source: s, options: o.Fit, radius: -1, named: map[string]int{}}
	var x, by []int
	for _, wanted := range []struct {
		to     *[]int
		option string
		names  []string
	}{{&x, "x", []string{o.X}}, {&d.ys, "y", o.Y}, {&d.errors, "error", o.Error}, {&by, "by", o.By}, {new([]int), "pool", o.Pool}} {
		var err error
		if *wanted.to, err = s.find(wanted.option, wanted.names...); err != nil {
			return nil, err
		}
	}
	d.x = x[0]
	for _, column := range by {
		d.by = append(d.by, labels{column: column})
	}
	if err := d.findRadius(o.Radius); err != nil {
		return nil, err
	}
	if d.radius >= 0 && slices.Contains(d.ys, d.x) { // the size itself grows with the radius
		x = nil
	}
	if err := s.checkDistinct(slices.Concat(x, d.ys, d.errors, by, []int{d.radius})); err != nil {
		return nil, err
	}
	var err error
	if d.errors != nil {
		err = d.readMeans(ctx, o)
	} else {
		err = d.readSamples(ctx)
	}
	if err == nil && d.points == 0 {
		err = fmt.Errorf("no row has a value in column %s", s.Quote(d.x))
	}
	if err != nil {
		return nil, err
	}
	for _, g := range d.groups {
		slices.SortFunc(g.sizes, func(a, b level) int { return cmp.Compare(a.x, b.x) })
	}
	var known bool
	if d.sides, known = d.latticeSides(); !known && (d.isSummary() || d.isSamples()) && d.radiusName == "" && !o.Form.Limit {
		s.note("this table does not say its lattice, as an export to Parquet does: with bus bars or open sides in four or more dimensions, a run rightly gives a much larger error")
	}
	if lastPart(d.groups[0].quantity) == "p_c" && o.Form.Limit && o.Form.Exponent == nil {
		s.note("a run extrapolates p_c as L^(-1/ν), which is much tighter: give its -1/ν as --exponent, such as -0.75 in two dimensions")
	}
	d.checkSpanning()
	return d, nil
}

func (s *source) checkDistinct(columns []int) error {
	for i, column := range columns {
		if slices.Contains(columns[:i], column) {
			return fmt.Errorf("column %s is given for two purposes; give each flag its own", s.Quote(column))
		}
	}
	return nil
}

// findRadius finds the column that is asked for, or that of samples grown from a seed. A summary has its radii in rows.
func (d *data) findRadius(wanted string) error {
	grown := d.Named(squaredRadius)
	switch {
	case wanted == noRadius || d.errors != nil && d.isSummary() && d.Named(wanted) < 0:
		return nil
	case wanted != "":
		columns, err := d.find("radius", wanted)
		if err != nil {
			return err
		}
		d.radius = columns[0]
	case d.errors == nil && grown >= 0 && !slices.Contains(d.used, grown) && d.Name(d.x) == "L" && d.Named("attempts") >= 0 && d.Named(sampleIDColumn) >= 0:
		d.radius, d.used = grown, append(d.used, grown)
		d.noteSeed("the root of the mean " + squaredRadius)
	default:
		return nil
	}
	d.radiusName = d.Name(d.radius)
	return nil
}

func (d *data) noteSeed(radius string) {
	d.note("these clusters were grown from a seed, so the fit is against %s, as a run's is; to fit against L, say --radius %s", radius, noRadius)
}

// groupOf returns the index of a row's group, which is added if it is new.
func (d *data) groupOf(r *table.Row) (int, error) {
	if d.by == nil && d.groups != nil {
		return 0, nil
	}
	d.key = d.key[:0]
	for i := range d.by {
		label := d.by[i].of(r)
		if label == "" {
			label = "none"
		}
		if i > 0 {
			d.key = append(d.key, ", "...)
		}
		if column := d.by[i].column; d.Kinds[column] != table.Words {
			d.key = append(append(d.key, d.NameOr(column, "column "+d.Name(column))...), " = "...)
		}
		d.key = append(d.key, label...)
	}
	if index, ok := d.named[string(d.key)]; ok {
		return index, nil
	}
	if (len(d.groups)+1)*len(d.ys) > mostSeries {
		return 0, input.Problemf("change {by}, or pick some with {where}", "%s brings it over the limit of %d series", r.Place(), mostSeries)
	}
	d.named[string(d.key)] = len(d.groups)
	d.groups = append(d.groups, &group{name: string(d.key)})
	return len(d.groups) - 1, nil
}

var errTooManyPoints = errors.New("too many points")

// countPoints allows for one more size of a group.
func (d *data) countPoints() error {
	series := len(d.groups) * len(d.ys)
	if d.points += len(d.ys); d.points > mostPoints/series {
		return fmt.Errorf("there are %w, as the limit for %d series is %d; bin column %s, or pick rows with --where", errTooManyPoints, series, mostPoints/series, d.Quote(d.x))
	}
	return nil
}

func (d *data) yOf(column int) string { return d.NameOr(column, fmt.Sprint("y", column+1)) }

// nameOf names a group's series of the ith --y.
func (d *data) nameOf(g *group, i int) string {
	y := d.yOf(d.ys[i])
	switch {
	case g.name == "":
		return cmp.Or(g.quantity, y)
	case len(d.ys) == 1:
		return g.name
	}
	return y + " (" + g.name + ")"
}

// yName names all series at once.
func (d *data) yName() string {
	var names []string
	for _, g := range d.groups {
		for _, y := range d.ys {
			if name := cmp.Or(g.quantity, d.yOf(y)); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return strings.Join(names, ", ")
}

func (d *data) series() (all []scaling.Series) {
	for _, g := range d.groups {
		for i, y := range d.ys {
			// The mean of attempts is 1 over a chance.
			series := scaling.Series{Name: d.nameOf(g, i), NoConstant: d.radiusName != "" && lastPart(cmp.Or(g.quantity, d.Name(y))) == "attempts"}
			for _, v := range g.sizes {
				series.Points = append(series.Points, scaling.Point{L: v.x, Estimate: v.ys[i], Radius: v.radius})
			}
			all = append(all, series)
		}
	}
	return all
}

// checkSpanning doubts an export in which the fraction that spans drifts, or is stuck at a fixed p.
func (d *data) checkSpanning() {
	for _, g := range d.groups {
		if len(g.sizes) < 2 || d.radiusName != "" || slices.Contains([]string{spansColumn, spanningFraction}, cmp.Or(g.quantity, d.Name(d.ys[0]))) {
			continue
		}
		middle, last := g.sizes[(len(g.sizes)-1)/2], g.sizes[len(g.sizes)-1]
		a, b := middle.spanning, last.spanning
		stuck := b.Error == 0 && d.Named("p") >= 0
		if min(a.Samples, b.Samples) >= scaling.LeastSamples && (stuck || fits.Drifts(a, b)) {
			d.doubt("Of the samples, %.3g span at %s = %g and %.3g at %g. So p is not critical, or the terminals are points, whose chance to connect adds an exponent of its own.",
				a.Value, d.sizeName(), middle.x, b.Value, last.x)
			return
		}
	}
}
