package frontier

import (
	"cmp"
	"context"
	"math"
	"math/bits"

	"github.com/percolate/percolate/core/internal/weights"
)

// seamSearch looks for the first cycle that winds. Each crosses the seam, so it
// floods the lattice, cut open there, from both ends of each crossing that is
// present, and joins what it finds in a union-find that counts turns round the torus.
type seamSearch struct {
	*flood
	nodesAre  batchGrain
	unpeeled  bitmap // in a sweep, the sites that peeling has left; nil where that does not pay
	sets      windingSets
	crossings []crossing
	crossed   []uint32 // crossings that are present, and not yet joined
}

type crossing struct {
	from, to uint32
	winding  int32
}

// seamLink, as a link's From, says that its To is the number of a crossing.
const seamLink = math.MaxUint32

func (*seamSearch) margin() float64 { return usualMargin }

func (s *seamSearch) begin(ctx context.Context, high weights.Cut) (spans bool, err error) {
	if err := s.bracket(ctx, high); err != nil {
		return false, err
	}
	return s.fromSeam(ctx)
}

// seamPeelings is how often it pays to peel before a sweep. In few dimensions most sites are on small loops.
func (t *tiling) seamPeelings() int {
	if t.dimension < 4 {
		return 0
	}
	return 2
}

// beginSweep first peels the lattice as it will be at the window's top, since a leaf is on no cycle.
func (s *seamSearch) beginSweep(ctx context.Context) (spans bool, err error) {
	n := s.net
	if s.unpeeled == nil {
		return s.fromSeam(ctx)
	}
	for _, r := range s.roster.listed {
		s.open.set(n.placeElement(r.Element()))
	}
	if copy(s.unpeeled, s.open); n.ByBond {
		s.unpeeled.fill()
	}
	for range n.tiling.seamPeelings() {
		if err := n.peel(ctx, s.unpeeled, s.open); err != nil {
			return false, err
		}
	}
	n.openAmong(s.unpeeled, s.sure, s.open)
	return s.fromSeam(ctx)
}

func (s *seamSearch) add(openings []opening) int {
	for i := range openings {
		o := &openings[i]
		s.sure.set(o.element)
		if s.unpeeled != nil && (!s.unpeeled.has(int64(o.from)) || !s.unpeeled.has(int64(o.to))) {
			continue
		}
		s.open.set(o.element)
		if s.link(o); len(s.links)+len(s.crossed) > 0 {
			return i
		}
	}
	return len(openings)
}

func (s *seamSearch) fromSeam(ctx context.Context) (spans bool, err error) {
	s.start(s.nodesAre, s.net.Sites, plainSteps)
	s.crossings, s.crossed = s.crossings[:0], s.crossed[:0]
	s.sets.reset()
	for _, run := range s.net.Seam {
		for at, count := int64(0), int64(run.Count); at < count; at += 64 {
			var open uint64
			if s.net.ByBond {
				open = s.open.window(run.Bond+at, count-at)
			} else {
				open = s.open.window(int64(run.From)+at, count-at) & s.open.window(int64(run.To)+at, count-at)
			}
			for ; open != 0; open &= open - 1 {
				i := uint32(at) + uint32(bits.TrailingZeros64(open))
				s.addCrossing(crossing{run.From + i, run.To + i, int32(run.Winding)}, run.Bond+int64(i))
			}
		}
	}
	return s.resume(ctx)
}

// addCrossing crosses at once, or else once the last of its elements is occupied.
func (s *seamSearch) addCrossing(c crossing, bond int64) {
	number := uint32(len(s.crossings))
	s.crossings = append(s.crossings, c)
	last := doubt{weight: math.Inf(-1)}
	elements := []int64{int64(c.from), int64(c.to)}
	if s.net.ByBond {
		elements = append(elements[:0], bond)
	}
	for _, element := range elements {
		if s.sure.has(element) {
			continue
		}
		if d, occupied := s.weigh(element, link{To: number, From: seamLink}); !occupied && s.doubts.before(&last, &d) {
			last = d
		}
	}
	if last.From == seamLink {
		s.doubts.push(last)
	} else {
		s.cross(number)
	}
}

func (s *seamSearch) cross(number uint32) {
	c := s.crossings[number]
	for _, site := range [2]uint32{c.from, c.to} {
		if !s.reached.has(int64(site)) {
			s.plant(site, s.nodes)
		}
	}
	s.crossed = append(s.crossed, number)
}

func (s *seamSearch) take(d *doubt) {
	if d.From == seamLink {
		s.cross(d.To)
	} else {
		s.admit(d)
	}
}

// resume floods, joins what that adds, and reports whether a cycle winds.
func (s *seamSearch) resume(ctx context.Context) (spans bool, err error) {
	if err := s.run(ctx, everything); err != nil {
		return false, err
	}
	s.resolveLoops()
	s.sets.addNodes(&s.tree)
	for _, l := range s.loops {
		if s.sets.join(l.From, l.To, 0) {
			return true, nil
		}
	}
	for _, number := range s.crossed {
		if c := s.crossings[number]; s.sets.join(s.nodeOf(c.from), s.nodeOf(c.to), c.winding) {
			return true, nil
		}
	}
	s.forgetLoops()
	s.crossed = s.crossed[:0]
	return false, nil
}

// seamClimb is a seamSearch that climbs.
type seamClimb struct{ *seamSearch }

func (s *seamSearch) startClimb(context.Context, weights.Cut) (climber, error) {
	s.closeDoubts()
	return seamClimb{s}, nil
}

func (s seamClimb) step(ctx context.Context) (spans bool, err error) {
	s.sets.remember(s.nodes)
	return climbStep(ctx, s.flood, s.linkElement, s.resume)
}

// begin takes back the step in which a cycle wound, and finds the doubts in it
// once it has been bracketed. That spares a torus a flood, as it needs no tree yet.
func (s seamClimb) begin(ctx context.Context, high weights.Cut) (spans bool, err error) {
	if err := s.bracket(ctx, high); err != nil {
		return false, err
	}
	kept := s.sets.takeBack()
	s.nodesAre.unreach(s.flood, kept)
	s.rewind(kept)
	s.crossed = s.crossed[:0]
	for i := 0; i < len(s.reached) && !s.net.ByBond; i++ {
		s.open[i] &^= s.reached[i]
	}
	for i := range s.open {
		if eachBit(64*int64(i), s.open[i]&^s.sure[i], s.linkElement); len(s.links) >= batchLinks {
			if err := cmp.Or(s.run(ctx, everything), ctx.Err()); err != nil {
				return false, err
			}
		}
	}
	return s.resume(ctx)
}

func (s *seamSearch) linkElement(element int64) {
	o := opening{element, crossing{from: uint32(element)}}
	if s.net.ByBond {
		o.from, o.to, o.winding = s.net.Ends(element)
	}
	s.link(&o)
}

// link joins an element that has just been opened to the flood, if it touches it or the seam.
func (s *seamSearch) link(o *opening) {
	n, site := s.net, o.from
	if n.ByBond {
		if o.winding != 0 {
			s.addCrossing(o.crossing, o.element)
		} else {
			s.linkBond(o.element, o.from, o.to)
		}
		return
	}
	s.linkSite(site)
	for row := n.row(site); row.Special < row.End; row.Special++ {
		if to := site + n.Delta[row.Special]; s.open.has(int64(to)) || s.reached.has(int64(to)) {
			s.addCrossing(crossing{site, to, int32(n.Winding[row.Special])}, 0)
		}
	}
}
