package growth

import (
	"math/bits"

	"github.com/percolate/percolate/core/internal/blocks"
)

// Each kernel here has a twin in assembly.

// take follows the open steps of some nodes of the last shell, of which each has so many bits.
// They meet no node before oldest. It lists them all before it claims one, so that the
// directory's cache misses overlap, and no load waits to learn where a store goes.
func (g *Grower) take(open []uint64, from, oldest uint32, width int) {
	perWidth, live := uint64(^uint32(0)/uint32(width))+1, g.directory.base+oldest
	if tuned {
		claimTuned(g, listTuned(g, open, from, uint64(width), perWidth), live)
	} else {
		g.claim(g.list(open, from, uint64(width), perWidth), live)
	}
}

// list writes the site that each open step reaches after the last node, with its
// bucket for a label, and returns the end of them. perWidth is 2^32 / width, rounded up.
func (g *Grower) list(open []uint64, from uint32, width, perWidth uint64) (end uint32) {
	l := g.lattice
	end = g.nodes
	for word, set := range open {
		for ; set != 0; set &= set - 1 {
			step := uint64(64*word + bits.TrailingZeros64(set))
			site := step * perWidth >> 32
			node := from + uint32(site)
			row := uint64(g.onward[node]) + step - site*width
			place := g.place[node] + l.shifts[row]
			g.place[end], g.parent[end], g.onward[end], g.label[end] = place, node, l.onward[row], g.directory.bucket(place)
			end++
		}
	}
	return end
}

// claim makes a node of each listed site that has no stamp from live on, and otherwise a loop.
func (g *Grower) claim(end, live uint32) {
	d := g.directory
	for i := g.nodes; i < end; i++ {
		place, from, bucket := g.place[i], g.parent[i], &d.latest[g.label[i]]
		stamp := *bucket
		for stamp >= live && g.place[stamp-d.base] != place {
			stamp = g.label[stamp-d.base]
		}
		if stamp < live {
			*bucket, g.label[g.nodes] = d.base+g.nodes, *bucket
			g.place[g.nodes], g.parent[g.nodes], g.onward[g.nodes] = place, from, g.onward[i]
			g.nodes++
		} else if other := stamp - d.base; other > from { // or else the other end has decided
			g.loopSteps[len(g.loops)] = g.onward[i]
			g.loops = append(g.loops, blocks.Link{From: from, To: other})
		}
	}
}

// fieldSums are those of two fields of some places, each less extent, and of their products.
type fieldSums struct{ a, b, products int64 }

func sumFields(places []uint64, fieldA, fieldB int, extent int64) (sums fieldSums) {
	if fours := len(places) &^ 3; tuned && fours > 0 {
		sumFieldsTuned(&sums, places[:fours], fieldA, fieldB, extent)
		places = places[fours:]
	}
	sums.addPlain(places, fieldA, fieldB, extent)
	return sums
}

func (s *fieldSums) addPlain(places []uint64, fieldA, fieldB int, extent int64) {
	sums, mask := *s, 2*extent-1
	for _, place := range places {
		x, y := int64(place>>(fieldA&63))&mask-extent, int64(place>>(fieldB&63))&mask-extent
		sums = fieldSums{sums.a + x, sums.b + y, sums.products + x*y}
	}
	*s = sums
}
