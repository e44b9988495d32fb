package frontier

// This file holds the scout's inner loops, in portable Go; scout_amd64.s has their twins.

// listProbes adds the steps of the waiting nodes to the probes, until there are
// batchProbes. It returns the highest site that it expanded.
func (s *Solver) listProbes() (highest uint32) {
	if tuned {
		return listProbesTuned(s)
	}
	return s.listProbesPlain()
}

func (s *Solver) listProbesPlain() (highest uint32) {
	n, c := s.net, &s.scout
	for ; s.expanded < c.until && len(c.probes) < batchProbes; s.expanded++ {
		site := s.site[s.expanded]
		own := probeOf(int64(n.perElement.divide(site)), site)
		for _, step := range c.table.steps[int(n.class(site))*c.table.width:][:c.table.width] {
			c.probes = append(c.probes, own+step)
		}
		highest = max(highest, site)
	}
	return highest
}

// claimProbes visits the sites of the probes whose leading bytes are below sure.
// It moves the others to the front, and counts them.
func (s *Solver) claimProbes(sure uint64) (doubtful int) {
	if tuned {
		return claimProbesTuned(s, sure)
	}
	return s.claimProbesPlain(sure)
}

func (s *Solver) claimProbesPlain(sure uint64) (doubtful int) {
	c := &s.scout
	for i, probe := range c.probes {
		if c.leads[i] < sure {
			s.visit(siteOf(probe))
		} else {
			c.probes[doubtful] = probe
			doubtful++
		}
	}
	return doubtful
}
