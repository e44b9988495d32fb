package growth

import (
	"fmt"
	"math"

	"github.com/percolate/percolate/internal/system/pages"
)

// MaxSites is the most sites that a cluster may have, and the most loops.
const MaxSites = 1 << 29

// mappings are the memory behind a grower's large arrays.
type mappings struct{ place, parent, onward, label, loops, loopSteps, hanging, members pages.Mapping }

// BytesPerSite is about what a site of a critical cluster takes, with its share of the loops.
func (l *Lattice) BytesPerSite() float64 {
	const arrays, directory = 8 + 4 + 2 + 4 + 4 + 2 + 4, 36 // which has 16 to 64, if it keeps every site
	if l.ByBond {
		return arrays + directory
	}
	return arrays
}

// LikelySites bounds the largest of very many critical clusters that reach so many
// steps. Their mass goes as the square of that in six dimensions or more, and as a
// lower power below.
func (l *Lattice) LikelySites(distance int64) float64 {
	return 3 * math.Pow(float64(distance), 2-0.3/float64(max(l.Axes-1, 1)))
}

// maxNodes is far beyond any critical cluster, and yet soon reached by one that fills space.
func (l *Lattice) maxNodes(distance int64) int {
	const always, overSquare = 1 << 25, 32
	return int(min(max(always, overSquare*float64(l.Sites)*float64(distance)*float64(distance)), MaxSites))
}

// hasRoom reports whether the cluster can take so many more nodes or loops. It is apart
// from makeRoom so that it is inlined, as every batch asks.
func (g *Grower) hasRoom(more int) bool {
	return int(g.nodes)+more < len(g.place) && len(g.loops)+more < len(g.loopSteps)
}

func (g *Grower) makeRoom(more int, depth int64) error {
	if int(g.nodes) > g.maxNodes || len(g.loops) > g.maxNodes {
		return fmt.Errorf("p = %v is too high for this size: after %d of its %d steps a cluster has %d sites and %d loops, and the limit is %d of either. Use the lattice's threshold, as critical_p gives it, or smaller sizes",
			g.p, depth, g.distance, g.nodes, len(g.loops), g.maxNodes)
	}
	g.enlarge(more)
	return nil
}

// enlarge doubles what is short. It moves the arrays that hasRoom looks at last, so
// that a refusal of memory leaves no other shorter than they are.
func (g *Grower) enlarge(more int) {
	m, nodes, loops := &g.mappings, int(g.nodes), len(g.loops)
	ample := func(used int) int64 { return int64(min(2*used, g.maxNodes) + 2*more) }
	if count := ample(nodes); nodes+more >= len(g.place) {
		g.parent = pages.Reserve(g, &m.parent, count, g.parent[:nodes])
		g.onward = pages.Reserve(g, &m.onward, count, g.onward[:nodes])
		g.label = pages.Reserve(g, &m.label, count, g.label[:nodes])
		g.place = pages.Reserve(g, &m.place, count, g.place[:nodes])
	}
	if count := ample(loops); loops+more >= len(g.loopSteps) {
		g.loops = pages.Reserve(g, &m.loops, count, g.loops)[:loops]
		g.loopSteps = pages.Reserve(g, &m.loopSteps, count, g.loopSteps[:loops])
	}
}
