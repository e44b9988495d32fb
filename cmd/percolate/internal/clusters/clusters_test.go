package clusters

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
)

type counts struct {
	Sites    int64 `json:"lattice_sites"`
	Clusters int64 `json:"clusters"`
	Largest  int64 `json:"largest_cluster"`
	Second   int64 `json:"second_cluster"`
	Spans    bool  `json:"spans"`
	Axes     []struct {
		Spans bool  `json:"spans"`
		Sites int64 `json:"spanning_sites"`
	} `json:"axes"`
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func find(t testing.TB, o Options) (c counts) {
	t.Helper()
	var stdout bytes.Buffer
	o.JSON, o.Stdout, o.Stderr = true, &stdout, io.Discard
	check(t, Run(t.Context(), o))
	check(t, json.Unmarshal(stdout.Bytes(), &c))
	return c
}

// findAll returns the labels and the table too.
func findAll(t *testing.T, o Options, data []byte, format string) (c counts, labels []byte, table string) {
	t.Helper()
	dir := t.TempDir()
	o.Input, o.Out, o.Table = filepath.Join(dir, "input"), []string{filepath.Join(dir, "labels."+format)}, []string{filepath.Join(dir, "table.csv")}
	check(t, os.WriteFile(o.Input, data, 0o666))
	c = find(t, o)
	labels, err := os.ReadFile(o.Out[0])
	check(t, err)
	rows, err := os.ReadFile(o.Table[0])
	check(t, err)
	_, table, _ = strings.Cut(string(rows), "\n")
	return c, labels, table
}

type link struct {
	to    int
	cells [3]int
}

type flooded struct {
	sites, wrapped int
	touches        [3][2]bool
}

// flood labels the nodes that are present. A cluster wraps if it reaches a node in two different cells.
func flood(present []bool, links [][]link) (labels []int, clusters []flooded) {
	labels, cells := make([]int, len(present)), make([][3]int, len(present))
	for start := range present {
		if !present[start] || labels[start] > 0 {
			continue
		}
		var c flooded
		labels[start] = len(clusters) + 1
		for queue := []int{start}; c.sites < len(queue); c.sites++ {
			node := queue[c.sites]
			for _, l := range links[node] {
				if !present[l.to] {
					continue
				}
				for axis, step := range l.cells {
					if labels[l.to] == 0 {
						cells[l.to][axis] = cells[node][axis] + step
					} else if cells[l.to][axis] != cells[node][axis]+step {
						c.wrapped |= 1 << axis
					}
				}
				if labels[l.to] == 0 {
					labels[l.to], queue = labels[start], append(queue, l.to)
				}
			}
		}
		clusters = append(clusters, c)
	}
	return labels, clusters
}

// expectTable compares the rows, and the JSON of the axes, which are the last of the ways.
func expectTable(t *testing.T, got counts, table string, clusters []flooded, ways []way) {
	t.Helper()
	var want strings.Builder
	crossing := make([]int64, len(ways))
	for i, c := range clusters {
		fmt.Fprintf(&want, "%d,%d,%d", i+1, c.sites, c.wrapped)
		for j, w := range ways {
			flags := c.touches[j%3][:]
			if w.periodic {
				flags = []bool{c.wrapped>>w.axis&1 == 1}
			}
			for _, flag := range flags {
				fmt.Fprint(&want, ",", flag)
			}
			if !slices.Contains(flags, false) {
				crossing[j] += int64(c.sites)
			}
		}
		fmt.Fprintln(&want)
	}
	if table != want.String() || got.Clusters != int64(len(clusters)) {
		t.Fatalf("%d clusters:\n%s\nwant:\n%s", got.Clusters, table, &want)
	}
	for j, w := range ways {
		if w.axis >= 0 && (got.Axes[w.axis].Sites != crossing[j] || got.Axes[w.axis].Spans != (crossing[j] > 0)) {
			t.Fatalf("axis %d is %+v, but %d sites cross it", w.axis, got.Axes[w.axis], crossing[j])
		}
	}
}

// voxelLinks joins voxels that differ along up to reach axes. It returns each one's place too.
func voxelLinks(shape []int64, ways []way, reach int) (places [][3]int, links [][]link) {
	extents, index := [3]int{1, 1, 1}, map[[3]int]int{}
	for axis, extent := range shape {
		extents[axis] = int(extent)
	}
	for voxel := range extents[0] * extents[1] * extents[2] {
		place := [3]int{voxel / extents[2] / extents[1], voxel / extents[2] % extents[1], voxel % extents[2]}
		places, index[place] = append(places, place), voxel
	}
	links = make([][]link, len(places))
	for voxel := range places {
		for code := range 27 {
			var l link
			to, moves := places[voxel], 0
			for axis, step := range [3]int{code/9 - 1, code/3%3 - 1, code%3 - 1} {
				to[axis], moves = to[axis]+step, moves+step*step
				if axis < len(ways) && ways[axis].periodic && (to[axis] < 0 || to[axis] == extents[axis]) {
					to[axis], l.cells[axis] = to[axis]-step*extents[axis], step
				}
			}
			var inside bool
			if l.to, inside = index[to]; inside && moves <= reach {
				links[voxel] = append(links[voxel], l)
			}
		}
	}
	return places, links
}

func TestImagesMatchAFlood(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		var o Options
		var ways []way
		shape := make([]int64, 2+trial%2)
		for axis := range shape {
			shape[axis] = 1 + random.Int64N(9)
			if ways = append(ways, way{axis, shape[axis] > 2 && random.IntN(2) == 0}); ways[axis].periodic {
				o.Geometry.Periodic = append(o.Geometry.Periodic, axis)
			}
		}
		reach := 1 + random.IntN(len(shape))
		o.Geometry.Neighbours = [][]string{{"4", "8"}, {"6", "18", "26"}}[trial%2][reach-1]
		places, links := voxelLinks(shape, ways, reach)
		voxels, present := make([]byte, len(places)), make([]bool, len(places))
		for i := range voxels {
			if present[i] = random.Float64() < 1.3/float64(len(shape)*reach); present[i] {
				voxels[i] = 1
			}
		}
		labels, clusters := flood(present, links)
		var wantLabels []byte
		for voxel, label := range labels {
			wantLabels = binary.LittleEndian.AppendUint32(wantLabels, uint32(label))
			for axis := 0; axis < len(shape) && label > 0; axis++ {
				touches, place := &clusters[label-1].touches[axis], int64(places[voxel][axis])
				*touches = [2]bool{touches[0] || place == 0, touches[1] || place == shape[axis]-1}
			}
		}
		var file bytes.Buffer
		check(t, volume.Labels{Shape: shape, Voxels: voxels}.WriteNpy(&file))
		got, gotLabels, table := findAll(t, o, file.Bytes(), "npy")
		if !bytes.HasSuffix(gotLabels, append([]byte("\n"), wantLabels...)) {
			t.Fatalf("%v with %+v: the labels are not %v", shape, o.Geometry, labels)
		}
		expectTable(t, got, table, clusters, ways)
	}
}

