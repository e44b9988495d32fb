package growth

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/percolate/percolate/core/internal/blocks"
	"github.com/percolate/percolate/core/internal/weights"
)

// Result sums up a sample. Its sites are all the cluster's, A and B included.
type Result struct {
	Attempts, ShellSites            int64
	Sites, Bonds                    int64
	RadiusSquared                   float64
	PairBackboneBonds, PairRedBonds float64

	// Chain is the blocks from A to B. It is valid until the next sample.
	Chain []Block
}

// Sample makes attempts until one reaches the distance.
func (g *Grower) Sample(ctx context.Context, source *weights.Source) (r Result, err error) {
	var failed failures
	g.startSample(source)
	for g.attempt = 1; ; g.attempt++ {
		depth, err := g.grow(ctx)
		if err != nil {
			return r, err
		}
		if depth == g.distance {
			break
		}
		if failed.add(depth, g.nodes); failed.hopeless() {
			return r, fmt.Errorf("p = %v is too low for this size: of %d attempts, none got further than %d of its %d steps. Use the lattice's threshold, as critical_p gives it, or smaller sizes",
				g.p, failed.attempts, failed.deepest, g.distance)
		}
	}
	if err := blocks.Condense(ctx, g.parent[:g.nodes], g.loops, g.label); err != nil {
		return r, err
	}
	r = Result{
		Attempts: int64(g.attempt), ShellSites: int64(g.nodes - g.shell),
		Sites: int64(g.nodes), Bonds: int64(g.nodes-1) + int64(len(g.loops)),
		RadiusSquared: g.lattice.radiusSquared(g.place[:g.nodes]),
	}
	r.PairBackboneBonds, r.PairRedBonds = g.meansOverPairs()
	r.Chain = g.traceChain(g.shell + uint32(source.At(endDraw)*float64(r.ShellSites)))
	return r, ctx.Err()
}

// failures tells bad luck from a p below the threshold. Of the critical clusters that
// reach some distance, about half or more reach twice that, on any lattice.
type failures struct {
	attempts, sites, deepest int64
	byOctave                 [64]int64 // of their depth
}

func (f *failures) add(depth int64, sites uint32) {
	f.attempts, f.sites, f.deepest = f.attempts+1, f.sites+int64(sites), max(f.deepest, depth)
	f.byOctave[bits.Len64(uint64(depth))]++
}

// hopeless looks at the deepest octave that 200 attempts have reached, and reports whether
// under a twentieth of them got to the next. At the threshold the chance of that is below 10^-30.
func (f *failures) hopeless() bool {
	const patience, attemptsPerCheck, enough, share = 10_000_000, 256, 200, 20
	if f.sites < patience || f.attempts%attemptsPerCheck != 0 {
		return false
	}
	var beyond int64
	for octave := bits.Len64(uint64(f.deepest)); ; octave-- {
		reached := beyond + f.byOctave[octave]
		if reached >= enough {
			return share*beyond < reached
		}
		beyond = reached
	}
}
