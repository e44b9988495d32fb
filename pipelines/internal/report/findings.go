// Package report turns a results folder into one HTML page, which needs no other file.
//
// It knows plugins by their tables alone: any summary is plotted, and any fit
// is listed. Only the paper's figures look for particular quantities.
package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// The tables that the report reads, besides summaries and fits.
const (
	scanTable         = "scan"
	slopesTable       = "slopes"
	residualsTable    = "residuals"
	distributionTable = "distribution"
)

// maxRows bounds what is read of one table, since a plugin's may be of any length.
const maxRows = 200_000

// findings is all that a report shows.
type findings struct {
	*config.Pipeline
	version  string
	tables   map[store.Ref][]row
	timing   map[config.Address][]store.Timing
	progress map[config.Address][]store.Progress
	notes    []string // what is missing, and why

	sample   *canvas.Drawing // nil if there is no picture
	counts   core.Counts
	seeded   bool   // the picture is of a cluster grown from a seed
	noSample string // why there is none
}

func (r *findings) table(o *config.Observable, name string) []row {
	return r.tables[store.Ref{Stage: o.Address.String(), Table: name}]
}

// read takes the small tables from a snapshot. It reads no samples.
func read(ctx context.Context, snapshot *store.Snapshot) (*findings, error) {
	pipeline, err := run.StoredPipeline(snapshot.Study())
	if err != nil {
		return nil, err
	}
	r := &findings{
		Pipeline: pipeline, version: snapshot.Study().Version, tables: map[store.Ref][]row{},
		timing: map[config.Address][]store.Timing{}, progress: map[config.Address][]store.Progress{},
	}
	for _, e := range r.Engines {
		r.timing[e.Address] = snapshot.Timing(e.Address.String())
		r.progress[e.Address] = snapshot.Progress(store.Ref{Stage: e.Address.String(), Table: tables.Samples})
	}
	var partial []string
	for _, table := range snapshot.Study().Tables() {
		if !slices.Contains(partial, table.Stage) && !snapshot.Complete(table) {
			partial = append(partial, table.Stage)
		}
	}
	if partial != nil {
		r.note("These results are partial: samples are missing from %s.", strings.Join(partial, ", "))
	}
	for _, reducer := range snapshot.Study().Reducers {
		if !snapshot.Reduced(reducer.Address) {
			r.note("%s is left out, since it has not been computed from the samples now stored.", reducer.Address)
			continue
		}
		for _, name := range []string{tables.Summary, tables.Fit, scanTable, slopesTable, residualsTable, distributionTable} {
			if err := r.readTable(ctx, snapshot, store.Ref{Stage: reducer.Address, Table: name}); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

func (r *findings) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *findings) readTable(ctx context.Context, snapshot *store.Snapshot, table store.Ref) error {
	if snapshot.Schema(table) == nil {
		return nil
	}
	enough := errors.New("enough")
	err := snapshot.Scan(ctx, table, func(record arrow.Record) error {
		rows := rowsOf(record, maxRows+1-len(r.tables[table]))
		if r.tables[table] = append(r.tables[table], rows...); len(r.tables[table]) > maxRows {
			return enough
		}
		return nil
	})
	if errors.Is(err, enough) {
		r.tables[table] = r.tables[table][:maxRows]
		r.note("Only the first %d rows of %s are used here.", maxRows, table)
		return nil
	}
	return err
}

// A row belongs to a table that may have any columns. A number that it lacks is NaN, and a text empty.
type row struct {
	record arrow.Record
	index  int
}

func rowsOf(record arrow.Record, most int) []row {
	record.Retain()
	rows := make([]row, min(int(record.NumRows()), most))
	for i := range rows {
		rows[i] = row{record, i}
	}
	return rows
}

func (r row) number(column string) float64 { return estimates.NumberAt(r.record, column, r.index) }
func (r row) text(column string) string    { return estimates.TextAt(r.record, column, r.index) }

// groups splits rows by a key, in the order in which the keys first come.
func groups[K comparable, T any](items []T, key func(T) K) (split [][]T) {
	places := map[K]int{}
	for _, item := range items {
		k := key(item)
		place, seen := places[k]
		if !seen {
			place, split = len(split), append(split, nil)
			places[k] = place
		}
		split[place] = append(split[place], item)
	}
	return split
}

func by(rows []row, column string) [][]row {
	return groups(rows, func(r row) string { return r.text(column) })
}

func where(rows []row, column, value string) (matching []row) {
	for _, r := range rows {
		if r.text(column) == value {
			matching = append(matching, r)
		}
	}
	return matching
}

// A datum is one number of a summary.
type datum struct {
	quantity                    string
	l, p, value, error, samples float64
}

// summary returns an observable's summary. If it has no column value, each
// column of numbers is a quantity, and NAME_error is the error of NAME.
func (r *findings) summary(o *config.Observable) (data []datum) {
	for _, row := range r.table(o, tables.Summary) {
		add := func(quantity, value, err string) {
			data = append(data, datum{quantity, row.number(tables.Size), row.number(tables.P), row.number(value), row.number(err), row.number("n_samples")})
		}
		schema := row.record.Schema()
		if schema.HasField("value") {
			add(row.text("quantity"), "value", "error")
			continue
		}
		for _, field := range schema.Fields() {
			stem, isError := strings.CutSuffix(field.Name, "_error")
			isKey := slices.Contains([]string{tables.Size, tables.P, "n_samples"}, field.Name)
			if !isKey && (!isError || !schema.HasField(stem)) && !math.IsNaN(row.number(field.Name)) {
				add(field.Name, field.Name, field.Name+"_error")
			}
		}
	}
	return data
}

// enginesOf returns the engines whose samples an observable rests on.
func (r *findings) enginesOf(o *config.Observable) []*config.Engine {
	return estimates.EnginesOf(r.Pipeline, o)
}
