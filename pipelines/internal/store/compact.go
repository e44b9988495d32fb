package store

import (
	"context"
	"errors"
	"fmt"
)

// Files are joined eight at a time, with others of about their size, until they
// are large. So a row is copied three times or so, and a table of a shard has at
// most 21 files that are not large.
const (
	fanIn      = 8
	largeFile  = 32 << 20
	mediumFile = largeFile / fanIn
	smallFile  = mediumFile / fanIn
)

func filesBetween(files []*entry, from, to int64) (found []*entry) {
	for _, e := range files {
		if e.Bytes >= from && e.Bytes < to {
			found = append(found, e)
		}
	}
	return found
}

// crowdedTier picks files of about one size, if there are enough of them.
func crowdedTier(files []*entry) []*entry {
	from := int64(0)
	for _, to := range []int64{smallFile, mediumFile, largeFile} {
		if tier := filesBetween(files, from, to); len(tier) >= fanIn {
			return tier[:min(len(tier), 2*fanIn)]
		}
		from = to
	}
	return nil
}

// smallFiles picks the files that are quick to join.
func smallFiles(files []*entry) []*entry {
	small := filesBetween(files, 0, mediumFile)
	return small[:min(len(small), 2*fanIn)]
}

// compact joins the files that pick chooses among each table's shown files, until
// it chooses no more or ctx ends.
func (w *Writer) compact(ctx context.Context, pick func([]*entry) []*entry) error {
	shownAt := w.catalog.placement()
	for _, s := range w.catalog.allAskedTables() {
		for ctx.Err() == nil {
			var shown []*entry
			for _, e := range w.ledger.Files {
				if e.edition() == s.edition() && shownAt(e) != "" {
					shown = append(shown, e)
				}
			}
			picked := pick(shown)
			picked = picked[:min(len(picked), readAtOnce())]
			if len(picked) < 2 {
				break
			}
			joined, err := w.join(ctx, s, picked)
			if _, damaged := errors.AsType[*Damage](err); damaged {
				return fmt.Errorf("%w; running again makes its samples anew", err)
			} else if err != nil && ctx.Err() != nil {
				return nil
			} else if err != nil {
				return err
			}
			if err := w.apply([]*entry{joined}, picked); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Writer) join(ctx context.Context, s *askedTable, files []*entry) (*entry, error) {
	var copies []pieceCopy
	for _, e := range files {
		d, err := w.folder.openVerified(ctx, e, s.schema, shownPath(s.ref, e.Name))
		if err != nil {
			return nil, err
		}
		defer d.close()
		for _, p := range e.Pieces {
			copies = append(copies, pieceCopy{d, p, p.extent})
		}
	}
	return w.folder.writeCopies(ctx, w.name, w.catalog, s.edition(), copies)
}
