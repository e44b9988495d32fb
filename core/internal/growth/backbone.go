package growth

import "slices"

// backbone is what is known of a sample once its loops are condensed.
type backbone struct {
	hanging, members []uint32 // scratch for the means
	blobs            []blob
	end              uint32 // the node of B
	chain            []Block
	links            []int32 // by block, one more than its place in the chain; empty until a list needs it
}

// Block is a red bond or a blob. Its sites include the two by which the chain enters and leaves.
type Block struct {
	Bonds, Sites int64
	name         uint32
}

// traceChain lists the blocks from the seed to a node.
func (g *Grower) traceChain(end uint32) []Block {
	g.end, g.chain, g.links = end, g.chain[:0], g.links[:0]
	for node := end; node != 0; {
		block := Block{1, 2, g.blockOf(node)}
		if g.label[block.name] >= 2*g.nodes {
			b := g.blobNamed(block.name)
			block.Bonds, block.Sites = int64(b.bonds), int64(b.treeBonds)+1
		}
		g.chain, node = append(g.chain, block), g.parent[block.name]
	}
	slices.Reverse(g.chain)
	return g.chain
}

// End returns the node of B. That of A is 0.
func (g *Grower) End() uint32 { return g.end }

// linkOf returns the place in the chain of a node's tree bond, or -1 if that is dangling.
func (g *Grower) linkOf(node uint32) int {
	if len(g.links) == 0 {
		g.links = append(g.links, make([]int32, g.nodes)...)
		for i, block := range g.chain {
			g.links[block.name] = int32(i + 1)
		}
	}
	return int(g.links[g.blockOf(node)]) - 1
}

// Site is a site of the cluster.
type Site struct {
	Node            uint32
	OnBackbone, Red bool
}

// EachSite yields the sites but for A and B, in order.
func (g *Grower) EachSite(yield func(Site) bool) {
	for node := uint32(1); node < g.nodes; node++ {
		link := g.linkOf(node)
		red := link >= 0 && link+1 < len(g.chain) && g.parent[g.chain[link+1].name] == node
		if node != g.end && !yield(Site{node, link >= 0, red}) {
			return
		}
	}
}

// ClusterBond is a bond of the cluster, from its older node to its younger.
type ClusterBond struct {
	Number   int64
	From, To uint32
	Link     int // its block's place in the chain, or -1
}

// EachBond yields the bonds of the tree, and then those that close loops.
func (g *Grower) EachBond(yield func(ClusterBond) bool) {
	for node := uint32(1); node < g.nodes; node++ {
		if !yield(ClusterBond{int64(node - 1), g.parent[node], node, g.linkOf(node)}) {
			return
		}
	}
	for i, loop := range g.loops {
		if !yield(ClusterBond{int64(g.nodes-1) + int64(i), loop.From, loop.To, g.linkOf(loop.To)}) {
			return
		}
	}
}

// Locate appends the coordinates of a node's cell to dst, and returns its site of that cell.
func (g *Grower) Locate(dst []int64, node uint32) (cell []int64, site int) {
	for axis := range g.lattice.Axes {
		dst = append(dst, g.lattice.coordinate(g.place[node], axis))
	}
	return dst, g.lattice.cellSite(g.place[node])
}
