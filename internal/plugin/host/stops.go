package host

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// A lattice with stops makes a sample only as far as is needed. Which stop that is follows from
// the key and p alone, and not from earlier samples or other p, because rows number what was made.

func (l *Lattice) checkStops() error {
	switch stops := l.Stops; {
	case len(stops) == 0 && l.Exact:
		return errors.New("it is exact, which needs stops")
	case len(stops) == 0:
		return nil
	case l.Form != protocol.RandomGraphForm || !l.Weights || l.Uniform:
		return errors.New("stops need a random graph with weights of its own, which are not uniform")
	case l.MaxP == 0 || stops[len(stops)-1].P != l.MaxP:
		return fmt.Errorf("its last stop is %v, and must be its max_p, which is %v and may not be 0", stops[len(stops)-1].P, l.MaxP)
	}
	for i, stop := range l.Stops {
		if i > 0 && stop.P <= l.Stops[i-1].P || stop.Sites <= 0 || stop.Bonds <= 0 {
			return fmt.Errorf("its stops must rise, and have positive counts, but number %d is %+v", i, stop)
		}
	}
	return nil
}

// runByStops solves each occupation on the graph of its own stop.
func (s *Sampler) runByStops(ctx context.Context, runner *results.Runner, index int64, visit func(*results.Sample) error) error {
	for left := runner.Settings.P; len(left) > 0; {
		stop, count := left[0], 1
		if !s.lattice.Exact {
			stop = s.lattice.StopFor(left[0]).P
		}
		for count < len(left) && left[count] <= stop {
			count++
		}
		if err := s.runTo(ctx, runner, index, stop, left[:count], visit); err != nil {
			return err
		}
		left = left[count:]
	}
	return nil
}

// runToThreshold visits the graph of the first stop that spans, or else of the last.
func (s *Sampler) runToThreshold(ctx context.Context, runner *results.Runner, index int64, visit func(*results.Sample) error) error {
	l, spans, threshold := s.lattice, false, 0.0
	for i := 0; i < len(l.Stops) && !spans; i++ {
		err := s.runTo(ctx, runner, index, l.Stops[i].P, nil, func(sample *results.Sample) error {
			spans, threshold = sample.Matching.Spans, sample.Matching.Threshold
			switch {
			case spans && i > 0 && threshold < l.Stops[i-1].P:
				return l.Plugin.blamef("gave a sample whose threshold is %v, but which did not span at the stop %v", threshold, l.Stops[i-1].P)
			case spans && !l.Exact, !spans && i == len(l.Stops)-1:
				return visit(sample)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	if !spans || !l.Exact {
		return nil
	}
	return s.runTo(ctx, runner, index, math.Nextafter(threshold, math.Inf(1)), nil, func(sample *results.Sample) error {
		if sample.Matching.Threshold != threshold {
			return l.Plugin.blamef("gave a sample whose threshold is %v at one stop and %v at another", threshold, sample.Matching.Threshold)
		}
		return visit(sample)
	})
}

// likelyStops is how many the search for a threshold is expected to try, at most.
const likelyStops = 3

// memoryAtStops counts what the largest p needs. A threshold needs the first stop, and may grow to a later one.
func (l *Lattice) memoryAtStops(whole protocol.Size, p []float64, memory func(protocol.Size) (structure.Bytes, error)) (structure.Bytes, error) {
	at := func(stop protocol.Stop) (structure.Bytes, error) {
		scaled := func(count int64, factor float64) int64 { return int64(min(float64(count)*factor, 1<<62)) }
		return memory(protocol.Size{L: whole.L, Sites: scaled(whole.Sites, stop.Sites), Bonds: scaled(whole.Bonds, stop.Bonds)})
	}
	if len(p) > 0 {
		return at(l.StopFor(slices.Max(p)))
	}
	need, err := at(l.Stops[0])
	for _, stop := range l.Stops[1:min(likelyStops, len(l.Stops))] {
		if most, beyond := at(stop); err == nil && beyond == nil {
			need.Growth = most.PerWorker + most.Growth - need.PerWorker
		}
	}
	return need, err
}
