//go:build !amd64 || purego

package growth

var tuned = false

func listTuned(g *Grower, open []uint64, from uint32, width, perWidth uint64) uint32 {
	return g.list(open, from, width, perWidth)
}

func claimTuned(g *Grower, end, live uint32) { g.claim(end, live) }

func sumFieldsTuned(sums *fieldSums, places []uint64, fieldA, fieldB int, extent int64) {
	sums.addPlain(places, fieldA, fieldB, extent)
}
