package frontier

// This file holds the scout's inner loops, in portable Go; scout_amd64.s has their twins.

// listProbes adds the steps of the waiting nodes to the probes, until there are
// batchProbes. It returns the highest site that it expanded.
func (s *scout) listProbes() (highest uint32) {
	if tuned {
		return listProbesTuned(s)
	}
	return s.listProbesPlain()
}

func (s *scout) listProbesPlain() (highest uint32) {
	n := s.net
	for ; s.expanded < s.until && len(s.probes) < batchProbes; s.expanded++ {
		site := s.site[s.expanded]
		own := probeOf(int64(n.perElement.divide(site)), site)
		for _, step := range s.table.steps[int(n.class(site))*s.table.width:][:s.table.width] {
			s.probes = append(s.probes, own+step)
		}
		highest = max(highest, site)
	}
	return highest
}

// claimProbes visits the sites of the probes whose leading bytes are below sure.
// It moves the others to the front, and counts them.
func (s *scout) claimProbes(sure uint64) (doubtful int) {
	if tuned {
		return claimProbesTuned(s, sure)
	}
	return s.claimProbesPlain(sure)
}

func (s *scout) claimProbesPlain(sure uint64) (doubtful int) {
	for i, probe := range s.probes {
		if s.leads[i] < sure {
			s.visit(siteOf(probe))
		} else {
			s.probes[doubtful] = probe
			doubtful++
		}
	}
	return doubtful
}
