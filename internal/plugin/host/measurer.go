package host

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

// Measurer sends samples to an observable, many to a round trip. The plugin
// works on one turn while the engine makes the next.
type Measurer struct {
	exchange *exchange

	// The turn being gathered.
	samples *results.Rows
	details []*results.Rows // those that are read
	rows    int64           // in all of details
	periods [][]float64

	// The keys of the table samples are filled in by Add, and all else by the answers.
	made     []*tables.Builder // one for each of Observable.Measured
	keys     int
	answer   *tables.Builder // to the last turn
	sinks    []tables.Sink
	answered int // samples
	sent     int // samples, answered or not
}

// Measurer returns a measurer for one worker, which must be closed. It
// serves any size, and stops when ctx ends.
func (o *Observable) Measurer(ctx context.Context, worker int) (_ *Measurer, err error) {
	in, measure := o.Inputs[0], o.Plugin.Measure
	engine, layout, scope := results.FindEngine(in.Kind), layoutOf(in), core.Cluster
	if measure.BackboneOnly {
		scope = core.Backbone
	}
	m := &Measurer{keys: len(tables.Keys(layout.FixedP)), answer: tables.NewBuilder(measure.Answer())}
	for _, table := range o.sent {
		rows, err := engine.NewRows(table, layout, scope)
		if err != nil {
			return nil, err
		}
		m.details = append(m.details, rows)
	}
	m.samples, m.details, m.sinks = m.details[0], m.details[1:], []tables.Sink{m.answer.Sink()}
	for i, table := range o.Measured {
		if m.made = append(m.made, tables.NewBuilder(table)); i > 0 {
			m.sinks = append(m.sinks, m.made[i].SinkFrom(m.keys))
		}
	}
	if m.exchange, err = o.open(ctx, worker, protocol.Measuring, o.files); err != nil {
		return nil, err
	}
	return m, nil
}

// Add measures a sample, now or later. Call it from the engine's visit.
func (m *Measurer) Add(s *results.Sample) error {
	var rows int64
	for _, detail := range m.details {
		rows += detail.LenOf(s)
	}
	if m.rows+rows > protocol.ChunkRows || m.samples.Len() == protocol.ChunkRows || !slices.EqualFunc(m.periods, s.Structure.Periods, slices.Equal) {
		if err := m.sendTurn(nil); err != nil {
			return err
		}
	}
	m.rows, m.periods = m.rows+rows, s.Structure.Periods
	addKeys(m.made[0].Vectors[:m.keys], s.L, s.Index, s.P)
	_ = m.samples.Add(s, nil) // only full can fail
	if rows > protocol.ChunkRows {
		// A large sample has a turn to itself, and is never held whole.
		return m.sendTurn(func(detail *results.Rows) error {
			return detail.Add(s, func() error { return m.sendRows(detail, nil) })
		})
	}
	for _, detail := range m.details {
		_ = detail.Add(s, nil)
	}
	return nil
}

// addKeys fills in a row of [tables.Keys], which may lack p.
func addKeys(keys []tables.Vector, size, index int64, p float64) {
	keys[0].Ints, keys[1].Ints = append(keys[0].Ints, size), append(keys[1].Ints, index)
	if len(keys) > 2 {
		keys[2].Floats = append(keys[2].Floats, p)
	}
}

// keysOf returns what Add noted of a sample, with NaN for no p.
func (m *Measurer) keysOf(sample int) (size, index int64, p float64) {
	keys := m.made[0].Vectors[:m.keys]
	if p = math.NaN(); len(keys) > 2 {
		p = keys[2].Floats[sample]
	}
	return keys[0].Ints[sample], keys[1].Ints[sample], p
}

