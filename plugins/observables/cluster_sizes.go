package observables

import (
	"errors"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/plugins/sdk"
)

var clusterSizes = sdk.Observable[fits.Settings]{
	Name: "cluster_sizes",
	Help: `The number and sizes of all clusters, the densities of bridges, and the exponents d_f, γ/ν and τ.

Per site of the lattice, occupied or not, cluster_density is the number of clusters, strength the size of the largest, and
mean_cluster_size the sum of all their squared sizes, the largest's too. With structure, branch_density, junction_density,
their sum bridge_density, and non_bridge_density are per bond. If elements exist only up to a limit such as max_density,
"per" counts the occupied elements instead: in site dilution for all seven, and in bond dilution for the last four.

At a single p, d_f is from the mean largest cluster S, and gamma_over_nu from mean_cluster_size. The clusters per site of over
S/8 sites go as S^(1-τ), which gives tau from the sizes where S ≥ 12; scan has that fit as large_clusters_exponent.
The engine need store nothing more, but the table samples takes about as much disk as the engine's own.`,
	Version: 1,
	Engines: ofClusters,
	Measure: &sdk.Measure[fits.Settings]{
		Reads: map[string][]string{samplesTable: {"lattice_sites", "step"}, tables.Sizes: {"sites", "clusters"}},
		Columns: []sdk.Column{
			column("size_counts", sdk.IntList, "entry i counts the clusters in bin i of the table distribution"),
			column("per_sites", sdk.Int, "what the counts are divided by: lattice_sites, or step if the lattice has sites only up to some weight"),
		},
		Func: countClusters,
	},
	Tables: standardTables(sizesTable),
	Reads: func(settings fits.Settings, inputs []sdk.Input) ([]sdk.Read, error) {
		var columns []string
		for _, d := range densitiesOf(inputs[0]) {
			columns = append(append(columns, divisor(inputs[0], d.per)), d.sum...)
		}
		reads := []sdk.Read{{Table: samplesTable, Columns: columns}, {Measured: true}}
		return append(reads, readsOfChecks(inputs)...), errors.Join(settings.Check(), checkEngine(inputs[0]))
	},
	Reduce: reduceClusterSizes,
}

// A density is the sum of some columns of a sample, over its lattice's sites or bonds.
type density struct {
	name string
	sum  []string
	per  string
}

var (
	siteDensities = []density{
		{"cluster_density", []string{"clusters"}, "lattice_sites"},
		{"strength", []string{"largest_cluster"}, "lattice_sites"},
		{"mean_cluster_size", []string{"sum_squares"}, "lattice_sites"},
	}
	allDensities = slices.Concat(siteDensities, []density{
		{"branch_density", []string{"branch_bonds"}, "lattice_bonds"},
		{"junction_density", []string{"junction_bonds"}, "lattice_bonds"},
		{"bridge_density", []string{"branch_bonds", "junction_bonds"}, "lattice_bonds"},
		{"non_bridge_density", []string{"non_bridges"}, "lattice_bonds"},
	})
)

func densitiesOf(in sdk.Input) []density {
	table, _ := in.Find(samplesTable)
	if _, structure := table.Column("non_bridges"); structure {
		return allDensities
	}
	return siteDensities
}

// divisor returns the column that counts a lattice's sites or bonds. One that makes elements only up
// to MaxP has as many as that limit allows, which says nothing of the sample, so the occupied are counted.
func divisor(in sdk.Input, column string) string {
	if in.MaxP != 0 && (in.Dilution == sdk.SiteDilution || column == "lattice_bonds") {
		return "step"
	}
	return column
}

// getDensity returns a density, or any column. A lattice with no sites, or no bonds, has those 0.
func getDensity(in sdk.Input, batch *sdk.Batch, name string) []float64 {
	i := slices.IndexFunc(allDensities, func(d density) bool { return d.name == name })
	if i < 0 {
		return batch.Floats(name)
	}
	values := make([]float64, batch.Len())
	for _, column := range allDensities[i].sum {
		for row, count := range batch.Floats(column) {
			values[row] += count
		}
	}
	for row, all := range batch.Floats(divisor(in, allDensities[i].per)) {
		values[row] /= max(all, 1)
	}
	return values
}

func reduceClusterSizes(settings fits.Settings, r *sdk.Reduction) error {
	var names []string
	for _, d := range densitiesOf(r.Inputs[0]) {
		names = append(names, d.name)
	}
	s := tally(r, 0, func(batch *sdk.Batch, name string) []float64 { return getDensity(r.Inputs[0], batch, name) }, nil, append(names, "largest_cluster"))
	s.write(r, names...)
	tails := writeSizes(r, 1, s)

	checks := checkClusters(r, settings.Options())
	exponent := func(series scaling.Series) scaling.Result {
		if s.sweep() {
			return scaling.Refusal(sweepWarning + ".")
		}
		return checks.fit(fits.Form{}, settings, r.Inputs, series)
	}
	largest, susceptibility := exponent(s.series("largest_cluster")), exponent(s.series("mean_cluster_size"))
	trial, heights := heightsOf(tails)
	remainder := exponent(heights)
	tau := tauOf(trial, remainder, largest, checks.open && r.Inputs[0].Dimension >= 3)
	tau.Warn(doubtOfTails(s, tails, settings.Options()))
	for _, doubt := range checks.doubts {
		largest.Warn(doubt)
		susceptibility.Warn(doubt)
		tau.Warn(doubt)
	}
	w := fitsOf(r)
	w.Write("d_f", largest)
	w.Write("gamma_over_nu", susceptibility)
	w.Headline("tau", tau)
	w.Details("large_clusters_exponent", remainder)
	return nil
}
