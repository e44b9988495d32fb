package transport

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

func (out output) isPicture() bool { return out.Format == "png" || out.Format == "svg" }

func (out output) hasDensities() bool { return out.Flag == current && out.Format == "vtk" }

func (m *medium) checkOutputs(o Options) error {
	for _, out := range o.outputs() {
		if out.isPicture() && m.plane() == nil {
			return fmt.Errorf("cannot draw %s: a picture needs a 2D image, or a --region one voxel thick, which is then solved alone; for the 3D flow write npy, tiff or vtk, or rows in csv or parquet", out.Path)
		}
	}
	return o.checkOutputs(m.axes, m.dataFiles)
}

// fieldMemory returns the bytes that writing the fields takes.
func (m *medium) fieldMemory(o Options) float64 {
	perVoxel := 0
	for _, out := range o.outputs() {
		if perVoxel += 8 + 1; out.hasDensities() {
			perVoxel += 3 * 8
		}
	}
	return float64(perVoxel * len(m.Phases))
}

var legends = map[string]string{
	potential: "each voxel's potential, and NaN off the spanning cluster",
	current:   "the current through each voxel",
}

// announce sends a client the headers of an axis's fields, so that it can get their memory ready during the solve.
func (m *medium) announce(o Options) {
	for _, out := range o.outputs() {
		if out.Client != nil {
			_ = volume.Field{Shape: m.Shape}.WriteNpyHeader(out.Client) // if this fails, so will the values
		}
	}
}

func (m *medium) write(ctx context.Context, f *laplace.Field, out output, o Options) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	what := legends[out.Flag]
	err := out.Write(o.Stdout, func(w io.Writer) error {
		w = files.Until(ctx, w)
		switch isTable := out.Format == "csv" || out.Format == "parquet"; {
		case isTable && out.Flag == current:
			what = "the current of each bond of the spanning cluster, from u to v"
			return export.Write(w, out.Format, export.Source{Stream: bondTable(ctx, f)})
		case isTable:
			what = "each conducting voxel's potential"
			return export.Write(w, out.Format, export.Source{Stream: m.voxelTable(ctx, f.Potentials())})
		case out.isPicture():
			what = "a picture of the " + out.Flag + "s"
			drawing, scale := m.picture(f, out.Flag).Draw(fmt.Sprintf("%s, along axis %d", filepath.Base(o.Input), m.Axis))
			if out.Format == "svg" {
				return drawing.WriteSVG(w)
			}
			return drawing.WritePNG(w, scale)
		case out.Client != nil:
			return m.field(f, out.Flag).WriteNpyValues(w)
		case out.Format == "npy":
			return m.field(f, out.Flag).WriteNpy(w)
		case out.Format == "tiff":
			return m.field(f, out.Flag).WriteTIFF(w)
		case out.hasDensities():
			what += ", and its density as a vector"
			return m.field(f, out.Flag).WriteVTK(w, volume.Vectors{Name: "current_density", Components: m.densities(ctx, f)})
		}
		return m.field(f, out.Flag).WriteVTK(w)
	})
	if err == nil {
		fmt.Fprintf(o.Stderr, "Wrote %s: %s.\n", out.Path, what)
	}
	return err
}

func (m *medium) field(f *laplace.Field, name string) volume.Field {
	values := f.Currents
	if name == potential {
		values = f.Potentials
	}
	origin := make([]float64, len(m.Shape))
	for axis, index := range m.corner {
		origin[axis] = float64(index) * m.Spacing[axis]
	}
	return volume.Field{Name: name, Legend: legends[name], Shape: m.Shape, Values: values(), Origin: origin, Spacing: m.Spacing}
}

