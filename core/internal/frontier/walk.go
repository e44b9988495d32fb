package frontier

import (
	"context"
	"math/bits"

	"github.com/percolate/percolate/internal/system/pages"
)

// walkGrain makes a node of each site of a tiled network, depth first, when no element is in doubt.
//
// What is left after pruning is too thin for batches to pay, and its tiles keep
// the next site in the cache. And each loop then joins a node to an ancestor,
// so that the blocks follow in one pass.
//
// A bond is met from the end that is reached first. The goal would spoil the
// order, and gets its node last.
type walkGrain struct {
	stack  []link   // steps that are still to be followed
	before []uint32 // by word, the reached sites in those before it

	stackMemory pages.Mapping
}

// walkBatch is how many steps are followed between looks at the context.
const walkBatch = 1 << 12

func newWalkGrain(n *Network) *walkGrain { return &walkGrain{before: make([]uint32, len(n.Upper))} }

func (g *walkGrain) plant(f *flood, site, parent uint32) { f.addSite(site, parent) }

func (g *walkGrain) run(ctx context.Context, f *flood, _ aim) error {
	most := walkBatch << f.net.rowShift
	g.stack = g.stack[:0]
	g.makeRoom(len(f.links) + most)
	g.stack, f.links = append(g.stack, f.links...), f.links[:0]
	for ; f.expanded < f.nodes; f.expanded++ {
		g.push(f, f.expanded)
	}
	for len(g.stack) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		g.makeRoom(most)
		if f.makeRoom(walkBatch); tuned {
			walkTuned(g, f)
		} else {
			g.walkPlain(f)
		}
		f.expanded = f.nodes
	}
	return nil
}

func (g *walkGrain) makeRoom(more int) {
	if size := len(g.stack) + more; size > cap(g.stack) {
		g.stack = pages.Reserve(g, &g.stackMemory, int64(2*size), g.stack)[:len(g.stack)]
	}
}

// walkPlain follows up to walkBatch steps, the latest first.
func (g *walkGrain) walkPlain(f *flood) {
	for range walkBatch {
		if len(g.stack) == 0 {
			return
		}
		l := g.stack[len(g.stack)-1]
		if g.stack = g.stack[:len(g.stack)-1]; f.reached.has(int64(l.To)) {
			f.loops = append(f.loops, l)
			continue
		}
		f.addSite(l.To, l.From)
		g.push(f, f.nodes-1)
	}
}

// push adds a node's open steps to sites that have not been reached.
func (g *walkGrain) push(f *flood, node uint32) {
	n, site := f.net, f.site[node]
	if !n.ByBond {
		f.open.unset(int64(site))
	}
	start, end := n.row(site).upTo(f.stepsEnd)
	stack, count, bonds := g.stack[:cap(g.stack)], len(g.stack), n.Bond[start:end]
	for i, delta := range n.Delta[start:end] {
		to, element := site+delta, uint64(int64(site)+bonds[i])
		stack[count] = link{To: to, From: node}
		count += int(f.open[element/64] >> (element % 64) &^ (f.reached[to/64] >> (to % 64)) & 1)
	}
	g.stack = stack[:count]
}

// resolve ends the walk. It lists the nodes in order of site, in the memory of the directory's chains.
func (g *walkGrain) resolve(f *flood) {
	var count uint32
	for word, sites := range f.reached[:len(g.before)] {
		g.before[word] = count
		count += uint32(bits.OnesCount64(sites))
	}
	before, reached, nodes := g.before, f.reached, f.older
	for node, site := range f.site[:f.nodes] {
		nodes[rank(site, before, reached)] = uint32(node)
	}
	loops := f.loops
	for i, l := range loops {
		loops[i].To = nodes[rank(l.To, before, reached)]
	}
	if f.backLoops = len(loops); f.net.Bars {
		g.addGoal(f)
	}
}

// addGoal leaves every other rank as it is, since the goal has the highest number.
func (g *walkGrain) addGoal(f *flood) {
	n := f.net
	for word := n.NearGoal / 64; word < n.Sites/64; word++ {
		for sites := f.reached[word] & n.tileClass(int(word)).touchGoal; sites != 0; sites &= sites - 1 {
			site := 64*word + uint32(bits.TrailingZeros64(sites))
			f.linkGoal(site, g.find(f, site))
		}
	}
	f.makeRoom(len(f.links))
	f.claimAsSites()
	f.older[f.nodes-1] = f.nodes - 1
	for i := f.backLoops; i < len(f.loops); i++ {
		f.loops[i].To = f.nodes - 1
	}
}

func (g *walkGrain) find(f *flood, site uint32) uint32 {
	return f.older[rank(site, g.before, f.reached)]
}

// rank counts the sites below one.
func rank(site uint32, before []uint32, sites bitmap) uint32 {
	return before[site/64] + uint32(bits.OnesCount64(sites[site/64]<<(63-site%64))) - 1
}
