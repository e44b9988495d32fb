package backbone

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
)

type counts struct {
	Spans         bool    `json:"spans"`
	RedBonds      int64   `json:"red_bonds"`
	RedSites      int64   `json:"red_sites"`
	Blobs         int64   `json:"blobs"`
	BackboneBonds int64   `json:"backbone_bonds"`
	BackboneSites int64   `json:"backbone_sites"`
	DanglingBonds int64   `json:"dangling_bonds"`
	LatticeBonds  int64   `json:"lattice_bonds"`
	Conductance   float64 `json:"conductance"`
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func find(t testing.TB, o Options) (c counts) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	o.JSON, o.Stdout, o.Stderr = true, &stdout, &stderr
	check(t, Run(t.Context(), o))
	check(t, json.Unmarshal(stdout.Bytes(), &c))
	return c
}

func between(source, target string) network.Options {
	return network.Options{Source: []string{source}, Target: []string{target}}
}

func save(t testing.TB, name string, data []byte) string {
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, data, 0o666))
	return path
}

func saveImage(t testing.TB, shape []int64, voxels []byte) string {
	var data bytes.Buffer
	check(t, volume.Labels{Shape: shape, Voxels: voxels}.WriteNpy(&data))
	return save(t, "image.npy", data.Bytes())
}

// realFiles holds igraph's backbone bonds, backbone sites, dangling bonds and red bonds.
var realFiles = []struct {
	Options
	want [4]int64
}{
	{Options{Input: "F42A_link1.dat", Conductance: true}, [4]int64{2765, 908, 68, 0}},
	{Options{Input: "bcspwr10.mtx", Network: between("1", "5300")}, [4]int64{7934, 4980, 337, 0}},
	{Options{Input: "berea_100_to_300.npz"}, [4]int64{4228599, 1577080, 9045, 0}},
	{Options{Input: "100_fiberform.tif", Selection: volume.Selection{Min: new(90.0)}}, [4]int64{388376, 138165, 5, 0}},
	{Options{Input: "electrode.tiff", Selection: volume.Selection{Phases: []float64{170}}}, [4]int64{4373805, 2268334, 213018, 0}},
}

func TestRealFiles(t *testing.T) {
	for _, file := range realFiles {
		t.Run(file.Input, func(t *testing.T) {
			file.Input = testenv.Shared(t, "data/"+file.Input)
			c := find(t, file.Options)
			if got := [4]int64{c.BackboneBonds, c.BackboneSites, c.DanglingBonds, c.RedBonds}; got != file.want {
				t.Errorf("got %v, want %v", got, file.want)
			}
			if scipy := 10.9482656818; file.Conductance && math.Abs(c.Conductance/scipy-1) > 1e-9 {
				t.Errorf("the conductance is %v, not %v", c.Conductance, scipy)
			}
		})
	}
}

// BenchmarkRealFiles times five published files, in the folder that PERCOLATE_TEST_SHARED names.
// The command takes 93 MB for the 200³ sandstone.
func BenchmarkRealFiles(b *testing.B) {
	for _, file := range realFiles {
		b.Run(file.Input, func(b *testing.B) {
			o := file.Options
			o.Input = testenv.Shared(b, "data/"+file.Input)
			for b.Loop() {
				find(b, o)
			}
		})
	}
}

func TestRodSpansOneAxisInEveryFormat(t *testing.T) {
	paths, _ := filepath.Glob("../../../../internal/formats/volume/testdata/rod*")
	paths = slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path, "colours") })
	if len(paths) < 13 {
		t.Fatalf("found only %q", paths)
	}
	array, err := os.ReadFile("../../../../internal/formats/volume/testdata/rod_bool.npy")
	check(t, err)
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = w.Write(array)
	w.Close()
	raw := save(t, "rod.raw", array[len(array)-60:])
	header := save(t, "rod.mhd", []byte("NDims = 3\nDimSize = 5 4 3\nElementType = MET_UCHAR\nElementDataFile = "+raw))
	for _, path := range append(paths, raw, header, save(t, "rod.npy.gz", zipped.Bytes())) {
		for axis := -1; axis < 3; axis++ {
			o, want := Options{Input: path, Geometry: volume.Geometry{Axis: axis}, Conductance: true}, counts{}
			if path == raw {
				o.Image = volume.Options{Shape: []int64{3, 4, 5}, Dtype: "uint8"}
			}
			if axis == 1 {
				want = counts{Spans: true, RedBonds: 5, RedSites: 4, BackboneBonds: 5, BackboneSites: 4, DanglingBonds: 1, Conductance: 0.2}
			}
			got := find(t, o)
			if want.LatticeBonds = got.LatticeBonds; got != want {
				t.Errorf("%s along axis %d: got %+v", path, axis, got)
			}
		}
	}
}

