package points

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/table"
)

// outcome spells what was read and then the notes, or the error.
func outcome(name, text string, o Options) string {
	p, err := Read(context.Background(), input.FromBytes(name, []byte(text), 1<<20), o)
	if problem, ok := errors.AsType[*input.Problem](err); ok {
		return problem.Note(true)
	} else if err != nil {
		return err.Error()
	}
	spelled := fmt.Sprint(p.Centres)
	if p.Radii != nil {
		spelled += fmt.Sprint(" radii ", p.Radii)
	}
	if p.Species != nil {
		spelled += fmt.Sprint(" ", p.Species)
	}
	if p.Sides != nil {
		spelled += fmt.Sprint(" box ", p.Origin, p.Sides, p.Periodic)
	}
	return strings.Join(append([]string{spelled}, p.Notes...), "; ")
}

func npy(rows, columns int, values ...float64) string {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }\n", rows, columns)
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return input.NpyMagic + "\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(header)))) + header + string(data)
}

func columnsAre(names string) Options { return Options{Columns: strings.Fields(names)} }

type example struct {
	text string
	o    Options
	want string
}

const (
	flat, solid = "[[1 4] [2.5 5]]", "[[1 4] [2.5 5] [3 -6]]"
	noSpecies   = `; it does not use the column "species"`

	atoms    = "Ag 1 2.5 3\nO 4 5 -6\n"
	other    = "1\n\nAg 7 8 9\n"
	cell     = `Lattice="7 0 0 0 8 0 0 0 9"`
	timeline = "frame,x,y\n1,1,2.5\n2,7,7\n1,4,5\n"
)

var readable = []example{
	{"x,y\n1,2.5\n4,5\n", Options{}, flat},
	{"1 2.5\n4 5\n", Options{}, flat},
	{"x y\n0 1\n4 5\n", Options{}, "[[0 4] [1 5]]"},
	{"0 1\n4 5\n", Options{Options: table.Options{Header: "no"}}, "[[0 4] [1 5]]"},
	{"a b\n0 1\n4 5\n", Options{Options: table.Options{Header: "yes"}, Columns: []string{"1", "2"}}, "[[0 4] [1 5]]"},
	{"# X Y Z\n1 2.5 3\n4 5 -6\n", Options{}, solid},
	{"z [nm];Position.X;y_nm;Diameter (nm)\n3;1;2,5;1\n-6;4;5;3\n", Options{}, solid + " radii [0.5 1.5]"},
	{"id,x,y,r,mass\n1,1,2.5,0,7\n2,4,5,2,7\n", Options{}, flat + ` radii [0 2]; it does not use the columns "id", "mass"`},
	{"x,y,r\n1,2.5,0\n4,5,2\n", Options{NoRadii: true}, flat + `; it does not use the column "r"`},
	{"1 2.5 3\n4 5 -6\n", columnsAre("1 2 3"), solid},
	{"1 2.5 3\n4 5 6\n", Options{Columns: []string{"1", "2"}, Diameters: "3"}, flat + " radii [1.5 3]"},
	{"type,x,y\n1.0,1,2.5\nNA,4,5\n", Options{Species: true}, flat + " [1 NA]"},
	{npy(3, 3, 1, 2, 3, 4, 5, 6, 7, 8, 9), columnsAre("3 1"), "[[3 6 9] [1 4 7]]; it does not use the column 2"},
	{`{"x": 1, "y": 2.5}` + "\n" + `{"x": 4, "y": 5}`, Options{}, flat},
	{timeline, Options{Frame: "1"}, flat},
	{"x y\n7 7\nx y\n1 2.5\n4 5\n", Options{Frame: "1"}, flat + "; skipped 1 repeat of the header"},
	{"x y\n1 2.5\n# large ones\n4 5\n", Options{Frame: "all"}, flat},

	{"2\n\n" + atoms, Options{Species: true}, solid + " [Ag O]"},
	{"\ufeff 2\r\nfcc, lattice = 4.05\r\n47\t1.0D0 2.5 3 0\r\n8 4 5 -6 0\r\n\r\n", Options{}, solid + `; it does not use the columns "species", 5`},
	{"2\n" + cell + "\n" + atoms, Options{}, solid + " box [0 0 0] [7 8 9] [true true true]" + noSpecies},
	{"2\n" + cell + ` Origin="1 2 3" pbc="F T F"` + "\n" + atoms, columnsAre("y x"), `[[2.5 5] [1 4]] box [2 1] [8 7] [true false]; it does not use the columns "species", "z"`},
	{"2\n" + `note="pbc=\"x\" Lattice=1" Lattice = [[7,0,0], [0,8,0], [0,0,0]]` + "\n" + atoms, Options{}, solid + " box [0 0 0] [7 8 0] [true true false]" + noSpecies},
	{"2\nProperties=Z:I:1:pos:R:3:radius:R:1:force:R:2\n47 1 2.5 3 0.5 0 0\n8 4 5 -6 2 0 0\n", Options{Species: true, SpeciesColumn: "Z"},
		solid + ` radii [0.5 2] [47 8]; it does not use the columns "force_1", "force_2"`},
	{"2\n\n1.0 2.5 3 1\n4 5 -6 2\n", Options{Columns: []string{"1", "2", "3"}, Radii: "4"}, solid + " radii [1 2]"},
	{other + "2\n\n" + atoms + other, Options{Frame: "1"}, solid + noSpecies},
	{other + other + "2\n\n" + atoms, Options{Frame: "last"}, solid + noSpecies},
}

