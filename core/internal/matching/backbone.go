package matching

// Backbone is what a trace found. It, and the parts that the graph gives to
// sites and bonds, hold until the next bond or trace.
type Backbone struct {
	Mass               // without the two ends of a chain
	RedBonds, RedSites int64
	Blobs              []Mass // likewise

	red, loops []int32 // what is marked in the graph
}

func (b *Backbone) reserve(n int) {
	b.Blobs, b.red, b.loops = make([]Mass, 0, n), make([]int32, 0, n), make([]int32, 0, n)
}

func (b *Backbone) empty() {
	*b = Backbone{Blobs: b.Blobs[:0], red: b.red[:0], loops: b.loops[:0]}
}

// Trace returns the backbone between two different, connected sites or
// terminals, with its blobs in order from a. It tests the paper's fictitious
// bond ab, and takes one step per red bond and per blob.
func (g *Graph) Trace(a, b int32) *Backbone {
	found := g.unmark()
	g.uncover(b)
	g.markRed(b)
	for s := a; s != b; s = g.back(s) {
		g.markRed(s)
		loop := g.covering(s)
		if loop == 0 {
			found.RedBonds++
			found.Bonds++
			found.Sites++
			continue
		}
		blob := g.markBlob(loop)
		if s == a {
			blob.Sites--
		}
		if g.loops[loop].tail == b {
			blob.Sites--
		}
	}
	found.Sites--
	found.RedSites -= 2
	return found
}

// unmark forgets the last trace.
func (g *Graph) unmark() *Backbone {
	for _, s := range g.backbone.red {
		g.sites[s].red = false
	}
	for _, loop := range g.backbone.loops {
		g.loops[loop].blob = 0
	}
	g.backbone.empty()
	return &g.backbone
}

func (g *Graph) markRed(s int32) {
	g.sites[s].red = true
	g.backbone.red = append(g.backbone.red, s)
	g.backbone.RedSites++
}

// markBlob adds a loop-node, and the sites that it covers, to the backbone.
func (g *Graph) markBlob(loop int32) *Mass {
	found, node := &g.backbone, &g.loops[loop]
	found.loops = append(found.loops, loop)
	found.Blobs = append(found.Blobs, Mass{int64(node.covered) + 1, int64(node.bonds)})
	found.Sites += int64(node.covered)
	found.Bonds += int64(node.bonds)
	node.blob = int32(len(found.Blobs))
	return &found.Blobs[node.blob-1]
}

// Part is a place in [Backbone.Blobs], or one of the two constants.
type Part int32

// The parts that are not blobs.
const (
	OffBackbone Part = -1
	Red         Part = -2
)

// SitePart returns the part of the traced backbone that s is in.
func (g *Graph) SitePart(s int32) Part {
	if g.sites[s].red {
		return Red
	}
	return Part(g.loops[g.covering(s)].blob - 1)
}

// BondPart returns the part of the traced backbone that holds the bond, added
// earlier, between a and b. Bonds need no labels: two sites share at most one block.
func (g *Graph) BondPart(a, b int32) Part {
	if a == b {
		return OffBackbone
	}
	if u, v := &g.sites[a], &g.sites[b]; u.tail == b || v.tail == a {
		if u.red && v.red {
			return Red
		}
		return OffBackbone
	}
	loop := g.covering(a)
	if loop == 0 || g.loops[loop].tail != b {
		loop = g.covering(b)
	}
	return Part(g.loops[loop].blob - 1)
}
