package backbone

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/system/outfile"
)

// Formats lists the formats of the outputs.
var Formats = []string{"csv", "parquet", "npy", "tiff", "vtk", "png", "svg"}

type output struct{ path, format string }

const standardOutput = "-"

// planOutputs finds the mistakes that need no reading.
func planOutputs(o Options) ([]output, error) {
	if o.Format != "" && o.Out == nil {
		return nil, errors.New("--format is that of --out, which is missing; --json prints the counts as JSON")
	}
	var outputs []output
	for _, path := range o.Out {
		format := cmp.Or(o.Format, strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
		if format == "tif" {
			format = "tiff"
		} else if format == "" && path == standardOutput {
			format = "csv"
		}
		in, _ := os.Stat(o.Input)
		out, _ := os.Stat(path)
		_, folderErr := os.Stat(filepath.Dir(path))
		switch {
		case path == "":
			return nil, errors.New("--out needs a file's name, or - for standard output")
		case !slices.Contains(Formats, format):
			return nil, fmt.Errorf("cannot write %s as %q; its extension, or --format, must be one of %s", path, format, strings.Join(Formats, ", "))
		case path == standardOutput && o.JSON:
			return nil, errors.New("--json and --out - would both write to standard output")
		case os.SameFile(in, out):
			return nil, fmt.Errorf("--out %s would overwrite the input", path)
		case folderErr != nil:
			return nil, fmt.Errorf("cannot write %s: %w", path, folderErr)
		}
		outputs = append(outputs, output{path, format})
	}
	return outputs, nil
}

// print writes the counts, under their names in the samples table.
func (r *result) print(o Options, outputs []output) error {
	type field struct{ name, value string }
	var fields []field
	counts := results.Matching.Counts(r.Sample)
	for i, column := range counts.Columns() {
		f := field{counts.ColumnName(i), string(export.AppendJSON(nil, column, 0))}
		if g, ok := r.subject.(*graph); ok && f.name == "lattice_sites" { // the engine is spared the bare nodes
			f.value = fmt.Sprint(r.Structure.Lattice.NumSites() + int64(g.network.Bare))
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
	if slices.ContainsFunc(outputs, func(out output) bool { return out.path == standardOutput }) {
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

func (r *result) write(ctx context.Context, out output, o Options) error {
	what, bonds := "each bond's role", r.Structure.Roles(r.Matching)
	err := outfile.Write(out.path, o.Stdout, func(file io.Writer) error {
		w := bufio.NewWriterSize(file, 1<<16)
		var err error
		switch m, isImage := r.subject.(*image); {
		case out.format == "csv", out.format == "parquet":
			columns := append(r.ends(), results.BondColumns("role", "blob")...)
			err = export.Write(w, out.format, export.Source{Stream: results.ListBonds(ctx, bonds, columns)})
		case out.format == "npy":
			what, err = legend, m.labels(r.Sample).WriteNpy(w)
		case out.format == "tiff":
			what, err = legend, m.labels(r.Sample).WriteTIFF(w)
		case out.format == "vtk" && isImage:
			what, err = legend, m.labels(r.Sample).WriteVTK(w)
		default:
			var placed *structure.Structure
			if placed, err = r.placed(ctx); err == nil {
				what, err = "a picture", scene.Write(ctx, w, out.format, scene.Of(placed, bonds, filepath.Base(o.Input)))
			}
		}
		return cmp.Or(err, w.Flush())
	})
	if err == nil && out.path != standardOutput {
		fmt.Fprintf(o.Stderr, "Wrote %s: %s.\n", out.path, what)
	}
	return err
}