func TestSnake(t *testing.T) {
	const size = 1000
	pixels := make([]byte, size*size)
	for row := range size {
		if row%2 == 0 {
			copy(pixels[row*size:], bytes.Repeat([]byte{1}, size))
		} else {
			pixels[row*size+(size-1)*(1-row/2%2)] = 1
		}
	}
	c := find(t, Options{Input: saveImage(t, []int64{size, size}, pixels)})
	// The first row and its contacts are a blob, and every later pixel has a red bond before it.
	sites := int64(size/2*size + size/2)
	if c.BackboneSites != sites || c.Blobs != 1 || c.RedBonds != sites-size+1 || c.DanglingBonds != 0 {
		t.Errorf("got %+v", c)
	}
}

// ladder writes a ladder of ten million bonds. Its ids are scrambled, as a real
// network's are, so that reading it misses the cache.
func ladder(t testing.TB, prefix string) (o Options, rungs int64) {
	rungs = 3_333_334
	o.Input = filepath.Join(t.TempDir(), "ladder.csv")
	file, err := os.Create(o.Input)
	check(t, err)
	id := func(text []byte, node int64) []byte {
		return strconv.AppendInt(append(text, prefix...), node*2654435761%(1<<23), 10)
	}
	w := bufio.NewWriter(file)
	for node := range 2 * rungs {
		for _, other := range []int64{node | 1, node + 2} {
			if other != node && other < 2*rungs {
				_, _ = w.Write(append(id(append(id(w.AvailableBuffer(), node), ','), other), '\n'))
			}
		}
	}
	check(t, w.Flush())
	check(t, file.Close())
	o.Network = between(string(id(nil, 0)), string(id(nil, 2*rungs-3)))
	return o, rungs
}

func TestTenMillionBonds(t *testing.T) {
	if testing.Short() {
		t.Skip("it writes 160 MB")
	}
	o, rungs := ladder(t, "")
	if c := find(t, o); c.LatticeBonds != 10_000_000 || c.BackboneBonds != c.LatticeBonds || c.BackboneSites != 2*rungs-2 || c.Blobs != 1 {
		t.Errorf("got %+v", c)
	}
}

// BenchmarkTenMillionBonds takes 3.9 s on Zen 3 with small numbers as ids, 6.2 s with scattered ones, and 8.8 s with names.
func BenchmarkTenMillionBonds(b *testing.B) {
	for _, ids := range [][2]string{{"numbers", ""}, {"sparse", "-"}, {"names", "n"}} {
		b.Run(ids[0], func(b *testing.B) {
			o, _ := ladder(b, ids[1])
			for b.Loop() {
				find(b, o)
			}
		})
	}
}

// bondsOf lists an image's bonds pair by pair, between row-major indices.
func bondsOf(shape []int64, voxels []byte, g volume.Geometry, reach int) []byte {
	place := func(index int) (x [3]int64) {
		for axis, rest := len(shape)-1, int64(index); axis >= 0; axis-- {
			x[axis], rest = rest%shape[axis], rest/shape[axis]
		}
		return x
	}
	text := []byte("u,v\n-1,-1\n-2,-2\n") // the bars exist even without contacts
	for i := range voxels {
		if voxels[i] == 0 {
			continue
		}
		if place(i)[g.Axis] == 0 {
			text = fmt.Appendf(text, "-1,%d\n", i)
		} else if place(i)[g.Axis] == shape[g.Axis]-1 {
			text = fmt.Appendf(text, "%d,-2\n", i)
		}
		for j := range i {
			moves := 0
			for axis, extent := range shape {
				switch d := max(place(i)[axis]-place(j)[axis], place(j)[axis]-place(i)[axis]); {
				case d == 1 || d == extent-1 && g.AllSides && axis != g.Axis:
					moves++
				case d > 1:
					moves += 4
				}
			}
			if voxels[j] != 0 && moves <= reach {
				text = fmt.Appendf(text, "%d,%d\n", j, i)
			}
		}
	}
	return text
}

// roles reads a CSV of roles, whichever way round its bonds are.
func roles(t *testing.T, path string) map[[2]int]string {
	text, err := os.ReadFile(path)
	check(t, err)
	byEnds := map[[2]int]string{}
	for _, line := range strings.Fields(string(text))[1:] {
		var u, v int
		var role string
		_, err := fmt.Sscanf(line, "%d,%d,%s", &u, &v, &role)
		if check(t, err); u != v {
			byEnds[[2]int{min(u, v), max(u, v)}] = role
		}
	}
	return byEnds
}

