package host

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

// Memory estimates the bytes that a size needs, once and for each worker,
// without building anything. Its error says why the engine would refuse the size.
func (l *Lattice) Memory(size int64, o core.Options) (shared, perWorker int64, err error) {
	counts, err := l.size(size)
	if err != nil {
		return 0, 0, err
	}
	counts.Sites, counts.Bonds = max(counts.Sites, 1), max(counts.Bonds, 1)
	if l.Form != protocol.CellForm {
		perWorker, err = l.graphMemory(counts, o)
		shared = 12*counts.Bonds + 8*int64(l.Axes)*counts.Sites
	} else if lattice, failure := l.cellModel(&counts); failure != nil {
		err = failure
	} else {
		perWorker, err = core.Memory(lattice, o)
	}
	if l.Masked {
		shared += counts.Sites / 8
	}
	if l.Labels {
		shared += 24 * counts.Sites
	}
	const copies = 3 // the plugin's, the host's, and what growing them leaves behind
	shared *= copies
	if l.Weights && l.Dilution == protocol.SiteDilution {
		perWorker += copies * 8 * counts.Sites
	} else if l.Weights {
		perWorker += copies * 8 * counts.Bonds
	}
	if l.Form == protocol.RandomGraphForm {
		shared, perWorker = 0, perWorker+shared
	}
	return shared, perWorker, err
}

// cellModel returns the lattice itself if that is cheap, and then corrects counts.
// Otherwise it returns a cube with as many sites and bonds.
func (l *Lattice) cellModel(counts *protocol.Size) (*core.Lattice, error) {
	if !l.Masked && !l.Labels {
		g, err := l.fetchGeometry(context.Background(), counts.L)
		if err != nil {
			return nil, err
		}
		counts.Sites, counts.Bonds = g.Lattice.NumSites(), g.Lattice.NumBonds()
		return g.Lattice, nil
	}
	side := int64(math.Ceil(math.Pow(float64(counts.Sites), 1/float64(l.Dimension)) - 1e-9))
	cell := &core.Cell{Shape: slices.Repeat([]int64{max(side, 3)}, l.Dimension), Periodic: make([]bool, l.Dimension), Sites: 1}
	for k := range min((counts.Bonds+counts.Sites-1)/counts.Sites, 1<<10) {
		offset := make([]int, l.Dimension)
		offset[int(k)%l.Dimension] = 1
		cell.Bonds = append(cell.Bonds, core.CellBond{Offset: offset})
	}
	spec := l.modelSpec()
	spec.Cell, cell.Periodic[0] = cell, spec.Terminals == core.Wrap
	return core.NewLattice(spec)
}

// graphMemory extrapolates from two small graphs of the same proportions.
func (l *Lattice) graphMemory(counts protocol.Size, o core.Options) (int64, error) {
	largest := max(counts.Sites, counts.Bonds)
	if largest > math.MaxInt32 {
		return 0, fmt.Errorf("a graph can have up to 2^31 sites and as many bonds, not %d and %d", counts.Sites, counts.Bonds)
	}
	scale := (largest + 1<<16 - 1) >> 16
	var bytes [2]int64
	for i := range bytes {
		scaled := func(count int64) int64 { return int64(i+1) * ((count + scale - 1) / scale) }
		loops := make([]int32, scaled(counts.Bonds))
		spec := l.modelSpec()
		spec.Graph = &core.Graph{Sites: scaled(counts.Sites), U: loops, V: loops, Winding: loops}
		model, err := core.NewLattice(spec)
		if err == nil {
			bytes[i], err = core.Memory(model, o)
		}
		if err != nil {
			return 0, err
		}
	}
	return bytes[0] + (scale-1)*(bytes[1]-bytes[0]), nil
}

// modelSpec has bars for points, which cost the same and need no sites.
func (l *Lattice) modelSpec() core.Spec {
	spec := l.blankSpec()
	if spec.Terminals == core.Points {
		spec.Terminals = core.Bars
	}
	return spec
}
