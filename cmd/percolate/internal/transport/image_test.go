package transport

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/render/canvas"
)

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// paint saves an image, given the value at each place.
func paint(t testing.TB, shape []int64, value func(at []int64) byte) string {
	labels, at := volume.Labels{Shape: shape}, make([]int64, len(shape))
	for at[0] < shape[0] {
		labels.Voxels = append(labels.Voxels, value(at))
		axis := len(at) - 1
		for at[axis]++; axis > 0 && at[axis] == shape[axis]; at[axis]++ {
			at[axis], axis = 0, axis-1
		}
	}
	var data bytes.Buffer
	path := filepath.Join(t.TempDir(), "image.npy")
	if err := errors.Join(labels.WriteNpy(&data), os.WriteFile(path, data.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
	return path
}

// sketch saves a 2D image of digits, with a word for each row.
func sketch(t testing.TB, picture string) string {
	rows := strings.Fields(picture)
	return paint(t, []int64{int64(len(rows)), int64(len(rows[0]))}, func(at []int64) byte { return rows[at[0]][at[1]] - '0' })
}

// answer holds the JSON of an image, with nil for null.
type answer struct {
	Shape    []int64
	Porosity float64
	Axes     []map[string]any
	text     string
}

func ask(t testing.TB, o Options) (a answer) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	o.JSON, o.Stdout, o.Stderr = true, &stdout, &stderr
	if o.Tolerance == 0 {
		o.Tolerance = 1e-10
	}
	if err := Run(t.Context(), o); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(stdout.Bytes(), &a); err != nil {
		t.Fatal(err)
	}
	a.text = stdout.String()
	return a
}

// null is what expectAlong takes for JSON's.
var null = math.NaN()

func expectAlong(t *testing.T, axis map[string]any, tolerance float64, want map[string]float64) {
	t.Helper()
	for key, x := range want {
		value, present := axis[key]
		if y, isNumber := value.(float64); !present || isNumber == math.IsNaN(x) || isNumber && math.Abs(y-x) > tolerance*x {
			t.Errorf("along axis %v, %s is %v, not %v", axis["axis"], key, value, x)
		}
	}
}

func TestLayersGiveTheSeriesAndParallelMeans(t *testing.T) {
	sigmas, shape, spacing := []float64{2, 1e-3, 50, 2, 7}, []int64{6, 5, 7}, []float64{0.5, 3, 2e-2}
	o := Options{Input: paint(t, shape, func(at []int64) byte { return byte(10 * at[1]) })}
	o.Image = ImageOptions{Axes: Axes{all: true}, Spacing: spacing}
	var mean, resistivity float64
	for layer, sigma := range sigmas {
		o.Image.Conductivities = append(o.Image.Conductivities, volume.Conductivity{Value: float64(10 * layer), Sigma: sigma})
		mean, resistivity = mean+sigma/5, resistivity+1/sigma
	}
	for contacts, extra := range map[string]float64{"half": 0, "layer": -1, "unit": 1} {
		o.Image.Contacts = contacts
		for axis, along := range ask(t, o).Axes {
			effective := mean
			if axis == 1 {
				effective = (5 + extra) / (resistivity + extra*(1/sigmas[0]+1/sigmas[4])/2)
			}
			area := 3 * 15 * 0.14 / float64(shape[axis]) / spacing[axis]
			expectAlong(t, along, 1e-9, map[string]float64{
				"axis": float64(axis), "conductance": effective * area / (float64(shape[axis]) + extra) / spacing[axis], "effective_conductivity": effective,
				"tortuosity_factor": mean / effective, "connected_tortuosity_factor": mean / effective, "formation_factor": mean / effective,
			})
		}
	}
}

// channel has a winding path of 7 pixels from top to bottom, a dead end of 2, and 3 that touch only the top or the bottom.
const channel = "10003 11100 00122 00100 30103"

func TestPorositiesAndFactors(t *testing.T) {
	o := Options{Input: sketch(t, channel)}
	o.Image = ImageOptions{Conductivities: sure(volume.ParseConductivities("1=2,2=5,3=100")), Axes: sure(ParseAxes("-2")), Spacing: []float64{4}, CriticalRadius: true}
	a, effective := ask(t, o), 2.0/7
	if a.Porosity != 12.0/25 {
		t.Errorf("the porosity is %v", a.Porosity)
	}
	expectAlong(t, a.Axes[0], 1e-9, map[string]float64{
		"connected_porosity": 9.0 / 25, "backbone_porosity": 7.0 / 25, "stagnant_porosity": 2.0 / 25, "conductance": effective, "critical_radius": 4,
		"tortuosity_factor": 324.0 / 25 / effective, "connected_tortuosity_factor": 24.0 / 25 / effective, "formation_factor": 324.0 / 12 / effective,
	})

	o.Image.Region = sure(volume.ParseRegion("1:,1:4"))
	if a = ask(t, o); !slices.Equal(a.Shape, []int64{4, 3}) || a.Porosity != 0.5 {
		t.Errorf("the region gives %s", a.text)
	}
	expectAlong(t, a.Axes[0], 1e-9, map[string]float64{"connected_porosity": 0.5, "conductance": 1 / (1/(4+4.0/3) + 3.5/2)})
}

func TestNotSpanningIsAResult(t *testing.T) {
	for _, picture := range []string{"11 00 11", "00 00 00"} {
		o := Options{Input: sketch(t, picture), Image: ImageOptions{CriticalRadius: true}}
		for _, format := range []string{"csv", "parquet", "tif", "vtk", "png", "svg", "npy"} {
			o.Potential.Path, o.Current.Path = filepath.Join(t.TempDir(), "p."+format), filepath.Join(t.TempDir(), "c."+format)
			expectAlong(t, ask(t, o).Axes[0], 0, map[string]float64{
				"conductance": 0, "effective_conductivity": 0, "connected_porosity": 0,
				"tortuosity_factor": null, "connected_tortuosity_factor": null, "formation_factor": null, "critical_radius": null,
			})
		}
		expectValues(t, "potentials", lastDoubles(o.Potential.Path, 6), slices.Repeat([]float64{math.NaN()}, 6), 0)
		expectValues(t, "currents", lastDoubles(o.Current.Path, 6), make([]float64, 6), 0)
	}
}

func TestMasks(t *testing.T) {
	random, shape := rand.New(rand.NewPCG(1, 2)), []int64{6, 7, 3}
	plain := Options{Input: paint(t, shape, func([]int64) byte { return byte(min(random.IntN(5), 1)) })}
	plain.Image = ImageOptions{Axes: Axes{list: []int{1}}, Region: sure(volume.ParseRegion("1:,2:6,:")), CriticalRadius: true}
	layer := func(index int64) string {
		return paint(t, shape, func(at []int64) byte { return map[bool]byte{true: 255}[at[1] == index] })
	}
	for _, plain.Image.Contacts = range []string{"half", "layer", "unit"} {
		masked := plain
		masked.Image.Inlet, masked.Image.Outlet = layer(2), layer(5)
		if a, b := ask(t, plain), ask(t, masked); a.text != b.text || a.Axes[0]["spans"] != true {
			t.Errorf("the end layers give %s, and as masks %s", a.text, b.text)
		}
	}

	o := Options{Input: sketch(t, channel)}
	o.Image = ImageOptions{Selection: volume.Selection{Min: new(1.0)}, Inlet: sketch(t, "11000 00000 00000 00000 00000"), Outlet: sketch(t, "00000 00000 00001 00000 00000")}
	expectAlong(t, ask(t, o).Axes[0], 1e-9, map[string]float64{
		"conductance": 1.0 / 7, "effective_conductivity": null, "tortuosity_factor": null, "connected_tortuosity_factor": null, "formation_factor": null,
	})
}

func TestMasksInOppositeEndLayersChooseTheirAxis(t *testing.T) {
	// Every voxel of the thin one is in both end layers of axis 0.
	for _, shape := range [][]int64{{3, 4, 5}, {1, 4, 5}} {
		layer := func(index int64) string {
			return paint(t, shape, func(at []int64) byte { return map[bool]byte{true: 1}[at[2] == index] })
		}
		o := Options{Input: paint(t, shape, func([]int64) byte { return 1 })}
		for contacts, length := range map[string]float64{"half": 5, "layer": 4} {
			for _, first := range []int64{0, 4} {
				o.Image = ImageOptions{Spacing: []float64{3, 2, 1}, Contacts: contacts, Inlet: layer(first), Outlet: layer(4 - first)}
				expectAlong(t, ask(t, o).Axes[0], 1e-9, map[string]float64{"axis": 2, "conductance": float64(shape[0]) * 24 / length, "effective_conductivity": 1})
			}
		}
		var stderr bytes.Buffer
		o.Image.Contacts, o.Image.Axes.list = "half", []int{0}
		o.Tolerance, o.Stdout, o.Stderr = 1e-6, io.Discard, &stderr
		if err := Run(t.Context(), o); err != nil || !strings.Contains(stderr.String(), "so give --axis 2") {
			t.Errorf("along another axis: %v, %s", err, &stderr)
		}
	}
}

func TestAnImageOneVoxelThickIsDrawnAsItsPlane(t *testing.T) {
	draw := func(thin int) []byte {
		shape, spacing, down := []int64{3, 2}, []float64{2, 1}, 0
		if thin >= 0 {
			shape, spacing, down = slices.Insert(shape, thin, 1), slices.Insert(spacing, thin, 7), 1-min(thin, 1)
		}
		voxel := 0
		o := Options{Input: paint(t, shape, func([]int64) byte { voxel++; return "101101"[voxel-1] - '0' })}
		o.Image, o.Potential.Path = ImageOptions{Spacing: spacing, Axes: Axes{list: []int{down}}}, filepath.Join(t.TempDir(), "p.svg")
		ask(t, o)
		return bytes.ReplaceAll(sure(os.ReadFile(o.Potential.Path)), []byte("axis 1"), []byte("axis 0"))
	}
	for thin := range 3 {
		if !bytes.Equal(draw(thin), draw(-1)) {
			t.Errorf("with axis %d thin, the picture differs", thin)
		}
	}
}

func doublesIn(data []byte, order binary.ByteOrder, count int) []float64 {
	values := make([]float64, count)
	sure(binary.Decode(data, order, values))
	return values
}

func lastDoubles(npy string, count int) []float64 {
	data := sure(os.ReadFile(npy))
	return doublesIn(data[len(data)-8*count:], binary.LittleEndian, count)
}

func expectValues(t *testing.T, what string, values, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(values, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("the %s are %v, not %v", what, values, want)
	}
}

func TestFieldsInEveryFormat(t *testing.T) {
	// The pixels are twice as high as wide, so the path has the resistance 1 + 2 + 1/2 + 2 + 1 from the top.
	const g = 1 / 6.5
	nan := math.NaN()
	want := map[string][]float64{
		potential: {5.5 * g, nan, nan, 3.5 * g, 3 * g, 3 * g, nan, g, nan},
		current:   {g, 0, 0, g, g, 0, 0, g, 0},
	}
	o := Options{Input: sketch(t, "0000 0100 0111 0010"), Image: ImageOptions{Spacing: []float64{2, 1}, Region: sure(volume.ParseRegion("1:,1:"))}}
	folder := t.TempDir()
	path := func(field, format string) string { return filepath.Join(folder, field+"0."+format) }
	for _, format := range []string{"npy", "tif", "vtk", "csv", "parquet", "png", "svg"} {
		o.Potential.Path, o.Current.Path = filepath.Join(folder, "potential{axis}."+format), filepath.Join(folder, "current{axis}."+format)
		ask(t, o)
	}
	after := func(field, format, mark string) []byte {
		_, rest, _ := bytes.Cut(sure(os.ReadFile(path(field, format))), []byte(mark))
		return rest
	}
	for field, values := range want {
		expectValues(t, field+"s in npy", lastDoubles(path(field, "npy"), 9), values, 1e-9)
		heading := "DIMENSIONS 4 4 1\nORIGIN 1 2 0\nSPACING 1 2 1\nCELL_DATA 9\nSCALARS " + field + " double 1\nLOOKUP_TABLE default\n"
		expectValues(t, field+"s in VTK", doublesIn(after(field, "vtk", heading), binary.BigEndian, 9), values, 1e-9)
		var singles [9]float32
		sure(binary.Decode(after(field, "tif", "II*\x00")[4:], binary.LittleEndian, &singles))
		for i, x := range singles {
			expectValues(t, field+"s in TIFF", []float64{float64(x)}, values[i:i+1], 1e-7)
		}
		if len(after(field, "svg", "data:image/png;base64,")) == 0 {
			t.Errorf("the SVG of the %s has no pixels", field)
		}
	}
	expectValues(t, "densities", doublesIn(after(current, "vtk", "VECTORS current_density double\n"), binary.BigEndian, 27),
		[]float64{0, g, 0, 0, 0, 0, 0, 0, 0, g / 4, g / 2, 0, g / 4, g / 2, 0, 0, 0, 0, 0, 0, 0, 0, g, 0, 0, 0, 0}, 1e-9)

	for field, table := range map[string]struct {
		header string
		cells  []float64
	}{
		potential: {"voxel index0 index1 potential", []float64{0, 0, 0, 5.5 * g, 3, 1, 0, 3.5 * g, 4, 1, 1, 3 * g, 5, 1, 2, 3 * g, 7, 2, 1, g}},
		current:   {"u v conductance current", []float64{-1, 0, 1, g, 0, 3, 0.5, g, 3, 4, 2, g, 4, 7, 0.5, g, 4, 5, 2, 0, 7, -2, 1, g}},
	} {
		rows := sure(csv.NewReader(bytes.NewReader(sure(os.ReadFile(path(field, "csv"))))).ReadAll())
		var cells []float64
		for _, cell := range slices.Concat(rows[1:]...) {
			cells = append(cells, sure(strconv.ParseFloat(cell, 64)))
		}
		expectValues(t, field+"s in CSV", cells, table.cells, 1e-9)
		parquet := sure(file.NewParquetReader(bytes.NewReader(sure(os.ReadFile(path(field, "parquet"))))))
		if strings.Join(rows[0], " ") != table.header || parquet.NumRows() != int64(len(rows)-1) {
			t.Errorf("the %s has the columns %v, and %d rows in Parquet", field, rows[0], parquet.NumRows())
		}
	}

	// The picture is 360 × 720 units, in the middle of 560, at two pixels a unit.
	picture := sure(png.Decode(bytes.NewReader(sure(os.ReadFile(path(potential, "png"))))))
	for i, level := range want[potential] {
		color := canvas.White
		if !math.IsNaN(level) {
			color = canvas.Ramp(level)
		}
		r, g, b, _ := picture.At(2*(160+120*(i%3)), 2*(140+240*(i/3))).RGBA()
		rgb := color.RGB()
		expectValues(t, "colours", []float64{float64(r >> 8), float64(g >> 8), float64(b >> 8)}, []float64{float64(rgb[0]), float64(rgb[1]), float64(rgb[2])}, 2)
	}
}

func TestABlockHasAnEvenCurrentDensity(t *testing.T) {
	spacing := []float64{2, 3, 5}
	for _, shape := range [][]int64{{2, 5, 6}, {5, 1, 2}, {1, 1, 1}} {
		voxels := int(shape[0] * shape[1] * shape[2])
		o := Options{Input: paint(t, shape, func([]int64) byte { return 1 })}
		o.Current.Path = filepath.Join(t.TempDir(), "current.vtk")
		for _, c := range contacts {
			for axis, extent := range shape {
				if c.kind.Length(extent) == 0 {
					continue
				}
				o.Image = ImageOptions{Spacing: spacing, Contacts: c.name, Axes: Axes{list: []int{axis}}, CriticalRadius: true}
				expectAlong(t, ask(t, o).Axes[0], 1e-9, map[string]float64{"tortuosity_factor": 1, "stagnant_porosity": 0, "critical_radius": null})
				var vector [3]float64
				vector[2-axis] = 1 / (float64(c.kind.Length(extent)) * spacing[axis])
				_, data, _ := bytes.Cut(sure(os.ReadFile(o.Current.Path)), []byte("current_density double\n"))
				expectValues(t, fmt.Sprint("densities of ", shape, axis, c.name), doublesIn(data, binary.BigEndian, 3*voxels), slices.Repeat(vector[:], voxels), 1e-9)
			}
		}
	}
}

func TestTooLargeAnImageIsRefusedAtOnce(t *testing.T) {
	path := paint(t, []int64{40, 40, 40}, func([]int64) byte { return 1 })
	err := runImage(t.Context(), input.FromBytes(path, sure(os.ReadFile(path)), 1<<20), Options{Stderr: io.Discard})
	if err == nil || !strings.Contains(err.Error(), "solving 64000 conducting voxels would take") {
		t.Errorf("got %v", err)
	}
}

// interrupter ends a context when it is written a phrase.
type interrupter struct {
	phrase string
	cancel func()
}

func (i interrupter) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte(i.phrase)) {
		i.cancel()
	}
	return len(p), nil
}

