package sdk

import (
	"context"
	"math/rand/v2"
)

// Lattice declares a lattice whose block has the attributes of the struct P.
type Lattice[P any] struct {
	Name, Help string

	// Version is that of the results. Raise it when a sample would change.
	Version int

	// Plan checks a block, and says what the lattice will be. It should build
	// nothing big. For a regular lattice, embed a [Grid] and return its plan.
	Plan func(P) (LatticePlan, error)
}

// LatticePlan is a configured lattice. It has exactly one of Cell, Graph and
// RandomGraph. Its functions are called from several goroutines at once.
type LatticePlan struct {
	Sizes     []Size
	Dimension int       // 0 if it has none
	Dilution  Dilution  // site if empty
	Terminals Terminals // bars if empty

	// Cell gives the unit cell for a size. It is the engine's fast path.
	Cell func(ctx context.Context, size int64) (Tiling, error)
	// Graph gives the bonds that all samples of a size share.
	Graph func(ctx context.Context, size int64) (Graph, error)
	// RandomGraph gives one sample's bonds and, if OwnWeights is set, weights.
	RandomGraph func(context.Context, Draw) (Graph, error)

	// Weights, beside Cell or Graph, gives one sample's finite weights: one
	// for each site number, or each bond number. Without it, the engine draws them.
	Weights func(context.Context, Draw) ([]float64, error)
	// OwnWeights says that RandomGraph fills in [Graph.Weights].
	OwnWeights bool
	// Uniform says that the lattice's own weights are independent and uniform
	// on [0, 1), as drawn ones are.
	Uniform bool
	// MaxP, unless 0, is the weight beyond which the lattice leaves its elements
	// out. An engine's p may not exceed it.
	MaxP float64
	// FixedPoints says that point terminals are as far apart at every size.
	FixedPoints bool

	// Windings is the number of axes for which a Graph gives windings, under Wrap or None:
	// Winding, and then each of SideWindings. Under Wrap it is at least 1 unasked. It is at most
	// Dimension or, without one, 16. A cluster never counts as wrapped round any further axis.
	Windings int

	Masked    bool // there is a Mask
	Positions bool // a Graph has Positions; a unit cell always does
	Labels    bool // there are Labels

	// SiteValues and BondValues name the numbers that the Tiling or the Graph gives
	// each site and each bond. The bond value "conductance" is the one that built-in
	// observables pass current through: 0, or from 1e-100 to 1e100. The site value "length_over_area",
	// which representative_volume needs, is the same at all sites. It says that a sample is a cube of
	// L^d voxels, whose conductance times this is its conductivity.
	SiteValues, BondValues []string

	// Canonical gives a parameter that can be spelled in several ways the one
	// value under which it enters a sample's key. Nil leaves it out.
	Canonical map[string]any

	// Filled, if not 0, is the most that a mask keeps of the sites, as a share. It serves to estimate memory.
	Filled float64

	// Notes are shown to the user as warnings: say, of what a file holds and the lattice does not use.
	Notes []string

	// Stops, beside OwnWeights, spare RandomGraph the elements that no engine needs: it makes
	// only those below [Draw.Stop]. They rise, and the last is MaxP. A sample at a fixed p
	// is made to the first stop that is not below p, and one at its threshold to the first that spans.
	Stops []Stop
	// Exact, beside Stops, says that an element changes those before it, as a junction cuts a wire
	// in two. A sample is then made to p itself, or to just above the threshold that the stops have shown,
	// so each p costs a graph.
	Exact bool

	// Unkeyed names attributes that change results but not [Draw.Key], so that a seed gives
	// the same disorder whatever they are.
	Unkeyed []string

	// Bodies says that each site is a solid about its position, and is drawn so. The site value "radius" gives
	// its thickness, and "span_0", "span_1", … its axis from end to end. Those left out are 0.
	Bodies bool
	// Box belongs to a continuous medium, whose side along axis a is L·Box[a], rounded.
	// It turns a conductance into a sheet resistance, or a conductivity.
	Box []float64
	// MeanVolume, unless 0, is that of an element, whose weight is then a number density.
	// It turns a threshold into a volume fraction.
	MeanVolume float64
}

