package pipelines

import (
	"context"
	"io"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// onlyLargest is the value of --only that a clusters engine takes.
const onlyLargest = "largest"

// writeClusters draws a sample of the clusters engine, or lists its elements.
func (o SampleOptions) writeClusters(ctx context.Context, w io.Writer, engine config.Address, s *results.Sample) error {
	if slices.Contains(scene.Formats, o.Format) {
		return scene.Write(ctx, w, o.Format, scene.OfClusters(engine.String(), s, o.Only == onlyLargest))
	}
	largest := results.Largest(s.Clusters, 1)
	elements := func(yield func(structure.Element) bool) {
		for e := range s.Structure.Elements(s.Clusters, s.Weights) {
			if (o.Only == "" || largest != nil && e.Cluster == largest[0].Number) && !yield(e) {
				return
			}
		}
	}
	return export.Write(w, "csv", export.Source{Stream: results.List(ctx, elements, elementColumns(s.Structure)), ShortFloats: true})
}

func elementColumns(s *structure.Structure) []results.Column[structure.Element] {
	type element = structure.Element
	weight := results.Float("weight", "", func(e *element) float64 { return e.Weight })
	cluster := results.IntOrNull("cluster", "", func(e *element) int64 { return e.Cluster })
	if s.Dilution == core.BondDilution {
		columns := []results.Column[element]{
			results.Int("u", "", func(e *element) int64 { return e.U }), results.Int("v", "", func(e *element) int64 { return e.V }), weight, cluster,
		}
		if s.Terminals == core.Wrap {
			columns = append(columns, results.Int32("winding", "", func(e *element) int32 { return e.Winding }))
		}
		return columns
	}
	columns := []results.Column[element]{results.Int("site", "", func(e *element) int64 { return e.Number }), weight, cluster}
	var position [structure.MaxAxes]float64
	for axis := range s.Axes() {
		columns = append(columns, results.Float(tables.Coordinate(axis), "", func(e *element) float64 { return s.Position(position[:0], e.Number)[axis] }))
	}
	if s.Label != nil {
		columns = append(columns, results.String("label", "", func(e *element) string { return s.Label(e.Number) }))
	}
	return columns
}
