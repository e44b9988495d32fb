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
func claimTuned(f *flood)

// For each set of four links, packings holds the order of halves that brings them
// to the front, and partings the one that puts their sites in one lane and their nodes in the other.
var packings, partings = func() (packings, partings [16][8]uint32) {
	for set := range packings {
		filled := 0
		for link := range uint32(4) {
			packings[set][2*filled], packings[set][2*filled+1] = 2*link, 2*link+1
			partings[set][filled], partings[set][4+filled] = 2*link, 2*link+1
			filled += set >> link & 1
		}
	}
	return packings, partings
}()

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
)

//go:noescape
func spreadWordsTuned(w *wordSweep) (word uint32, touching uint64)

//go:noescape
func peelTuned(n *Network, sites, occupied bitmap, first, end int)

//go:noescape
func gatherTuned(marks bitmap, starts []int64, length int64, tiles *[64]uint64)

//go:noescape
func walkTuned(w *walkGrain, f *flood)
