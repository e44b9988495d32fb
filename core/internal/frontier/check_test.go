package frontier

import "testing"

func TestAWrongKernelTurnsTheTunedOnesOff(t *testing.T) {
	if len(Faults) > 0 {
		t.Fatalf("at start-up, %v failed", Faults)
	}
	if !tuned {
		t.Skip("needs a processor with tuned kernels")
	}
	t.Cleanup(func() { tuned = true })
	for i, spoil := range []func(*trial){
		func(s *trial) { s.links[len(s.links)-1].To++ },
		func(s *trial) { s.linkBonds[len(s.links)-1]++ },
		func(s *trial) { s.parent[s.nodes-1]++ },
		func(s *trial) { s.loops[0].From++ },
		func(s *trial) { s.probes[len(s.probes)-2] ^= 1 << 40 },
		func(s *trial) { s.site[s.nodes-1]++ },
	} {
		pairs := kernelPairs()
		right := pairs[i][0]
		pairs[i][0] = func(s *trial) uint32 {
			defer spoil(s)
			return right(s)
		}
		if tuned = true; len(checkKernels(pairs)) != 1 || tuned {
			t.Errorf("kernel %d is wrong, and still in use", i)
		}
		if s := newTrial(); right(s) == 0 && s.sameFlood(newTrial()) {
			t.Errorf("kernel %d has nothing to do in its trial", i)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	for b.Loop() {
		checkKernels(kernelPairs())
	}
}
