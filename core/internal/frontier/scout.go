package frontier

import (
	"math"
	"math/bits"

	"github.com/percolate/percolate/core/internal/weights"
)

// In four or more dimensions the spanning cluster is a few percent of what
// touches bar A, and the bitmaps are far larger than the cache. There a scout
// finds the threshold: a flood that builds no tree, and draws the weights that
// it meets. The real flood then starts from the spanning cluster's contacts alone.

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

type scout struct {
	active bool
	high   float64         // the window's top
	probes []weights.Probe // each an element, and the site that it leads to
	leads  []uint64
	table  probeTable // for the nodes below until
	until  uint32
	exits  []exit // the goal's contacts that were tried

	batches           uint32
	flooded, spanning int64 // nodes, in all samples so far
}

type exit struct {
	site    uint32
	element int64
}

// shouldScout judges by the earlier samples.
func (s *Solver) shouldScout() bool {
	if s.net.probes.steps == nil || !s.source.Drawn() {
		return false
	}
	return s.Scouting == ScoutAlways ||
		tuned && s.source.SiftsFast() && float64(s.scout.spanning) < scoutShare*float64(s.scout.flooded)
}

func (s *Solver) startScout() {
	clear(s.reached)
	s.nodes, s.expanded = 0, 0
}

// scoutFromSource is floodFromSource for a scout.
func (s *Solver) scoutFromSource(high float64) error {
	c := &s.scout
	s.startScout()
	c.high, c.exits = high, c.exits[:0]
	for _, run := range s.contacts {
		probe, end := probeOf(s.net.firstElement(run), run.To), run.To+run.Count
		for siteOf(probe) < end {
			count := min(int(end-siteOf(probe)), batchProbes-len(c.probes))
			c.probes = c.probes[:len(c.probes)+count]
			added := c.probes[len(c.probes)-count:]
			for i := range added {
				added[i] = probe
				probe += probeOf(1, 1)
			}
			if len(c.probes) == batchProbes {
				if err := s.followProbes(); err != nil {
					return err
				}
			}
		}
	}
	if err := s.followProbes(); err != nil {
		return err
	}
	for contacts := s.nodes; s.expanded < contacts; {
		if err := s.expandScout(s.net.inward, contacts); err != nil {
			return err
		}
	}
	return s.floodScout()
}

// floodScout goes on until all that lies below the cut has been reached.
func (s *Solver) floodScout() error {
	for s.expanded < s.nodes {
		if err := s.expandScout(s.net.probes, s.nodes); err != nil {
			return err
		}
	}
	return nil
}

// expandScout expands a batch of the nodes below until.
func (s *Solver) expandScout(table probeTable, until uint32) error {
	s.scout.table, s.scout.until = table, until
	if first := s.expanded; s.listProbes() >= s.net.NearGoal {
		s.probeGoal(first)
	}
	return s.followProbes()
}

// followProbes empties the list of probes: each is dropped, or visits its site, or waits as a doubt.
func (s *Solver) followProbes() error {
	c := &s.scout
	c.probes = s.source.Sift(c.probes, c.leads, c.high)
	s.makeRoom(len(c.probes))
	s.Work.Links += int64(len(c.probes))
	for _, probe := range c.probes[:s.claimProbes(s.cut.SureLead())] {
		s.weighProbe(probe)
	}
	c.probes = c.probes[:0]
	if c.batches++; c.batches%batchesPerCheck == 0 {
		return s.ctx.Err()
	}
	return nil
}

// probeGoal adds the goal's contacts with the nodes expanded since first.
func (s *Solver) probeGoal(first uint32) {
	n, c := s.net, &s.scout
	for _, site := range s.site[first:s.expanded] {
		if site < n.NearGoal {
			continue
		}
		if row := n.row(site); row.Special < row.End { // a regular lattice's site has at most one
			element := int64(site)
			if n.ByBond {
				element = n.contact(site, row.Special)
			}
			c.probes, c.exits = append(c.probes, probeOf(element, n.Goal)), append(c.exits, exit{site, element})
		}
	}
}

func (s *Solver) weighProbe(probe weights.Probe) {
	site, element := siteOf(probe), probe.Element()
	if s.reached.has(int64(site)) {
		return
	}
	if weight := s.source.At(element); s.cut.Admits(element, weight) {
		s.visit(site)
	} else {
		s.doubts.push(doubt{weight, element, link{To: site}})
	}
}

func (s *Solver) visit(site uint32) {
	if !s.reached.has(int64(site)) {
		s.makeRoom(1)
		s.reached.set(int64(site))
		s.site[s.nodes] = site
		s.nodes++
	}
}

// floodScouted floods the cluster that the scout found, and counts the occupied elements.
func (s *Solver) floodScouted() (occupied int64, err error) {
	if err := s.narrowContacts(); err != nil {
		return 0, err
	}
	s.scout.active = false
	if occupied, err = s.occupy(); err != nil {
		return 0, err
	}
	return occupied, s.floodFromSource()
}

// narrowContacts floods back from the goal, which the scout has reached, and
// keeps the source's contacts with what it finds. At this cut or any lower, no
// other leads to a cluster that spans.
func (s *Solver) narrowContacts() error {
	c := &s.scout
	c.flooded += int64(s.nodes)
	s.startScout()
	for _, e := range c.exits {
		if s.cut.Admits(e.element, s.source.At(e.element)) {
			s.visit(e.site)
		}
	}
	c.high = math.Nextafter(s.cut.Weight, 2)
	if err := s.floodScout(); err != nil {
		return err
	}
	kept := s.narrowed[:0]
	for _, run := range s.net.Contacts {
		for at, count := uint32(0), run.Count; at < count; at += 64 {
			for found := s.reached.window(int64(run.To+at), int64(count-at)); found != 0; found &= found - 1 {
				i := at + uint32(bits.TrailingZeros64(found))
				kept = AppendRun(kept, Run{Bond: run.Bond + int64(i), From: run.To + i, To: run.To + i, Count: 1})
			}
		}
	}
	s.narrowed, s.contacts = kept, kept
	return nil
}
