// Package brute classifies a small sample straight from the definitions, for
// tests to judge the engine by. It shares no code and no idea with the engine:
// it removes each node and each bond in turn, and looks at what is left.
package brute

import (
	"maps"
	"math"
	"slices"
)

// The terminals.
const (
	A = -1
	B = -2
)

// nobody is no node and no bond.
const nobody = math.MinInt

// Ends are the sites or terminals that a bond joins.
type Ends struct{ U, V, Winding int }

// Terminals says what a cluster must do to span.
type Terminals int

// The kinds of terminals.
const (
	Bars Terminals = iota
	Wrap
	Points
)

// The roles in the spanning cluster.
const (
	Dangling = "dangling"
	InBlob   = "blob"
	Red      = "red"
)

// Result is a spanning cluster. Bonds are named by their place in the input.
type Result struct {
	Spans     bool
	BondRoles map[int]string
	SiteRoles map[int]string
	Blobs     [][]int // in order of number
}

// graph is a set of bonds, by name.
type graph struct {
	bonds []Ends
	names []int // rising
	nodes int   // all sites are below this
}

func newGraph(bonds []Ends) graph {
	g := graph{bonds: bonds}
	for name, b := range bonds {
		g.names = append(g.names, name)
		g.nodes = max(g.nodes, b.U+1, b.V+1)
	}
	return g
}

func (g graph) where(keep func(name int, b Ends) bool) graph {
	names := g.names
	g.names = nil
	for _, name := range names {
		if keep(name, g.bonds[name]) {
			g.names = append(g.names, name)
		}
	}
	return g
}

func (g graph) withoutBond(bond int) graph {
	return g.where(func(name int, _ Ends) bool { return name != bond })
}

func (g graph) withoutNode(node int) graph {
	return g.where(func(_ int, b Ends) bool { return b.U != node && b.V != node })
}