var unreadable = []example{
	{"1 2 3\n4 5 6\n", Options{}, "its 3 columns have no names, and could be x y z, x y r or more; say which are the coordinates, as in columns = [1, 2, 3]"},
	{"0 1 2\n4 5 6\n", columnsAre("1 2 3"), "may be a particle or the columns' names"},
	{"a,b\n1,2\n", Options{}, `it has no column x, only "a", "b"`},
	{"x,y,zc\n1,2,3\n", Options{}, `"zc" may be a third coordinate`},
	{"x,pos_x,y\n1,2,3\n", Options{}, `each of the columns "x", "pos_x" could be x`},
	{"x,y,z,r,g,b\n1,2,3,4,5,6\n", Options{}, `beside "g", the column "r" may not be a radius`},
	{"x,y,r,diameter\n1,2,3,4\n", Options{}, "could give the sizes"},
	{"x (um),y (um),radius (nm)\n1,2,3\n", Options{}, "differ in their units"},
	{"x y z w\n1 2 3\n4 5 6\n", Options{}, "as in columns = [1, 2, 3]"},
	{"x,y\n1,2\n", columnsAre("x 1"), `column "x" is used twice`},
	{"x,y\n1,2\n", columnsAre("x"), "cannot have 1 coordinate"},
	{"x,y\n1,2\n", Options{Radii: "size"}, `it has no column "size"`},
	{"x,y\n1,2\n", Options{Radii: "a", Diameters: "b"}, "cannot both be given"},
	{"x,y\n1,2\n", Options{Species: true}, "name it in species_column"},
	{"x,y,type\n1,2,A\n1,2,B\n1,2,NaN\n", Options{Species: true}, `line 4, column "type": the species is missing`},
	{"x,y\n1,2\n3,NaN\n", Options{}, `line 3, column "y": the value is missing or NaN`},
	{"x,y\n1,2\n3,inf\n", Options{}, `line 3, column "y": the value is +Inf`},
	{"x,y\n1,2\n3,1e200\n", Options{}, "but the limit is 1e+100"},
	{"x,y,r\n1,2,1\n3,4,-1\n", Options{}, `line 3, column "r": the value is -1, but a size cannot be negative`},
	{"x y z\n1 2 3\n1 2\n1 2 3\n", Options{}, `line 3: "1 2" has 2 fields`},
	{npy(3, 9, make([]float64, 27)...), columnsAre("1 2 3"), "transpose it"},
	{"nan nan\n1 2\n3 4\n", columnsAre("1 2"), `its first row has the missing value "nan"`},
	{"id,x,y\n1,1,2\n2,3,4\nTotal,4,6\n", Options{}, `line 4 has "Total"`},
	{timeline, Options{}, `it has several frames: on line 3, column "frame" turns from 1 to 2`},
	{timeline, Options{Frame: "0"}, `it has no frame "0"`},
	{"x y\n1 2\n\n\n3 4\n", Options{}, "set the rows from line 5 apart"},
	{"# x y\n1 2\n# x y\n3 4\n", Options{}, "set the rows from line 4 apart"},
	{"x y\n" + strings.Repeat("1 2\n", 9000), Options{}, "of memory"},

	{"3\n\n" + atoms, Options{}, "line 1 counts 3 particles, but only 2 follow"},
	{"1\n\n" + atoms, Options{}, `line 1 counts 1 particle, but they are followed by "O 4 5 -6" on line 4`},
	{"1\n\n" + atoms, Options{Frame: "0"}, "correct the count"},
	{"3\n\n" + atoms + other, Options{Frame: "0"}, `line 5, "1", has 1 field, but particle 3 of the 3`},
	{"99999999999999999999\n\n" + atoms, Options{}, "is no count"},
	{"0\n\n", Options{}, "it holds no particles"},
	{other + other, Options{}, "the second starts on line 4"},
	{other + other, Options{Frame: "2"}, "no frame 2 among its 2 frames"},
	{other, Options{Frame: "all"}, `XYZ has no frame "all"`},
	{other, Options{Options: table.Options{Delimiter: "tab"}}, "XYZ has its own layout"},
	{"1\n\nAg 1,5 2 3\n", Options{}, `line 3, column "x": the value, "1,5", has a comma`},
	{"1\n\nAg 1 nan 3\n", Options{}, `line 3, column "y": the value is missing or NaN`},
	{"1\n\nAg 1 2 z\n", Options{}, "is not a number"},
	{"2\n\nAg 1 2 3\nAg 1 2 3 4\n", Options{}, "has 5 fields"},
	{"1\n\n0.5 1 2 3\n", Options{}, `"0.5" is no species`},
	{"2\nLattice=\"7 0 0 1 8 0 0 0 9\"\n" + atoms, Options{}, "the cell is sheared"},
	{"2\nLattice=7 0 0 0 8 0 0 0 9\n" + atoms, Options{}, "it needs 9 numbers"},
	{"2\n" + cell + " " + cell + "\n" + atoms, Options{}, "it comes twice"},
	{"2\nstep=1," + cell + "\n" + atoms, Options{}, "is joined to other text"},
	{"2\nOrigin=\"0 nan 0\"\n" + atoms, Options{}, `"nan" is no length`},
	{"2\npbc=\"T T\"\n" + atoms, Options{}, "T or F for each of three axes"},
	{"2\nProperties=species:S:1:pos:R\n" + atoms, Options{}, "each property needs"},
	{"2\nProperties=species:S:1:pos:R:99999\n" + atoms, Options{}, "cannot have"},
	{"2\nProperties=species:S:1:force:R:3\n" + atoms, Options{}, "has no pos:R:3"},

	{"ITEM: TIMESTEP\n0\n", Options{}, "a LAMMPS dump, which is not read; save it as extended XYZ"},
	{"x\n\n4 atoms\n1 atom types\n", Options{}, "LAMMPS data"},
	{"ATOM      1  N   ALA A   1      11.104   6.134  -6.504  1.00  0.00\n", columnsAre("7 8 9"), "PDB"},
	{"data_x\n_cell_length_a 4\n", Options{}, "CIF"},
	{"Cu\n1.0\n1 0 0\n0 1 0\n0 0 1\n1\nDirect\n0 0 0\n", Options{}, "POSCAR"},
	{"water\n1\n    1SOL     OW    1   0.126   1.624   1.679\n 1.8 1.8 1.8\n", Options{}, "GROMACS"},
}

