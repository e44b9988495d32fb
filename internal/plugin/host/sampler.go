package host

import (
	"context"
	"encoding/hex"
	"slices"
	"sync"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// sharedGeometry is the geometry of one size, while any sampler uses it.
type sharedGeometry struct {
	mutex    sync.Mutex
	users    int
	geometry *Geometry
}

// Sampler makes the samples of one size.
type Sampler struct {
	lattice    *Lattice
	size, seed int64
	generator  core.Generator
	geometry   *Geometry // nil for random graphs, and once closed

	exchange *exchange // nil if a key is all that a sample needs
	parts    *parts    // of a random graph
	weights  *tables.Builder
}

// Sampler returns a source of samples for one goroutine, which must be closed.
// The geometry of a size is fetched once, and shared while any sampler of it is
// open. Draw stops when ctx ends.
func (l *Lattice) Sampler(ctx context.Context, size, seed int64, generator core.Generator) (*Sampler, error) {
	_, err := l.size(size)
	if err != nil {
		return nil, err
	}
	s := &Sampler{lattice: l, size: size, seed: seed, generator: generator}
	if l.Form == protocol.RandomGraphForm {
		s.parts = newParts(l)
	} else if s.geometry, err = l.borrowGeometry(ctx, size); err != nil {
		return nil, err
	}
	if l.Weights || s.parts != nil {
		s.weights = tables.NewBuilder(tables.Weights)
		if s.exchange, err = l.Plugin.open(ctx, protocol.Generating, l.config, l.files); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

func (l *Lattice) borrowGeometry(ctx context.Context, size int64) (_ *Geometry, err error) {
	shared := l.shared[size]
	shared.mutex.Lock()
	defer shared.mutex.Unlock()
	if shared.users == 0 {
		if shared.geometry, err = l.fetchGeometry(ctx, size); err != nil {
			return nil, err
		}
	}
	shared.users++
	return shared.geometry, nil
}

func (l *Lattice) fetchGeometry(ctx context.Context, size int64) (*Geometry, error) {
	e, err := l.Plugin.open(ctx, protocol.Generating, l.config, l.files)
	if err != nil {
		return nil, err
	}
	defer e.close()
	parts := newParts(l)
	end, err := e.ask(protocol.Frame{Op: protocol.OpGeometry, Size: size}, parts.sinks())
	if err != nil {
		return nil, err
	}
	return parts.geometry(end.Outline)
}

// Draw returns a sample's geometry and weights, valid until the next call. The
// geometry is the same pointer every time, unless the form is RandomGraphForm.
// With drawn weights it costs one SHA-256 block, and no hop or allocation.
func (s *Sampler) Draw(index int64) (*Geometry, core.Weights, error) {
	weights := core.Weights{Key: s.lattice.Key(s.seed, s.size, index), Generator: s.generator}
	if s.exchange == nil {
		return s.geometry, weights, nil
	}
	g, err := s.fetch(index, weights.Key)
	if err == nil && s.lattice.Weights {
		weights.Values = s.weights.Vectors[0].Floats
		err = s.checkWeights(g, weights.Values)
	}
	return g, weights, err
}

func (s *Sampler) fetch(index int64, key core.Key) (*Geometry, error) {
	var expected []sink
	if s.parts != nil {
		expected = s.parts.sinks()
	}
	if s.weights.Reset(); s.lattice.Weights {
		expected = append(expected, into(s.weights))
	}
	request := protocol.Frame{Op: protocol.OpSample, Size: s.size, Index: &index, Key: hex.EncodeToString(key[:])}
	end, err := s.exchange.ask(request, expected)
	if err != nil || s.parts == nil {
		return s.geometry, err
	}
	return s.parts.geometry(end.Outline)
}

func (s *Sampler) checkWeights(g *Geometry, values []float64) error {
	l := s.lattice
	if need := g.Lattice.NumWeights(); int64(len(values)) != need {
		return l.Plugin.blamef("sent %d weights, but the lattice has %d %s numbers", len(values), need, l.Dilution)
	}
	if i := firstNonFinite(values); i >= 0 {
		return l.Plugin.blamef("gave %s %d the weight %v; weights must be finite", l.Dilution, i, values[i])
	}
	if l.Uniform {
		if i := slices.IndexFunc(values, func(w float64) bool { return w < 0 || w >= 1 }); i >= 0 {
			return l.Plugin.blamef("gave %s %d the weight %v, but calls its weights uniform on [0, 1)", l.Dilution, i, values[i])
		}
	}
	return nil
}

// Close releases the sampler.
func (s *Sampler) Close() {
	if s.exchange != nil {
		s.exchange.close()
	}
	if s.geometry == nil {
		return
	}
	s.geometry = nil
	shared := s.lattice.shared[s.size]
	shared.mutex.Lock()
	defer shared.mutex.Unlock()
	if shared.users--; shared.users == 0 {
		shared.geometry = nil
	}
}
