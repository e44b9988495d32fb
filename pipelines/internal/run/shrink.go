package run

import (
	"context"
	"fmt"
	"maps"
	"math"
)

// shrunk returns the lattice at a size below this one that has about so many
// sites. One that takes no list of sizes is returned as it is.
func (l *lattice) shrunk(ctx context.Context, size int64, sites float64) (*lattice, int64, error) {
	if _, resizable := l.block.Params["sizes"]; !resizable || l.Dimension == 0 || l.volume(size) <= sites {
		return l, size, nil
	}
	const leastPeriodic = 3
	size = max(int64(float64(size)*math.Pow(sites/l.volume(size), 1/float64(l.Dimension))), leastPeriodic)
	params := maps.Clone(l.block.Params)
	params["sizes"] = fmt.Appendf(nil, "[%d]", size)
	small, err := accepted(l.Plugin.ConfigureLattice(ctx, params))
	if err != nil {
		return nil, 0, fmt.Errorf("it cannot be made as small as L = %d: %w", size, err)
	}
	return &lattice{small, l.block}, size, nil
}
