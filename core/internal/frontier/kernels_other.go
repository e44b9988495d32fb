//go:build !amd64 || purego

package frontier

var tuned = false

func expandSitesTuned(f *flood) uint32           { return f.expandSites() }
func expandBondsTuned(f *flood) uint32           { return f.expandBonds() }
func claimSitesTuned(f *flood)                   { f.claimSites() }
func claimBondsTuned(f *flood)                   { f.claimBonds() }
func listProbesTuned(s *scout) uint32            { return s.listProbesPlain() }
func claimProbesTuned(s *scout, sure uint64) int { return s.claimProbesPlain(sure) }

func expandPiecesTuned(g *pieceGrain, f *flood) uint32 { return g.expandPlain(f) }

func claimPiecesTuned(g *pieceGrain, f *flood, first, end, doubtful int) int {
	return g.claimPlain(f, first, end, doubtful)
}

func spreadWordsTuned(w *wordSweep) (word uint32, touching uint64) { return w.spreadPlain() }

func peelTuned(n *Network, sites, occupied bitmap, first, end int) {
	peelPlain(n, sites, occupied, first, end)
}

func gatherTuned(marks bitmap, starts []int64, length int64, tiles *[64]uint64) {
	gatherPlain(marks, starts, length, tiles)
}

func walkTuned(g *walkGrain, f *flood) { g.walkPlain(f) }
