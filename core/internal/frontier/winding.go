package frontier

import "slices"

// windingSets is a union-find of a flood's nodes that counts turns round the torus.
type windingSets struct {
	up     []uint32 // the tree's parents: a tree that never crosses the seam is a valid union-find as it stands
	turns  []int32  // from each node to the one above
	memory perNode[int32]

	kept    uint32   // the nodes at the last call of remember
	changes []change // what those were then
}

type change struct {
	node, up uint32
	turns    int32
}

func (w *windingSets) reset() { w.up, w.kept = nil, 0 }

// addNodes takes in those that the tree has gained.
func (w *windingSets) addNodes(t *tree) {
	first := len(w.up)
	up, turns := t.parent[:t.nodes], w.memory.fit(t)[:t.nodes]
	for node := first; node < len(up); node++ {
		parent := up[node]
		turns[node] = 0
		up[node], turns[node] = up[parent], turns[parent]
	}
	w.up, w.turns = up, turns
}

func (w *windingSets) remember(nodes uint32) { w.kept, w.changes = nodes, w.changes[:0] }

// takeBack returns to what was remembered, and says how many nodes there were.
func (w *windingSets) takeBack() (nodes uint32) {
	for _, old := range slices.Backward(w.changes) {
		w.up[old.node], w.turns[old.node] = old.up, old.turns
	}
	nodes, w.up, w.kept = w.kept, w.up[:w.kept], 0
	return nodes
}

// join adds a bond, and reports whether it closes a cycle that winds.
func (w *windingSets) join(from, to uint32, winding int32) bool {
	a, turnsA := w.rootOf(from)
	b, turnsB := w.rootOf(to)
	switch turns := winding + turnsB - turnsA; { // from a to b
	case a == b:
		return turns != 0
	case a > b:
		w.hang(a, b, turns)
	default:
		w.hang(b, a, -turns)
	}
	return false
}

func (w *windingSets) hang(node, up uint32, turns int32) {
	if node < w.kept {
		w.changes = append(w.changes, change{node, w.up[node], w.turns[node]})
	}
	w.up[node], w.turns[node] = up, turns
}

// rootOf returns a node's root and the turns on the way there, halving the path.
func (w *windingSets) rootOf(node uint32) (root uint32, total int32) {
	up, turns := w.up, w.turns
	for above := up[node]; above != node; above = up[node] {
		top := up[above]
		if top == above {
			return above, total + turns[node]
		}
		w.hang(node, top, turns[node]+turns[above])
		total, node = total+turns[node], top
	}
	return node, total
}