// Stop is one of [LatticePlan.Stops].
type Stop struct {
	P            float64
	Sites, Bonds float64 // those below P, as multiples of each [Size]'s
}

// Size is one size of a lattice. Its counts serve to estimate memory, so they
// may be rough, and a unit cell without mask, labels or values needs none.
type Size struct {
	L, Sites, Bonds int64
}

// Draw asks for one sample, which must depend on nothing but Size, Key and Stop.
type Draw struct {
	Size, Index int64
	Key         [16]byte

	// Stop is the weight below which elements are wanted, if the plan has Stops. A key must
	// give the same elements and weights at every stop, but may number them otherwise.
	Stop float64
}

// Rand returns a new generator, seeded by the key. It is ChaCha8, whose stream
// is the same in every version of Go.
func (d Draw) Rand() *rand.Rand {
	var seed [32]byte
	copy(seed[:], d.Key[:])
	return rand.New(rand.NewChaCha8(seed))
}

// Cell is a unit cell.
type Cell struct {
	// Vectors holds the translation along each axis. Nil means unit vectors.
	Vectors [][]float64
	// Sites holds each site's place in the cell, in fractions of the vectors.
	// Nil means one site, at the origin.
	Sites [][]float64
	Bonds []CellBond
}

// CellBond joins site From of each cell to site To of the cell Offset away.
type CellBond struct {
	From   int   `param:"from" default:"0" min:"0" help:"a site of the cell, from 0"`
	To     int   `param:"to" default:"0" min:"0" help:"a site of the other cell"`
	Offset []int `param:"offset" help:"how many cells away the other is, along each axis"`
}

// Tiling is a unit cell repeated along each axis. Cells are numbered row-major,
// axis 0 slowest, and site i of cell c has number c·len(Sites) + i. With n cells,
// bond k of cell c has number k·n + c; the contacts of A follow, and then B's.
// Under [Seed], only the Cell counts, and it must have no weights, mask, labels or values.
type Tiling struct {
	Cell
	Shape    []int64 // cells along each axis
	Periodic []bool  // per axis; axis 0 is open under Bars and periodic under Wrap

	// TouchA and TouchB list, in rising order, the sites of a cell in the first
	// and the last layer that touch the bar. Nil means all.
	TouchA, TouchB []int
	Points         []int64 // under Points, the two sites

	Mask   []uint64 // site s exists if bit s%64 of Mask[s/64] is set
	Labels []string // by site number

	// These hold each name of the plan's: a finite value for each site number, or bond number.
	SiteValues, BondValues map[string][]float64
}

// Graph is a list of bonds. Bond i joins U[i] and V[i], each a site from 0 to
// Sites-1, or [A] or [B]. Parallel bonds and self-loops are allowed.
type Graph struct {
	Sites   int64
	U, V    []int32
	Winding []int32 // each bond's crossings of the seam of axis 0 from U to V; see [LatticePlan.Windings]
	Points  []int64 // under Points, the two sites, unless the bonds name A and B

	Mask      []uint64    // site s exists if bit s%64 of Mask[s/64] is set
	Positions [][]float64 // Positions[axis][site], for each of the dimensions
	Periods   [][]float64 // the translations under which the positions repeat
	Labels    []string    // by site number

	// These hold each name of the plan's: a finite value for each site number, or bond number.
	SiteValues, BondValues map[string][]float64

	Weights []float64 // see [LatticePlan.OwnWeights]

	SideWindings [][]int32 // as Winding, for axis 1, 2, …

	// Sides are for pictures: those of a box from the origin, whose faces across axis 0 are any bars.
	// A bond value "length" then tells which periodic image a long bond reaches.
	Sides []float64
}

// Join adds a bond.
func (g *Graph) Join(u, v int) {
	g.U, g.V = append(g.U, int32(u)), append(g.V, int32(v))
}
