package volume

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/formats/input"
)

const testMemory = 16 << 20

func readBytes(name string, data []byte, o Options) (*Volume, error) {
	return Read(context.Background(), input.FromBytes(name, data, testMemory), o)
}

func fixtures(t testing.TB, pattern string, least int) map[string][]byte {
	paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
	files := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = data
	}
	if len(files) < least {
		t.Fatalf("%s matches only %q", pattern, paths)
	}
	return files
}

func fixture(t testing.TB, name string) []byte { return fixtures(t, name, 1)[name] }

func values(v *Volume) []float64 {
	var all []float64
	for value := range slices.Chunk(v.data, v.dtype.size) {
		all = append(all, v.dtype.value(value))
	}
	return all
}

// rod is the 3 × 4 × 5 volume of testdata/make.py.
func rod() []byte {
	voxels := make([]byte, 60)
	for _, i := range []int{22, 27, 32, 37, 28, 55} {
		voxels[i] = 1
	}
	return voxels
}

func npy(descr, shape string, data []byte) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	return slices.Concat(binary.LittleEndian.AppendUint32([]byte(input.NpyMagic+"\x02\x00"), uint32(len(header))), []byte(header), data)
}

func mha(lines string, data []byte) []byte {
	return append([]byte("NDims = 3\r\nDimSize = 5 4 3\r\n"+lines+"\r\nElementDataFile = LOCAL\r\n"), data...)
}

func expectConductors(t *testing.T, name string, data []byte, o Options, shape []int64, want []byte) {
	t.Helper()
	v, err := readBytes(name, data, o)
	if err != nil {
		t.Errorf("%s: %v", name, err)
		return
	}
	if c, err := v.Select(Selection{}); err != nil || !slices.Equal(v.Shape, shape) || !bytes.Equal(c.Voxels, want) {
		t.Errorf("%s has the shape %v and the values %v (%v)", name, v.Shape, values(v), err)
	}
}

func TestFilesOfOtherPrograms(t *testing.T) {
	for name, data := range fixtures(t, "rod*", 14) {
		if name != "rod_as_colours.tif" {
			expectConductors(t, name, data, Options{}, []int64{3, 4, 5}, rod())
			expectConductors(t, "misnamed.dat", data, Options{}, []int64{3, 4, 5}, rod())
		}
	}
	turned := []int64{5, 4, 3}
	expectConductors(t, "a.tif", fixture(t, "rod_as_colours.tif"), Options{Shape: turned}, turned, permute(rod(), 1, []int64{3, 4, 5}, []int{2, 1, 0}))
	expectConductors(t, "a.npz", fixture(t, "two_arrays.npz"), Options{Array: "scan"}, []int64{3, 4, 5}, rod())
	for name, data := range fixtures(t, "flat*", 8) {
		expectConductors(t, name, data, Options{}, []int64{4, 5}, rod()[20:40])
	}
	var ramp []float64
	for i := range 2 * 19 * 21 {
		z, y, x := i/21/19, i/21%19, i%21
		ramp = append(ramp, float64((101*z+7*y+x*x)%251))
	}
	for name, data := range fixtures(t, "ramp*", 6) {
		if v, err := readBytes(name, data, Options{}); err != nil || !slices.Equal(values(v), ramp) {
			t.Errorf("%s is misread (%v)", name, err)
		}
	}
}

func TestEveryTypeInEitherByteOrder(t *testing.T) {
	for code, want := range map[string]any{
		"b1": true, "u1": uint8(200), "i1": int8(-3), "u2": uint16(60000), "i2": int16(-300), "u4": uint32(4e9), "i4": int32(-70000),
		"u8": uint64(1 << 40), "i8": int64(-1 << 40), "f4": float32(0.25), "f8": -0.1, "c8": complex64(2), "c16": complex(-2.5, 0),
	} {
		for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
			one, _ := binary.Append(nil, order, want)
			data := append(make([]byte, len(one)), one...)
			var number float64
			_, _ = fmt.Sscan(strings.NewReplacer("true", "1", "(", "", "+0i)", "").Replace(fmt.Sprint(want)), &number)
			for _, c := range []struct {
				name    string
				data    []byte
				options Options
			}{{"a.npy", npy(mark+code, "1L, 2L", data), Options{}}, {"a.raw", data, Options{Shape: []int64{1, 2}, Dtype: mark + code}}} {
				if v, err := readBytes(c.name, c.data, c.options); err != nil || number == 0 || !slices.Equal(values(v), []float64{0, number}) {
					t.Errorf("%s of %s%s is misread (%v)", c.name, mark, code, err)
				}
			}
		}
	}
	for bits, want := range map[uint16]float64{1: 0x1p-24, 0x3c00: 1, 0xfbff: -65504, 0x7c00: math.Inf(1)} {
		if got := (dtype{kind: 'f', size: 2}).value([]byte{byte(bits), byte(bits >> 8)}); got != want {
			t.Errorf("the half %#x is %v, not %v", bits, got, want)
		}
	}
}

