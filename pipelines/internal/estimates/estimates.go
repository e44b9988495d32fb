// Package estimates reads the fits of a results folder, and holds them against
// each other.
package estimates

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// Estimate is a row of an observable's fit table.
type Estimate struct {
	page.Estimate
	Observable *config.Observable
}

// Of reads one.
func Of(o *config.Observable, row page.Row) *Estimate { return &Estimate{page.EstimateOf(row), o} }

// Mark follows the number of an estimate that was not fitted.
func (e *Estimate) Mark() string { return page.If(e.Row.Bool("fixed"), " (given)") }

// read returns the estimates of every fit that is current.
func read(ctx context.Context, p *config.Pipeline, snapshot *store.Snapshot) (all []*Estimate, err error) {
	for _, o := range p.Observables {
		fit := store.Ref{Stage: o.Address.String(), Table: tables.Fit}
		if !o.Reduces || snapshot.Schema(fit) == nil || !snapshot.Reduced(fit.Stage) {
			continue
		}
		err := snapshot.Scan(ctx, fit, func(rows arrow.Record) error {
			for _, row := range page.RowsOf(rows) {
				all = append(all, Of(o, row))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}
