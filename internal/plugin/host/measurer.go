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
	"github.com/percolate/percolate/internal/tables"
)

// Measurer sends samples to an observable, many to a round trip. The plugin
// works on one turn while the engine makes the next.
type Measurer struct {
	exchange *exchange
	scope    core.Scope

	// The turn being gathered.
	samples *Rows
	details [len(protocol.Details)]*Rows // nil for those not read
	rows    int64                        // in all of details
	periods [][]float64

	// The result's keys are filled in by Add, and the rest by the answers.
	result   *tables.Builder
	keys     int
	answers  sink
	answered int // rows
	sent     int // rows, answered or not
}

// Measurer returns a measurer for one goroutine, which must be closed. It
// serves any size, and stops when ctx ends.
func (o *Observable) Measurer(ctx context.Context) (*Measurer, error) {
	e, err := o.Plugin.open(ctx, protocol.Measuring, o.config, o.files)
	if err != nil {
		return nil, err
	}
	own := o.Plugin.Measure.Columns
	m := &Measurer{exchange: e, result: tables.NewBuilder(*o.Measured), keys: len(o.Measured.Columns) - len(own)}
	if o.Plugin.Measure.BackboneOnly {
		m.scope = core.Backbone
	}
	newRows := func(name string) *Rows {
		table, isSent := o.sent[name]
		if !isSent {
			return nil
		}
		rows := NewRows(table)
		rows.scope = m.scope
		return rows
	}
	m.samples = newRows(tables.Samples)
	for i, name := range protocol.Details {
		m.details[i] = newRows(name)
	}
	m.answers = sink{tables.Table{Name: tables.Samples, Columns: own}, func(frame protocol.Frame) {
		for i, column := range frame.Rows.Columns() {
			m.result.Vectors[m.keys+i].AppendArray(column)
		}
	}}
	return m, nil
}

// Add measures a sample, now or later. Call it from the engine's visit.
func (m *Measurer) Add(size, index int64, g *Geometry, s *core.Sample) error {
	var rows int64
	for i, count := range detailCounts(s, m.scope) {
		if m.details[i] != nil {
			rows += count
		}
	}
	if m.rows+rows > protocol.ChunkRows || m.samples.Len() == protocol.ChunkRows || !slices.EqualFunc(m.periods, g.Periods, slices.Equal) {
		if err := m.sendTurn(nil); err != nil {
			return err
		}
	}
	m.rows, m.periods = m.rows+rows, g.Periods
	keys := m.result.Vectors
	keys[0].Ints, keys[1].Ints = append(keys[0].Ints, size), append(keys[1].Ints, index)
	if !math.IsNaN(s.P) {
		keys[2].Floats = append(keys[2].Floats, s.P)
	}
	_ = m.samples.Add(size, index, g, s, nil) // only full can fail
	if rows > protocol.ChunkRows {
		// A large sample has a turn to itself, and is never held whole.
		return m.sendTurn(func(detail *Rows) error {
			return detail.Add(size, index, g, s, func() error { return m.sendRows(detail, nil) })
		})
	}
	for _, detail := range m.details {
		if detail != nil {
			_ = detail.Add(size, index, g, s, nil)
		}
	}
	return nil
}

// sendTurn sends the samples gathered. If fill is not nil, it adds to each detail first.
func (m *Measurer) sendTurn(fill func(*Rows) error) error {
	if m.samples.Len() == 0 {
		return nil
	}
	if err := m.collect(); err != nil {
		return err
	}
	m.sent, m.rows = m.sent+m.samples.Len(), 0
	err := m.sendRows(m.samples, m.periods)
	for _, detail := range m.details {
		if err == nil && detail != nil && fill != nil {
			err = fill(detail)
		}
		if err == nil && detail != nil {
			err = m.sendRows(detail, nil)
		}
	}
	if err == nil {
		err = m.send(protocol.Frame{Op: protocol.OpEnd})
	}
	return err
}

func (m *Measurer) sendRows(rows *Rows, periods [][]float64) error {
	if rows.Len() == 0 {
		return nil
	}
	defer rows.Reset()
	return m.send(protocol.Frame{Table: rows.builder.Table.Name, Periods: periods, Rows: rows.builder.View()})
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
	if _, err := m.exchange.answer(m.answers); err != nil {
		return m.locate(err)
	}
	if got := m.result.Vectors[m.keys].Len() - m.answered; got != m.sent-m.answered {
		return m.exchange.plugin.blamef("answered %d samples with %d rows", m.sent-m.answered, got)
	}
	m.answered = m.sent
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
	sizes, ids := m.result.Vectors[0].Ints, m.result.Vectors[1].Ints
	where := fmt.Sprintf("size %d, sample %d", sizes[first], ids[first])
	if ids[first] != ids[last] {
		where = fmt.Sprintf("size %d, samples %d to %d", sizes[first], ids[first], ids[last])
	} else if first == last && m.result.Table.Index(tables.P) >= 0 {
		where += fmt.Sprintf(", p = %v", m.result.Vectors[2].Floats[first])
	}
	return fmt.Errorf("%s: %w", where, err)
}

// Flush returns a row of Measured for each Add since the last Flush, in order.
// The caller owns the record.
func (m *Measurer) Flush() (arrow.Record, error) {
	if err := m.sendTurn(nil); err != nil {
		return nil, err
	}
	if err := m.collect(); err != nil {
		return nil, err
	}
	m.answered, m.sent = 0, 0
	return m.result.Take(), nil
}

// Close releases the measurer.
func (m *Measurer) Close() { m.exchange.close() }
