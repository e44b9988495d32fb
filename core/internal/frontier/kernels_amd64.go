//go:build !purego

package frontier

import "golang.org/x/sys/cpu"

// tuned is turned off if the kernels fail their check.
var tuned = cpu.X86.HasBMI2 && cpu.X86.HasAVX2

//go:noescape
func expandSitesTuned(f *flood) (highest uint32)

//go:noescape
func expandBondsTuned(f *flood) (highest uint32)

//go:noescape
func claimSitesTuned(f *flood)

//go:noescape
func claimBondsTuned(f *flood)

//go:noescape
func listProbesTuned(s *scout) (highest uint32)

//go:noescape
func claimProbesTuned(s *scout, sure uint64) (doubtful int)
