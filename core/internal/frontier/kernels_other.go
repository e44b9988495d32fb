//go:build !amd64 || purego

package frontier

var tuned = false

func expandSitesTuned(s *Solver) uint32           { return s.expandSites() }
func expandBondsTuned(s *Solver) uint32           { return s.expandBonds() }
func claimSitesTuned(s *Solver)                   { s.claimSites() }
func claimBondsTuned(s *Solver)                   { s.claimBonds() }
func listProbesTuned(s *Solver) uint32            { return s.listProbesPlain() }
func claimProbesTuned(s *Solver, sure uint64) int { return s.claimProbesPlain(sure) }
