package page

import (
	"slices"

	"github.com/percolate/percolate/internal/tables"
)

// The tables that a page reads, besides summaries and fits.
const (
	ScanTable         = "scan"
	SlopesTable       = "slopes"
	ResidualsTable    = "residuals"
	DistributionTable = "distribution"
)

// A hook adds the figures of further tables, both to a run's report and to the page of a table.
type hook struct {
	tables []string                     // to be read from a results folder
	add    func(s *Section, r *Results) // called if the first of them has rows; it calls s.Plot
}

// hooks come in this order, before the figures of summaries and fits.
var hooks = []hook{
	{[]string{DistributionTable}, distributionFigure},
	{[]string{scalesTable, histogramTable}, histogramFigure},
	{[]string{scaledTable, windowsTable}, collapseFigures},
}

// TableNames lists the tables that a page can show.
func TableNames() []string {
	names := []string{tables.Summary, tables.Fit, ScanTable, SlopesTable, ResidualsTable}
	for _, h := range hooks {
		names = append(names, h.tables...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
