package main

import (
	"math"
	"math/bits"
)

const (
	vacant  = math.MinInt32
	oneSite = ^(1 << 2)
	batch   = 256
)

// occupy adds elements in random order until a cluster touches both bars. It
// returns how many that took, and the cluster's root.
func (l *lattice) occupy() (step, root int32) {
	start := int32(vacant)
	if l.diluteBonds {
		start = oneSite
	}
	for s := range l.sites {
		l.sites[s].parent, l.sites[s].bonds = start, 0
	}
	for ; ; step++ {
		if step%batch == 0 {
			l.shuffle(int(step))
		}
		if l.diluteBonds {
			root = l.addBond(l.order[step]>>4, l.order[step]&15)
		} else {
			root = l.addSite(l.order[step])
		}
		if ^l.sites[root].parent&bothBars == bothBars {
			return step + 1, root
		}
	}
}

// shuffle draws the next batch of the order, by Fisher and Yates. Batches let the
// cache misses overlap, and spare the elements beyond the threshold.
func (l *lattice) shuffle(from int) {
	rest := l.order[from:]
	for i := range min(batch, len(rest)) {
		ahead, _ := bits.Mul64(l.random.Uint64(), uint64(len(rest)-i))
		j := i + int(ahead)
		rest[i], rest[j] = rest[j], rest[i]
	}
}

// addSite returns the root of the site's cluster.
func (l *lattice) addSite(s int32) int32 {
	root, faces := s, l.sites[s].faces
	bonds := faces & bothBars
	l.sites[s].parent = oneSite &^ int32(bonds)
	for d := range l.directions {
		if isContact(d, faces) {
			continue
		}
		if t := l.neighbour(s, d, faces); l.sites[t].parent != vacant {
			bonds |= 1 << (d & 15)
			l.sites[t].bonds |= 1 << (d&15 ^ 1)
			root = l.merge(root, l.find(t))
		}
	}
	l.sites[s].bonds = bonds
	return root
}

// addBond returns the root of the bond's cluster.
func (l *lattice) addBond(s, d int32) int32 {
	root, faces := l.find(s), l.sites[s].faces
	l.sites[s].bonds |= 1 << d
	if isContact(d, faces) {
		l.sites[root].parent &^= 1 << d
		return root
	}
	t := l.neighbour(s, d, faces)
	l.sites[t].bonds |= 1 << (d ^ 1)
	return l.merge(root, l.find(t))
}

// find returns the root of s, and halves the path to it.
func (l *lattice) find(s int32) int32 {
	sites := l.sites
	for {
		parent := sites[s].parent
		if parent < 0 {
			return s
		}
		grandparent := sites[parent].parent
		if grandparent < 0 {
			return parent
		}
		sites[s].parent, s = grandparent, grandparent
	}
}

// merge hangs the smaller of two clusters from the root of the larger, which it returns.
func (l *lattice) merge(r, s int32) int32 {
	if r == s {
		return r
	}
	x, y := ^l.sites[r].parent, ^l.sites[s].parent
	if x < y {
		r, s = s, r
	}
	l.sites[r].parent, l.sites[s].parent = ^(x + y&^bothBars | y&bothBars), r
	return r
}
