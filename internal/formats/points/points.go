// Package points reads the centres of particles, with any radii and species, from a table or an XYZ file.
package points

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/table"
)

const (
	// MaxLength keeps the squares of distances finite.
	MaxLength = 1e100

	maxCount      = 1<<30 - 3 // as of a network's nodes
	bytesPerPoint = 160       // with room for slices to grow, and for a search among them
)

// Options say what a file does not. A column is given by name, or by number from 1.
type Options struct {
	table.Options
	Columns          []string // the coordinates
	Radii, Diameters string   // a column of either
	NoRadii          bool     // the caller has its own
	Species          bool     // each point's is wanted
	SpeciesColumn    string
	Frame            string // a number, "last" in XYZ, or "all" in a table
}

// Points are in the order of their rows.
type Points struct {
	Centres [][]float64 // by axis and point
	Radii   []float64   // nil if there are none
	Species []string    // nil unless asked for

	// The file's own box, by axis, or nil. It has none along an axis whose side is 0.
	Origin, Sides []float64
	Periodic      []bool // nil if the file does not say

	Notes []string // what the user should know about how the file was understood
}

// Read reads one frame.
func Read(ctx context.Context, f *input.File, o Options) (*Points, error) {
	r := reader{Options: o, file: f, species: map[string]string{}}
	err := r.read(ctx)
	if err == nil && len(r.points.Centres[0]) == 0 {
		err = errors.New("it holds no particles")
	}
	if err != nil {
		return nil, f.Wrap(err)
	}
	return &r.points, nil
}

type reader struct {
	Options
	file    *input.File
	columns columns
	points  Points
	species map[string]string // the one spelling of each that has come
}

func (r *reader) read(ctx context.Context) error {
	switch name := foreignName(r.file); {
	case r.Columns != nil && len(r.Columns) != 2 && len(r.Columns) != 3:
		return input.Problemf("name two or three, as in {columns x,y,z}", "a particle cannot have %s", input.Count(len(r.Columns), "coordinate"))
	case r.Radii != "" && r.Diameters != "":
		return input.Problemf("remove {diameters} or {radii}", "radii and diameters cannot both be given")
	case r.file.Format() == input.XYZ && r.Skip == 0:
		return r.readXYZ(ctx)
	case name != "" && r.Skip == 0:
		return fmt.Errorf("it looks like %s, which is not read; save it as extended XYZ, with OVITO or with ase convert", name)
	}
	return r.readTable(ctx)
}

// atomFormats are known by their starts, or by their names.
var atomFormats = []struct {
	name        string
	start, file *regexp.Regexp
}{
	{"PDB", regexp.MustCompile(`(?m)^(?:HEADER    |CRYST1 |(?:ATOM  |HETATM)[ \d]{4}\d )`), regexp.MustCompile(`\.pdb$`)},
	{"CIF", regexp.MustCompile(`(?m)^\s*_(?:cell|atom_site)[._]\w+\s`), regexp.MustCompile(`\.(?:mm)?cif$`)},
	{"VASP's POSCAR", regexp.MustCompile(`(?mi)^\s*(?:direct|cartesian)\s*$`), regexp.MustCompile(`^(?:pos|cont|xdat)car$|\.vasp$`)},
	{"a GROMACS structure", regexp.MustCompile(`\A.*\n *\d+\s*\n[ \d]{4}\d[A-Za-z].{9}[ \d]{4}\d[ \d-]{4}\.`), regexp.MustCompile(`\.gro$`)},
	{"an MDL molfile", regexp.MustCompile(`(?m) V[23]000\s*$`), regexp.MustCompile(`\.(?:mol|sdf)$`)},
	{"a simulation's own binary format", regexp.MustCompile(`\A(?:- of Ulm|T\x00\x00\x00CORD)`), regexp.MustCompile(`\.(?:gsd|dcd|xtc|trr|traj)$`)},
}

// foreignName names a format of atoms that is not read, parts of which might pass for a table.
func foreignName(f *input.File) string {
	if name := f.Format().Name; strings.Contains(name, "LAMMPS") {
		return name
	}
	head := f.Head(8 << 10)
	for _, format := range atomFormats {
		if format.start.Match(head) || format.file.MatchString(f.Name()) {
			return format.name
		}
	}
	return ""
}

// A row is a table's, or a line of XYZ.
type row interface {
	Text(column int) []byte
	Number(column int) (float64, error) // NaN if it is missing
	At(column int, err error) error
}

func (r *reader) add(row row) error {
	p, c := &r.points, &r.columns
	if err := r.afford(len(p.Centres[0]) + 1); err != nil {
		return err
	}
	for axis, column := range c.centre {
		x, err := length(row, column)
		if err != nil {
			return err
		}
		p.Centres[axis] = append(p.Centres[axis], x)
	}
	if c.size >= 0 {
		size, err := length(row, c.size)
		if err != nil {
			return err
		} else if size < 0 {
			return row.At(c.size, fmt.Errorf("the value is %v, but a size cannot be negative", size))
		}
		p.Radii = append(p.Radii, size*c.toRadius)
	}
	if c.species >= 0 {
		text := row.Text(c.species)
		name, known := r.species[string(text)]
		if !known {
			if name = Species(string(text)); name == "" {
				return row.At(c.species, errors.New("the species is missing"))
			}
			r.species[string(text)] = name
		}
		p.Species = append(p.Species, name)
	}
	return nil
}

// Species gives a name its one spelling, so that 1.0 is 1. NA is sodium, and not a missing value.
func Species(name string) string {
	if name == "NA" {
		return name
	}
	return table.Label(name)
}

func length(row row, column int) (float64, error) {
	x, err := row.Number(column)
	switch {
	case err != nil:
		return 0, err
	case math.IsNaN(x):
		return 0, row.At(column, errors.New("the value is missing or NaN; give one, or remove the row"))
	case math.Abs(x) > MaxLength:
		return 0, row.At(column, fmt.Errorf("the value is %v, but the limit is %g", x, MaxLength))
	}
	return x, nil
}

func (r *reader) afford(count int) error {
	if count > maxCount {
		return fmt.Errorf("it has more particles than the limit of %d", maxCount)
	} else if count%1024 != 0 {
		return nil
	}
	return r.file.Afford("its first "+input.Count(count, "particle"), bytesPerPoint*float64(count))
}
