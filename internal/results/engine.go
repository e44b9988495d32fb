// Package results declares each kind of engine and each column of its tables,
// once, with the code that fills it. The store, the plugins, `export`, `sample`,
// `backbone` and the reference all follow from these declarations.
package results

import (
	"cmp"
	"context"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// Sample is one sample at its threshold, or at one p. It is valid only during
// the call that it is passed to.
type Sample struct {
	L, Index  int64
	Structure *structure.Structure
	Weights   core.Weights

	// The engine fills in P, and the field of its own kind.
	P        float64 // NaN at the threshold
	Matching *core.Sample
	Clusters *core.Clusters
}

// Placed returns the structure that gives the positions of the sample's sites.
func (s *Sample) Placed() *structure.Structure {
	if s.Structure.Terminals == core.Seed {
		return s.Structure.Grown(s.Matching)
	}
	return s.Structure
}

// Engine is a kind of engine: the first label of an engine block.
type Engine struct {
	Name, Help string
	Strategies []string // the default first
	Terminals  []string // those that it takes
	// Samples has a row for each sample. Details have any number, and are made
	// only for those who ask.
	Samples func(Layout) []Column[Sample]
	Details []Detail

	Memory func(*core.Lattice, structure.Samples, Settings) (structure.Bytes, error)
	New    func() Solver
}

// Settings are what an engine block asks of its engine.
type Settings struct {
	Strategy  string
	P         []float64 // rising; none at the threshold
	Structure bool      // of Clusters: the bridges and blocks too
}

func (s Settings) strategy() core.Strategy {
	for _, strategy := range []core.Strategy{core.Incremental, core.Frontier, core.Scan, core.Sweep} {
		if strategy.String() == s.Strategy {
			return strategy
		}
	}
	return core.Auto
}

// A Solver is an engine at work.
type Solver interface {
	// Reset turns it to a structure, and must come first.
	Reset(*structure.Structure, Settings) error
	// Run completes s and passes it to visit: at its threshold, or at each p.
	Run(ctx context.Context, s *Sample, visit func(*Sample) error) error
	// Strategy names the one in use, for the timing table.
	Strategy() string
}

// Engines lists the kinds.
var Engines = []*Engine{Matching, Clusters}

// FindEngine returns the kind of this name, or nil. Folders and plugins that
// name no kind mean Matching.
func FindEngine(name string) *Engine {
	i := slices.IndexFunc(Engines, func(e *Engine) bool { return e.Name == cmp.Or(name, Matching.Name) })
	if i < 0 {
		return nil
	}
	return Engines[i]
}

// MemoryWith returns Memory for these settings.
func (e *Engine) MemoryWith(s Settings) structure.EngineMemory {
	return func(l *core.Lattice, samples structure.Samples) (structure.Bytes, error) {
		return e.Memory(l, samples, s)
	}
}

// Layout is all that the columns of an engine's tables depend on.
type Layout struct {
	protocol.Facts
	FixedP, Structure bool
}

// LayoutOf returns the layout of an engine on a lattice.
func LayoutOf(lattice protocol.Facts, s Settings) Layout {
	return Layout{lattice, len(s.P) > 0, s.Structure}
}

// DetailNames returns the names of the tables that `store` can keep.
func (e *Engine) DetailNames() (names []string) {
	for _, d := range e.Details {
		names = append(names, d.name())
	}
	return names
}

func (e *Engine) listings() []Detail {
	return slices.Concat([]Detail{Listing[Sample]{
		Name: tables.Samples, Help: "one row per sample", Columns: e.Samples,
		Each: func(s *Sample, _ core.Scope, row *Sample, next func() bool) {
			*row = *s
			next()
		},
	}}, e.Details)
}

// Tables returns the tables as they are stored: samples, the details, and timing.
func (e *Engine) Tables(l Layout) (all []tables.Table) {
	for _, listing := range e.listings() {
		all = append(all, listing.declare(l, false))
	}
	return append(all, Timing)
}

// Measurable returns the tables with every column that a measure may ask for.
func (e *Engine) Measurable(l Layout) (all []tables.Table) {
	for _, listing := range e.listings() {
		all = append(all, listing.declare(l, true))
	}
	return all
}

// Timing is the table that the store keeps for every engine. One pass serves
// every p, so it never has that column.
var Timing = tables.Table{Name: tables.Timing, Help: "one row per size and strategy; a sample that was made again counts again", Columns: []tables.Column{
	tables.Keys(false)[0],
	{Name: "strategy", Type: tables.String, Help: "the one that made the samples", Required: true},
	{Name: "cpu_seconds", Type: tables.Float64, Help: "the engine's CPU time for all these samples", Required: true},
	{Name: "n_samples", Type: tables.Int64, Help: "samples made", Required: true},
}}

// A Runner runs an engine on any structures. It keeps its solver, so that
// samples reuse its memory.
type Runner struct {
	Engine   *Engine
	Settings Settings

	sample Sample
	solver Solver
}

// Run solves a sample of which only the lattice and the weights are known.
func (r *Runner) Run(ctx context.Context, drawn Sample, visit func(*Sample) error) error {
	return r.RunAt(ctx, drawn, r.Settings.P, visit)
}

// RunAt is Run at only some of the occupations, which must be the same whenever the structure is.
func (r *Runner) RunAt(ctx context.Context, drawn Sample, p []float64, visit func(*Sample) error) error {
	if r.solver == nil {
		r.solver = r.Engine.New()
	}
	if drawn.Structure != r.sample.Structure {
		settings := r.Settings
		settings.P, r.sample = p, Sample{}
		if err := r.solver.Reset(drawn.Structure, settings); err != nil {
			return err
		}
	}
	r.sample = drawn
	return r.solver.Run(ctx, &r.sample, visit)
}

// Strategy names the strategy that made the latest sample.
func (r *Runner) Strategy() string { return r.solver.Strategy() }