func TestAnInterruptedImagePrintsNothing(t *testing.T) {
	for phrase, written := range map[string]int{"Conducting": 0, "Wrote": 1} {
		ctx, cancel := context.WithCancel(t.Context())
		var stdout bytes.Buffer
		folder := t.TempDir()
		o := Options{Input: sketch(t, "11 10"), Tolerance: 1e-6, Stdout: &stdout, Stderr: interrupter{phrase, cancel}}
		o.Image.Axes.all, o.Current.Path = true, filepath.Join(folder, "{axis}.npy")
		if err := Run(ctx, o); !errors.Is(err, context.Canceled) || stdout.Len() > 0 || len(sure(os.ReadDir(folder))) != written {
			t.Errorf("stopped at %q: got %v and %q", phrase, err, &stdout)
		}
	}
}

func TestProgressIsShownAfterASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var stderr bytes.Buffer
		p := Options{Tolerance: 1e-6, Stderr: &stderr}.showProgress("Solving")
		time.Sleep(time.Second / 2)
		p.report(3, 0.012)
		time.Sleep(5 * time.Second)
		p.stop()
		const state = ", iteration 3, error 1.2e-02 (to reach 1e-06)\n"
		if want := "Solving: 1s" + state + "Solving: 3s" + state; stderr.String() != want {
			t.Errorf("got %q", &stderr)
		}
	})
}

