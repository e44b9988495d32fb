//go:build !purego

package weights

import "golang.org/x/sys/cpu"

// Variables, so that tests can try every kernel that the processor has.
var (
	hasAES    = cpu.X86.HasAES && cpu.X86.HasAVX
	hasAVX2   = cpu.X86.HasAVX2
	hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW
	hasVAES   = hasAVX512 && cpu.X86.HasAVX512VAES
)

// fillAES draws at least count leading bytes from the blocks at counter,
// counter+2 and so on, and reports whether the processor could.
func fillAES(leads *[chunk]byte, count int, key *[2]uint64, counter uint64) bool {
	switch {
	case hasVAES:
		fillVAES(leads, (count+511)/512, key, counter)
	case hasAES:
		fillAESNI(leads, (count+127)/128, key, counter)
	default:
		return false
	}
	return true
}

// markAtMost marks the leading bytes up to most, and reports whether the processor could.
func markAtMost(marks []uint64, leads []byte, most byte) bool {
	switch {
	case hasAVX512:
		markAVX512(&marks[0], &leads[0], len(marks), most)
	case hasAVX2:
		markAVX2(&marks[0], &leads[0], len(marks), most)
	default:
		return false
	}
	return true
}

// encrypt is AES-128 under the zero key, on one block.
func encrypt(low, high uint64) (outLow, outHigh uint64)

// fillVAES draws rounds × 512 bytes.
//
//go:noescape
func fillVAES(leads *[chunk]byte, rounds int, key *[2]uint64, counter uint64)

// fillAESNI draws rounds × 128 bytes.
//
//go:noescape
func fillAESNI(leads *[chunk]byte, rounds int, key *[2]uint64, counter uint64)

//go:noescape
func markAVX512(marks *uint64, leads *byte, words int, most byte)

//go:noescape
func markAVX2(marks *uint64, leads *byte, words int, most byte)
