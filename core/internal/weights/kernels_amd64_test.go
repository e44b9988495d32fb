//go:build !purego

package weights

import "testing"

// forEachKernel runs test with all the processor's features, then with fewer and fewer.
func forEachKernel(t *testing.T, test func(*testing.T)) {
	t.Run("native", test)
	for _, step := range []struct {
		name    string
		feature *bool
	}{{"no wide VAES", &hasVAES}, {"no VAES", &hasVAES256}, {"no AVX-512", &hasAVX512}, {"no AVX2", &hasAVX2}, {"portable", &hasAES}} {
		had := *step.feature
		t.Cleanup(func() { *step.feature = had })
		*step.feature = false
		t.Run(step.name, test)
	}
}
