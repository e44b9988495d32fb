package results

import (
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// Rows gathers the rows of one of an engine's tables in reused buffers.
type Rows struct {
	builder *tables.Builder
	scope   core.Scope
	listing Detail
	add     func(*Sample)
	common  feeds[Sample] // the columns that all of a sample's rows share
	count   int

	// These last for one call of Add.
	sample *Sample
	full   func() error
	err    error
}

// NewRows returns an empty buffer for any columns of a table of [Engine.Measurable].
// Those may include the counts that tell a measure each sample's rows of a detail.
func (e *Engine) NewRows(table tables.Table, l Layout, scope core.Scope) (*Rows, error) {
	r := &Rows{builder: tables.NewBuilder(table), scope: scope}
	common := keyColumns(l)
	for _, d := range e.Details {
		common = append(common, Int(protocol.CountColumn(d.name()), "", func(s *Sample) int64 { return d.length(s, scope) }))
	}
	r.common = attach(common, r.builder)
	var own int
	for _, listing := range e.listings() {
		if listing.name() == table.Name {
			r.listing = listing
			r.add, own = listing.connect(r, l)
		}
	}
	if r.add == nil || len(r.common)+own != len(table.Columns) {
		return nil, fmt.Errorf("the engine %q makes no table %s of (%s)", e.Name, table.Name, table.Signature())
	}
	return r, nil
}

// Add appends a sample's rows. If full is not nil, it is called whenever 32768
// rows wait, and should Take them.
func (r *Rows) Add(s *Sample, full func() error) error {
	r.sample, r.full, r.err = s, full, nil
	r.add(s)
	r.sample, r.full = nil, nil
	return r.err
}

// endRow completes a row, and reports whether to go on.
func (r *Rows) endRow() bool {
	r.common.add(r.sample)
	if r.count++; r.count >= protocol.ChunkRows && r.full != nil {
		r.err = r.full()
	}
	return r.err == nil
}

// Table returns the table that r gathers.
func (r *Rows) Table() tables.Table { return r.builder.Table }

// LenOf returns the number of rows of a detail that Add would append.
func (r *Rows) LenOf(s *Sample) int64 { return r.listing.length(s, r.scope) }

// Len returns the number of rows that wait.
func (r *Rows) Len() int { return r.count }

// Take returns the waiting rows, which the caller then owns, and empties r.
func (r *Rows) Take() arrow.Record {
	r.count = 0
	return r.builder.Take()
}

// View returns the waiting rows without a copy. They are valid until r changes.
func (r *Rows) View() arrow.Record { return r.builder.View() }

// Reset drops the waiting rows.
func (r *Rows) Reset() {
	r.count = 0
	r.builder.Reset()
}

// Counts returns a sample that is wholly occupied as one row, without its keys.
func (e *Engine) Counts(s *Sample, l Layout) arrow.Record {
	var columns []Column[Sample]
	for _, c := range e.Samples(l) {
		if !c.ofOccupation && !c.unstored {
			columns = append(columns, c)
		}
	}
	b := tables.NewBuilder(tables.Table{Columns: declarations(columns)})
	attach(columns, b).add(s)
	return b.View()
}
