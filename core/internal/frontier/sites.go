package frontier

import "context"

// siteGrain makes each site a node.
type siteGrain struct {
	directory directory
	fetched   uint32 // nodes whose rows have been fetched
	fetchSum  int64  // keeps the compiler from dropping the fetches
}

const (
	cachedSteps = 1 << 18 // a network with more, which is a large graph, does not stay in the cache
	maxChain    = 16      // the mean length of the directory's chains at which it grows
)

func newSiteGrain(n *Network) *siteGrain {
	g := new(siteGrain)
	g.fit(n)
	return g
}

func (g *siteGrain) fit(n *Network) {
	// A graph's flood is wide, so the nodes that it looks up are not so young.
	g.directory.resize(min(n.Sites+2, uint32(max(1<<13, len(n.Rows)))))
}

func (g *siteGrain) expand(f *flood) {
	n, first := f.net, f.expanded
	if len(n.Delta) > cachedSteps && n.tiling == nil && f.nodes-first > 1 {
		g.fetchRows(f)
	}
	var highest uint32
	switch {
	case tuned && n.ByBond:
		highest = expandBondsTuned(f)
	case tuned:
		highest = expandSitesTuned(f)
	case n.ByBond:
		highest = f.expandBonds()
	default:
		highest = f.expandSites()
	}
	for node := first; n.Bars && highest >= n.NearGoal && node < f.expanded; node++ {
		if site := f.site[node]; site >= n.NearGoal {
			f.linkGoal(site, node)
		}
	}
}

// fetchRows brings the rows of the next nodes into the cache. In expand those
// misses cannot overlap, as the length of each row decides a branch.
func (g *siteGrain) fetchRows(f *flood) {
	n, first, end := f.net, f.expanded, min(f.expanded+batchLinks, f.nodes)
	if first < g.fetched && g.fetched <= end {
		first = g.fetched
	}
	sites := f.site[first:end]
	var room [batchLinks]uint32
	steps, sum := room[:len(sites)], int64(0)
	// Each load has a loop of its own, so short that many are in flight.
	for i, site := range sites {
		steps[i] = n.class(site)
	}
	for i, class := range steps {
		steps[i] = min(n.Rows[class].Start, uint32(len(n.Delta)-1))
	}
	for _, step := range steps {
		sum += int64(n.Delta[step])
	}
	for i := 0; n.ByBond && i < len(steps); i++ {
		sum += n.Bond[steps[i]]
	}
	g.fetched, g.fetchSum = end, sum
}

func (*siteGrain) claim(f *flood) { f.claimAsSites() }

func (f *flood) claimAsSites() {
	switch {
	case tuned && f.net.ByBond:
		claimBondsTuned(f)
	case tuned:
		claimSitesTuned(f)
	case f.net.ByBond:
		f.claimBonds()
	default:
		f.claimSites()
	}
}

func (*siteGrain) plant(f *flood, site, parent uint32) { f.addSite(site, parent) }

func (g *siteGrain) run(ctx context.Context, f *flood, until aim) error {
	return f.runInBatches(ctx, g, until)
}

func (*siteGrain) unreach(f *flood, first uint32) {
	for _, site := range f.site[first:f.nodes] {
		f.reached.unset(int64(site))
	}
}

// resolve looks for nodes that are nearly always young, so the directory finds them at the first try.
func (g *siteGrain) resolve(f *flood) {
	if f.nodes/maxChain > uint32(len(g.directory)) {
		g.directory.resize(f.nodes / maxChain * 4)
		f.listed = 0
	}
	d, site, older := g.directory, f.site[:f.nodes], f.older[:f.nodes]
	d.add(f.listed, site[f.listed:], older[f.listed:])
	loops := f.loops[f.resolved:]
	for i := range loops {
		loops[i].To = d.find(loops[i].To, site, older)
	}
}

func (g *siteGrain) find(f *flood, site uint32) uint32 {
	return g.directory.find(site, f.site, f.older)
}

// The rest are the inner loops, in portable Go; sites_amd64.s has their twins. Each writes
// its output always, and keeps it by adding a bit to a count.

// expandSites goes on until there are batchLinks, and returns the highest site that it expanded.
func (f *flood) expandSites() (highest uint32) {
	links, count, open := f.links[:cap(f.links)], len(f.links), f.open
	node := f.expanded
	for ; node < f.nodes && count < batchLinks; node++ {
		site := f.site[node]
		start, end := f.net.row(site).upTo(f.stepsEnd)
		for _, delta := range f.net.Delta[start:end] {
			to := site + delta
			links[count] = link{To: to, From: node}
			count += int(open[to>>6] >> (to & 63) & 1)
		}
		open.unset(int64(site))
		highest = max(highest, site)
	}
	f.links, f.expanded = links[:count], node
	return highest
}

func (f *flood) expandBonds() (highest uint32) {
	links, count, open := f.links[:cap(f.links)], len(f.links), f.open
	node := f.expanded
	for ; node < f.nodes && count < batchLinks; node++ {
		site := f.site[node]
		start, end := f.net.row(site).upTo(f.stepsEnd)
		cell, bonds := int64(f.net.PerCell.divide(site)), f.net.Bond[start:end]
		for i, delta := range f.net.Delta[start:end] {
			bond := cell + bonds[i]
			links[count], f.linkBonds[count] = link{To: site + delta, From: node}, bond
			count += int(open[bond>>6] >> (bond & 63) & 1)
		}
		highest = max(highest, site)
	}
	f.links, f.expanded = links[:count], node
	return highest
}

func (f *flood) claimSites() {
	loops, closed := f.loops[:cap(f.loops)], len(f.loops)
	nodes, doubtful := f.nodes, 0
	for _, l := range f.links {
		word, bit := l.To>>6, l.To&63
		if f.inDoubt && f.sure[word]>>bit&1 == 0 {
			f.links[doubtful] = l
			doubtful++
			continue
		}
		reached := f.reached[word]
		f.reached[word] = reached | 1<<bit
		f.site[nodes], f.parent[nodes], loops[closed] = l.To, l.From, l
		old := reached >> bit & 1
		nodes, closed = nodes+uint32(old^1), closed+int(old)
	}
	f.nodes, f.loops, f.links = nodes, loops[:closed], f.links[:doubtful]
}

func (f *flood) claimBonds() {
	loops, closed := f.loops[:cap(f.loops)], len(f.loops)
	nodes, doubtful := f.nodes, 0
	for i, l := range f.links {
		bond := f.linkBonds[i]
		word, bit := bond>>6, bond&63
		open := f.open[word] >> bit & 1
		f.open[word] &^= 1 << bit
		if f.inDoubt && open&^(f.sure[word]>>bit) != 0 {
			f.links[doubtful], f.linkBonds[doubtful] = l, bond
			doubtful++
			continue
		}
		reached := f.reached[l.To>>6]
		f.reached[l.To>>6] = reached | open<<(l.To&63)
		f.site[nodes], f.parent[nodes], loops[closed] = l.To, l.From, l
		old := reached >> (l.To & 63) & 1
		nodes, closed = nodes+uint32(open&^old), closed+int(open&old)
	}
	f.nodes, f.loops, f.links = nodes, loops[:closed], f.links[:doubtful]
}
