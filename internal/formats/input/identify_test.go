package input

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func padded(offset int, mark string) string {
	return strings.Repeat("\x00", offset) + mark + "\x00\x00"
}

// grid writes a row of a table for each of rows, with a field for each of columns.
func grid(rows, columns int, field func(row, column int) int) string {
	var text strings.Builder
	for i := range rows * columns {
		fmt.Fprintf(&text, "%d%c", field(i/columns, i%columns), " \n"[(i%columns+1)/columns])
	}
	return text.String()
}

func zipped(namesAndContents ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for i := 0; i < len(namesAndContents); i += 2 {
		member, _ := w.Create(namesAndContents[i]) // a buffer takes anything
		_, _ = io.WriteString(member, namesAndContents[i+1])
	}
	_ = w.Close()
	return b.String()
}

func gzipped(content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return b.String()
}

// samples gives a part of each format's name, and the openings of files that have it.
var samples = map[string][]string{
	"TIFF": {"II*\x00\x08"}, "PNG": {"\x89PNG\r\n"}, "BMP": {"BM" + padded(12, "\x28\x00")}, "NRRD": {"NRRD0004\r\ntype: uchar\n"},
	"legacy VTK": {"# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\n"},
	"VTK mesh":   {"# vtk DataFile Version 3.0\nx\nASCII\nDATASET POLYDATA\n"},
	"VTI":        {"<?xml version=\"1.0\"?>\n<!-- x -->\n<VTKFile version='1' type='ImageData'>"},
	"VTK XML":    {`<VTKFile type="PImageData">`}, "MetaImage": {"ObjectType = Image\n", "Comment = x\nDimSize = 2 2\nElementType = MET_UCHAR\n"},
	"npy": {"\x93NUMPY"}, "npz": {zipped("a.npy", "", "b.npy", ""), zipped("a.npy", "")[:40]}, "MATLAB": {padded(124, "\x00\x01IM")},
	"MATLAB 7.3": {padded(124, "\x00\x02IM") + padded(382, hdf5Magic)}, "HDF5": {hdf5Magic + "\r\n\x1a\n", padded(512, hdf5Magic)},
	"Parquet": {"PAR1\x15\x04"}, "Arrow": {"ARROW1\x00\x00", "\xff\xff\xff\xff\xb0\x00\x00\x00\x10\x00\x00\x00"},
	"Matrix Market": {"\ufeff%%MatrixMarket matrix", "\xff\xfe%\x00M\x00a\x00t\x00r\x00i\x00x\x00M\x00a\x00r\x00k\x00e\x00t\x00"},
	"Statoil":       {"1\r  1 -1 5 1,5e-006 0,03 1e-4"},
	"spreadsheet":   {zipped("[Content_Types].xml", "", "xl/workbook.xml", "")}, "several files": {zipped("a.tif", "", "b.tif", "")},
	"cut short": {zipped("a.tif", "")[:40]}, "Zarr": {zipped("a/.zarray", "", "a/0.0", "")}, "tar": {padded(257, "ustar")},
	"xz": {"\xfd7zXZ\x00"}, "bzip2": {"BZh91AY&SY\x00"}, "NetCDF": {"CDF\x01"}, "NIfTI": {"\x5c\x01\x00\x00" + padded(340, "n+1")},
	"MRC": {padded(208, "MAP ")}, "DICOM": {padded(128, "DICM")}, "JPEG": {"\xff\xd8\xff\xe0"}, "GIF": {"GIF89a\x02\x00"},
	"PNM": {"P2\n# x\n2 2\n1\n0 1\n1 0\n", "P5 2 2 255\n\x00\x01\x01\x00"}, "STL": {"solid x\n facet normal 0 0 1\n", padded(80, "\x01") + padded(49, "")},
	"no known format": {"\x00\x01\x01\x00\x01", "\xff\xff\xff\xff\x00\x00\x00\x00\xff\xff\xff\xff"},
	"Avizo":           {"# AmiraMesh BINARY-LITTLE-ENDIAN 2.1\n", "# Avizo 3D ASCII 3.0\n\ndefine VERTEX 12\n"},
	"GraphML":         {"<?xml version='1.0'?>\n<graphml>"}, "GML": {"# x\ngraph [\n"}, "DOT": {"// x\nstrict digraph \"G\" {\n a -> b\n}"},
	"Pajek": {"% x\n*Vertices 3\n"}, "JSON": {"[\n [1, 2],"}, "DIMACS": {"c x\np edge 3 2\ne 1 2\n"}, "ESRI": {"ncols 4\nNROWS 6\n"},
	"Octave": {"Octave-1-L\x00\x01", "# Created by Octave\n# name: A\n# type: sparse matrix\n# nnz: 2\n2 1 1\n1 2 1\n",
		"# Created by Octave 8.4.0\n# name: A\n# type: bool matrix\n# ndims: 2\n 2 2\n 1\n 0\n 0\n 1\n"},
	"METIS":       {"% x\n4 4\n2 3\n1 3\n1 2 4\n3\n"},
	"SPICE":       {"R1 0 1 1k\nR2 1 2 1k\nR3 1 3 1k\n", "film\nV1 in 0 DC 1\nR1 in a 1k\nRb a 0 2k\n.control\nop\n.endc\n"},
	"LAMMPS dump": {"ITEM: TIMESTEP\n0\n"}, "LAMMPS data": {"x\n\n4 atoms\n3 bonds\n1 atom types\n", "Bonds\n\n1 1 1 2\n2 1 2 3\n3 1 2 4\n"},
	"one a line": {"2 2 3\n" + grid(12, 1, func(i, _ int) int { return i % 2 })},
	"picture": {grid(4, 6, func(i, j int) int { return i * j % 2 }), grid(20, 30, func(i, j int) int { return (i*i + 37*j*j + 11*i*j) % 256 }),
		strings.Repeat(strings.Repeat("1.000000000000000000e+00 0.000000000000000000e+00 ", 1000)+"\n", 9)},
	"table of voxels": {"x y z phase\n" + grid(27, 4, func(i, j int) int { return []int{i / 9, i / 3 % 3, i % 3, 1}[j] }),
		grid(12, 3, func(i, j int) int { return []int{i%4 + 1, i/4 + 1, i % 2}[j] })},
	"coordinates": {"1 0.5 0.25\n2 0.1 0.3\n3 0.7 0.9\n", "x;y\n0,5;0,25\n0,1;0,3\n0,7;0,9\n"},
	"XYZ":         {"2\n\n6 0.0 0.0 0.0\n8 1.2 0.0 0.0\n", "1\nwater\nO 0 0 0\n", "1\nmade by a program\nO 0.0 0.0 0.0\n", "1\nProperties=pos:R:3\n0 0 0\n"},

	// Lists of bonds that come close.
	"text": {
		"6\nL y err chi\n8 2.83 0.01 1.2\n", "2\n1 2 0.5 0.5\n2 3 0.5 0.5\n", "2\n\n1 2 0.5 0.5\n2 3 0.5 0.5\n", "2\nname u v w\na 1 2 0.5\nb 2 3 0.5\n",
		"P1 5 3\nP2 5 4\n", "PAR1,BM2\n", "GIF89a x\n", "BZh91AY&SY 2\n", "p edge 3 2\nq edge 1 1\n", "graph node\nnode edge\n", "# Avizo 3D ASCII export\n1 2\n",
		"NDims = 3\n1 2\n2 3\n", "R1 R2 5 1\nR2 R3 5 1\nR3 R1 5 1\n", "name from to ohms\nR1 0 1 5\nR2 1 2 5\nR3 1 3 5\n", "# name u v ohms\nR1 0 1 5\nR2 1 2 5\nR3 1 3 5\n",
		"# Created by Octave 8.4.0\n# name: E\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 2 3\n",
		"Bonds\n\n1 2 1 1\n2 3 1 1\n3 1 1 1\n", "1 2 0.5 0.25\n2 3 0.1 0.3\n3 1 0.7 0.9\n", "w,x,u,v\n0.5,0.5,1,2\n0.1,0.3,2,3\n0.7,0.9,3,1\n",
		"0 1 0 0 0\n0 1 1 0 0\n1 0 0 1 0\n", "1,2\n2,\x003\n", strings.Repeat("1,2\t\n", 9),
		grid(16, 3, func(i, j int) int { return []int{i / 4, i % 4, i + 1}[j] }),
		"u v w\n" + grid(16, 3, func(i, j int) int { return []int{i / 4, i % 4, i % 2}[j] }),
		grid(99, 20, func(i, j int) int { return map[bool]int{true: i + j, false: (i*i + 37*j) % 100}[j < 2] }),
		grid(40, 20, func(i, j int) int { return map[bool]int{true: i + j, false: i * j % 2}[j < 2] }),
	},
}