func deflate(data []byte) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data)
	w.Close()
	return out.Bytes()
}

func TestMetaImage(t *testing.T) {
	shape, wide := []int64{3, 4, 5}, make([]byte, 120)
	for i, voxel := range rod() {
		wide[2*i+1] = voxel
	}
	expectConductors(t, "a.mha", mha("ElementType = MET_UCHAR\nCompressedData = True", deflate(rod())), Options{}, shape, rod())
	expectConductors(t, "a.mha", mha("ElementType = MET_UCHAR\nHeaderSize = -1", append([]byte("junk"), rod()...)), Options{}, shape, rod())

	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "my scan.raw"), append([]byte("junk"), wide...), 0o666); err != nil {
		t.Fatal(err)
	}
	header := "DimSize = 5 4 3\nElementType = MET_USHORT\nHeaderSize = 4\nElementDataFile = my scan.raw\nElementByteOrderMSB = True"
	v, err := readBytes(filepath.Join(dir, "a.mhd"), []byte(header), Options{})
	if err != nil || slices.Max(values(v)) != 1 || values(v)[22] != 1 || !slices.Equal(v.DataFiles, []string{filepath.Join(dir, "my scan.raw")}) {
		t.Errorf("got %+v, %v", v, err)
	}
}

func hugePNG(t *testing.T) []byte {
	data := fixture(t, "flat_grey.png")
	binary.BigEndian.PutUint64(data[16:], 100000<<32|100000)
	binary.BigEndian.PutUint32(data[29:], crc32.ChecksumIEEE(data[12:29]))
	return data
}

func TestRefusalsNameTheirCause(t *testing.T) {
	var stack bytes.Buffer
	if err := (Labels{Shape: []int64{3, 4, 5}, Voxels: rod()}).WriteTIFF(&stack); err != nil {
		t.Fatal(err)
	}
	looped := slices.Concat(stack.Bytes()[:stack.Len()-4], stack.Bytes()[4:8])
	damaged := deflate(rod())
	damaged[len(damaged)-1]++
	var seeThrough bytes.Buffer
	line := image.NewPaletted(image.Rect(0, 0, 2, 2), color.Palette{color.NRGBA{255, 255, 255, 0}, color.Black})
	line.Pix[0] = 1
	if err := png.Encode(&seeThrough, line); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name    string
		data    []byte
		options Options
		cause   string
	}{
		{"a.npy", npy("<f8", "100000, 100000, 100000", nil), Options{}, "more than the file holds"},
		{"a.npy", npy("|u1", "4611686018427387904, 4", nil), Options{}, "more than the file holds"},
		{"a.npy", npy("|u1", "3000, 3000", make([]byte, 9e6)), Options{}, "would take 18 MB"},
		{"a.npy", npy("|u1", "2, 2", rod()), Options{}, "more data than 2 × 2"},
		{"a.npy", npy("|u1", "60,", rod()), Options{}, "needs 2 or 3 axes"},
		{"a.npy", npy("|u1", "0, 5", nil), Options{}, "no voxels"},
		{"a.npy", npy("|O", "1, 1", rod()), Options{}, `its type is "|O"`},
		{"a.npy", npy("<c8", "1, 1", []byte{0, 0, 0, 0, 0, 0, 128, 63}), Options{}, "complex"},
		{"a.npy", npy("|u1", "6, 10", rod()), Options{Shape: []int64{10, 6}}, "its shape is 6 × 10, not 10 × 6"},
		{"a.npy", []byte("1,2\n"), Options{}, "it is text, and not an image"},
		{"a.npy", rod(), Options{}, "does not start as an npy"},
		{"a.npz", fixture(t, "two_arrays.npz"), Options{}, `the arrays "scan", "spacing"`},
		{"a.npz", fixture(t, "two_arrays.npz"), Options{Array: "im"}, `no array "im"`},
		{"a.raw", rod(), Options{}, "--shape Z,Y,X"},
		{"a.raw", rod(), Options{Shape: []int64{3, 4, 5}, Dtype: "uint16"}, "it has 60 bytes, but 3 × 4 × 5 voxels of uint16 take 120"},
		{"a.raw", rod(), Options{Shape: []int64{3, 4, 5}, Dtype: "uint12"}, "unknown"},
		{"a.mha", mha("ElementType = MET_SHORT", rod()), Options{}, "more than the file holds"},
		{"a.mha", mha("ElementType = MET_UCHAR\nElementNumberOfChannels = 3", bytes.Repeat(rod(), 3)), Options{}, "3 channels; choose one with --channel N, from 0 to 2"},
		{"a.mha", mha("ElementType = MET_UCHAR\nCompressedData = True", damaged), Options{}, "checksum"},
		{"a.tif", fixture(t, "hyperstack.tif"), Options{}, "2 channels; choose one with --channel N, from 0 to 1"},
		{"a.tif", fixture(t, "rod_as_colours.tif"), Options{}, "--shape 5,4,3 or --shape 5,4"},
		{"a.tif", looped, Options{}, "leads back"},
		{"a.tif", bytes.Replace(stack.Bytes(), []byte("[3,"), []byte("[9,"), 1), Options{}, "promises 9 pages, but it has 3"},
		{"a.png", hugePNG(t), Options{}, "would take"},
		{"a.png", seeThrough.Bytes(), Options{}, "opacity varies"},
		{"a.jpg", []byte("\xff\xd8\xff\xe0"), Options{}, "JPEG"},
	} {
		if _, err := readBytes(c.name, c.data, c.options); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("the error does not say %q: %v", c.cause, err)
		}
	}
}

