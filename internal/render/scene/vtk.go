package scene

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// siteSet numbers the sites that are in it, at two bits a site.
type siteSet struct {
	words  []uint64
	before []int64 // members in earlier words
}

func (s *siteSet) add(site int64) { s.words[site/64] |= 1 << (site % 64) }

// seal returns the number of members, after which rank works.
func (s *siteSet) seal() (count int64) {
	s.before = make([]int64, len(s.words))
	for i, word := range s.words {
		s.before[i] = count
		count += int64(bits.OnesCount64(word))
	}
	return count
}

func (s *siteSet) rank(site int64) int64 {
	return s.before[site/64] + int64(bits.OnesCount64(s.words[site/64]&(1<<(site%64)-1)))
}

func (s *siteSet) all(yield func(int64) bool) {
	for i, word := range s.words {
		for ; word != 0; word &= word - 1 {
			if !yield(int64(i*64 + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// An end is an end of a line. Lines share the point of a site, but a terminal
// and the image of a site across a periodic side get a point of their own. In an
// unbounded scene the terminals are sites.
type end struct {
	node int64
	at   r3.Vec
	own  bool
}

func (s *space) ends(b core.ClusterBond) [2]end {
	if s.Unbounded {
		return [2]end{{node: s.siteOf(b.U)}, {node: s.siteOf(b.V)}}
	}
	l := s.line(b.Bond)
	return [2]end{{b.U, l.from, b.U < 0}, {b.V, l.to, b.V < 0 || l.wraps}}
}

// vtkFile writes the legacy binary format. An error sticks until Flush.
type vtkFile struct{ *bufio.Writer }

func (f vtkFile) int(x int64) {
	_, _ = f.Write(binary.BigEndian.AppendUint32(f.AvailableBuffer(), uint32(x)))
}

func (f vtkFile) double(xs ...float64) {
	for _, x := range xs {
		_, _ = f.Write(binary.BigEndian.AppendUint64(f.AvailableBuffer(), math.Float64bits(x)))
	}
}

// writeVTK writes an unstructured grid with a line for each bond, and a vertex for each site that is a cluster.
// Every body has a point, even a lone one. An unbounded scene keeps its true coordinates, with the seed's cell at the origin.
func (s *space) writeVTK(w io.Writer) error {
	sites := siteSet{words: make([]uint64, s.SiteNumbers()/64+1)}
	title := "role: 0 other, 1 dangling, 2 blob, 3 red"
	var lone []int64
	if s.clusters != nil {
		components := s.clusters.components()
		title, s.SiteFields = "clusters", s.clusters.fields(components)
		for site, cluster := range s.eachSite() {
			if components[cluster].Sites == 1 {
				sites.add(site)
				lone = append(lone, site)
			}
		}
	}
	switch {
	case s.Bodies && s.clusters != nil:
		for site := range s.eachSite() {
			sites.add(site)
		}
	case s.Bodies:
		roles := make([]core.Role, s.SiteNumbers())
		for site := range s.sites {
			sites.add(site.Site)
			roles[site.Site] = site.Role
		}
		s.SiteFields = []Field{{"site_role", func(site int64) float64 {
			if site < 0 {
				return math.NaN()
			}
			return float64(roles[site])
		}}}
	}
	if cells, most := s.bonds+int64(len(lone)), int64(math.MaxInt32/3); cells > most {
		return fmt.Errorf("%d bonds and lone sites are too many for a VTK file, which can have %d; a PNG can hold them", cells, most)
	}
	var own []end
	for b := range s.eachBond() {
		for _, e := range s.ends(b) {
			if e.own {
				own = append(own, e)
			} else {
				sites.add(e.node)
			}
		}
	}
	shared := sites.seal()
	points := func(yield func(end) bool) {
		for site := range sites.all {
			if !yield(end{node: site, at: s.at(site)}) {
				return
			}
		}
		for _, e := range own {
			if !yield(e) {
				return
			}
		}
	}

	f := vtkFile{bufio.NewWriterSize(w, 1<<16)}
	fmt.Fprintf(f, "# vtk DataFile Version 3.0\npercolate; %s\nBINARY\nDATASET UNSTRUCTURED_GRID\n", title)
	count := shared + int64(len(own))
	fmt.Fprintf(f, "POINTS %d double\n", count)
	for p := range points {
		f.double(p.at.X, p.at.Y, p.at.Z)
	}
	if s.writeCells(f, &sites, shared, lone); s.clusters != nil {
		s.writeClusterData(f, lone)
	} else {
		s.writeBondData(f)
	}
	if s.writeSiteData(f, count, points); s.Bodies {
		s.writeShapes(f, points)
	}
	fmt.Fprintln(f)
	return f.Flush()
}

func (s *space) writeCells(f vtkFile, sites *siteSet, nextOwn int64, lone []int64) {
	const vtkVertex, vtkLine = 1, 3
	vertices := int64(len(lone))
	fmt.Fprintf(f, "\nCELLS %d %d\n", s.bonds+vertices, 3*s.bonds+2*vertices)
	for b := range s.eachBond() {
		f.int(2)
		for _, e := range s.ends(b) {
			if e.own {
				f.int(nextOwn)
				nextOwn++
			} else {
				f.int(sites.rank(e.node))
			}
		}
	}
	for _, site := range lone {
		f.int(1)
		f.int(sites.rank(site))
	}
	fmt.Fprintf(f, "\nCELL_TYPES %d\n", s.bonds+vertices)
	for range s.bonds {
		f.int(vtkLine)
	}
	for range lone {
		f.int(vtkVertex)
	}
}

// writeClusterData gives each cell the fields of its sites, which all have the same.
func (s *space) writeClusterData(f vtkFile, lone []int64) {
	cells := s.bonds + int64(len(lone))
	fmt.Fprintf(f, "\nCELL_DATA %d\nFIELD cells %d", cells, len(s.SiteFields))
	for _, field := range s.SiteFields {
		fmt.Fprintf(f, "\n%s 1 %d double\n", field.Name, cells)
		for b := range s.eachBond() {
			f.double(field.Of(b.U))
		}
		for _, site := range lone {
			f.double(field.Of(site))
		}
	}
}

// writeBondData writes roles and blobs, and then the fields, or the weights if there are none.
func (s *space) writeBondData(f vtkFile) {
	fmt.Fprintf(f, "\nCELL_DATA %d\nSCALARS role int 1\nLOOKUP_TABLE default\n", s.bonds)
	for b := range s.eachBond() {
		f.int(int64(b.Role))
	}
	fmt.Fprintf(f, "\nFIELD bonds %d\nblob 1 %d int\n", 1+max(len(s.BondFields), 1), s.bonds)
	for b := range s.eachBond() {
		f.int(b.Blob)
	}
	for _, field := range s.BondFields {
		fmt.Fprintf(f, "\n%s 1 %d double\n", field.Name, s.bonds)
		for b := range s.eachBond() {
			f.double(field.Of(b.Number))
		}
	}
	if len(s.BondFields) > 0 {
		return
	}
	fmt.Fprintf(f, "\nweight 1 %d double\n", s.bonds)
	for b := range s.eachBond() {
		f.double(b.Weight)
	}
}

// writeSiteData writes each point's site, the fields, and the coordinates that its position had no room for.
func (s *space) writeSiteData(f vtkFile, count int64, points iter.Seq[end]) {
	// A double holds any site's number, and every reader knows the type.
	fmt.Fprintf(f, "\nPOINT_DATA %d\nFIELD sites %d\nsite 1 %[1]d double\n", count, 1+len(s.SiteFields)+max(0, s.Axes()-3))
	for p := range points {
		if i := slices.Index(s.Points, p.node); s.Unbounded && i >= 0 {
			p.node = core.A - int64(i)
		}
		f.double(float64(p.node))
	}
	for _, field := range s.SiteFields {
		fmt.Fprintf(f, "\n%s 1 %d double\n", field.Name, count)
		for p := range points {
			f.double(field.Of(p.node))
		}
	}
	for axis := 3; axis < s.Axes(); axis++ {
		fmt.Fprintf(f, "\n%s 1 %d double\n", tables.Coordinate(axis), count)
		for p := range points {
			x := math.NaN()
			if p.node >= 0 {
				s.step = s.Position(s.step[:0], p.node)
				x = s.step[axis]
			}
			f.double(x)
		}
	}
}

// writeShapes writes what a glyph needs to show each body. A point that only ends a line has no size.
func (s *space) writeShapes(f vtkFile, points iter.Seq[end]) {
	fmt.Fprintf(f, "\nSCALARS %s double 1\nLOOKUP_TABLE default\n", protocol.Radius)
	for p := range points {
		if p.own {
			f.double(0)
		} else {
			f.double(valueAt(s.radii, p.node))
		}
	}
	fmt.Fprint(f, "\nVECTORS span double\n")
	for p := range points {
		var span r3.Vec
		if !p.own {
			span = s.span(p.node)
		}
		f.double(span.X, span.Y, span.Z)
	}
}