func TestNetworksMatchAFlood(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 40 {
		o := Options{Network: network.Options{Header: "yes", Columns: []string{"u", "v"}, Windings: []string{"dx", "dy"}}}
		text, ids, links := "u,v,dx,dy\n", []string{}, make([][]link, 20)
		node := func() int {
			id := fmt.Sprint("n", random.IntN(len(links)))
			if !slices.Contains(ids, id) {
				ids = append(ids, id)
			}
			return slices.Index(ids, id)
		}
		for range 18 {
			u, v, x, y := node(), node(), random.IntN(3)-1, random.IntN(4)/3
			text += fmt.Sprintf("%s,%s,%d,%d\n", ids[u], ids[v], x, y)
			links[u], links[v] = append(links[u], link{v, [3]int{x, y}}), append(links[v], link{u, [3]int{-x, -y}})
		}
		present, ways := slices.Repeat([]bool{true}, len(ids)), []way{{0, true}, {1, true}}
		var sides [2][]int
		if trial%2 == 1 {
			sides, ways = [2][]int{{1, 5}, {7}}, slices.Insert(ways, 0, betweenTerminals)
			o.Network.Source, o.Network.Target = []string{ids[1], ids[5]}, []string{ids[7]}
			present[1], present[5], present[7] = false, false, false
		}
		labels, clusters := flood(present, links)
		spans := false
		for side, terminals := range sides {
			for _, terminal := range terminals {
				for _, l := range links[terminal] {
					if spans = spans || slices.Contains(sides[1-side], l.to); present[l.to] {
						touches := &clusters[labels[l.to]-1].touches[0]
						touches[side], spans = true, spans || touches[1-side]
					}
				}
			}
		}
		wantLabels := "node,cluster\n"
		for node, id := range ids {
			wantLabels += fmt.Sprintf("%s,%d\n", id, labels[node])
		}
		got, gotLabels, table := findAll(t, o, []byte(text), "csv")
		if string(gotLabels) != wantLabels || got.Spans != spans {
			t.Fatalf("%s\ngives %s and spans %v\nwant %s", text, gotLabels, got.Spans, wantLabels)
		}
		expectTable(t, got, table, clusters, ways)
	}
}

