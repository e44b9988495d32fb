package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// waitingBytes is how much finished work may wait in memory for a commit.
const waitingBytes = 24 << 20

// Writer adds one shard's samples to a folder. It is safe for concurrent use.
type Writer struct {
	folder      folder
	shard       Shard
	name        string // of its ledger and its lock
	lock        *lock
	catalog     *catalog
	askedTables map[Ref]*askedTable
	notes       []string

	mu       sync.Mutex // guards the next six
	coverage coverage   // of what is committed or waiting
	finished coverage   // of all that batches have handed in
	waiting  []finished
	bytes    int
	err      error // after which it can only be closed
	closed   bool

	committing sync.Mutex // guards ledger, and is taken before mu
	ledger     *ledger
	committed  atomic.Int64

	sharing sync.Mutex // spares goroutines polling for the folder's lock
}

// finished is a batch that waits for a commit.
type finished struct {
	tables []*batchTable
	files  []*entry // of the tables that were spilled
	timing timingEntry
}

var errClosed = errors.New("the results folder is closed")

// Notes tells the user what Open did: files set aside, stages renamed.
func (w *Writer) Notes() []string { return w.notes }

// Missing returns the shard's missing work for an engine, by size and first sample.
func (w *Writer) Missing(engine string) []Task {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.coverage.tasks(w.catalog, engine, w.shard)
}

// Columns returns the names of those with which a table's rows are to be given.
func (w *Writer) Columns(table Ref) []string { return namesOf(w.askedTables[table].schema) }

// Committed returns how many samples this writer has committed.
func (w *Writer) Committed() int64 { return w.committed.Load() }

func (w *Writer) accept(done finished) error {
	full, err := w.enqueue(done)
	if err != nil {
		w.folder.discard(done.files)
	}
	if !full {
		return err
	}
	return w.exclusively(w.commitWaiting)
}

func (w *Writer) enqueue(done finished) (full bool, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, p := range done.tables {
		w.finished.add(p.edition(), p.extent)
	}
	if w.err != nil {
		return false, w.err
	}
	for _, p := range done.tables {
		if w.coverage.overlaps(p.edition(), p.extent) {
			return false, fmt.Errorf("%s already has some of samples %s of size %d", p.ref, p.Samples, p.L)
		}
	}
	for _, p := range done.tables {
		w.coverage.add(p.edition(), p.extent)
		w.bytes += p.bytes
	}
	w.waiting = append(w.waiting, done)
	return w.bytes >= waitingBytes, nil
}

// exclusively changes the ledger. A failure may leave it unlike the one on disk,
// so that nothing more is written.
func (w *Writer) exclusively(do func() error) error {
	w.committing.Lock()
	defer w.committing.Unlock()
	w.mu.Lock()
	err := w.err
	w.mu.Unlock()
	if err != nil {
		return err
	}
	if err = w.folder.whyFailed(do()); err != nil {
		w.mu.Lock()
		w.err = err
		w.mu.Unlock()
	}
	return err
}

// Commit makes the finished batches durable, atomically, and then joins small
// files unless ctx is done. After an error the writer can only be closed.
func (w *Writer) Commit(ctx context.Context) error {
	return w.exclusively(func() error {
		if err := w.commitWaiting(); err != nil {
			return err
		}
		return w.compact(ctx, crowdedTier)
	})
}

func (w *Writer) commitWaiting() error {
	w.mu.Lock()
	batches := w.waiting
	w.waiting, w.bytes = nil, 0
	w.mu.Unlock()
	if len(batches) == 0 {
		return nil
	}
	var files []*entry
	var samples int64
	inMemory := map[Ref][]*batchTable{}
	for _, b := range batches {
		files = append(files, b.files...)
		samples += b.timing.Samples
		w.ledger.addTiming(b.timing.Dataset, b.timing.Timing)
		for _, p := range b.tables {
			if !slices.ContainsFunc(b.files, func(e *entry) bool { return e.edition() == p.edition() }) {
				inMemory[p.ref] = append(inMemory[p.ref], p)
			}
		}
	}
	for _, ref := range w.catalog.Study.Tables() {
		if batches := inMemory[ref]; batches != nil {
			file, err := w.writeBatches(batches)
			if err != nil {
				w.folder.discard(files)
				return err
			}
			files = append(files, file)
		}
	}
	if err := w.apply(files, nil); err != nil {
		return err
	}
	w.committed.Add(samples)
	return nil
}

// writeBatches makes one file of what several batches have of one table.
func (w *Writer) writeBatches(batches []*batchTable) (*entry, error) {
	out, err := w.folder.newEditionWriter(w.name, w.catalog, batches[0].edition())
	if err != nil {
		return nil, err
	}
	slices.SortFunc(batches, func(a, b *batchTable) int { return compareExtents(a.extent, b.extent) })
	for i := 0; i < len(batches) && err == nil; i++ {
		if err = out.begin(batches[i].extent); err == nil {
			err = out.add(batches[i].records...)
		}
		batches[i].records = nil
	}
	return out.finish(err)
}

// apply commits a change to the shard's ledger.
func (w *Writer) apply(add, retire []*entry) error {
	if err := w.lock.check(); err != nil {
		w.folder.discard(add)
		return err
	}
	w.ledger.addDivisions(w.shard.Count)
	return w.folder.commit(w.ledger, change{add, retire, w.catalog.placement()})
}

// Snapshot returns what is committed now, by all shards. Reductions put into it
// are stored in the folder.
func (w *Writer) Snapshot() (*Snapshot, error) {
	s, err := w.folder.snapshot(w.catalog)
	if err != nil {
		return nil, err
	}
	s.writer = w
	return s, nil
}

// shared calls do under the folder's lock.
func (w *Writer) shared(ctx context.Context, do func() error) error {
	w.sharing.Lock()
	defer w.sharing.Unlock()
	l, err := w.folder.lockFolder(ctx, w.shard)
	if err != nil {
		return w.folder.whyFailed(err)
	}
	defer l.release()
	return w.folder.whyFailed(do())
}

// Close must not hold up an exit. It joins files for so long, and waits so long for
// the folder's lock: whoever has that will be the last to leave instead.
const joiningPatience, leavingPatience = time.Second, 2 * time.Second

// Close commits and unlocks. The last run to leave a folder brings the timing
// tables up to date, and removes reductions that are not.
func (w *Writer) Close() error {
	err := w.exclusively(func() error {
		if err := w.commitWaiting(); err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(context.Background(), joiningPatience)
		defer cancel()
		if err := w.compact(ctx, smallFiles); err != nil {
			return err
		}
		return errClosed
	})
	w.mu.Lock()
	again, abandoned := w.closed, w.waiting
	w.closed, w.waiting, w.err = true, nil, errClosed
	w.mu.Unlock()
	if again {
		return nil
	}
	for _, b := range abandoned {
		w.folder.discard(b.files)
	}
	w.lock.release()
	if !errors.Is(err, errClosed) {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), leavingPatience)
	defer cancel()
	if err := w.shared(ctx, w.leave); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return nil
}

func (w *Writer) leave() error {
	if other, err := w.folder.anyRun(w.shard); other != nil || err != nil {
		return err
	}
	s, err := w.folder.read() // another study may have come and gone
	if err != nil || len(s.broken) > 0 {
		return err
	}
	// A shard may have died between committing files and showing them.
	r := repairer{folder: w.folder, catalog: s.catalog}
	if err := r.tidy(s.ledgers, true); err != nil {
		return err
	}
	return s.refreshDerived()
}
