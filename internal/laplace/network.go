package laplace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/structure/adjacency"
)

// Tolerance bounds the relative error of [Network.Solve].
const Tolerance = 1e-9

// Red stands for the blob of a red bond.
const Red = -1

// dropped stands for the blob of a bond that zeros have cut off.
const dropped = -2

// BytesPerBond is about the most that a solve takes for a bond.
const BytesPerBond = 220

var errNoChain = errors.New("the bonds are not a backbone: their red bonds and blobs do not form one chain from A to B")

// Network is a backbone. Its zero value has no bonds.
type Network struct {
	bonds adjacency.Bonds
	blobs []int32 // per bond

	conductances []float64 // per bond; empty while all are 1
	zeros        bool
	err          error // about the first conductance that is out of range

	// The links of the chain are the blobs, and then the red bonds.
	links   []link
	grouped []adjacency.Ends // the bonds, link by link
	numbers []int32          // theirs in the order added, if there are conductances
	values  []float64        // the conductances of one link
	members []int32          // and its nodes, but for its ends
	nodes   []node
	solver  solver
}

// link is a blob or a red bond.
type link struct {
	from, to int32 // its bonds are grouped[from:to]
	joints   int32 // the nodes that it shares with other links, or that are terminals
	ends     int32 // the exclusive or of their numbers
}

type node struct {
	links [2]int32 // 1 + the links that hold it, or 0
	local int32    // its number within its blob, unless it is a joint
}

// Reset removes all bonds, and keeps the memory.
func (n *Network) Reset() {
	n.bonds.Reset()
	n.blobs, n.conductances, n.zeros, n.err = n.blobs[:0], n.conductances[:0], false, nil
}

// Add adds a unit resistor of the backbone, in any order. Its ends are sites or the
// terminals, -1 and -2. Blob is its blob's number, from 0, or [Red].
func (n *Network) Add(u, v, blob int64) { n.AddConductor(u, v, blob, 1) }

// AddConductor is Add for a bond of any conductance. Zero is no bond.
func (n *Network) AddConductor(u, v, blob int64, conductance float64) {
	if conductance != 1 || len(n.conductances) > 0 {
		n.listConductances()
		n.conductances, n.zeros = append(n.conductances, conductance), n.zeros || conductance == 0
		if !structure.IsConductance(conductance) && n.err == nil {
			n.err = fmt.Errorf("a bond has the conductance %v, but must have 0, or from %g to %g", conductance, structure.MinConductance, structure.MaxConductance)
		}
	}
	n.bonds.Add(u, v)
	n.blobs = append(n.blobs, int32(min(max(blob, Red), math.MaxInt32)))
}

func (n *Network) listConductances() {
	for len(n.conductances) < len(n.blobs) {
		n.conductances = append(n.conductances, 1)
	}
}

// Solve returns the conductance between the terminals, which is 0 without
// bonds. The same bonds in the same order always give the same bits.
func (n *Network) Solve(ctx context.Context) (float64, error) {
	return n.solve(ctx, Options{Tolerance: Tolerance}, nil)
}

// solve also fills in the flow's fields, unless it is nil.
func (n *Network) solve(ctx context.Context, o Options, flow *Flow) (float64, error) {
	if err := cmp.Or(n.err, n.bonds.Err()); err != nil || len(n.blobs) == 0 {
		return 0, err
	}
	if n.zeros && !n.dropZeros() {
		return 0, nil
	}
	if !n.group() || !n.findJoints() {
		return 0, errNoChain
	}
	o.Tolerance /= 10 // leaves room for rounding, and for the errors of several links to meet in a field
	var resistance sum
	at, previous := int32(adjacency.A), int32(0)
	for range n.links {
		held := n.nodes[at].links
		current := held[0] ^ held[1] ^ previous
		if current == 0 || n.links[current-1].joints != 2 {
			return 0, errNoChain
		}
		l := n.links[current-1]
		conductance, err := n.solveLink(ctx, l, at, o)
		if err != nil {
			return 0, fmt.Errorf("blob %d: %w", current-1, err)
		}
		if conductance == 0 {
			return 0, errNoChain
		}
		if flow != nil {
			flow.record(l, conductance, resistance.total)
		}
		resistance.add(1 / conductance)
		at, previous = at^l.ends, current
	}
	if at != adjacency.B {
		return 0, errNoChain
	}
	return 1 / resistance.total, nil
}

