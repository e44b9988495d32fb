package volume

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// testdata/grids holds the rod as SciPy, pynrrd and VTK write it, the last two with a spacing of 1, 2 and 3.

func nrrd(fields, data string) string {
	return "NRRD0004\n" + strings.ReplaceAll(fields, "; ", "\n") + "\n\n" + data
}

func vtk(sections string) string {
	return "# vtk DataFile Version 2.0\n\nASCII\nDATASET STRUCTURED_POINTS\n" + strings.ReplaceAll(sections, "; ", "\n")
}

func vtiOf(pieces string) string {
	return `<?xml version="1.0" encoding="ISO-8859-1"?><VTKFile type="ImageData"><ImageData WholeExtent="0 1 0 1 0 0">` + pieces + "</ImageData></VTKFile>"
}

func vtiPiece(attributes, text string) string {
	return `<Piece Extent="0 1 0 1 0 0"><PointData><DataArray type="UInt8" Name="a" ` + attributes + ">" + text + "</DataArray></PointData></Piece>"
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	w.Close()
	return out.String()
}

// outcome spells an image, or else the error.
func outcome(name, text string, o Options) string {
	v, err := readBytes(name, []byte(text), o)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(v.Shape, values(v), v.Spacing, v.Notes)
}

func TestGridsOfOtherPrograms(t *testing.T) {
	for name, data := range fixtures(t, "grids/*", 13) {
		if name == "lzma.vti" || name == "several.mat" {
			continue
		}
		spacing, notes := []float64{3, 2, 1}, []string{}
		if filepath.Ext(name) == ".mat" {
			spacing, notes = nil, []string{"the axes keep MATLAB's order, so axis 0 is its first index, and its pages lie along axis 2"}
		}
		want := fmt.Sprintf("[3 4 5] %d %v %v", rod(), spacing, notes)
		if got := outcome("misnamed.dat", string(data), Options{}); got != want {
			t.Errorf("%s: got %s", name, got)
		}
		for length := len(data) - 1; length > 0; length -= 1 + length/16 {
			if got := outcome(name, string(data[:length]), Options{}); got[0] == '[' && got != want {
				t.Errorf("the first %d bytes of %s give %s", length, name, got)
			}
		}
	}
}

const (
	square = "dimension: 2; sizes: 2 2; "
	bytes4 = square + "type: uchar; "
	deep   = "type: uint8; encoding: ascii; dimension: 3; "
	points = "DIMENSIONS 2 2 1; POINT_DATA 4; "
)

