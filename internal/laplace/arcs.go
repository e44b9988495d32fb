package laplace

import (
	"cmp"
	"slices"
)

// An arc is a link as one of its ends has it.
type arc struct {
	node, next int32
	weight     float32
}

// arcs are in order of node.
type arcs []arc

func (a arcs) of(s span) arcs {
	find := func(node int32) int {
		i, _ := slices.BinarySearchFunc(a, node, func(x arc, node int32) int { return cmp.Compare(x.node, node) })
		return i
	}
	return a[find(s.from):find(s.to)]
}

// merged sorts the arcs, and adds up those in parallel.
func (a arcs) merged() arcs {
	slices.SortFunc(a, func(x, y arc) int {
		if x.node != y.node {
			return int(x.node - y.node)
		}
		return cmp.Or(int(x.next-y.next), cmp.Compare(x.weight, y.weight))
	})
	merged := a[:0]
	for _, x := range a {
		if last := len(merged) - 1; last >= 0 && merged[last].node == x.node && merged[last].next == x.next {
			merged[last].weight += x.weight
		} else {
			merged = append(merged, x)
		}
	}
	return slices.Clone(merged)
}

// inOrder joins the lists of successive slabs.
func inOrder(lists []arcs, firstRed int32) arcs {
	parts := make([]arcs, 2*len(lists))
	for i, list := range lists {
		blacks := list.of(span{0, firstRed})
		parts[i], parts[len(lists)+i] = blacks, list[len(blacks):]
	}
	return slices.Concat(parts...)
}
