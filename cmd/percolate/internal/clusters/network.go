package clusters

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/cmd/percolate/internal/graph"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/tables"
)

// bondList is a network less its terminals, with the sites that were bonded to them.
type bondList struct {
	*graph.Graph
	network.Interior
}

func readNetwork(ctx context.Context, file *input.File, o Options, outputs []files.Output) (subject, error) {
	o.Network.Sides, o.Network.Positions = true, files.AnyScene(outputs)
	if (o.Network.Source == nil) != (o.Network.Target == nil) && network.FormatOf(file, o.Network) != input.Statoil {
		return nil, exit.With(exit.Usage, errors.New("--source and --target are a network's two sides; give both, or neither"))
	}
	g, err := graph.Read(ctx, file, o.Network, o.Stderr, func(values string) string {
		return "the clusters do not depend on " + values + ": every bond is present"
	})
	if err != nil {
		return nil, err
	}
	l := &bondList{g, g.Network.Interior(g.Circuit)}
	if l.Shorted {
		files.SayNotes(o.Stderr, []string{"a bond joins the two sides directly, so it spans even if no cluster does"})
	}
	return l, nil
}

func (l *bondList) parts() structure.Parts { return l.Lattice }
func (l *bondList) otherFiles() []string   { return l.Network.OtherFiles }

func (l *bondList) ways() (ways []way) {
	if l.Circuit.Source != nil {
		ways = append(ways, betweenTerminals)
	}
	for axis := range l.Network.Windings {
		ways = append(ways, way{axis, true})
	}
	return ways
}

func (l *bondList) touching(_ way, side int) iter.Seq[int64] { return slices.Values(l.Touching[side]) }

func (l *bondList) rows(ctx context.Context, c *core.Clusters) tables.Stream {
	type row struct {
		network.Node
		label int64
	}
	id := results.String("node", "", func(r *row) string { return l.Network.ID(r.Index) })
	if l.Network.Numbers() != nil {
		id = results.Int("node", "", func(r *row) int64 { return r.Number })
	}
	return results.List(ctx, func(yield func(row) bool) {
		var site int64
		for node := range l.Network.AllNodes {
			r := row{Node: node}
			if node.Index < 0 || l.Circuit.Sites[node.Index] >= 0 {
				r.label, site = label(c.Of(site)), site+1
			}
			if !yield(r) {
				return
			}
		}
	}, []results.Column[row]{id, results.Int("cluster", "", func(r *row) int64 { return r.label })})
}

func (l *bondList) placed(ctx context.Context, c *core.Clusters) (*structure.Structure, error) {
	parts := l.Lattice
	if parts.Positions == nil {
		parts.Positions = graph.SketchClusters(ctx, parts.Graph, c)
	}
	return structure.New(parts)
}
