package store

import (
	"errors"
	"fmt"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/tables/rows"
)

// spillBytes is how much of one table a batch keeps in memory.
const spillBytes = 4 << 20

// Batch collects the rows of a task, which are stored all or not at all. It
// holds a few megabytes at most, and spills the rest. It is for one goroutine.
type Batch struct {
	writer *Writer
	task   Task
	tables []*batchTable
	err    error // which spoils the batch
}

// A batchTable is a batch's rows of one table.
type batchTable struct {
	*askedTable
	extent
	records []arrow.Record
	bytes   int
	spill   *fileWriter // which has the rows instead, if there are many
	count   int64
	last    rowKey
}

var errBatchOver = errors.New("the batch is over")

// Begin starts a batch for a task from Missing, or a slice of one. Batches may
// finish in any order. Make them some tens of milliseconds long, or one sample.
func (w *Writer) Begin(task Task) *Batch {
	b := &Batch{writer: w, task: task}
	for _, ref := range task.Tables {
		if p, needed := task.needs[ref]; needed && w.askedTables[ref] != nil {
			b.tables = append(b.tables, &batchTable{askedTable: w.askedTables[ref], extent: extent{task.L, p, task.Samples}, last: rowKey{id: -1}})
		}
	}
	if len(b.tables) == 0 || task.Samples.Count < 1 {
		b.err = errors.New("the task is not one of those that are missing")
	}
	return b
}

// Append adds rows, in order of sample and p, to one of the task's tables. Rows
// for other tables of the study are ignored, being stored already. It copies
// the rows, so the caller may reuse their memory.
func (b *Batch) Append(table Ref, rec arrow.Record) error {
	if b.err == nil && b.writer.askedTables[table] == nil {
		b.err = fmt.Errorf("the study has no table %s", table)
	}
	for _, p := range b.tables {
		if b.err == nil && p.ref == table && rec.NumRows() > 0 {
			b.err = b.writer.folder.whyFailed(b.add(p, rec))
		}
	}
	return b.err
}

func (b *Batch) add(p *batchTable, rec arrow.Record) error {
	if err := checkRows(p.ref, p.schema, rec); err != nil {
		return err
	}
	keys := keysOf(rec, len(p.P) > 0)
	for i := range keys.ids {
		key := keys.at(i)
		if !p.Samples.contains(key.id) || key.before(p.last) || keys.ps != nil && !hasP(b.task.P, key.p) {
			return fmt.Errorf("%s was given a row of sample %d that is out of order, or was not asked for", p.ref, key.id)
		}
		if key == p.last && p.isSamples() {
			return fmt.Errorf("%s was given sample %d twice", p.ref, key.id)
		}
		p.last = key
	}
	spans := []rows.Span{rows.All(rec)}
	if len(p.P) < len(b.task.P) {
		spans = rows.Where(rec, func(i int) bool { return hasP(p.P, keys.ps[i]) })
	}
	rec = rows.Gather(p.schema, spans...)
	p.count += rec.NumRows()
	p.records, p.bytes = append(p.records, rec), p.bytes+rows.Bytes(rec)
	if p.spill == nil && p.bytes < spillBytes {
		return nil
	}
	if w := b.writer; p.spill == nil {
		var err error
		if p.spill, err = w.folder.newEditionWriter(w.name, w.catalog, p.edition()); err != nil {
			return err
		}
		if err := p.spill.begin(p.extent); err != nil {
			return err
		}
	}
	records := p.records
	p.records, p.bytes = nil, 0
	return p.spill.add(records...)
}

// Finish hands the batch to the next commit, with the engine's strategy and CPU
// time for the timing table. It commits at once if much is waiting.
func (b *Batch) Finish(strategy string, cpu time.Duration) error {
	defer b.Abort()
	if b.err != nil {
		return b.err
	}
	for _, p := range b.tables {
		if want := p.Samples.Count * int64(max(1, len(p.P))); p.isSamples() && p.count != want {
			return fmt.Errorf("%s was given %d rows for samples %s of size %d, instead of %d", p.ref, p.count, p.Samples, p.L, want)
		}
	}
	done := finished{tables: b.tables, timing: timingEntry{
		b.writer.catalog.datasetOf(b.task.Engine).ID,
		Timing{b.task.L, strategy, cpu.Seconds(), b.task.Samples.Count},
	}}
	for _, p := range b.tables {
		if spill := p.spill; spill != nil {
			p.spill = nil
			file, err := spill.finish(nil)
			if err != nil {
				b.writer.folder.discard(done.files)
				return b.writer.folder.whyFailed(err)
			}
			done.files = append(done.files, file)
		}
	}
	return b.writer.accept(done)
}

// Abort drops the batch. After Finish it does nothing.
func (b *Batch) Abort() {
	for _, p := range b.tables {
		if p.spill != nil {
			p.spill.out.discard()
		}
	}
	b.tables, b.err = nil, errBatchOver
}
