package laplace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/percolate/percolate/internal/structure"
)

// Contacts say how an image's end voxels meet the bars.
type Contacts int

// The kinds of contact.
const (
	Half  Contacts = iota // by half a voxel
	Layer                 // they are the bars
	Unit                  // by a whole voxel
)

// Length returns the distance between the bars, in voxels, for an image of so many layers.
func (c Contacts) Length(layers int64) int64 {
	return layers + [...]int64{Half: 0, Layer: -1, Unit: 1}[c]
}

// Image is a conductor made of voxels that touch at their faces. Its sides are insulated.
type Image struct {
	Shape          []int64   // 2 or 3 axes; in 2D the depth is 1
	Phases         []byte    // row-major; 0 does not conduct
	Conductivities []float64 // by phase; entry 0 is unused
	Spacing        []float64 // by axis
	Axis           int       // from A to B
	Contacts       Contacts

	// Inlet and Outlet are nonzero at the end voxels. Nil stands for the first and the last layer.
	Inlet, Outlet []byte
}

// mostContrast is the largest ratio between two bonds of an image.
const mostContrast = 1e30

// Between returns the conductance between neighbours of two phases: their half-voxels in series.
func (m Image) Between(axis int, a, b byte) float64 {
	return 2 / (1/m.Conductivities[a] + 1/m.Conductivities[b]) * (m.FaceArea(axis) / m.Spacing[axis])
}

// Contact returns the conductance from an end voxel to its bar, under [Half] or [Unit].
func (m Image) Contact(phase byte) float64 {
	whole := m.Between(m.Axis, phase, phase)
	if m.Contacts == Half {
		return 2 * whole
	}
	return whole
}

// FaceArea returns that of a voxel's face across an axis.
func (m Image) FaceArea(axis int) float64 {
	area := 1.0
	for other, step := range m.Spacing {
		if other != axis {
			area *= step
		}
	}
	return area
}

// extremes returns the weakest and the strongest bond that the phases could have.
func (m Image) extremes() (low, high float64) {
	low = math.Inf(1)
	for axis := range m.Shape {
		for phase := 1; phase < len(m.Conductivities); phase++ {
			g := m.Between(axis, byte(phase), byte(phase))
			low, high = min(low, g), max(high, g)
		}
	}
	return low, high
}

func (m Image) check() error {
	positive := func(x float64) bool { return x > 0 }
	voxels := 1
	for _, extent := range m.Shape {
		voxels *= int(extent)
	}
	fits := func(mask []byte) bool { return mask == nil || len(mask) == voxels }
	switch axes := len(m.Shape); {
	case axes < 2 || axes > 3 || len(m.Spacing) != axes || m.Axis < 0 || m.Axis >= axes || slices.Min(m.Shape) < 1,
		len(m.Phases) != voxels || !fits(m.Inlet) || !fits(m.Outlet) || len(m.Conductivities) > math.MaxUint8+1:
		return errors.New("the parts of the image do not fit together")
	case len(m.Conductivities) < 2:
		return nil
	case !positive(slices.Min(m.Spacing)) || !positive(slices.Min(m.Conductivities[1:])):
		return errors.New("conductivities and spacings must be positive")
	}
	if low, high := m.extremes(); !(structure.MinConductance <= low && high <= structure.MaxConductance && high <= mostContrast*low) {
		return fmt.Errorf("the conductances between voxels run from %.3g to %.3g, but must lie from %g to %g, and within a factor of %g of each other",
			low, high, structure.MinConductance, structure.MaxConductance, mostContrast)
	}
	return nil
}

// Memory returns about the bytes that Solve takes for fat pores, besides the image itself.
// Once it has seen how thin they are, it asks [Options.Afford] for what more they need.
func (m Image) Memory(conducting int64, fields bool) float64 {
	const fatBonds = 2.7
	return m.memory(float64(conducting), fatBonds, fields)
}

// memory is a fit to measured peaks. The fewer bonds a voxel has, the smaller the aggregates, and the larger the coarse levels.
func (m Image) memory(voxels, bondsPerVoxel float64, fields bool) float64 {
	const perWord = 48 // of bitmaps and ranks
	perVoxel := 76 + 22*(3-bondsPerVoxel)
	if len(m.Conductivities) > 2 {
		perVoxel += 30 // a weight for each link, and more links between aggregates
	}
	if fields {
		perVoxel += 8 // a remainder
	}
	f := newFrame(m)
	return perVoxel*voxels + perWord*float64(f.words())
}

// Solve finds the conductance, with A at the potential 1 and B at 0. Unless
// fields are wanted, it lets go of the image's voxels before it needs most memory.
func (m Image) Solve(ctx context.Context, o Options) (*Field, error) {
	return m.solve(ctx, o, (*voxels).isFat)
}

func (m Image) solve(ctx context.Context, o Options, useMultigrid func(*voxels) bool) (*Field, error) {
	if err := errors.Join(o.check(), m.check()); err != nil {
		return nil, err
	}
	o.Tolerance -= MinTolerance / 2 // leaves room for rounding
	t := newTeam(o.Jobs)
	defer t.disband()
	v, err := findVoxels(ctx, t, m)
	if err != nil {
		return nil, err
	}
	f := &Field{Spans: v.sites().len() > 0, Connected: int64(v.sites().len()), Backbone: v.backbone, voxels: v}
	if !f.Spans {
		return f, nil
	}
	if f.ConnectedByPhase = v.countPhases(); !o.Fields { // which alone need to know where the nodes are
		v.image.Phases, v.image.Inlet, v.image.Outlet, v.members, v.first, v.hanging = nil, nil, nil, nil, [2][]int32{}, nil
	}
	runtime.GC() // so that the solver takes the place of what found the voxels
	conductance, err := f.descend(ctx, o, useMultigrid)
	u, stalled := errors.AsType[unproven](err)
	if err != nil && (!stalled || !u.meets(o.Fields)) {
		return nil, err
	}
	f.Conductance = conductance * v.unit
	if f.finish(o.Fields); stalled {
		f.Stagnant = -1
	}
	return f, nil
}

// descend tries multigrid, if that is chosen, and then the factor.
func (f *Field) descend(ctx context.Context, o Options, useMultigrid func(*voxels) bool) (conductance float64, err error) {
	v := f.voxels
	o.gauged = f.Connected
	// Two floats hold a potential to 1e-32. Only the factor's proof allows for what lies beyond.
	if useMultigrid(v) && !(o.Fields && v.contrast*1e-28 > o.Tolerance) {
		conductance, err = v.solveByMultigrid(ctx, o)
		if u, stalled := errors.AsType[unproven](err); !stalled || u.meets(o.Fields) {
			f.byMultigrid = true
			return conductance, err
		}
	}
	stall := err
	if conductance, err = v.solveByFactor(ctx, o); stall != nil && err != nil && !gaveUp(err) && ctx.Err() == nil {
		return 0, fmt.Errorf("%s; the slower solver cannot take over: %w", stall.Error(), err)
	}
	return conductance, err
}
