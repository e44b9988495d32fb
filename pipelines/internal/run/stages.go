package run

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// stages joins a pipeline's blocks to their plugins, each when it is first asked
// for. It is for one goroutine, but what it returns can be shared.
type stages struct {
	*config.Pipeline
	host        *host.Host
	lattices    map[config.Address]*lattice
	observables map[config.Address]*observable
}

// A lattice is a lattice block with its plugin.
type lattice struct {
	*host.Lattice
	block *config.Lattice
}

// An observable is an observable block with its plugin.
type observable struct {
	*host.Observable
	block *config.Observable
}

func newStages(p *config.Pipeline, allowOutside bool) *stages {
	options := host.Options{Dir: filepath.Dir(p.File), Declared: map[string]host.Source{}, BuiltinOnly: !allowOutside}
	declare := func(plugin config.Plugin) {
		if !plugin.Builtin() {
			options.Declared[plugin.Name] = host.Source{Command: plugin.Command, SHA256: plugin.SHA256, Timeout: plugin.Timeout}
		}
	}
	for _, l := range p.Lattices {
		declare(l.Plugin)
	}
	for _, o := range p.Observables {
		declare(o.Plugin)
	}
	return &stages{p, host.New(options), map[config.Address]*lattice{}, map[config.Address]*observable{}}
}

// with returns the stages of the same file under other budgets, on the same plugins.
func (s *stages) with(p *config.Pipeline) *stages {
	return &stages{p, s.host, map[config.Address]*lattice{}, map[config.Address]*observable{}}
}

// StoredPipeline returns the pipeline that a results folder keeps, with the
// budgets of the folder, which a merge may have widened.
func StoredPipeline(study *store.Study) (*config.Pipeline, error) {
	p := new(config.Pipeline)
	if err := json.Unmarshal(study.Pipeline, p); err != nil {
		return nil, fmt.Errorf("the folder's pipeline cannot be read: %w", err)
	}
	for _, e := range p.Engines {
		stored, l := study.Engine(e.Address.String()), p.Lattice(e.Lattice)
		if stored == nil || l == nil {
			return nil, fmt.Errorf("the folder's pipeline has %s, but not what goes with it", e.Address)
		}
		if e.Kind() == nil {
			return nil, fmt.Errorf("%s is an engine %q, which this percolate lacks; use a newer one", e.Address, e.KindName)
		}
		if len(stored.Sizes) > len(l.Sizes) {
			askForSizes(l, stored.Sizes)
		}
		e.P, l.Sizes = stored.P, slices.Clone(stored.Sizes)
	}
	return p, nil
}

// askForSizes rewrites a block for more sizes than it was given. A shape is one
// size, of the aspect that its physics records.
func askForSizes(l *config.Lattice, sizes []config.Budget) {
	if l.Params["shape"] != nil && l.Physics["shape"] == nil {
		delete(l.Params, "shape")
		if aspect := l.Physics["aspect"]; aspect != nil {
			l.Params["aspect"] = aspect
		}
	} else if l.Params["sizes"] == nil {
		return
	}
	list := make([]int64, len(sizes))
	for i, size := range sizes {
		list[i] = size.L
	}
	l.Params["sizes"], _ = json.Marshal(list) // numbers cannot fail
}

func (s *stages) close() { s.host.Close() }

// find returns a block's plugin, which must still give the results that it gave
// when the pipeline was evaluated.
func (s *stages) find(ctx context.Context, at config.Address, name string, version int) (*host.Plugin, error) {
	plugin, err := s.host.Find(ctx, protocol.Kind(at.Kind), name)
	switch {
	case errors.Is(err, host.ErrOutside):
		return nil, &needsOutside{at, name}
	case err != nil:
		return nil, fmt.Errorf("%s: %w", at, err)
	case plugin.Version != version:
		return nil, fmt.Errorf("%s was made by version %d of plugin %q, but this is version %d", at, version, name, plugin.Version)
	}
	return plugin, nil
}

// needsOutside is the error of a stage whose plugin may not be started.
type needsOutside struct {
	stage  config.Address
	plugin string
}

func (e *needsOutside) Unwrap() error { return host.ErrOutside }

func (e *needsOutside) Error() string {
	return fmt.Sprintf("%s needs an outside plugin, %q; if you trust this folder, add --allow-plugins", e.stage, e.plugin)
}

func (s *stages) latticeOf(ctx context.Context, engine *config.Engine) (*lattice, error) {
	at := engine.Lattice
	if l := s.lattices[at]; l != nil {
		return l, nil
	}
	block := s.Lattice(at)
	plugin, err := s.find(ctx, at, block.Plugin.Name, block.ResultVersion)
	if err != nil {
		return nil, err
	}
	configured, err := accepted(plugin.ConfigureLattice(ctx, block.Params))
	if err == nil {
		err = samePhysics(block.Physics, configured.Physics)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", at, err)
	}
	s.lattices[at] = &lattice{configured, block}
	return s.lattices[at], nil
}

