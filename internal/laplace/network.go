// Package laplace finds the conductance of a backbone of unit resistors.
//
// Red bonds and blobs are in series, so each blob is solved alone, by conjugate
// gradients under an approximate Cholesky factor. The iteration stops on a
// proof: the blob's bonds themselves bound its conductance from both sides, so
// a poor factor can cost time but never accuracy.
//
// Products are wrapped in float64(), which keeps compilers from fusing them
// with additions: every machine gives the same bits.
package laplace

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// Tolerance bounds the relative error of [Network.Solve].
const Tolerance = 1e-9

// Red stands for the blob of a red bond.
const Red = -1

var errNoChain = errors.New("the bonds are not a backbone: their red bonds and blobs do not form one chain from A to B")

// Network is a backbone. Its zero value has no bonds.
type Network struct {
	bonds adjacency.Bonds
	blobs []int32 // per bond

	// The links of the chain are the blobs, and then the red bonds.
	links   []link
	grouped []adjacency.Ends // the bonds, link by link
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
	n.blobs = n.blobs[:0]
}

// Add adds a bond of the backbone, in any order. Its ends are sites or the
// terminals, -1 and -2. Blob is its blob's number, from 0, or [Red].
func (n *Network) Add(u, v, blob int64) {
	n.bonds.Add(u, v)
	n.blobs = append(n.blobs, int32(min(max(blob, Red), math.MaxInt32)))
}

// Solve returns the conductance between the terminals, which is 0 without
// bonds. The same bonds in the same order always give the same bits.
func (n *Network) Solve(ctx context.Context) (float64, error) {
	if err := n.bonds.Err(); err != nil || len(n.blobs) == 0 {
		return 0, err
	}
	if !n.group() || !n.findJoints() {
		return 0, errNoChain
	}
	var resistance sum
	at, previous := int32(adjacency.A), int32(0)
	for range n.links {
		held := n.nodes[at].links
		current := held[0] ^ held[1] ^ previous
		if current == 0 || n.links[current-1].joints != 2 {
			return 0, errNoChain
		}
		l := n.links[current-1]
		conductance, err := n.solveLink(ctx, l, at)
		if err != nil {
			return 0, fmt.Errorf("blob %d: %w", current-1, err)
		}
		if conductance == 0 {
			return 0, errNoChain
		}
		resistance.add(1 / conductance)
		at, previous = at^l.ends, current
	}
	if at != adjacency.B {
		return 0, errNoChain
	}
	return 1 / resistance.total, nil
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
	eachBond := func(visit func(*link, adjacency.Ends)) {
		nextRed := int32(blobs)
		for i, at := range n.blobs {
			if at == Red {
				at = nextRed
				nextRed++
			}
			visit(&n.links[at], n.bonds.List[i])
		}
	}
	eachBond(func(l *link, _ adjacency.Ends) { l.to++ })
	var start int32
	for i, l := range n.links {
		n.links[i] = link{from: start, to: start}
		start += l.to
	}
	eachBond(func(l *link, b adjacency.Ends) {
		n.grouped[l.to] = b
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
func (n *Network) solveLink(ctx context.Context, l link, entry int32) (float64, error) {
	bonds := n.grouped[l.from:l.to]
	if len(bonds) == 1 {
		return 1, nil
	}
	nodes := int32(adjacency.FirstSite)
	for i, b := range bonds {
		for side, at := range b {
			switch local := &n.nodes[at].local; at {
			case entry:
				bonds[i][side] = adjacency.A
			case entry ^ l.ends:
				bonds[i][side] = adjacency.B
			default:
				if *local == 0 {
					*local = nodes
					nodes++
				}
				bonds[i][side] = *local
			}
		}
	}
	return n.solver.solve(ctx, int(nodes), bonds)
}

// sum adds with Kahan's compensation, so its error does not grow with its length.
type sum struct{ total, excess float64 }

func (s *sum) add(x float64) {
	x -= s.excess
	total := s.total + x
	s.total, s.excess = total, total-s.total-x
}