// stopper ends a context at its first write.
type stopper struct{ stop context.CancelFunc }

func (s stopper) Write(p []byte) (int, error) {
	s.stop()
	return len(p), nil
}

func TestAnInterruptionEndsEveryOutput(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "full.raw")
	check(t, os.WriteFile(path, bytes.Repeat([]byte{1}, 250*250), 0o666))
	for _, format := range []string{"npy", "tiff", "vtk", "csv"} {
		ctx, stop := context.WithCancel(t.Context())
		err := Run(ctx, Options{
			Input: path, Image: volume.Options{Shape: []int64{250, 250}, Dtype: "uint8"},
			Out: []string{files.StandardOutput}, Format: format, Table: []string{filepath.Join(dir, "table.csv")}, Stdout: stopper{stop}, Stderr: io.Discard,
		})
		if left, _ := os.ReadDir(dir); !errors.Is(err, context.Canceled) || len(left) != 1 {
			t.Errorf("%s: %v, and it left %v", format, err, left)
		}
	}
}

// realFiles holds the sites, clusters, largest and second of scipy.ndimage.label or NetworkX.
var realFiles = []struct {
	Options
	want [4]int64
}{
	{Options{Input: "F42A_link1.dat"}, [4]int64{1246, 270, 974, 2}},
	{Options{Input: "bcspwr10.mtx"}, [4]int64{5300, 1, 5300, 0}},
	{Options{Input: "berea_100_to_300.npz"}, [4]int64{1589722, 331, 1581946, 481}},
	{Options{Input: "electrode.tiff", Selection: volume.Selection{Phases: []float64{170}}}, [4]int64{2510145, 18132, 2444830, 210}},
}

func TestRealFiles(t *testing.T) {
	for _, file := range realFiles {
		t.Run(file.Input, func(t *testing.T) {
			file.Input = testenv.Shared(t, "data/"+file.Input)
			c := find(t, file.Options)
			if got := [4]int64{c.Sites, c.Clusters, c.Largest, c.Second}; got != file.want {
				t.Errorf("got %v, want %v", got, file.want)
			}
		})
	}
}

// BenchmarkRealFiles times the counting alone. On Zen 5 the whole command, with labels and table, takes 0.10 s and
// 58 MB for the sandstone, and 0.19 s and 79 MB for the electrode. A script with SciPy 1.18 takes 0.36 s and 99 MB,
// and 0.46 s and 148 MB, but after its imports only 0.06 and 0.15 s. These are medians of seven runs' CPU time.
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