func TestFilesAreRead(t *testing.T) {
	for _, e := range readable {
		if got := outcome("a.xyz", e.text, e.o); got != e.want {
			t.Errorf("%q gives\n%s, want\n%s", e.text, got, e.want)
		}
	}
}

func TestFilesAreRefused(t *testing.T) {
	for _, e := range unreadable {
		if got := outcome("a.xyz", e.text, e.o); !strings.HasPrefix(got, "a.xyz: ") || !strings.Contains(got, e.want) {
			t.Errorf("%s gives\n%s, want\n%s", input.Quote(e.text), got, e.want)
		}
	}
}

func TestXYZIsNoTable(t *testing.T) {
	if _, err := table.Open(t.Context(), input.FromBytes("atoms", []byte("2\n\n"+atoms), 1<<20), table.Options{}); !strings.Contains(fmt.Sprint(err), "looks like XYZ") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, e := range slices.Concat(readable, unreadable) {
		f.Add(e.text[:min(len(e.text), 500)], strings.Join(e.o.Columns, " "), e.o.Frame, e.o.Species)
	}
	f.Fuzz(func(t *testing.T, text, columns, frame string, species bool) {
		o := Options{Frame: frame, Species: species}
		if columns != "" {
			o.Columns = strings.Fields(columns)
		}
		p, err := Read(t.Context(), input.FromBytes("a.xyz", []byte(text), 1<<24), o)
		if err != nil {
			return
		}
		count, axes := len(p.Centres[0]), len(p.Centres)
		if count == 0 || axes < 2 || axes > 3 || species != (len(p.Species) == count) || p.Radii != nil && (len(p.Radii) != count || !(slices.Min(p.Radii) >= 0)) ||
			p.Sides != nil && (len(p.Sides) != axes || len(p.Origin) != axes) || p.Periodic != nil && len(p.Periodic) != axes {
			t.Fatalf("read %+v", p)
		}
		for _, centres := range p.Centres {
			if len(centres) != count || !(math.Abs(slices.Min(centres))+math.Abs(slices.Max(centres)) <= 2*MaxLength) {
				t.Fatalf("read the coordinates %v", centres)
			}
		}
	})
}
