package lattices

import (
	"cmp"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/plugins/sdk"
)

// materialParams give an image's bonds the conductances that `percolate transport` does.
type materialParams struct {
	Conductivity []phaseConductivity    `param:"conductivity" optional:"true" help:"instead of phase, min and max: the values that exist, each with its conductivity"`
	Spacing      sdk.OneOrList[float64] `param:"spacing" optional:"true" help:"a voxel's length along each axis, or one for all; by default the file's own, or else 1"`
	Contacts     string                 `param:"contacts" optional:"true" choices:"half,unit" help:"what lies between an end voxel and its bar: half a voxel (by default), or a whole bond. Without this, conductivity, spacing and sizes, every bond is a unit resistor"`
}

type phaseConductivity struct {
	Phase float64 `param:"phase" help:"a value of the voxels"`
	Sigma float64 `param:"sigma" min:"0" help:"its conductivity; with 0, these voxels do not exist"`
}

func (p materialParams) conductivities() (list []volume.Conductivity) {
	for _, c := range p.Conductivity {
		list = append(list, volume.Conductivity{Value: c.Phase, Sigma: c.Sigma})
	}
	return list
}

// materialOf returns nil if the block leaves its bonds unit resistors.
func (p voxelsParams) materialOf(v *volume.Volume, s scan, phases volume.Phases) (*laplace.Image, error) {
	if p.Contacts != "" && s.terminals != sdk.Bars {
		return nil, problem("contacts", "remove it", "under %s there are no bars to have contacts with", s.terminals)
	}
	if p.Conductivity == nil && p.Spacing.Values == nil && p.Contacts == "" && (p.Sizes == nil || s.terminals != sdk.Bars) {
		return nil, nil
	}
	if len(s.Offsets) > len(s.Axes) {
		return nil, problem("neighbours", "remove it, or else conductivity, spacing, contacts and sizes",
			"voxels that touch at an edge or a corner share no area, so the bond between them has no conductance")
	}
	spacing, err := v.ChooseSpacing(p.Spacing.Values)
	m := &laplace.Image{Shape: v.Shape, Phases: phases.Voxels, Conductivities: phases.Conductivities, Spacing: spacing, Axis: s.Axes[0], Contacts: laplace.Half}
	if p.Contacts == "unit" {
		m.Contacts = laplace.Unit
	}
	return m, err
}

// respell makes one material the same physics, whatever is left to defaults and in whatever order its phases come.
func (p materialParams) respell(canonical map[string]any, m *laplace.Image) {
	canonical["spacing"], canonical["contacts"] = m.Spacing, cmp.Or(p.Contacts, "half")
	if p.Conductivity != nil {
		var pairs [][2]float64
		for _, c := range p.Conductivity {
			if c.Sigma > 0 {
				pairs = append(pairs, [2]float64{c.Phase, c.Sigma})
			}
		}
		slices.SortFunc(pairs, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
		canonical["conductivity"] = pairs
	}
}

// conductances returns the function that gives each bond of a box its conductance.
// The box has so many voxels, and inScan finds one of its sites in the scan.
func (s scan) conductances(voxels int64, inScan func(site int64) int64) func(core.Bond) float64 {
	m := s.material
	phase := func(site int64) byte { return m.Phases[s.Voxel(inScan(site))] }
	return func(b core.Bond) float64 {
		if b.U == core.A || b.V == core.B {
			return m.Contact(phase(max(b.U, b.V)))
		}
		return m.Between(s.Axes[slices.Index(s.Offsets[b.Number/voxels], 1)], phase(b.U), phase(b.V))
	}
}

// lengthOverArea is the factor from the conductance of a cube of this side to its conductivity.
func (s scan) lengthOverArea(side int64) float64 {
	m := s.material
	factor := float64(m.Contacts.Length(side)) * m.Spacing[s.Axes[0]]
	for _, axis := range s.Axes[1:] {
		factor /= float64(side) * m.Spacing[axis]
	}
	return factor
}
