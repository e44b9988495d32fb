package transport

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

func (f *networkFlow) write(ctx context.Context, out output, o Options) error {
	what := map[string]string{potential: "each node's potential", current: "each bond's current, from u to v"}[out.Flag]
	err := out.Write(o.Stdout, func(w io.Writer) error {
		switch {
		case out.Format != "csv" && out.Format != "parquet":
			if out.Format != "vtk" {
				what = "a picture of the " + out.Flag + "s"
			}
			return f.draw(ctx, w, out, filepath.Base(o.Input))
		case out.Flag == potential:
			return export.Write(w, out.Format, export.Source{Stream: f.nodeTable(ctx)})
		}
		return export.Write(w, out.Format, export.Source{Stream: f.bondTable(ctx)})
	})
	if err == nil {
		fmt.Fprintf(o.Stderr, "Wrote %s: %s.\n", out.Path, what)
	}
	return err
}

func (f *networkFlow) nodeTable(ctx context.Context) tables.Stream {
	id := results.String("node", "", func(node *network.Node) string { return f.Network.ID(node.Index) })
	if f.Network.Numbers() != nil {
		id = results.Int("node", "", func(node *network.Node) int64 { return node.Number })
	}
	return results.List(ctx, f.Network.AllNodes, []results.Column[network.Node]{id, results.Float(potential, "", func(node *network.Node) float64 {
		if node.Index < 0 {
			return math.NaN()
		}
		return f.potentialOf(node.Index)
	})})
}

// bonds yields the network's, without their ends.
func (f *networkFlow) bonds(yield func(structure.SampledBond) bool) {
	for row, role := range f.roles {
		if !yield(structure.SampledBond{ClusterBond: core.ClusterBond{Bond: core.Bond{Number: int64(row)}, Role: role, Blob: int64(f.blobs[row])}}) {
			return
		}
	}
}

func (f *networkFlow) bondTable(ctx context.Context) tables.Stream {
	return results.ListBonds(ctx, f.bonds, append(f.Ends(),
		results.Float("conductance", "", func(b *results.BondRow) float64 { return f.conductanceOf(b.Number) }),
		results.Float(current, "", func(b *results.BondRow) float64 { return f.currents[b.Number] })))
}

// draw writes a picture of one field, or VTK with both.
func (f *networkFlow) draw(ctx context.Context, w io.Writer, out output, caption string) error {
	s, err := f.Scene(ctx, func(yield func(structure.SampledBond) bool) {
		for b := range f.bonds {
			if b.Absent = out.Format != "vtk" && f.conductanceOf(b.Number) == 0; !yield(b) {
				return
			}
		}
	}, caption)
	if err != nil {
		return err
	}
	potentials := scene.Field{Name: potential, Of: func(site int64) float64 { return f.potentialOf(s.Node(site)) }}
	currents := scene.Field{Name: current, Of: func(row int64) float64 { return f.currents[row] }}
	s.SiteFields, s.BondFields = []scene.Field{potentials}, []scene.Field{currents, {Name: "conductance", Of: f.conductanceOf}}
	if ids := f.Network.Numbers(); len(ids) > 0 && -1<<53 <= slices.Min(ids) && slices.Max(ids) <= 1<<53 { // which a double holds
		s.BondFields = append(s.BondFields,
			scene.Field{Name: "u", Of: func(row int64) float64 { return float64(ids[f.Network.U[row]]) }},
			scene.Field{Name: "v", Of: func(row int64) float64 { return float64(ids[f.Network.V[row]]) }})
	}
	if out.Flag == potential {
		s.Shading = scene.ByPotential(potentials)
	} else {
		s.Shading = scene.ByCurrent(currents, f.conductance)
	}
	return scene.Write(ctx, w, out.Format, s.Scene)
}
