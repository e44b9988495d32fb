// Package network reads lists of bonds: text, Parquet, Arrow, Matrix Market and Statoil.
package network

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

const (
	maxCount = 1<<30 - 3 // of nodes, and of bonds, each of whose ends has a 32-bit number in the engine and the measures

	// What reading takes at its peak, with room for slices to grow.
	bytesPerBond = 40
	bytesPerNode = 64
	bytesPerName = 128

	bytesPerConductance = 32

	auto = "auto"
	wrap = "wrap"
	none = "none"
)

// Network is a list of bonds between nodes, which count from 0.
type Network struct {
	Format  string   // how the file was understood
	Notes   []string // what else the user should know about that
	U, V    []int32
	Weights []float64 // by bond, if a column was asked for

	// Windings go by axis and bond, if their columns were asked for: the cells from U to the image of V.
	Windings [][]int32

	// Conductances go by bond, or are nil if each is 1. One of 0 stands for a row that is no bond.
	Conductances []float64
	// Hydraulic says that they are those of a Statoil network's ducts, in m³, to a fluid of unit viscosity.
	Hydraulic bool
	// OtherFiles are those beside the input that were read.
	OtherFiles []string

	// UnusedWeights names what the file has for each bond that looks like a weight, if
	// no weights were asked for: `column 3`, `column "w"` or `the values of the matrix`.
	UnusedWeights string

	// Bare counts the rows of a sparse matrix that no bond or terminal names.
	// They are nodes, but have no numbers and take no memory.
	Bare int

	// Matrix says that the bonds were a matrix's entries.
	Matrix bool
	// Merged is nil unless duplicates were. It gives each row's bond, or the complement of that if the row is reversed.
	Merged []int32

	SelfLoops  int
	Duplicates int // bonds that repeat an earlier one, whether or not they were merged

	ids        *ids
	firstRow   int64 // the id of a matrix's
	batch      batch
	pores      *pores // nil unless a Statoil network's were read
	reservoirs bool   // -1 and 0 are the terminals, unless others are named
	terminals  map[string]bool
	file       *input.File
	options    Options
}

// Options say what a file does not. An empty string is the same as "auto".
type Options struct {
	Format    string   // "edges", "mtx" or "statoil"
	Delimiter string   // a character, "comma", "semicolon", "tab" or "space"
	Header    string   // "yes" or "no"
	Comments  string   // the text that starts one, or "none"
	IDs       string   // "text" or "numbers"
	Skip      int      // lines to ignore at the start
	Columns   []string // the two ends, by name or by number from 1
	Array     string   // the array to read from an npz or a MATLAB file

	Weights         string // a column, by name or by number from 1
	Falling         bool   // negate the weights, so that the largest comes first
	MergeDuplicates bool   // keep one of each, with the lowest weight

	Windings []string // a column of cell offsets for each axis
	Axis     int      // the one of them that a cycle must wind round

	// Conductances or Resistances is a column, as Weights is. A Statoil network also has "hydraulic" and "unit".
	Conductances, Resistances string
	// PreferHydraulic makes "hydraulic" the default, if any of the network's other files is there.
	PreferHydraulic bool
	// Positions asks for the nodes' places, if the format has any.
	Positions bool

	Source, Target []string // the terminals' ids
	Terminals      string   // "bars", "points", "wrap" or "none"

	// Sides, instead of Terminals, makes any terminals only the sides of an [Interior]. Its nodes
	// without bonds count too, so a Statoil network's node1 is read.
	Sides bool

	// NoWindings says that the command takes none, so that no message suggests them.
	NoWindings bool

	// Strict is for a pipeline, whose notes nobody may read: each doubt is an error. Notes spell options as attributes.
	Strict bool

	listedAt map[string]string // where each id of a terminal stands in a file
}

