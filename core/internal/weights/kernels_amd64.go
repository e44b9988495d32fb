//go:build !purego

package weights

import (
	"slices"

	"golang.org/x/sys/cpu"
)

// Each is turned off if its kernels fail their check.
var (
	hasAES     = cpu.X86.HasAES && cpu.X86.HasAVX
	hasAVX2    = cpu.X86.HasAVX2
	hasAVX512  = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW
	hasVAES    = hasAVX512 && cpu.X86.HasAVX512VAES
	hasPick    = hasVAES && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512VBMI2
	hasVAES256 = hasAES && hasAVX2 && offersVAES()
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

// bracketAES marks the leading bytes below two levels, in so many words, without
// storing the bytes. It reports whether the processor could, and gains by it.
func bracketAES(sure, open []uint64, words int, key *[2]uint64, counter uint64, low, high int) bool {
	if !hasVAES256 || hasVAES || words%4 != 0 || high == leadLevels || low == leadLevels {
		return false
	}
	bracketVAES256(&sure[:words][0], &open[:words][0], words/4, key, counter, byte(low), byte(high))
	return true
}

// pickAES does pick's work on whole rounds, and leaves the last word to be trimmed.
func (s *Source) pickAES(first int64, count, low, high int, sure []uint64) (picked []uint16) {
	whole := sure
	if count%512 != 0 {
		whole = s.open[:]
	}
	picked = s.picked[:pickVAES(s, &whole[0], (count+511)/512, leadCounter(first), byte(low), byte(high-1))]
	if count%512 != 0 {
		copy(sure, whole)
		end, _ := slices.BinarySearch(picked, uint16(count))
		picked = picked[:end]
	}
	return picked
}

// pickVAES sorts rounds × 512 elements, and keeps their leading bytes.
//
//go:noescape
func pickVAES(s *Source, sure *uint64, rounds int, counter uint64, low, most byte) (picked int)

// markAES does a survey's work, and reports whether the processor could.
func (v *Survey) markAES(key *[2]uint64, places []uint64, rows []uint16, width int, marks []uint64) bool {
	if !hasAES || !hasAVX2 {
		return false
	}
	count := len(places) * width
	_, _, _ = v.neighbours[count+surveyRound-1], marks[(count-1)>>6], rows[len(places)-1] // the kernels check no bounds
	switch {
	case hasVAES:
		surveyVAES(v, &marks[0], &places[0], &rows[0], len(places), width, key)
	case hasVAES256:
		surveyVAES256(v, &marks[0], &places[0], &rows[0], len(places), width, key)
	default:
		surveyAESNI(v, &marks[0], &places[0], &rows[0], len(places), width, key)
	}
	return true
}

// These do Mark's work on at least one site.

//go:noescape
func surveyVAES(v *Survey, marks, places *uint64, rows *uint16, sites, width int, key *[2]uint64)

//go:noescape
func surveyVAES256(v *Survey, marks, places *uint64, rows *uint16, sites, width int, key *[2]uint64)

//go:noescape
func surveyAESNI(v *Survey, marks, places *uint64, rows *uint16, sites, width int, key *[2]uint64)

// differing sets a bit for each word in which two bitmaps of at most a chunk differ.
func differing(some, others []uint64) uint64 {
	if hasAVX2 && len(some) == chunk/64 {
		return differingAVX2((*[chunk / 64]uint64)(some), (*[chunk / 64]uint64)(others))
	}
	return differingPlain(some, others)
}

//go:noescape
func differingAVX2(some, others *[chunk / 64]uint64) uint64

// offersVAES asks the processor, as package cpu knows of VAES only beside AVX-512.
func offersVAES() bool

// bracketVAES256 marks rounds × 256 elements.
//
//go:noescape
func bracketVAES256(sure, open *uint64, rounds int, key *[2]uint64, counter uint64, low, high byte)

// packings holds, for each set of a register's quarters, the order of eighths that brings them to the front.
var packings = func() (orders [16][8]uint32) {
	for set := range orders {
		filled := 0
		for eighth := range uint32(8) {
			orders[set][filled] = eighth
			filled += set >> (eighth / 2) & 1
		}
	}
	return orders
}()

//go:noescape
func siftVAES256(probes *Probe, leads *uint64, count int, key *[2]uint64, level uint64) (kept int)

// encryptVAES256 replaces each counter by the first half of its block.
//
//go:noescape
func encryptVAES256(counters *uint64, count int, key *[2]uint64)

// encryptTwo is encrypt on two blocks, which share their high half.
func encryptTwo(low, otherLow, high uint64) (outLow, outHigh, otherOutLow uint64)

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
