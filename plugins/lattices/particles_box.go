package lattices

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/points"
	"github.com/percolate/percolate/plugins/lattices/internal/bodies"
	"github.com/percolate/percolate/plugins/sdk"
)

var axisNames = []string{"x", "y", "z"}

// A cloud is particles in a box from the origin, along the lattice's axes. An open side may be 0.
type cloud struct {
	bodies.Box
	bodies.Set
	axes      []int        // the file's, for each of the lattice's
	corners   [2][]float64 // of the box, as the file has it
	terminals sdk.Terminals
	notes     []string
	ruler
}

// A ruler rounds distances to 13 digits of the largest length. Those that differ only
// by the errors of arithmetic, as in a crystal, are then equal, and equal to what a user types.
type ruler struct {
	largest, grain, perGrain float64
}

func newRuler(largest float64) ruler {
	// Unlike a logarithm, this is the same on every processor.
	_, digits, _ := strings.Cut(strconv.FormatFloat(largest, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(digits)
	exponent = max(exponent, -100) - 12
	return ruler{largest, math.Pow10(exponent), math.Pow10(-exponent)}
}

func (r ruler) round(x float64) float64 {
	return math.Round(x*r.perGrain)/r.perGrain + 0 // and never -0
}

// resolves refuses a length of which too few digits would be left.
func (r ruler) resolves(attribute, what string, length float64) error {
	if length >= 1e4*r.grain {
		return nil
	}
	return problem(attribute, "look for a stray coordinate, or move the particles nearer to the origin",
		"%s is %g, which is lost in the rounding of lengths as large as %g", what, length, r.largest)
}

func findAxis(attribute, name string, dimension int) (int, error) {
	for axis := range dimension {
		if name == strconv.Itoa(axis) || strings.EqualFold(name, axisNames[axis]) {
			return axis, nil
		}
	}
	return 0, problem(attribute, "use "+strings.Join(axisNames[:dimension], ", ")+", or their numbers from 0", "particles in %dD have no axis %q", dimension, name)
}

// layOut squares the terminals with the periodic axes, which it returns in the file's order.
func (p particlesParams) layOut(read *points.Points) (axis int, periodic []bool, terminals sdk.Terminals, err error) {
	dimension := len(read.Centres)
	if axis, err = findAxis("axis", p.Axis, dimension); err != nil {
		return 0, nil, "", err
	}
	terminals = sdk.Terminals(p.Terminals)
	periodic = slices.Repeat([]bool{p.Periodic == nil && terminals == sdk.Wrap}, dimension)
	if p.Periodic == nil && read.Periodic != nil {
		copy(periodic, read.Periodic)
		periodic[axis] = periodic[axis] && terminals != sdk.Bars // which cut the file's box open
	}
	for _, name := range p.Periodic {
		joined, err := findAxis("periodic", name, dimension)
		if err != nil {
			return 0, nil, "", err
		}
		periodic[joined] = true
	}
	switch {
	case terminals == sdk.None && axis != 0:
		err = problem("axis", "remove it", `axis has no meaning with terminals = "none"`)
	case terminals == sdk.Bars && periodic[axis]:
		err = problem("periodic", "change periodic, axis or terminals", "%s runs between the bars, so it cannot be periodic", axisNames[axis])
	case terminals == sdk.Wrap && !periodic[axis]:
		err = problem("terminals", "list it in periodic, or set axis to one that is periodic", "%s must be periodic for a cycle to wind round it", axisNames[axis])
	case terminals != sdk.None && periodic[axis]:
		terminals = sdk.Wrap
	case terminals != sdk.None:
		terminals = sdk.Bars
	}
	return axis, periodic, terminals, err
}

// cornersOf returns the low and the high corner of the box.
func (p particlesParams) cornersOf(read *points.Points, periodic []bool) (low, high []float64, err error) {
	dimension := len(read.Centres)
	low, high = make([]float64, dimension), make([]float64, dimension)
	switch isList := func(v sdk.OneOrList[float64]) bool { return !v.One }; {
	case p.Box == nil:
		for axis, centres := range read.Centres {
			switch {
			case read.Sides != nil && read.Sides[axis] > 0:
				low[axis], high[axis] = read.Origin[axis], read.Origin[axis]+read.Sides[axis]
			case periodic[axis]:
				return nil, nil, problem("box", "give its sides in box", "%s is periodic, but the file does not say how long the box is", axisNames[axis])
			default:
				low[axis], high[axis] = slices.Min(centres), slices.Max(centres)
			}
		}
		return low, high, nil
	case len(p.Box) == dimension && !slices.ContainsFunc(p.Box, isList):
		for axis, side := range p.Box {
			high[axis] = side.Values[0]
		}
	case len(p.Box) == 2 && len(p.Box[0].Values) == dimension && len(p.Box[1].Values) == dimension:
		low, high = p.Box[0].Values, p.Box[1].Values
	default:
		return nil, nil, problem("box", fmt.Sprintf("give %d sides, or two corners of %[1]d coordinates each", dimension), "it is no box for particles in %dD", dimension)
	}
	for axis := range low {
		if low[axis] > high[axis] || low[axis] == high[axis] && (periodic[axis] || !p.Box[0].One) {
			return nil, nil, problem("box", "give positive sides, or the low corner and then the high one", "along %s it runs from %g to %g", axisNames[axis], low[axis], high[axis])
		}
	}
	return low, high, nil
}

// place puts the particles in their box. Rows are theirs in the file, unless nil.
func (p particlesParams) place(read *points.Points, rows []int) (*cloud, error) {
	along, periodic, terminals, err := p.layOut(read)
	if err != nil {
		return nil, err
	}
	low, high, err := p.cornersOf(read, periodic)
	if err != nil {
		return nil, err
	}
	c := &cloud{Set: bodies.Set{Radii: read.Radii}, axes: []int{along}, corners: [2][]float64{low, high}, terminals: terminals}
	largest := slices.Max(c.Radii)
	for axis, centres := range read.Centres {
		if largest = max(largest, -low[axis], high[axis], -slices.Min(centres), slices.Max(centres)); axis != along {
			c.axes = append(c.axes, axis)
		}
	}
	c.ruler = newRuler(largest)
	var strays []string
	for _, axis := range c.axes {
		name, side, folded := axisNames[axis], high[axis]-low[axis], 0
		// What is periodic in the file may have drifted out of its box, even if that is now cut open.
		folds := periodic[axis] || p.Box == nil && read.Periodic != nil && read.Periodic[axis] && read.Sides != nil && read.Sides[axis] > 0
		if axis == along && terminals == sdk.Bars && side == 0 {
			return nil, problem("axis", "choose another", "the box has no length along %s, so the bars would coincide", name)
		} else if folds || axis == along && terminals == sdk.Bars {
			if err := c.resolves("box", "the box's side along "+name, side); err != nil {
				return nil, err
			}
		}
		centres := make([]float64, len(c.Radii))
		for i, given := range read.Centres[axis] {
			x := given - low[axis]
			outside := x < -c.grain || x > side+c.grain
			switch {
			case outside && !folds:
				if rows != nil {
					i = rows[i]
				}
				return nil, problem("box", "give a box that holds every centre, or list "+name+" in periodic",
					"particle %d, counting from 0, has %s = %v, outside the box from %v to %v", i, name, given, low[axis], high[axis])
			case outside:
				folded++
				x = math.Mod(math.Mod(x, side)+side, side)
			}
			if centres[i] = max(0, min(x, side)); folds && centres[i] > side-c.grain {
				centres[i] = 0
			}
		}
		if folded > 0 {
			strays = append(strays, input.Count(folded, "centre")+" along "+name)
		}
		c.Centres, c.Sides, c.Periodic = append(c.Centres, centres), append(c.Sides, side), append(c.Periodic, periodic[axis])
	}
	if strays != nil {
		c.notef("it folds into the box %s", strings.Join(strays, ", "))
	}
	return c, nil
}

func (c *cloud) notef(format string, args ...any) {
	c.notes = append(c.notes, fmt.Sprintf(format, args...))
}
