package store

import (
	"cmp"
	"container/heap"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/tables/rows"
)

// interleave passes on, in order, the usable rows of parts of one size. Where more
// of them overlap than can be read at once, as those of a thousand shards do, it
// first joins them in groups, each into a temporary file. That takes room in TMPDIR
// for one size of the table.
func (h *shelf) interleave(ctx context.Context, parts []part, usable usableSet, emit func(rows.Span) error) error {
	slices.SortFunc(parts, func(a, b part) int { return cmp.Compare(a.taken.Samples.First, b.taken.Samples.First) })
	tracks := tracksOf(parts)
	if len(tracks) <= h.room {
		solid := usable.solid()
		return mergeCursors(ctx, parts, nil, emit, func(p part) (cursors []*cursor, err error) {
			taken, err := h.take(ctx, p)
			for _, x := range taken {
				c := x.cursor()
				if x.taken.Samples.last() >= solid {
					c.keepID = func(id int64) bool { return x.taken.Samples.contains(id) && usable.contains(id) }
				}
				cursors = append(cursors, c)
			}
			return cursors, err
		})
	}
	var joined []*cursor
	for group := range slices.Chunk(tracks, max(h.room, (len(tracks)+h.room-1)/h.room)) {
		c, err := h.joinAside(ctx, slices.Concat(group...), usable)
		if err != nil {
			return err
		}
		defer c.file.close()
		joined = append(joined, c)
	}
	return mergeCursors(ctx, nil, joined, emit, nil)
}

// tracksOf deals sorted parts into the fewest lists within which none overlap.
func tracksOf(parts []part) (tracks [][]part) {
	for _, p := range parts {
		free := slices.IndexFunc(tracks, func(t []part) bool { return t[len(t)-1].taken.Samples.last() < p.taken.Samples.First })
		if free < 0 {
			free, tracks = len(tracks), append(tracks, nil)
		}
		tracks[free] = append(tracks[free], p)
	}
	return tracks
}

// joinAside interleaves parts into a file that has no name, and so cannot be left behind.
func (h *shelf) joinAside(ctx context.Context, parts []part, usable usableSet) (*cursor, error) {
	explain := func(err error) error {
		if err == nil {
			return nil
		}
		return fmt.Errorf("a table of over %d shards is put in order in %s; set TMPDIR to a folder with room for it: %w", h.room, os.TempDir(), err)
	}
	dir, err := os.MkdirTemp("", "percolate-")
	if err != nil {
		return nil, explain(err)
	}
	temp := unsynced(dir)
	var d *dataFile
	w, err := temp.newFileWriter(derivedLedger, entry{Table: h.edition.table}, h.schema, arrow.Metadata{})
	if err == nil {
		if d, err = temp.openFile(w.entry, h.schema, ""); err != nil {
			w.out.discard()
		}
	}
	_ = os.RemoveAll(dir) // NFS keeps what is open
	if err != nil {
		return nil, explain(err)
	}
	err = w.begin(extent{P: parts[0].taken.P, Samples: Range{Step: 1}})
	if err == nil {
		err = h.interleave(ctx, parts, usable, func(s rows.Span) error { return explain(w.batcher.Add(s)) })
	}
	if _, unwritten := w.finish(err); unwritten != nil {
		d.close()
		return nil, cmp.Or(err, explain(unwritten))
	}
	return &cursor{file: d, piece: d.Pieces[0]}, nil
}

// unsynced is a folder that need not outlast a power cut.
func unsynced(dir string) folder {
	return folder{dir, func(op, _ string, do func() error) error {
		if strings.HasPrefix(op, "sync") {
			return nil
		}
		return do()
	}}
}

// mergeCursors passes on the rows of the ready cursors, and of sorted parts, in
// order. It opens each part only when its turn has come.
func mergeCursors(ctx context.Context, waiting []part, ready []*cursor, emit func(rows.Span) error, start func(part) ([]*cursor, error)) (err error) {
	var open cursorHeap
	for len(open)+len(waiting)+len(ready) > 0 {
		if len(ready) > 0 {
			c := ready[0]
			if err := c.open(ctx, max(len(open)+len(ready), min(int(c.piece.Samples.Step), readAtOnce()))); err != nil {
				return err
			}
			if more, err := c.advance(ctx); err != nil {
				return err
			} else if ready = ready[1:]; more {
				heap.Push(&open, c)
			}
			continue
		}
		if len(waiting) > 0 && (len(open) == 0 || waiting[0].taken.Samples.First <= open[0].key().id) {
			if ready, err = start(waiting[0]); err != nil {
				return err
			}
			waiting = waiting[1:]
			continue
		}
		// The first cursor keeps its turn up to the next row of any other.
		c, limit := open[0], rowKey{id: math.MaxInt64}
		if len(waiting) > 0 {
			limit = rowKey{waiting[0].taken.Samples.First, math.Inf(-1)}
		}
		for _, rival := range open[1:min(3, len(open))] {
			if rival.key().before(limit) {
				limit = rival.key()
			}
		}
		if c.key() == limit {
			return fmt.Errorf("%s repeats sample %d of another file", c.file.file.Name(), limit.id)
		}
		from := c.row
		for c.row < len(c.keys.ids) && c.key().before(limit) {
			c.row++
		}
		if err := emit(rows.Span{Columns: c.rec.Columns(), From: from, To: c.row}); err != nil {
			return err
		}
		if c.row == len(c.keys.ids) {
			if more, err := c.advance(ctx); err != nil {
				return err
			} else if !more {
				heap.Pop(&open)
				continue
			}
		}
		heap.Fix(&open, 0)
	}
	return nil
}

// advance is next, with the keys of the new record. At the end it releases the file.
func (c *cursor) advance(ctx context.Context) (bool, error) {
	more, err := c.next(ctx)
	if more {
		c.keys = keysOf(c.rec, len(c.piece.P) > 0)
	} else {
		c.file.users--
	}
	return more, err
}

func (c *cursor) key() rowKey { return c.keys.at(c.row) }

// A cursorHeap has first the cursor whose next row comes first.
type cursorHeap []*cursor

func (h cursorHeap) Len() int           { return len(h) }
func (h cursorHeap) Less(i, j int) bool { return h[i].key().before(h[j].key()) }
func (h cursorHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *cursorHeap) Push(c any)        { *h = append(*h, c.(*cursor)) }

func (h *cursorHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
