package frontier

import (
	"context"

	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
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
	inDoubt    bool // or else only occupied elements are open, and in a tiled network just those are sure
	roster     roster
	drawer     drawer
	marks      bitmap // room for one span

	openMemory, sureMemory pages.Mapping
}

func newOccupancy(net *Network, work *Work) *occupancy {
	o := &occupancy{work: work}
	o.fit(net)
	o.marks = make(bitmap, o.drawer.longestSpan())
	return o
}

func (o *occupancy) fit(net *Network) {
	o.net, o.drawer = net, newDrawer(net, o.work)
	o.open = pages.Fit(o, &o.openMemory, wordsFor(net.Elements), o.open)
	o.sure = pages.Fit(o, &o.sureMemory, wordsFor(net.Elements), o.sure)
}

// weigh returns an element as a doubt, and whether it lies below the cut.
func (o *occupancy) weigh(element int64, l link) (d doubt, occupied bool) {
	number := o.net.ownElement(element)
	d = doubt{o.source.At(number), number, element, l}
	return d, o.cut.Admits(number, d.weight)
}

// bracket marks the elements below the cut as sure, and those below high as open.
func (o *occupancy) bracket(ctx context.Context, high weights.Cut) error {
	o.inDoubt = true
	m := marker{source: o.source, low: o.cut, high: high, brackets: true}
	err := o.drawer.eachSpan(ctx, func(s span) bool {
		o.drawer.draw(s, &m, [2]bitmap{o.sure.part(s.first, s.count), o.open.part(s.first, s.count)})
		return true
	})
	o.occupyTerminals()
	return err
}

// occupy opens exactly the elements below the cut, and counts them.
func (o *occupancy) occupy(ctx context.Context) (occupied int64, err error) {
	return o.markExactly(ctx, &marker{source: o.source, low: o.cut})
}

// list is occupy, and puts the elements from there up to high on the roster.
func (o *occupancy) list(ctx context.Context, high weights.Cut) (occupied int64, err error) {
	o.roster.listed = o.roster.listed[:0]
	return o.markExactly(ctx, &marker{source: o.source, low: o.cut, roster: &o.roster, listed: weights.NewRange(o.cut.Weight, high.Weight)})
}

func (o *occupancy) markExactly(ctx context.Context, m *marker) (occupied int64, err error) {
	o.inDoubt = false
	err = o.drawer.eachSpan(ctx, func(s span) bool {
		open := o.open.part(s.first, s.count)
		o.drawer.draw(s, m, [2]bitmap{open})
		if occupied += open.count(); o.net.tiling != nil {
			copy(o.sure[s.first/64:], open)
		}
		return true
	})
	o.occupyTerminals()
	return occupied, err
}

// reopen opens again what a flood of a tiled network has used, when no element is in doubt.
func (o *occupancy) reopen() { copy(o.open, o.sure) }

// occupyElement opens one more.
func (o *occupancy) occupyElement(element int64) {
	o.sure.set(element)
	o.open.set(element)
}

// count is occupy for the count alone, and leaves the cache in peace.
func (o *occupancy) count(ctx context.Context) (occupied int64, err error) {
	o.work.Passes++
	own, m := o.net.own(), marker{source: o.source, low: o.cut}
	err = eachChunk(ctx, own, func(s span) bool {
		marks := o.marks.part(0, s.count)
		m.mark(own, s.first, s.count, [2]bitmap{marks})
		occupied += marks.count()
		return true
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
// a span at a time, for as long as it is asked to.
func (o *occupancy) raise(ctx context.Context, opened func(first int64, fresh bitmap) (more bool)) error {
	return o.drawer.eachSpan(ctx, func(s span) bool {
		fresh, sure, open := o.marks.part(0, s.count), o.sure[s.first/64:], o.open[s.first/64:]
		o.drawer.draw(s, &marker{source: o.source, low: o.cut}, [2]bitmap{fresh})
		for i := range fresh {
			fresh[i] &^= sure[i]
			sure[i], open[i] = sure[i]|fresh[i], open[i]|fresh[i]
		}
		return opened(s.first, fresh)
	})
}

func (o *occupancy) occupyTerminals() {
	if n := o.net; !n.ByBond && !n.Wrap {
		for _, site := range [2]uint32{n.Source, n.Goal} {
			o.open.set(int64(site))
			o.sure.set(int64(site))
		}
	}
}
