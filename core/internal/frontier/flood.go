package frontier

import (
	"math/bits"
	"slices"

	"github.com/percolate/percolate/core/internal/blocks"
)

// A flood is breadth first, in two alternating stages: expand tries the steps of
// many nodes, and claim follows those that are open. Neither branches on what it
// finds, so the processor never guesses wrong and its cache misses overlap.

// link is an open step from a node to a site.
type link = blocks.Link

const (
	cachedSteps   = 1 << 18 // a network with more, which is a large graph, does not stay in the cache
	batchLinks    = 512     // links gathered before they are claimed
	maxChain      = 16      // the mean length of the directory's chains at which it grows
	nodesPerCheck = 1 << 12 // nodes between updates of the directory and looks at the context
)

// startFlood plants the root.
func (s *Solver) startFlood(root uint32) {
	clear(s.reached)
	if t := &s.torus; t.usualDirectory > 0 {
		s.directory, t.usualDirectory = s.directory[:t.usualDirectory], 0
	}
	s.rewind(0)
	s.plant(root, 0)
}

// rewind keeps so many nodes, all expanded, and no loop.
func (s *Solver) rewind(nodes uint32) {
	s.nodes, s.expanded, s.fetched, s.listed, s.resolved = nodes, nodes, nodes, 0, 0
	s.links, s.loops = s.links[:0], s.loops[:0]
}

// plant makes a node of a site that has not been reached.
func (s *Solver) plant(site, parent uint32) {
	s.makeRoom(1)
	s.reached.set(int64(site))
	s.site[s.nodes], s.parent[s.nodes] = site, parent
	s.nodes++
}

func (s *Solver) floodFromSource() error {
	s.startFlood(s.net.Source)
	return s.floodContacts(!s.net.ByBond)
}

// floodContacts floods from the source's open contacts, and if asked from those
// with sites that have been expanded: these are no longer open, but their contacts count.
func (s *Solver) floodContacts(expandedToo bool) error {
	for _, run := range s.contacts {
		first := s.net.firstElement(run)
		for at, count := int64(0), int64(run.Count); at < count; at += 64 {
			open := s.open.window(first+at, count-at)
			if expandedToo {
				open |= s.reached.window(first+at, count-at)
			}
			for ; open != 0; open &= open - 1 {
				i := at + int64(bits.TrailingZeros64(open))
				s.addLink(link{To: run.To + uint32(i)}, first+i)
			}
			if len(s.links) < batchLinks {
				continue
			}
			if err := s.flood(); err != nil || s.overshot() {
				return err
			}
		}
	}
	return s.flood()
}

func (s *Solver) addLink(l link, bond int64) {
	if len(s.links) == len(s.linkBonds) {
		s.linkBonds = append(s.linkBonds, s.linkBonds...)
		s.links = slices.Grow(s.links, len(s.links))
	}
	s.linkBonds[len(s.links)] = bond
	s.links = append(s.links, l)
}

func (s *Solver) overshot() bool { return s.premature && !s.net.Wrap && s.reachedGoal() }

// flood goes on until all that lies below the cut has been reached.
func (s *Solver) flood() error {
	if s.scout.active {
		return s.floodScout()
	}
	for len(s.links) > 0 || s.expanded < s.nodes {
		first := s.expanded
		if len(s.net.Delta) > cachedSteps && s.nodes-s.expanded > 1 {
			s.fetchRows()
		}
		if s.expand() >= s.net.NearGoal && s.net.Bars {
			s.touchGoal(first)
		}
		s.makeRoom(len(s.links))
		s.Work.Links += int64(len(s.links))
		s.claim()
		if len(s.links) > 0 {
			s.weigh()
		}
		if s.nodes-s.listed >= nodesPerCheck {
			if s.treeless {
				s.forgetLoops()
			} else {
				s.resolveLoops()
			}
			if err := s.ctx.Err(); err != nil || s.overshot() {
				return err
			}
		}
	}
	return nil
}

// fetchRows brings the rows of the next nodes into the cache. In expand those
// misses cannot overlap, as the length of each row decides a branch.
func (s *Solver) fetchRows() {
	n, end := s.net, min(s.expanded+batchLinks, s.nodes)
	sites := s.site[max(s.fetched, s.expanded):end]
	var room [batchLinks]uint32
	steps, sum := room[:len(sites)], int64(0)
	// Each load has a loop of its own, so short that many are in flight.
	for i, site := range sites {
		steps[i] = n.class(site)
	}
	for i, class := range steps {
		steps[i] = min(n.Rows[class].Start, uint32(len(n.Delta)-1))
	}
	for _, step := range steps {
		sum += int64(n.Delta[step])
	}
	for i := 0; n.ByBond && i < len(steps); i++ {
		sum += n.Bond[steps[i]]
	}
	s.fetched, s.fetchSum = end, sum
}

// touchGoal adds the goal's contacts with the nodes expanded since first.
func (s *Solver) touchGoal(first uint32) {
	n := s.net
	for node := first; node < s.expanded; node++ {
		if site := s.site[node]; site >= n.NearGoal {
			row := n.row(site)
			for step := row.Special; step < row.End; step++ {
				s.addLink(link{To: n.Goal, From: node}, n.contact(site, step))
			}
		}
	}
}

// weigh sorts the doubtful links that claim left: those below the cut stay, to
// be claimed after all, and the rest wait.
func (s *Solver) weigh() {
	doubtful := s.links
	s.links = s.links[:0]
	for i, l := range doubtful {
		element := int64(l.To)
		if s.net.ByBond {
			element = s.linkBonds[i]
		}
		if weight := s.source.At(element); s.cut.Admits(element, weight) {
			s.admit(l, element)
		} else {
			s.doubts.push(doubt{weight, element, l})
		}
	}
}

func (s *Solver) admit(l link, element int64) {
	s.sure.set(element)
	if s.net.ByBond {
		s.open.set(element)
	}
	s.addLink(l, element)
}

// resolveLoops finds the nodes at the far ends of the new loops. Those are
// nearly always young, so the directory finds them at the first try.
func (s *Solver) resolveLoops() {
	if s.nodes/maxChain > uint32(len(s.directory)) {
		s.directory.resize(s.nodes / maxChain * 4)
		s.listed = 0
	}
	d, site, older := s.directory, s.site[:s.nodes], s.label[:s.nodes]
	d.add(s.listed, site[s.listed:], older[s.listed:])
	loops := s.loops[s.resolved:]
	for i := range loops {
		loops[i].To = d.find(loops[i].To, site, older)
	}
	s.listed, s.resolved = s.nodes, len(s.loops)
}

func (s *Solver) forgetLoops() { s.loops, s.resolved, s.listed = s.loops[:0], 0, s.nodes }

// nodeOf returns the node of a site that was reached before resolveLoops last ran.
func (s *Solver) nodeOf(site uint32) uint32 { return s.directory.find(site, s.site, s.label) }
