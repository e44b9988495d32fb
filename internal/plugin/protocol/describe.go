// Package protocol holds what the host and a plugin say to each other, as
// docs/protocol.md specifies it. The fields and comments of the types that
// travel as JSON are part of that specification.
package protocol

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/tables"
)

// Version is the protocol's version, the second field of the handshake.
const Version = 1

// The environment that the host gives a plugin.
const (
	CookieKey    = "PERCOLATE_PLUGIN"
	CookieValue  = "backbone"
	SocketDirKey = "PLUGIN_UNIX_SOCKET_DIR"
	LifelineKey  = "PERCOLATE_LIFELINE_FD" // a pipe that ends when the host does
)

// The Flight actions.
const (
	ActionDescribe  = "describe"  // answered by a Catalogue
	ActionConfigure = "configure" // takes a Config, and is answered by a Configured
)

// Kind is a plugin's kind, and the type of the blocks that use it.
type Kind string

// The kinds.
const (
	Lattice    Kind = "lattice"
	Observable Kind = "observable"
)

// Catalogue lists the plugins that one program serves.
type Catalogue struct {
	Plugins []Description `json:"plugins"`
	// Copies asks for a process for each worker, as one can use only one core.
	Copies bool `json:"copies,omitempty"`
	// WhyNoCopies is shown to the user, after "keeps to one process, since".
	WhyNoCopies string `json:"why_no_copies,omitempty"`
	// ReadOnly says that the process has written no file so far, so that its copies may start all at once.
	ReadOnly bool `json:"read_only,omitempty"`
	// Loaded has a stamp for each file of code that the process has read. A copy must agree on those that it has.
	Loaded map[string]string `json:"loaded,omitempty"`
}

// Description is all that is known of a plugin before it is configured.
type Description struct {
	Kind    Kind    `json:"kind"`
	Name    string  `json:"name"`
	Help    string  `json:"help,omitempty"`
	Version int     `json:"version"` // of its results: a change makes stored ones stale
	Params  []Param `json:"params,omitempty"`

	// The rest is for observables.
	Terminals  []string       `json:"terminals,omitempty"`   // those of AllTerminals that it supports; all if empty
	Engines    []string       `json:"engines,omitempty"`     // of "matching" and "clusters"; if empty, see Supported
	ManyInputs bool           `json:"many_inputs,omitempty"` // it takes `inputs` as well as `input`; one that measures cannot
	Measure    *Measure       `json:"measure,omitempty"`
	Tables     []tables.Table `json:"tables,omitempty"` // made by reducing
}

// Measure declares what an observable needs of each sample, and makes of it.
type Measure struct {
	// Reads maps any of the engine's tables but timing to the columns wanted. An empty
	// list means all that are stored, so "bond" must be named. See also AllValues.
	Reads        map[string][]string `json:"reads,omitempty"`
	BackboneOnly bool                `json:"backbone_only,omitempty"` // leave out the dangling ends
	Columns      []tables.Column     `json:"columns"`                 // without L, sample_id and p, which the host adds
	// Tables are further ones, likewise without keys, with any number of rows a sample.
	Tables []tables.Table `json:"tables,omitempty"`
}

// AllValues stands, among the columns that a measure reads, for every column
// value_NAME that the lattice has, which may be none.
const AllValues = "values"

// The values that have a meaning to built-in observables.
const (
	// Conductance is a bond's. It is from 1e-100 to 1e100, or 0 to carry no current.
	Conductance = "conductance"
	// LengthOverArea is the same at every site of a cube of L^d voxels. It turns the cube's conductance into a conductivity.
	LengthOverArea = "length_over_area"
)

// Stored returns the tables that a measure makes, with their keys: samples, and then any others.
func (m *Measure) Stored(withP bool) []tables.Table {
	all := append([]tables.Table{{Name: tables.Samples, Help: "one row per sample", Columns: m.Columns}}, m.Tables...)
	for i := range all {
		all[i].Columns = append(tables.Keys(withP), all[i].Columns...)
	}
	return all
}

// Answer returns the table samples as a measure sends it: its own columns, and
// then the number of rows that each sample has in each of its further tables.
func (m *Measure) Answer() tables.Table {
	answer := tables.Table{Name: tables.Samples, Columns: slices.Clone(m.Columns)}
	for _, t := range m.Tables {
		answer.Columns = append(answer.Columns, CountOf(t.Name))
	}
	return answer
}