var gridCases = []struct {
	text    string
	options Options
	want    string
}{
	{nrrd(bytes4+"encoding: raw; line skip: 1; byte skip: 2; note:=a: b; # c", "x\nyz\n\r\x00\x01"), Options{}, "[2 2] [10 13 0 1] [] []"},
	{nrrd(bytes4+"encoding: raw; byteskip: -1", "junk\x01\x02\x03\x04"), Options{}, "[1 2 3 4] [] []"},
	{nrrd(bytes4+"encoding: gz; line skip: 1; byte skip: 1", "x\n"+gzipped("y\x01\x02\x03\x04")), Options{}, "[1 2 3 4] [] []"},
	{nrrd(bytes4+"encoding: gzip; byte skip: -1", gzipped("junk\x01\x02\x03\x04")), Options{}, "[1 2 3 4] [] []"},
	{nrrd(square+"type: unsigned short int; endian: big; encoding: hex", "0001 0100\n0 002ffff\n"), Options{}, "[1 256 2 65535] [] []"},
	{strings.ReplaceAll(nrrd(square+"Type: double; Encoding: TEXT; endian: big", "1 -2.5\n1e3 -nan\n"), "\n", "\r\n"), Options{}, "[1 -2.5 1000 NaN] [] []"},
	{nrrd(bytes4+"encoding: ascii; space directions: (0, -2) (3,0)", "1.0 +2 3e0 4"), Options{}, "[1 2 3 4] [3 2] [" + turnedNote},
	{nrrd(bytes4+"encoding: ascii; axis mins: 0 0; axis maxs: 4 4; centers: node cell", "1 2 3 4"), Options{}, "[2 4] []"},
	{nrrd(bytes4+"encoding: ascii; space directions: (1,0) (1,1)", "1 2 3 4"), Options{}, "not at right angles"},
	{nrrd(bytes4+`encoding: ascii; spacings: 1 1; units: "mm" "um"`, "1 2 3 4"), Options{}, "[0.001 1] []"},
	{nrrd(bytes4+"encoding: ascii; byte skp: 2", "1 2 3 4"), Options{}, `field "byteskp" is unknown`},
	{nrrd(bytes4+"encoding: raw", "12345"), Options{}, "bytes after the voxels are ignored"},
	{nrrd(bytes4+"encoding: raw", "123456"), Options{}, "more data than 2 × 2"},
	{nrrd(bytes4+"encoding: ascii", "1 2 3 4 5"), Options{}, "more data than 2 × 2"},
	{strings.ReplaceAll(vtk(points), "\n", "\r"), Options{}, "CR alone"},
	{nrrd(deep+"sizes: 2 2 1; kinds: list domain domain", "1 2 3 4"), Options{}, "it holds 2 channels"},
	{nrrd(deep+"sizes: 2 2 1; space directions: none (5,0) (0,7)", "1 2 3 4"), Options{Channel: "1"}, "[1 2] [2 4] [7 5]"},
	{nrrd(deep+"sizes: 1 2 2; kinds: space space time", "1 2 3 4"), Options{Time: "1"}, "[2 1] [3 4]"},
	{nrrd(deep+"sizes: 1 2 2; space: RAST; space directions: (1,0,0,0) (0,1,0,0) (0,0,0,1)", "1 2 3 4"), Options{}, "it holds 2 times"},
	{nrrd(deep+"sizes: 3 2 1; kinds: RGB-color space space", "0 0 1 0 1 0"), Options{}, "[1 2] [1 256]"},
	{nrrd(deep+"sizes: 2 2 1; kinds: space space", "1 2 3 4"), Options{}, "kinds for 2 axes, but it has 3"},
	{nrrd(deep+"sizes: 2 2", ""), Options{}, "its dimension is"},
	{nrrd(deep+"sizes: 9999 9999 9999", "1"), Options{}, "more than the file holds"},
	{nrrd(bytes4+"encoding: ascii", "1 2 3 256"), Options{}, `number 4, "256", is no uint8`},
	{nrrd(bytes4+"encoding: ascii", "1 2 3 0.5"), Options{}, `"0.5", is no uint8`},
	{nrrd(bytes4+"encoding: zrl", "1234"), Options{}, `encoding, "zrl", is not read`},
	{nrrd(bytes4+"encoding: raw; type: char", "1234"), Options{}, `line 6 gives "type" again`},
	{nrrd(square+"type: short; encoding: raw", "12345678"), Options{}, "needs \"endian: little\""},

	{vtk("dimensions 3 1 2; aspect_ratio 1 2 3; point_data 6; scalars a float; 1 2 3; 4 5 .5"), Options{}, "[2 3] [1 2 3 4 5 0.5] [3 1] []"},
	{vtk("DIMENSIONS 3 2 2; CELL_DATA 2; SCALARS a int 1; LOOKUP_TABLE t; 1 2; LOOKUP_TABLE t 1; 0 0 0 1"), Options{}, "[1 1 2] [1 2]"},
	{vtk(points + "SCALARS a int; 1 2 3 4; FIELD f 2; NULL_ARRAY; b%20c 1 4 short; 5 6 7 8"), Options{}, `the arrays "a", "b c"; choose one with --array`},
	{vtk(points + "SCALARS a int; 1 2 3 4; FIELD f 1; b%20c 1 4 short; 5 6 7 8"), Options{Array: "b c"}, "[5 6 7 8]"},
	{vtk(points + "SCALARS a int; 1 2 3 4; CELL_DATA 1; SCALARS a int; 9"), Options{Array: "cell:a"}, "[1 1] [9]"},
	{vtk(points + "VECTORS a float; 1 2 3 4 5 6 7 8 9 0 1 2"), Options{Channel: "2"}, "[3 6 9 2]"},
	{vtk(points + "SCALARS a int; 1 2 3 4; SCALARS vtkGhostType char; 0 0 0 2"), Options{Array: "a"}, "may hide some voxels"},
	{vtk(points + "SCALARS a int; 1 2 3 4 5"), Options{}, `"5" stands where a section should start`},
	{vtk(points + "SCALARS a int; 1 2 3"), Options{}, "cut short"},
	{vtk("DIMENSIONS 2 2 2; CELL_DATA 8"), Options{}, "one more than cells"},
	{vtk("DIMENSIONS 2 2 2"), Options{}, "no values"},
	{strings.Replace(vtk("POINTS 0 float"), "STRUCTURED_POINTS", "POLYDATA", 1), Options{}, "VTK mesh, which is not read"},

	{vtiOf(vtiPiece(`format="binary"`, "BAAAAA==\n AQID BA==")), Options{}, "[2 2] [1 2 3 4] [1 1] []"},
	{vtiOf(vtiPiece(`format="ascii" NumberOfComponents="3"`, "1 1 1 2 2 2 3 3 3 4 4 4")), Options{}, "[2 2] [1 2 3 4]"},
	{vtiOf(vtiPiece(`format="binary"`, "BQAAAA==AQIDBA==")), Options{}, "check its extent"},
	{vtiOf(vtiPiece(`format="ascii"`, "1 2 3 4 5")), Options{}, "more values than its extent"},
	{vtiOf(vtiPiece(`format="ascii" TimeStep="0"`, "1 2 3 4")), Options{}, "TimeStep"},
	{vtiOf(strings.Repeat(vtiPiece(`format="ascii"`, "1 2 3 4"), 2)), Options{}, "in pieces"},
	{vtiOf(`<Piece Extent="0 1 0 0 0 0"/>`), Options{}, "in pieces"},

	{string(npy("|u1", "4, 2", []byte{0, 1, 1, 2, 2, 3, 3, 0})), Options{}, "[4 2] [0 1 1 2 2 3 3 0] [] [it is read as an image, but looks like a list of bonds; for a network, give --source"},
	{string(npy("|u1", "2, 4", []byte{0, 1, 2, 3, 1, 2, 3, 0})), Options{}, "looks like a list of bonds"},
	{string(npy("|u1", "4, 2", []byte{0, 1, 1, 2, 2, 3, 3, 0})), Options{Shape: []int64{4, 2}}, "[4 2] [0 1 1 2 2 3 3 0]"},
	{string(npy("|u1", "4, 2", []byte{0, 1, 1, 1, 2, 3, 3, 0})), Options{}, "[4 2] [0 1 1 1 2 3 3 0]"},
	{string(npy("|u1", "4, 4", []byte{1: 1, 4: 1, 15: 0})), Options{}, "like an adjacency matrix"},
}

