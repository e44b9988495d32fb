package structure

import (
	"fmt"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

// The range of a conductance that is not zero. Within it, no power in the solver overflows or underflows.
const (
	MinConductance = 1e-100
	MaxConductance = 1e100
)

// IsConductance reports whether a bond can have this one. Zero stands for no bond.
func IsConductance(g float64) bool { return g == 0 || MinConductance <= g && g <= MaxConductance }

func (s *Structure) checkConductances() error {
	for _, v := range s.BondValues {
		if v.Name != protocol.Conductance {
			continue
		}
		if i := slices.IndexFunc(v.ByNumber, func(g float64) bool { return !IsConductance(g) }); i >= 0 {
			return fmt.Errorf("the conductance of bond %d%s is %v; it must be positive, from %g to %g, or 0 for no current",
				i, s.endsOf(int64(i)), v.ByNumber[i], MinConductance, MaxConductance)
		}
	}
	return nil
}

// endsOf says where a bond lies, if one has this number.
func (s *Structure) endsOf(number int64) string {
	name := func(site int64) string {
		switch {
		case site == core.A:
			return "A"
		case site == core.B:
			return "B"
		case s.Label != nil:
			return fmt.Sprintf("%q", s.Label(site))
		}
		return fmt.Sprint("site ", site)
	}
	for bond := range s.Lattice.Bonds() {
		if bond.Number == number {
			return fmt.Sprintf(", from %s to %s,", name(bond.U), name(bond.V))
		}
	}
	return ""
}