func TestFilesCutShortAreNeverMisread(t *testing.T) {
	for name, data := range fixtures(t, "[rf]*", 28) {
		whole, err := readBytes(name, data, Options{})
		if err != nil {
			continue
		}
		for length := len(data) - 1; length > 0; length -= 1 + length/64 {
			if v, err := readBytes(name, data[:length], Options{}); err == nil && (!slices.Equal(v.Shape, whole.Shape) || !bytes.Equal(v.data, whole.data)) {
				t.Errorf("the first %d bytes of %s are misread", length, name)
			}
		}
	}
}

func TestSelection(t *testing.T) {
	floats := func(all ...float32) []byte {
		data, _ := binary.Append(nil, binary.LittleEndian, all)
		return npy("<f4", fmt.Sprint("1, ", len(all)), data)
	}
	levels, nan := npy("|u1", "2, 2", []byte{0, 85, 170, 170}), float32(math.NaN())
	for _, c := range []struct {
		data      []byte
		selection Selection
		want      string
	}{
		{levels, Selection{Phases: []float64{85}}, "value 85 [0 1 0 0]"},
		{levels, Selection{Phases: []float64{0, 170}}, "value 0 or 170 [1 0 1 1]"},
		{levels, Selection{Min: new(85.0)}, "value ≥ 85 [0 1 1 1]"},
		{levels, Selection{Min: new(1.0), Max: new(85.0)}, "1 ≤ value ≤ 85 [0 1 0 0]"},
		{levels, Selection{Min: new(200.0)}, "no voxel conducts"},
		{levels, Selection{Phases: []float64{85, 17}}, "no voxel has the value 17"},
		{levels, Selection{}, "3 values: 0 (25%), 85 (25%), 170 (50%); choose"},
		{levels, Selection{Phases: []float64{1}}, "no voxel has the value 1: the image has 3 values"},
		{levels, Selection{Phases: []float64{85}, Min: new(1.0)}, "both values and a range"},
		{npy("|u1", "1, 2", []byte{1, 2}), Selection{}, "2 values: 1 (50%), 2 (50%); choose"},
		{npy("|u1", "1, 2", []byte{1, 1}), Selection{}, "value 1 [1 1]"},
		{npy("|b1", "1, 2", []byte{0, 0}), Selection{}, "value true [0 0] [no voxel conducts"},
		{npy("|b1", "1, 3", []byte{0, 1, 255}), Selection{}, "value true [0 1 1]"},
		{floats(0.1, 0.7, 0), Selection{Phases: []float64{0.1}}, "[1 0 0]"},
		{floats(0.1, 0.7, nan), Selection{Min: new(0.7)}, "[0 1 0] [NaN, the value of 1 voxel"},
		{floats(0, 1, nan), Selection{}, "NaN (33.3%); choose"},
		{fixture(t, "flat_red.png"), Selection{Min: new(1.0)}, "colours have no order, and the image has 2 values: 0x000000 (75%), 0xff0010 (25%)"},
	} {
		v, err := readBytes("a", c.data, Options{})
		if err != nil {
			t.Fatal(err)
		}
		conductors, err := v.Select(c.selection)
		if got := fmt.Sprintf("%v %d %v %v", conductors.Rule, conductors.Voxels, v.Notes, err); !strings.Contains(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

// The order of the offsets numbers the bonds, so a change would alter every sample.
func TestNeighbourhoods(t *testing.T) {
	flat, solid := &Volume{Shape: []int64{4, 2}}, &Volume{Shape: []int64{3, 4, 5}}
	for _, c := range []struct {
		v        *Volume
		geometry Geometry
		want     string
	}{
		{flat, Geometry{Neighbours: "8"}, "{[0 1] [4 2] [false false] [[1 0] [0 1] [1 1] [1 -1]]}"},
		{flat, Geometry{Axis: -1, AllSides: true}, "{[1 0] [2 4] [false true] [[1 0] [0 1]]}"},
		{solid, Geometry{Axis: 2, Periodic: []int{-2}, Neighbours: "corners"}, "{[2 0 1] [5 3 4] [false false true] [[1 0 0] [0 1 0] [0 0 1] " +
			"[1 1 0] [1 0 1] [1 0 -1] [1 -1 0] [0 1 1] [0 1 -1] [1 1 1] [1 1 -1] [1 -1 1] [1 -1 -1]]}"},
		{solid, Geometry{Neighbours: "18"}, "[0 1 1] [0 1 -1]]}"},
		{solid, Geometry{Neighbours: "8"}, `no neighbourhood "8"`},
		{flat, Geometry{Axis: 2}, "no axis 2"},
		{flat, Geometry{AllSides: true}, "axis 1 has length 2"},
		{solid, Geometry{Axis: 1, Periodic: []int{1}}, "[1 0 2] [4 3 5] [true false false]"},
	} {
		if got := fmt.Sprint(c.v.Grid(c.geometry)); !strings.Contains(got, c.want) {
			t.Errorf("%+v gives %s, want %s", c.geometry, got, c.want)
		}
	}
}

func TestLabelsReadBack(t *testing.T) {
	for _, shape := range [][]int64{{3, 4, 5}, {1, 6, 10}, {15, 4}} {
		labels := Labels{Shape: shape, Voxels: rod(), Legend: "0 no, 1 yes"}
		var files [3]bytes.Buffer
		for i, err := range []error{labels.WriteNpy(&files[0]), labels.cells().writeTIFFAs(&files[1], false), labels.cells().writeTIFFAs(&files[2], true)} {
			if err != nil {
				t.Fatal(err)
			}
			expectConductors(t, fmt.Sprint("file ", i), files[i].Bytes(), Options{}, shape, rod())
		}
	}
}

func TestClustersReadBack(t *testing.T) {
	// The gaps are longer than the writer's buffer, and the values than 16 bits.
	shape, values := []int64{3, 150, 200}, map[int64]int64{0: 1, 16383: 70000, 16384: 2, 70001: 1<<31 - 1}
	c := Clusters{Shape: shape, Legend: "clusters", Voxels: func(yield func(int64, int64) bool) {
		for _, voxel := range slices.Sorted(maps.Keys(values)) {
			yield(voxel, values[voxel])
		}
	}}
	for name, write := range map[string]func(io.Writer) error{"a.npy": c.WriteNpy, "a.tif": c.WriteTIFF, "a.vtk": c.WriteVTK} {
		var file bytes.Buffer
		if err := write(&file); err != nil {
			t.Fatal(err)
		}
		v, err := readBytes(name, file.Bytes(), Options{})
		if err != nil || v.Type() != "int32" || !slices.Equal(v.Shape, shape) {
			t.Fatalf("%s is not of int32 and %v: %v", name, shape, err)
		}
		for voxel := range v.Voxels() {
			if got := v.value(v.data[4*voxel:]); got != float64(values[voxel]) {
				t.Fatalf("%s: voxel %d is %v, not %d", name, voxel, got, values[voxel])
			}
		}
	}
}

// fuzz reads mutations of some files, which must give an error or a consistent image.
func fuzz(f *testing.F, name string, seeds map[string][]byte) {
	for _, data := range seeds {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if lower := bytes.ToLower(data); bytes.Count(lower, []byte("elementdatafile")) != bytes.Count(lower, []byte("elementdatafile = local\r\n")) ||
			bytes.Contains(lower, []byte("filename")) || bytes.Contains(lower, []byte("metadatafile")) {
			return // it would open some other file
		}
		v, err := readBytes(name, data, Options{})
		if err != nil {
			return
		}
		if byteCount(v.Shape, v.dtype) != float64(len(v.data)) {
			t.Fatalf("%v voxels of %s have %d bytes", v.Shape, v.dtype, len(v.data))
		}
		_, _ = v.Select(Selection{})
	})
}

func FuzzNpy(f *testing.F)  { fuzz(f, "a.npy", fixtures(f, "*.np?", 6)) }
func FuzzTIFF(f *testing.F) { fuzz(f, "a.tif", fixtures(f, "*.tif", 17)) }
func FuzzPNG(f *testing.F)  { fuzz(f, "a.png", fixtures(f, "*.png", 7)) }

func FuzzMetaImage(f *testing.F) {
	fuzz(f, "a.mha", map[string][]byte{
		"plain":      mha("ElementType = MET_UCHAR\nHeaderSize = -1", rod()),
		"compressed": mha("ElementType = MET_CHAR\nCompressedData = True\nBinaryDataByteOrderMSB = True", deflate(rod())),
	})
}
