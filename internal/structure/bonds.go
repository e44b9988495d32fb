package structure

import (
	"iter"
	"math"

	"github.com/percolate/percolate/core"
)

// SampledBond is any bond of a lattice, as one sample has it.
type SampledBond struct {
	core.ClusterBond      // with the role Outside, off the spanning cluster
	Absent           bool // it is not occupied
}

// ClusterBonds yields the bonds of a sample's spanning cluster, or of its backbone.
func ClusterBonds(sample *core.Sample, scope core.Scope) iter.Seq[SampledBond] {
	return func(yield func(SampledBond) bool) {
		for bond := range sample.Bonds(scope) {
			if !yield(SampledBond{ClusterBond: bond}) {
				return
			}
		}
	}
}

// Roles yields every bond of a sample in which all are occupied, in order of
// number. Those off the spanning cluster are not weighed, and have the weight 0.
func (s *Structure) Roles(sample *core.Sample) iter.Seq[SampledBond] {
	return func(yield func(SampledBond) bool) {
		next, stop := iter.Pull(clusterBatches(sample))
		defer stop()
		var batch []core.ClusterBond
		for bond := range s.Lattice.Bonds() {
			if len(batch) == 0 {
				batch, _ = next()
			}
			b := SampledBond{ClusterBond: core.ClusterBond{Bond: bond, Role: core.Outside, Blob: -1}}
			if len(batch) > 0 && batch[0].Number == bond.Number {
				b.ClusterBond, batch = batch[0], batch[1:]
			}
			if !yield(b) {
				return
			}
		}
	}
}

// clusterBatches spares whoever pulls the cluster's bonds a switch of coroutines for each.
func clusterBatches(sample *core.Sample) iter.Seq[[]core.ClusterBond] {
	return func(yield func([]core.ClusterBond) bool) {
		batch := make([]core.ClusterBond, 0, 1024)
		for bond := range sample.Bonds(core.Cluster) {
			if batch = append(batch, bond); len(batch) == cap(batch) {
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		yield(batch)
	}
}

// AllBonds is Roles for any sample: it weighs the other bonds too, and marks the absent.
// Under seed there are none but the cluster's.
func (s *Structure) AllBonds(sample *core.Sample, w core.Weights) iter.Seq[SampledBond] {
	if s.Terminals == core.Seed {
		return ClusterBonds(sample, core.Cluster)
	}
	return func(yield func(SampledBond) bool) {
		weightOf := w.Func()
		weigh := func(b *SampledBond, element int64) {
			if element >= 0 { // a terminal is always there
				weight := weightOf(element)
				b.Weight, b.Absent = max(b.Weight, weight), b.Absent || !sample.Occupies(element, weight)
			}
		}
		for b := range s.Roles(sample) {
			if b.Role == core.Outside {
				if b.Weight = math.Inf(-1); s.Dilution == core.BondDilution {
					weigh(&b, b.Number)
				} else {
					weigh(&b, b.U)
					weigh(&b, b.V)
				}
			}
			if !yield(b) {
				return
			}
		}
	}
}

// Part is some of a sample's bonds, and the occupied sites that go with them.
type Part struct {
	Bonds iter.Seq[SampledBond]
	Sites iter.Seq[core.ClusterSite]
}

// Within returns a sample's spanning cluster, or its backbone.
func Within(sample *core.Sample, scope core.Scope) Part {
	return Part{ClusterBonds(sample, scope), sample.Sites(scope)}
}

// Whole returns all of a sample. Sites off the spanning cluster have the role Outside.
func (s *Structure) Whole(sample *core.Sample, w core.Weights) Part {
	if s.Terminals == core.Seed {
		return Within(sample, core.Cluster)
	}
	return Part{s.AllBonds(sample, w), func(yield func(core.ClusterSite) bool) {
		roles, weightOf := make([]core.Role, s.SiteNumbers()), w.Func()
		for site := range sample.Sites(core.Cluster) {
			roles[site.Site] = site.Role
		}
		for site := range s.SiteNumbers() {
			occupied := s.exists(site) && (s.Dilution == core.BondDilution || sample.Occupies(site, weightOf(site)))
			if occupied && !yield(core.ClusterSite{Site: site, Role: roles[site]}) {
				return
			}
		}
	}}
}

func (s *Structure) exists(site int64) bool {
	return s.Mask == nil || s.Mask[site/64]>>(site%64)&1 != 0
}

// Element is a site or a bond that is diluted, as one sample has it.
type Element struct {
	core.Bond // of a site, just its Number
	Weight    float64
	Cluster   int64 // -1 unless it is occupied
}

// Elements yields every element that exists, in order of number, with its cluster.
func (s *Structure) Elements(c *core.Clusters, w core.Weights) iter.Seq[Element] {
	return func(yield func(Element) bool) {
		weightOf := w.Func()
		if s.Dilution == core.SiteDilution {
			for site := range s.SiteNumbers() {
				if s.exists(site) && !yield(Element{core.Bond{Number: site}, weightOf(site), c.Of(site)}) {
					return
				}
			}
			return
		}
		for bond := range s.Lattice.Bonds() {
			e := Element{bond, weightOf(bond.Number), -1}
			if e.Weight < c.P {
				e.Cluster = c.Of(bond.U)
			}
			if !yield(e) {
				return
			}
		}
	}
}
