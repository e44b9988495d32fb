//go:build !amd64 || purego

package weights

const hasAES = false

func encrypt(low, high uint64) (uint64, uint64)          { return new(Source).encryptPlain(low, high) }
func fillAES(*[chunk]byte, int, *[2]uint64, uint64) bool { return false }
func markAtMost([]uint64, []byte, byte) bool             { return false }
