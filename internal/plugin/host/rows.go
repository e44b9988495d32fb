package host

import (
	"math"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// Rows gathers the rows of one of an engine's tables (not timing) in reused buffers.
type Rows struct {
	builder *tables.Builder
	scope   core.Scope
	count   int

	// Each column is filled from one field of row.
	row     row
	ints    []intColumn
	others  []func()
	located bool // some column is a coordinate
}

type intColumn struct {
	from *int64
	to   *[]int64
}

// row holds the values of the row being added, whatever its table.
type row struct {
	size, index                  int64
	elements, allBonds, allSites int64
	sample                       core.Sample
	details                      [len(protocol.Details)]int64
	blobNumber                   int64
	blob                         core.Blob
	bond                         core.ClusterBond
	site                         int64
	role                         core.Role
	position                     []float64
	geometry                     *Geometry
}

// NewRows returns an empty buffer for a table from [tables.Engine], or for some of its columns.
func NewRows(table tables.Table) *Rows {
	r := &Rows{builder: tables.NewBuilder(table)}
	ints := r.row.intFields(table.Name)
	for i, column := range table.Columns {
		if vector := &r.builder.Vectors[i]; ints[column.Name] != nil {
			r.ints = append(r.ints, intColumn{ints[column.Name], &vector.Ints})
		} else {
			r.others = append(r.others, r.filler(column.Name, vector))
		}
	}
	return r
}

// intFields returns where the columns that are plain integers come from.
func (w *row) intFields(table string) map[string]*int64 {
	s := &w.sample
	fields := map[string]*int64{
		tables.Size: &w.size, tables.SampleID: &w.index,
		"step": &s.Step, "elements": &w.elements, "lattice_bonds": &w.allBonds, "lattice_sites": &w.allSites,
		"red_bonds": &s.RedBonds, "red_sites": &s.RedSites,
		"blobs": &s.Blobs, "blob_bonds": &s.BlobBonds, "largest_blob": &s.LargestBlob,
		"backbone_bonds": &s.BackboneBonds, "backbone_sites": &s.BackboneSites,
		"dangling_bonds": &s.DanglingBonds, "dangling_sites": &s.DanglingSites,
		"cluster_bonds": &s.ClusterBonds, "cluster_sites": &s.ClusterSites,
		"bonds": &w.blob.Bonds, "sites": &w.blob.Sites, "u": &w.bond.U, "v": &w.bond.V, "site": &w.site,
	}
	for i, detail := range protocol.Details {
		fields[protocol.CountColumn(detail)] = &w.details[i]
	}
	if table == tables.Blobs {
		fields["blob"] = &w.blobNumber
	}
	return fields
}

// filler returns what adds the row's value to any other column.
func (r *Rows) filler(column string, v *tables.Vector) func() {
	w := &r.row
	switch column {
	case tables.P:
		return func() { v.Floats = append(v.Floats, w.sample.P) }
	case "spans":
		return func() { v.Bools = append(v.Bools, w.sample.Spans) }
	case "occupied_fraction":
		return func() { v.Floats = append(v.Floats, float64(w.sample.Step)/float64(max(w.elements, 1))) }
	case "threshold":
		return func() {
			if math.IsNaN(w.sample.Threshold) {
				v.AppendNull()
			} else {
				v.Floats = append(v.Floats, w.sample.Threshold)
			}
		}
	case "weight":
		return func() { v.Floats = append(v.Floats, w.bond.Weight) }
	case "winding":
		return func() { v.Int32s = append(v.Int32s, w.bond.Winding) }
	case "role":
		return func() { v.AppendString(w.role.String()) }
	case "blob":
		return func() {
			if w.bond.Blob < 0 {
				v.AppendNull()
			} else {
				v.Ints = append(v.Ints, w.bond.Blob)
			}
		}
	case "label":
		return func() { v.AppendString(w.geometry.Label(w.site)) }
	}
	axis, err := strconv.Atoi(column[1:])
	if err != nil {
		panic("an engine has no column " + column)
	}
	r.located = true
	return func() { v.Floats = append(v.Floats, w.position[axis]) }
}

// detailCounts returns how many rows a sample has in each of [protocol.Details].
func detailCounts(s *core.Sample, scope core.Scope) [len(protocol.Details)]int64 {
	if scope == core.Backbone {
		return [...]int64{s.Blobs, s.BackboneBonds, s.BackboneSites}
	}
	return [...]int64{s.Blobs, s.ClusterBonds, s.ClusterSites}
}

// Add appends a sample's rows. If full is not nil, it is called whenever 32768
// rows wait, and should Take them.
func (r *Rows) Add(size, index int64, g *Geometry, s *core.Sample, full func() error) error {
	w := &r.row
	w.size, w.index, w.sample.P = size, index, s.P
	switch r.builder.Table.Name {
	case tables.Blobs:
		for number, blob := range s.BlobSizes() {
			w.blobNumber, w.blob = int64(number), blob
			if err := r.emit(full); err != nil {
				return err
			}
		}
		return nil
	case tables.Bonds:
		return r.addBonds(s, full)
	case tables.Sites:
		return r.addSites(g, s, full)
	}
	// The sample itself is not kept, as it would keep its engine alive.
	w.sample.Spans, w.sample.Step, w.sample.Threshold, w.sample.Counts = s.Spans, s.Step, s.Threshold, s.Counts
	w.elements, w.allBonds, w.allSites = g.Lattice.NumElements(), g.Lattice.NumBonds(), g.Lattice.NumSites()
	w.details = detailCounts(s, r.scope)
	return r.emit(full)
}

func (r *Rows) addBonds(s *core.Sample, full func() error) error {
	for bond := range s.Bonds(r.scope) {
		r.row.bond, r.row.role = bond, bond.Role
		if err := r.emit(full); err != nil {
			return err
		}
	}
	return nil
}

func (r *Rows) addSites(g *Geometry, s *core.Sample, full func() error) error {
	w := &r.row
	w.geometry = g
	defer func() { w.geometry = nil }()
	for site := range s.Sites(r.scope) {
		if w.site, w.role = site.Site, site.Role; r.located {
			w.position = g.Position(w.position[:0], site.Site)
		}
		if err := r.emit(full); err != nil {
			return err
		}
	}
	return nil
}

func (r *Rows) emit(full func() error) error {
	for _, column := range r.ints {
		*column.to = append(*column.to, *column.from)
	}
	for _, fill := range r.others {
		fill()
	}
	if r.count++; r.count >= protocol.ChunkRows && full != nil {
		return full()
	}
	return nil
}

// Len returns the number of rows that wait.
func (r *Rows) Len() int { return r.count }

// Take returns the waiting rows, which the caller then owns, and empties r.
func (r *Rows) Take() arrow.Record {
	r.count = 0
	return r.builder.Take()
}

// View returns the waiting rows without a copy. They are valid until r changes.
func (r *Rows) View() arrow.Record { return r.builder.View() }

// Reset drops the waiting rows.
func (r *Rows) Reset() {
	r.count = 0
	r.builder.Reset()
}
