package frontier

import (
	"math/rand/v2"
	"slices"

	"github.com/percolate/percolate/core/internal/weights"
)

// As in package weights, each kernel is tried against its twin at start-up.

// Faults names the instructions that failed, and are therefore not used.
var Faults []string

func init() { Faults = checkKernels(kernelPairs()) }

// kernelPair is a tuned kernel and its twin.
type kernelPair [2]func(*trial) uint32

func kernelPairs() []kernelPair {
	const sure = 128
	expands := func(kernel func(*flood) uint32) func(*trial) uint32 {
		return func(t *trial) uint32 { return kernel(t.flood) }
	}
	return []kernelPair{
		{expands(expandSitesTuned), expands((*flood).expandSites)},
		{expands(expandBondsTuned), expands((*flood).expandBonds)},
		{func(t *trial) uint32 { return listProbesTuned(&t.scout) }, (*trial).listProbesPlain},
		{
			func(t *trial) uint32 { return uint32(claimProbesTuned(&t.scout, sure)) },
			func(t *trial) uint32 { return uint32(t.claimProbesPlain(sure)) },
		},
	}
}

// checkKernels turns them all off if one fails.
func checkKernels(pairs []kernelPair) (faults []string) {
	for i := 0; tuned && i < len(pairs); i++ {
		if a, b := newTrial(), newTrial(); pairs[i][0](a) != pairs[i][1](b) || !a.sameFlood(b) {
			tuned = false
			return []string{"BMI2 or AVX2"}
		}
	}
	return nil
}

// trial is in the middle of a flood and of a scout, with random bits, nodes, links and probes.
type trial struct{ scout }

func newTrial() *trial {
	const sites, count, width = 512, 48, 7
	r := rand.New(rand.NewPCG(1, 2))
	site := func() uint32 { return sites/4 + r.Uint32N(sites/2) }
	n := &Network{
		Split: NewDivisor(100), PerCell: NewDivisor(3), perElement: NewDivisor(5),
		Upper: []uint32{0, 1, 0, 1}, Lower: slices.Repeat([]uint32{0, 1}, 50), Rows: []Row{{0, 6, 7}, {1, 4, 4}, {7, 7, 7}},
		Delta: []uint32{1, 1<<32 - 1, 17, 1<<32 - 17, 100, 1<<32 - 100, 0}, Bond: []int64{0, -1, 150, 133, 300, 200, 9},
	}
	s := new(trial)
	s.flood = &flood{occupancy: &occupancy{net: n}, links: make([]link, count, count*(1+width)), linkBonds: make([]int64, count*(1+width))}
	s.tree = tree{nodes: count, site: make([]uint32, 2*count+1), parent: make([]uint32, 2*count+1), loops: make([]link, 0, count+1)}
	s.probes, s.until, s.table.width = make([]weights.Probe, 0, cap(s.links)+weights.Spare), count, width
	for range sites / 64 {
		s.open, s.sure, s.reached = append(s.open, r.Uint64()), append(s.sure, r.Uint64()|r.Uint64()), append(s.reached, r.Uint64())
	}
	for i := range uint32(count) {
		s.site[i], s.links[i], s.linkBonds[i] = site(), link{To: site(), From: i}, int64(site())
		s.probes, s.leads = append(s.probes, probeOf(r.Int64N(1<<32), site())), append(s.leads, r.Uint64N(256))
		s.table.steps = append(s.table.steps, weights.Probe(r.Uint64()))
	}
	return s
}

func (s *trial) sameFlood(o *trial) bool {
	return s.expanded == o.expanded && slices.Equal(s.open, o.open) && slices.Equal(s.reached, o.reached) &&
		slices.Equal(s.site[:s.nodes], o.site[:o.nodes]) && slices.Equal(s.parent[:s.nodes], o.parent[:o.nodes]) &&
		slices.Equal(s.loops, o.loops) && slices.Equal(s.probes, o.probes) &&
		slices.Equal(s.links, o.links) && slices.Equal(s.linkBonds[:len(s.links)], o.linkBonds[:len(o.links)])
}