func TestFormatsByContent(t *testing.T) {
	for name, contents := range samples {
		for _, content := range contents {
			got := FromBytes("file.dat", []byte(content), 1<<20).Format()
			if !strings.Contains(got.Name, name) || (got == Edges) != (name == "text") {
				t.Errorf("%s is %s, not %s", Quote(content), got.Name, name)
			}
		}
	}
}

func TestForeignFormatsHaveCures(t *testing.T) {
	for _, k := range formats {
		if (k.Kind == Foreign) != (k.cure != "") {
			t.Errorf("%s has the cure %q", k.Name, k.cure)
		}
	}
}

func TestNamesAndPacking(t *testing.T) {
	const bonds, tiff = "1 2\n", "II*\x00\x08"
	for _, c := range []struct{ name, content, want string }{
		{"a.tif", bonds, "text 4"}, {"a.TIF", "\x00\x00", "TIFF 2"}, {"a.mat", bonds, "text 4"}, {"a.mtx", tiff, "TIFF 5"},
		{"a.zip", zipped("a/", "", "a/b.tif", tiff, "__MACOSX/a/._b.tif", "x", "a/.DS_Store", "x"), "TIFF 5"},
		{"a.zip", zipped("b.mtx.gz", gzipped(bonds)), "Matrix Market 4"},
		{"a.zip", zipped("b.npy", "\x93NUMPY", "__MACOSX/._b.npy", "x"), "npy 6"},
		{"a.zip", zipped("b.npz", zipped("a.npy", "", "b.npy", "")), "npz"},
		{"a.zip", zipped("b.raw", "\x1f\x8b\x08\x00"), "raw 4"},
		{"a.gz", gzipped(zipped("b.npy", "")), "npz"},
		{"a.raw", "\x1f\x8b\x08\x00", "raw 4"},
		{"a.zip", zipped("b.txt", ""), "it is empty"},
		{"a.zip", zipped("b.txt", strings.Repeat(bonds, 1000)), "a quarter of the memory"},
		{"a.zip", strings.ReplaceAll(zipped("b.txt", bonds), string(binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE([]byte(bonds)))), "oops"), "checksum"},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		if err := os.WriteFile(path, []byte(c.content), 0o666); err != nil {
			t.Fatal(err)
		}
		handle, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		f := &File{Path: path, Memory: 4000}
		err = f.load(t.Context(), handle)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(f.Format().Name, " ", f.Size())
		}
		if handle.Close(); !strings.Contains(got, c.want) {
			t.Errorf("%s, %s: got %s, want %s", c.name, Quote(c.content), got, c.want)
		}
	}
}

func TestFolders(t *testing.T) {
	for member, want := range map[string]string{"s1.tif": Folder.Name, "a.npy": Folder.Name, "mimetype": Folder.Name, ".zarray": "a Zarr store"} {
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, member), nil, 0o666); err != nil {
			t.Fatal(err)
		}
		f, err := Open(t.Context(), folder)
		if err != nil {
			t.Fatal(err)
		}
		if f.Close(); f.Format().Name != want {
			t.Errorf("a folder with %s is %s", member, f.Format().Name)
		}
	}
}

func FuzzFormat(f *testing.F) {
	for _, contents := range samples {
		for _, content := range contents {
			f.Add([]byte(content[:min(len(content), 2000)]))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file := FromBytes("file", content, 1<<20)
		if file.unpack(t.Context()) == nil && file.Format() == Edges && !file.IsText() {
			t.Fatal("binary data are taken for a list of bonds")
		}
	})
}
