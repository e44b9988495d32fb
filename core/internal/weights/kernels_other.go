//go:build !amd64 || purego

package weights

const hasAES, hasPick, hasVAES256 = false, false, false

func encrypt(low, high uint64) (uint64, uint64)          { return new(Source).encryptPlain(low, high) }
func fillAES(*[chunk]byte, int, *[2]uint64, uint64) bool { return false }
func markAtMost([]uint64, []byte, byte) bool             { return false }

func bracketAES(_, _ []uint64, _ int, _ *[2]uint64, _ uint64, _, _ int) bool { return false }

func (*Survey) markAES(*[2]uint64, []uint64, []uint16, int, []uint64) bool { return false }

func siftVAES256(*Probe, *uint64, int, *[2]uint64, uint64) int { return 0 }
func encryptVAES256(*uint64, int, *[2]uint64)                  {}

func encryptTwo(_, _, _ uint64) (outLow, outHigh, otherOutLow uint64) { return 0, 0, 0 }

func differing(some, others []uint64) uint64 { return differingPlain(some, others) }

func kernelSets() []kernelSet { return nil }

func (*Source) pickAES(_ int64, _, _, _ int, _ []uint64) []uint16 { return nil }
