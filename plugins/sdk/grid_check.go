package sdk

import (
	"fmt"
	"slices"

	"github.com/percolate/percolate/internal/tables"
)

const defaultSeparation = 0.5

// check gathers every mistake. Each part says whether what follows can rely on it.
func (t *tiler) check() {
	cell, extents, sides, points := t.checkCell(), t.checkExtents(), t.checkBoundary(), t.checkPoints()
	if t.Terminals == Seed {
		t.checkUnbounded()
		return
	}
	if !cell || !extents {
		return
	}
	for _, size := range slices.Compact(slices.Sorted(slices.Values(t.sizes()))) {
		if t.checkSize(size, sides) && sides && points && t.Terminals == Points {
			t.checkPointsAt(size)
		}
	}
}

func (t *tiler) checkCell() bool {
	before := len(t.problems)
	sites := max(1, len(t.cell.Sites))
	for k, bond := range t.cell.Bonds {
		switch {
		case len(bond.Offset) != t.dimension:
			t.complain("bonds", "give one for each axis", "bond %d has an offset of %d numbers in %d dimensions", k, len(bond.Offset), t.dimension)
		case min(bond.From, bond.To) < 0 || max(bond.From, bond.To) >= sites:
			t.complain("bonds", fmt.Sprintf("the cell's sites are 0 to %d", sites-1), "bond %d joins sites %d and %d", k, bond.From, bond.To)
		case bond.From == bond.To && !slices.ContainsFunc(bond.Offset, func(d int) bool { return d != 0 }):
			t.complain("bonds", "give it an offset, or another site", "bond %d joins site %d to itself", k, bond.From)
		}
	}
	if len(t.problems) > before {
		return false
	}
	if first, _ := t.cell.ends(); len(first) == 0 {
		t.complain("bonds", "add a bond whose offset does not start with 0", "no bond leads along axis 0, so nothing can span")
	}
	return true
}

func (t *tiler) checkExtents() bool {
	sorted := slices.Sorted(slices.Values(t.Sizes))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] && (i == 1 || sorted[i] != sorted[i-2]) {
			t.complain("sizes", "list each size once, and raise samples for more of it", "size %d is repeated", sorted[i])
		}
	}
	before := len(t.problems)
	switch {
	case t.Shape != nil && t.Sizes != nil:
		t.complain("shape", "remove one; sizes with aspect gives several lattices of one shape", "both sizes and shape are given")
	case t.Shape != nil && len(t.Shape) != t.dimension:
		t.complain("shape", "give one for each axis", "the shape has %d extents in %d dimensions", len(t.Shape), t.dimension)
	case t.Shape == nil && len(t.Sizes) == 0:
		t.complain("sizes", "write sizes = [16, 32, 64], or give a shape", "the lattice has no size")
	}
	switch {
	case t.Aspect == nil, t.Terminals == Seed:
	case t.Shape != nil:
		t.complain("aspect", "remove it, or use sizes", "aspect cannot go with shape, which fixes every extent")
	case len(t.Aspect) != t.dimension:
		t.complain("aspect", "give one for each axis", "aspect has %d factors in %d dimensions", len(t.Aspect), t.dimension)
	case slices.Min(t.Aspect) <= 0:
		t.complain("aspect", "every factor must be above 0", "aspect has the factor %v", slices.Min(t.Aspect))
	}
	return len(t.problems) == before
}

func (t *tiler) checkBoundary() bool {
	given := len(t.Boundary.Values)
	switch {
	case t.Terminals == Wrap && slices.Contains(t.Boundary.Values, "open"):
		t.complain("boundary", `remove boundary, or use terminals = "bars" or "none"`, `under terminals = "wrap" every axis is periodic`)
	case t.Boundary.One, given == t.dimension-1, given == t.dimension && t.Terminals != Bars:
		return true
	default:
		cure := fmt.Sprintf("give one word, or a list of %d: one for each axis after the first", t.dimension-1)
		t.complain("boundary", cure, "boundary lists %d sides in %d dimensions", given, t.dimension)
	}
	return false
}

