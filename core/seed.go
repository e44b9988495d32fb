package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/core/internal/growth"
	"github.com/percolate/percolate/core/internal/weights"
)

// Growth is what only a sample under [Seed] has. Its n sites are all the cluster's, A and B included.
type Growth struct {
	Attempts      int64   // the last included
	ShellSites    int64   // those at the full distance
	RadiusSquared float64 // of gyration

	// The bonds of the backbone between two sites, and its red bonds, as means over all n² ordered pairs.
	PairBackboneBonds, PairRedBonds float64
}

// Locate appends to dst how many cells along each axis a site lies from the seed,
// and says which of its cell's sites it is. It is for a sample under [Seed], whose
// sites are A, B and those of [Sample.Sites].
func (s *Sample) Locate(dst []int64, site int64) (cell []int64, siteOfCell int) {
	solver := s.detail.(*seedSolver)
	switch site {
	case A:
		site = 0
	case B:
		site = int64(solver.grower.End())
	}
	return solver.grower.Locate(dst, uint32(site))
}

// checkSeed checks what only matters under Seed.
func (s *Spec) checkSeed() error {
	c := s.Cell
	switch {
	case c == nil || s.Mask != nil:
		return errors.New("growth from a seed needs a unit cell, without a mask")
	case s.Distance < 1:
		return fmt.Errorf("growth from a seed needs a distance of at least 1 step, not %d", s.Distance)
	case c.Vectors != nil && !finiteMatrix(c.Vectors, len(c.Shape), len(c.Shape)):
		return fmt.Errorf("the cell needs %d vectors of %[1]d finite coordinates", len(c.Shape))
	case !independent(c.Vectors):
		return fmt.Errorf("the cell has no volume, so its clusters have no radius: the vectors %v must be linearly independent", c.Vectors)
	case (c.Positions != nil || c.Sites > 1) && !finiteMatrix(c.Positions, len(c.Shape), c.Sites):
		return fmt.Errorf("the cell needs a finite position for each of its %d sites, along each of %d axes", c.Sites, len(c.Shape))
	}
	return nil
}

