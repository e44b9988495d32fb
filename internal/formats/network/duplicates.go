package network

import (
	"slices"

	"github.com/percolate/percolate/internal/formats/input"
)

// firsts returns, for each bond, the first bond with the same two ends. It
// groups the bonds by their lower end, which is far cheaper than hashing pairs.
func (n *Network) firsts() []int32 {
	next := make([]int32, n.held()+1)
	for i, u := range n.U {
		next[min(u, n.V[i])+1]++
	}
	for node := range n.held() {
		next[node+1] += next[node]
	}
	type entry struct{ bond, higher int32 }
	grouped, firsts := make([]entry, len(n.U)), make([]int32, len(n.U))
	for i, u := range n.U {
		lower := min(u, n.V[i])
		grouped[next[lower]], firsts[i] = entry{int32(i), max(u, n.V[i])}, int32(i)
		next[lower]++
	}
	seenAt := make([]int32, n.held()) // one more than a higher end's first place in a group
	var start int32
	for _, end := range next[:n.held()] {
		for i := start; i < end; i++ {
			if e := grouped[i]; seenAt[e.higher] > start {
				firsts[e.bond] = grouped[seenAt[e.higher]-1].bond
			} else {
				seenAt[e.higher] = i + 1
			}
		}
		start = end
	}
	return firsts
}

// keep drops the other bonds.
func (n *Network) keep(wanted func(bond int) bool) {
	kept := 0
	for i := range n.U {
		if !wanted(i) {
			continue
		}
		n.U[kept], n.V[kept] = n.U[i], n.V[i]
		if n.Weights != nil {
			n.Weights[kept] = n.Weights[i]
		}
		if n.Conductances != nil {
			n.Conductances[kept] = n.Conductances[i]
		}
		for _, column := range n.Windings {
			column[kept] = column[i]
		}
		kept++
	}
	n.U, n.V = n.U[:kept], n.V[:kept]
	for axis, column := range n.Windings {
		n.Windings[axis] = column[:kept]
	}
	if n.Weights != nil {
		n.Weights = n.Weights[:kept]
	}
	if n.Conductances != nil {
		n.Conductances = n.Conductances[:kept]
	}
}

// merge keeps the first of each bond.
func (n *Network) merge(firsts []int32) {
	n.Merged = make([]int32, len(firsts))
	var kept int32
	for row, first := range firsts {
		switch {
		case int(first) == row:
			n.Merged[row], kept = kept, kept+1
		case n.U[row] == n.U[first]:
			n.Merged[row] = n.Merged[first]
		default:
			n.Merged[row] = ^n.Merged[first]
		}
	}
	n.keep(func(bond int) bool { return int(firsts[bond]) == bond })
}

func (n *Network) findDuplicates() error {
	firsts, reversed, example := n.firsts(), 0, 0
	if n.Windings != nil {
		n.partByOffsets(firsts)
	}
	for i, first := range firsts {
		if int(first) == i {
			continue
		}
		if n.Duplicates++; n.Duplicates == 1 {
			example = i
		}
		if n.U[i] != n.U[first] || slices.ContainsFunc(n.Windings, func(column []int32) bool { return column[i] != column[first] }) {
			reversed++
		}
		if g := n.Conductances; g != nil && n.options.MergeDuplicates && !sameConductance(g[first], g[i]) {
			return input.Problemf("remove {merge_duplicates} if they are parallel, and otherwise make them equal",
				"bonds %d and %d, from %s to %s, are to be one, but differ: %s", first+1, i+1, input.Quote(n.ID(n.U[i])), input.Quote(n.ID(n.V[i])), n.options.spellPair(g[first], g[i]))
		}
		if n.Weights != nil && n.options.MergeDuplicates {
			n.Weights[first] = min(n.Weights[first], n.Weights[i])
		}
	}
	if n.Duplicates > 0 && !n.options.MergeDuplicates {
		n.advise("{merge_duplicates} makes them one",
			"a repeated row is a parallel bond, such as that from %s to %s (%s, %d of them reversed)",
			input.Quote(n.ID(n.U[example])), input.Quote(n.ID(n.V[example])), input.Count(n.Duplicates, "repeat"), reversed)
	} else if n.Duplicates > 0 {
		n.merge(firsts)
	}
	for i, u := range n.U {
		if u == n.V[i] {
			n.SelfLoops++
		}
	}
	return nil
}
