package census

import (
	"context"
	"math"
	"slices"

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

	levels   []uint16 // by element
	sites    []int64  // by level: those that arrive
	ends     []int64  // by level: where its plain bonds end
	plain    [][2]uint32
	crossing [][]int64 // by level, their numbers

	parent []uint32 // by site; for a root, the number of sites plus its piece's mark
	level  int      // the next
	step   int64
	warmth uint32 // keeps the reads ahead from being dropped

	mappings [3]pages.Mapping
}

// NewSweep returns a sweep of these p, which rise. It draws o as it needs.
func NewSweep(o *Occupation, p []float64) *Sweep {
	l := o.lattice
	s := &Sweep{Tally: newTally(l), occupation: o, ladder: newLadder(p), sites: make([]int64, len(p)), ends: make([]int64, len(p)), crossing: make([][]int64, len(p))}
	s.levels = pages.Reserve[uint16](s, &s.mappings[0], l.elements(), nil)
	s.parent = pages.Reserve[uint32](s, &s.mappings[1], l.Sites, nil)
	return s
}

func (l *Lattice) elements() int64 {
	if l.ByBond {
		return l.Bonds
	}
	return l.Sites
}

// SweepMemory returns the bytes of a sweep in which no bond is present, and
// the most if so many are and so many can cross a side.
func SweepMemory(l *Lattice, levels int, bonds, crossing int64) (least, most int64) {
	least = 2*l.elements() + 4*l.Sites + int64(8+8+24+2*rungsPerLevel)*int64(levels) + tallyMemory(l, 0)
	return least, least + 8*bonds + 2*8*crossing + tallyMemory(l, crossing)
}

// Start turns to a sample, with nothing occupied.
func (s *Sweep) Start(ctx context.Context, source *weights.Source) error {
	o, last := s.occupation, s.ladder.p[len(s.ladder.p)-1]
	if err := o.Draw(ctx, source, last); err != nil {
		return err
	}
	s.reset()
	s.level, s.step = 0, 0
	s.findLevels(ctx, source, last)
	s.fileBonds(ctx)
	for site := range s.parent {
		s.parent[site] = uint32(len(s.parent)) + 1
	}
	return ctx.Err()
}

func (s *Sweep) findLevels(ctx context.Context, source *weights.Source, last float64) {
	o := s.occupation
	clear(s.sites)
	note := func(site int64, weight float64) {
		level := s.ladder.levelOf(weight)
		s.levels[site] = level
		s.sites[level] += int64(o.sites.bit(site))
	}
	if o.lattice.ByBond {
		s.sites[0] = o.sites.count()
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

// fileBonds is a counting sort.
func (s *Sweep) fileBonds(ctx context.Context) {
	o, ends := s.occupation, s.ends
	clear(ends)
	count := o.eachPlain(ctx, nil, func(links []Link) {
		for _, link := range links {
			ends[s.levelOf(link)]++
		}
	})
	if room := min(count+count/16, o.lattice.Bonds); count > int64(len(s.plain)) {
		s.plain = pages.Reserve[[2]uint32](s, &s.mappings[2], room, nil)
	}
	var start int64
	for level, bonds := range ends {
		ends[level], s.crossing[level] = start, s.crossing[level][:0]
		start += bonds
	}
	o.eachPlain(ctx, nil, func(links []Link) {
		for _, link := range links {
			end := &ends[s.levelOf(link)]
			s.plain[*end] = [2]uint32{link.U, link.V}
			*end++
		}
	})
	o.eachCrossing(ctx, func(link Link, _ []int32) {
		crossing := &s.crossing[s.levelOf(link)]
		*crossing = append(*crossing, link.Number)
	})
}

// Next goes on to the next p, and returns the number of occupied elements.
func (s *Sweep) Next(ctx context.Context) (step int64, err error) {
	o, start := s.occupation, int64(0)
	if s.level > 0 {
		start = s.ends[s.level-1]
	}
	plain, crossing := s.plain[start:s.ends[s.level]], s.crossing[s.level]
	s.small[1] += s.sites[s.level]
	for some := range slices.Chunk(plain, 64*heedWords) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		for few := range slices.Chunk(some, 64) {
			s.unite(few)
		}
	}
	for _, number := range crossing {
		u, v, _ := o.lattice.Crossing(number, o.turns)
		s.cross(&s.parent[s.find(uint32(u))], &s.parent[s.find(uint32(v))], uint32(len(s.parent)), o.turns)
	}
	if o.lattice.ByBond {
		s.step += int64(len(plain) + len(crossing))
	} else {
		s.step += s.sites[s.level]
	}
	s.level++
	return s.step, nil
}

func (s *Sweep) unite(bonds [][2]uint32) {
	parent, small, sites := s.parent, s.small, uint32(len(s.parent))
	var warmth uint32
	for _, bond := range bonds { // these misses of the cache overlap, and those of a search would not
		warmth += parent[bond[0]] + parent[bond[1]]
	}
	s.warmth = warmth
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
	if rung := (weight - d.p[0]) * d.scale; rung > 0 {
		return int(min(rung, float64(len(d.rungs)-1)))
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
