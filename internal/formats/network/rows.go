package network

import (
	"slices"
	"strconv"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"

	"github.com/percolate/percolate/internal/formats/delimited"
)

// Every row of a matrix is a node, but a header may declare far more rows than
// the file has entries. Memory follows the entries.

// numberRows turns the bonds' ends, which are rows from 0, into nodes in the
// same order. The first row has the id first.
func (n *Network) numberRows(first, size int64) {
	n.firstRow = first
	if size <= 2*int64(len(n.U)) {
		n.ids.smallLimit = first + size
		for row := range size {
			n.ids.number(first + row)
		}
		return
	}
	rows := slices.Concat(n.U, n.V)
	for _, id := range n.terminalIDs(slices.Concat(n.options.Source, n.options.Target)) {
		if number, form := delimited.ParseWhole([]byte(id)); (form == delimited.Whole || form == delimited.Coded) && number >= first && number-first < size {
			rows = append(rows, int32(number-first))
		}
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	for _, row := range rows {
		n.ids.number(first + int64(row))
	}
	for i, u := range n.U {
		n.U[i], n.V[i] = n.ids.number(first+int64(u)), n.ids.number(first+int64(n.V[i]))
	}
	n.Bare = int(size) - len(rows)
}

// Node is any of a network's nodes.
type Node struct {
	Index  int32 // -1 for a bare one
	Number int64 // its id, if all ids are numbers
}

// AllNodes yields the nodes in their order, with the bare ones in their places.
func (n *Network) AllNodes(yield func(Node) bool) {
	next := int32(0)
	for i := range int64(n.Nodes()) {
		node := Node{-1, n.firstRow + i}
		if int(next) < n.held() && (n.Bare == 0 || n.ids.values[next] == node.Number) {
			node = Node{next, n.ids.values[next]}
			next++
		}
		if !yield(node) {
			return
		}
	}
}

// Lattice returns a circuit's lattice with a site for every node, in their
// order. Between terminals a bare one has no label, as it is in no cluster.
func (n *Network) Lattice(c Circuit) structure.Parts {
	parts := c.Parts(n.ID)
	parts.Positions = n.Positions(c.Nodes)
	if c.Conductances != nil {
		parts.BondValues = []structure.Values{{Name: protocol.Conductance, ByNumber: c.Conductances}}
	}
	if n.Bare == 0 {
		return parts
	}
	sites := make([]int32, len(c.Nodes))
	for i, node := range c.Nodes {
		terminalsBefore := node - int32(i)
		sites[i] = int32(n.ids.values[node]-n.firstRow) - terminalsBefore
	}
	spread := func(ends []int32) []int32 {
		ends = slices.Clone(ends)
		for i, end := range ends {
			if end >= 0 {
				ends[i] = sites[end]
			}
		}
		return ends
	}
	g := parts.Graph
	g.Sites, g.U, g.V = g.Sites+int64(n.Bare), spread(g.U), spread(g.V)
	parts.Label = func(site int64) string {
		if i, held := slices.BinarySearch(sites, int32(site)); held {
			return n.ID(c.Nodes[i])
		} else if c.Terminals == core.None {
			return strconv.FormatInt(n.firstRow+site, 10)
		}
		return ""
	}
	return parts
}
