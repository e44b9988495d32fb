package lattices

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

// axisParams give sticks and rods their lengths and directions.
type axisParams struct {
	LengthSpread   float64                `param:"length_spread" default:"0" min:"0" max:"2" help:"the standard deviation of log-normal lengths, over their mean; the tail is not cut"`
	Lengths        sdk.File               `param:"lengths" optional:"true" help:"up to 1e7 measured lengths to draw from instead, one a line or in a table. For sticks, sizes and densities are then in their unit"`
	LengthsColumn  string                 `param:"lengths_column" optional:"true" help:"their column, by name or by number from 1; if left out, the one called length, or the only one"`
	OrderParameter *float64               `param:"order_parameter" min:"-1" max:"1" help:"the mean of cos 2θ in 2D, or of (3 cos²θ - 1)/2 in 3D, where the angle θ from direction has the weight exp(κ cos²θ). 0 or left out is isotropic, and rods go from -0.5, in a plane, to 1, parallel"`
	Direction      sdk.OneOrList[float64] `param:"direction" optional:"true" help:"a vector or, in 2D, an angle in degrees from axis 0 towards axis 1; axis 0 if left out"`
}

// axes are what the axisParams of a block come to.
type axes struct {
	lengths    scatter.Sizes
	directions scatter.Directions
	canonical  map[string]any
	notes      []string
}

// read checks the attributes. The mean length holds unless there is a file, whose lengths may not exceed longest.
func (p axisParams) read(dimension int, mean, longest float64) (axes, error) {
	a := axes{lengths: scatter.LogNormal(mean, p.LengthSpread), canonical: map[string]any{"order_parameter": nil, "direction": nil, "lengths_column": nil}}
	return a, errors.Join(p.readLengths(&a, longest), p.readDirections(&a, dimension))
}

// describe adds to a plan what it should say of the axes.
func (a axes) describe(plan *sdk.LatticePlan) {
	maps.Copy(plan.Canonical, a.canonical)
	plan.Notes = append(plan.Notes, a.notes...)
}

func (p axisParams) readLengths(a *axes, longest float64) error {
	switch {
	case p.Lengths == "" && p.LengthsColumn != "":
		return problem("lengths_column", "name a file with lengths, or remove it", "lengths_column has no meaning without lengths")
	case p.Lengths == "":
		return nil
	case p.LengthSpread != 0:
		return problem("length_spread", "remove one", "both lengths and length_spread are given")
	}
	list := lengthList{longest: longest}
	if err := list.read(string(p.Lengths), p.LengthsColumn); err != nil {
		return err
	}
	a.lengths, a.notes, a.canonical["lengths_column"] = scatter.Measured(list.lengths), list.notes, list.column+1
	return nil
}

func (p axisParams) readDirections(a *axes, dimension int) error {
	director, err := p.director(dimension)
	switch order := p.OrderParameter; {
	case err != nil:
		return err
	case order == nil && p.Direction.Values != nil:
		return problem("direction", "give order_parameter, or remove it", "direction has no meaning without order_parameter")
	case order == nil || *order == 0:
	case dimension == 2 && math.Abs(*order) == 1:
		return problem("order_parameter", "it must lie between -1 and 1", "at an order_parameter of %v the sticks are parallel, and never cross", *order)
	case dimension == 3 && *order < -0.5:
		return problem("order_parameter", "it must be from -0.5, where the rods lie in a plane, to 1", "in 3D, order_parameter cannot be %v", *order)
	default:
		a.directions, a.canonical["order_parameter"] = scatter.Aligned(*order, director), *order
		if slices.ContainsFunc(director[1:], nonzero) {
			a.canonical["direction"] = director
		}
	}
	return nil
}

// director gives all spellings of a direction one, on every processor: its largest component is ±1, and its first that is not 0 is positive.
func (p axisParams) director(dimension int) ([]float64, error) {
	given, director := p.Direction.Values, make([]float64, dimension)
	switch {
	case given == nil:
		director[0] = 1
	case p.Direction.One && dimension == 2:
		director[1], director[0] = math.Sincos(math.Mod(given[0], 180) * math.Pi / 180)
	case len(given) != dimension:
		return nil, problem("direction", "give one number for each axis", "direction must be a vector in %d dimensions", dimension)
	case !slices.ContainsFunc(given, nonzero):
		return nil, problem("direction", "give a vector that is not 0", "%v points nowhere", given)
	default:
		copy(director, given)
	}
	largest := max(slices.Max(director), -slices.Min(director))
	for axis, x := range director {
		director[axis] = math.Round(x / largest * 1e8)
	}
	sign := math.Copysign(1, director[slices.IndexFunc(director, nonzero)])
	for axis, x := range director {
		director[axis] = float64(int(sign*x)) / 1e8 // an int has no -0
	}
	return director, nil
}

func nonzero(x float64) bool { return x != 0 }
