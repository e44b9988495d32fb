package frontier

import (
	"context"
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// Scouting says when to scout. It never changes a result.
type Scouting uint8

// The choices. A network without probes, or a sample with supplied weights, is never scouted.
const (
	ScoutIfFaster Scouting = iota
	ScoutAlways
)

const (
	// scoutShare is the spanning cluster's share of the flood below which it pays to flood it again.
	scoutShare = 0.25
	// batchProbes is how many probes are sifted at a time.
	batchProbes = 1024
	// batchesPerCheck is how many pass between looks at the context.
	batchesPerCheck = 64
)

// scout is a search that builds no tree, and draws the weights that it meets.
//
// In four or more dimensions the spanning cluster is a few percent of what
// touches bar A, and the bitmaps are far larger than the cache. The scout finds the
// threshold, and the real flood then starts from the spanning cluster's contacts alone.
type scout struct {
	*flood                 // of which it borrows the reached bits, the doubts, and the sites as a queue
	plain  *terminalSearch // whose contacts it narrows

	high     float64         // the window's top
	probes   []weights.Probe // each an element, and the site that it leads to
	leads    []uint64
	table    probeTable // for the nodes below until
	until    uint32
	exits    []exit // the goal's contacts that were tried
	narrowed []Run

	batches           uint32
	flooded, spanning int64 // nodes, in all samples so far
}

type exit struct {
	site    uint32
	element int64
}

func newScout(plain *terminalSearch) *scout {
	s := &scout{flood: plain.flood, plain: plain}
	if n := s.net; n.probes.steps != nil {
		// Each node, of at least one probe, may add a contact with the goal.
		s.leads = make([]uint64, 2*(batchProbes+n.probes.width)+weights.Spare)
		s.probes = make([]weights.Probe, 0, len(s.leads))
	}
	return s
}

// wanted judges by the earlier samples.
func (s *scout) wanted(when Scouting) bool {
	if s.probes == nil || !s.source.Drawn() {
		return false
	}
	return when == ScoutAlways || tuned && s.source.SiftsFast() && float64(s.spanning) < scoutShare*float64(s.flooded)
}

// margin is small, as after a miss below it floods only the spanning cluster again.
func (*scout) margin() float64 { return 0.5 }

func (s *scout) restart(high float64) {
	clear(s.reached)
	s.nodes, s.expanded, s.high = 0, 0, high
}

func (s *scout) begin(ctx context.Context, high weights.Cut) (spans bool, err error) {
	s.restart(high.Weight)
	s.exits = s.exits[:0]
	for _, run := range s.plain.contacts {
		probe, end := probeOf(s.net.firstElement(run), run.To), run.To+run.Count
		for siteOf(probe) < end {
			count := min(int(end-siteOf(probe)), batchProbes-len(s.probes))
			s.probes = s.probes[:len(s.probes)+count]
			added := s.probes[len(s.probes)-count:]
			for i := range added {
				added[i] = probe
				probe += probeOf(1, 1)
			}
			if len(s.probes) == batchProbes {
				if err := s.followProbes(ctx); err != nil {
					return false, err
				}
			}
		}
	}
	if err := s.followProbes(ctx); err != nil {
		return false, err
	}
	if err := s.expandUpTo(ctx, s.net.inward, s.nodes); err != nil {
		return false, err
	}
	return s.resume(ctx)
}

func (s *scout) take(d *doubt) { s.visit(d.To) }

func (s *scout) resume(ctx context.Context) (spans bool, err error) {
	if err := s.spread(ctx); err != nil || !s.reachedGoal() {
		return false, err
	}
	return true, s.narrowContacts(ctx)
}

// startClimb hands over to a flood, as a scout has no bitmaps to go on from.
func (s *scout) startClimb(ctx context.Context, level weights.Cut) (climber, error) {
	s.cut = level
	if _, err := s.plain.begin(ctx, level); err != nil {
		return nil, err
	}
	return s.plain.startClimb(ctx, level)
}

// spread goes on until all that lies below the cut has been reached.
func (s *scout) spread(ctx context.Context) error {
	for s.expanded < s.nodes {
		if err := s.expandBatch(ctx, s.net.probes, s.nodes); err != nil {
			return err
		}
	}
	return nil
}

func (s *scout) expandUpTo(ctx context.Context, table probeTable, until uint32) error {
	for s.expanded < until {
		if err := s.expandBatch(ctx, table, until); err != nil {
			return err
		}
	}
	return nil
}

func (s *scout) expandBatch(ctx context.Context, table probeTable, until uint32) error {
	s.table, s.until = table, until
	if first := s.expanded; s.listProbes() >= s.net.NearGoal {
		s.probeGoal(first)
	}
	return s.followProbes(ctx)
}

// followProbes empties the list of probes: each is dropped, or visits its site, or waits as a doubt.
func (s *scout) followProbes(ctx context.Context) error {
	s.probes = s.source.Sift(s.probes, s.leads, s.high)
	s.makeRoom(len(s.probes))
	s.work.Links += int64(len(s.probes))
	for _, probe := range s.probes[:s.claimProbes(s.cut.SureLead())] {
		s.weighProbe(probe)
	}
	s.probes = s.probes[:0]
	if s.batches++; s.batches%batchesPerCheck == 0 {
		return ctx.Err()
	}
	return nil
}

// probeGoal adds the goal's contacts with the nodes expanded since first.
func (s *scout) probeGoal(first uint32) {
	n := s.net
	for _, site := range s.site[first:s.expanded] {
		if site < n.NearGoal {
			continue
		}
		if row := n.row(site); row.Special < row.End { // a regular lattice's site has at most one
			element := int64(site)
			if n.ByBond {
				element = n.contact(site, row.Special)
			}
			s.probes, s.exits = append(s.probes, probeOf(element, n.Goal)), append(s.exits, exit{site, element})
		}
	}
}

func (s *scout) weighProbe(probe weights.Probe) {
	site := siteOf(probe)
	if s.reached.has(int64(site)) {
		return
	}
	if d, occupied := s.weigh(probe.Element(), link{To: site}); occupied {
		s.visit(site)
	} else {
		s.doubts.push(d)
	}
}

func (s *scout) visit(site uint32) {
	if !s.reached.has(int64(site)) {
		s.makeRoom(1)
		s.reached.set(int64(site))
		s.site[s.nodes] = site
		s.nodes++
	}
}

// narrowContacts floods back from the goal, which the scout has reached, and
// keeps the source's contacts with what it finds. At this cut or any lower, no
// other leads to a cluster that spans.
func (s *scout) narrowContacts(ctx context.Context) error {
	s.flooded += int64(s.nodes)
	s.restart(math.Nextafter(s.cut.Weight, 2))
	for _, e := range s.exits {
		if _, occupied := s.weigh(e.element, link{}); occupied {
			s.visit(e.site)
		}
	}
	if err := s.spread(ctx); err != nil {
		return err
	}
	s.narrowed = s.net.contactsAmong(s.narrowed[:0], s.reached)
	s.plain.contacts = s.narrowed
	return nil
}
