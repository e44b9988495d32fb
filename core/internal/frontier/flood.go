package frontier

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/percolate/percolate/core/internal/blocks"
	"github.com/percolate/percolate/internal/system/pages"
)

// flood spreads over the occupied elements, and leaves a tree.
type flood struct {
	*occupancy
	tree
	doubts doubts // links at its edge that lie above the cut

	grain     grain
	stepsEnd  rowPart // of the steps that it takes
	reached   bitmap  // by site
	expanded  uint32  // nodes whose steps have been tried
	links     []link  // steps tried and not yet followed
	linkBonds []int64 // their numbers, in bond dilution; it is as long as links can be
	listed    uint32  // nodes that the grain can find
	resolved  int     // loops whose far end is a node already

	reachedMemory pages.Mapping
}

// link is an open step from a node to a site.
type link = blocks.Link

// A grain says what a node is, and in which order they are found.
type grain interface {
	// plant makes a node of a site that has not been reached. The tree has room.
	plant(f *flood, site, parent uint32)
	// run follows the links, and expands the nodes, until all that lies below the cut has been reached, or its aim.
	run(context.Context, *flood, aim) error
	// resolve lists the new nodes, and turns the far ends of the new loops from sites into nodes.
	resolve(*flood)
	// find returns the node of a site that has been listed.
	find(f *flood, site uint32) uint32
}

// A batchGrain goes breadth first, in two alternating stages. Neither branches on
// what it finds, so the processor never guesses wrong and its cache misses overlap.
//
// Each bond is met just once. In site dilution a site is closed as it is
// expanded, so a bond is met from the end that is expanded first. In bond
// dilution a bond is closed as it is claimed.
type batchGrain interface {
	grain
	// expand adds the open steps of some waiting nodes to the links.
	expand(*flood)
	// claim follows the links, each to a new node or round a loop, and leaves only those that are in doubt.
	claim(*flood)
	// unreach takes the sites of the nodes from first on out of those reached.
	unreach(f *flood, first uint32)
}

// aim says how far a flood must go.
type aim uint8

const (
	everything   aim = iota
	theGoal          // it may stop there
	theGoalAlone     // and its tree will not be used
)

const (
	batchLinks    = 512     // links gathered before they are claimed
	nodesPerCheck = 1 << 12 // nodes between updates of the directory and looks at the context
)

func newFlood(o *occupancy) *flood {
	f := &flood{occupancy: o}
	f.makeRoomFor(o.net)
	f.reserve(o.net, len(f.linkBonds))
	return f
}

// makeRoomFor sizes all but the tree, which can grow as it floods.
func (f *flood) makeRoomFor(n *Network) {
	f.makeLinkRoom(batchLinks + n.maxDegree())
	f.doubts.first = pages.Remake(f.doubts.first, 64+int(math.Sqrt(float64(n.Elements))))
	f.reached = pages.Fit(f, &f.reachedMemory, wordsFor(int64(n.Sites)), f.reached)
}

// start plants the root.
func (f *flood) start(g grain, root uint32, stepsEnd rowPart) {
	f.grain, f.stepsEnd = g, stepsEnd
	clear(f.reached)
	f.rewind(0)
	f.plant(root, 0)
}

// rewind keeps so many nodes, all expanded, and no loop.
func (f *flood) rewind(nodes uint32) {
	f.nodes, f.expanded, f.listed, f.resolved, f.backLoops = nodes, nodes, 0, 0, 0
	f.links, f.loops = f.links[:0], f.loops[:0]
}

// plant makes a node of a site that has not been reached.
func (f *flood) plant(site, parent uint32) {
	f.makeRoom(1)
	f.grain.plant(f, site, parent)
}

// addSite is plant, where a node is a site.
func (f *flood) addSite(site, parent uint32) {
	f.reached.set(int64(site))
	f.site[f.nodes], f.parent[f.nodes] = site, parent
	f.nodes++
}

// fromSource starts anew, and floods through these contacts of the source.
func (f *flood) fromSource(ctx context.Context, g grain, contacts []Run, until aim) error {
	f.start(g, f.net.Source, plainSteps)
	return f.fromContacts(ctx, contacts, !f.net.ByBond, until)
}

