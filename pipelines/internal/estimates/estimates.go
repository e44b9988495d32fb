// Package estimates reads the fits of a results folder, and holds them against
// each other. All that prints or draws an estimate takes it from here.
package estimates

import (
	"context"
	"math"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// Estimate is a row of a fit table. What the row lacks is NaN, or empty.
type Estimate struct {
	Observable   *config.Observable
	Quantity     string
	Value, Error float64
	Warning      string

	// MinOmega is the assumption behind Value. The free estimate does without it.
	MinOmega             float64
	FreeValue, FreeError float64

	Disagreement string // with other estimates of the same exponent, once [Compare] has looked
}

// At returns a row of an observable's fit table.
func At(o *config.Observable, rows arrow.Record, row int) *Estimate {
	number := func(column string) float64 { return NumberAt(rows, column, row) }
	return &Estimate{
		Observable: o, Quantity: TextAt(rows, "quantity", row), Value: number("value"), Error: number("error"), Warning: TextAt(rows, "warning", row),
		MinOmega: number("min_omega"), FreeValue: number("free_value"), FreeError: number("free_error"),
	}
}

// Assumes reports whether the estimate rests on an assumption.
func (e *Estimate) Assumes() bool { return e.MinOmega > 0 }

// read returns the estimates of every fit that is current.
func read(ctx context.Context, p *config.Pipeline, snapshot *store.Snapshot) (all []*Estimate, err error) {
	for _, o := range p.Observables {
		fit := store.Ref{Stage: o.Address.String(), Table: tables.Fit}
		if !o.Reduces || snapshot.Schema(fit) == nil || !snapshot.Reduced(fit.Stage) {
			continue
		}
		err := snapshot.Scan(ctx, fit, func(rows arrow.Record) error {
			for i := range int(rows.NumRows()) {
				all = append(all, At(o, rows, i))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

// cell returns a column of this name if it holds a value in the row. An outside
// plugin's fit table may have any columns.
func cell(rows arrow.Record, column string, row int) arrow.Array {
	if at := rows.Schema().FieldIndices(column); len(at) > 0 && rows.Column(at[0]).IsValid(row) {
		return rows.Column(at[0])
	}
	return nil
}

// TextAt returns a cell of any table, or "" if there is no such text.
func TextAt(rows arrow.Record, column string, row int) string {
	if texts, ok := cell(rows, column, row).(*array.String); ok {
		return strings.Clone(texts.Value(row))
	}
	return ""
}

// NumberAt returns a cell of any table, or NaN if there is no such number.
func NumberAt(rows arrow.Record, column string, row int) float64 {
	switch numbers := cell(rows, column, row).(type) {
	case *array.Float64:
		return numbers.Value(row)
	case *array.Int64:
		return float64(numbers.Value(row))
	case *array.Int32:
		return float64(numbers.Value(row))
	}
	return math.NaN()
}
