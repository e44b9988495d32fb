package census

import (
	"context"
	"math/bits"

	"github.com/percolate/percolate/core/internal/weights"
)

// Link is an occupied bond.
type Link struct {
	U, V   uint32
	Number int64
}

const (
	batchLinks = 512     // they stay in the first cache
	heedWords  = 1 << 14 // between looks at the context
)

// Occupation is the sites and bonds of one sample that are present at one p.
type Occupation struct {
	lattice  *Lattice
	families []family
	plain    bitmap

	sites bitmap
	bonds bitmap // in site dilution, all

	batch [batchLinks + 64]Link
	turns []int32
}

// NewOccupation returns one in which nothing is drawn yet.
func NewOccupation(l *Lattice) *Occupation {
	o := &Occupation{lattice: l, families: l.families(), plain: l.plainBonds(), sites: newBitmap(l.Sites), bonds: newBitmap(l.Bonds), turns: make([]int32, l.Axes)}
	if l.ByBond {
		o.sites.set(0, l.Sites)
		o.applyMask()
	} else {
		o.bonds.set(0, l.Bonds)
	}
	return o
}

// OccupationMemory returns the bytes of an Occupation.
func OccupationMemory(l *Lattice) int64 {
	return 8*(bitmapWords(l.Sites)+2*bitmapWords(l.Bonds)) + 1<<14
}

func (o *Occupation) applyMask() {
	for i, word := range o.lattice.Mask {
		o.sites[i] &= word
	}
}

// Draw occupies the elements whose weight is below p.
func (o *Occupation) Draw(ctx context.Context, source *weights.Source, p float64) error {
	marks, count := o.sites, o.lattice.Sites
	if o.lattice.ByBond {
		marks, count = o.bonds, o.lattice.Bonds
	}
	for first := int64(0); first < count && ctx.Err() == nil; first += 64 * heedWords {
		source.Below(first, min(count-first, 64*heedWords), weights.Cut{Weight: p}, marks[first/64:])
	}
	o.applyMask()
	return ctx.Err()
}

// Sites returns a bit for each site that is present.
func (o *Occupation) Sites() []uint64 { return o.sites[:len(o.sites)-1] }

// Has reports whether a bond that exists is occupied.
func (o *Occupation) Has(number, u, v int64) bool {
	return o.bonds.bit(number)&o.sites.bit(u)&o.sites.bit(v) != 0
}

// EachLink passes on all the occupied bonds, some at a time and in no useful order.
func (o *Occupation) EachLink(ctx context.Context, visit func([]Link)) error {
	o.eachPlain(ctx, nil, visit)
	o.eachCrossing(ctx, func(link Link, _ []int32) {
		o.batch[0] = link
		visit(o.batch[:1])
	})
	return ctx.Err()
}

// eachPlain passes on the occupied plain bonds, and returns their number. It leaves
// out some that add nothing to joined, which may mark sites that are joined to the one before.
func (o *Occupation) eachPlain(ctx context.Context, joined bitmap, visit func([]Link)) (count int64) {
	l, waiting := o.lattice, 0
	flush := func(least int) {
		if waiting >= least {
			visit(o.batch[:waiting])
			waiting = 0
		}
	}
	for first := int64(0); first < int64(len(l.U)) && !stopped(ctx, first); first += 64 {
		start := waiting
		for word := o.plain[first/64] & o.bonds[first/64]; word != 0; word &= word - 1 {
			number := first + int64(bits.TrailingZeros64(word))
			waiting = o.offer(waiting, number, int64(l.U[number]), int64(l.V[number]))
		}
		count += int64(waiting - start)
		flush(batchLinks)
	}
	for cell := int64(0); l.Kinds != nil && cell < l.cells() && !stopped(ctx, cell); cell += 64 {
		for _, f := range o.families {
			word := o.links(f, cell)
			if l.PerCell == 1 {
				count += int64(bits.OnesCount64(word))
				waiting = o.list(waiting, f, cell, word&^repeated(word, joined, f, cell))
			} else {
				start := waiting
				for ; word != 0; word &= word - 1 {
					c := cell + int64(bits.TrailingZeros64(word))
					waiting = o.offer(waiting, f.first+c, c*l.PerCell+f.from, c*l.PerCell+f.from+f.shift)
				}
				count += int64(waiting - start)
			}
			flush(batchLinks)
		}
	}
	flush(1)
	return count
}

func stopped(ctx context.Context, bit int64) bool { return bit%(64*heedWords) == 0 && ctx.Err() != nil }

// links marks a family's occupied bonds in 64 cells. It looks at their sites only if a cell has one.
func (o *Occupation) links(f family, cell int64) uint64 {
	word := o.plain.from(f.first+cell) & o.bonds.from(f.first+cell)
	if o.lattice.PerCell == 1 {
		return word & o.sites[cell/64] & o.sites.from(cell+f.shift)
	}
	return word & lowBits(o.lattice.cells()-cell)
}

// repeated marks the links that lie within a run, or join the same two runs as the link before.
func repeated(links uint64, joined bitmap, f family, cell int64) uint64 {
	switch {
	case joined == nil:
		return 0
	case f.along:
		return joined[cell/64] >> 1
	}
	return links << 1 & joined[cell/64] & joined.from(cell+f.shift)
}

func (o *Occupation) list(waiting int, f family, cell int64, links uint64) int {
	for ; links != 0; links &= links - 1 {
		u := cell + int64(bits.TrailingZeros64(links))
		o.batch[waiting] = Link{uint32(u), uint32(u + f.shift), f.first + u}
		waiting++
	}
	return waiting
}

// offer lists a bond if its sites are present. That is a coin toss, so it takes no branch.
func (o *Occupation) offer(waiting int, number, u, v int64) int {
	o.batch[waiting] = Link{uint32(u), uint32(v), number}
	return waiting + int(o.sites.bit(u)&o.sites.bit(v))
}

// eachCrossing passes on the other occupied bonds with their windings, and returns their number.
func (o *Occupation) eachCrossing(ctx context.Context, visit func(Link, []int32)) (count int64) {
	l := o.lattice
	for first := int64(0); first < l.Bonds && !stopped(ctx, first); first += 64 {
		for word := o.bonds[first/64] &^ o.plain[first/64]; word != 0; word &= word - 1 {
			number := first + int64(bits.TrailingZeros64(word))
			if u, v, exists := l.Crossing(number, o.turns); exists && o.Has(number, u, v) {
				visit(Link{uint32(u), uint32(v), number}, o.turns)
				count++
			}
		}
	}
	return count
}
