package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/percolate/percolate/core/internal/matching"
	"github.com/percolate/percolate/core/internal/search"
	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// wholeTorus reports whether o asks for a torus with every element occupied.
func (o Options) wholeTorus(l *Lattice) bool {
	return l.spec.Terminals == Wrap && len(o.P) == 1 && math.IsInf(o.P[0], 1)
}

func torusLimit(l *Lattice) error {
	return cmp.Or(searchLimit(l, "the backbone of a wholly occupied torus is found"), turnsLimit(l))
}

func searchLimit(l *Lattice, task string) error {
	if max(l.siteNumbers, l.bonds) > search.MaxSize {
		return fmt.Errorf("%s for up to %d sites and as many bonds, not %d and %d", task, search.MaxSize, l.siteNumbers, l.bonds)
	}
	return nil
}

func (l *Lattice) searchSize() search.Size {
	return search.Size{Numbers: l.siteNumbers, Sites: l.sites, Bonds: l.bonds}
}

func (l *Lattice) torusMemory(blobs int64) (least, most int64) {
	least, most = search.TorusMemory(l.searchSize())
	fixed := neighbourMemory(l) + 1<<18
	return least + fixed, most + fixed + 4*l.sites + 16*min(blobs, l.sites)
}

// torusSolver finds the backbone of a torus whose elements are all occupied, whatever
// the strategy. That does not depend on the weights, so it is found once.
type torusSolver struct {
	lattice    *Lattice
	neighbours *neighbours
	bonds      []matching.Ends // at one site
	source     *weights.Source

	torus      *search.Torus // nil until a search has been completed
	counts     Counts
	blobSizes  []Blob
	blobNumber []uint32 // by name, plus 1
	mapping    pages.Mapping
}

// Arcs makes s a [search.Graph].
func (s *torusSolver) Arcs(arcs []search.Arc, site uint32) []search.Arc {
	if !s.lattice.exists(int64(site)) {
		return arcs
	}
	s.bonds = s.neighbours.appendBonds(s.bonds[:0], int64(site))
	for _, b := range s.bonds {
		if to := int64(b.V - matching.First); b.V != b.U && s.lattice.exists(to) {
			arcs = append(arcs, search.Arc{To: uint32(to), Winding: b.Winding})
		}
	}
	return arcs
}

func (s *torusSolver) start(source *weights.Source) { s.source = source }

func (s *torusSolver) toThreshold(context.Context, *Sample) error {
	return errors.New("a wholly occupied torus has no threshold")
}

func (s *torusSolver) toP(ctx context.Context, _ float64, out *Sample) error {
	if s.torus == nil {
		t, err := search.NewTorus(ctx, s, s.lattice.searchSize())
		if err != nil {
			return err
		}
		if err := s.count(ctx, t); err != nil {
			return err
		}
		s.torus = t
	}
	out.Step, out.Spans, out.Counts = s.lattice.NumElements(), s.counts.BackboneBonds > 0, s.counts
	return ctx.Err()
}

func torusRole(t *search.Torus, b Bond) Role {
	return Role(t.BondRole(uint32(b.U), search.Arc{To: uint32(b.V), Winding: b.Winding}))
}

// count also numbers the blobs, as a pass over the bonds meets them.
func (s *torusSolver) count(ctx context.Context, t *search.Torus) error {
	const perCheck = 1 << 18
	var bonds, sites [Red + 1]int64
	s.blobSizes = pages.Reserve[Blob](s, &s.mapping, s.lattice.sites, nil)[:0]
	s.blobNumber = make([]uint32, s.lattice.sites+1)
	for b := range s.lattice.Bonds() {
		role := torusRole(t, b)
		if bonds[role]++; bonds[role]%perCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if role == InBlob {
			number := &s.blobNumber[t.Blob(uint32(b.U), uint32(b.V))]
			if *number == 0 {
				s.blobSizes = append(s.blobSizes, Blob{Sites: 1})
				*number = uint32(len(s.blobSizes))
			}
			s.blobSizes[*number-1].Bonds++
		}
	}
	for site := range uint32(s.lattice.siteNumbers) {
		if site%perCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		sites[t.SiteRole(site)]++
		if number := s.blobNumber[t.Within(site)]; number != 0 {
			s.blobSizes[number-1].Sites++
		}
	}
	s.counts = Counts{
		RedBonds: bonds[Red], RedSites: sites[Red], Blobs: int64(len(s.blobSizes)),
		BackboneBonds: bonds[Red] + bonds[InBlob], BackboneSites: sites[Red] + sites[InBlob],
		ClusterBonds: s.lattice.bonds - bonds[Outside], ClusterSites: s.lattice.siteNumbers - sites[Outside],
	}
	for _, blob := range s.blobSizes {
		s.counts.LargestBlob = max(s.counts.LargestBlob, blob.Bonds)
	}
	s.counts.derive()
	return nil
}

func (s *torusSolver) blobs() []Blob { return s.blobSizes }

func (scope Scope) holds(role Role) bool {
	return role > Dangling || role == Dangling && scope == Cluster
}

func (s *torusSolver) eachBond(scope Scope, yield func(ClusterBond) bool) {
	s.lattice.eachBond(func(b Bond) bool {
		role, blob := torusRole(s.torus, b), int64(-1)
		if role == InBlob {
			blob += int64(s.blobNumber[s.torus.Blob(uint32(b.U), uint32(b.V))])
		}
		return !scope.holds(role) || yield(ClusterBond{Bond: b, Weight: s.lattice.bondWeight(b, s.source), Role: role, Blob: blob})
	})
}

func (s *torusSolver) eachSite(scope Scope, yield func(ClusterSite) bool) {
	for site := range s.lattice.siteNumbers {
		if role := Role(s.torus.SiteRole(uint32(site))); scope.holds(role) && !yield(ClusterSite{Site: site, Role: role}) {
			return
		}
	}
}
