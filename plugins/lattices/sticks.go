package lattices

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/percolate/percolate/plugins/sdk"
)

type sticksParams struct {
	Sizes      []int64               `param:"sizes" role:"budget" min:"1" help:"the sides L of the square, in stick lengths"`
	Aspect     []float64             `param:"aspect" optional:"true" help:"a factor per axis: the side is L times as long, rounded"`
	Boundary   sdk.OneOrList[string] `param:"boundary" default:"periodic" choices:"periodic,open" help:"the sides between the bars or, under none, those of both axes"`
	Terminals  sdk.Terminals         `param:"terminals" default:"bars" choices:"bars,wrap,none" help:"what a cluster must join"`
	MaxDensity float64               `param:"max_density" default:"10" min:"1" max:"100" help:"the density at which sticks stop arriving"`
}

var sticks = sdk.Lattice[sticksParams]{
	Name:    "sticks",
	Help:    "Sticks of unit length dropped at random on a square. A stick's weight is the density at which it arrives.",
	Version: 1,
	Plan:    planSticks,
}

// maxCrossings leaves room below a graph's limit of 2^31 bonds.
const maxCrossings = 2e9

// touchingSquares joins each unit square to itself and its eight neighbours,
// which hold the centres of all sticks that its own can cross.
var touchingSquares = []sdk.CellBond{{Offset: []int{0, 1}}, {Offset: []int{1, -1}}, {Offset: []int{1, 0}}, {Offset: []int{1, 1}}}

// planSticks leaves the box and its checks to a grid of unit squares.
func planSticks(p sticksParams) (sdk.LatticePlan, error) {
	grid := sdk.Grid{Sizes: p.Sizes, Aspect: p.Aspect, Boundary: p.Boundary, Terminals: p.Terminals, Separation: 0.5}
	squares, err := grid.Plan(2, sdk.Cell{Bonds: touchingSquares})
	if err != nil {
		return sdk.LatticePlan{}, err
	}
	plan := sdk.LatticePlan{
		Dimension: 2, Terminals: p.Terminals, OwnWeights: true, Positions: true, MaxP: p.MaxDensity,
		Canonical: map[string]any{"aspect": squares.Canonical["aspect"], "boundary": squares.Canonical["boundary"]},
	}
	bare := p.Terminals == sdk.Wrap || p.Terminals == sdk.None
	if bare {
		plan.Windings = 2
	}
	for _, size := range squares.Sizes {
		count, crossings := expectedCounts(float64(size.Sites), p.MaxDensity)
		if max(count, crossings) > maxCrossings {
			return plan, problem("sizes", "use a smaller size", "size %d has %.3g sticks and %.3g crossings, and the limit is %g of each", size.L, count, crossings, maxCrossings)
		}
		plan.Sizes = append(plan.Sizes, sdk.Size{L: size.L, Sites: int64(count), Bonds: int64(crossings)})
	}
	plan.RandomGraph = func(ctx context.Context, draw sdk.Draw) (sdk.Graph, error) {
		box, err := squares.Cell(ctx, draw.Size)
		if err != nil {
			return sdk.Graph{}, err
		}
		f := film{rows: int(box.Shape[0]), columns: int(box.Shape[1]), wraps: box.Periodic[0], joinedSides: box.Periodic[1], bare: bare}
		f.drop(draw.Rand(), p.MaxDensity)
		return f.graph(ctx)
	}
	return plan, nil
}

// expectedCounts follows from a unit stick's mean excluded area, 2/π.
func expectedCounts(area, density float64) (count, crossings float64) {
	return area * density, area * density * density / math.Pi
}

// stick reaches from its centre by ±half.
type stick struct{ centre, half [2]float64 }

// film is one sample. Its sticks are numbered by the unit square that holds their centre.
type film struct {
	rows, columns      int
	wraps, joinedSides bool // axis 0, and axis 1, is periodic
	bare               bool // it has no bars, and its bonds have windings

	sticks    []stick
	arrivals  []float64
	first     []int // each square's first stick, and then the number of sticks
	found     []int // room for the sticks of the fullest square
	crossings int   // an estimate
}

