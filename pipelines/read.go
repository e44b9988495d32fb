package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/progress"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// ReadOptions are the arguments of [ReadTable].
type ReadOptions struct {
	Dir          string // a results folder
	Table        string // KIND.NAME.TABLE, or KIND.NAME for the stage's first table; without a key, all of a for_each block
	AllowPlugins bool   // start the outside plugins that the folder names
	AllowPartial bool   // read the usable samples of a run that is not finished
}

// ReadTable returns one table of a results folder as Arrow records, with the rows
// and the metadata that [Export] would write. It holds little in memory. The
// records stay valid, and need no Release. Release the reader, and check its Err
// once Next is false.
func ReadTable(ctx context.Context, o ReadOptions) (array.RecordReader, error) {
	table, err := openTable(ctx, o, io.Discard)
	if err != nil {
		return nil, err
	}
	if table.partial != nil && !o.AllowPartial {
		return nil, fmt.Errorf("%w; finish the run, or set AllowPartial", table.partial)
	}
	r := &recordReader{schema: arrow.NewSchema(table.Schema.Fields(), &table.Metadata)}
	r.next, r.stop = iter.Pull(func(yield func(arrow.Record) bool) {
		err := table.Scan(func(rec arrow.Record) error {
			if !yield(array.NewRecord(r.schema, rec.Columns(), rec.NumRows())) {
				return errEnough
			}
			return nil
		})
		if !errors.Is(err, errEnough) {
			r.err = err
		}
	})
	r.Retain()
	return r, nil
}

var errEnough = errors.New("no more rows are wanted")

type recordReader struct {
	schema *arrow.Schema
	next   func() (arrow.Record, bool)
	stop   func()
	record arrow.Record
	err    error
	users  atomic.Int64
}

func (r *recordReader) Schema() *arrow.Schema { return r.schema }
func (r *recordReader) Record() arrow.Record  { return r.record }
func (r *recordReader) Err() error            { return r.err }
func (r *recordReader) Retain()               { r.users.Add(1) }

func (r *recordReader) Release() {
	if r.users.Add(-1) == 0 {
		r.stop()
	}
}

func (r *recordReader) Next() (more bool) {
	r.record, more = r.next()
	return more
}

// A storedTable is a folder's table, ready to be read.
type storedTable struct {
	export.Source
	partial error // says how much it covers, unless that is all
}

// openTable makes a reduction afresh, in memory, if the stored one is out of date.
func openTable(ctx context.Context, o ReadOptions, messages io.Writer) (*storedTable, error) {
	snapshot, err := store.Read(o.Dir)
	if err != nil {
		return nil, err
	}
	today := engineTables(snapshot.Study())
	found, err := findTable(snapshot.Study(), today, o.Table)
	if err != nil {
		return nil, exit.With(exit.Usage, err)
	}
	for _, flaw := range snapshot.Flaws() {
		fmt.Fprintf(messages, "Warning: %v; its spare copy is used.\n", flaw)
	}
	var stale []string
	for _, ref := range found.refs {
		table, _ := tables.Find(today[ref.Stage], ref.Table)
		if newer := slices.DeleteFunc(table.Names(), snapshot.Schema(ref).HasField); len(newer) > 0 {
			fmt.Fprintln(messages, "Note:", store.LacksNote(ref, newer)+".")
		}
		if snapshot.IsReduction(ref) && !snapshot.Reduced(ref.Stage) {
			stale = append(stale, ref.Stage)
		}
	}
	if stale != nil {
		if err := run.Reduce(ctx, snapshot, run.ReduceOptions{AllowPlugins: o.AllowPlugins, Only: stale, Stderr: messages}); err != nil {
			return nil, err
		}
	}
	table := &storedTable{partial: found.partial(snapshot)}
	if found.keys.Texts == nil {
		ref := found.refs[0]
		table.Schema, table.Metadata = snapshot.Schema(ref), snapshot.Provenance(ref)
		table.Scan = func(visit func(arrow.Record) error) error { return snapshot.Scan(ctx, ref, visit) }
		return table, nil
	}
	if table.Source, err = joinBlock(ctx, snapshot, found); err != nil {
		return nil, err
	}
	if name := table.Schema.Field(0).Name; name != keyColumn {
		fmt.Fprintf(messages, "Note: %s has a column %s of its own, so the keys of for_each are in %s.\n", found.address, keyColumn, name)
	}
	return table, nil
}

