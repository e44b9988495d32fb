package volume

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/structure"
)

// Geometry says how an image's voxels become a lattice. Axes count as in NumPy.
type Geometry struct {
	Axis       int    // the one between the bars or, if it is periodic, that a cycle winds round
	Neighbours string // "faces", "edges", "corners", or how many there are
	Periodic   []int  // axes whose sides are joined
	AllSides   bool   // every other axis is periodic
	Terminals  string // "bars" or "wrap" insists on that, and wrap joins all sides unless Periodic lists some
}

// Grid is an image's lattice, with the means to reorder its voxels into sites and back.
type Grid struct{ structure.Image }

// FindAxis returns an image's axis counted from its first, where a negative one counts from its last.
func FindAxis(shape []int64, axis int) (int, error) {
	dimension := len(shape)
	if axis < -dimension || axis >= dimension {
		return 0, input.Problemf(fmt.Sprintf("its axes are 0 to %d", dimension-1), "an image of %s has no axis %d", FormatShape(shape), axis)
	}
	return (axis + dimension) % dimension, nil
}

// Grid lays the image out.
func (v *Volume) Grid(g Geometry) (Grid, error) {
	dimension := len(v.Shape)
	for _, axis := range append([]int{g.Axis}, g.Periodic...) {
		if _, err := FindAxis(v.Shape, axis); err != nil {
			return Grid{}, err
		}
	}
	grid := Grid{structure.Image{Axes: []int{(g.Axis + dimension) % dimension}}}
	for axis := range dimension {
		if axis != grid.Axes[0] {
			grid.Axes = append(grid.Axes, axis)
		}
	}
	torus := g.Terminals == "wrap" && g.Periodic == nil
	for i, axis := range grid.Axes {
		periodic := torus || g.AllSides && i > 0 || slices.Contains(g.Periodic, axis) || slices.Contains(g.Periodic, axis-dimension)
		if periodic && v.Shape[axis] < 3 {
			return grid, input.Problemf("list only the other axes in {periodic}", "axis %d has length %d, but a periodic axis needs at least 3", axis, v.Shape[axis])
		}
		grid.Shape, grid.Periodic = append(grid.Shape, v.Shape[axis]), append(grid.Periodic, periodic)
	}
	if axis, wraps := grid.Axes[0], grid.Periodic[0]; wraps && g.Terminals == "bars" {
		return grid, input.Problemf("change {periodic}, {axis} or {terminals}", "axis %d runs between the bars, so it cannot be periodic", axis)
	} else if !wraps && g.Terminals == "wrap" {
		return grid, input.Problemf("list it in {periodic}, or set {axis} to one that is listed", "axis %d must be periodic for a cycle to wind round it", axis)
	}
	for reach, word := range []string{"faces", "edges", "corners"} {
		// Pixels touch along edges or at corners, so in 2D "edges" could mean either.
		if dimension == 2 && word == "edges" {
			continue
		}
		grid.Offsets = offsets(dimension, reach+1)
		if slices.Contains([]string{"", word, strconv.Itoa(2 * len(grid.Offsets))}, g.Neighbours) {
			return grid, nil
		}
	}
	choices := map[int]string{2: "faces (4) or corners (8)", 3: "faces (6), edges (18) or corners (26)"}[dimension]
	return grid, input.Problemf("set {neighbours} to "+choices, "a %dD image has no neighbourhood %q", dimension, g.Neighbours)
}

// Describe says which voxels are neighbours.
func (g Grid) Describe() string {
	var periodic []string
	for i, axis := range g.Axes {
		if g.Periodic[i] {
			periodic = append(periodic, fmt.Sprint("axis ", axis))
		}
	}
	sides := "open sides"
	if periodic != nil {
		sides = "periodic along " + strings.Join(periodic, " and ")
	}
	return fmt.Sprintf("%d neighbours; %s", 2*len(g.Offsets), sides)
}

