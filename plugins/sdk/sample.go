package sdk

import (
	"context"
	"iter"
	"strings"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// Sample is one sample at one p, valid only during the call that it is passed
// to. The rows of its tables arrive in chunks, so each can be ranged over
// only once; use [slices.Collect] to keep them. If the run stops, or a method is
// misused, the method does not return: the measure ends there with an error.
type Sample struct {
	Input   Input
	Periods [][]float64 // the translations under which positions repeat
	L, ID   int64
	P       float64 // NaN at the threshold
	Spans   bool    // under an engine "clusters", which has no terminals: some cycle winds round axis 0

	from *measurer
	row  int
}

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

	ordinal int64 // its number plus one, or 0 if that was not sent
	values  *rowValues
}

// Number returns the bond's number in the lattice. Reads must name the column "bond".
func (b Bond) Number() int64 {
	if b.ordinal == 0 {
		abortf("a bond's number is sent only if Reads names the column %q of bonds", "bond")
	}
	return b.ordinal - 1
}

// Value returns one of the values that the lattice gives the bond.
func (b Bond) Value(name string) float64 { return b.values.get(name) }

// Site is a row of the engine's sites table.
type Site struct {
	Number   int64
	Role     Role      // empty under an engine "clusters"
	Position []float64 // nil if the lattice gives none
	Label    string
	Cluster  int64 // its cluster's number; -1 under an engine "matching", or if it is not read

	values *rowValues
}

// Value returns one of the values that the lattice gives the site.
func (s Site) Value(name string) float64 { return s.values.get(name) }

// Cluster is a row of the engine's clusters table.
type Cluster struct {
	Number, Sites int64
	Wrapped       uint32 // bit a is set if one of its cycles winds round axis a
}

// SizeCount is a row of the engine's sizes table: so many Clusters have so many Sites.
type SizeCount struct{ Sites, Clusters int64 }

// rowValues finds a row's named values among its chunk's. A bond holds only a
// pointer to it, and so stays small and comparable.
type rowValues struct {
	columns map[string][]float64
	row     int
}

func (v *rowValues) get(name string) float64 {
	if v == nil || v.columns[name] == nil {
		abortf("the value %q was not sent: the lattice must have it, and Reads must list %q or %q", name, tables.ValuePrefix+name, protocol.AllValues)
	}
	return v.columns[name][v.row]
}

// decodeValues passes each row its values, if any were sent.
func decodeValues(b *Batch, set func(int, *rowValues)) {
	columns := map[string][]float64{}
	for _, column := range b.names {
		if name, isValue := strings.CutPrefix(column, tables.ValuePrefix); isValue {
			columns[name] = b.Floats(column) // the chunk's own memory, since none is null
		}
	}
	if len(columns) == 0 {
		return
	}
	rows := make([]rowValues, b.Len()) // new for each chunk, so that rows can be kept
	for i := range rows {
		rows[i] = rowValues{columns, i}
		set(i, &rows[i])
	}
}

// Context ends when the run stops. A long measure should watch it.
func (s *Sample) Context() context.Context { return s.from.ctx }

// Int returns a count from the sample's row of the engine's samples table.
// Under [Seed] it refuses those that are null, such as lattice_bonds.
func (s *Sample) Int(column string) int64 {
	if s.Input.Terminals == Seed && s.from.samples.Null(column, s.row) {
		abortf("%s is null under seed: choose other terminals, or read it with Float, which gives NaN", column)
	}
	return s.from.samples.Ints(column)[s.row]
}

// Float returns any number from that row, and NaN for null.
func (s *Sample) Float(column string) float64 { return s.from.samples.Floats(column)[s.row] }

// Blobs yields the blobs in order of number.
func (s *Sample) Blobs() iter.Seq[Blob] {
	return func(yield func(Blob) bool) { s.from.blobs.each(s.from, yield) }
}

// Bonds yields the bonds in the lattice's order.
func (s *Sample) Bonds() iter.Seq[Bond] {
	return func(yield func(Bond) bool) { s.from.bonds.each(s.from, yield) }
}

// Sites yields the sites in order of number: those of the spanning cluster or,
// under an engine "clusters", all that are occupied.
func (s *Sample) Sites() iter.Seq[Site] {
	return func(yield func(Site) bool) { s.from.sites.each(s.from, yield) }
}

