package blocks

import (
	"math/rand/v2"
	"testing"
)

// randomGraph has a tree that is deep or bushy, and first loops that lead down it.
func randomGraph(r *rand.Rand) (parents []uint32, loops []Link, down int) {
	nodes, reach := 2+r.Uint32N(400), 1+r.Uint32N(30)>>r.IntN(5)
	parents = make([]uint32, nodes)
	for node := uint32(1); node < nodes; node++ {
		parents[node] = node - 1 - r.Uint32N(min(node, reach))
	}
	for range r.Uint32N(nodes) >> r.IntN(4) {
		l := Link{To: r.Uint32N(nodes)}
		l.From = l.To
		for range r.IntN(100) >> r.IntN(7) {
			l.From = parents[l.From]
		}
		loops = append(loops, l)
	}
	down = len(loops)
	for range r.IntN(4) {
		loops = append(loops, Link{r.Uint32N(nodes), r.Uint32N(nodes)})
	}
	return parents, loops, down
}

func TestCondensingFindsTheBlocksOfItsPlainTwin(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		parents, loops, down := randomGraph(r)
		want, tuned, depthFirst := make([]uint32, len(parents)), make([]uint32, len(parents)), make([]uint32, len(parents))
		for node, parent := range parents {
			want[node] = 2 * parent
		}
		condenseLoopsPlain(loops, want)
		if Condense(t.Context(), parents, loops, tuned) != nil || CondenseDepthFirst(t.Context(), parents, loops, down, depthFirst) != nil {
			t.Fatal("it was not cancelled")
		}
		for node := uint32(1); int(node) < len(parents); node++ {
			for name, got := range map[string][]uint32{"Condense": tuned, "CondenseDepthFirst": depthFirst} {
				if block := Of(node, want); Of(node, got) != block || got[block] != want[block] {
					t.Fatalf("graph %d: %s puts node %d in block %d, want %d", trial, name, node, Of(node, got), block)
				}
			}
		}
	}
}
