package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/apache/arrow/go/v17/arrow"
)

// readAtOnce returns how many files, or pieces, one reader takes rows from at a
// time. A piece holds up to 1.5 MB while it is read.
func readAtOnce() int { return min(max(openFileLimit()/16, 2), 64) }

// ScansAtOnce returns how many scans may run together without running out of open files.
func ScansAtOnce() int { return max(1, openFileLimit()/(8*readAtOnce())) }

func openFileLimit() int {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return 256
	}
	return int(min(limit.Cur, 1<<20))
}

// A part is the rows of an extent, in a piece of a file that need not be open.
type part struct {
	entry *entry
	piece piece
	taken extent
}

// partsOf lists what some ledgers have of an edition. wanted says what is wanted at a size.
func partsOf(ledgers []*ledger, of edition, wanted func(l int64) extent) (parts []part) {
	for _, l := range ledgers {
		for _, e := range l.Files {
			if len(e.Pieces) == 0 || e.edition() != of {
				continue
			}
			for _, p := range e.Pieces {
				if taken, found := p.intersect(wanted(p.L)); found {
					parts = append(parts, part{e, p, taken})
				}
			}
		}
	}
	return parts
}

// A shelf opens the files of an edition as they are needed, and verifies each
// once. Beside those in use, it keeps open only what fits in its room. It is for
// one goroutine.
type shelf struct {
	folder  folder
	edition edition
	shownAt func(*entry) string
	whole   *arrow.Schema
	schema  *arrow.Schema // of the columns that are read
	columns []int         // their indices, or nil for all
	room    int

	files    []*dataFile // the oldest first
	verified map[string]bool
}

// shelf returns one that reads the named columns and the keys, or all if none are named.
func (s *Snapshot) shelf(of edition, columns ...string) *shelf {
	h := &shelf{
		folder: s.folder, edition: of, shownAt: s.catalog.placement(), whole: s.catalog.schema(of),
		room: readAtOnce(), verified: map[string]bool{},
	}
	if h.schema, h.columns = project(h.whole, columns); len(h.columns) == h.whole.NumFields() {
		h.columns = nil
	}
	return h
}

func (h *shelf) close() {
	for _, d := range h.files {
		d.close()
	}
	h.files = nil
}

// take opens a part, which must be given back with release. If a run has joined or
// cut its file since the snapshot, the rows come from the files that replace it.
func (h *shelf) take(ctx context.Context, p part) (taken []pieceCopy, err error) {
	d, err := h.open(ctx, p.entry)
	if err == nil {
		d.users++
		return []pieceCopy{{d, p.piece, p.taken}}, nil
	}
	if _, missing := errors.AsType[*Damage](err); !missing || !h.folder.retiredSince(p.entry) {
		return nil, err
	}
	l, err := h.folder.loadLedger(ledgerOf(p.entry.Name))
	if err != nil {
		return nil, err
	}
	if len(coverageOf(l).missing(h.edition, p.taken)) > 0 {
		return nil, fmt.Errorf("a run has found damage in %s while it was being read; try again", h.folder.root)
	}
	for _, successor := range partsOf([]*ledger{l}, h.edition, func(int64) extent { return p.taken }) {
		more, err := h.take(ctx, successor)
		if err != nil {
			return nil, err
		}
		taken = append(taken, more...)
	}
	return taken, nil
}

func release(taken []pieceCopy) {
	for _, x := range taken {
		x.file.users--
	}
}

func (h *shelf) open(ctx context.Context, e *entry) (*dataFile, error) {
	if i := slices.IndexFunc(h.files, func(d *dataFile) bool { return d.Name == e.Name }); i >= 0 {
		return h.files[i], nil
	}
	if idle := slices.IndexFunc(h.files, func(d *dataFile) bool { return d.users == 0 }); idle >= 0 && len(h.files) >= h.room {
		h.files[idle].close()
		h.files = slices.Delete(h.files, idle, idle+1)
	}
	d, err := h.folder.openFile(e, h.whole, h.shownAt(e))
	if err != nil {
		return nil, err
	}
	if h.verified[e.Name] {
		err = d.checkSize()
	} else {
		err = d.verify(ctx)
	}
	if err != nil {
		d.close()
		return nil, err
	}
	d.schema, d.columns = h.schema, h.columns
	h.verified[e.Name], h.files = true, append(h.files, d)
	return d, nil
}

// verify looks at every file of some parts, so that damage is found before any row is passed on.
func (h *shelf) verify(ctx context.Context, parts []part) error {
	for _, p := range parts {
		if h.verified[p.entry.Name] {
			continue
		}
		taken, err := h.take(ctx, p)
		if err != nil {
			return err
		}
		release(taken)
	}
	return nil
}