func finiteMatrix(m [][]float64, rows, columns int) bool {
	return len(m) == rows && !slices.ContainsFunc(m, func(row []float64) bool {
		return len(row) != columns || slices.ContainsFunc(row, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	})
}

// independent reports whether each vector keeps some length once those before it are projected out.
func independent(vectors [][]float64) bool {
	const leastShare = 1e-26 // of its squared length
	dot := func(a, b []float64) (sum float64) {
		for i := range a {
			sum += a[i] * b[i]
		}
		return sum
	}
	var basis [][]float64
	for _, vector := range vectors {
		rest := slices.Clone(vector)
		for _, b := range basis {
			along := dot(rest, b) / dot(b, b)
			for i := range rest {
				rest[i] -= along * b[i]
			}
		}
		if basis = append(basis, rest); dot(rest, rest) <= leastShare*dot(vector, vector) {
			return false
		}
	}
	return true
}

func (s *Spec) unbounded() (*growth.Lattice, error) {
	c := growth.Cell{Axes: len(s.Cell.Shape), Sites: s.Cell.Sites, ByBond: s.Dilution == BondDilution, Vectors: s.Cell.Vectors, Positions: s.Cell.Positions}
	for _, bond := range s.Cell.Bonds {
		c.Bonds = append(c.Bonds, growth.Bond(bond))
	}
	return growth.NewLattice(c)
}

// resolveSeed is resolve under Seed.
func (o Options) resolveSeed(l *Lattice) (Options, error) {
	switch sites := l.unbounded.LikelySites(l.spec.Distance); {
	case len(o.P) != 1 || !(0 < o.P[0] && o.P[0] <= 1):
		return o, fmt.Errorf("growth from a seed needs one occupation, above 0 and at most 1, not %v", o.P)
	case o.Strategy == Incremental:
		return o, errors.New("the incremental strategy needs a finite lattice, and cannot grow from a seed")
	case sites > growth.MaxSites:
		return o, fmt.Errorf("a critical cluster of %d steps may have %.2g sites, and the limit is 2^29", l.spec.Distance, sites)
	}
	o.Strategy = Frontier
	return o, nil
}

// seedMemory returns the bytes of a typical critical cluster, and of one of the largest.
func (l *Lattice) seedMemory() (least, most int64) {
	const fixed, largestOverTypical = 1 << 17, 16
	bytes := int64(l.unbounded.BytesPerSite() * l.unbounded.LikelySites(l.spec.Distance))
	return fixed + bytes/largestOverTypical, fixed + bytes
}

// seedSolver is the frontier strategy under Seed; package growth explains it.
type seedSolver struct {
	grower    *growth.Grower
	source    *weights.Source
	blobSizes []Blob
	blobOf    []int64 // by place in the chain; -1 for a red bond
}

func newSeedSolver(l *Lattice, distance int64, p float64) *seedSolver {
	return &seedSolver{grower: growth.New(l.unbounded, distance, p)}
}

func (s *seedSolver) start(source *weights.Source) { s.source = source }

func (s *seedSolver) toThreshold(context.Context, *Sample) error {
	return errors.New("an unbounded lattice has no threshold to stop at")
}

func (s *seedSolver) toP(ctx context.Context, _ float64, out *Sample) error {
	r, err := s.grower.Sample(ctx, s.source)
	if err != nil {
		return err
	}
	out.Spans, out.Growth = true, Growth{r.Attempts, r.ShellSites, r.RadiusSquared, r.PairBackboneBonds, r.PairRedBonds}
	c := Counts{ClusterBonds: r.Bonds, ClusterSites: r.Sites - 2, RedSites: int64(len(r.Chain) - 1), BackboneSites: -1}
	s.blobSizes, s.blobOf = s.blobSizes[:0], s.blobOf[:0]
	for i, block := range r.Chain {
		c.BackboneBonds, c.BackboneSites = c.BackboneBonds+block.Bonds, c.BackboneSites+block.Sites-1
		if block.Bonds == 1 {
			s.blobOf = append(s.blobOf, -1)
			continue
		}
		blob := Blob{block.Bonds, block.Sites}
		for _, end := range [2]int{0, len(r.Chain) - 1} {
			if i == end {
				blob.Sites-- // a terminal
			}
		}
		s.blobOf, s.blobSizes = append(s.blobOf, int64(len(s.blobSizes))), append(s.blobSizes, blob)
		c.LargestBlob = max(c.LargestBlob, blob.Bonds)
	}
	c.Blobs, c.RedBonds = int64(len(s.blobSizes)), int64(len(r.Chain)-len(s.blobSizes))
	c.derive()
	out.Counts = c
	return nil
}

func (s *seedSolver) blobs() []Blob { return s.blobSizes }

func (s *seedSolver) eachSite(scope Scope, yield func(ClusterSite) bool) {
	for site := range s.grower.EachSite {
		role := Dangling
		if site.Red {
			role = Red
		} else if site.OnBackbone {
			role = InBlob
		}
		if (scope == Cluster || site.OnBackbone) && !yield(ClusterSite{int64(site.Node), role}) {
			return
		}
	}
}

func (s *seedSolver) eachBond(scope Scope, yield func(ClusterBond) bool) {
	for b := range s.grower.EachBond {
		role, blob := Dangling, int64(-1)
		if b.Link >= 0 {
			if role, blob = InBlob, s.blobOf[b.Link]; blob < 0 {
				role = Red
			}
		} else if scope == Backbone {
			continue
		}
		if !yield(ClusterBond{Bond{Number: b.Number, U: s.site(b.From), V: s.site(b.To)}, s.grower.Weight(b), role, blob}) {
			return
		}
	}
}

func (s *seedSolver) site(node uint32) int64 {
	switch node {
	case 0:
		return A
	case s.grower.End():
		return B
	}
	return int64(node)
}