// dropZeros reports whether the terminals are joined without the bonds of no conductance.
// Those leave the blobs meaningless, so all that is still joined becomes one.
func (n *Network) dropZeros() bool {
	n.grouped = n.grouped[:0]
	for i, b := range n.bonds.List {
		if n.conductances[i] > 0 {
			n.grouped = append(n.grouped, b)
		}
	}
	lists, forest := &n.solver.lists, &n.solver.forest
	lists.Build(n.bonds.Nodes(), n.grouped)
	forest.Grow(lists, adjacency.A)
	for i, b := range n.bonds.List {
		if n.blobs[i] = 0; n.conductances[i] == 0 || forest.Parent[b[0]] == adjacency.Unreached {
			n.blobs[i] = dropped
		}
	}
	return forest.Parent[adjacency.B] != adjacency.Unreached
}

// group sorts the bonds by link. It fails if there are more blobs than bonds.
func (n *Network) group() bool {
	var blobs, reds int
	for _, blob := range n.blobs {
		blobs = max(blobs, int(blob)+1)
		if blob == Red {
			reds++
		}
	}
	if blobs > len(n.blobs) {
		return false
	}
	n.links, n.grouped = adjacency.Zeroed(n.links, blobs+reds), adjacency.Zeroed(n.grouped, len(n.blobs))
	n.numbers = adjacency.Zeroed(n.numbers, len(n.conductances))
	eachBond := func(visit func(*link, int)) {
		nextRed := int32(blobs)
		for i, at := range n.blobs {
			if at == Red {
				at = nextRed
				nextRed++
			}
			if at != dropped {
				visit(&n.links[at], i)
			}
		}
	}
	eachBond(func(l *link, _ int) { l.to++ })
	var start int32
	for i, l := range n.links {
		n.links[i] = link{from: start, to: start}
		start += l.to
	}
	eachBond(func(l *link, number int) {
		if n.grouped[l.to] = n.bonds.List[number]; len(n.numbers) > 0 {
			n.numbers[l.to] = int32(number)
		}
		l.to++
	})
	return true
}

// findJoints finds where links meet. It fails if three do, or two at a terminal.
func (n *Network) findJoints() bool {
	n.nodes = adjacency.Zeroed(n.nodes, n.bonds.Nodes())
	join := func(number, at int32) {
		n.links[number-1].joints++
		n.links[number-1].ends ^= at
	}
	for i, l := range n.links {
		number := int32(i + 1)
		for _, b := range n.grouped[l.from:l.to] {
			for _, at := range b {
				held, terminal := &n.nodes[at].links, at < adjacency.FirstSite
				switch {
				case held[0] == number || held[1] == number:
				case held[0] == 0:
					if held[0] = number; terminal {
						join(number, at)
					}
				case held[1] == 0 && !terminal:
					held[1] = number
					join(held[0], at)
					join(number, at)
				default:
					return false
				}
			}
		}
	}
	return true
}

// solveLink renumbers a link's bonds as a network of its own, entered at entry,
// and returns its conductance.
func (n *Network) solveLink(ctx context.Context, l link, entry int32, o Options) (float64, error) {
	bonds := n.grouped[l.from:l.to]
	var conductances []float64
	if len(n.numbers) > 0 {
		n.values = n.values[:0]
		for _, number := range n.numbers[l.from:l.to] {
			n.values = append(n.values, n.conductances[number])
		}
		conductances = n.values
	} else if len(bonds) == 1 {
		return 1, nil
	}
	n.members = n.members[:0]
	for i, b := range bonds {
		for side, at := range b {
			switch local := &n.nodes[at].local; at {
			case entry:
				bonds[i][side] = adjacency.A
			case entry ^ l.ends:
				bonds[i][side] = adjacency.B
			default:
				if *local == 0 {
					*local, n.members = int32(adjacency.FirstSite+len(n.members)), append(n.members, at)
				}
				bonds[i][side] = *local
			}
		}
	}
	if len(bonds) == 1 {
		return conductances[0], nil
	}
	b := blob{adjacency.FirstSite + len(n.members), bonds, conductances}
	if isFat(b.nodes, len(bonds)) {
		return n.solveFat(ctx, b, o)
	}
	return n.solver.solve(ctx, b, nil, o)
}
