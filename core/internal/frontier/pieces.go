package frontier

import (
	"context"
	"math/bits"
)

// pieceGrain makes a node of each piece: sites of one tile that are joined within
// it, by elements that are sure. Shifts and masks find a piece at once, and only
// the bonds between pieces become links. A node's site is one of its piece.
// At a threshold a piece has about ten sites in 2D, four in 3D, and two or three from 4D up.
//
// A piece takes all the sites that it can, so while no element is in doubt, its
// moves within the tile need not be tried. One that is occupied later is a link like any other.
type pieceGrain struct {
	sites    []uint64 // by node, the bits of its tile
	youngest []uint32 // by word, a node; the directory's chains lead to its others
	hops     []hop

	room   pieceRoom
	memory perNode[uint64]
}

// pieceRoom holds the links in hand that lead to new sites, and for the tuned kernel what
// each reaches, and by slide, which sites of its tile are joined to the next.
type pieceRoom struct {
	fresh  [batchPieces + pieceLanes]link
	spread [batchPieces + pieceLanes]uint64
	joined [maxSlides][batchPieces + pieceLanes]uint64
}

// A hop is a move, from those sites of a piece for which it is open.
type hop struct {
	sites      uint64
	node, move uint32
}

const (
	batchHops   = 256 // hops gathered before they are claimed
	batchPieces = 128 // links whose pieces are found together
	pieceLanes  = 8   // and in one round of the tuned kernel
)

// mostLinks bounds the links that one call of expand adds.
func mostLinks(n *Network) int {
	var most uint32
	for _, c := range n.moves.classes {
		most = max(most, c.End-c.Start)
	}
	return 64 * (batchHops + int(most))
}

func newPieceGrain(n *Network) *pieceGrain {
	return &pieceGrain{youngest: make([]uint32, len(n.Upper)), hops: make([]hop, mostLinks(n)+1)}
}

func (g *pieceGrain) plant(f *flood, site, parent uint32) {
	g.sites = g.memory.fit(&f.tree)
	g.addPiece(f, link{To: site, From: parent})
}

func (g *pieceGrain) run(ctx context.Context, f *flood, until aim) error {
	return f.runInBatches(ctx, g, until)
}

func (g *pieceGrain) unreach(f *flood, first uint32) {
	for node := first; node < f.nodes; node++ {
		f.reached[f.site[node]/64] &^= g.sites[node]
	}
}

func (g *pieceGrain) expand(f *flood) {
	n, first := f.net, f.expanded
	f.makeLinkRoom(len(g.hops))
	var highest uint32
	if tuned {
		highest = expandPiecesTuned(g, f)
	} else {
		highest = g.expandPlain(f)
	}
	for node := first; n.Bars && highest >= n.NearGoal && node < f.expanded; node++ {
		site := f.site[node]
		for touching := g.sites[node] & n.tileClass(int(site/64)).touchGoal; touching != 0; touching &= touching - 1 {
			f.linkGoal(site&^63+uint32(bits.TrailingZeros64(touching)), node)
		}
	}
}

// expandPlain goes on until there are batchHops, and makes a link of each of their
// sites. It returns the highest site that it expanded.
func (g *pieceGrain) expandPlain(f *flood) (highest uint32) {
	n, hops, count := f.net, g.hops, 0
	for ; f.expanded < f.nodes && count < batchHops; f.expanded++ {
		site, piece := f.site[f.expanded], g.sites[f.expanded]
		word := int(site / 64)
		if highest = max(highest, site); !n.ByBond {
			f.open[word] &^= piece
		}
		for i, end := n.tileClass(word).tried(f.inDoubt, f.stepsEnd); i < end; i++ {
			sites := piece & n.moves.all[i].occupied(word, f.open)
			hops[count] = hop{sites, f.expanded, i}
			count += int((sites | -sites) >> 63)
		}
	}
	links, bonds := f.links[len(f.links):cap(f.links)], f.linkBonds[len(f.links):]
	for i := 0; i < count; i++ {
		h := hops[i]
		m, site := &n.moves.all[h.move], f.site[h.node]&^63+uint32(bits.TrailingZeros64(h.sites))
		links[i], bonds[i] = link{To: site + m.delta, From: h.node}, int64(site)+m.element
		h.sites &= h.sites - 1
		hops[count] = h // the rest wait their turn
		count += int((h.sites | -h.sites) >> 63)
	}
	f.links = f.links[:len(f.links)+count]
	return highest
}

func (g *pieceGrain) claim(f *flood) {
	g.sites = g.memory.fit(&f.tree)
	doubtful := 0
	for first := 0; first < len(f.links); first += batchPieces {
		end := min(first+batchPieces, len(f.links))
		if tuned {
			doubtful = claimPiecesTuned(g, f, first, end, doubtful)
		} else {
			doubtful = g.claimPlain(f, first, end, doubtful)
		}
	}
	f.links = f.links[:doubtful]
}

// claimPlain follows some links, and moves the doubtful ones up to the others, which it counts.
func (g *pieceGrain) claimPlain(f *flood, first, end, doubtful int) int {
	fresh := g.room.fresh[:0]
	for i := first; i < end; i++ {
		l, element := f.links[i], int64(f.links[i].To)
		if f.net.ByBond {
			if element = f.linkBonds[i]; !f.open.has(element) {
				continue // met from its other end in the same batch
			}
			f.open.unset(element)
		}
		switch {
		case f.inDoubt && !f.sure.has(element):
			f.links[doubtful], f.linkBonds[doubtful] = l, element
			doubtful++
		case f.reached.has(int64(l.To)):
			f.loops = append(f.loops, l)
		default:
			fresh = append(fresh, l)
		}
	}
	for _, l := range fresh {
		if f.reached.has(int64(l.To)) {
			f.loops = append(f.loops, l)
		} else {
			g.addPiece(f, l)
		}
	}
	return doubtful
}

// joinable returns the elements that may join a piece's sites.
func (o *occupancy) joinable() bitmap {
	if o.inDoubt {
		return o.sure
	}
	return o.open
}

func (g *pieceGrain) addPiece(f *flood, l link) {
	n, word := f.net, int64(l.To/64)
	var joined [maxSlides]uint64
	slides, piece := n.moves.slides, n.joins(word, ^f.reached[word], f.joinable(), 1<<(l.To%64), &joined)
	for i := 0; n.ByBond && f.inDoubt && i < len(slides); i++ {
		f.open[word+slides[i].elementWord] &^= piece & joined[i] << (slides[i].elementShift & 63)
	}
	f.reached[word] |= piece
	f.site[f.nodes], f.parent[f.nodes], g.sites[f.nodes] = l.To, l.From, piece
	f.nodes++
}

func (g *pieceGrain) resolve(f *flood) {
	youngest, older := g.youngest, f.older[:f.nodes]
	for node := int(f.listed); node < len(older); node++ {
		word := f.site[node] / 64
		older[node], youngest[word] = youngest[word], uint32(node)
	}
	loops := f.loops[f.resolved:]
	for i := range loops {
		loops[i].To = g.find(f, loops[i].To)
	}
}

// find needs no end to a chain, nor its start cleared, as the site is sure to be in it.
func (g *pieceGrain) find(f *flood, site uint32) uint32 {
	node := g.youngest[site/64]
	for g.sites[node]>>(site%64)&1 == 0 {
		node = f.older[node]
	}
	return node
}
