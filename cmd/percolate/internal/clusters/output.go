package clusters

import (
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

const tableFlag = "table"

func (r *result) write(ctx context.Context, out files.Output, o Options) error {
	what := legend
	m, isImage := r.subject.(*image)
	if !isImage {
		what = "each node's cluster, from 1"
	} else if out.Flag != tableFlag {
		out = out.OfImage()
	}
	if out.Format == "arrow" && out.Path == files.StandardOutput {
		out.Format = export.ArrowStream
	}
	err := out.Write(o.Stdout, func(w io.Writer) error {
		switch w = files.Until(ctx, w); {
		case out.Flag == tableFlag:
			what = "a row for each cluster"
			return export.Write(w, out.Format, export.Source{Stream: r.table(ctx)})
		case out.Format == "csv", out.Format == "parquet":
			if isImage {
				what = "each chosen voxel's cluster, from 1"
			}
			return export.Write(w, out.Format, export.Source{Stream: r.rows(ctx, r.Clusters)})
		case out.Format == "npy":
			return m.labels(r.Clusters).WriteNpy(w)
		case out.Format == "tiff":
			return m.labels(r.Clusters).WriteTIFF(w)
		case out.Format == "vtk" && isImage:
			return m.labels(r.Clusters).WriteVTK(w)
		case out.Format != "vtk":
			what = "a picture"
		}
		return r.draw(ctx, w, out.Format, filepath.Base(o.Input))
	})
	if err == nil && out.Path != files.StandardOutput {
		fmt.Fprintf(o.Stderr, "Wrote %s: %s.\n", out.Path, what)
	}
	return err
}

func (r *result) table(ctx context.Context) tables.Stream {
	columns := []results.Column[cluster]{
		results.Int("cluster", "", func(c *cluster) int64 { return c.label }),
		results.Int("sites", "", func(c *cluster) int64 { return c.Sites }),
		results.Int("wrapped", "", func(c *cluster) int64 { return int64(c.Wrapped) }),
	}
	for _, w := range r.ways() {
		if w.periodic {
			columns = append(columns, results.Bool(fmt.Sprint("wraps_", w.axis), "", func(c *cluster) bool { return c.crosses(w) }))
			continue
		}
		for side := range 2 {
			columns = append(columns, results.Bool("touches_"+w.sideName(side), "", func(c *cluster) bool { return c.touches(w, side) }))
		}
	}
	return results.List(ctx, r.each, columns)
}

func (r *result) draw(ctx context.Context, w io.Writer, format, caption string) error {
	placed, err := r.placed(ctx, r.Clusters)
	if err != nil {
		return err
	}
	return scene.Write(ctx, w, format, scene.OfLabels(caption, placed, r.Clusters))
}
