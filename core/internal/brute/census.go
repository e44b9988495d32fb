package brute

import "slices"

// Link is a bond, with its crossings of each axis's seam from U to V.
type Link struct {
	U, V     int
	Windings []int
}

// Cluster is a set of sites that bonds join.
type Cluster struct {
	Sites   []int
	Bonds   int
	Wrapped uint32 // bit a is set if some cycle winds round axis a
}

// Clusters floods from each of these sites, which must rise and include the bonds' ends. A cycle winds
// if a site is reached by two ways that cross a seam a different number of times. It suits large graphs too.
func Clusters(sites []int, bonds []Link) (all []Cluster) {
	if len(sites) == 0 {
		return nil
	}
	numbers := sites[len(sites)-1] + 1
	at, turns, reached := make([][]int, numbers), make([][32]int32, numbers), make([]bool, numbers)
	for name, b := range bonds {
		at[b.U] = append(at[b.U], name)
		if b.V != b.U {
			at[b.V] = append(at[b.V], name)
		}
	}
	for _, start := range sites {
		if reached[start] {
			continue
		}
		c := Cluster{Sites: []int{start}}
		reached[start] = true
		for i := 0; i < len(c.Sites); i++ {
			site := c.Sites[i]
			for _, name := range at[site] {
				b := bonds[name]
				to, sign := b.U, -1
				if site == b.U {
					to, sign = b.V, 1
					c.Bonds++
				}
				for axis, winding := range b.Windings {
					if arrival := turns[site][axis] + int32(sign*winding); !reached[to] {
						turns[to][axis] = arrival
					} else if turns[to][axis] != arrival {
						c.Wrapped |= 1 << axis
					}
				}
				if !reached[to] {
					reached[to], c.Sites = true, append(c.Sites, to)
				}
			}
		}
		all = append(all, c)
	}
	return all
}

// Structure sums up the bridges and the blocks of all clusters.
type Structure struct {
	Branches, Junctions, NonBridges int
	LargestBridgeFree               int // in sites
	LargestBlock                    int // in bonds
}

// Dissect removes each bond in turn. Keep to some hundreds of them.
func Dissect(sites []int, bonds []Link) (s Structure) {
	var plain []Ends
	for _, b := range bonds {
		plain = append(plain, Ends{U: b.U, V: b.V})
	}
	g := newGraph(plain)
	var nonBridges []Link
	for name, b := range bonds {
		rest := g.withoutBond(name)
		at := rest.explore()
		isTreeAt := func(end int) bool {
			side := rest.where(func(_ int, e Ends) bool { return at(e.U).component == at(end).component })
			return len(side.names) == 0 || len(side.names) == len(side.ends())-1
		}
		switch {
		case at(b.U).component == at(b.V).component:
			nonBridges = append(nonBridges, b)
		case slices.ContainsFunc([]int{b.U, b.V}, isTreeAt):
			s.Branches++
		default:
			s.Junctions++
		}
	}
	s.NonBridges = len(nonBridges)
	for _, c := range Clusters(sites, nonBridges) {
		s.LargestBridgeFree = max(s.LargestBridgeFree, len(c.Sites))
	}
	s.LargestBlock = min(len(bonds), 1) // a self-loop is a block of its own
	for _, block := range g.blocks() {
		s.LargestBlock = max(s.LargestBlock, len(block.names))
	}
	return s
}
