//go:build !amd64 || purego

package weights

const hasAES = false

func encrypt(low, high uint64) (uint64, uint64)          { return new(Source).encryptPlain(low, high) }
func fillAES(*[chunk]byte, int, *[2]uint64, uint64) bool { return false }
func markAtMost([]uint64, []byte, byte) bool             { return false }

func bracketAES(_, _ []uint64, _ int, _ *[2]uint64, _ uint64, _, _ int) bool { return false }

func encryptTwo(_, _, _ uint64) (outLow, outHigh, otherOutLow uint64) { return 0, 0, 0 }
