//go:build !purego

package weights

import (
	"slices"
	"testing"
	"unsafe"
)

func needVAES(t *testing.T) {
	if !hasVAES256 {
		t.Skip("needs a processor with VAES")
	}
}

// Spoiling its table makes the real kernel wrong, in one lane and for one pattern of probes.
func TestAWrongKernelIsTurnedOff(t *testing.T) {
	needVAES(t)
	had := packings
	t.Cleanup(func() { packings, hasVAES256 = had, true })
	for set := 1; set < len(packings); set++ {
		packings, hasVAES256 = had, true
		packings[set][0] ^= 4
		if faults := checkKernels(kernelSets()); !slices.Equal(faults, []string{"VAES"}) || hasVAES256 || !hasAES {
			t.Fatalf("packing %d: the faults are %v, and VAES is in use: %t", set, faults, hasVAES256)
		}
	}
	TestSiftAgreesWithSingleWeights(t)
}

func TestTrialsSeeEachLane(t *testing.T) {
	needVAES(t)
	s := newSource(AES, countingKey)
	for lane := range 8 {
		repeat := func(words *uint64) { // one lane gets its neighbour's result
			unsafe.Slice(words, 8)[lane] = unsafe.Slice(words, 8)[lane^2]
		}
		for name, passed := range map[string]bool{
			"encrypt":    s.encrypts(func(low, high uint64) (uint64, uint64) { return encrypt(low, high^1<<lane) }, encryptTwo),
			"encryptTwo": s.encrypts(encrypt, func(low, _, high uint64) (_, _, _ uint64) { return encryptTwo(low, low, high) }),
			"fill": s.fills(func(leads *[chunk]byte, rounds int, key *[2]uint64, counter uint64) {
				fillAESNI(leads, rounds, key, counter)
				repeat((*uint64)(unsafe.Pointer(&leads[128])))
			}, 128),
			"mark": marksWell(func(marks *uint64, leads *byte, words int, most byte) {
				markAVX2(marks, leads, words, most)
				repeat(marks)
			}),
			"differing": differsWell(func(some, others *[chunk / 64]uint64) uint64 { return differingAVX2(some, others) &^ (1 << lane) }),
			"bracket": s.brackets(func(sure, open *uint64, rounds int, key *[2]uint64, counter uint64, low, high byte) {
				bracketVAES256(sure, open, rounds, key, counter, low, high)
				repeat(open)
			}),
			"sift": s.sifts(func(probes *Probe, leads *uint64, count int, key *[2]uint64, level uint64) int {
				defer repeat(leads)
				return siftVAES256(probes, leads, count, key, level)
			}),
			"tails": s.drawsTails(func(counters *uint64, count int, key *[2]uint64) {
				encryptVAES256(counters, count, key)
				repeat(counters)
			}),
		} {
			if passed {
				t.Errorf("%s passes with lane %d wrong", name, lane)
			}
		}
	}
}
