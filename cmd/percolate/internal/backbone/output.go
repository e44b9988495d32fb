package backbone

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
)

func planOutputs(o Options) ([]files.Output, error) {
	return files.Request{Flag: "out", FormatFlag: "format", Paths: o.Out, Format: o.Format, Formats: files.Formats}.Plan(o.Input, o.JSON)
}

// print writes the counts, under their names in the samples table.
func (r *result) print(o Options, outputs []files.Output) error {
	counts := files.Counts(results.Matching.Counts(r.Sample, results.Layout{}))
	for i, c := range counts {
		if g, ok := r.subject.(bondList); ok && c.Name == "lattice_sites" { // the engine is spared the bare nodes
			counts[i].Value = fmt.Sprint(r.Structure.Lattice.NumSites() + int64(g.Network.Bare))
		}
	}
	if r.conductance != nil {
		value := fmt.Appendf(nil, "%.9g", *r.conductance) // the digits that are certain
		if o.JSON {
			value, _ = json.Marshal(*r.conductance) // it is finite
		}
		counts = append(counts, files.Count{Name: "conductance", Value: string(value)})
	}
	if !r.Matching.Spans && r.Structure.Terminals == core.Wrap {
		fmt.Fprintf(o.Stderr, "It does not wrap: no cycle winds round axis %d.\n", r.axis())
	} else if !r.Matching.Spans {
		fmt.Fprintln(o.Stderr, "It does not span: no path joins the terminals.")
	}
	return files.PrintCounts(files.ForCounts(outputs, o.Stdout, o.Stderr), counts, o.JSON)
}

func (r *result) write(ctx context.Context, out files.Output, o Options) error {
	what, bonds := "each bond's role", r.Structure.Roles(r.Matching)
	m, isImage := r.subject.(*image)
	if isImage {
		out = out.OfImage()
	}
	err := out.Write(o.Stdout, func(w io.Writer) (err error) {
		switch {
		case out.Format == "csv", out.Format == "parquet":
			columns := append(r.ends(), results.BondColumns("role", "blob")...)
			if g, ok := r.subject.(bondList); ok {
				columns = append(columns, g.Windings()...)
			}
			err = export.Write(w, out.Format, export.Source{Stream: results.ListBonds(ctx, bonds, columns)})
		case out.Format == "npy":
			what, err = legend, m.labels(r.Sample).WriteNpy(w)
		case out.Format == "tiff":
			what, err = legend, m.labels(r.Sample).WriteTIFF(w)
		case out.Format == "vtk" && isImage:
			what, err = legend, m.labels(r.Sample).WriteVTK(w)
		default:
			var picture scene.Scene
			caption := filepath.Base(o.Input)
			if r.Structure.Terminals == core.Wrap {
				caption += fmt.Sprint(", round axis ", r.axis())
			}
			if picture, err = r.scene(ctx, bonds, caption); err == nil {
				what, err = "a picture", scene.Write(ctx, w, out.Format, picture)
			}
		}
		return err
	})
	if err == nil && out.Path != files.StandardOutput {
		fmt.Fprintf(o.Stderr, "Wrote %s: %s.\n", out.Path, what)
	}
	return err
}