// Clusters yields every cluster in order of number, which is that of their lowest sites.
func (s *Sample) Clusters() iter.Seq[Cluster] {
	return func(yield func(Cluster) bool) { s.from.clusters.each(s.from, yield) }
}

// Sizes yields each size of cluster that occurs, rising. It costs far less than [Sample.Clusters].
func (s *Sample) Sizes() iter.Seq[SizeCount] {
	return func(yield func(SizeCount) bool) { s.from.sizes.each(s.from, yield) }
}

func decodeClusters(b *Batch, clusters []Cluster) {
	fill(b, "cluster", b.Ints, func(i int, number int64) { clusters[i].Number = number })
	fill(b, "sites", b.Ints, func(i int, sites int64) { clusters[i].Sites = sites })
	fill(b, "wrapped", b.Ints, func(i int, axes int64) { clusters[i].Wrapped = uint32(axes) })
}

func decodeSizes(b *Batch, sizes []SizeCount) {
	fill(b, "sites", b.Ints, func(i int, sites int64) { sizes[i].Sites = sites })
	fill(b, "clusters", b.Ints, func(i int, clusters int64) { sizes[i].Clusters = clusters })
}

func decodeBlobs(b *Batch, blobs []Blob) {
	fill(b, "blob", b.Ints, func(i int, number int64) { blobs[i].Number = number })
	fill(b, "bonds", b.Ints, func(i int, bonds int64) { blobs[i].Bonds = bonds })
	fill(b, "sites", b.Ints, func(i int, sites int64) { blobs[i].Sites = sites })
}

func decodeBonds(b *Batch, bonds []Bond) {
	decodeValues(b, func(i int, values *rowValues) { bonds[i].values = values })
	fill(b, "bond", b.Ints, func(i int, number int64) { bonds[i].ordinal = number + 1 })
	fill(b, "u", b.Ints, func(i int, u int64) { bonds[i].U = u })
	fill(b, "v", b.Ints, func(i int, v int64) { bonds[i].V = v })
	fill(b, "weight", b.Floats, func(i int, weight float64) { bonds[i].Weight = weight })
	fill(b, "winding", b.Ints, func(i int, winding int64) { bonds[i].Winding = int32(winding) })
	fill(b, "role", b.roles, func(i int, role Role) { bonds[i].Role = role })
	if b.Has("blob") {
		column := b.arrays[b.index("blob")]
		for i, blob := range b.Ints("blob") {
			if bonds[i].Blob = blob; column.IsNull(i) {
				bonds[i].Blob = -1
			}
		}
	}
}

func decodeSites(b *Batch, sites []Site) {
	decodeValues(b, func(i int, values *rowValues) { sites[i].values = values })
	fill(b, "site", b.Ints, func(i int, number int64) { sites[i].Number = number })
	fill(b, "role", b.roles, func(i int, role Role) { sites[i].Role = role })
	fill(b, "label", b.Strings, func(i int, label string) { sites[i].Label = label })
	for i := range sites {
		sites[i].Cluster = -1 // since 0 is a cluster
	}
	fill(b, "cluster", b.Ints, func(i int, cluster int64) { sites[i].Cluster = cluster })
	axes := 0
	for b.Has(tables.Coordinate(axes)) {
		axes++
	}
	if axes == 0 {
		return
	}
	coordinates := make([]float64, axes*len(sites)) // new for each chunk, so that sites can be kept
	for i := range sites {
		sites[i].Position = coordinates[i*axes : (i+1)*axes : (i+1)*axes]
	}
	for axis := range axes {
		fill(b, tables.Coordinate(axis), b.Floats, func(i int, x float64) { sites[i].Position[axis] = x })
	}
}

// fill passes each value of a column to set, if the column was sent.
func fill[T any](b *Batch, column string, read func(string) []T, set func(int, T)) {
	if b.Has(column) {
		for i, value := range read(column) {
			set(i, value)
		}
	}
}

// roles returns the constants, so that a kept bond does not keep its chunk alive.
func (b *Batch) roles(column string) []Role {
	names := as[*array.String](b.arrays[b.index(column)], column, String)
	return collect(b.rows, func(row int) Role {
		switch Role(names.Value(row)) {
		case Red:
			return Red
		case InBlob:
			return InBlob
		}
		return Dangling
	})
}