// ends returns the nodes that have a bond, rising.
func (g graph) ends() []int {
	var nodes []int
	for _, name := range g.names {
		nodes = append(nodes, g.bonds[name].U, g.bonds[name].V)
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// place says which component a node is in, and how often some path to it from
// that component's lowest node winds.
type place struct{ component, turns int }

// explore lets the lowest node of each component spread along the bonds until nothing changes.
func (g graph) explore() func(node int) place {
	places := make([]place, g.nodes-B)
	for i := range places {
		places[i].component = i
	}
	for changed := true; changed; {
		changed = false
		for _, name := range g.names {
			b := g.bonds[name]
			u, v := &places[b.U-B], &places[b.V-B]
			if u.component < v.component {
				*v, changed = place{u.component, u.turns + b.Winding}, true
			} else if v.component < u.component {
				*u, changed = place{v.component, v.turns - b.Winding}, true
			}
		}
	}
	return func(node int) place { return places[node-B] }
}

// joinedTo returns a test of whether a node is connected to this one.
func (g graph) joinedTo(node int) func(int) bool {
	at := g.explore()
	return func(other int) bool { return at(other).component == at(node).component }
}

// windingBond returns a bond of some cycle that winds, or nobody.
func (g graph) windingBond() int {
	at := g.explore()
	for _, name := range g.names {
		if b := g.bonds[name]; at(b.U).turns+b.Winding != at(b.V).turns {
			return name
		}
	}
	return nobody
}

func (g graph) spans(terminals Terminals) bool {
	if terminals == Wrap {
		return g.windingBond() != nobody
	}
	return g.joinedTo(A)(B)
}

// Spans reports whether A reaches B or, under Wrap, some cycle winds.
func Spans(bonds []Ends, terminals Terminals) bool { return newGraph(bonds).spans(terminals) }

// blocks groups the bonds that no single node separates, in order of their
// lowest names. Self-loops are in none.
func (g graph) blocks() []graph {
	g = g.where(func(_ int, b Ends) bool { return b.U != b.V })
	group, groups := make([]int, len(g.bonds)), 0
	for _, node := range g.ends() {
		at, split := g.withoutNode(node).explore(), map[[2]int]int{}
		for _, name := range g.names {
			end := g.bonds[name].U
			if end == node {
				end = g.bonds[name].V
			}
			side := [2]int{group[name], at(end).component}
			if _, known := split[side]; !known {
				split[side] = len(split)
			}
			group[name] = split[side]
		}
		groups = len(split)
	}
	blocks := make([]graph, groups)
	for i := range blocks {
		blocks[i] = g.where(func(name int, _ Ends) bool { return group[name] == i })
	}
	return blocks
}

func (g graph) has(name int) bool {
	_, found := slices.BinarySearch(g.names, name)
	return found
}

// spanningCluster expects g to span.
func (g graph) spanningCluster(terminals Terminals) graph {
	var inside func(node int) bool
	switch terminals {
	case Wrap:
		at, winds := g.explore(), map[int]bool{}
		for _, name := range g.names {
			if b := g.bonds[name]; at(b.U).turns+b.Winding != at(b.V).turns {
				winds[at(b.U).component] = true
			}
		}
		inside = func(node int) bool { return winds[at(node).component] }
	case Points:
		inside = g.joinedTo(A)
	case Bars:
		fromA, fromB := g.withoutNode(B).joinedTo(A), g.withoutNode(A).joinedTo(B)
		inside = func(node int) bool { return fromA(node) && fromB(node) }
	}
	return g.where(func(_ int, b Ends) bool {
		return inside(b.U) || inside(b.V) || b == Ends{U: A, V: B} || b == Ends{U: B, V: A}
	})
}

// backbone returns the blocks that wind, or the block of a fictitious bond AB.
func (g graph) backbone(terminals Terminals) graph {
	fictitious, closed := len(g.bonds), g
	if terminals != Wrap {
		closed.bonds, closed.names = append(slices.Clip(g.bonds), Ends{U: A, V: B}), append(slices.Clip(g.names), fictitious)
	}
	blocks := slices.DeleteFunc(closed.blocks(), func(block graph) bool {
		return !block.has(fictitious) && (terminals != Wrap || !block.spans(Wrap))
	})
	return g.where(func(name int, _ Ends) bool {
		return slices.ContainsFunc(blocks, func(block graph) bool { return block.has(name) })
	})
}

// Classify finds the spanning cluster of these bonds. Under Wrap it is every
// cluster that winds, and bonds must come in order of number.
func Classify(bonds []Ends, terminals Terminals) Result {
	all := newGraph(bonds)
	if !all.spans(terminals) {
		return Result{}
	}
	r := Result{Spans: true, BondRoles: map[int]string{}, SiteRoles: map[int]string{}}
	assign := func(g graph, role string) {
		for _, name := range g.names {
			r.BondRoles[name] = role
		}
		for _, node := range g.ends() {
			r.SiteRoles[node] = role
		}
	}
	cluster := all.spanningCluster(terminals)
	backbone := cluster.backbone(terminals)
	assign(cluster, Dangling)
	assign(backbone, InBlob)
	for _, name := range backbone.names {
		if !backbone.withoutBond(name).spans(terminals) {
			r.BondRoles[name] = Red
		}
	}
	for _, node := range backbone.ends() {
		if !backbone.withoutNode(node).spans(terminals) {
			r.SiteRoles[node] = Red
		}
	}
	maps.DeleteFunc(r.SiteRoles, func(node int, _ string) bool { return node < 0 })

	blobs := backbone.where(func(name int, _ Ends) bool { return r.BondRoles[name] != Red }).blocks()
	if terminals != Wrap {
		slices.SortFunc(blobs, func(x, y graph) int { return backbone.before(x) - backbone.before(y) })
	}
	for _, blob := range blobs {
		r.Blobs = append(r.Blobs, blob.names)
	}
	return r
}

// before counts the bonds of the backbone g that A reaches without using blob.
func (g graph) before(blob graph) int {
	rest := g.where(func(name int, _ Ends) bool { return !blob.has(name) })
	reached := rest.joinedTo(A)
	return len(rest.where(func(_ int, b Ends) bool { return reached(b.U) }).names)
}