func (o *Options) check() error {
	for _, field := range []*string{&o.Format, &o.Delimiter, &o.Header, &o.Comments, &o.IDs, &o.Terminals} {
		if *field == auto {
			*field = ""
		}
	}
	for _, choice := range []struct{ name, value, words string }{
		{"read_as", o.Format, "edges mtx statoil"}, {"header", o.Header, "yes no"},
		{"ids", o.IDs, "text numbers"}, {"terminals", o.Terminals, "bars points wrap none"},
	} {
		if words := strings.Fields(choice.words); choice.value != "" && !slices.Contains(words, choice.value) {
			return input.Problemf("set {"+choice.name+"} to "+strings.Join(words, " or "), "%q is not understood", choice.value)
		}
	}
	if o.Columns != nil && len(o.Columns) != 2 {
		return input.Problemf("name two, as in {columns 1,2}", "a bond has two ends, not %d", len(o.Columns))
	}
	if o.Conductances != "" && o.Resistances != "" {
		return input.Problemf("remove {conductances} or {resistances}", "a bond's conductance and its resistance cannot both be given")
	}
	if o.Skip < 0 {
		return input.Problemf("set {skip} to 0 or more", "%d lines cannot be skipped", o.Skip)
	}
	if (o.Terminals == wrap || o.Terminals == none) && o.namesTerminals() {
		return input.Problemf("remove either {terminals}, or {source} and {target}", "under %s a network has no source and no target", o.Terminals)
	}
	return o.checkWindings()
}

func (o *Options) namesTerminals() bool { return len(o.Source)+len(o.Target) > 0 }

// Wraps reports whether a cycle must wind, which windings imply unless there are terminals.
func (o *Options) Wraps() bool {
	return o.Terminals == wrap || (o.Terminals == "" || o.Terminals == auto) && o.Windings != nil && !o.namesTerminals()
}

// lacksTerminals is true where every node and bond counts, and not only those between two terminals.
func (o *Options) lacksTerminals() bool { return o.Sides || o.Terminals == none || o.Wraps() }

// valueColumns returns the columns that are asked for, other than the ends.
func (o *Options) valueColumns() (wanted []string) {
	for _, column := range []string{o.Weights, o.Conductances, o.Resistances} {
		if column != "" {
			wanted = append(wanted, column)
		}
	}
	return append(wanted, o.Windings...)
}

// given reports whether the option of this name is set.
func (o *Options) given(name string) bool {
	return map[string]bool{"delimiter": o.Delimiter != "", "header": o.Header != "", "comments": o.Comments != "",
		"skip": o.Skip != 0, "columns": o.Columns != nil, "ids": o.IDs != "", "weights": o.valueColumns() != nil, "windings": o.Windings != nil}[name]
}

// refuseLayout rejects the options of text edge lists, for a format that has its own layout.
func (o *Options) refuseLayout(format string, columns bool) error {
	if !columns && o.Windings != nil {
		return input.Problemf("remove {windings}, or save the bonds and their offsets as a table", "%s has no columns of cell offsets", format)
	}
	for _, name := range []string{"delimiter", "header", "comments", "skip", "columns", "ids"} {
		if o.given(name) && (!columns || name != "columns" && name != "ids") {
			return input.Problemf("remove {"+name+"}", "%s has its own layout", format)
		}
	}
	return nil
}

// Read reads a network.
func Read(ctx context.Context, f *input.File, o Options) (*Network, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	n := &Network{ids: newIDs(o.IDs, f.Size()), file: f, options: o}
	err := n.read(ctx)
	if err == nil && n.Nodes() == 0 {
		err = errors.New("it holds no bonds")
	}
	if err == nil {
		err = n.afford(int64(n.held()), int64(len(n.U)))
	}
	if err == nil {
		err = n.checkIDs()
	}
	if err == nil {
		err = n.findDuplicates()
	}
	if err != nil {
		return nil, f.Wrap(err)
	}
	n.noteZeros()
	n.noteGaps()
	n.file = nil
	return n, nil
}

// FormatOf returns the format in which a file is read as a network. The options
// can overrule what a text seems to be, but nothing else.
func FormatOf(f *input.File, o Options) *input.Format {
	format := f.Format()
	said := map[string]*input.Format{"edges": input.Edges, "mtx": input.MatrixMarket, "statoil": input.Statoil}[o.Format]
	switch _ = o.check(); { // which clears "auto"; Read reports its error
	case format == input.Folder || format.Kind == input.Arrays || format == input.Parquet || format == input.Arrow:
	case said != nil && (format == input.Binary || f.IsText()):
		return said
	case slices.ContainsFunc(format.SettledBy, o.given) && (format == input.Binary || f.IsText()), format == input.Raw && f.IsText():
		return input.Edges
	}
	return format
}

