package backbone

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
)

const standardOutput = "-"

// planOutputs finds the mistakes that need no reading.
func planOutputs(o Options) ([]files.Output, error) {
	if o.Format != "" && o.Out == nil {
		return nil, errors.New("--format is that of --out, which is missing; --json prints the counts as JSON")
	}
	var outputs []files.Output
	for _, path := range o.Out {
		out := files.NewOutput(path, o.Format)
		if out.Format == "" && path == standardOutput {
			out.Format = "csv"
		}
		switch {
		case path == "":
			return nil, errors.New("--out needs a file's name, or - for standard output")
		case !slices.Contains(files.Formats, out.Format):
			return nil, fmt.Errorf("cannot write %s as %q; its extension, or --format, must be one of %s", path, out.Format, strings.Join(files.Formats, ", "))
		case path == standardOutput && o.JSON:
			return nil, errors.New("--json and --out - would both write to standard output")
		}
		if err := out.CheckPlace("out", o.Input); err != nil {
			return nil, err
		}
		outputs = append(outputs, out)
	}
	return outputs, nil
}

// print writes the counts, under their names in the samples table.
func (r *result) print(o Options, outputs []files.Output) error {
	type field struct{ name, value string }
	var fields []field
	counts := results.Matching.Counts(r.Sample)
	for i, column := range counts.Columns() {
		f := field{counts.ColumnName(i), string(export.AppendJSON(nil, column, 0))}
		if g, ok := r.subject.(bondList); ok && f.name == "lattice_sites" { // the engine is spared the bare nodes
			f.value = fmt.Sprint(r.Structure.Lattice.NumSites() + int64(g.Network.Bare))
		}
		fields = append(fields, f)
	}
	if r.conductance != nil {
		value := fmt.Appendf(nil, "%.9g", *r.conductance) // the digits that are certain
		if o.JSON {
			value, _ = json.Marshal(*r.conductance) // it is finite
		}
		fields = append(fields, field{"conductance", string(value)})
	}
	w := o.Stdout
	if slices.ContainsFunc(outputs, func(out files.Output) bool { return out.Path == standardOutput }) {
		w = o.Stderr
	}
	if !r.Matching.Spans {
		fmt.Fprintln(o.Stderr, "It does not span: no path joins the terminals.")
	}
	each, frame, separator := "%-15s %s", "%s\n", "\n"
	if o.JSON {
		each, frame, separator = "%q: %s", "{%s}\n", ", "
	}
	lines := make([]string, len(fields))
	for i, f := range fields {
		lines[i] = fmt.Sprintf(each, f.name, f.value)
	}
	_, err := fmt.Fprintf(w, frame, strings.Join(lines, separator))
	return err
}

func (r *result) write(ctx context.Context, out files.Output, o Options) error {
	what, bonds := "each bond's role", r.Structure.Roles(r.Matching)
	err := out.Write(o.Stdout, func(w io.Writer) (err error) {
		switch m, isImage := r.subject.(*image); {
		case out.Format == "csv", out.Format == "parquet":
			columns := append(r.ends(), results.BondColumns("role", "blob")...)
			err = export.Write(w, out.Format, export.Source{Stream: results.ListBonds(ctx, bonds, columns)})
		case out.Format == "npy":
			what, err = legend, m.labels(r.Sample).WriteNpy(w)
		case out.Format == "tiff":
			what, err = legend, m.labels(r.Sample).WriteTIFF(w)
		case out.Format == "vtk" && isImage:
			what, err = legend, m.labels(r.Sample).WriteVTK(w)
		default:
			var picture scene.Scene
			if picture, err = r.scene(ctx, bonds, filepath.Base(o.Input)); err == nil {
				what, err = "a picture", scene.Write(ctx, w, out.Format, picture)
			}
		}
		return err
	})
	if err == nil && out.Path != standardOutput {
		fmt.Fprintf(o.Stderr, "Wrote %s: %s.\n", out.Path, what)
	}
	return err
}
