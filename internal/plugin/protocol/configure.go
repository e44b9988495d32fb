package protocol

import (
	"strconv"

	"github.com/percolate/percolate/internal/tables"
)

// Config is one block of a pipeline. Every call carries it, so a plugin need
// remember nothing. A whole number written for a string without choices has become its digits.
type Config struct {
	Kind   Kind    `json:"kind"`
	Name   string  `json:"name"`             // the plugin's
	Params Values  `json:"params"`           // checked, with defaults filled in and paths absolute
	Inputs []Input `json:"inputs,omitempty"` // an observable's
}

// Configured answers a Config, with diagnostics or with a plan.
type Configured struct {
	Diagnostics []Diagnostic `json:"diagnostics,omitempty"`
	Lattice     *LatticePlan `json:"lattice,omitempty"`
	Reads       []Read       `json:"reads,omitempty"` // what an observable reduces
}

// The values of Facts.Dilution and Facts.Terminals.
const (
	SiteDilution = "site"
	BondDilution = "bond"

	Bars   = "bars"
	Wrap   = "wrap"
	Points = "points"
	Seed   = "seed" // needs a cell without weights, mask, labels or values
	None   = "none"
)

// AllTerminals lists the kinds of terminals.
var AllTerminals = []string{Bars, Wrap, Points, Seed, None}

// The kinds of engines, which are the values of Input.Kind.
const (
	MatchingEngine = "matching"
	ClustersEngine = "clusters"
	MixedEngines   = "mixed" // behind an observable whose inputs are of several kinds
)

// NullUnderSeed lists the columns of an engine's samples that describe a whole lattice.
var NullUnderSeed = []string{"step", "elements", "occupied_fraction", "threshold", "lattice_bonds", "lattice_sites"}

// Facts is what every later stage knows of a lattice.
type Facts struct {
	Dimension int    `json:"dimension"`        // 0 if it has none; a unit cell needs one
	Dilution  string `json:"dilution"`         // "site" or "bond"
	Terminals string `json:"terminals"`        // one of AllTerminals
	Uniform   bool   `json:"uniform"`          // weights are independent and uniform on [0, 1)
	Axes      int    `json:"axes,omitempty"`   // coordinates in a position, or 0 for none; the host fills in a cell's
	Labels    bool   `json:"labels,omitempty"` // sites have labels

	// Windings counts the axes, from 0, round which a cycle's winding is known. In a plan it is
	// what a list of bonds sends under wrap or none: up to its dimension or, without one, 16.
	// The host makes it at least 1 under wrap, and a cell's dimension.
	Windings int `json:"windings,omitempty"`

	// MaxP, unless 0, is the weight beyond which the lattice leaves its elements out.
	// An engine's p may not exceed it.
	MaxP float64 `json:"max_p,omitempty"`

	// FixedPoints says that point terminals are as far apart at every size.
	FixedPoints bool `json:"fixed_points,omitempty"`

	// These name the values that the lattice gives each site, and each bond.
	// Conductance, LengthOverArea and Length have a meaning.
	SiteValues []string `json:"site_values,omitempty"`
	BondValues []string `json:"bond_values,omitempty"`

	// Stops are the rising weights up to which a random graph may be asked for. The last is MaxP.
	// The host asks for the first that is not below the engine's p, or else for each in turn until one
	// spans. A key must give the same elements at every stop.
	Stops []Stop `json:"stops,omitempty"`
	// Exact says that the graph changes with its stop, which is then p itself or,
	// in the end, just above the threshold.
	Exact bool `json:"exact,omitempty"`

	// Bodies says that sites are solid, with the shape that the site values Radius and Span give.
	Bodies bool `json:"bodies,omitempty"`
	// Box belongs to a continuous medium, whose side along axis a is L·Box[a], rounded.
	Box []float64 `json:"box,omitempty"`
	// MeanVolume, unless 0, is that of an element, whose weight is then a number density.
	MeanVolume float64 `json:"mean_volume,omitempty"`
}