// CountOf declares the [CountColumn] of a further table.
func CountOf(table string) tables.Column {
	return tables.Column{Name: CountColumn(table), Type: tables.Int64, Required: true}
}

// Supported returns the kinds of engines that an observable can read, or nil for
// any. A measure that names none was written for the spanning cluster.
func (d Description) Supported() []string {
	if len(d.Engines) == 0 && d.Measure != nil {
		return []string{MatchingEngine}
	}
	return d.Engines
}

// AllTables returns an observable's tables: those that it reduces to, and then those that it measures.
func (d Description) AllTables() []tables.Table {
	if d.Measure == nil {
		return d.Tables
	}
	return slices.Concat(d.Tables, d.Measure.Stored(true))
}

// Role says what a change of a parameter does to stored work.
type Role string

// The roles.
const (
	Physics Role = "physics" // changes samples or measured rows
	Budget  Role = "budget"  // says how much to do, as sizes does
	Setting Role = "setting" // changes only a reduction
)

// Param declares an attribute of a plugin's block, or a field of an object. The host keeps the
// names for_each, a lattice's samples, seed and generator, and an observable's input and inputs.
type Param struct {
	Name string `json:"name"`
	Type Type   `json:"type"`
	Help string `json:"help,omitempty"`
	Role Role   `json:"role,omitempty"` // Physics if empty

	// A parameter that is left out is an error if Required, and else takes
	// its Default, if it has one, or else is absent. A file has no default.
	Required bool            `json:"required,omitempty"`
	Default  json.RawMessage `json:"default,omitempty"`

	// These bind every number or string in the value, however deep in lists.
	Min     *float64 `json:"min,omitempty"`
	Max     *float64 `json:"max,omitempty"`
	Choices []string `json:"choices,omitempty"`

	Fields []Param `json:"fields,omitempty"` // of the objects in the value
}

// Type is a parameter's type: one of the constants, "list(T)", or
// "one_or_list(T)" for a value that may be a T or a list of them.
type Type string

// The types that hold no other.
const (
	Int    Type = "int"
	Number Type = "number"
	Bool   Type = "bool"
	String Type = "string"
	File   Type = "file" // a path, relative to the HCL file; its content is the physics
	Object Type = "object"
)

// Values holds the attributes of a block, each as JSON.
type Values map[string]json.RawMessage

// Diagnostic is a mistake in a block.
type Diagnostic struct {
	Attribute string `json:"attribute,omitempty"` // empty for the block as a whole
	Cause     string `json:"cause"`
	Cure      string `json:"cure,omitempty"`
}

func (d Diagnostic) Error() string {
	text := d.Cause
	if d.Attribute != "" {
		text = d.Attribute + ": " + text
	}
	if d.Cure != "" {
		text += "; " + d.Cure
	}
	return text
}

// The host starts its own binary again to serve the built-in plugins, with this
// one argument and with this variable set.
const (
	BuiltinArgument = "--serve-builtin-plugins"
	BuiltinKey      = "PERCOLATE_SERVES_BUILTINS"
)

// ListOf returns the type of a list of t.
func ListOf(t Type) Type { return "list(" + t + ")" }

// OneOrListOf returns the type of a value that is a t, or a list of them.
func OneOrListOf(t Type) Type { return "one_or_list(" + t + ")" }

// Element returns the type of the elements of a list or one_or_list, or "".
func (t Type) Element() Type {
	_, rest, _ := strings.Cut(string(t), "(")
	element := Type(strings.TrimSuffix(rest, ")"))
	if t != ListOf(element) && t != OneOrListOf(element) {
		return ""
	}
	return element
}

// HasDefault reports whether p has a default. Null is none.
func (p Param) HasDefault() bool { return len(p.Default) > 0 && string(p.Default) != "null" }

// Range puts the bounds of p into words. It is empty if there are none.
func (p Param) Range() string {
	switch {
	case p.Min != nil && p.Max != nil:
		return fmt.Sprintf("from %v to %v", *p.Min, *p.Max)
	case p.Min != nil:
		return fmt.Sprintf("at least %v", *p.Min)
	case p.Max != nil:
		return fmt.Sprintf("at most %v", *p.Max)
	}
	return ""
}
