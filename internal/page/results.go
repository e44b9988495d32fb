package page

import (
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/tables"
)

// Results are the tables of one observable or command, with what else is known of them.
type Results struct {
	Tables map[string][]Row

	// A user's table has its own names for the size, for a collapse's x, and for y. In a run they are empty.
	SizeName, XName, YName string

	// Settings are those of one of percolate's own fits, named and spelled as in HCL.
	Settings map[string]string

	// Only a run knows the rest, and a function may be nil.
	Plugin    string                                    // the built-in observable that made the tables
	Subject   string                                    // what was sampled, if the run has several such
	Column    string                                    // that of which the data are statistics, such as a variance
	Inputs    []string                                  // their addresses, with which a joint fit's series start
	Grown     bool                                      // from a seed, so that L is a chemical distance
	Clusters  bool                                      // of all clusters, so that τ is theirs and not the blobs'
	P         Scale                                     // what p is
	Accepted  func(quantity string) (Known, bool)       // its published value
	Meaning   func(quantity string) string              // the exponent that it is, which may have another name
	AtPC      func(series string) (Known, bool)         // the limit of a summary's quantity at p_c, or "p_c" itself
	Radii     func(quantity string) map[float64]float64 // by size, if it goes against the radius
	Elsewhere func(quantity string) bool                // another section plots it

	index map[[2]string]map[string][]Row // by table and column, and then by text
}

// where is [Where] of a table, which a plugin may have filled with thousands of quantities.
func (r *Results) where(table, column, value string) []Row {
	key := [2]string{table, column}
	if r.index == nil {
		r.index = map[[2]string]map[string][]Row{}
	}
	if r.index[key] == nil {
		r.index[key] = map[string][]Row{}
		for _, rows := range By(r.Tables[table], column) {
			r.index[key][rows[0].Text(column)] = rows
		}
	}
	return slices.Clone(r.index[key][value])
}

// Show adds the figures of whatever tables there are.
func (s *Section) Show(r *Results) {
	for _, h := range hooks {
		if len(r.Tables[h.tables[0]]) > 0 {
			h.add(s, r)
		}
	}
	summary := r.Summary()
	for _, data := range Groups(slices.Concat(summary, r.fittedOnly(summary)), func(d Datum) string { return d.Quantity }) {
		switch occupations := Groups(data, func(d Datum) string { return Whole(d.P) }); {
		case len(occupations) > 1:
			r.plotAgainstP(s, data)
		case r.Elsewhere == nil || !r.Elsewhere(data[0].Quantity):
			r.plotAgainstSize(s, data)
		}
	}
	s.uncounted = len(s.Figures) // many series must not crowd out the checks of their fit
	r.fitFigures(s)

	s.SummaryRows, s.OneSize = len(summary), len(Groups(summary, func(d Datum) string { return Whole(d.L) + " " + Whole(d.P) })) == 1
	for _, d := range summary[:min(len(summary), MaxTableRows)] {
		s.Summary = append(s.Summary, summaryRow{d.Quantity, Whole(d.L), Number(d.P, 8), Measurement(d.Value, d.Error), Whole(d.Samples)})
		s.HasP = s.HasP || !math.IsNaN(d.P)
	}
}

// Estimate returns a row of the table fit. If there is none, it has no number.
func (r *Results) Estimate(quantity string) *Estimate {
	var row Row
	if rows := r.where(tables.Fit, "quantity", quantity); len(rows) == 1 {
		row = rows[0]
	}
	e := r.estimateOf(row)
	e.Quantity = quantity
	return e
}

func (r *Results) estimateOf(row Row) *Estimate {
	e := EstimateOf(row)
	e.Given, _ = r.assumed(&e)
	return &e
}

func (r *Results) accepted(quantity string) (Known, bool) {
	if r.Accepted == nil {
		return Known{}, false
	}
	return r.Accepted(quantity)
}

func (r *Results) atPC(series string) (Known, bool) {
	if r.AtPC == nil {
		return Known{}, false
	}
	return r.AtPC(series)
}

func (r *Results) threshold() (Known, bool) { return r.atPC("p_c") }

// AcceptedLevel returns the line of a quantity's accepted value, if it has one.
func (r *Results) AcceptedLevel(quantity string) []chart.Level {
	k, ok := r.accepted(quantity)
	if !ok {
		return nil
	}
	return []chart.Level{{Name: canvas.Plain("accepted, " + Number(k.Value, 6)), Value: k.Value, Dashed: true}}
}

func (r *Results) radii(quantity string) map[float64]float64 {
	if r.Radii != nil {
		return r.Radii(quantity)
	}
	rows := Where(r.Tables[ResidualsTable], "series", quantity)
	if !hasRadii(rows, Radius) {
		return nil
	}
	radii := map[float64]float64{}
	for _, row := range rows {
		radii[row.Number(tables.Size)] = row.Number(Radius)
	}
	return radii
}

// levels returns the lines of an estimate, and of its accepted value.
func (r *Results) levels(e *Estimate) []chart.Level {
	return append(r.AcceptedLevel(e.Quantity), chart.Level{Name: e.Legend(), Value: e.Value, Error: e.Error})
}

// stageOf parts the name of a joint fit's series, which starts with its input's address.
func (r *Results) stageOf(series string) (stage, column string) {
	for _, input := range r.Inputs {
		if column, ok := strings.CutPrefix(series, input+"."); ok {
			_, stage, _ = strings.Cut(input, ".")
			return stage, column
		}
	}
	return "", series
}
