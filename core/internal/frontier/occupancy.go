package frontier

import (
	"context"
	"math"

	"github.com/percolate/percolate/core/internal/pages"
	"github.com/percolate/percolate/core/internal/weights"
)

// occupancy says which elements of a sample are occupied. It makes all the passes over the weights.
type occupancy struct {
	net    *Network
	source *weights.Source
	cut    weights.Cut // the elements below it are occupied
	work   *Work

	// open marks the elements that may be occupied and that the flood has yet
	// to use. Those that sure lacks must be weighed first.
	open, sure bitmap
	allSure    bool // every bit of sure is set
	marks      chunk

	openMemory, sureMemory pages.Mapping
}

// chunksPerCheck is how many chunks are drawn between looks at the context.
const chunksPerCheck = 1024

func newOccupancy(net *Network, work *Work) *occupancy {
	o := &occupancy{net: net, work: work}
	o.open = pages.Reserve[uint64](o, &o.openMemory, wordsFor(net.Elements), nil)
	o.sure = pages.Reserve[uint64](o, &o.sureMemory, wordsFor(net.Elements), nil)
	return o
}

// weigh returns an element as a doubt, and whether it lies below the cut.
func (o *occupancy) weigh(element int64, l link) (d doubt, occupied bool) {
	d = doubt{o.source.At(element), element, l}
	return d, o.cut.Admits(element, d.weight)
}

// eachChunk calls draw for each chunk that holds an element.
func (o *occupancy) eachChunk(ctx context.Context, draw func(first, count int64, holes *chunk)) error {
	o.work.Passes++
	for i, holes := range o.net.Holes {
		if i%chunksPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if first := int64(i) * chunkSize; holes != &void {
			draw(first, min(chunkSize, o.net.Elements-first), holes)
		}
	}
	return nil
}

func (b bitmap) part(first, count int64) bitmap { return b[first/64 : (first+count+63)/64] }

// bracket marks the elements below the cut as sure, and those below high as open.
func (o *occupancy) bracket(ctx context.Context, high weights.Cut) error {
	o.allSure = false
	err := o.eachChunk(ctx, func(first, count int64, holes *chunk) {
		open := o.open.part(first, count)
		o.source.Bracket(first, count, o.cut, high, o.sure.part(first, count), open)
		holes.removeFrom(open)
	})
	o.occupyTerminals()
	return err
}

// occupy opens exactly the elements below the cut, and counts them.
func (o *occupancy) occupy(ctx context.Context) (occupied int64, err error) {
	if !o.allSure {
		for i := range o.sure {
			o.sure[i] = math.MaxUint64
		}
		o.allSure = true
	}
	err = o.eachChunk(ctx, func(first, count int64, holes *chunk) {
		occupied += o.markOccupied(first, count, holes, o.open.part(first, count)).count()
	})
	o.occupyTerminals()
	return occupied, err
}

// count is occupy for the count alone, and leaves the cache in peace.
func (o *occupancy) count(ctx context.Context) (occupied int64, err error) {
	err = o.eachChunk(ctx, func(first, count int64, holes *chunk) {
		occupied += o.markOccupied(first, count, holes, o.marks[:]).count()
	})
	return occupied, err
}

// closeDoubts leaves only sure elements open.
func (o *occupancy) closeDoubts() {
	for i, sure := range o.sure {
		o.open[i] &= sure
	}
}

// raise opens the elements below the cut that were not sure, and passes them on
// a run of words at a time, for as long as it is asked to.
func (o *occupancy) raise(ctx context.Context, opened func(first int64, fresh bitmap) (more bool)) error {
	more := true
	return o.eachChunk(ctx, func(first, count int64, holes *chunk) {
		if !more {
			return
		}
		fresh, sure, open := o.markOccupied(first, count, holes, o.marks[:]), o.sure.part(first, count), o.open.part(first, count)
		for i := range fresh {
			fresh[i] &^= sure[i]
			sure[i], open[i] = sure[i]|fresh[i], open[i]|fresh[i]
		}
		more = opened(first, fresh)
	})
}

func (o *occupancy) markOccupied(first, count int64, holes *chunk, room bitmap) bitmap {
	marks := room.part(0, count)
	o.source.Below(first, count, o.cut, marks)
	holes.removeFrom(marks)
	return marks
}

func (o *occupancy) occupyTerminals() {
	if n := o.net; !n.ByBond && !n.Wrap {
		for _, site := range [2]uint32{n.Source, n.Goal} {
			o.open.set(int64(site))
			o.sure.set(int64(site))
		}
	}
}
