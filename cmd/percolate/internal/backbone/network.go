package backbone

import (
	"context"
	"iter"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/cmd/percolate/internal/graph"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

type bondList struct{ *graph.Graph }

func readNetwork(ctx context.Context, file *input.File, o Options, outputs []files.Output) (subject, error) {
	o.Network.Positions = files.AnyScene(outputs)
	g, err := graph.Read(ctx, file, o.Network, o.Stderr, func(values string) string {
		if o.Conductance {
			return "the conductance does not use " + values + ": every bond is a unit resistor"
		}
		return "the backbone does not use " + values + ": every bond is present"
	})
	return bondList{g}, err
}

func (l bondList) parts() structure.Parts                  { return l.Parts() }
func (l bondList) otherFiles() []string                    { return l.Network.OtherFiles }
func (l bondList) axis() int                               { return l.Network.Axis() }
func (l bondList) ends() []results.Column[results.BondRow] { return l.Ends() }

func (l bondList) scene(ctx context.Context, bonds iter.Seq[structure.SampledBond], caption string) (scene.Scene, error) {
	s, err := l.Scene(ctx, bonds, caption)
	return s.Scene, err
}
