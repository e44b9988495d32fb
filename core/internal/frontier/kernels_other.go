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
