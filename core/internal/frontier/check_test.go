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
	spoilers := []func(*trial){
		func(s *trial) { s.links[len(s.links)-1].To++ },
		func(s *trial) { s.linkBonds[len(s.links)-1]++ },
		func(s *trial) { s.parent[s.nodes-1]++ },
		func(s *trial) { s.loops[0].From++ },
		func(s *trial) { s.probes[len(s.probes)-2] ^= 1 << 40 },
		func(s *trial) { s.site[s.nodes-1]++ },
		func(s *trial) { s.links[len(s.links)-1].From++ },
		func(s *trial) { s.pieces.sites[s.nodes-1] ^= 1 << 63 },
		func(s *trial) { s.loops[len(s.loops)-1].To++ },
		func(s *trial) { s.words.tail++ },
		func(s *trial) { s.open[trialMargin]++ },
		func(s *trial) { s.answers[31]++ },
	}
	for i := range kernelPairs() {
		pairs := kernelPairs()
		right := pairs[i].tuned
		pairs[i].tuned = func(s *trial) {
			right(s)
			spoilers[i](s)
		}
		if tuned = true; len(checkKernels(pairs)) != 1 || tuned {
			t.Errorf("kernel %d is wrong, and still in use", i)
		}
		for _, byBond := range []bool{false, true} {
			s := newTrial(byBond)
			if right(s); s.sameAs(newTrial(byBond)) {
				t.Errorf("kernel %d has nothing to do in its trial", i)
			}
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	for b.Loop() {
		checkKernels(kernelPairs())
	}
}
