package frontier

// This file holds the flood's inner loops, in portable Go; kernels_amd64.s has
// their twins. Each writes its output always, and keeps it by adding a bit to a count.
//
// Each bond must be met just once. In site dilution a site is closed as it is
// expanded, so a bond is met from the end that is expanded first. In bond
// dilution a bond is closed as it is claimed.

// expand adds the open steps of the waiting nodes to the links, until there are
// batchLinks. It returns the highest site that it expanded.
func (s *Solver) expand() (highest uint32) {
	switch {
	case tuned && s.net.ByBond:
		return expandBondsTuned(s)
	case tuned:
		return expandSitesTuned(s)
	case s.net.ByBond:
		return s.expandBonds()
	}
	return s.expandSites()
}

// claim follows the links, each to a new node or round a loop, and leaves only
// those that are in doubt.
func (s *Solver) claim() {
	switch {
	case tuned && s.net.ByBond:
		claimBondsTuned(s)
	case tuned:
		claimSitesTuned(s)
	case s.net.ByBond:
		s.claimBonds()
	default:
		s.claimSites()
	}
}

func (s *Solver) steps(site uint32) (start, end uint32) {
	row := s.net.row(site)
	if s.overSeam {
		return row.Start, row.End
	}
	return row.Start, row.Special
}

func (s *Solver) expandSites() (highest uint32) {
	links, count, open := s.links[:cap(s.links)], len(s.links), s.open
	node := s.expanded
	for ; node < s.nodes && count < batchLinks; node++ {
		site := s.site[node]
		start, end := s.steps(site)
		for _, delta := range s.net.Delta[start:end] {
			to := site + delta
			links[count] = link{To: to, From: node}
			count += int(open[to>>6] >> (to & 63) & 1)
		}
		open.unset(int64(site))
		highest = max(highest, site)
	}
	s.links, s.expanded = links[:count], node
	return highest
}

func (s *Solver) expandBonds() (highest uint32) {
	links, count, open := s.links[:cap(s.links)], len(s.links), s.open
	node := s.expanded
	for ; node < s.nodes && count < batchLinks; node++ {
		site := s.site[node]
		start, end := s.steps(site)
		cell, bonds := int64(s.net.PerCell.divide(site)), s.net.Bond[start:end]
		for i, delta := range s.net.Delta[start:end] {
			bond := cell + bonds[i]
			links[count], s.linkBonds[count] = link{To: site + delta, From: node}, bond
			count += int(open[bond>>6] >> (bond & 63) & 1)
		}
		highest = max(highest, site)
	}
	s.links, s.expanded = links[:count], node
	return highest
}

func (s *Solver) claimSites() {
	loops, closed := s.loops[:cap(s.loops)], len(s.loops)
	nodes, doubtful := s.nodes, 0
	for _, l := range s.links {
		word, bit := l.To>>6, l.To&63
		if s.sure[word]>>bit&1 == 0 {
			s.links[doubtful] = l
			doubtful++
			continue
		}
		reached := s.reached[word]
		s.reached[word] = reached | 1<<bit
		s.site[nodes], s.parent[nodes], loops[closed] = l.To, l.From, l
		old := reached >> bit & 1
		nodes, closed = nodes+uint32(old^1), closed+int(old)
	}
	s.nodes, s.loops, s.links = nodes, loops[:closed], s.links[:doubtful]
}

func (s *Solver) claimBonds() {
	loops, closed := s.loops[:cap(s.loops)], len(s.loops)
	nodes, doubtful := s.nodes, 0
	for i, l := range s.links {
		bond := s.linkBonds[i]
		word, bit := bond>>6, bond&63
		open := s.open[word] >> bit & 1
		s.open[word] &^= 1 << bit
		if open&^(s.sure[word]>>bit) != 0 {
			s.links[doubtful], s.linkBonds[doubtful] = l, bond
			doubtful++
			continue
		}
		reached := s.reached[l.To>>6]
		s.reached[l.To>>6] = reached | open<<(l.To&63)
		s.site[nodes], s.parent[nodes], loops[closed] = l.To, l.From, l
		old := reached >> (l.To & 63) & 1
		nodes, closed = nodes+uint32(open&^old), closed+int(open&old)
	}
	s.nodes, s.loops, s.links = nodes, loops[:closed], s.links[:doubtful]
}