// densities returns each voxel's current density along x, y and z: the mean of those through its opposite faces.
// They are incomplete if ctx has ended.
func (m *medium) densities(ctx context.Context, f *laplace.Field) []float64 {
	vectors, last := make([]float64, 3*len(m.Phases)), len(m.Shape)-1
	var strides [3]int64
	var areas [3]float64
	for axis, extent := range m.Shape {
		if areas[axis] = m.FaceArea(axis); extent > 1 {
			strides[axis] = int64(m.stride(axis))
		}
	}
	add := func(voxel int64, axis int, current float64) {
		vectors[3*voxel+int64(last-axis)] += current / 2 / areas[axis]
	}
	// What a voxel of an end layer gives its neighbours came through its outer face, under any contact.
	// An end voxel that a mask puts inside the image has no such face.
	balance := func(voxel int64, given float64) {
		layer := m.layer(int(voxel), m.Axis)
		if layer == m.endLayer(inlet) {
			add(voxel, m.Axis, given)
		}
		if layer == m.endLayer(outlet) {
			add(voxel, m.Axis, -given)
		}
	}
	steps := 0
	for b := range f.Bonds() {
		if steps++; steps%stepsPerCheck == 0 && ctx.Err() != nil {
			break
		}
		if b.U < 0 || b.V < 0 {
			if m.Shape[m.Axis] == 1 { // then it flows from bar to bar, and no neighbour tells of it
				add(max(b.U, b.V), m.Axis, b.Current)
			}
			continue
		}
		axis := slices.Index(strides[:], b.V-b.U)
		add(b.U, axis, b.Current)
		add(b.V, axis, b.Current)
		balance(b.U, b.Current)
		balance(b.V, -b.Current)
	}
	return vectors
}

func bondTable(ctx context.Context, f *laplace.Field) tables.Stream {
	return results.List(ctx, f.Bonds(), []results.Column[laplace.Bond]{
		results.Int("u", "", func(b *laplace.Bond) int64 { return b.U }),
		results.Int("v", "", func(b *laplace.Bond) int64 { return b.V }),
		results.Float("conductance", "", func(b *laplace.Bond) float64 { return b.Conductance }),
		results.Float(current, "", func(b *laplace.Bond) float64 { return b.Current + 0 }), // and not -0
	})
}

func (m *medium) voxelTable(ctx context.Context, potentials []float64) tables.Stream {
	columns := []results.Column[int]{results.Int("voxel", "", func(voxel *int) int64 { return int64(*voxel) })}
	for axis := range m.Shape {
		columns = append(columns, results.Int(fmt.Sprint("index", axis), "", func(voxel *int) int64 { return m.layer(*voxel, axis) }))
	}
	return results.List(ctx, func(yield func(int) bool) {
		for voxel, phase := range m.Phases {
			if phase != 0 && !yield(voxel) {
				return
			}
		}
	}, append(columns, results.Float(potential, "", func(voxel *int) float64 { return potentials[*voxel] })))
}

// plane returns the axes of a picture's rows and columns, or nil if the medium is thick along three.
func (m *medium) plane() []int {
	if len(m.Shape) == 2 {
		return []int{0, 1}
	}
	if thin := slices.Index(m.Shape, 1); thin >= 0 {
		return slices.Delete([]int{0, 1, 2}, thin, thin+1)
	}
	return nil
}

func (m *medium) picture(f *laplace.Field, name string) chart.Map {
	values, plane := m.field(f, name).Values, m.plane()
	down, across := plane[0], plane[1]
	p := chart.Map{
		Rows: int(m.Shape[down]), Columns: int(m.Shape[across]), Aspect: m.Spacing[down] / m.Spacing[across],
		Name: potential, Grey: "not connected", Ticks: []string{"0", "0.25", "0.5", "0.75", "1"},
	}
	level := func(x float64) float64 { return x }
	if name == current {
		const decades = 3
		top := 0.0
		if f.Spans {
			top = min(math.Ceil(math.Log10(slices.Max(values)/f.Conductance)), 0)
		}
		p.Name, p.Grey, p.Ticks = "share of the current", "no current", nil
		for decade := -decades; decade <= 0; decade++ {
			p.Ticks = append(p.Ticks, fmt.Sprint(math.Pow10(int(top)+decade)))
		}
		p.Ticks[0] += " or less"
		level = func(x float64) float64 {
			if x == 0 {
				return math.NaN()
			}
			return 1 + (math.Log10(x/f.Conductance)-top)/decades
		}
	}
	p.Level = func(row, column int) (float64, bool) {
		voxel := row*p.Columns + column
		return level(values[voxel]), m.Phases[voxel] != 0
	}
	return p
}
