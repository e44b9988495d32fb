package conformance

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"golang.org/x/sync/errgroup"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"
)

const samplesPerSize = 3

type latticeSuite struct {
	twins    twins
	settings protocol.Values
	trials   []latticeTrial
}

// latticeTrial is a block that the plugin accepts, and its samples.
type latticeTrial struct {
	params protocol.Values
	want   digests
}

type (
	sampleID struct{ size, index int64 }
	digests  map[sampleID]string
)

func latticeChecks(t twins, settings protocol.Values) []check {
	s := &latticeSuite{twins: t, settings: settings}
	return []check{
		{"declared schemas", s.schemas},
		{"determinism", s.determinism},
		{"large samples", s.large},
		{"cancellation", s.cancellation},
	}
}

func (s *latticeSuite) schemas(ctx context.Context) error {
	for i, params := range blocks(s.twins[0], s.settings) {
		l, problems, err := s.twins[0].ConfigureLattice(ctx, params)
		if len(problems) > 0 && i == 0 {
			return refused(params, problems)
		} else if len(problems) > 0 {
			continue
		}
		trial := latticeTrial{params: params}
		if err == nil {
			trial.want, err = digestSamples(ctx, l, false)
		}
		if err != nil {
			return fmt.Errorf("with %s: %w", marshal(params), err)
		}
		s.trials = append(s.trials, trial)
	}
	return nil
}

// determinism makes the samples again in the other process: backwards, and several at once.
// As in a run, nothing is configured while samples are being made.
func (s *latticeSuite) determinism(ctx context.Context) error {
	lattices := make([]*host.Lattice, len(s.trials))
	for i, trial := range s.trials {
		var err error
		if lattices[i], err = trial.configure(ctx, s.twins[1]); err != nil {
			return err
		}
	}
	var group errgroup.Group
	for i, trial := range s.trials {
		for range 2 {
			group.Go(func() error { return trial.repeat(ctx, lattices[i]) })
		}
	}
	return group.Wait()
}

func (t latticeTrial) configure(ctx context.Context, p *host.Plugin) (*host.Lattice, error) {
	l, problems, err := p.ConfigureLattice(ctx, t.params)
	if len(problems) > 0 {
		return nil, fmt.Errorf("it accepts %s only sometimes: %w", marshal(t.params), problems[0])
	}
	return l, err
}

func (t latticeTrial) repeat(ctx context.Context, l *host.Lattice) error {
	got, err := digestSamples(ctx, l, true)
	if err != nil {
		return err
	}
	for _, size := range l.Sizes {
		for index := range int64(samplesPerSize) {
			if id := (sampleID{size.L, index}); got[id] != t.want[id] {
				return fmt.Errorf("with %s, sample %d of size %d came out differently when made again; "+
					"a sample must depend on its size and key alone", marshal(t.params), index, size.L)
			}
		}
	}
	return nil
}

// large doubles the size until a sample needs several frames.
func (s *latticeSuite) large(ctx context.Context) error {
	params := s.trials[0].params
	if params["sizes"] == nil || s.settings["sizes"] != nil {
		return nil // the size is not ours to choose
	}
	for size, bonds := int64(12), int64(0); bonds <= protocol.ChunkRows && size < 1<<17; size *= 2 {
		l, problems, err := s.twins[0].ConfigureLattice(ctx, with(params, "sizes", marshal([]int64{size})))
		if err != nil || len(problems) > 0 || l.Terminals == protocol.Seed { // whose one cell serves every size
			return err
		}
		err = withSampler(ctx, l, l.Sizes[0].L, func(sampler *host.Sampler) error {
			drawn, err := sampler.Draw(0)
			if err == nil {
				bonds = drawn.Structure.Lattice.NumBonds()
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("size %d: %w", size, err)
		}
	}
	return nil
}

// cancellation abandons one exchange unused and another in mid-sample, after which the plugin must work as before.
func (s *latticeSuite) cancellation(ctx context.Context) error {
	l, err := s.trials[0].configure(ctx, s.twins[0])
	if err != nil {
		return err
	}
	size := l.Sizes[len(l.Sizes)-1].L
	if err := withSampler(ctx, l, size, func(*host.Sampler) error { return nil }); err != nil {
		return err
	}
	err = interrupt(ctx, func(ctx context.Context, cancel func()) error {
		return withSampler(ctx, l, size, func(sampler *host.Sampler) (err error) {
			time.AfterFunc(5*time.Millisecond, cancel)
			for index := int64(0); err == nil && ctx.Err() == nil; index++ {
				_, err = sampler.Draw(index)
			}
			return err
		})
	})
	if err != nil {
		return err
	}
	if l, err = s.trials[0].configure(ctx, s.twins[0]); err != nil {
		return err
	}
	return s.trials[0].repeat(ctx, l)
}

func withSampler(ctx context.Context, l *host.Lattice, size int64, use func(*host.Sampler) error) error {
	sampler, err := l.Sampler(ctx, size, 1, core.AES)
	if err != nil {
		return err
	}
	defer sampler.Close()
	return use(sampler)
}

func digestSamples(ctx context.Context, l *host.Lattice, backwards bool) (digests, error) {
	all, sizes := digests{}, slices.Clone(l.Sizes)
	if backwards {
		slices.Reverse(sizes)
	}
	for _, size := range sizes {
		err := withSampler(ctx, l, size.L, func(sampler *host.Sampler) error {
			for index := range int64(samplesPerSize) {
				if backwards {
					index = samplesPerSize - 1 - index
				}
				drawn, err := sampler.Draw(index)
				if err != nil {
					return err
				}
				all[sampleID{size.L, index}] = digest(drawn.Structure, drawn.Weights)
			}
			return nil
		})
		if err != nil {
			return nil, fmt.Errorf("size %d: %w", size.L, err)
		}
	}
	return all, nil
}

func digest(s *structure.Structure, weights core.Weights) string {
	hash := sha256.New()
	fmt.Fprint(hash, weights.Key, s.Cell, s.Points, s.Periods)
	hash.Write(arrow.GetBytes(weights.Values))
	hash.Write(arrow.GetBytes(s.Mask))
	hash.Write(arrow.GetBytes(slices.Concat(s.Positions...)))
	for _, values := range slices.Concat(s.SiteValues, s.BondValues) {
		hash.Write(arrow.GetBytes(values.ByNumber))
	}
	if s.Graph != nil {
		hash.Write(arrow.GetBytes(slices.Concat(s.Graph.U, s.Graph.V, s.Graph.Winding, slices.Concat(s.Graph.SideWindings...))))
	}
	for site := int64(0); s.Label != nil && site < s.SiteNumbers(); site++ {
		fmt.Fprintln(hash, s.Label(site))
	}
	return string(hash.Sum(nil))
}
