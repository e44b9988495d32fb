package pipelines

import (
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
	Table        string // KIND.NAME.TABLE, or KIND.NAME for the stage's first table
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
				return errReleased
			}
			return nil
		})
		if !errors.Is(err, errReleased) {
			r.err = err
		}
	})
	r.Retain()
	return r, nil
}

var errReleased = errors.New("the reader was released")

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
	ref, err := findTable(snapshot.Study(), o.Table)
	if err != nil {
		return nil, exit.With(exit.Usage, err)
	}
	for _, flaw := range snapshot.Flaws() {
		fmt.Fprintf(messages, "Warning: %v; its spare copy is used.\n", flaw)
	}
	if absent := newerColumns(snapshot, ref); len(absent) > 0 {
		fmt.Fprintln(messages, "Note:", store.LacksNote(ref, absent)+".")
	}
	if snapshot.IsReduction(ref) && !snapshot.Reduced(ref.Stage) {
		if err := run.Reduce(ctx, snapshot, run.ReduceOptions{AllowPlugins: o.AllowPlugins, Only: []string{ref.Stage}}); err != nil {
			return nil, err
		}
	}
	table := new(storedTable)
	table.Schema, table.Metadata = snapshot.Schema(ref), snapshot.Provenance(ref)
	table.Scan = func(visit func(arrow.Record) error) error { return snapshot.Scan(ctx, ref, visit) }
	if !snapshot.Complete(ref) {
		usable, wanted := snapshot.Covered(ref)
		table.partial = fmt.Errorf("%s is partial: it covers %s of %s samples", ref, progress.Count(usable), progress.Count(wanted))
	}
	return table, nil
}

// findTable returns the table that a user's address means.
func findTable(study *store.Study, text string) (store.Ref, error) {
	address, err := config.ParseTableAddress(text)
	var all, ofStage []string
	for _, table := range study.Tables() {
		all = append(all, table.String())
		if err == nil && table.Stage == address.Stage.String() {
			if address.Table == "" || address.Table == table.Table {
				return table, nil
			}
			ofStage = append(ofStage, table.Table)
		}
	}
	_, storable := tables.Find(engineTables(study, address.Stage.String()), address.Table)
	switch {
	case ofStage == nil:
		return store.Ref{}, fmt.Errorf("the folder has no table %s; it has:\n  %s", text, strings.Join(all, "\n  "))
	case storable:
		return store.Ref{}, fmt.Errorf("%s is not stored; give the engine store = [%q], and run again", address, address.Table)
	}
	return store.Ref{}, fmt.Errorf("%s has no table %s; it has %s", address.Stage, address.Table, strings.Join(ofStage, ", "))
}

// engineTables returns those that a stage of the folder would have now, if it is an engine.
func engineTables(study *store.Study, stage string) []tables.Table {
	p, err := run.StoredPipeline(study)
	if err != nil {
		return nil // the stored tables can be read all the same
	}
	for _, e := range p.Engines {
		if e.Address.String() == stage {
			return e.Kind().Tables(results.LayoutOf(p.Lattice(e.Lattice).Facts, e.P))
		}
	}
	return nil
}

// newerColumns returns those that an engine's table has gained since it was stored.
func newerColumns(snapshot *store.Snapshot, ref store.Ref) []string {
	table, _ := tables.Find(engineTables(snapshot.Study(), ref.Stage), ref.Table)
	return slices.DeleteFunc(table.Names(), snapshot.Schema(ref).HasField)
}
