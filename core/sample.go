package core

import (
	"iter"

	"github.com/percolate/percolate/core/internal/weights"
)

// Counts sums up a spanning cluster. All are zero if there is none.
type Counts struct {
	RedBonds, RedSites           int64
	Blobs, BlobBonds             int64
	LargestBlob                  int64 // in bonds
	BackboneBonds, BackboneSites int64
	DanglingBonds, DanglingSites int64
	ClusterBonds, ClusterSites   int64
}

// Blob is the size of one blob. A site that two blobs share counts in both,
// and a terminal in neither.
type Blob struct {
	Bonds, Sites int64
}

// Role is the part that a bond or a site plays in the spanning cluster.
type Role uint8

// The roles. A site is Red if its removal alone disconnects the terminals, and
// InBlob if it is any other site of the backbone.
const (
	Outside Role = iota // not in the spanning cluster
	Dangling
	InBlob
	Red
)

// String returns the role's name in tables.
func (r Role) String() string {
	switch r {
	case Red:
		return "red"
	case InBlob:
		return "blob"
	case Dangling:
		return "dangling"
	}
	return "other"
}

// Scope selects a part of the spanning cluster.
type Scope uint8

// The scopes.
const (
	Cluster Scope = iota
	Backbone
)

// ClusterBond is a bond of the spanning cluster.
type ClusterBond struct {
	Bond
	Weight float64 // in site dilution, the larger of its sites'
	Role   Role
	Blob   int64 // the blob's number, or -1 unless Role is InBlob
}

// ClusterSite is a site of the spanning cluster.
type ClusterSite struct {
	Site int64
	Role Role
}

// Sample is a lattice at its threshold, or at one fixed p. It, and whatever its
// methods return, is valid only during the call that it was passed to.
type Sample struct {
	P         float64 // NaN at the threshold
	Spans     bool
	Step      int64   // occupied elements; all of them if the lattice has no threshold, and 0 under Seed
	Threshold float64 // NaN at fixed p, and if the lattice has none
	Counts
	Growth // zero unless under Seed

	cut    weights.Cut // the elements below it are occupied
	detail detail
}

// Occupies reports whether an element of this weight is occupied. Equal weights
// go together, except under Wrap: there they go in order of number.
func (s *Sample) Occupies(element int64, weight float64) bool { return s.cut.Admits(element, weight) }

// detail is what a strategy works out only on request.
type detail interface {
	blobs() []Blob
	eachBond(Scope, func(ClusterBond) bool)
	eachSite(Scope, func(ClusterSite) bool)
}

// BlobSizes returns the blobs in order of number: along the chain from A or,
// under Wrap, by their lowest bond number.
func (s *Sample) BlobSizes() []Blob {
	if !s.Spans {
		return nil
	}
	return s.detail.blobs()
}

// Bonds yields the bonds in scope, in order of number.
func (s *Sample) Bonds(scope Scope) iter.Seq[ClusterBond] {
	return func(yield func(ClusterBond) bool) {
		if s.Spans {
			s.detail.eachBond(scope, yield)
		}
	}
}

// Sites yields the sites in scope, in order of number.
func (s *Sample) Sites(scope Scope) iter.Seq[ClusterSite] {
	return func(yield func(ClusterSite) bool) {
		if s.Spans {
			s.detail.eachSite(scope, yield)
		}
	}
}

// derive fills in the counts that follow from RedBonds, BackboneBonds,
// BackboneSites, ClusterBonds and ClusterSites.
func (c *Counts) derive() {
	c.BlobBonds = c.BackboneBonds - c.RedBonds
	c.DanglingBonds = c.ClusterBonds - c.BackboneBonds
	c.DanglingSites = c.ClusterSites - c.BackboneSites
}
