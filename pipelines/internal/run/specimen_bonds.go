package run

import (
	"bufio"
	"context"
	"io"
	"iter"
	"math"
	"strconv"

	"github.com/percolate/percolate/core"
)

// LatticeBond is any bond of a specimen's lattice.
type LatticeBond struct {
	core.ClusterBond // with the role Outside, off the spanning cluster
	Occupied         bool
}

// ClusterBonds yields the bonds of the spanning cluster, or of its backbone.
func (s *Specimen) ClusterBonds(scope core.Scope) iter.Seq[LatticeBond] {
	return func(yield func(LatticeBond) bool) {
		for bond := range s.Sample.Bonds(scope) {
			if !yield(LatticeBond{bond, true}) {
				return
			}
		}
	}
}

// AllBonds yields every bond of the lattice, in order of number.
func (s *Specimen) AllBonds() iter.Seq[LatticeBond] {
	return func(yield func(LatticeBond) bool) {
		nextInCluster, stop := iter.Pull(s.Sample.Bonds(core.Cluster))
		defer stop()
		inCluster, more := nextInCluster()
		weight := s.Weights.Func()
		occupied := s.Occupancy()
		bondDilution := s.Geometry.Lattice.Spec().Dilution == core.BondDilution
		for bond := range s.Geometry.Lattice.Bonds() {
			b := LatticeBond{core.ClusterBond{Bond: bond, Weight: math.Inf(-1), Blob: -1}, true}
			elements := []int64{bond.U, bond.V}
			if bondDilution {
				elements = []int64{bond.Number}
			}
			if more && inCluster.Number == bond.Number {
				b.ClusterBond, elements = inCluster, nil
				inCluster, more = nextInCluster()
			}
			for _, element := range elements {
				if element >= 0 { // a terminal is always there
					w := weight(element)
					b.Weight, b.Occupied = max(b.Weight, w), b.Occupied && occupied(element, w)
				}
			}
			if !yield(b) {
				return
			}
		}
	}
}

// Occupancy returns a function that says whether an element of this weight is occupied.
func (s *Specimen) Occupancy() func(element int64, weight float64) bool {
	p, threshold := s.Sample.P, s.Sample.Threshold
	switch {
	case !math.IsNaN(p):
		return func(_ int64, weight float64) bool { return weight < p }
	case math.IsNaN(threshold):
		return func(int64, float64) bool { return true }
	}
	last := int64(math.MaxInt64)
	if s.Geometry.Lattice.Spec().Terminals == core.Wrap {
		last = s.closingElement()
	}
	return func(element int64, weight float64) bool {
		return weight < threshold || weight == threshold && element <= last
	}
}

// closingElement returns the last element to be occupied under wrap, where those
// of equal weight go in order of number.
func (s *Specimen) closingElement() (last int64) {
	weight, tied := s.Weights.Func(), s.Sample.Step
	for element := range s.elements() {
		if weight(element) < s.Sample.Threshold {
			tied--
		}
	}
	for element := range s.elements() {
		if tied > 0 && weight(element) == s.Sample.Threshold {
			last, tied = element, tied-1
		}
	}
	return last
}

// elements yields the numbers of the elements of a lattice without terminals.
func (s *Specimen) elements() iter.Seq[int64] {
	lattice := s.Geometry.Lattice
	return func(yield func(int64) bool) {
		if lattice.Spec().Dilution == core.BondDilution {
			lattice.Bonds()(func(b core.Bond) bool { return yield(b.Number) })
			return
		}
		mask := lattice.Spec().Mask
		for site := range lattice.NumWeights() {
			if (mask == nil || mask[site/64]>>(site%64)&1 != 0) && !yield(site) {
				return
			}
		}
	}
}

// WriteCSV writes bonds as u,v,weight,role,blob, and on a torus winding too.
func (s *Specimen) WriteCSV(ctx context.Context, w io.Writer, bonds iter.Seq[LatticeBond]) error {
	wraps := s.Geometry.Lattice.Spec().Terminals == core.Wrap
	line := []byte("u,v,weight,role,blob")
	if wraps {
		line = append(line, ",winding"...)
	}
	out := bufio.NewWriterSize(w, 1<<16)
	_, _ = out.Write(append(line, '\n')) // an error sticks, and is seen below
	for b := range bonds {
		role := "absent"
		if b.Occupied {
			role = b.Role.String()
		}
		line = append(strconv.AppendInt(line[:0], b.U, 10), ',')
		line = append(strconv.AppendInt(line, b.V, 10), ',')
		line = append(strconv.AppendFloat(line, b.Weight, 'g', -1, 64), ',')
		line = append(append(line, role...), ',')
		if b.Blob >= 0 {
			line = strconv.AppendInt(line, b.Blob, 10)
		}
		if wraps {
			line = strconv.AppendInt(append(line, ','), int64(b.Winding), 10)
		}
		line = append(line, '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return out.Flush()
}
