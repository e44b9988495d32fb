package main

import "math/bits"

// visit is a node on the search's path: a site or a bar.
type visit struct {
	node, reached int32
	low           int32 // the earliest node that a bond from its subtree leads to
	todo          int32 // a site's directions yet to try, or how many of a bar's contacts it has tried
	bonds, nodes  int32 // how many were in no block yet when it was reached
}

// search walks depth first from A over the cluster of root, and splits it into
// biconnected blocks. The backbone is the chain of those that lead to B. Only their
// sizes are wanted, so two counters stand in for the usual stack of bonds.
func (l *lattice) search(root int32) (c counts) {
	n := int32(len(l.sites))
	a, b := n+toA, n+toB
	clear(l.reached)
	l.reached[a] = 1
	path := l.path[:0]
	path = append(path, visit{node: a, reached: 1, low: 1})
	clock, bonds, nodes := int32(1), int32(0), int32(0)
	for {
		v := &path[len(path)-1]
		if next := l.advance(v, root); next >= 0 {
			if when := l.reached[next]; when == 0 {
				clock++
				l.reached[next] = clock
				w := visit{node: next, reached: clock, low: clock, bonds: bonds, nodes: nodes}
				if next < n {
					w.todo = int32(l.sites[next].bonds)
				}
				path = append(path, w)
				nodes++
			} else if when < v.reached { // each bond counts at its later end, that to the parent too
				bonds++
				v.low = min(v.low, when)
			}
			continue
		}
		if path = path[:len(path)-1]; len(path) == 0 {
			break
		}
		parent := &path[len(path)-1]
		if v.low < parent.reached {
			parent.low = min(parent.low, v.low)
			continue
		}
		// The parent cuts off a block. B is beyond it if B was reached since v was.
		blockBonds, blockNodes := bonds-v.bonds, nodes-v.nodes
		bonds, nodes = v.bonds, v.nodes
		c.clusterBonds += blockBonds
		if l.reached[b] >= v.reached {
			c.backboneBonds += blockBonds
			c.backboneSites += blockNodes
			if blockBonds == 1 {
				c.redBonds++
			} else {
				c.blobs++
			}
		}
	}
	l.path = path
	c.backboneSites-- // the bars are not sites
	c.clusterSites = clock - 2
	return c
}

// advance returns the node at the other end of v's next bond, or -1 if none is left.
func (l *lattice) advance(v *visit, root int32) int32 {
	n := int32(len(l.sites))
	if v.node >= n {
		return l.nextContact(v, root)
	}
	if v.todo == 0 {
		return -1
	}
	d, faces := int32(bits.TrailingZeros32(uint32(v.todo))), l.sites[v.node].faces
	v.todo &= v.todo - 1
	if isContact(d, faces) {
		return n + d
	}
	return l.neighbour(v.node, d, faces)
}

// nextContact is advance for a bar. It passes over the clusters that do not span.
func (l *lattice) nextContact(bar *visit, root int32) int32 {
	n := int32(len(l.sites))
	d, first := bar.node-n, int32(0)
	if d == toB {
		first = n - l.layer
	}
	for bar.todo < l.layer {
		s := first + bar.todo
		bar.todo++
		if l.sites[s].bonds>>d&1 != 0 && l.find(s) == root {
			return s
		}
	}
	return -1
}
