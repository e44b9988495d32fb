package transport

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/cmd/percolate/internal/graph"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/system/exit"
)

func runNetwork(ctx context.Context, file *input.File, o Options) error {
	g, err := readNetwork(ctx, file, o)
	if err != nil {
		return err
	}
	debug.FreeOSMemory() // the engine maps its own, and cannot reuse the reader's
	flow, err := solveNetwork(ctx, file, g, o)
	if err != nil {
		return err
	}
	// One failure must not cost the other results.
	failure := flow.print(o)
	for _, out := range o.outputs() {
		if err := ctx.Err(); err != nil {
			return err
		}
		failure = errors.Join(failure, flow.write(ctx, out, o))
	}
	return failure
}

func readNetwork(ctx context.Context, file *input.File, o Options) (*graph.Graph, error) {
	reading := o.Network
	reading.Conductances, reading.Resistances, reading.PreferHydraulic = o.Conductances, o.Resistances, true
	for _, out := range o.outputs() {
		if out.Format == "npy" || out.Format == "tiff" {
			return nil, exit.With(exit.Usage, fmt.Errorf("a network has no voxels to fill %s with; write csv, parquet, vtk, png or svg", out.Path))
		}
		reading.Positions = reading.Positions || slices.Contains(scene.Formats, out.Format)
	}
	g, err := graph.Read(ctx, file, reading, o.Stderr, func(values string) string {
		if o.Conductances != "" || o.Resistances != "" {
			return "it does not use " + values
		}
		if values == network.DictValues {
			return "every bond is a unit resistor; to use " + values + ", " + network.DictCure + ", and say --conductances 3 or --resistances 3"
		}
		column := "COLUMN"
		if values == network.MatrixValues {
			column = "value"
		}
		return fmt.Sprintf("every bond is a unit resistor; to use %s, say --conductances %s or --resistances %[2]s", values, column)
	})
	if err != nil {
		return nil, err
	}
	if err := o.checkOutputs(nil, g.Network.OtherFiles); err != nil {
		return nil, exit.With(exit.Usage, err)
	}
	return g, nil
}

// networkResult is the JSON of a network.
type networkResult struct {
	Spans        bool     `json:"spans"`
	Conductance  float64  `json:"conductance"`
	Resistance   *float64 `json:"resistance"`
	Permeability *float64 `json:"permeability,omitempty"`
}

func (f *networkFlow) print(o Options) error {
	r := networkResult{Spans: f.conductance > 0, Conductance: f.conductance}
	if r.Spans {
		r.Resistance = new(1 / f.conductance)
	} else {
		fmt.Fprintln(o.Stderr, "It does not span: no path joins the terminals.")
	}
	if k, applies := f.Network.Permeability(f.Circuit, f.conductance); applies {
		r.Permeability = &k
	} else if f.Network.Hydraulic {
		files.SayNotes(o.Stderr, []string{"there is a permeability only between the reservoirs, -1 and 0"})
	}
	if o.JSON {
		return json.NewEncoder(o.Stdout).Encode(r)
	}
	var table strings.Builder
	row := func(name, value string) { fmt.Fprintf(&table, "%-13s %s\n", name, value) }
	conductanceUnit, resistanceUnit := "", ""
	if f.Network.Hydraulic {
		conductanceUnit, resistanceUnit = " m³", " m⁻³"
	}
	row("spans", fmt.Sprint(r.Spans))
	row("conductance", o.certain(r.Conductance)+conductanceUnit)
	if r.Spans {
		row("resistance", o.certain(*r.Resistance)+resistanceUnit)
	} else {
		row("resistance", "infinite")
	}
	if r.Permeability != nil {
		row("permeability", o.certain(*r.Permeability)+" m²")
	}
	_, err := fmt.Fprintf(o.Stdout, "%s\nConvention: %s; the source is at 1 and the target at 0, with no contacts added.\n", table.String(), f.convention(o))
	return err
}

func (f *networkFlow) convention(o Options) string {
	switch {
	case f.Network.Hydraulic:
		return "hydraulic, at unit viscosity, with pore, throat and pore in series"
	case f.Network.Conductances == nil:
		return "every bond is a unit resistor"
	case o.Resistances != "":
		return "resistances from the column " + o.Resistances + ", in its unit"
	}
	return "conductances from the column " + o.Conductances + ", in its unit"
}
