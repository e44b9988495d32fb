package host

import (
	"context"
	"encoding/hex"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// sharedStructure is the structure of one size, while any sampler uses it.
type sharedStructure struct {
	mutex     sync.Mutex
	users     int
	structure *structure.Structure
	askedOf   sync.Map // the copies of the plugin that have made it too
}

// Sampler makes the samples of one size.
type Sampler struct {
	lattice    *Lattice
	size, seed int64
	generator  core.Generator
	structure  *structure.Structure // nil for random graphs, and once closed

	exchange  *exchange            // nil if a key is all that a sample needs
	worker    int                  // whose exchange that is
	assembler *structure.Assembler // of a random graph
	weights   *tables.Builder
}

// Sampler returns a source of samples for one goroutine, which must be closed.
// The structure of a size is fetched once, and shared while any sampler of it is
// open. Draw stops when ctx ends.
func (l *Lattice) Sampler(ctx context.Context, size, seed int64, generator core.Generator) (*Sampler, error) {
	_, err := l.size(size)
	if err != nil {
		return nil, err
	}
	s := &Sampler{lattice: l, size: size, seed: seed, generator: generator}
	if l.Form == protocol.RandomGraphForm {
		s.assembler = structure.NewAssembler(&l.LatticePlan)
	} else if s.structure, err = l.borrowStructure(ctx, size); err != nil {
		return nil, err
	}
	if l.AskedForSamples() {
		s.weights = tables.NewBuilder(tables.Weights)
		if s.exchange, err = l.open(ctx, 0, protocol.Generating, l.files); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

// AskedForSamples reports whether the plugin has work to do for each sample.
func (l *Lattice) AskedForSamples() bool { return l.Weights || l.Form == protocol.RandomGraphForm }

// HandTo turns the sampler, which at first is worker 0's, to another worker's process.
func (s *Sampler) HandTo(ctx context.Context, worker int) error {
	l := s.lattice
	if s.exchange == nil || worker == s.worker || !l.Plugin.HasCopies() {
		return nil
	}
	e, err := l.open(ctx, worker, protocol.Generating, l.files)
	if err != nil {
		return err
	}
	s.exchange.close()
	if s.exchange, s.worker = e, worker; s.structure == nil || e.program == l.Plugin.program {
		return nil
	}
	// A plugin may keep something of a geometry for its weights, so every process makes that first.
	askedOf := &l.shared[s.size].askedOf
	if _, asked := askedOf.Load(e.program); asked {
		return nil
	}
	ignored := structure.NewAssembler(&l.LatticePlan).Begin()
	for i := range ignored {
		ignored[i].Add = func(arrow.Record) {}
	}
	if _, err = e.ask(protocol.Frame{Op: protocol.OpGeometry, Size: s.size}, ignored); err == nil {
		askedOf.Store(e.program, true)
	}
	return err
}

func (l *Lattice) borrowStructure(ctx context.Context, size int64) (_ *structure.Structure, err error) {
	shared := l.shared[size]
	shared.mutex.Lock()
	defer shared.mutex.Unlock()
	if shared.users == 0 {
		if shared.structure, err = l.fetchStructure(ctx, size); err != nil {
			return nil, err
		}
	}
	shared.users++
	return shared.structure, nil
}

func (l *Lattice) fetchStructure(ctx context.Context, size int64) (*structure.Structure, error) {
	e, err := l.open(ctx, 0, protocol.Generating, l.files)
	if err != nil {
		return nil, err
	}
	defer e.close()
	assembler := structure.NewAssembler(&l.LatticePlan)
	end, err := e.ask(protocol.Frame{Op: protocol.OpGeometry, Size: size}, assembler.Begin())
	if err != nil {
		return nil, err
	}
	return l.assembled(assembler, size, end)
}

func (l *Lattice) assembled(a *structure.Assembler, size int64, end protocol.Frame) (*structure.Structure, error) {
	s, err := a.Finish(size, end.Outline)
	if err != nil {
		return nil, l.Plugin.blamef("sent a bad lattice: %w", err)
	}
	return s, nil
}

// Draw returns a sample's structure and weights, valid until the next call. A lattice with stops
// is made to its first. The structure is the same pointer every time, unless the form is RandomGraphForm.
// With drawn weights it costs one SHA-256 block, and no hop or allocation.
func (s *Sampler) Draw(index int64) (results.Sample, error) {
	if stops := s.lattice.Stops; len(stops) > 0 {
		return s.drawTo(index, stops[0].P)
	}
	return s.drawTo(index, 0)
}

// Run makes a sample, and calls visit at its threshold or at each of the runner's occupations.
func (s *Sampler) Run(ctx context.Context, runner *results.Runner, index int64, visit func(*results.Sample) error) error {
	switch {
	case len(s.lattice.Stops) == 0:
		return s.runTo(ctx, runner, index, 0, runner.Settings.P, visit)
	case len(runner.Settings.P) == 0:
		return s.runToThreshold(ctx, runner, index, visit)
	}
	return s.runByStops(ctx, runner, index, visit)
}

// runTo solves the sample as far as a stop, at its threshold or at these occupations.
func (s *Sampler) runTo(ctx context.Context, runner *results.Runner, index int64, stop float64, p []float64, visit func(*results.Sample) error) error {
	drawn, err := s.drawTo(index, stop)
	if err != nil {
		return err
	}
	return runner.RunAt(ctx, drawn, p, visit)
}

func (s *Sampler) drawTo(index int64, stop float64) (drawn results.Sample, err error) {
	weights := core.Weights{Key: s.lattice.Key(s.seed, s.size, index), Generator: s.generator}
	drawn = results.Sample{L: s.size, Index: index, Structure: s.structure, Weights: weights}
	if s.exchange == nil {
		return drawn, nil
	}
	if drawn.Structure, err = s.fetch(index, weights.Key, stop); err == nil && s.lattice.Weights {
		drawn.Weights.Values = s.weights.Vectors[0].Floats
		err = s.checkWeights(drawn.Structure, drawn.Weights.Values, stop)
	}
	return drawn, err
}

func (s *Sampler) fetch(index int64, key core.Key, stop float64) (*structure.Structure, error) {
	var expected []tables.Sink
	if s.assembler != nil {
		expected = s.assembler.Begin()
	}
	if s.weights.Reset(); s.lattice.Weights {
		expected = append(expected, s.weights.Sink())
	}
	request := protocol.Frame{Op: protocol.OpSample, Size: s.size, Index: &index, Key: hex.EncodeToString(key[:]), Stop: stop}
	end, err := s.exchange.ask(request, expected)
	if err != nil || s.assembler == nil {
		return s.structure, err
	}
	return s.lattice.assembled(s.assembler, s.size, end)
}

func (s *Sampler) checkWeights(st *structure.Structure, values []float64, stop float64) error {
	l := s.lattice
	if need := st.Lattice.NumWeights(); int64(len(values)) != need {
		return l.Plugin.blamef("sent %d weights, but the lattice has %d %s numbers", len(values), need, l.Dilution)
	}
	if i := structure.FirstNonFinite(values); i >= 0 {
		return l.Plugin.blamef("gave %s %d the weight %v; weights must be finite", l.Dilution, i, values[i])
	}
	if len(l.Stops) > 0 {
		if i := slices.IndexFunc(values, func(w float64) bool { return w >= stop }); i >= 0 {
			return l.Plugin.blamef("gave %s %d the weight %v, but was asked only for those below %v", l.Dilution, i, values[i], stop)
		}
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
	if s.structure == nil {
		return
	}
	s.structure = nil
	shared := s.lattice.shared[s.size]
	shared.mutex.Lock()
	defer shared.mutex.Unlock()
	if shared.users--; shared.users == 0 {
		shared.structure = nil
	}
}
