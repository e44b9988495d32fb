package store

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// TimingTable is the name of the table that the store adds to every engine.
const TimingTable = tables.Timing

// Study is what a pipeline asks a folder to hold. The folder keeps the latest.
type Study struct {
	Version  string    `json:"version"` // of percolate
	Engines  []Engine  `json:"engines"`
	Reducers []Reducer `json:"reducers"` // each after those that it reads
	// Pipeline is the evaluated pipeline, for commands that are given only the
	// folder. The store does not look inside. A merge can widen the budgets of
	// Engines beyond it, so take sizes, samples and p from there.
	Pipeline json.RawMessage `json:"pipeline"`
	// ReducerCode has, for each outside reducer, a hash of its code. Changing it makes the result stale.
	ReducerCode map[string]string `json:"reducer_code,omitempty"`
	// Aim is nil unless --target has raised the budgets.
	Aim *Aim `json:"aim,omitempty"`

	// Programs has the hashes of the outside programs behind each stage's samples: an engine's are its lattice's.
	Programs map[string][]string `json:"-"`
	// Needs lists the columns that a table must have. It may be stored without
	// its others, if the folder has it from before they existed.
	Needs map[Ref][]string `json:"-"`
	// Optional lists the columns that an attribute turns off. An edition that has
	// them is then no sign of a newer percolate, and another is begun beside it.
	Optional []string `json:"-"`
	// MakesNoSamples keeps a table as it is stored, even if it lacks such a column.
	MakesNoSamples bool `json:"-"`
}

// Engine is an engine stage, with the observables that measure its samples.
type Engine struct {
	Stage
	// Strategy only tells which of two stages with the same physics was renamed.
	Strategy string          `json:"strategy"`
	Sizes    []config.Budget `json:"sizes"`
	P        []float64       `json:"p,omitempty"` // none at the threshold
	Measures []Stage         `json:"measures,omitempty"`
}

// Stage is a stage that makes rows for each sample.
type Stage struct {
	Address string `json:"address"` // such as engine.square
	// Physics is everything that decides the rows, and nothing else: plugin,
	// result version, seed, generator and canonical physical parameters, each
	// under the name that a refusal should show. A measure gives only its own;
	// the store adds its engine's.
	Physics map[string]string `json:"physics"`
	// Tables are those to store, an engine's samples first, without timing. Each
	// has an int64 column sample_id and, at fixed p, a float64 column p.
	Tables []TableSchema `json:"tables"`
}

// Reducer is a stage that turns stored tables into small ones. An observable
// that also measures has the same address here and in Engine.Measures.
type Reducer struct {
	Address string `json:"address"`
	// Recipe is everything but the inputs' rows and budgets that decides the
	// result: plugin, versions and all settings. Changing it makes the result stale.
	Recipe string        `json:"recipe"`
	Inputs []Ref         `json:"inputs"`
	Tables []TableSchema `json:"tables"`
}

// TableSchema declares a table. Its columns are int32, int64, float64, bool, string,
// or lists of those.
type TableSchema struct {
	Name   string
	Schema *arrow.Schema
}

// Ref names a table of a stage.
type Ref struct {
	Stage string `json:"stage"`
	Table string `json:"table"`
}

// String returns the table's address.
func (r Ref) String() string { return r.Stage + "." + r.Table }

// Tables lists every table. Each stage's first table comes before its others.
func (s *Study) Tables() []Ref {
	var refs []Ref
	add := func(stage string, declared []TableSchema) {
		for _, t := range declared {
			refs = append(refs, Ref{stage, t.Name})
		}
	}
	for _, e := range s.Engines {
		add(e.Address, e.Tables)
		refs = append(refs, Ref{e.Address, TimingTable})
	}
	for _, r := range s.Reducers {
		add(r.Address, r.Tables)
	}
	for _, e := range s.Engines {
		for _, m := range e.Measures {
			add(m.Address, m.Tables)
		}
	}
	return refs
}

// Engine returns the engine with this address, or nil.
func (s *Study) Engine(address string) *Engine {
	for i := range s.Engines {
		if s.Engines[i].Address == address {
			return &s.Engines[i]
		}
	}
	return nil
}

// Reducer returns the reducer with this address, or nil.
func (s *Study) Reducer(address string) *Reducer {
	for i := range s.Reducers {
		if s.Reducers[i].Address == address {
			return &s.Reducers[i]
		}
	}
	return nil
}

// table returns the declaration of a table that is stored sample by sample, or nil.
func (s *Study) table(ref Ref) *TableSchema {
	for _, e := range s.Engines {
		for _, stage := range e.Stages() {
			for i, t := range stage.Tables {
				if (Ref{stage.Address, t.Name}) == ref {
					return &stage.Tables[i]
				}
			}
		}
	}
	return nil
}

// Stages returns the engine's own stage, then its measures.
func (e *Engine) Stages() []Stage { return append([]Stage{e.Stage}, e.Measures...) }

// budget returns the samples asked for at size l.
func (e *Engine) budget(l int64) Range {
	for _, size := range e.Sizes {
		if size.L == l {
			return Range{0, 1, size.Samples}
		}
	}
	return Range{Step: 1}
}

func findTable(tables []TableSchema, name string) *arrow.Schema {
	if i := slices.IndexFunc(tables, func(t TableSchema) bool { return t.Name == name }); i >= 0 {
		return tables[i].Schema
	}
	return nil
}

// Shard is one of Count disjoint shares: the samples whose index leaves the
// remainder Index when divided by Count.
type Shard struct {
	Index int64 `json:"index"`
	Count int64 `json:"count"`
}

// Whole is the shard of a run that is not divided.
var Whole = Shard{0, 1}

// String returns the shard as I/N.
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Share returns the shard's part of samples 0 to samples-1.
func (s Shard) Share(samples int64) Range {
	return Range{s.Index, s.Count, max(0, (samples-s.Index+s.Count-1)/s.Count)}
}

// name is the shard in file names.
func (s Shard) name() string { return fmt.Sprintf("%d-of-%d", s.Index, s.Count) }
