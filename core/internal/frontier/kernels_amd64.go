//go:build !purego

package frontier

import "golang.org/x/sys/cpu"

// tuned is turned off if the kernels fail their check.
var tuned = cpu.X86.HasBMI2 && cpu.X86.HasAVX2

//go:noescape
func expandSitesTuned(s *Solver) (highest uint32)

//go:noescape
func expandBondsTuned(s *Solver) (highest uint32)

//go:noescape
func claimSitesTuned(s *Solver)

//go:noescape
func claimBondsTuned(s *Solver)

//go:noescape
func listProbesTuned(s *Solver) (highest uint32)

//go:noescape
func claimProbesTuned(s *Solver, sure uint64) (doubtful int)
