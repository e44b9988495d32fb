package results

import (
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

type siteRow struct {
	core.ClusterSite
	cluster   int64
	structure *structure.Structure

	position [structure.MaxAxes]float64
	placed   bool // position is this site's
}

func (r *siteRow) coordinate(axis int) float64 {
	if !r.placed {
		r.structure.Position(r.position[:0], r.Site)
		r.placed = true
	}
	return r.position[axis]
}

// siteColumns are those of any engine's table sites, with the one that is its own.
func siteColumns(l Layout, own Column[siteRow]) []Column[siteRow] {
	columns := []Column[siteRow]{
		Int("site", "the site's number", func(s *siteRow) int64 { return s.Site }),
		own,
	}
	for axis := range l.Axes {
		columns = append(columns, Float(tables.Coordinate(axis), "a coordinate of its position, if the lattice gives one", func(s *siteRow) float64 { return s.coordinate(axis) }))
	}
	if l.Labels {
		columns = append(columns, String("label", "the lattice's own name for it, if it gives one", func(s *siteRow) string { return s.structure.Label(s.Site) }))
	}
	return append(columns, valueColumns(l.SiteValues, func(s *siteRow, i int) float64 { return s.structure.SiteValues[i].ByNumber[s.Site] })...)
}

func valueColumns[R any](names []string, get func(row *R, i int) float64) (columns []Column[R]) {
	for i, name := range names {
		columns = append(columns, Float(tables.ValuePrefix+name, "each value that the lattice gives it, by name", func(row *R) float64 { return get(row, i) }))
	}
	return columns
}
