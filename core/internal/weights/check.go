package weights

// An emulator or a faulty processor can offer an instruction and get it wrong:
// QEMU 7.2 does so with the upper lane of VAES. The samples would look right. So
// each kernel is tried against its twin at start-up.

// Faults names the instructions that failed, and are therefore not used.
var Faults []string

func init() { Faults = checkKernels(kernelSets()) }

// kernelSet is the kernels that one feature of the processor turns on.
type kernelSet struct {
	name  string
	used  *bool
	works func(*Source) bool
}

// checkKernels turns off the sets that fail. A twin may rely on the sets before its own.
func checkKernels(sets []kernelSet) (faults []string) {
	if slow := newSlowAES(); !ciphersAgree(zeroKeyAES, slow) {
		zeroKeyAES, faults = slow, append(faults, "AES")
	}
	s := &Source{key: [2]uint64{0x243f6a8885a308d3, 0x13198a2e03707344}}
	for _, set := range sets {
		if *set.used && !set.works(s) {
			*set.used, faults = false, append(faults, set.name)
		}
	}
	return faults
}

// ciphersAgree encrypts a block again and again, so that any slip reaches the end.
func ciphersAgree(one, other encrypter) bool {
	var a, b [16]byte
	for range 32 {
		one.Encrypt(a[:], a[:])
		other.Encrypt(b[:], b[:])
	}
	return a == b
}
