// Package lattices holds the built-in lattices. They reach the host through the
// SDK, as anyone's would, but read files with code that is not public.
package lattices

import "github.com/percolate/percolate/plugins/sdk"

// All returns the built-in lattices.
func All() []sdk.Plugin {
	return []sdk.Plugin{hypercubic, triangular, honeycomb, kagome, bcc, fcc, diamond, unitCell, sticks, spheres, rods, edgeList, voxels, particles}
}
