package census

import (
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/percolate/percolate/internal/system/pages"
)

// Scan labels the clusters of an occupation. Its nodes are runs: sites of one word,
// each joined to the one before. The lower of two roots stays one, so that a
// single pass then numbers the pieces in order of their lowest site.
type Scan struct {
	Tally
	occupation *Occupation

	joined bitmap    // the sites that start no run; nil if the lattice has no runs
	runs   numbering // of the sites that do
	labels []uint32  // by run: its parent, and then its piece
	marks  []mark    // by piece

	// These give the clusters' numbers, and are made on request.
	leaders  numbering // of the pieces that hold their cluster's lowest site
	numbers  []int32   // by root entry
	numbered bool

	mappings [2]pages.Mapping
}

// Fit makes s a scan of whatever o holds when it is run. It keeps what memory it can.
func (s *Scan) Fit(o *Occupation) {
	l := o.lattice
	s.Tally, s.occupation, s.runs, s.joined = newTally(l), o, pages.Remake(s.runs, len(o.Sites())), nil
	if l.along() >= 0 {
		s.joined = newBitmap(l.Sites)
	}
	s.labels = pages.Fit(s, &s.mappings[0], l.Sites, s.labels)[:0]
	s.marks = pages.Fit(s, &s.mappings[1], l.Sites, s.marks)[:0]
}

// ScanMemory returns the most bytes of a scan: up to 8 a site, beside its bitmaps and tally.
func ScanMemory(l *Lattice, load Load) int64 {
	return (8+16)*bitmapWords(l.Sites) + 8*load.Runs + 2*16*bitmapWords(load.Runs) + tallyMemory(l, load)
}

// Run finds the clusters, and returns the number of occupied elements.
func (s *Scan) Run(ctx context.Context) (step int64, err error) {
	o := s.occupation
	s.reset()
	s.numbered = false
	s.findRuns(ctx)
	step = o.eachPlain(ctx, s.joined, s.unite)
	if s.findPieces(ctx); ctx.Err() != nil {
		return 0, ctx.Err()
	}
	step += o.eachCrossing(ctx, func(link Link, turns []int32) {
		s.cross(&s.marks[s.piece(link.U)], &s.marks[s.piece(link.V)], 0, turns)
	})
	if !o.lattice.ByBond {
		step = o.sites.count()
	}
	return step, ctx.Err()
}

func (s *Scan) findRuns(ctx context.Context) {
	o, count := s.occupation, uint32(0)
	along := o.lattice.along()
	for i, starts := range o.Sites() {
		if stopped(ctx, 64*int64(i)) {
			return
		}
		if s.joined != nil {
			s.joined[i] = o.links(o.families[along], 64*int64(i)) << 1
			starts &^= s.joined[i]
		}
		s.runs[i] = numberedWord{starts, count}
		count += uint32(bits.OnesCount64(starts))
	}
	s.labels = s.labels[:count]
	for run := range s.labels {
		s.labels[run] = uint32(run)
	}
}

// unite takes the first two steps to each root without asking, as a wrong guess would cost more.
func (s *Scan) unite(links []Link) {
	parent, runs := s.labels, s.runs
	for i := range links {
		links[i].U, links[i].V = runs.of(links[i].U), runs.of(links[i].V)
	}
	for _, link := range links {
		u, v := parent[link.U], parent[link.V]
		a, b := parent[u], parent[v]
		for (parent[a]^a)|(parent[b]^b) != 0 {
			nextA, nextB := parent[parent[a]], parent[parent[b]]
			parent[a], parent[b] = nextA, nextB
			a, b = nextA, nextB
		}
		root := min(a, b)
		parent[a], parent[b], parent[u], parent[v], parent[link.U], parent[link.V] = root, root, root, root, root, root
	}
}

// findPieces numbers the pieces and counts them.
func (s *Scan) findPieces(ctx context.Context) {
	if ctx.Err() != nil {
		return
	}
	labels, count := s.labels, uint32(0)
	for run, parent := range labels {
		labels[run] = count
		labels[run] = labels[parent] // which comes earlier, unless it is this run
		count += (parent-uint32(run))>>31 ^ 1
	}
	sizes := s.marks[:count]
	clear(sizes)
	for i, present := range s.occupation.Sites() {
		if stopped(ctx, 64*int64(i)) {
			return
		}
		starts, run := s.runs[i].bits, s.runs[i].before
		for ends := present &^ ((present &^ starts) >> 1); starts != 0; starts, ends, run = starts&(starts-1), ends&(ends-1), run+1 {
			sizes[labels[run]] += uint32(bits.TrailingZeros64(ends) - bits.TrailingZeros64(starts) + 1)
		}
	}
	small := s.small
	for piece, sites := range sizes {
		if int(sites) < len(small) {
			small[sites]++
		} else {
			sizes[piece] = s.addLarge(sites)
		}
	}
	s.marks = sizes
}

func (s *Scan) piece(site uint32) uint32 { return s.labels[s.runs.of(site)] }

// number numbers the clusters in order of their lowest site.
func (s *Scan) number() {
	if s.numbered {
		return
	}
	s.numbered, s.leaders = true, s.leaders[:0]
	s.numbers = slices.Grow(s.numbers[:0], len(s.entries))[:len(s.entries)]
	for e := range s.numbers {
		s.numbers[e] = -1
	}
	var count int32
	for piece, m := range s.marks {
		if piece%64 == 0 {
			s.leaders = append(s.leaders, numberedWord{before: uint32(count)})
		}
		if m >= s.limit {
			number := &s.numbers[s.root(m)]
			if *number >= 0 {
				continue
			}
			*number = count
		}
		s.leaders[piece/64].bits |= 1 << (piece % 64)
		count++
	}
}

// Of returns the number of a site's cluster, or -1 if the site is absent.
func (s *Scan) Of(site int64) int64 {
	if s.occupation.sites.bit(site) == 0 {
		return -1
	}
	s.number()
	piece := s.piece(uint32(site))
	if m := s.marks[piece]; m >= s.limit {
		return int64(s.numbers[s.root(m)])
	}
	return int64(s.leaders.of(piece))
}

// Clusters yields each cluster's sites, and the axes that it wraps, in order of number.
func (s *Scan) Clusters() iter.Seq2[int64, uint32] {
	return func(yield func(int64, uint32) bool) {
		s.number()
		for piece, m := range s.marks {
			cluster := entry{sites: m}
			if m >= s.limit {
				cluster = s.entries[s.root(m)]
			}
			if s.leaders[piece/64].bits>>(piece%64)&1 != 0 && !yield(int64(cluster.sites), cluster.wrapped) {
				return
			}
		}
	}
}
