package scene

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/structure"
)

type tiling struct {
	vectors   [][]float64
	offsets   [][]int // beyond those to the next cell along each axis
	terminals core.Terminals
}

// Every bond of these has length 1.
var tilings = map[string]tiling{
	"square":     {vectors: [][]float64{{1, 0}, {0, 1}}},
	"downwards":  {vectors: [][]float64{{0, -1}, {1, 0}}},
	"torus":      {vectors: [][]float64{{1, 0}, {0, 1}}, terminals: core.Wrap},
	"points":     {vectors: [][]float64{{1, 0}, {0, 1}}, terminals: core.Points},
	"triangular": {vectors: [][]float64{{1, 0}, {0.5, math.Sqrt(0.75)}}, offsets: [][]int{{1, -1}}, terminals: core.Wrap},
	"slanted":    {vectors: [][]float64{{1, 0}, {0.5, math.Sqrt(0.75)}}, offsets: [][]int{{1, -1}}},
	"cubic":      {vectors: [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
	"4D":         {vectors: [][]float64{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}},
}

// scene returns the spanning cluster of a sample of bond dilution.
func (g tiling) scene(t testing.TB, size int64) Scene {
	axes := len(g.vectors)
	cell := &core.Cell{Sites: 1}
	for axis := range axes {
		offset := make([]int, axes)
		offset[axis] = 1
		cell.Shape, cell.Periodic = append(cell.Shape, size), append(cell.Periodic, axis > 0 || g.terminals == core.Wrap)
		cell.Bonds = append(cell.Bonds, core.CellBond{Offset: offset})
	}
	for _, offset := range g.offsets {
		cell.Bonds = append(cell.Bonds, core.CellBond{Offset: offset})
	}
	spec := core.Spec{Cell: cell, Dilution: core.BondDilution, Terminals: g.terminals}
	if g.terminals == core.Points {
		spec.Points = []int64{size + 1, size*(size-1) - 2}
	}
	return sampled(t, structure.Parts{Spec: spec, Vectors: g.vectors})
}

func sampled(t testing.TB, parts structure.Parts) Scene {
	st, err := structure.New(parts)
	must(t, err)
	engine, err := core.NewEngine(st.Lattice, core.Options{})
	must(t, err)
	scene := Scene{Structure: st}
	must(t, engine.Run(t.Context(), core.Weights{Key: core.Key{3}}, func(s *core.Sample) error {
		scene.Bonds = slices.Values(slices.Collect(s.Bonds(core.Cluster)))
		return nil
	}))
	return scene
}

// chain is a graph whose sites lie on a line, in falling order from A.
func chain(t testing.TB, terminals core.Terminals, place func(site int64) float64) Scene {
	graph := &core.Graph{Sites: 3, U: []int32{core.A, 2, 1, 0}, V: []int32{2, 1, 0, core.B}}
	return sampled(t, structure.Parts{Spec: core.Spec{Graph: graph, Terminals: terminals}, Positions: [][]float64{{place(0), place(1), place(2)}}})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryBondIsDrawnOnceAndInPlace(t *testing.T) {
	for name, g := range tilings {
		for _, size := range []int64{4, 9} {
			s, err := survey(t.Context(), g.scene(t, size))
			must(t, err)
			v := s.frame()
			var drawn, want float64
			for role := range looks {
				for segment := range v.segments(core.Role(role)) {
					drawn += segment.Length() / v.zoom
					for _, p := range []canvas.Point{segment.From, segment.To} {
						if !(p.X >= margin-1 && p.X <= v.Width-margin+1 && p.Y >= margin-1 && p.Y <= v.Height-margin-footer+1) {
							t.Errorf("%s, L = %d: %v is outside the frame", name, size, p)
						}
					}
				}
			}
			for b := range s.Bonds {
				if want++; g.terminals == core.Bars && min(b.U, b.V) < 0 {
					want -= 0.5
				}
			}
			if s.flat() != (len(g.vectors) == 2) || s.flat() && math.Abs(drawn-want) > 1e-6 {
				t.Errorf("%s, L = %d: flat is %v, and the lines have length %v, want %v", name, size, s.flat(), drawn, want)
			}
		}
	}
}

func TestAGraphsBarsAreBesideTheirContacts(t *testing.T) {
	s, err := survey(t.Context(), chain(t, core.Bars, func(site int64) float64 { return float64(site) }))
	must(t, err)
	if a, b := s.onBar(core.A, r3.Vec{}), s.onBar(core.B, r3.Vec{}); a.X != 2.5 || b.X != -0.5 {
		t.Errorf("A is at %v and B at %v", a, b)
	}
}

func TestPNGShowsEachRoleInItsColour(t *testing.T) {
	scene := tilings["square"].scene(t, 16)
	var file bytes.Buffer
	must(t, Write(t.Context(), &file, "png", scene))
	image, err := png.Decode(&file)
	must(t, err)
	s, _ := survey(t.Context(), scene)
	v := s.frame()
	scale := float64(image.Bounds().Dx()) / v.Width
	for _, role := range []core.Role{core.Dangling, core.InBlob, core.Red} {
		if s.roles[role] == 0 {
			t.Errorf("the sample has no %s", looks[role].name)
		}
		for segment := range v.segments(role) {
			p := segment.From.Towards(segment.To, 0.5)
			r, g, b, _ := image.At(int(p.X*scale), int(p.Y*scale)).RGBA()
			if got := canvas.Color(r>>8<<16 | g>>8<<8 | b>>8); got != looks[role].color {
				t.Errorf("one of the %s is %v at %v", looks[role].name, got, p)
			}
		}
	}
}

// The weights give the luminance of linear RGB: for normal vision, and after the
// matrices of Machado, Oliveira and Fernandes (2009) for the three dichromacies.
func TestRolesDifferWithoutColourVision(t *testing.T) {
	for vision, weights := range map[string][3]float64{
		"normal": {0.213, 0.715, 0.072}, "protan": {0.114, 0.783, 0.103}, "deutan": {0.278, 0.667, 0.055}, "tritan": {0.211, 0.699, 0.090},
	} {
		of := func(c canvas.Color) float64 {
			luminance := 0.0
			for i, part := range c.RGB() {
				luminance += weights[i] * math.Pow(float64(part)/255, 2.2)
			}
			return 116*math.Cbrt(luminance) - 16
		}
		for _, pair := range [][2]core.Role{{core.InBlob, core.Red}, {core.Red, core.Dangling}, {core.Dangling, core.Outside}} {
			darker, lighter := roleTones[pair[0]], roleTones[pair[1]]
			if gap := min(of(lighter.at(0)), of(lighter.at(1))) - of(darker.at(0)); gap < 4 {
				t.Errorf("for %s vision, shading leaves %s and %s %.0f apart", vision, darker.name, lighter.name, gap)
			}
		}
		var lightness []float64
		for _, l := range looks {
			lightness = append(lightness, of(l.color))
		}
		slices.Sort(lightness)
		for i := 1; i < len(lightness); i++ {
			if lightness[i]-lightness[i-1] < 8 {
				t.Errorf("for %s vision the roles have lightness %.0f", vision, lightness)
			}
		}
	}
}

// section reads the numbers after a heading of a VTK file.
func section[T int32 | float64](t *testing.T, file []byte, heading string, count int) []T {
	t.Helper()
	_, data, found := bytes.Cut(file, []byte("\n"+heading+"\n"))
	if !found {
		t.Fatalf("there is no %q", heading)
	}
	numbers := make([]T, count)
	must(t, binary.Read(bytes.NewReader(data), binary.BigEndian, numbers))
	return numbers
}

func TestVTKHasALineForEachBond(t *testing.T) {
	for _, name := range []string{"triangular", "cubic", "4D", "points"} {
		scene := tilings[name].scene(t, 5)
		var buffer bytes.Buffer
		must(t, Write(t.Context(), &buffer, "vtk", scene))
		file, bonds := buffer.Bytes(), slices.Collect(scene.Bonds)
		var points int
		_, rest, _ := strings.Cut(buffer.String(), "POINTS")
		_, err := fmt.Sscan(rest, &points)
		must(t, err)
		n := len(bonds)
		xyz := section[float64](t, file, fmt.Sprintf("POINTS %d double", points), 3*points)
		sites := section[float64](t, file, fmt.Sprintf("site 1 %d double", points), points)
		lines := section[int32](t, file, fmt.Sprintf("CELLS %d %d", n, 3*n), 3*n)
		roles := section[int32](t, file, "LOOKUP_TABLE default", n)
		blobs := section[int32](t, file, fmt.Sprintf("blob 1 %d int", n), n)
		for i, b := range bonds {
			u, v := lines[3*i+1], lines[3*i+2]
			length := floats.Distance(xyz[3*u:][:3], xyz[3*v:][:3], 2)
			if int64(sites[u]) != b.U || int64(sites[v]) != b.V || core.Role(roles[i]) != b.Role || int64(blobs[i]) != b.Blob || length > 1+1e-9 {
				t.Fatalf("%s: %+v joins sites %v and %v, with role %d, blob %d and length %v", name, b, sites[u], sites[v], roles[i], blobs[i], length)
			}
		}
	}
}

func TestDegenerateScenesAreDrawn(t *testing.T) {
	empty := tilings["square"].scene(t, 4)
	empty.Bonds = slices.Values([]core.ClusterBond{})
	for name, scene := range map[string]Scene{
		"no bonds":  empty,
		"one place": chain(t, core.Bars, func(int64) float64 { return 7 }),
		"tiny":      chain(t, core.Points, func(site int64) float64 { return 1e-9 * float64(site) }),
		"far off":   chain(t, core.Bars, func(int64) float64 { return 1e30 }),
	} {
		var file strings.Builder
		must(t, Write(t.Context(), &file, "svg", scene))
		if text := file.String(); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || !strings.Contains(text, ">A</text>") {
			t.Errorf("%s gives %s", name, text)
		}
	}
}

func TestRefusalsWriteNothing(t *testing.T) {
	nowhere, huge := tilings["square"].scene(t, 4), chain(t, core.Bars, func(site int64) float64 { return float64(site) })
	nowhere.Positions = nil
	huge.Bonds = func(yield func(core.ClusterBond) bool) {
		for i := 0; i <= maxSVGBonds && yield(core.ClusterBond{Bond: core.Bond{U: core.A}}); i++ {
			continue
		}
	}
	for want, scene := range map[string]Scene{
		"no positions":        nowhere,
		"too many for an SVG": huge,
		"site 0 is at [NaN]":  chain(t, core.Bars, func(int64) float64 { return math.NaN() }),
	} {
		var file bytes.Buffer
		if err := Write(t.Context(), &file, "svg", scene); err == nil || !strings.Contains(err.Error(), want) || file.Len() > 0 {
			t.Errorf("got %v and %d bytes, want %q", err, file.Len(), want)
		}
	}
}

func TestAnInterruptedPictureIsAnError(t *testing.T) {
	scene := tilings["square"].scene(t, 4)
	ctx, cancel := context.WithCancel(t.Context())
	bonds, passes := scene.Bonds, 0
	scene.Bonds = func(yield func(core.ClusterBond) bool) {
		if passes++; passes == 2 {
			cancel()
		}
		bonds(yield)
	}
	if err := Write(ctx, io.Discard, "vtk", scene); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkWrite(b *testing.B) {
	scene := tilings["square"].scene(b, 512)
	for _, format := range Formats {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				must(b, Write(b.Context(), io.Discard, format, scene))
			}
		})
	}
}