// A selection is what a user's address means: a table of one stage, or of all in a block with for_each.
type selection struct {
	address config.TableAddress
	stages  []string
	keys    config.Keys // of the stages, if they are a whole block
	refs    []store.Ref // of those that have the table
}

// partial says what the tables lack, if anything.
func (s selection) partial(snapshot *store.Snapshot) error {
	var gaps []string
	for _, stage := range s.stages {
		ref := store.Ref{Stage: stage, Table: s.address.Table}
		switch usable, wanted := snapshot.Covered(ref); {
		case snapshot.Schema(ref) == nil:
			gaps = append(gaps, stage+" has no such table")
		case !snapshot.Complete(ref):
			if s.keys.Texts == nil {
				stage = "it"
			}
			gaps = append(gaps, fmt.Sprintf("%s covers %s of %s samples", stage, progress.Count(usable), progress.Count(wanted)))
		}
	}
	const named = 3
	if len(gaps) > named+1 {
		gaps = append(gaps[:named], fmt.Sprintf("and %d more keys fall short", len(gaps)-named))
	} else if gaps == nil {
		return nil
	}
	return fmt.Errorf("%s is partial: %s", s.address, strings.Join(gaps, ", "))
}

// findTable reads a user's address. today is what [engineTables] returned.
func findTable(study *store.Study, today map[string][]tables.Table, text string) (selection, error) {
	address, err := config.ParseTableAddress(text)
	var all, keys []string
	tablesOf := map[string][]string{}
	for _, table := range study.Tables() {
		stage, _ := config.ParseTableAddress(table.Stage) // checked when it was stored
		if stage.Stage.Key != "" && stage.Stage.Block() == address.Stage && tablesOf[table.Stage] == nil {
			keys = append(keys, stage.Stage.Key)
		}
		all, tablesOf[table.Stage] = append(all, table.String()), append(tablesOf[table.Stage], table.Table)
	}
	found := selection{address: address, keys: config.SortKeys(keys)}
	for _, key := range found.keys.Texts {
		found.stages = append(found.stages, config.Address{Kind: address.Stage.Kind, Name: address.Stage.Name, Key: key}.String())
	}
	if keys == nil {
		found.stages = []string{address.Stage.String()}
	}
	names := tablesOf[found.stages[0]]
	if err != nil || names == nil {
		return found, fmt.Errorf("the folder has no table %s; it has:\n  %s", text, strings.Join(all, "\n  "))
	}
	found.address.Table = cmp.Or(address.Table, names[0])
	for _, stage := range found.stages {
		if slices.Contains(tablesOf[stage], found.address.Table) {
			found.refs = append(found.refs, store.Ref{Stage: stage, Table: found.address.Table})
		}
	}
	switch _, storable := tables.Find(today[found.stages[0]], address.Table); {
	case found.refs != nil:
		return found, nil
	case storable:
		return found, fmt.Errorf("%s is not stored; give the engine store = [%q], and run again", address, address.Table)
	}
	return found, fmt.Errorf("%s has no table %s; it has %s", address.Stage, address.Table, strings.Join(names, ", "))
}

// engineTables returns those that each engine of the folder would have now.
func engineTables(study *store.Study) map[string][]tables.Table {
	p, err := run.StoredPipeline(study)
	if err != nil {
		return nil // the stored tables can be read all the same
	}
	all := map[string][]tables.Table{}
	for _, e := range p.Engines {
		all[e.Address.String()] = e.Kind().Tables(results.LayoutOf(p.Lattice(e.Lattice).Facts, e.Settings(e.P)))
	}
	return all
}
