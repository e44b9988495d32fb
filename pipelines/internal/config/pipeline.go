// Package config turns an HCL file into a checked [Pipeline].
package config

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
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

	Sizes []Size `json:"sizes"` // rising
}

// Size is the budget at one size.
type Size struct {
	L       int64 `json:"L"`
	Samples int64 `json:"samples"`
}

// Engine is an engine block.
type Engine struct {
	Address  Address   `json:"address"`
	Lattice  Address   `json:"lattice"`
	Strategy string    `json:"strategy"`        // "auto", "incremental" or "frontier"
	P        []float64 `json:"p,omitempty"`     // rising
	Store    []string  `json:"store,omitempty"` // which of blobs, bonds and sites are kept
}

var strategies = map[string]core.Strategy{
	core.Auto.String():        core.Auto,
	core.Incremental.String(): core.Incremental,
	core.Frontier.String():    core.Frontier,
}

// Options returns the engine's settings as core takes them.
func (e *Engine) Options() core.Options {
	return core.Options{Strategy: strategies[e.Strategy], P: e.P}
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

// Tables returns the address of every table that a run stores.
func (p *Pipeline) Tables() []TableAddress {
	var all []TableAddress
	for _, e := range p.Engines {
		for _, name := range e.Tables() {
			all = append(all, TableAddress{e.Address, name})
		}
	}
	for _, o := range p.Observables {
		for _, name := range o.Tables {
			all = append(all, TableAddress{o.Address, name})
		}
	}
	return all
}

// FindTable resolves an address typed by a user. A stage's own means its first table.
func (p *Pipeline) FindTable(address string) (TableAddress, error) {
	want, err := ParseTableAddress(address)
	var names []string
	for _, t := range p.Tables() {
		if err == nil && t.Stage == want.Stage && (want.Table == "" || want.Table == t.Table) {
			return t, nil
		}
		names = append(names, t.String())
	}
	if p.Engine(want.Stage) != nil && slices.Contains(optionalTables, want.Table) {
		return TableAddress{}, fmt.Errorf("%s is not stored; add store = [%q] to %s and run again", want, want.Table, want.Stage)
	}
	return TableAddress{}, fmt.Errorf("there is no table %s; the tables are:\n  %s", address, strings.Join(names, "\n  "))
}

// optionalTables are the engine's tables that are kept only if `store` names them.
var optionalTables = []string{tables.Blobs, tables.Bonds, tables.Sites}