// checkUnbounded refuses what describes a box.
func (t *tiler) checkUnbounded() {
	const cause = `%s has no meaning with terminals = "seed", whose lattice has no bounds`
	if t.Shape != nil {
		t.complain("shape", "give sizes, which count steps along the cluster", cause, "shape")
	}
	if t.Aspect != nil {
		t.complain("aspect", "remove it", cause, "aspect")
	}
	if slices.Contains(t.Boundary.Values, "open") {
		t.complain("boundary", "remove it", cause, "boundary")
	}
}

func (t *tiler) checkPoints() bool {
	before := len(t.problems)
	const usePoints = `set terminals = "points", or remove it`
	wrongLength := func(point []int64) bool { return len(point) != t.dimension && len(point) != t.dimension+1 }
	switch {
	case t.Points == nil:
	case t.Terminals != Points:
		t.complain("points", usePoints, "points has no meaning with terminals = %q", t.Terminals)
	case len(t.Points) != 2 || slices.ContainsFunc(t.Points, wrongLength):
		t.complain("points", fmt.Sprintf("give two lists of %d coordinates", t.dimension), "%v are not two points", t.Points)
	}
	switch {
	case t.Separation == defaultSeparation:
	case t.Terminals != Points:
		t.complain("separation", usePoints, "separation has no meaning with terminals = %q", t.Terminals)
	case t.Points != nil:
		t.complain("separation", "remove one", "both points and separation are given")
	}
	return len(t.problems) == before
}

func (t *tiler) sizeAttribute() string {
	if t.Shape != nil {
		return "shape"
	}
	return "sizes"
}

func (t *tiler) checkSize(size int64, sidesKnown bool) bool {
	extents := t.extents(size)
	if sites := product(extents) * float64(max(1, len(t.cell.Sites))); sites > tables.MaxSites {
		t.complain(t.sizeAttribute(), "use a smaller lattice", "size %d has %.3g sites, beyond the limit of %d", size, sites, tables.MaxSites)
		return false
	}
	for axis, extent := range extents {
		least := int64(minPeriodic) // a shorter ring would double its bonds
		for _, bond := range t.cell.Bonds {
			least = max(least, 2*int64(max(bond.Offset[axis], -bond.Offset[axis]))+1)
		}
		switch {
		case extent < 1:
			t.complain("aspect", "raise the factor or the size", "at size %d, axis %d has no cells", size, axis)
			return false
		case sidesKnown && t.periodic()[axis] && extent < least:
			cure := fmt.Sprintf("make it at least %d", least)
			if t.Terminals != Wrap {
				cure += `, or set boundary = "open"`
			}
			t.complain(t.sizeAttribute(), cure, "at size %d, periodic axis %d has length %d", size, axis, extent)
			return false
		}
	}
	return true
}

func (t *tiler) checkPointsAt(size int64) {
	attribute := t.sizeAttribute()
	if t.Points != nil {
		attribute = "points"
	} else if t.Separation != defaultSeparation {
		attribute = "separation"
	}
	extents := t.extents(size)
	points := t.points(extents)
	for axis, limit := range append(slices.Clone(extents), int64(max(1, len(t.cell.Sites)))) {
		if x := max(points[0][axis], points[1][axis]); x >= limit {
			t.complain(attribute, fmt.Sprintf("it must be below %d", limit), "at size %d, a point terminal has %d as coordinate %d, outside the lattice", size, x, axis)
			return
		}
	}
	const cure = "put them further apart, or use a larger lattice"
	switch a, b := points[0], points[1]; {
	case slices.Equal(a, b):
		t.complain(attribute, cure, "at size %d, the two point terminals are the same site", size)
	case t.Dilution == SiteDilution && (t.adjoins(a, b, extents) || t.adjoins(b, a, extents)):
		t.complain(attribute, cure, "at size %d, the point terminals are neighbours, so in site dilution they are always connected", size)
	}
}

// adjoins reports whether one of the cell's bonds leads from a to b.
func (t *tiler) adjoins(a, b, extents []int64) bool {
	periodic := t.periodic()
	return slices.ContainsFunc(t.cell.Bonds, func(bond CellBond) bool {
		for axis, extent := range extents {
			miss := a[axis] + int64(bond.Offset[axis]) - b[axis]
			if miss != 0 && (!periodic[axis] || miss%extent != 0) {
				return false
			}
		}
		return a[t.dimension] == int64(bond.From) && b[t.dimension] == int64(bond.To)
	})
}
