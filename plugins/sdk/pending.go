package sdk

import (
	"context"
	"errors"
	"iter"

	"github.com/percolate/percolate/internal/protocol"
)

type stage interface{}

var errPending = errors.New("plugins cannot be served yet")

func (Lattice[P]) describe() (d protocol.Description, err error)    { return d, errPending }
func (Lattice[P]) configure(protocol.Config) (stage, error)         { return nil, errPending }
func (Observable[P]) describe() (d protocol.Description, err error) { return d, errPending }
func (Observable[P]) configure(protocol.Config) (stage, error)      { return nil, errPending }

// Serve serves the plugins until the host ends, and then exits.
func Serve(...Plugin) { panic(errPending) }

// Sample is one sample at one p, valid only during the call that it is passed to.
type Sample struct {
	Input   Input
	Periods [][]float64 // the translations under which positions repeat
	L, ID   int64
	P       float64 // NaN at the threshold
	Spans   bool
}

// Context ends when the run stops. A long measure should watch it.
func (s *Sample) Context() context.Context { return nil }

// Int returns a count from the sample's row of the engine's samples table.
func (s *Sample) Int(column string) int64 { return 0 }

// Float returns any number from that row, and NaN for null.
func (s *Sample) Float(column string) float64 { return 0 }

// Blobs yields the blobs in order of number. Like Bonds and Sites, it can be read once.
func (s *Sample) Blobs() iter.Seq[Blob] { return nil }

// Bonds yields the bonds in the lattice's order.
func (s *Sample) Bonds() iter.Seq[Bond] { return nil }

// Sites yields the sites in order of number.
func (s *Sample) Sites() iter.Seq[Site] { return nil }

// Role is the part that a bond or a site plays in the spanning cluster.
type Role string

// The roles.
const (
	Red      Role = "red"
	InBlob   Role = "blob"
	Dangling Role = "dangling"
)

// Blob is a row of the engine's blobs table.
type Blob struct{ Number, Bonds, Sites int64 }

// Bond is a row of the engine's bonds table.
type Bond struct {
	U, V    int64 // sites, or A or B
	Weight  float64
	Winding int32
	Role    Role
	Blob    int64 // -1 off the blobs
}

// Site is a row of the engine's sites table.
type Site struct {
	Number   int64
	Role     Role
	Position []float64 // valid until the next site
	Label    string
}

// Row is the row that a measure fills in. Its methods allocate nothing, and copy lists.
type Row struct{}

func (r *Row) SetInt(column string, value int64)         {}
func (r *Row) SetFloat(column string, value float64)     {}
func (r *Row) SetBool(column string, value bool)         {}
func (r *Row) SetString(column, value string)            {}
func (r *Row) SetInts(column string, values []int64)     {}
func (r *Row) SetFloats(column string, values []float64) {}

// Reduction is one run of a reducer.
type Reduction struct {
	Inputs []Input
	Reads  []Read
}

// Context ends when the run stops.
func (r *Reduction) Context() context.Context { return nil }

// Batches yields the rows of Reads[read]. Reads are taken in order, each once.
// If the stream breaks, the loop just ends and whatever was added is discarded.
func (r *Reduction) Batches(read int) iter.Seq[*Batch] { return nil }

// Add adds a row to a table: an int, int64, float64, bool, string, []int64 or
// []float64 for each declared column. Nil and NaN are stored as null.
func (r *Reduction) Add(table string, values ...any) {}

// Batch is some rows of a table. It and its slices are valid until the next batch.
type Batch struct{}

// Len returns the number of rows.
func (b *Batch) Len() int { return 0 }

// Has reports whether there is such a column.
func (b *Batch) Has(column string) bool { return false }

// Null reports whether a value is null.
func (b *Batch) Null(column string, row int) bool { return false }

// Ints returns a column of integers.
func (b *Batch) Ints(column string) []int64 { return nil }

// Floats returns a column of any numbers, or of bools as 0 and 1, with NaN for null.
func (b *Batch) Floats(column string) []float64 { return nil }

// Bools returns a column of bools.
func (b *Batch) Bools(column string) []bool { return nil }

// Strings returns a column of strings.
func (b *Batch) Strings(column string) []string { return nil }

// IntLists returns a column of lists of integers.
func (b *Batch) IntLists(column string) [][]int64 { return nil }

// FloatLists returns a column of lists of floats.
func (b *Batch) FloatLists(column string) [][]float64 { return nil }
