package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// estimates returns those of every observable in turn, held against each other.
func (r *findings) estimates() (all []*estimates.Estimate) {
	for _, o := range r.Observables {
		for _, fit := range r.table(o, tables.Fit) {
			all = append(all, estimates.Of(o, fit))
		}
	}
	estimates.Compare(r.Pipeline, all)
	return all
}

func (r *findings) addEstimates(p *page.Report, links map[config.Address]string) {
	key := func(o *config.Observable) string { return fmt.Sprint(r.enginesOf(o)) } // as pointers
	of := map[*config.Observable][]*estimates.Estimate{}
	for _, e := range r.estimates() {
		of[e.Observable] = append(of[e.Observable], e)
	}
	for _, observables := range page.Groups(r.Observables, key) {
		engines := r.enginesOf(observables[0])
		group := page.EstimateGroup{Title: addresses(engines)}
		if len(engines) == 1 {
			group.Subtitle = r.describe(engines[0])
		} else if len(engines) > 1 {
			var dilutions, ensembles []string
			for _, e := range engines {
				l := r.Lattice(e.Lattice)
				dilutions, ensembles = append(dilutions, dilution(l)), append(ensembles, r.ensembleInBrief(e), sides(l))
			}
			dilutions = page.Distinct(dilutions)
			group.Subtitle = "fitted jointly: " + page.If(dilutions != nil, page.List(dilutions)+" dilution, ") + strings.Join(page.Distinct(ensembles), ", ")
		}
		for _, o := range observables {
			results, fits := r.results(o), of[o]
			if len(fits) > page.MaxTableRows {
				r.note("Only the first %d estimates of %s are listed.", page.MaxTableRows, o.Address)
			}
			for _, e := range fits[:min(len(fits), page.MaxTableRows)] {
				row := p.Row(&e.Estimate, results, shortName(o.Address))
				row.Link = links[o.Address]
				if k, ok := r.papers(results.Meaning(e.Quantity), engines...); ok {
					row.Published = k.String()
				}
				group.Rows = append(group.Rows, row)
			}
		}
		if group.Rows != nil {
			p.Estimates = append(p.Estimates, group)
		}
	}
}

// joinRefusals gives one row to the estimates that an observable lacks for one reason, as for a list of p.
func joinRefusals(p *page.Report) {
	bare := func(row page.EstimateRow) bool {
		return row.Estimate.Value+row.Accepted+row.Published+row.Best.Value+row.Power.Value+row.Paper.Value == ""
	}
	for i, group := range p.Estimates {
		var rows []page.EstimateRow
		for _, row := range group.Rows {
			if n := len(rows) - 1; n >= 0 && bare(row) && bare(rows[n]) && row.Stage == rows[n].Stage && row.Notes != nil && slices.Equal(row.Notes, rows[n].Notes) {
				rows[n].Symbol = page.Phrase("%s, %s", rows[n].Symbol, row.Symbol)
			} else {
				rows = append(rows, row)
			}
		}
		p.Estimates[i].Rows = rows
	}
}