func (s *stages) observable(ctx context.Context, at config.Address) (*observable, error) {
	if o := s.observables[at]; o != nil {
		return o, nil
	}
	block := s.Observable(at)
	if block == nil {
		return nil, fmt.Errorf("the pipeline has no %s", at)
	}
	inputs := make([]protocol.Input, len(block.Inputs))
	for i, input := range block.Inputs {
		var err error
		if inputs[i], err = s.input(ctx, input.TableAddress); err != nil {
			return nil, err
		}
	}
	plugin, err := s.find(ctx, at, block.Plugin.Name, block.ResultVersion)
	if err != nil {
		return nil, err
	}
	configured, err := accepted(plugin.ConfigureObservable(ctx, block.Params, inputs))
	if err == nil {
		err = samePhysics(block.Physics, configured.Physics)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", at, err)
	}
	s.observables[at] = &observable{configured, block}
	return s.observables[at], nil
}

func (s *stages) input(ctx context.Context, table config.TableAddress) (protocol.Input, error) {
	if engine := s.Engine(table.Stage); engine != nil {
		l, err := s.latticeOf(ctx, engine)
		if err != nil {
			return protocol.Input{}, err
		}
		return host.EngineInput(engine.Kind(), l.Facts, table.Stage.String(), table.Table, engine.Settings(engine.P)), nil
	}
	o, err := s.observable(ctx, table.Stage)
	if err != nil {
		return protocol.Input{}, err
	}
	return o.AsInput(table.Stage.String(), table.Table), nil
}

// accepted turns a plugin's complaints into an error. It accepted the block once,
// so they mean that something has changed.
func accepted[T any](configured *T, complaints []protocol.Diagnostic, err error) (*T, error) {
	for _, complaint := range complaints {
		err = errors.Join(err, complaint)
	}
	return configured, err
}

// samePhysics guards against a file that was edited after the pipeline was evaluated.
func samePhysics(then, now protocol.Values) error {
	before, after := spell(then), spell(now)
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(before)), slices.Sorted(maps.Keys(after))) {
		if before[name] != after[name] {
			return fmt.Errorf("its %s is not what it was when the pipeline was evaluated", name)
		}
	}
	return nil
}

// spell writes each value the one way, however it was indented or escaped.
func spell(values protocol.Values) map[string]string {
	spelled := make(map[string]string, len(values))
	for name, value := range values {
		text, _ := json.Marshal(value) // it was parsed, so it is valid
		spelled[name] = string(text)
	}
	return spelled
}

func (l *lattice) sampler(ctx context.Context, size int64) (*host.Sampler, error) {
	generator := core.AES
	if l.block.Generator == "philox" {
		generator = core.Philox
	}
	return l.Sampler(ctx, size, l.block.Seed, generator)
}

// atSize returns the same lattice, configured for one other size.
func (l *lattice) atSize(ctx context.Context, size int64) (*lattice, error) {
	block := *l.block
	block.Params = maps.Clone(block.Params)
	askForSizes(&block, []config.Budget{{L: size}})
	configured, err := accepted(l.Plugin.ConfigureLattice(ctx, block.Params))
	if err == nil && !slices.ContainsFunc(configured.Sizes, func(s protocol.Size) bool { return s.L == size }) {
		err = errors.New("its size is fixed")
	}
	return &lattice{configured, &block}, err
}

// shrunk returns the lattice at a size below this one that has about so many
// sites. One that takes no list of sizes is returned as it is.
func (l *lattice) shrunk(ctx context.Context, size int64, sites float64) (*lattice, int64, error) {
	if _, resizable := l.block.Params["sizes"]; !resizable || l.Dimension == 0 || l.volume(size) <= sites {
		return l, size, nil
	}
	const leastPeriodic = 3
	size = max(int64(float64(size)*math.Pow(sites/l.volume(size), 1/l.power())), leastPeriodic)
	small, err := l.atSize(ctx, size)
	if err != nil {
		return nil, 0, fmt.Errorf("it cannot be made as small as L = %d: %w", size, err)
	}
	return small, size, nil
}

// volume returns a number that is roughly proportional to the cost of a sample.
func (l *lattice) volume(size int64) float64 {
	for _, s := range l.Sizes {
		if s.L == size && s.Sites > 0 && l.Terminals != protocol.Seed {
			return float64(s.Sites)
		}
	}
	return math.Pow(float64(size), l.power())
}

// power returns the power of the size as which the sites of a sample go. For a
// critical cluster it lies between 1.68 and 2, whatever the dimension.
func (l *lattice) power() float64 {
	if l.Terminals == protocol.Seed {
		return 1.8
	}
	return float64(max(l.Dimension, 1))
}

// source returns the stored table behind one of the reducer's streams.
func (o *observable) source(read protocol.Read) store.Ref {
	if read.Measured {
		return store.Ref{Stage: o.block.Address.String(), Table: read.Table}
	}
	if read.Origin {
		return store.Ref{Stage: o.Inputs[read.Input].Source().Address, Table: read.Table}
	}
	return store.Ref{Stage: o.Inputs[read.Input].Address, Table: read.Table}
}