func TestTortuosityOfRealScans(t *testing.T) {
	for _, c := range []struct {
		name, file  string
		phase       float64
		half, layer float64 // by PyAMG, and by PoreSpy's steps on OpenPNM
	}{
		{"sandstone", "berea_100_to_300.npz", 1, 5.30770, 5.28764},
		{"electrode 170", "electrode.tiff", 170, 9.12147, 8.90574},
		{"electrode 0", "electrode.tiff", 0, 2.07724, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := Options{Input: testenv.Shared(t, "data/"+c.file), Tolerance: 1e-6}
			o.Image.Selection.Phases = []float64{c.phase}
			expectAlong(t, ask(t, o).Axes[0], 1e-5, map[string]float64{"tortuosity_factor": c.half})
			if o.Image.Contacts = "layer"; c.layer != 0 {
				expectAlong(t, ask(t, o).Axes[0], 1e-5, map[string]float64{"connected_tortuosity_factor": c.layer})
			}
		})
	}
}

func FuzzAxes(f *testing.F) {
	for _, seed := range []string{"all", "0, -1", "2,2", "-9223372036854775808"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if given, err := ParseAxes(text); err == nil {
			if axes, err := given.of([]int64{4, 5, 6}); err == nil && (len(axes) > 3 || slices.Min(axes) < 0 || slices.Max(axes) > 2) {
				t.Errorf("got %v", axes)
			}
		}
	})
}
