// Package report turns a results folder into one HTML page, which needs no other file.
//
// It knows plugins by their tables alone: any summary is plotted, and any fit
// is listed. Only Moukarzel's figures look for particular quantities.
package report

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/system/version"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// maxRows bounds what is read of one table, since a plugin's may be of any length.
const maxRows = 200_000

// findings is all that a report shows.
type findings struct {
	*config.Pipeline
	version  string
	tables   map[store.Ref][]page.Row
	timing   map[config.Address][]store.Timing
	progress map[config.Address][]store.Progress
	aimed    bool     // --target raised the numbers of samples
	dated    bool     // it shows fits that another version stored
	notes    []string // what is missing, and why

	leading []*page.Figure // which open the page

	sample   *canvas.Drawing // nil if there is no picture
	counts   core.Counts
	census   *page.Census
	seeded   bool   // the picture is of a cluster grown from a seed
	noSample string // why there is none
}

func (r *findings) table(o *config.Observable, name string) []page.Row {
	return r.tables[store.Ref{Stage: o.Address.String(), Table: name}]
}

// read takes the small tables from a snapshot. It reads no samples.
func read(ctx context.Context, snapshot *store.Snapshot) (*findings, error) {
	pipeline, err := run.StoredPipeline(snapshot.Study())
	if err != nil {
		return nil, err
	}
	r := &findings{
		Pipeline: pipeline, version: snapshot.Study().Version, tables: map[store.Ref][]page.Row{},
		timing: map[config.Address][]store.Timing{}, progress: map[config.Address][]store.Progress{},
	}
	r.Engines = inOrderOfKey(r.Engines, func(e *config.Engine) config.Address { return e.Address })
	r.Observables = inOrderOfKey(r.Observables, func(o *config.Observable) config.Address { return o.Address })
	r.aimed = snapshot.Study().Aim != nil && len(snapshot.Study().Aim.Rounds) > 0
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
		r.dated = r.dated || r.version != version.String() && !snapshot.Remade(reducer.Address)
		for _, name := range page.TableNames() {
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
		rows := page.RowsOf(record)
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

// enginesOf returns the engines whose samples an observable rests on.
func (r *findings) enginesOf(o *config.Observable) []*config.Engine {
	return estimates.EnginesOf(r.Pipeline, o)
}

// about returns what a page may know of these engines' results, but for their tables.
func (r *findings) about(engines ...*config.Engine) *page.Results {
	var p page.Scale
	for i, e := range engines {
		if own := scaleOf(r.Lattice(e.Lattice)); i == 0 {
			p = own
		} else if own != p {
			p = page.Scale{}
		}
	}
	return &page.Results{
		Tables: map[string][]page.Row{}, Grown: r.grown(engines...), Clusters: estimates.AllClusters(engines...), P: p,
		Accepted: func(quantity string) (page.Known, bool) { return r.accepted(quantity, engines...) },
	}
}

// columnOf returns the column of samples of which an observable's data are statistics, if they are.
func (r *findings) columnOf(o *config.Observable) string {
	switch {
	case o == nil || !o.Plugin.Builtin():
		return ""
	case o.Plugin.Name == "pc_variance":
		return "thresholds"
	case o.Plugin.Name == "distribution":
		return strings.Trim(spellAll(o.Params)["column"], `"`)
	}
	var columns []string
	for _, input := range o.Inputs {
		columns = append(columns, r.columnOf(r.Observable(input.Stage)))
	}
	return page.If(!slices.Contains(columns, ""), page.List(page.Distinct(columns)))
}

// results returns an observable's tables, with what the pipeline says of them.
func (r *findings) results(o *config.Observable) *page.Results {
	engines := r.enginesOf(o)
	results := r.about(engines...)
	for _, name := range page.TableNames() {
		results.Tables[name] = r.table(o, name)
	}
	if o.Plugin.Builtin() {
		results.Plugin, results.Settings, results.Column = o.Plugin.Name, spellAll(o.Params), r.columnOf(o)
	}
	results.Meaning = func(quantity string) string { return estimates.Meaning(r.Pipeline, o, quantity) }
	results.Accepted = func(quantity string) (page.Known, bool) {
		if results.Plugin == "collapse" || results.Plugin == "wrapping" {
			return r.acceptedOfSweep(quantity, engines...)
		}
		if results.Plugin == "scaling_fit" && results.Settings["limit"] == "true" {
			if k, ok := r.acceptedLimit(o); ok {
				return k, true
			}
		}
		return r.accepted(results.Meaning(quantity), engines...)
	}
	if results.Clusters {
		results.AtPC = func(series string) (page.Known, bool) { return r.atPC(o, series) }
	}
	for _, input := range o.Inputs {
		results.Inputs = append(results.Inputs, input.Stage.String())
	}
	results.Radii = func(quantity string) map[float64]float64 { return r.radii(o, quantity) }
	results.Elsewhere = func(quantity string) bool {
		return slices.ContainsFunc(engines, func(e *config.Engine) bool { return r.isRadius(o, quantity, e) })
	}
	return results
}
