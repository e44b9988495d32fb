package core

import (
	"github.com/percolate/percolate/core/internal/matching"
)

// This file lists the blobs, bonds and sites of the incremental strategy's backbone.

func (s *incremental) blobs() []Blob {
	s.numberBlobs()
	s.blobSizes = append(s.blobSizes[:0], make([]Blob, len(s.blobNumber))...)
	for place, size := range s.backbone.Blobs {
		s.blobSizes[s.blobNumber[place]] = Blob{Bonds: size.Bonds, Sites: size.Sites}
	}
	return s.blobSizes
}

// numberBlobs fills blobNumber. A chain is traced in order; a torus's blobs are
// numbered as a pass over the bonds meets them.
func (s *incremental) numberBlobs() {
	count := int32(len(s.backbone.Blobs))
	if len(s.blobNumber) == int(count) {
		return
	}
	for place := range count {
		s.blobNumber = append(s.blobNumber, place)
	}
	if s.lattice.spec.Terminals != Wrap || count == 1 {
		return
	}
	for place := range s.blobNumber {
		s.blobNumber[place] = -1
	}
	next := int32(0)
	s.lattice.eachBond(func(b Bond) bool {
		if s.present(b) {
			if part := s.bondPart(b); part >= 0 && s.blobNumber[part] < 0 {
				s.blobNumber[part] = next
				next++
			}
		}
		return next < count
	})
}

func (s *incremental) present(b Bond) bool {
	if s.lattice.spec.Dilution == BondDilution {
		return s.occupied.has(b.Number)
	}
	return s.occupied.has(b.U) && s.occupied.has(b.V)
}

func (s *incremental) bondPart(b Bond) matching.Part {
	if s.lattice.spec.Terminals == Wrap {
		return s.graph.WindingPart(s.closingSite, graphBond(b))
	}
	return s.graph.BondPart(graphNode(b.U), graphNode(b.V))
}

// inCluster reports whether a bond that is present, or a site given twice, is
// in the spanning cluster.
func (s *incremental) inCluster(u, v int64) bool {
	if s.lattice.spec.Terminals == Wrap {
		return s.graph.Cluster(graphNode(u)) == s.graph.Cluster(s.closingSite)
	}
	return s.spanning(s.graph.Touches(graphNode(u)) | s.graph.Touches(graphNode(v)))
}

// partRole returns the role of a bond or site of the spanning cluster.
func partRole(part matching.Part) Role {
	switch part {
	case matching.Red:
		return Red
	case matching.OffBackbone:
		return Dangling
	}
	return InBlob
}

func (s *incremental) eachBond(scope Scope, yield func(ClusterBond) bool) {
	s.numberBlobs()
	s.lattice.eachBond(func(b Bond) bool {
		if !s.present(b) {
			return true
		}
		part := s.bondPart(b)
		if part == matching.OffBackbone && (scope == Backbone || !s.inCluster(b.U, b.V)) {
			return true
		}
		blob := int64(-1)
		if part >= 0 {
			blob = int64(s.blobNumber[part])
		}
		return yield(ClusterBond{Bond: b, Weight: s.lattice.bondWeight(b, s.source), Role: partRole(part), Blob: blob})
	})
}

func (s *incremental) eachSite(scope Scope, yield func(ClusterSite) bool) {
	for site := range s.lattice.siteNumbers {
		if s.lattice.spec.Dilution == SiteDilution && !s.occupied.has(site) {
			continue
		}
		part := s.graph.SitePart(graphNode(site))
		if part == matching.OffBackbone && (scope == Backbone || !s.inCluster(site, site)) {
			continue
		}
		if !yield(ClusterSite{Site: site, Role: partRole(part)}) {
			return
		}
	}
}
