package structure

import (
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

// Bytes is the memory that a size needs.
type Bytes struct {
	Shared, PerWorker int64
	// Growth is what a worker may take beyond that, as its samples turn out.
	Growth int64
}

// Total is the memory without which one worker cannot start.
func (b Bytes) Total() int64 { return b.Shared + b.PerWorker }

// An EngineMemory returns a worker's bytes for a lattice, or why the engine would
// refuse it.
type EngineMemory func(*core.Lattice, Samples) (Bytes, error)

// Samples says how far an estimate can count on what a lattice's samples are like.
type Samples uint8

// The kinds of samples.
const (
	Unknown Samples = iota // their weights may be the worst
	Thinned                // drawn from keys, on some of the lattice's sites
	Drawn                  // drawn from keys
)

// Memory estimates what one size of a plan needs. It calls fetch only for a bare
// unit cell, which costs nothing to build. Any other lattice is judged by a model
// with as many sites and bonds.
func Memory(plan *protocol.LatticePlan, size protocol.Size, fetch func() (*Structure, error), engine EngineMemory) (b Bytes, err error) {
	sites, bonds := max(size.Sites, 1), max(size.Bonds, 1)
	model := blankSpec(plan.Facts)
	if model.Terminals == core.Points {
		model.Terminals = core.Bars // which cost the same, and need no sites
	}
	shared := 8 * (int64(len(plan.SiteValues))*sites + int64(len(plan.BondValues))*bonds)
	if plan.Masked {
		shared += sites / 8
	}
	if plan.Labels {
		shared += 24 * sites
	}
	switch {
	case plan.Form != protocol.CellForm:
		shared += (8+4*int64(max(plan.Windings, 1)))*bonds + 8*int64(plan.Axes)*sites
		b, err = graphMemory(model, sites, bonds, plan.Windings, engine)
	case plan.Masked || shared > 0:
		b, err = cubeMemory(model, plan, sites, bonds, engine)
	default:
		samples := Drawn
		if plan.Weights {
			samples = Unknown
		}
		var s *Structure
		if s, err = fetch(); err != nil {
			return b, BuildError{err}
		}
		sites, bonds = s.Lattice.NumSites(), s.Lattice.NumBonds()
		b, err = engine(s.Lattice, samples)
	}
	const copies = 3 // the plugin's, the host's, and what growing them leaves behind
	if plan.Weights && plan.Dilution == protocol.SiteDilution {
		b.PerWorker += copies * 8 * sites
	} else if plan.Weights {
		b.PerWorker += copies * 8 * bonds
	}
	if plan.Form == protocol.RandomGraphForm {
		b.PerWorker += copies * shared
	} else {
		b.Shared = copies * shared
	}
	return b, err
}

// BuildError is how [Memory] fails if the lattice is at fault, and not the engine.
type BuildError struct{ error }

func (e BuildError) Unwrap() error { return e.error }

// cubeMemory stands a full cube in for a unit cell that has a mask or values.
func cubeMemory(model core.Spec, plan *protocol.LatticePlan, sites, bonds int64, engine EngineMemory) (Bytes, error) {
	dimension := plan.Dimension
	side := int64(math.Ceil(math.Pow(float64(sites), 1/float64(dimension)) - 1e-9))
	cell := &core.Cell{Shape: slices.Repeat([]int64{max(side, 3)}, dimension), Periodic: make([]bool, dimension), Sites: 1}
	for k := range min((bonds+sites-1)/sites, 1<<10) {
		offset := make([]int, dimension)
		offset[int(k)%dimension] = 1
		cell.Bonds = append(cell.Bonds, core.CellBond{Offset: offset})
	}
	if model.Terminals == core.Wrap || model.Terminals == core.None { // any axis may be periodic, and have its winding followed
		cell.Periodic = slices.Repeat([]bool{true}, dimension)
	}
	model.Cell = cell
	b, err := modelMemory(model, Unknown, engine)
	if 0 < plan.Filled && plan.Filled < 1 {
		b.Growth = int64(plan.Filled * float64(b.Growth))
	}
	if err == nil && !plan.Weights {
		var thinned Bytes
		thinned, err = modelMemory(model, Thinned, engine)
		b.Growth = min(b.Growth, thinned.Growth)
	}
	return b, err
}

// graphMemory extrapolates from two small graphs of the same proportions.
func graphMemory(model core.Spec, sites, bonds int64, windings int, engine EngineMemory) (_ Bytes, err error) {
	largest := max(sites, bonds)
	if largest > math.MaxInt32 {
		return Bytes{}, fmt.Errorf("a graph can have up to 2^31 sites and as many bonds, not %d and %d", sites, bonds)
	}
	scale := (largest + 1<<16 - 1) >> 16
	var bytes [2]Bytes
	for i := range bytes {
		scaled := func(count int64) int64 { return int64(i+1) * ((count + scale - 1) / scale) }
		loops := make([]int32, scaled(bonds))
		model.Graph = &core.Graph{Sites: scaled(sites), U: loops, V: loops}
		if windings > 0 { // at worst every bond winds, which a loop may not
			ones := slices.Repeat([]int32{1}, len(loops))
			model.Graph = &core.Graph{Sites: max(scaled(sites), 2), U: loops, V: ones, Winding: ones, SideWindings: slices.Repeat([][]int32{ones}, windings-1)}
		}
		if bytes[i], err = modelMemory(model, Unknown, engine); err != nil {
			return Bytes{}, err
		}
	}
	whole := func(one, two int64) int64 { return one + (scale-1)*(two-one) }
	return Bytes{PerWorker: whole(bytes[0].PerWorker, bytes[1].PerWorker), Growth: whole(bytes[0].Growth, bytes[1].Growth)}, nil
}

func modelMemory(model core.Spec, samples Samples, engine EngineMemory) (Bytes, error) {
	lattice, err := core.NewLattice(model)
	if err != nil {
		return Bytes{}, err
	}
	return engine(lattice, samples)
}
