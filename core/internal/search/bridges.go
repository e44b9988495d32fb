package search

import (
	"context"

	"github.com/percolate/percolate/internal/system/pages"
)

// Structure sums up the bridges and the blocks of all of a graph's clusters.
type Structure struct {
	Branches, Junctions, NonBridges int64
	LargestBridgeFree               int64 // in sites; 0 if no cycle has two sites
	LargestBlock                    int64 // in bonds
}

// Bridges finds the [Structure] of one graph after another, in the same memory.
//
// The branches are just the bonds that go when leaves are peeled until none is left. Only
// what remains, the 2-core, is searched, and each of its bridges is a junction.
type Bridges struct {
	sites []site
	bonds [][2]uint32

	// The 2-core, with its sites numbered anew. The neighbours of s are arcs[first[s]:first[s+1]].
	first, arcs []uint32
	forest      forest

	memory [4]pages.Mapping
}

type site struct {
	degree uint32 // a self-loop counts twice, so its site is never a leaf
	others uint32 // the xor of its neighbours, which for a leaf is the one; in the end, its number in the 2-core
}

// BridgesMemory returns the bytes that [Bridges] needs if all these sites and bonds are in the 2-core.
func BridgesMemory(size Size) int64 {
	return 8*size.Numbers + 4*(size.Sites+2) + (8+8)*size.Bonds + size.core().forestBytes() + 1<<18
}

func (s Size) core() Size { return Size{Numbers: s.Sites, Sites: s.Sites, Bonds: s.Bonds} }

// Fit makes room for graphs of this size, and takes most of it only as it is used. [Bridges.Reset] must come next.
func (b *Bridges) Fit(size Size) {
	b.forest.fit(size.core())
	b.sites = pages.Fit(b, &b.memory[0], size.Numbers, b.sites)
	b.bonds = pages.Fit(b, &b.memory[1], size.Bonds, b.bonds)
	b.first = pages.Fit(b, &b.memory[2], size.Sites+2, b.first)
	b.arcs = pages.Fit(b, &b.memory[3], 2*size.Bonds, b.arcs)
}

// Reset removes every bond.
func (b *Bridges) Reset() {
	clear(b.sites)
	b.bonds = b.bonds[:0]
}

// Add adds a bond.
func (b *Bridges) Add(u, v uint32) {
	b.bonds = append(b.bonds, [2]uint32{u, v})
	b.sites[u].degree++
	b.sites[u].others ^= v
	b.sites[v].degree++
	b.sites[v].others ^= u
}

// Count takes the graph apart, so [Bridges.Reset] must come next.
func (b *Bridges) Count(ctx context.Context) (s Structure, err error) {
	bonds := int64(len(b.bonds))
	if s.Branches, err = b.peel(ctx); err != nil {
		return s, err
	}
	sites, err := b.listCore(ctx)
	if err != nil {
		return s, err
	}
	f := &b.forest
	f.reset(sites)
	for root := range sites {
		if f.ranks[root] != 0 {
			continue
		}
		if err := f.grow(ctx, root, b.neighbours); err != nil {
			return s, err
		}
	}
	f.condense()

	// The search is done with first, which now counts the sites that hang from each node without a bridge.
	hanging := b.first[:len(f.nodes)]
	clear(hanging)
	var junctions, mostHanging, mostBonds uint32
	for rank := uint32(len(f.nodes) - 1); rank > 0; rank-- {
		n := f.nodes[rank]
		bridge := isZero(n.block ^ rank | (n.bonds ^ 1))
		junctions += bridge
		hanging[n.parent] += (hanging[rank] + 1) & (bridge - 1)
		mostHanging, mostBonds = max(mostHanging, hanging[rank]), max(mostBonds, n.bonds)
	}
	s.Junctions = int64(junctions)
	s.NonBridges = bonds - s.Branches - s.Junctions
	s.LargestBlock = max(int64(mostBonds), min(bonds, 1))
	if mostHanging > 0 {
		s.LargestBridgeFree = int64(mostHanging) + 1
	}
	return s, nil
}

func (b *Bridges) neighbours(site uint32) []uint32 { return b.arcs[b.first[site]:b.first[site+1]] }

// peel removes leaves until there are none, and returns how many bonds went. It takes
// a stretch of sites at a time, which stays in the cache, and a ring of that stretch's leaves.
func (b *Bridges) peel(ctx context.Context) (peeled int64, _ error) {
	const stretch = 1 << 12
	var ring [stretch]uint32
	sites := b.sites
	for start := 0; start < len(sites); start += stretch {
		var head, tail uint32
		for i, s := range sites[start:min(start+stretch, len(sites))] {
			ring[tail%stretch] = uint32(start + i)
			tail += isZero(s.degree ^ 1)
		}
		for ; head != tail; head++ {
			// The last leaf of a tree has lost its bond. It then changes nothing of site 0.
			leaf := ring[head%stretch]
			s := sites[leaf]
			sites[leaf] = site{}
			next := &sites[s.others]
			next.degree -= s.degree
			next.others ^= leaf & -s.degree
			peeled += int64(s.degree)
			ring[tail%stretch] = s.others
			tail += isZero(next.degree^1) & s.degree
			if head%perCheck == 0 && ctx.Err() != nil {
				return 0, ctx.Err()
			}
		}
	}
	return peeled, ctx.Err()
}

// listCore fills first and arcs with what peel has left, but for self-loops, and returns how many sites that is.
func (b *Bridges) listCore(ctx context.Context) (count uint32, _ error) {
	sites, bonds, first, arcs := b.sites, b.bonds, b.first, b.arcs
	kept := 0
	for i, bond := range bonds {
		if i%perCheck == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if bond[0] == bond[1] {
			sites[bond[0]].degree -= 2
			continue
		}
		bonds[kept] = bond
		kept += int(1 - isZero(min(sites[bond[0]].degree, sites[bond[1]].degree)))
	}
	var end uint32
	for i := range sites {
		s := &sites[i]
		end += s.degree
		s.others, first[count] = count, end
		count += 1 - isZero(s.degree)
	}
	first[count] = end
	for i, bond := range bonds[:kept] {
		if i%perCheck == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		u, v := sites[bond[0]].others, sites[bond[1]].others
		first[u]--
		arcs[first[u]] = v
		first[v]--
		arcs[first[v]] = u
	}
	return count, nil
}

// isZero returns 1 or 0, without a branch.
func isZero(a uint32) uint32 { return uint32((uint64(a) - 1) >> 63) }