// Stop is a weight, with the multiples of a Size's counts that lie below it.
type Stop struct {
	P     float64 `json:"p"`
	Sites float64 `json:"sites"`
	Bonds float64 `json:"bonds"`
}

// StopFor returns the first stop that holds all the elements below p.
func (f Facts) StopFor(p float64) Stop {
	for _, stop := range f.Stops {
		if stop.P >= p {
			return stop
		}
	}
	return f.Stops[len(f.Stops)-1]
}

// Length is the bond value that tells a medium's picture which periodic image a long bond reaches.
const Length = "length"

// Radius is the site value that gives a body its thickness.
const Radius = "radius"

// Span names the site value that says how far a body's axis runs along this axis of space, from end to end.
func Span(axis int) string { return "span_" + strconv.Itoa(axis) }

// Form is the way in which a lattice gives its bonds.
type Form string

// The forms.
const (
	CellForm        Form = "cell"         // a unit cell once per size
	GraphForm       Form = "graph"        // a list of bonds once per size
	RandomGraphForm Form = "random_graph" // a list of bonds per sample
)

// LatticePlan says what a configured lattice will send. Nothing large should be built to say so.
type LatticePlan struct {
	Facts
	Form    Form    `json:"form"`
	Weights bool    `json:"weights,omitempty"` // it sends each sample's weights
	Masked  bool    `json:"masked,omitempty"`  // it sends a mask
	Filled  float64 `json:"filled,omitempty"`  // the most that it keeps of the sites, as a share, to estimate memory
	Sizes   []Size  `json:"sizes"`             // in the order written

	// Canonical gives some parameters the one spelling under which they enter
	// a sample's key. Null leaves a parameter out.
	Canonical Values `json:"canonical,omitempty"`

	// Unkeyed names parameters that are physics, but are left out of a sample's key.
	Unkeyed []string `json:"unkeyed,omitempty"`

	Notes []string `json:"notes,omitempty"` // shown to the user as warnings
}

// Size is one size of a lattice. Its counts serve to estimate memory, so they
// may be rough, and a unit cell without mask, labels or values needs none.
type Size struct {
	L     int64 `json:"L"`
	Sites int64 `json:"sites,omitempty"`
	Bonds int64 `json:"bonds,omitempty"`
}

// Input is a stage that an observable reads.
type Input struct {
	Address string         `json:"address"`        // as "engine.square"
	Engine  bool           `json:"engine"`         // the stage is an engine, not an observable
	Kind    string         `json:"kind,omitempty"` // of that engine or those behind the stage: "matching", "clusters" or "mixed"
	Table   string         `json:"table"`          // the table that the reference names, or else the stage's first
	Tables  []tables.Table `json:"tables"`         // all the stage's tables
	Lattice Facts          `json:"lattice"`
	P       []float64      `json:"p,omitempty"` // the engine's fixed occupations

	// Structure says that a clusters engine finds bridges and blocks too.
	Structure bool `json:"structure,omitempty"`

	// Origin is the engine behind an observable, unless there are several.
	Origin *Input `json:"origin,omitempty"`
}

// Source returns the engine that the input is, or that is behind it, or nil if there are several.
func (in Input) Source() *Input {
	if in.Engine {
		return &in
	}
	return in.Origin
}

// Read is one stream of rows into a reducer. Its Table is by default the one that the input
// refers to or, with Measured or Origin, samples. Until a run is complete, the origin's table
// may have other samples than a measure's.
type Read struct {
	Input    int      `json:"input"`              // an index into Config.Inputs
	Measured bool     `json:"measured,omitempty"` // a table that the observable's own measure made, not the input's
	Origin   bool     `json:"origin,omitempty"`   // a table of the input's Source
	Table    string   `json:"table"`
	Columns  []string `json:"columns,omitempty"` // all if empty; L, sample_id and p come unasked, where the table has them
}
