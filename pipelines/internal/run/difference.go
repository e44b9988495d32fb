package run

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/pipelines/internal/store"
)

// Floats may differ between processors and libraries: by so much of their own size,
// or, where terms have cancelled, of the largest value in their column.
const floatTolerance, cancelledTolerance = 1e-6, 1e-12

// A place is a column of a table or, with no column, its number of rows.
type place struct {
	table  store.Ref
	column string
}

func (p place) stage() string { return p.table.Stage }

// A difference is the first in one column of one sample.
type difference struct {
	place
	witness  store.Witness
	row      int64
	was, now string
	gap      float64 // the largest between floats; infinite for anything else
}

// describe takes a format for the two values.
func (d *difference) describe(values string) string {
	what := "the number of rows"
	if d.column != "" {
		what = d.column
	}
	return fmt.Sprintf("at %s, %s in %s "+values, d.witness, what, d.table, fmt.Sprintf("%.60s", d.was), fmt.Sprintf("%.60s", d.now))
}

// differences are those of any number of samples.
type differences struct {
	found   []*difference
	largest map[place]float64
}

// significant returns those that rounding does not explain.
func (ds *differences) significant() []*difference {
	return slices.DeleteFunc(slices.Clone(ds.found), ds.rounding)
}

func (ds *differences) rounding(d *difference) bool {
	return d.gap <= cancelledTolerance*ds.largest[d.place]
}

// A rowSource gives a sample's rows, and then nil.
type rowSource interface {
	Next(context.Context) (arrow.Record, error)
}

// A comparer holds the rows that it is given against one sample's stored rows, in
// the columns that both have. It keeps none, since a sample may have millions.
type comparer struct {
	*differences
	table   store.Ref
	witness store.Witness
	source  rowSource

	stored          arrow.Record
	unread          int64 // rows of stored
	nStored, nGiven int64
	byColumn        map[string]*difference
}

// comparer returns one that must be finished.
func (ds *differences) comparer(table store.Ref, w store.Witness, stored rowSource) *comparer {
	if ds.largest == nil {
		ds.largest = map[place]float64{}
	}
	return &comparer{differences: ds, table: table, witness: w, source: stored, byColumn: map[string]*difference{}}
}

// addAll gives it all the rows of another source, and finishes it.
func (c *comparer) addAll(ctx context.Context, given rowSource) error {
	for {
		rows, err := given.Next(ctx)
		if err != nil {
			return err
		} else if rows == nil {
			return c.finish(ctx)
		}
		if err := c.add(ctx, rows); err != nil {
			return err
		}
	}
}

// load takes the next stored rows, and reports whether there are any.
func (c *comparer) load(ctx context.Context) (bool, error) {
	rec, err := c.source.Next(ctx)
	if rec == nil {
		return false, err
	}
	c.stored, c.unread, c.nStored = rec, rec.NumRows(), c.nStored+rec.NumRows()
	return true, nil
}

func (c *comparer) add(ctx context.Context, given arrow.Record) error {
	first := c.nGiven
	c.nGiven += given.NumRows()
	for at := int64(0); at < given.NumRows(); {
		if c.unread == 0 {
			if more, err := c.load(ctx); !more {
				return err
			}
		}
		n, from := min(c.unread, given.NumRows()-at), c.stored.NumRows()-c.unread
		for i, was := range c.stored.Columns() {
			name := c.stored.ColumnName(i)
			if same := given.Schema().FieldIndices(name); len(same) > 0 {
				cells := cellComparer{largest: c.largest[place{c.table, name}], difference: c.byColumn[name]}
				for row := range n {
					cells.row = first + at + row
					cells.compare(was, int(from+row), given.Column(same[0]), int(at+row))
				}
				c.largest[place{c.table, name}] = cells.largest
				c.note(name, cells.difference)
			}
		}
		at, c.unread = at+n, c.unread-n
	}
	return nil
}

func (c *comparer) note(column string, d *difference) {
	if d != nil && c.byColumn[column] == nil {
		d.place, d.witness = place{c.table, column}, c.witness
		c.byColumn[column], c.found = d, append(c.found, d)
	}
}

func (c *comparer) finish(ctx context.Context) error {
	more, err := c.load(ctx)
	for more {
		more, err = c.load(ctx)
	}
	if err == nil && c.nStored != c.nGiven {
		c.note("", &difference{was: fmt.Sprint(c.nStored), now: fmt.Sprint(c.nGiven), gap: math.Inf(1)})
	}
	return err
}

// A cellComparer goes down one column.
type cellComparer struct {
	row        int64
	largest    float64
	difference *difference
}

func (c *cellComparer) differ(gap float64, was, now string) {
	if c.difference == nil {
		c.difference = &difference{row: c.row, was: was, now: now}
	}
	c.difference.gap = max(c.difference.gap, gap)
}

func (c *cellComparer) compare(was arrow.Array, i int, now arrow.Array, j int) {
	same := was.IsNull(i) && now.IsNull(j)
	if was.IsValid(i) && now.IsValid(j) && was.DataType().ID() == now.DataType().ID() {
		switch was := was.(type) {
		case *array.Float64:
			c.compareFloats(was.Value(i), now.(*array.Float64).Value(j))
			return
		case *array.List:
			from, to := was.ValueOffsets(i)
			start, end := now.(*array.List).ValueOffsets(j)
			same = to-from == end-start
			for k := int64(0); same && k < to-from; k++ {
				c.compare(was.ListValues(), int(from+k), now.(*array.List).ListValues(), int(start+k))
			}
		case *array.Int64:
			same = was.Value(i) == now.(*array.Int64).Value(j)
		default:
			same = was.ValueStr(i) == now.ValueStr(j)
		}
	}
	if !same {
		c.differ(math.Inf(1), cellText(was, i), cellText(now, j))
	}
}

func (c *cellComparer) compareFloats(was, now float64) {
	gap, size := math.Abs(was-now), max(math.Abs(was), math.Abs(now))
	if size < math.Inf(1) {
		c.largest = max(c.largest, size)
	} else {
		gap, size = math.Inf(1), 0 // one is infinite, or NaN
	}
	if was != now && gap > floatTolerance*size && (!math.IsNaN(was) || !math.IsNaN(now)) {
		c.differ(gap, fmt.Sprintf("%.8g", was), fmt.Sprintf("%.8g", now))
	}
}

func cellText(a arrow.Array, i int) string {
	if a.IsNull(i) {
		return "null"
	}
	if list, isList := a.(*array.List); isList {
		from, to := list.ValueOffsets(i)
		return fmt.Sprint("a list of ", to-from)
	}
	return strings.Clone(a.ValueStr(i)) // a string's memory is used again
}
