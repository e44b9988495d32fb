package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/table"
	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/scaling"
)

const spanningFraction = "spanning_fraction"

// A summary gathers the rows of an exported summary that go with those that are fitted:
// the radii of clusters grown from a seed, and the fractions that span. It is nil for any other table.
//
// docs/fits.md compares a summary's fit with the run's. That was on square site lattices with 3000 samples a size: d_b and 1/ν at
// L = 6 to 48, and d_b from a seed at L = 4 to 64, where nine of the 40 seeds gave no number in the run or from its summary.
type summary struct {
	*data
	quantity int
	wanted   string // the quantity that --radius names
	seeks    bool   // radii, although none is named

	radii []string // the quantities that are
	rows  map[companion]scaling.Estimate
}

type companion struct {
	study, quantity string
	x               float64
}

func (d *data) newSummary(radius string) *summary {
	if !d.isSummary() || len(d.ys) > 1 {
		return nil
	}
	s := &summary{data: d, quantity: d.Named(quantityColumn), rows: map[companion]scaling.Estimate{}}
	f := d.filterOn(s.quantity)
	if radius == "" {
		s.seeks = d.Name(d.x) == "L" && d.Named("p") >= 0 && (f == nil || !slices.ContainsFunc(f.wanted, isRadius))
	} else if radius != noRadius && d.radius < 0 {
		s.wanted = radius
	}
	d.used = append(d.used, d.Named(samplesColumn))
	return s
}

func isRadius(quantity string) bool { return lastPart(quantity) == page.Radius }

// studyOf returns what --by says of a row, except for its quantity.
func (s *summary) studyOf(r *table.Row) (study string) {
	for _, by := range s.by {
		if by.column != s.quantity {
			study += r.Label(by.column) + "\x00"
		}
	}
	return study
}

// see keeps a row if it is a companion, and reports whether it is a radius, and so no point of its own.
func (s *summary) see(r *table.Row) (bool, error) {
	if s == nil || !s.passes(r, s.quantity) {
		return false, nil
	}
	quantity := r.Label(s.quantity)
	radius := s.seeks && isRadius(quantity) || s.wanted != "" && quantity == s.wanted
	if !radius && quantity != spanningFraction {
		return false, nil
	}
	x, err := s.size(r, s.x)
	if err != nil {
		return false, err
	}
	if radius && !slices.Contains(s.radii, quantity) {
		s.radii = append(s.radii, quantity)
	}
	s.rows[companion{s.studyOf(r), quantity, x}], err = s.mean(r, s.ys[0], s.errors[0])
	return radius, err
}

// attach gives each size its companions.
func (s *summary) attach() error {
	switch {
	case s == nil:
		return nil
	case s.wanted != "" && s.radii == nil:
		return input.Problemf("change {radius}", "it has no column or quantity %q", s.wanted)
	case s.radii != nil:
		if s.radiusName = cmp.Or(s.wanted, page.Radius); s.seeks {
			s.noteSeed("the quantity " + page.Radius)
		}
		s.note("a summary lacks the covariance of a quantity with the radius, so the value and the error are not quite a run's; a fit of the samples gives those")
	}
	for _, g := range s.groups {
		radius := stageOf(g.quantity) + page.Radius
		if len(s.radii) == 1 {
			radius = s.radii[0]
		} else if s.radii != nil && !slices.Contains(s.radii, radius) {
			return input.Problemf("name one with {radius}", "the radius of %q may be any of %s", g.quantity, input.ListNames(s.radii))
		}
		for i := range g.sizes {
			v, ok := &g.sizes[i], false
			if v.spanning = s.rows[companion{g.study, spanningFraction, v.x}]; s.radii == nil {
				continue
			}
			if v.radius, ok = s.rows[companion{g.study, radius, v.x}]; !ok {
				v.radius = scaling.Estimate{Value: math.NaN(), Error: math.NaN()}
			}
		}
	}
	return nil
}