func TestGridHeaders(t *testing.T) {
	for _, c := range gridCases {
		if got := outcome("a.dat", c.text, c.options); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

func TestMatlabVariables(t *testing.T) {
	for name, want := range map[string]string{
		"": `the arrays "info", "scan", "title", "parts", "links", "wave"`, "scan": fmt.Sprintf("%d", rod()), "info": "MATLAB struct",
		"title": "is text", "parts": "cell array", "links": "sparse matrix of 3 × 3, which is read only as a network", "wave": "complex",
	} {
		if got := outcome("a.mat", string(fixtures(t, "grids/*", 1)["several.mat"]), Options{Array: name}); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", name, got, want)
		}
	}
	// Big-endian doubles of 2 × 2, kept as shorts, under a name that shares its tag.
	element, _ := hex.DecodeString("0000000e00000038" + "00000006000000080000000600000000" + "00000005000000080000000200000002" +
		"0001000141000000" + "00000003000000080001000200030100")
	if got := outcome("a.mat", fmt.Sprintf("%-124s\x01\x00MI%s", "MATLAB 5.0 MAT-file", element), Options{}); got != "[2 2] [1 3 2 256] [] []" {
		t.Errorf("got %s", got)
	}
}

func TestCompressedGridsAreVerified(t *testing.T) {
	files := fixtures(t, "grids/*", 1)
	for name, fromEnd := range map[string]int{"logical.mat": 1, "gzip.nrrd": 6} {
		files[name][len(files[name])-fromEnd]++
		if got := outcome(name, string(files[name]), Options{}); !strings.Contains(got, "checksum") {
			t.Errorf("%s: got %s", name, got)
		}
	}
	if got := outcome("a.vti", string(files["lzma.vti"]), Options{}); !strings.Contains(got, `"vtkLZMADataCompressor", is not read`) {
		t.Errorf("got %s", got)
	}
}

func TestDetachedNRRD(t *testing.T) {
	dir := t.TempDir()
	for name, data := range map[string]string{"my scan.gz": gzipped("\x01\x02\x03\x04"), "s08": "x\x01\x02", "s10": "x\x03\x04"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(data), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	const raw = "encoding: raw; byte skip: 1; data file: "
	for fields, want := range map[string]string{
		"encoding: gzip; data file: my scan.gz": "[1 2 3 4] [my scan.gz]",
		raw + "s%02d 10 8 -2":                   "[3 4 1 2] [s10 s08]",
		raw + "LIST; s08; s10":                  "[1 2 3 4] [s08 s10]",
		raw + "LIST; s08; s10; s08":             "equal shares",
		raw + "s%02d 8 10 1":                    "s09: no such file",
		raw + ".":                               "not a plain file",
	} {
		v, err := readBytes(filepath.Join(dir, "a.nhdr"), []byte(strings.TrimSpace(nrrd(bytes4+fields, ""))), Options{})
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.ReplaceAll(fmt.Sprint(values(v), v.DataFiles), dir+"/", "")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", fields, got, want)
		}
	}
}

func TestVTKLabelsReadBack(t *testing.T) {
	for _, shape := range [][]int64{{3, 4, 5}, {1, 6, 10}, {6, 10, 1}, {15, 4}, {1, 60}} {
		var file bytes.Buffer
		if err := (Labels{Shape: shape, Voxels: rod(), Legend: "0 no, 1 yes"}).WriteVTK(&file); err != nil {
			t.Fatal(err)
		}
		expectConductors(t, "a.vtk", file.Bytes(), Options{}, shape, rod())
	}
}

func fuzzGrids(f *testing.F, extension, start string) {
	for _, data := range fixtures(f, "grids/*"+extension, 2) {
		f.Add(data)
	}
	for _, c := range gridCases {
		if strings.HasPrefix(c.text, start) {
			f.Add([]byte(c.text))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text := strings.ToLower(strings.ReplaceAll(string(data), " ", "")); strings.Contains(text, "datafile:") || strings.Contains(text, "elementdatafile") {
			return // it would open some other file
		}
		for _, name := range []string{"", "scan"} {
			if v, err := readBytes("a"+extension, data, Options{Array: name}); err == nil && (byteCount(v.Shape, v.dtype) != float64(len(v.data)) || slices.Min(v.Shape) < 1) {
				t.Fatalf("%v voxels of %s have %d bytes", v.Shape, v.dtype, len(v.data))
			}
		}
	})
}

func FuzzMat(f *testing.F)  { fuzzGrids(f, ".mat", "MATLAB") }
func FuzzNRRD(f *testing.F) { fuzzGrids(f, ".nrrd", "NRRD") }
func FuzzVTK(f *testing.F)  { fuzzGrids(f, ".vtk", "# vtk") }
func FuzzVTI(f *testing.F)  { fuzzGrids(f, ".vti", "<?xml") }
