package report

import (
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// Under seed a size is a chemical distance, and the length that scales is the clusters' radius.

// radius names it in a summary, and in the table residuals.
const radius = "radius"

// grown reports whether all these engines grow their clusters from a seed.
func (r *findings) grown(engines ...*config.Engine) bool {
	boxed := func(e *config.Engine) bool { return r.Lattice(e.Lattice).Facts.Terminals != protocol.Seed }
	return len(engines) > 0 && !slices.ContainsFunc(engines, boxed)
}

func radiusAxis() chart.Axis { return chart.Axis{Label: phrase("radius *R*"), Log: true} }

func distanceAxis() chart.Axis { return chart.Axis{Label: phrase("chemical distance *L*"), Log: true} }

// hasRadii reports whether a fit's rows have a radius in this column, and so were fitted against it.
func hasRadii(rows []row, column string) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return r.number(column) > 0 })
}

// isRadius reports whether a quantity is the radius of an engine's clusters. A joint fit has one for each.
func (r *findings) isRadius(o *config.Observable, quantity string, e *config.Engine) bool {
	if !o.Plugin.Builtin() || !r.grown(e) {
		return false
	}
	return quantity == e.Address.String()+"."+radius || quantity == radius && slices.Equal(r.enginesOf(o), []*config.Engine{e})
}

// radiusOf returns an engine's radius at each size, from the first summary that has it.
func (r *findings) radiusOf(e *config.Engine) []datum {
	for _, o := range r.Observables {
		if !slices.Contains(r.enginesOf(o), e) {
			continue
		}
		if data := slices.DeleteFunc(r.summary(o), func(d datum) bool { return !r.isRadius(o, d.quantity, e) }); len(data) > 0 {
			return data
		}
	}
	return nil
}

// radii returns the radius at each size of a summary's quantity, or nothing if that goes against L.
func (r *findings) radii(o *config.Observable, quantity string) map[float64]float64 {
	radii := map[float64]float64{}
	for _, row := range where(r.table(o, residualsTable), "series", quantity) {
		if x := row.number(radius); x > 0 {
			radii[row.number(tables.Size)] = x
		}
	}
	// A fit that names no radii has a curve in L.
	if _, fitted := r.bestFit(o, quantity); !fitted && len(r.enginesOf(o)) == 1 {
		for _, d := range r.radiusOf(r.enginesOf(o)[0]) {
			if d.value > 0 {
				radii[d.l] = d.value
			}
		}
	}
	return radii
}

// radiusFigure shows how the radius follows from the size, once for all observables.
func (r *findings) radiusFigure(s *section, engines []*config.Engine) {
	c := chart.Chart{X: distanceAxis(), Y: radiusAxis()}
	for _, e := range engines {
		if data := r.radiusOf(e); data != nil {
			c.Series = append(c.Series, chart.Series{Name: canvas.Plain(shortName(e.Address)), Points: pointsOf(data, bySize)})
		}
	}
	s.plot(radius, phrase("Radius"), phrase("The clusters' radius of gyration, as a root mean square. *L* grows as *R* to the power *d*_{min}."), c)
}