func (n *Network) read(ctx context.Context) error {
	format := FormatOf(n.file, n.options)
	if n.options.Array != "" && format.Kind == input.Network {
		return input.Problemf("remove {array}", "only npz and MATLAB files have named arrays, and this is %s", format.Name)
	}
	switch format {
	case input.Parquet, input.Arrow:
		return n.readColumnar(ctx, format.Name)
	case input.MatrixMarket:
		return n.readMatrixMarket(ctx)
	case input.Statoil:
		return n.readStatoil(ctx)
	case input.Npy, input.Npz, input.MATLAB:
		return n.readArrays(ctx)
	case input.Edges:
		return n.readEdges(ctx)
	}
	return Refusal(n.file)
}

// Refusal says why a file is not read as a network.
func Refusal(f *input.File) error {
	problem := f.Format().Refusal()
	if f.Format().Kind == input.Foreign && f.IsText() && !f.IsMarked() {
		problem.Cure += "; if it is a plain list of bonds after all, say {read_as edges}"
	}
	return problem
}

// Nodes returns the number of nodes.
func (n *Network) Nodes() int { return n.held() + n.Bare }

// held returns the number of nodes that have numbers.
func (n *Network) held() int { return len(n.ids.values) }

// ID returns the user's name for a node.
func (n *Network) ID(node int32) string { return n.ids.label(node) }

// Numbers returns each node's id, if all are whole numbers, and otherwise nil.
func (n *Network) Numbers() []int64 {
	if len(n.ids.names) > 0 {
		return nil
	} else if n.ids.values == nil { // a matrix whose rows are all bare
		return []int64{}
	}
	return n.ids.values
}

func (n *Network) note(format string, args ...any) {
	n.Notes = append(n.Notes, fmt.Sprintf(format, args...))
}

// advise is a note with a cure.
func (n *Network) advise(cure, cause string, args ...any) {
	n.Notes = append(n.Notes, input.Problemf(cure, cause, args...).Note(n.options.Strict))
}

// doubt reports a reading that is likely but not certain.
func (n *Network) doubt(cure, cause string, args ...any) error {
	if n.options.Strict {
		return input.Problemf(cure, cause, args...)
	}
	n.advise(cure, cause, args...)
	return nil
}

func checkLimit(nodes, bonds int64) error {
	what := input.Count(nodes, "node")
	if bonds > nodes {
		what = input.Count(bonds, "bond")
	}
	if max(nodes, bonds) > maxCount {
		return fmt.Errorf("%s are beyond the limit of %d", what, maxCount)
	}
	return nil
}

// afford checks the limits for a network of this size.
func (n *Network) afford(nodes, bonds int64) error {
	if err := checkLimit(nodes, bonds); err != nil {
		return err
	}
	what := input.Count(nodes, "node") + " and " + input.Count(bonds, "bond")
	perBond := int64(bytesPerBond + bytesPerWinding*len(n.options.Windings))
	if n.Hydraulic || n.options.conductanceColumn() != "" {
		perBond += bytesPerConductance
	}
	return n.file.Afford(what, float64(nodes*bytesPerNode+bonds*perBond+int64(len(n.ids.names))*bytesPerName))
}

func (n *Network) join(u, v int32) error {
	n.U, n.V = append(doubled(n.U), u), append(doubled(n.V), v)
	if len(n.U)%(1<<16) == 0 || len(n.U) > maxCount {
		return n.afford(int64(n.held()), int64(len(n.U)))
	}
	return nil
}

func (n *Network) addWeight(weight float64) error {
	if math.IsNaN(weight) || math.IsInf(weight, 0) {
		return fmt.Errorf("the weight is %v, but must be finite", weight)
	}
	if n.options.Falling {
		weight = 0 - weight // and not -0
	}
	n.Weights = append(n.Weights, weight)
	return nil
}

// A place is where something stands in a file.
// It is a line's number or, in a table, minus a row's.
type place int

func line(number int) place     { return place(number) }
func tableRow(number int) place { return place(-number) }

func (p place) String() string {
	if p < 0 {
		return fmt.Sprint("row ", -int(p))
	}
	return fmt.Sprint("line ", int(p))
}

// wrap puts the place before an error.
func (p place) wrap(err error) error {
	if err == nil {
		return nil
	}
	return input.At(p.String(), err)
}
