package census

import (
	"context"
	"math"

	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// MaxLevels is the longest list of p that a sweep takes.
const MaxLevels = math.MaxUint16

// Sweep follows a sample through a list of p. Order matters only from one p to
// the next, so it files each bond under its level, the first p at which it is
// present, and sorts no further.
type Sweep struct {
	Tally
	occupation *Occupation
	ladder     ladder

	levels   []uint16   // by element
	arrivals []arrivals // by level
	pages    []page     // of all levels, in the order in which they were begun

	parent []uint32 // by site; for a root, the number of sites plus its piece's mark
	level  int      // the next
	step   int64

	mappings [3]pages.Mapping
}

// arrivals is what a level adds to the one before.
type arrivals struct {
	sites, plain int64
	last         *page
	pages        []*page // of its plain bonds
	crossing     []int64 // the numbers of its others
}

// A page holds the ends of plain bonds.
type page [pageBonds][2]uint32

const pageBonds = 512

// Fit makes s a sweep of these p, which rise. It keeps what memory it can, and draws o as it needs.
func (s *Sweep) Fit(o *Occupation, p []float64) {
	l := o.lattice
	s.Tally, s.occupation, s.ladder, s.arrivals = newTally(l), o, newLadder(p), make([]arrivals, len(p))
	s.levels = pages.Fit(s, &s.mappings[0], l.elements(), s.levels)
	s.parent = pages.Fit(s, &s.mappings[1], l.Sites, s.parent)
	s.pages = pages.Fit(s, &s.mappings[2], l.Bonds/pageBonds+min(l.Bonds, int64(len(p))), s.pages)
}

func (l *Lattice) elements() int64 {
	if l.ByBond {
		return l.Bonds
	}
	return l.Sites
}

// SweepMemory returns the most bytes of a sweep: about 4 a site, 2 an element, and 8 a bond at the last p.
func SweepMemory(l *Lattice, levels int, load Load) int64 {
	const perLevel, perPage = 72 + 2*rungsPerLevel, 8*pageBonds + 2*8
	filed := perPage*(load.Bonds/pageBonds+min(load.Bonds, int64(levels))) + 2*8*load.Crossing
	return 2*l.elements() + 4*l.Sites + perLevel*int64(levels) + filed + tallyMemory(l, load)
}

// Start turns to a sample, with nothing occupied.
func (s *Sweep) Start(ctx context.Context, source *weights.Source) error {
	o, last := s.occupation, s.ladder.p[len(s.ladder.p)-1]
	if err := o.Draw(ctx, source, last); err != nil {
		return err
	}
	s.reset()
	s.level, s.step = 0, 0
	for level, a := range s.arrivals {
		s.arrivals[level] = arrivals{pages: a.pages[:0], crossing: a.crossing[:0]}
	}
	s.findLevels(ctx, source, last)
	s.fileBonds(ctx)
	for site := range s.parent {
		s.parent[site] = uint32(len(s.parent)) + 1
	}
	return ctx.Err()
}

func (s *Sweep) findLevels(ctx context.Context, source *weights.Source, last float64) {
	o := s.occupation
	note := func(site int64, weight float64) {
		level := s.ladder.levelOf(weight)
		s.levels[site] = level
		s.arrivals[level].sites += int64(o.sites.bit(site))
	}
	if o.lattice.ByBond {
		s.arrivals[0].sites = o.sites.count()
		note = func(bond int64, weight float64) { s.levels[bond] = s.ladder.levelOf(weight) }
	}
	for first, count := int64(0), o.lattice.elements(); first < count && ctx.Err() == nil; first += 64 * heedWords {
		source.EachIn(first, min(count-first, 64*heedWords), math.Inf(-1), last, note)
	}
}

func (s *Sweep) levelOf(link Link) uint16 {
	if s.occupation.lattice.ByBond {
		return s.levels[link.Number]
	}
	return max(s.levels[link.U], s.levels[link.V])
}

func (s *Sweep) fileBonds(ctx context.Context) {
	free := s.pages
	s.occupation.eachPlain(ctx, nil, func(links []Link) {
		for _, link := range links {
			a := &s.arrivals[s.levelOf(link)]
			place := uint64(a.plain) % pageBonds
			if place == 0 {
				a.last, free = &free[0], free[1:]
				a.pages = append(a.pages, a.last)
			}
			a.last[place] = [2]uint32{link.U, link.V}
			a.plain++
		}
	})
	s.occupation.eachCrossing(ctx, func(link Link, _ []int32) {
		a := &s.arrivals[s.levelOf(link)]
		a.crossing = append(a.crossing, link.Number)
	})
}

// Next goes on to the next p, and returns the number of occupied elements.
func (s *Sweep) Next(ctx context.Context) (step int64, err error) {
	o, a := s.occupation, &s.arrivals[s.level]
	s.small[1] += a.sites
	for i, page := range a.pages {
		done := int64(i) * pageBonds
		if stopped(ctx, done) {
			return 0, ctx.Err()
		}
		s.unite(page[:min(pageBonds, a.plain-done)])
	}
	for _, number := range a.crossing {
		u, v, _ := o.lattice.Crossing(number, o.turns)
		s.cross(&s.parent[s.find(uint32(u))], &s.parent[s.find(uint32(v))], uint32(len(s.parent)), o.turns)
	}
	if o.lattice.ByBond {
		s.step += a.plain + int64(len(a.crossing))
	} else {
		s.step += a.sites
	}
	s.level++
	return s.step, nil
}

func (s *Sweep) unite(bonds [][2]uint32) {
	parent, small, sites := s.parent, s.small, uint32(len(s.parent))
	s.approach(bonds)
	for _, bond := range bonds {
		a, b := s.find(bond[0]), s.find(bond[1])
		if a == b {
			continue
		}
		high, low := parent[a]-sites, parent[b]-sites
		swap := -uint32((uint64(high) - uint64(low)) >> 63) // a coin toss
		a, b, high, low = a^(a^b)&swap, b^(a^b)&swap, high^(high^low)&swap, low^(high^low)&swap
		if sum := int(high) + int(low); sum < len(small) {
			small[high]--
			small[low]--
			small[sum]++
			high += low
		} else {
			high = s.merge(high, low)
		}
		parent[a], parent[b] = sites+high, a
	}
}

// approach moves each end two steps towards its root, which most then reach. It takes no
// branch, so its misses of the cache overlap, as those of a search would not.
func (s *Sweep) approach(bonds [][2]uint32) {
	parent := s.parent
	step := func(site uint32) uint32 {
		up := parent[site]
		return site ^ (site^up)&uint32((int64(up)-int64(len(parent)))>>63)
	}
	for range 2 {
		for i := range bonds {
			bond := &bonds[i]
			bond[0], bond[1] = step(bond[0]), step(bond[1])
		}
	}
}

// find halves the path as it goes.
func (s *Sweep) find(site uint32) uint32 {
	parent := s.parent
	for up := parent[site]; int(up) < len(parent); up = parent[site] {
		if int(parent[up]) >= len(parent) {
			return up
		}
		parent[site], site = parent[up], parent[up]
	}
	return site
}

// A ladder finds the first p that lies above a weight.
type ladder struct {
	p     []float64
	scale float64  // rungs for each unit of weight, from the first p
	rungs []uint16 // the lowest level of any weight on each
}

const rungsPerLevel = 32 // so that few have a p on them

func newLadder(p []float64) ladder {
	d := ladder{p: p, rungs: make([]uint16, rungsPerLevel*len(p))}
	d.scale = float64(len(d.rungs)-1) / (p[len(p)-1] - p[0])
	level := 0
	for rung := range d.rungs {
		for level < len(p)-1 && d.rungOf(p[level]) < rung {
			level++
		}
		d.rungs[rung] = uint16(level)
	}
	return d
}

// rungOf never falls as the weight rises.
func (d *ladder) rungOf(weight float64) int {
	switch rung, top := (weight-d.p[0])*d.scale, len(d.rungs)-1; {
	case rung > float64(top):
		return top
	case rung > 0:
		return int(rung)
	}
	return 0
}

// levelOf takes a weight below the last p.
func (d *ladder) levelOf(weight float64) uint16 {
	level := d.rungs[d.rungOf(weight)]
	for weight >= d.p[level] {
		level++
	}
	return level
}