func TestImagesAgreeWithTheirListsOfBonds(t *testing.T) {
	random, dir, spanning := rand.New(rand.NewPCG(1, 2)), t.TempDir(), 0
	fromImage, fromList, labelled := filepath.Join(dir, "image.csv"), filepath.Join(dir, "list.csv"), filepath.Join(dir, "labels.tif")
	for trial := range 60 {
		shape := [][]int64{{7, 9}, {4, 5, 6}}[trial%2]
		reach := 1 + random.IntN(len(shape))
		g := volume.Geometry{Axis: random.IntN(len(shape)), AllSides: random.IntN(2) == 0,
			Neighbours: [][]string{{"4", "8"}, {"6", "18", "26"}}[trial%2][reach-1]}
		voxels := make([]byte, []int{63, 120}[trial%2])
		for i := range voxels {
			if random.Float64() < []float64{0.65, 0.42}[trial%2]/math.Sqrt(float64(reach)) {
				voxels[i] = 1
			}
		}
		list := between("-1", "-2")
		list.Terminals = "bars"
		got := find(t, Options{Input: saveImage(t, shape, voxels), Geometry: g, Out: []string{fromImage, labelled}})
		want := find(t, Options{Input: save(t, "bonds.csv", bondsOf(shape, voxels, g, reach)), Network: list, Out: []string{fromList}})
		want.LatticeBonds -= 2
		if got != want || fmt.Sprint(roles(t, fromImage)) != fmt.Sprint(roles(t, fromList)) {
			t.Fatalf("%v, %+v: the image gives %+v, and its bonds %+v", shape, g, got, want)
		}
		checkLabels(t, labelled, voxels, roles(t, fromList), got.RedSites)
		if got.Spans {
			spanning++
		}
	}
	if spanning < 20 {
		t.Errorf("only %d images span", spanning)
	}
}

// checkLabels derives each voxel's label from the roles of its bonds.
func checkLabels(t *testing.T, path string, voxels []byte, roles map[[2]int]string, redSites int64) {
	want := slices.Clone(voxels)
	for ends, role := range roles {
		for _, voxel := range ends {
			if voxel >= 0 {
				want[voxel] = max(want[voxel], map[byte]byte{'o': 1, 'd': 2, 'b': 3, 'r': 3}[role[0]])
			}
		}
	}
	file, err := input.Open(t.Context(), path)
	check(t, err)
	defer file.Close()
	v, err := volume.Read(t.Context(), file, volume.Options{})
	check(t, err)
	got := make([]byte, len(voxels))
	for label := range 4 {
		atLeast, err := v.Select(volume.Selection{Min: new(float64(label + 1))})
		if check(t, err); label == 3 && atLeast.Count != redSites {
			t.Errorf("%d voxels are red, not %d", atLeast.Count, redSites)
		}
		for i, is := range atLeast.Voxels {
			got[i] = min(3, got[i]+is)
		}
	}
	if !bytes.Equal(got, want) {
		t.Fatalf("the labels are\n%v, not\n%v", got, want)
	}
}

func TestOutputsOpenInPython(t *testing.T) {
	python, dir := testenv.Python(t, "numpy", "pyarrow.parquet"), t.TempDir()
	out := func(name string) []string { return []string{filepath.Join(dir, name)} }
	find(t, Options{Input: "../../../../internal/formats/volume/testdata/rod.npz", Geometry: volume.Geometry{Axis: 1}, Out: out("rod.npy")})
	find(t, Options{Input: save(t, "a.csv", []byte("s,=1\ns,=1\n=1,t\nx,y")), Network: between("s", "t"), Out: out("names.parquet")})
	find(t, Options{Input: save(t, "a.csv", []byte("7,-9")), Network: between("7", "-9"), Out: out("numbers.parquet")})
	cmd := exec.Command(python, "-c", `
import numpy, pyarrow.parquet as pq
rod = numpy.load("rod.npy")
assert rod.shape == (3, 4, 5) and list(rod[1, :, 2]) == [4] * 4 and rod[1, 1, 3] == 2 and rod[2, 3, 0] == 1 and rod.sum() == 19, rod
names = pq.read_table("names.parquet").to_pydict()
assert names == dict(u=["s", "s", "=1", "x"], v=["=1", "=1", "t", "y"], role=["blob", "blob", "red", "other"], blob=[0, 0, None, None]), names
numbers = pq.read_table("numbers.parquet").to_pydict()
assert numbers == dict(u=[7], v=[-9], role=["red"], blob=[None]), numbers`)
	cmd.Dir = dir
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
}

func TestFullDiskIsAnError(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("there is no /dev/full")
	}
	for _, format := range files.Formats {
		var said bytes.Buffer
		o := Options{Input: "../../../../internal/formats/volume/testdata/rod.npz", Out: []string{"/dev/full"}, Format: format, Stdout: &said, Stderr: &said}
		if err := Run(t.Context(), o); err == nil || !strings.Contains(err.Error(), "no space") {
			t.Errorf("writing %s: %v", format, err)
		}
	}
}
