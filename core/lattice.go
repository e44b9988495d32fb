package core

import (
	"errors"
	"iter"
	"math"
	"math/bits"
	"sync"

	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/core/internal/growth"
	"github.com/percolate/percolate/core/internal/weights"
)

// Lattice is a checked [Spec]. It never changes, so engines can share one.
// Under [Seed] it has no bounds, and so counts and lists no sites or bonds.
type Lattice struct {
	spec           Spec
	cells          int64 // 0 for a Graph
	touchA, touchB []int // empty unless a Cell has bars
	siteNumbers    int64 // one more than the highest, whether or not all exist
	bondNumbers    int64
	sites, bonds   int64 // those that exist
	pointA, pointB int64 // the sites that stand for the terminals, or noSite

	unbounded *growth.Lattice // under Seed, where nothing above is counted

	networkOnce, tiledOnce     sync.Once
	sharedNetwork, sharedTiled *frontier.Network
}

const noSite = -3

// Bond is one bond of a lattice.
type Bond struct {
	Number  int64
	U, V    int64 // sites, or A or B
	Winding int32 // crossings of the seam of axis 0 from U to V; 0 unless under Wrap
}

// NewLattice checks spec. The lattice keeps its slices, which must not change
// afterwards. A Cell without a Mask takes no time or memory to speak of.
func NewLattice(spec Spec) (*Lattice, error) {
	if err := spec.check(); err != nil {
		return nil, err
	}
	l := &Lattice{spec: spec, pointA: noSite, pointB: noSite}
	if spec.Terminals == Seed {
		var err error
		if l.unbounded, err = spec.unbounded(); err != nil {
			return nil, err
		}
		return l, nil
	}
	if spec.Cell != nil {
		l.numberCells()
	} else {
		l.siteNumbers, l.bondNumbers = spec.Graph.Sites, int64(len(spec.Graph.U))
	}
	if err := l.checkSites(); err != nil {
		return nil, err
	}
	if spec.Points != nil {
		l.pointA, l.pointB = spec.Points[0], spec.Points[1]
	}
	l.sites, l.bonds = l.countSites(), l.countBonds()
	if spec.Dilution == SiteDilution && l.terminalsAdjoin() {
		return nil, errors.New("a bond joins the two terminals directly, so in site dilution they are never apart")
	}
	return l, nil
}

// Spec returns the description that made l.
func (l *Lattice) Spec() Spec { return l.spec }

// NumSites returns how many sites exist. Terminals are not sites.
func (l *Lattice) NumSites() int64 { return l.sites }

// NumBonds returns how many bonds exist, contacts included.
func (l *Lattice) NumBonds() int64 { return l.bonds }

// NumElements returns how many sites, or bonds, are diluted.
func (l *Lattice) NumElements() int64 {
	if l.spec.Dilution == SiteDilution {
		return l.sites
	}
	return l.bonds
}

// NumWeights returns the length that [Weights.Values] must have: one more than
// the highest element number, whether or not every number is in use.
func (l *Lattice) NumWeights() int64 {
	if l.spec.Dilution == SiteDilution {
		return l.siteNumbers
	}
	return l.bondNumbers
}

// Bonds yields every bond that exists, in order of number.
func (l *Lattice) Bonds() iter.Seq[Bond] {
	return func(yield func(Bond) bool) { l.eachBond(yield) }
}

func (l *Lattice) eachBond(yield func(Bond) bool) {
	if l.cells > 0 {
		l.eachCellBond(yield)
		return
	}
	for number := range l.bondNumbers {
		if bond, ok := l.bond(number); ok && !yield(bond) {
			return
		}
	}
}

// bond returns the bond with this number, and whether it exists.
func (l *Lattice) bond(number int64) (Bond, bool) {
	if l.spec.Cell != nil {
		return l.cellBond(number)
	}
	g := l.spec.Graph
	var winding int32
	if l.spec.Terminals == Wrap {
		winding = g.Winding[number]
	}
	return l.join(number, int64(g.U[number]), int64(g.V[number]), winding)
}

// join applies the mask and the point terminals to a bond between u and v.
func (l *Lattice) join(number, u, v int64, winding int32) (Bond, bool) {
	return Bond{number, l.node(u), l.node(v), winding}, l.exists(u) && l.exists(v)
}

func (l *Lattice) bondWeight(b Bond, source *weights.Source) float64 {
	if l.spec.Dilution == BondDilution {
		return source.At(b.Number)
	}
	weight := math.Inf(-1)
	for _, site := range [2]int64{b.U, b.V} {
		if site >= 0 {
			weight = max(weight, source.At(site))
		}
	}
	return weight
}

// node returns the terminal that site stands for, or else site itself.
func (l *Lattice) node(site int64) int64 {
	switch site {
	case l.pointA:
		return A
	case l.pointB:
		return B
	}
	return site
}

// exists reports whether the mask admits a site. It admits the terminals.
func (l *Lattice) exists(site int64) bool {
	return l.spec.Mask == nil || site < 0 || l.spec.Mask[site>>6]>>(site&63)&1 != 0
}

// isSite reports whether this number belongs to a site that exists and is no terminal.
func (l *Lattice) isSite(number int64) bool {
	return l.exists(number) && l.node(number) >= 0
}

func (l *Lattice) countSites() int64 {
	count := l.siteNumbers
	if mask := l.spec.Mask; mask != nil {
		count = 0
		for i, word := range mask {
			if spare := int64(i+1)*64 - l.siteNumbers; spare > 0 {
				word <<= spare
			}
			count += int64(bits.OnesCount64(word))
		}
	}
	return count - int64(len(l.spec.Points))
}

func (l *Lattice) countBonds() int64 {
	switch {
	case l.spec.Mask != nil && l.spec.Cell != nil && l.spec.Cell.Sites == 1:
		return l.countMaskedBonds()
	case l.spec.Mask != nil:
		var count int64
		l.eachBond(func(Bond) bool { count++; return true })
		return count
	case l.spec.Cell != nil:
		return l.countCellBonds()
	}
	return l.bondNumbers
}

func (l *Lattice) terminalsAdjoin() bool {
	if g := l.spec.Graph; g != nil {
		a, b := int32(A), int32(B)
		if l.spec.Points != nil {
			a, b = int32(l.pointA), int32(l.pointB)
		}
		for i, u := range g.U {
			if u == a && g.V[i] == b || u == b && g.V[i] == a {
				return true
			}
		}
		return false
	}
	for _, site := range l.spec.Points {
		for k := range l.spec.Cell.Bonds {
			if b, ok := l.bond(int64(k)*l.cells + site/int64(l.spec.Cell.Sites)); ok && min(b.U, b.V) == B && max(b.U, b.V) == A {
				return true
			}
		}
	}
	return false
}

// totalTurns bounds how often a cycle can wind round the axis that has these windings.
func totalTurns(windings []int32) (turns int64) {
	for _, winding := range windings {
		turns += int64(max(winding, -winding))
	}
	return turns
}
