package core

import (
	"math"
	"math/bits"

	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/internal/system/pages"
)

// bondSet has a bit for each bond of a graph.
type bondSet []uint64

func (s bondSet) each(yield func(bond int) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(64*i + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// allBonds returns them in the memory of room. A Cell has no use for them.
func (l *Lattice) allBonds(room bondSet) bondSet {
	if l.spec.Graph == nil {
		return nil
	}
	set := pages.Remake(room, int(l.bondNumbers+63)/64)
	for i := range set {
		set[i] = math.MaxUint64 >> max(64*int64(i+1)-l.bondNumbers, 0)
	}
	return set
}

// bondsAmong is allBonds for those whose sites are marked.
func (l *Lattice) bondsAmong(room bondSet, sites []uint64) bondSet {
	has := func(end int32) uint64 {
		if end < 0 {
			return 1
		}
		return sites[end>>6] >> (end & 63) & 1
	}
	g, set := l.spec.Graph, pages.Remake(room, int(l.bondNumbers+63)/64)
	for i := range set {
		us := g.U[64*i : min(64*i+64, len(g.U))]
		var word uint64
		for j, v := range g.V[64*i:][:len(us)] {
			word |= has(us[j]) & has(v) << (j & 63)
		}
		set[i] = word
	}
	return set
}

// addGraphSteps gives each site a row of its own.
func (l *Lattice) addGraphSteps(n, old *frontier.Network, bonds bondSet) {
	const split = 1 << 8 // two short tables, which stay in the cache, give a site its own number
	n.Split, n.PerCell, n.ContactsPerCell = frontier.NewDivisor(split), frontier.NewDivisor(1), 1
	n.Upper, n.Lower = pages.Remake(old.Upper, int(n.Sites+2)/split+1), pages.Remake(old.Lower, split)
	for i := range n.Upper {
		n.Upper[i] = uint32(i * split)
	}
	for i := range n.Lower {
		n.Lower[i] = uint32(i)
	}
	n.Rows, n.Contacts, n.Seam = pages.Remake(old.Rows, int(n.Sites)+2), old.Contacts[:0], old.Seam[:0]
	clear(n.Rows)

	g := graphSteps{l.spec.Graph, n}
	steps := g.count(bonds)
	n.Delta = pages.Remake(old.Delta, steps)
	if n.ByBond || n.Wrap {
		n.Bond = pages.Remake(old.Bond, steps)
	}
	if n.Wrap {
		n.Winding = pages.Remake(old.Winding, steps)
		clear(n.Winding)
	}
	if g.fill(bonds); n.Wrap {
		n.AddSeam(0, n.Sites)
	}
}

// graphSteps sorts the ends of a graph's bonds into the rows of its network.
type graphSteps struct {
	*Graph
	net *frontier.Network
}

// plain reports whether a bond is just a plain step each way, as nearly all are.
func (g graphSteps) plain(bond int, u, v int32) bool {
	return u|v >= 0 && u != v && (!g.net.Wrap || g.Winding[bond] == 0)
}

// eachStep serves any bond.
func (g graphSteps) eachStep(bond int, visit func(from, to uint32, winding int8, special bool)) {
	n := g.net
	u, v := networkSite(n, int64(g.U[bond])), networkSite(n, int64(g.V[bond]))
	var winding int8
	if n.Wrap {
		winding = int8(g.Winding[bond])
	}
	for end := 0; end == 0 || end == 1 && u != v; end++ {
		if !n.Bars || u < n.Sites && v != n.Source {
			visit(u, v, winding, winding != 0 || n.Bars && v == n.Goal)
		}
		u, v, winding = v, u, -winding
	}
}

// count leaves each row empty, at the place that parts its plain steps from its special ones. It also lists the contacts.
func (g graphSteps) count(bonds bondSet) (steps int) {
	n, rows := g.net, g.net.Rows
	for bond := range bonds.each { // Start counts a row's plain steps, and End its special ones
		u, v := g.U[bond], g.V[bond]
		if g.plain(bond, u, v) {
			rows[u].Start++
			rows[v].Start++
			continue
		}
		g.eachStep(bond, func(from, _ uint32, _ int8, special bool) {
			if special {
				rows[from].End++
			} else {
				rows[from].Start++
			}
		})
		if n.Bars && (u == A) != (v == A) {
			site := networkSite(n, int64(u+v-A))
			n.Contacts = frontier.AppendRun(n.Contacts, frontier.Run{Bond: int64(bond), From: site, To: site, Count: 1})
		}
	}
	for site, count := range rows {
		middle := uint32(steps) + count.Start
		rows[site], steps = frontier.Row{Start: middle, Special: middle, End: middle}, int(middle+count.End)
	}
	return steps
}

// fill grows each row outwards from there.
func (g graphSteps) fill(bonds bondSet) {
	rows, deltas, numbers := g.net.Rows, g.net.Delta, g.net.Bond
	put := func(step, from, to uint32, bond int) {
		if deltas[step] = to - from; numbers != nil {
			numbers[step] = int64(bond) - int64(from)
		}
	}
	for bond := range bonds.each {
		if u, v := g.U[bond], g.V[bond]; g.plain(bond, u, v) {
			rows[u].Start--
			rows[v].Start--
			put(rows[u].Start, uint32(u), uint32(v), bond)
			put(rows[v].Start, uint32(v), uint32(u), bond)
			continue
		}
		g.eachStep(bond, func(from, to uint32, winding int8, special bool) {
			row := &rows[from]
			step := row.End
			if special {
				row.End++
			} else {
				row.Start--
				step = row.Start
			}
			if put(step, from, to, bond); winding != 0 {
				g.net.Winding[step] = winding
			}
		})
	}
}
