package observables

import (
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/plugins/sdk"
)

var representativeVolume = sdk.Observable[struct{}]{
	Name: "representative_volume",
	Help: `The porosity and effective conductivity of cubes of a scan, which voxels cuts if it has sizes, and their scatter from cube to cube.

The summary has the mean of each number in samples, and its standard deviation under a name such as porosity_scatter.`,
	Version:   1,
	Terminals: []sdk.Terminals{sdk.Bars},
	Measure: &sdk.Measure[struct{}]{
		Reads: map[string][]string{
			samplesTable: {"step", "lattice_sites", "cluster_sites"},
			"bonds":      {"u", "v", "blob", protocol.AllValues},
			"sites":      {tables.ValuePrefix + protocol.LengthOverArea},
		},
		BackboneOnly: true,
		Columns:      append(cubeColumns[:], conductsColumn),
		Func:         measureCube,
	},
	Tables: []sdk.Table{summaryTable},
	Reduce: reduceCubes,
}

var cubeColumns = [...]sdk.Column{
	column("porosity", sdk.Float, "the share of the cube's voxels that conduct and are occupied"),
	column("connected_porosity", sdk.Float, "the share that is joined to both bars"),
	column("effective_conductivity", sdk.Float, "conductance · length / area, where the length is L voxels, or L + 1 with unit contacts; 0 if the cube does not span"),
}

func measureCube(_ struct{}, sample *sdk.Sample, row *sdk.Row) error {
	voxels, present := 1.0, sample.Float("lattice_sites")
	for range sample.Input.Dimension {
		voxels *= float64(sample.L)
	}
	if sample.Input.Dilution == sdk.SiteDilution {
		present = sample.Float("step")
	}
	conductance, err := conductanceOf(sample)
	var lengthOverArea float64
	for site := range sample.Sites() {
		lengthOverArea = site.Value(protocol.LengthOverArea)
		break
	}
	row.SetFloat("porosity", present/voxels)
	row.SetFloat("connected_porosity", sample.Float("cluster_sites")/voxels)
	row.SetFloat("effective_conductivity", conductance*lengthOverArea)
	row.SetBool(conductsColumn.Name, conductance > 0)
	return err
}

func reduceCubes(_ struct{}, r *sdk.Reduction) error {
	type cubes struct {
		columns [len(cubeColumns)]scaling.Tally
		spans   scaling.Tally
	}
	open := func(batch *sdk.Batch) func(*cubes, int) {
		samples, spans := batch.Ints("sample_id"), batch.Floats(conductsColumn.Name)
		var values [len(cubeColumns)][]float64
		for i, c := range cubeColumns {
			values[i] = batch.Floats(c.Name)
		}
		return func(c *cubes, row int) {
			for i := range values {
				c.columns[i].Add(samples[row], values[i][row])
			}
			c.spans.Add(samples[row], spans[row])
		}
	}
	walk(r, 0, open, func(l int64, p float64, c *cubes) {
		for i, column := range cubeColumns {
			writeQuantity(r, l, p, column.Name, c.columns[i].Mean())
			writeQuantity(r, l, p, column.Name+"_scatter", c.columns[i].Variance().Sqrt())
		}
		writeQuantity(r, l, p, spanningFraction, c.spans.Mean())
	})
	return nil
}
