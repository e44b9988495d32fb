package core

// The terminals, wherever a site's number is expected.
const (
	A = -1
	B = -2
)

// Dilution says which parts of a lattice are its elements.
type Dilution uint8

// The kinds of dilution.
const (
	SiteDilution Dilution = iota // a bond is present once its sites are
	BondDilution                 // every site is present
)

// Terminals says what a cluster must join in order to span.
type Terminals uint8

// The kinds of terminals.
const (
	Bars   Terminals = iota // two extra nodes; a cluster that touches only one does not count
	Wrap                    // none: a cycle must wind round axis 0
	Points                  // two sites, always present; all that is joined to them counts
	Seed                    // a site of an unbounded lattice, and one of its cluster that is [Spec.Distance] steps away
	None                    // none, and nothing spans: for a [Census]
)

// Spec describes a lattice. It has either a Cell or a Graph.
type Spec struct {
	Cell      *Cell
	Graph     *Graph
	Dilution  Dilution
	Terminals Terminals

	// Points holds the two sites that become A and B under [Points]. A Graph
	// whose bonds name A and B themselves leaves it nil.
	Points []int64

	// Distance is how many steps a cluster is grown under [Seed], which needs a Cell. The
	// seed is its site 0. No site or bond has a number until a sample reaches it.
	Distance int64

	// Mask, if not nil, says which sites exist: site s does if bit s%64 of
	// Mask[s/64] is set. A bond exists only if its sites do.
	Mask []uint64
}

// Cell is a unit cell repeated along each axis.
//
// Cells are numbered row-major, axis 0 slowest, and site i of cell c has number
// c·Sites + i. With n cells, Bonds[k] of cell c has number k·n + c; a bond that
// would leave by an open side does not exist, but keeps its number. Under
// [Bars] the contacts follow, A's and then B's, each in the order of its sites.
type Cell struct {
	Shape    []int64 // cells along each axis; under Seed, 1 for each
	Periodic []bool  // per axis; axis 0 is open under Bars and periodic under Wrap, and all are open under Seed
	Sites    int     // sites in one cell
	Bonds    []CellBond

	// TouchA and TouchB list, in rising order, the sites of a cell in the first
	// and in the last layer that have a contact with the bar. Nil means all.
	TouchA, TouchB []int

	// Under [Seed] these give the radius. Vectors holds the translation along each axis, or is nil
	// for unit vectors. Positions[axis][site] is in fractions of them; a lone site needs none.
	Vectors, Positions [][]float64
}

// CellBond joins site From of each cell to site To of the cell Offset away.
type CellBond struct {
	From, To int
	Offset   []int // per axis
}

// Graph is a list of bonds. Bond i joins U[i] and V[i], each a site from 0 to
// Sites-1, or [A] or [B]. Parallel bonds and self-loops are allowed.
type Graph struct {
	Sites int64
	U, V  []int32

	// Winding says how often each bond crosses the seam of axis 0 on its way from
	// U to V. It is needed under [Wrap], optional under [None] and ignored otherwise.
	Winding []int32
	// SideWindings is the same for axis 1, 2 and so on. Only a [Census] looks at it.
	SideWindings [][]int32
}
