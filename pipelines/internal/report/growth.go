package report

import (
	"math"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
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

// radii returns the radius at each size of a summary's quantity, or nothing if that goes against L.
func (r *findings) radii(o *config.Observable, quantity string) map[float64]float64 {
	// In a joint fit each series has its own.
	rows, column := where(r.table(o, residualsTable), "series", quantity), radius
	if _, fitted := r.bestFit(o, quantity); !fitted && !hasRadii(rows, column) && r.grown(r.enginesOf(o)...) {
		rows, column = where(r.table(o, tables.Summary), "quantity", radius), "value"
	}
	radii := map[float64]float64{}
	for _, row := range rows {
		if x := row.number(column); x > 0 {
			radii[row.number(tables.Size)] = x
		}
	}
	return radii
}

// radiusFigure shows how the radius follows from the size, once for all of an engine's observables.
func (r *findings) radiusFigure(s *section, e *config.Engine) {
	for _, o := range r.Observables {
		data := slices.DeleteFunc(r.summary(o), func(d datum) bool { return d.quantity != radius || math.IsNaN(d.value) })
		if len(data) > 0 && o.Plugin.Builtin() && slices.Equal(r.enginesOf(o), []*config.Engine{e}) {
			s.plot(radius, phrase("Radius"), phrase("The clusters' root-mean-square radius of gyration, with *L* ~ *R* to the power *d*_{min}."),
				chart.Chart{X: distanceAxis(), Y: radiusAxis(), Series: []chart.Series{{Points: pointsOf(data, bySize)}}})
			return
		}
	}
}
