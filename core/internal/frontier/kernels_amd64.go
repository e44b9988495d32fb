//go:build !purego

package frontier

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// tuned is turned off if the kernels fail their check.
var tuned = cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasAVX2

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

//go:noescape
func expandPiecesTuned(p *pieceGrain, f *flood) (highest uint32)

//go:noescape
func claimPiecesTuned(p *pieceGrain, f *flood, first, end, doubtful int) int

// The kernels count on these sizes, and so a change to one does not compile.
var (
	_ = [1]int{}[unsafe.Sizeof(move{})-32]
	_ = [1]int{}[unsafe.Sizeof(tileClass{})-32]
	_ = [1]int{}[unsafe.Offsetof(tileClass{}.start)]
	_ = [1]int{}[maxSlides-16]
	_ = [1]int{}[len(pieceRoom{}.spread)-len(pieceRoom{}.joined[0])]
)

//go:noescape
func spreadWordsTuned(w *wordSweep) (word uint32, touching uint64)

//go:noescape
func peelTuned(n *Network, sites, occupied bitmap, first, end int)

//go:noescape
func gatherTuned(marks bitmap, starts []int64, length int64, tiles *[64]uint64)

//go:noescape
func walkTuned(w *walkGrain, f *flood)