// drop lays a Poisson process in area and density. It uses no function whose
// last bit differs among processors for a weight or a position.
func (f *film) drop(random *rand.Rand, density float64) {
	count, crossings := expectedCounts(float64(f.rows*f.columns), density)
	room := int(count + 5*math.Sqrt(count))
	f.sticks, f.arrivals, f.crossings = make([]stick, 0, room), make([]float64, 0, room), int(1.1*crossings)
	none := math.Exp(-density)
	for square := range f.rows * f.columns {
		f.first = append(f.first, len(f.sticks))
		// Knuth's method: the factors that keep a product above e^-λ are Poisson in number.
		for product := random.Float64(); product > none; product *= random.Float64() {
			centre := [2]float64{float64(square/f.columns) + random.Float64(), float64(square%f.columns) + random.Float64()}
			f.sticks = append(f.sticks, stick{centre, halfStick(random)})
			f.arrivals = append(f.arrivals, density*random.Float64())
		}
		if held := len(f.sticks) - f.first[square]; held > len(f.found) {
			f.found = make([]int, held)
		}
	}
	f.first = append(f.first, len(f.sticks))
}

// halfStick points towards a random point of the half disc on the side of B.
func halfStick(random *rand.Rand) [2]float64 {
	for {
		x, y := random.Float64(), 2*random.Float64()-1
		if r := math.Sqrt(x*x + y*y); 0 < r && r <= 1 {
			return [2]float64{x / (2 * r), y / (2 * r)}
		}
	}
}

// graph has a site for each stick, and a bond for each crossing.
func (f *film) graph(ctx context.Context) (sdk.Graph, error) {
	g := sdk.Graph{Sites: int64(len(f.sticks)), Weights: f.arrivals, U: make([]int32, 0, f.crossings), V: make([]int32, 0, f.crossings)}
	if f.bare {
		g.Winding, g.SideWindings = make([]int32, 0, f.crossings), [][]int32{make([]int32, 0, f.crossings)}
	}
	for row := range f.rows {
		if err := ctx.Err(); err != nil {
			return g, err
		}
		for column := range f.columns {
			f.cross(&g, row, column, []int{0, 0})
			for _, next := range touchingSquares {
				f.cross(&g, row, column, next.Offset)
			}
		}
	}
	g.Positions = [][]float64{make([]float64, len(f.sticks)), make([]float64, len(f.sticks))}
	for i, s := range f.sticks {
		g.Positions[0][i], g.Positions[1][i] = s.centre[0], s.centre[1]
		if !f.bare && s.centre[0] < s.half[0] {
			g.Join(sdk.A, i)
		}
		if !f.bare && s.centre[0]+s.half[0] > float64(f.rows) {
			g.Join(i, sdk.B)
		}
	}
	if f.wraps {
		g.Periods = append(g.Periods, []float64{float64(f.rows), 0})
	}
	if f.joinedSides {
		g.Periods = append(g.Periods, []float64{0, float64(f.columns)})
	}
	return g, nil
}

// cross adds the crossings between the sticks of one square and those of the square at this offset.
func (f *film) cross(g *sdk.Graph, row, column int, offset []int) {
	otherRow, otherColumn := (row+offset[0])%f.rows, (column+offset[1]+f.columns)%f.columns
	seam := [2]float64{float64(row + offset[0] - otherRow), float64(column + offset[1] - otherColumn)}
	if seam[0] != 0 && !f.wraps || seam[1] != 0 && !f.joinedSides {
		return
	}
	here, there := row*f.columns+column, otherRow*f.columns+otherColumn
	for i := f.first[here]; i < f.first[here+1]; i++ {
		s, start := f.sticks[i], f.first[there]
		s.centre[0], s.centre[1] = s.centre[0]-seam[0], s.centre[1]-seam[1]
		if here == there {
			start = i + 1
		}
		for _, j := range s.crossed(f.sticks[start:f.first[there+1]], f.found) {
			g.U, g.V = append(g.U, int32(i)), append(g.V, int32(start+j))
		}
	}
	for along, across := int32(seam[0])/int32(f.rows), int32(seam[1])/int32(f.columns); f.bare && len(g.Winding) < len(g.U); {
		g.Winding, g.SideWindings[0] = append(g.Winding, along), append(g.SideWindings[0], across)
	}
}

// crossed returns, in found, the indices of the sticks that s crosses. It solves
// centre + a·half = t.centre + b·t.half by Cramer's rule, and asks for |a|, |b| < 1.
// Sign bits give the verdict, because a branch on it could not be predicted.
func (s *stick) crossed(others []stick, found []int) []int {
	x, y, hx, hy := s.centre[0], s.centre[1], s.half[0], s.half[1]
	var count uint64
	for j := range others {
		t := &others[j]
		dx, dy := t.centre[0]-x, t.centre[1]-y
		a, b, det := dx*t.half[1]-dy*t.half[0], dx*hy-dy*hx, hx*t.half[1]-hy*t.half[0]
		found[count] = j
		count += math.Float64bits(a*a-det*det) & math.Float64bits(b*b-det*det) >> 63
	}
	return found[:count]
}