// fromContacts floods from the open contacts, and if asked from those with
// sites that have been expanded: these are no longer open, but their contacts count.
func (f *flood) fromContacts(ctx context.Context, contacts []Run, expandedToo bool, until aim) error {
	for _, run := range contacts {
		first := f.net.firstElement(run)
		for at, count := int64(0), int64(run.Count); at < count; at += 64 {
			open := f.open.window(first+at, count-at)
			if expandedToo {
				open |= f.reached.window(first+at, count-at)
			}
			for ; open != 0; open &= open - 1 {
				i := at + int64(bits.TrailingZeros64(open))
				f.addLink(link{To: run.To + uint32(i)}, first+i)
			}
			if len(f.links) < batchLinks {
				continue
			}
			if err := f.run(ctx, until); err != nil || until != everything && f.reachedGoal() {
				return err
			}
		}
	}
	return f.run(ctx, until)
}

func (f *flood) addLink(l link, bond int64) {
	f.makeLinkRoom(1)
	f.linkBonds[len(f.links)] = bond
	f.links = append(f.links, l)
}

func (f *flood) makeLinkRoom(more int) {
	if len(f.links)+more > len(f.linkBonds) {
		f.growLinks(more)
	}
}

func (f *flood) growLinks(more int) {
	f.linkBonds = append(f.linkBonds, make([]int64, len(f.links)+more)...)
	f.links = slices.Grow(f.links, len(f.linkBonds))
}

// linkGoal adds the goal's contacts with a site of a node.
func (f *flood) linkGoal(site, node uint32) {
	n := f.net
	row := n.row(site)
	for step := row.Special; step < row.End; step++ {
		var contact int64
		if n.ByBond {
			contact = n.contact(site, step)
		}
		f.addLink(link{To: n.Goal, From: node}, contact)
	}
}

func (f *flood) reachedGoal() bool { return f.reached.has(int64(f.net.Goal)) }

// run goes on until all that lies below the cut has been reached, or its aim.
func (f *flood) run(ctx context.Context, until aim) error { return f.grain.run(ctx, f, until) }

func (f *flood) runInBatches(ctx context.Context, g batchGrain, until aim) error {
	for len(f.links) > 0 || f.expanded < f.nodes {
		g.expand(f)
		f.makeRoom(len(f.links))
		f.work.Links += int64(len(f.links))
		g.claim(f)
		if len(f.links) > 0 {
			f.weighLinks()
		}
		if f.nodes-f.listed < nodesPerCheck {
			continue
		}
		if until == theGoalAlone {
			f.forgetLoops()
		} else {
			f.resolveLoops()
		}
		if err := ctx.Err(); err != nil || until != everything && f.reachedGoal() {
			return err
		}
	}
	return nil
}

// weighLinks sorts the doubtful links that claim left: those below the cut stay, to
// be claimed after all, and the rest wait.
func (f *flood) weighLinks() {
	doubtful := f.links
	f.links = f.links[:0]
	for i, l := range doubtful {
		element := int64(l.To)
		if f.net.ByBond {
			element = f.linkBonds[i]
		}
		if d, occupied := f.weigh(element, l); occupied {
			f.admit(&d)
		} else {
			f.doubts.push(d)
		}
	}
}

// admit follows a doubt that has turned out to be occupied.
func (f *flood) admit(d *doubt) {
	f.sure.set(d.element)
	if f.net.ByBond {
		f.open.set(d.element)
	}
	f.addLink(d.link, d.element)
}

// linkSite joins a site that has just been opened to the nodes beside it.
func (f *flood) linkSite(site uint32) {
	if !f.net.touches(site, f.reached) {
		return
	}
	row := f.net.row(site)
	for _, delta := range f.net.Delta[row.Start:row.Special] {
		if from := site + delta; f.reached.has(int64(from)) {
			f.addLink(link{To: site, From: f.nodeOf(from)}, 0)
		}
	}
}

// linkBond does the like for a bond.
func (f *flood) linkBond(bond int64, from, to uint32) {
	switch {
	case f.reached.has(int64(from)):
		f.addLink(link{To: to, From: f.nodeOf(from)}, bond)
	case f.reached.has(int64(to)):
		f.addLink(link{To: from, From: f.nodeOf(to)}, bond)
	}
}

// resolveLoops finds the nodes at the far ends of the new loops.
func (f *flood) resolveLoops() {
	f.grain.resolve(f)
	f.listed, f.resolved = f.nodes, len(f.loops)
}

func (f *flood) forgetLoops() { f.loops, f.resolved, f.listed = f.loops[:0], 0, f.nodes }

// nodeOf returns the node of a site that has been reached.
func (f *flood) nodeOf(site uint32) uint32 {
	if f.listed < f.nodes {
		f.resolveLoops()
	}
	return f.grain.find(f, site)
}