// sendTurn sends the samples gathered. If fill is not nil, it adds to each detail first.
func (m *Measurer) sendTurn(fill func(*results.Rows) error) error {
	if m.samples.Len() == 0 {
		return nil
	}
	if err := m.collect(); err != nil {
		return err
	}
	m.sent, m.rows = m.sent+m.samples.Len(), 0
	err := m.sendRows(m.samples, m.periods)
	for _, detail := range m.details {
		if err == nil && fill != nil {
			err = fill(detail)
		}
		if err == nil {
			err = m.sendRows(detail, nil)
		}
	}
	if err == nil {
		err = m.send(protocol.Frame{Op: protocol.OpEnd})
	}
	return err
}

func (m *Measurer) sendRows(rows *results.Rows, periods [][]float64) error {
	if rows.Len() == 0 {
		return nil
	}
	defer rows.Reset()
	return m.send(protocol.Frame{Table: rows.Table().Name, Periods: periods, Rows: rows.View()})
}

func (m *Measurer) send(frame protocol.Frame) error {
	if m.exchange.send(frame) {
		return nil
	}
	if err := m.collect(); err != nil {
		return err
	}
	return m.exchange.plugin.blamef("ended the exchange before it had all its input")
}

// collect waits for the answer to the turn last sent, if that is still to come.
func (m *Measurer) collect() error {
	if m.answered == m.sent {
		return nil
	}
	m.answer.Reset()
	if _, err := m.exchange.answer(m.sinks...); err != nil {
		return m.locate(err)
	}
	if got := m.answer.Len(); got != m.sent-m.answered {
		return m.exchange.plugin.blamef("answered %d samples with %d rows", m.sent-m.answered, got)
	}
	own := m.made[0].Vectors[m.keys:]
	for i, column := range m.answer.View().Columns()[:len(own)] {
		own[i].AppendArray(column)
	}
	for i, table := range m.made[1:] {
		if err := m.deal(table, m.answer.Vectors[len(own)+i].Ints); err != nil {
			return err
		}
	}
	m.answered = m.sent
	return nil
}

// deal gives the rows of a further table that have just come the keys of their samples.
func (m *Measurer) deal(table *tables.Builder, counts []int64) error {
	sent := int64(table.Vectors[m.keys].Len() - table.Len())
	left := sent
	for i, count := range counts {
		if count < 0 || count > left {
			left = -1
			break
		}
		left -= count
		size, index, p := m.keysOf(m.answered + i)
		for range count {
			addKeys(table.Vectors[:m.keys], size, index, p)
		}
	}
	if name := table.Table.Name; left != 0 {
		return m.exchange.plugin.blamef("sent %d rows of table %q, which its column %s does not add up to", sent, name, protocol.CountColumn(name))
	}
	return nil
}

// locate says which samples the plugin was at when it failed.
func (m *Measurer) locate(err error) error {
	if _, innocent := errors.AsType[stopped](err); innocent {
		return err
	}
	first, last := m.answered, m.sent-1
	if failure, ok := errors.AsType[reported](err); ok && failure.row != nil && *failure.row >= 0 && *failure.row <= last-first {
		first += *failure.row
		last = first
	}
	size, index, p := m.keysOf(first)
	where := fmt.Sprintf("size %d, sample %d", size, index)
	if _, lastIndex, _ := m.keysOf(last); lastIndex != index {
		where = fmt.Sprintf("size %d, samples %d to %d", size, index, lastIndex)
	} else if first == last && !math.IsNaN(p) {
		where += fmt.Sprintf(", p = %v", p)
	}
	return fmt.Errorf("%s: %w", where, err)
}

// Flush returns a record for each table of Measured, with the rows of every Add
// since the last Flush, in order. The caller owns the records.
func (m *Measurer) Flush() (made []arrow.Record, err error) {
	if err := m.sendTurn(nil); err != nil {
		return nil, err
	}
	if err := m.collect(); err != nil {
		return nil, err
	}
	m.answered, m.sent = 0, 0
	for _, table := range m.made {
		made = append(made, table.Take())
	}
	return made, nil
}

// Close releases the measurer.
func (m *Measurer) Close() { m.exchange.close() }
