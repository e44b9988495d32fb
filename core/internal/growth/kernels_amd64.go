//go:build !purego

package growth

import "golang.org/x/sys/cpu"

// tuned is turned off if the kernels fail their check.
var tuned = cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasAVX2

//go:noescape
func listTuned(grower *Grower, open []uint64, from uint32, width, perWidth uint64) (end uint32)

//go:noescape
func claimTuned(grower *Grower, end, live uint32)

// sumFieldsTuned takes a multiple of four places.
//
//go:noescape
func sumFieldsTuned(sums *fieldSums, places []uint64, fieldA, fieldB int, extent int64)
