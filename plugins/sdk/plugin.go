package sdk

import "github.com/percolate/percolate/internal/plugin/protocol"

// Plugin is a [Lattice] or an [Observable].
type Plugin interface {
	describe() (protocol.Description, error)
	configure(protocol.Config) (stage, error)
}

// Problem is a mistake in a block. It is shown at the attribute's line.
type Problem struct {
	Attribute string // empty for the block as a whole
	Cause     string
	Cure      string
}

func (p Problem) Error() string { return protocol.Diagnostic(p).Error() }

// File is a parameter that names a file, relative to the HCL file. The plugin
// gets an absolute path. The file's content is the physics, and its name is not.
// It may be a folder, whose content is the names and contents of the files directly in it.
type File string

// OneOrList is a parameter that may be one value, or a list of them.
type OneOrList[T any] struct {
	Values []T
	One    bool // it was written as one value
}

// Dilution says which parts of a lattice are occupied at random.
type Dilution string

// The kinds of dilution.
const (
	SiteDilution Dilution = "site"
	BondDilution Dilution = "bond"
)

// Terminals says what a cluster must join in order to span.
type Terminals string

// The kinds of terminals.
const (
	Bars   Terminals = "bars"   // two extra nodes, A and B
	Wrap   Terminals = "wrap"   // a cycle must wind round axis 0
	Points Terminals = "points" // two sites
	Seed   Terminals = "seed"   // a site of an unbounded lattice, and one that is L steps from it along its cluster
	None   Terminals = "none"   // nothing spans; for the engine "clusters"
)

// The terminals, wherever a site's number is expected.
const (
	A = -1
	B = -2
)
