package weights

import (
	"slices"
	"testing"
)

type stuckBit struct{ encrypter }

func (c stuckBit) Encrypt(dst, src []byte) {
	c.encrypter.Encrypt(dst, src)
	dst[9] |= 4
}

func TestAWrongCipherIsReplaced(t *testing.T) {
	if len(Faults) > 0 {
		t.Errorf("at start-up, %v failed", Faults)
	}
	had := zeroKeyAES
	t.Cleanup(func() { zeroKeyAES = had })
	zeroKeyAES = stuckBit{had}
	if faults := checkKernels(kernelSets()); !slices.Equal(faults, []string{"AES"}) {
		t.Errorf("the faults are %v", faults)
	}
	TestFrozenWeights(t)
}

func BenchmarkCheck(b *testing.B) {
	for b.Loop() {
		checkKernels(kernelSets())
	}
}
