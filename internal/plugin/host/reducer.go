package host

import (
	"context"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// Reducer is a reduction in progress, for one goroutine.
type Reducer struct {
	observable *Observable
	exchange   *exchange
	outputs    []*tables.Builder
	done       chan struct{} // closed once outputs and err are final
	err        error
}

// Reducer starts a worker's reduction, which must be closed. Several may run at once.
func (o *Observable) Reducer(ctx context.Context, worker int) (*Reducer, error) {
	e, err := o.open(ctx, worker, protocol.Reducing, o.files)
	if err != nil {
		return nil, err
	}
	r := &Reducer{observable: o, exchange: e, done: make(chan struct{})}
	var sinks []tables.Sink
	for i, table := range o.Reduced {
		r.outputs = append(r.outputs, tables.NewBuilder(table))
		sinks = append(sinks, r.outputs[i].Sink())
	}
	// A reducer may write while it reads, and would block if no one listened.
	go func() {
		defer close(r.done)
		_, r.err = e.receive(sinks)
		e.close()
	}()
	return r, nil
}

// Send passes on rows of Reads[read], where read never falls from call to call.
// The record may have other columns too and any length, and is not kept.
func (r *Reducer) Send(read int, rows arrow.Record) error {
	asked := r.observable.readTables[read]
	table := tables.Table{Name: asked.Name}
	var columns []arrow.Array
	for _, c := range asked.Columns {
		switch found := rows.Schema().FieldIndices(c.Name); {
		case len(found) == 1 && tables.TypeOf(rows.Column(found[0]).DataType()) == c.Type:
			table.Columns, columns = append(table.Columns, c), append(columns, rows.Column(found[0]))
		case len(found) > 0 || !asked.whole:
			return fmt.Errorf("table %q is stored without the column %s %s, which %v reads; `percolate run` makes it", table.Name, c.Name, c.Type, r.observable.Plugin)
		}
	}
	if rows.NumRows() == 0 {
		return nil
	}
	chosen := table.Record(columns...)
	defer chosen.Release()
	if r.exchange.send(protocol.Frame{Table: table.Name, Read: &read, Rows: chosen}) {
		return nil
	}
	if err := r.wait(); err != nil {
		return err
	}
	return r.observable.Plugin.blamef("answered before it had all its rows")
}

func (r *Reducer) wait() error {
	return r.exchange.program.within(answerLimit, "finish its reduction", func() error {
		<-r.done
		return r.err
	})
}

// Finish returns one record for each table of Reduced, which the caller owns.
func (r *Reducer) Finish() ([]arrow.Record, error) {
	r.exchange.send(protocol.Frame{Op: protocol.OpEnd}) // if it did not go, the answer says why
	if err := r.wait(); err != nil {
		return nil, err
	}
	records := make([]arrow.Record, len(r.outputs))
	for i, output := range r.outputs {
		records[i] = output.View()
	}
	return records, nil
}

// Close releases the reducer.
func (r *Reducer) Close() { r.exchange.close() }
