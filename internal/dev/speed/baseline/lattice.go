package main

import (
	"fmt"
	"math/rand/v2"
)

// Direction 2k is forward along axis k, and 2k+1 is back. A bond is site<<4 | direction,
// which takes no division to undo. A contact is a bond that leaves by an end of axis 0.
const (
	toB, toA = 0, 1
	bothBars = 1<<toA | 1<<toB
	maxSites = 1 << 27 // so that a bond fits an int32
)

// site keeps together what one step reads, to cost one cache miss.
type site struct {
	parent int32  // or vacant; at a root, ^(size<<2 | the bars that its cluster touches)
	faces  uint16 // the directions that leave the box
	bonds  uint16 // the directions whose bonds are present
}

// lattice is a hypercube between bars, periodic on its other axes. Sites are numbered with axis 0 slowest.
type lattice struct {
	diluteBonds bool
	directions  int32
	layer       int32        // sites in a layer across axis 0
	offset      [16][2]int32 // to the neighbour in each direction: inside the box, and round it
	sites       []site
	order       []int32 // the elements, as the last sample occupied them
	random      rand.PCG

	reached []int32 // when the search reached each site, then B and A; 0 if it has not
	path    []visit
}

func newLattice(diluteBonds bool, dimension, size int) (*lattice, error) {
	if dimension < 2 || dimension > 7 {
		return nil, fmt.Errorf("the dimension DIM must be from 2 to 7, not %d", dimension)
	}
	if size < 3 { // or periodic bonds would be parallel
		return nil, fmt.Errorf("the size L must be at least 3, not %d", size)
	}
	l := &lattice{diluteBonds: diluteBonds, directions: int32(2 * dimension)}
	n, last := int32(1), int32(size-1)
	for d := l.directions - 2; d >= 0; d -= 2 {
		if size > int(maxSites/n) {
			return nil, fmt.Errorf("%d^%d sites are more than the limit of %d", size, dimension, maxSites)
		}
		l.offset[d], l.offset[d+1] = [2]int32{n, -n * last}, [2]int32{-n, n * last}
		l.layer, n = n, n*int32(size)
	}
	l.sites, l.reached = make([]site, n), make([]int32, n+2)
	for d := int32(0); d < l.directions; d += 2 {
		stride := l.offset[d][0]
		for start := int32(0); start < n; start += stride * int32(size) {
			for s := start; s < start+stride; s++ {
				l.sites[s+stride*last].faces |= 1 << d
				l.sites[s].faces |= 2 << d
			}
		}
	}
	l.listElements()
	l.random.Seed(1, 1)
	return l, nil
}

func (l *lattice) listElements() {
	if !l.diluteBonds {
		l.order = make([]int32, len(l.sites))
		for s := range l.order {
			l.order[s] = int32(s)
		}
		return
	}
	l.order = make([]int32, 0, len(l.sites)*int(l.directions/2)+int(l.layer))
	for s := range int32(len(l.sites)) {
		for d := int32(0); d < l.directions; d += 2 {
			l.order = append(l.order, s<<4|d)
		}
	}
	for s := range l.layer {
		l.order = append(l.order, s<<4|toA)
	}
}

// neighbour returns the site in direction d from s, which lies on these faces. It is not for contacts.
func (l *lattice) neighbour(s, d int32, faces uint16) int32 {
	// With a branch, and not an index, the neighbour is fetched without waiting for faces.
	if faces>>(d&15)&1 != 0 {
		return s + l.offset[d&15][1]
	}
	return s + l.offset[d&15][0]
}

// isContact reports whether direction d leads to a bar from a site on these faces.
func isContact(d int32, faces uint16) bool { return faces&bothBars>>(d&15)&1 != 0 }

// counts describes a sample at its threshold, in the terms of docs/definitions.md.
type counts struct {
	step, redBonds, blobs        int32
	backboneBonds, backboneSites int32
	clusterBonds, clusterSites   int32
}

func (l *lattice) sample() counts {
	step, root := l.occupy()
	c := l.search(root)
	c.step = step
	return c
}