// AsViewed turns a grid's parts to lie as a viewer shows the image: columns to the right and rows downwards.
func AsViewed(parts structure.Parts) (*structure.Structure, error) {
	for _, vector := range parts.Vectors {
		slices.Reverse(vector)
		vector[1] = -vector[1]
	}
	return structure.New(parts)
}

// offsets lists the steps that change up to reach coordinates by one, the first
// of them upwards: by how many they change, and then in falling order.
func offsets(dimension, reach int) [][]int {
	var steps [][]int
	all := int(math.Pow(3, float64(dimension)))
	for changed := 1; changed <= reach; changed++ {
		for code := all - 1; code > all/2; code-- {
			step, moves := make([]int, dimension), 0
			for axis, rest := dimension-1, code; axis >= 0; axis, rest = axis-1, rest/3 {
				step[axis] = rest%3 - 1
				moves += step[axis] * step[axis]
			}
			if moves == changed {
				steps = append(steps, step)
			}
		}
	}
	return steps
}

// inverse returns the grid's axis for each of the image's.
func (g Grid) inverse() []int {
	axes := make([]int, len(g.Axes))
	for i, axis := range g.Axes {
		axes[axis] = i
	}
	return axes
}

// ImageShape returns the shape of the image.
func (g Grid) ImageShape() []int64 {
	shape := make([]int64, len(g.Axes))
	for i, axis := range g.Axes {
		shape[axis] = g.Shape[i]
	}
	return shape
}

// Mask returns a bit for each site, set if its voxel conducts, whatever its phase.
func (g Grid) Mask(c Conductors) []uint64 {
	sites := permute(c.Voxels, 1, g.ImageShape(), g.Axes)
	mask := make([]uint64, (len(sites)+63)/64)
	whole := len(sites) &^ 7
	for i := 0; i < whole; i += 8 {
		const gather = 0x0102040810204080 // moves the low bit of each byte into the top byte
		const low = 0x7f7f7f7f7f7f7f7f
		eight := binary.LittleEndian.Uint64(sites[i:])
		nonzero := ((eight&low + low) | eight) &^ low >> 7
		mask[i/64] |= nonzero * gather >> 56 << (i % 64)
	}
	for i := whole; i < len(sites); i++ {
		mask[i/64] |= uint64(min(sites[i], 1)) << (i % 64)
	}
	return mask
}

// Weights returns the value of each site in the mask, negated if the order is
// falling, and 0 for the other sites.
func (g Grid) Weights(v *Volume, mask []uint64, falling bool) ([]float64, error) {
	if v.colour {
		return nil, input.Problemf("save the image as grey levels, or remove {order}", "colours have no order")
	}
	data, weights := permute(v.data, v.dtype.size, v.Shape, g.Axes), make([]float64, v.Voxels())
	for site := range weights {
		if mask[site/64]>>(site%64)&1 == 0 {
			continue
		}
		value := v.dtype.value(data[site*v.dtype.size:])
		if math.IsInf(value, 0) || v.dtype.kind != 'f' && math.Abs(value) >= 1<<53 {
			return nil, input.Problemf("leave such voxels out with {min V} or {max V}", "the value %v is too large to be a weight", value)
		}
		if weights[site] = value; falling {
			weights[site] = 0 - value // and not -0
		}
	}
	return weights, nil
}

// ToImage reorders a byte for each site into a byte for each voxel.
func (g Grid) ToImage(sites []byte) []byte { return permute(sites, 1, g.Shape, g.inverse()) }

// Voxel returns the row-major index of a site's voxel in the image.
func (g Grid) Voxel(site int64) int64 {
	var place, extent [3]int64
	for i, axis := range slices.Backward(g.Axes) {
		place[axis], extent[axis], site = site%g.Shape[i], g.Shape[i], site/g.Shape[i]
	}
	var voxel int64
	for axis := range g.Axes {
		voxel = voxel*extent[axis] + place[axis]
	}
	return voxel
}
