package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// whyFailed returns the cause of a failure to write, if that is the loss of the folder.
func (f folder) whyFailed(err error) error {
	if err == nil {
		return nil
	}
	if _, absent := os.Stat(f.path(locksDir)); errors.Is(absent, fs.ErrNotExist) {
		return fmt.Errorf("the results folder %s has been deleted or moved", f.root)
	}
	return err
}

// Kept returns how many samples were handed to a writer, and how many of those its
// folder has, after its last commit. It goes by the disk, since a commit that fails may have
// taken effect, and files that were committed may have been deleted.
func (w *Writer) Kept() (kept, finished int64, err error) {
	l, err := w.folder.loadLedger(w.name)
	if err != nil {
		return 0, 0, err
	}
	intact, shownAt := new(ledger), w.catalog.placement()
	for _, e := range l.Files {
		damage, err := w.folder.inspect(context.Background(), e, nil, shownAt(e), false)
		if err != nil {
			return 0, 0, err
		}
		if damage == nil || w.folder.retiredSince(e) { // by a run that has begun since
			intact.Files = append(intact.Files, e)
		}
	}
	type lane struct {
		engine *Engine
		size   int64
	}
	onDisk, tables := coverageOf(intact), w.catalog.askedTablesByEdition()
	made, lost := map[lane]rangeSet{}, map[lane]rangeSet{}
	w.mu.Lock()
	defer w.mu.Unlock()
	for at, extents := range w.finished {
		n := lane{tables[at.edition].engine, at.l}
		for _, x := range extents {
			made[n] = made[n].union(x.Samples)
			for _, r := range onDisk.incomplete(at.edition, x) {
				lost[n] = lost[n].union(r)
			}
		}
	}
	for n := range made {
		kept, finished = kept+made[n].count()-lost[n].count(), finished+made[n].count()
	}
	return kept, finished, nil
}
