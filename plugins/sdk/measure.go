package sdk

import (
	"context"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// measurer serves one exchange. In each turn the host sends some samples, and
// then their rows of each table that is read.
type measurer struct {
	ctx      context.Context
	stream   *protocol.Stream
	samples  Batch
	blobs    detail[Blob]
	bonds    detail[Bond]
	sites    detail[Site]
	clusters detail[Cluster]
	sizes    detail[SizeCount]
	details  []cursor // all of those
	sample   Sample
	made     *madeTable
}

func newMeasurer(ctx context.Context, stream *protocol.Stream, input Input, declared *protocol.Measure) *measurer {
	m := &measurer{ctx: ctx, stream: stream, made: newMadeTable(declared.Answer(), declared.Tables)}
	m.blobs = detail[Blob]{table: tables.Blobs, decode: decodeBlobs}
	m.bonds = detail[Bond]{table: tables.Bonds, decode: decodeBonds}
	m.sites = detail[Site]{table: tables.Sites, decode: decodeSites}
	m.clusters = detail[Cluster]{table: tables.Clusters, decode: decodeClusters}
	m.sizes = detail[SizeCount]{table: tables.Sizes, decode: decodeSizes}
	m.details = []cursor{&m.blobs, &m.bonds, &m.sites, &m.clusters, &m.sizes}
	m.sample = Sample{Input: input, from: m}
	return m
}

// rowError is a measure's failure on one row of the samples sent.
type rowError struct {
	error
	row int
}

func (m *measurer) measure(samples protocol.Frame, f func(*Sample, *Row) error) error {
	m.samples.load(samples.Rows)
	m.sample.Periods = samples.Periods
	m.made.reset()
	if err := m.eachSample(f); err != nil {
		return rowError{err, m.sample.row}
	}
	if frame := mustReceive(m.stream); frame.Op != protocol.OpEnd {
		abortf("the host sent more %s than its samples have", frame.Table)
	}
	if err := m.made.send(m.stream); err != nil {
		return err
	}
	return m.stream.Send(protocol.Frame{Op: protocol.OpEnd})
}

func (m *measurer) eachSample(f func(*Sample, *Row) error) (err error) {
	defer recoverInto(&err)
	b, s := &m.samples, &m.sample
	sizes, ids, spans := b.Ints(tables.Size), b.Ints(tables.SampleID), spanning(b)
	var occupations []float64
	if b.Has(tables.P) {
		occupations = b.Floats(tables.P)
	}
	for _, d := range m.details {
		d.startTurn(b)
	}
	for row := range b.Len() {
		s.row, s.L, s.ID, s.P, s.Spans = row, sizes[row], ids[row], math.NaN(), spans[row]
		if occupations != nil {
			s.P = occupations[row]
		}
		m.made.index = row
		if err := f(s, &m.made.row); err != nil {
			return err
		}
		m.made.finish()
		for _, d := range m.details {
			d.endSample(m)
		}
	}
	return nil
}

// spanning returns each sample's [Sample.Spans].
func spanning(samples *Batch) []bool {
	if samples.Has("spans") {
		return samples.Bools("spans")
	}
	return convert(samples.Ints("wrapped"), func(axes int64) bool { return axes&1 != 0 })
}

// receiveChunk queues the next chunk, of whichever table.
func (m *measurer) receiveChunk() {
	frame := mustReceive(m.stream)
	for _, d := range m.details {
		if d.accept(frame) {
			return
		}
	}
	abortf("the host sent fewer rows than its samples have")
}

// cursor is a detail, whatever its rows.
type cursor interface {
	startTurn(samples *Batch)
	accept(protocol.Frame) bool
	endSample(*measurer)
}

// detail deals out the rows of one table to the samples that they belong to.
type detail[T any] struct {
	table  string
	decode func(*Batch, []T)

	counts []int64 // rows of each sample; nil if the table is not read
	taken  int64   // rows of this sample used so far
	begun  bool
	queue  []arrow.Record // chunks wait here if the tables are read out of order
	batch  Batch
	chunk  []T
	unused []T // the tail of chunk
}

func (d *detail[T]) startTurn(samples *Batch) {
	if column := protocol.CountColumn(d.table); samples.Has(column) {
		d.counts = samples.Ints(column)
	}
}

// accept queues a frame's rows, if they are of this table.
func (d *detail[T]) accept(frame protocol.Frame) bool {
	if frame.Table == d.table {
		d.queue = append(d.queue, frame.Rows)
	}
	return frame.Table == d.table
}

func (d *detail[T]) each(m *measurer, yield func(T) bool) {
	switch {
	case d.counts == nil:
		if _, made := m.sample.Input.Find(d.table); !made {
			abortf("the measure asks for %q, which an engine %q does not make", d.table, m.sample.Input.Kind)
		}
		abortf("the measure asks for %q, which its Reads does not list", d.table)
	case d.begun:
		abortf("a sample's %s can be ranged over only once; keep them with slices.Collect", d.table)
	}
	d.begun = true
	for rows := d.take(m); len(rows) > 0; rows = d.take(m) {
		for _, row := range rows {
			if !yield(row) {
				return
			}
		}
	}
}

// take returns more of this sample's rows, or none if all are used.
func (d *detail[T]) take(m *measurer) []T {
	left := d.counts[m.sample.row] - d.taken
	for left > 0 && len(d.unused) == 0 {
		for len(d.queue) == 0 {
			m.receiveChunk()
		}
		d.batch.load(d.queue[0])
		d.queue = slices.Delete(d.queue, 0, 1)
		d.chunk = slices.Grow(d.chunk[:0], d.batch.Len())[:d.batch.Len()]
		d.decode(&d.batch, d.chunk)
		d.unused = d.chunk
	}
	rows := d.unused[:min(left, int64(len(d.unused)))]
	d.unused, d.taken = d.unused[len(rows):], d.taken+int64(len(rows))
	return rows
}

func (d *detail[T]) endSample(m *measurer) {
	for d.counts != nil && d.taken < d.counts[m.sample.row] {
		d.take(m)
	}
	d.taken, d.begun = 0, false
}
