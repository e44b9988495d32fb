// Package config turns an HCL file into a checked [Pipeline].
package config

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

// Pipeline is an evaluated and checked HCL file. It is plain data that survives
// JSON, because a results folder keeps it. A stage comes after those it reads,
// and otherwise stages are in the file's order.
type Pipeline struct {
	File        string                     `json:"file"` // absolute; plugins start in its folder
	Variables   map[string]json.RawMessage `json:"variables,omitempty"`
	Lattices    []*Lattice                 `json:"lattices"`
	Engines     []*Engine                  `json:"engines"`
	Observables []*Observable              `json:"observables"`
	Slurm       Slurm                      `json:"slurm,omitzero"`
}

// Plugin says how to start a stage's plugin.
type Plugin struct {
	Name    string        `json:"name"`
	Command []string      `json:"command,omitempty"` // empty only for a built-in
	SHA256  string        `json:"sha256,omitempty"`
	Timeout time.Duration `json:"timeout,omitempty"`
}

// Builtin reports whether the percolate binary itself serves the plugin.
func (p Plugin) Builtin() bool { return len(p.Command) == 0 }

// Lattice is a lattice block.
type Lattice struct {
	Address Address         `json:"address"`
	Plugin  Plugin          `json:"plugin"`
	Params  protocol.Values `json:"params"` // the attributes that belong to the plugin
	Facts   protocol.Facts  `json:"facts"`

	// Physics, Seed, Generator, ResultVersion and the plugin's name identify the samples.
	Physics       protocol.Values `json:"physics"` // canonical, without defaults
	Seed          int64           `json:"seed"`
	Generator     string          `json:"generator"` // "aes" or "philox"
	ResultVersion int             `json:"result_version"`

	Sizes []Budget `json:"sizes"` // rising
}

// Budget is the work at one size: samples 0 to Samples-1.
type Budget struct {
	L       int64 `json:"L"`
	Samples int64 `json:"samples"`
}

// Engine is an engine block.
type Engine struct {
	Address  Address   `json:"address"`
	KindName string    `json:"kind,omitempty"` // of one of results.Engines
	Lattice  Address   `json:"lattice"`
	Strategy string    `json:"strategy"`        // one of its kind's
	P        []float64 `json:"p,omitempty"`     // rising
	Store    []string  `json:"store,omitempty"` // which of its kind's details are kept

	Structure bool `json:"structure,omitempty"` // a clusters engine finds bridges and blocks too

	CriticalP []Threshold `json:"critical_p,omitempty"` // those of P that came from critical_p
}

// Kind returns the engine's kind, or nil in a folder from a percolate that has more.
func (e *Engine) Kind() *results.Engine { return results.FindEngine(e.KindName) }

// Settings returns what the engine is asked, at these values of p.
func (e *Engine) Settings(p []float64) results.Settings {
	return results.Settings{Strategy: e.Strategy, P: p, Structure: e.Structure}
}

// Tables returns the names of the tables that the engine stores.
func (e *Engine) Tables() []string {
	return slices.Concat([]string{tables.Samples}, e.Store, []string{tables.Timing})
}

// Observable is an observable block.
type Observable struct {
	Address Address         `json:"address"`
	Plugin  Plugin          `json:"plugin"`
	Params  protocol.Values `json:"params"` // as for a Lattice

	// Physics holds the parameters that change measured rows, canonical.
	Physics       protocol.Values `json:"physics"`
	ResultVersion int             `json:"result_version"`

	// Inputs has one entry for `input`. That of a measuring observable is an engine.
	Inputs []Input `json:"inputs"`

	Measures bool     `json:"measures"` // turns each sample into rows, which are stored
	Reduces  bool     `json:"reduces"`
	Tables   []string `json:"tables"` // what it makes; the first is what its address alone means
}

// Input is a table that an observable reads.
type Input struct {
	TableAddress         // its Table is never empty
	Engine       Address `json:"engine"` // whose samples it comes from; the first, after a joint fit
}

// Lattice returns the lattice at this address, or nil.
func (p *Pipeline) Lattice(a Address) *Lattice {
	return find(p.Lattices, func(l *Lattice) bool { return l.Address == a })
}

// Engine returns the engine at this address, or nil.
func (p *Pipeline) Engine(a Address) *Engine {
	return find(p.Engines, func(e *Engine) bool { return e.Address == a })
}

// Observable returns the observable at this address, or nil.
func (p *Pipeline) Observable(a Address) *Observable {
	return find(p.Observables, func(o *Observable) bool { return o.Address == a })
}

func find[T any](stages []*T, match func(*T) bool) *T {
	if i := slices.IndexFunc(stages, match); i >= 0 {
		return stages[i]
	}
	return nil
}
