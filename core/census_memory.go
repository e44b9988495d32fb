package core

import "github.com/percolate/percolate/core/internal/census"

// CensusMemory returns the bytes that one census needs whatever its samples, the most that it is likely to
// need for weights that are drawn from keys, and the most for any. It returns the error that [NewCensus] would.
func CensusMemory(l *Lattice, o CensusOptions) (least, likely, most int64, err error) {
	if o, err = o.resolve(l); err != nil {
		return 0, 0, 0, err
	}
	all := census.Load{Runs: l.sites, Bonds: l.bonds, Crossing: l.crossingBonds()}
	return o.memory(l, census.Load{}), o.memory(l, l.likelyLoad(o.P)), o.memory(l, all), nil
}

func (o CensusOptions) memory(l *Lattice, load census.Load) int64 {
	counted := l.counted()
	bytes := census.OccupationMemory(counted) + census.ScanMemory(counted, load)
	if o.Strategy == Sweep { // which scans too, if it is asked for labels
		bytes += census.SweepMemory(counted, len(o.P), load)
	}
	if o.Structure {
		bytes += structureMemory(l, load.Bonds)
	}
	return bytes
}

// likelyLoad is the heaviest at any of these p, with a margin.
func (l *Lattice) likelyLoad(list []float64) (load census.Load) {
	part := func(share float64, of int64) int64 { return min(int64(1.05*share*float64(of))+1<<10, of) }
	joinable, crossing := l.counted().Joinable(), l.crossingBonds()
	for _, p := range list {
		p = min(max(p, 0), 1)
		sites, bonds := p, p*p
		if l.spec.Dilution == BondDilution {
			sites, bonds = 1, p
		}
		load = census.Load{Runs: max(load.Runs, part(sites-joinable*bonds, l.sites)), Bonds: part(bonds, l.bonds), Crossing: part(bonds, crossing)}
	}
	return load
}
