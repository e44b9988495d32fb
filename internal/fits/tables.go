package fits

import (
	"slices"

	"github.com/percolate/percolate/plugins/sdk"
)

func column(name string, kind sdk.Type, help string) sdk.Column {
	return sdk.Column{Name: name, Type: kind, Help: help}
}

var (
	estimateColumn = column("quantity", sdk.String, "what is estimated")
	seriesColumn   = column("series", sdk.String, "the data that are fitted")
)

// sizeColumns are whole numbers for a lattice, and any for a table.
var sizeColumns = []string{"L", "next_L", "min_size", "smallest_size", "largest_size"}

var fitTable = sdk.Table{Name: "fit", Help: "one row per estimate", Columns: []sdk.Column{
	estimateColumn,
	column("value", sdk.Float, "the estimate, a weighted mean of fits; null if the data support none"),
	column("error", sdk.Float, "stat_error and sys_error in quadrature"),
	column("stat_error", sdk.Float, "from the jackknife over samples"),
	column("sys_error", sdk.Float, "from the choice of model and sizes, and the extrapolation"),
	column("model", sdk.String, "the model of the one fit with most weight; its own estimate is best_value"),
	column("omega", sdk.Float, "that fit's correction exponent; null if it is at omega_bound"),
	column("min_size", sdk.Int, "that fit's smallest size"),
	column("chi2", sdk.Float, "that fit's χ²"),
	column("dof", sdk.Int, "that fit's degrees of freedom"),
	column("warning", sdk.String, "what is wrong, and what would help; empty if nothing is"),
	column("power_value", sdk.Float, "for comparison, the pure power law's estimate, over the most sizes that it describes, or else all"),
	column("power_error", sdk.Float, "its statistical error"),
	column("power_p_value", sdk.Float, "its goodness of fit"),
	column("paper_value", sdk.Float, "for comparison, the estimate of Moukarzel's four-parameter fit, with its sizes chosen likewise"),
	column("paper_error", sdk.Float, "its statistical error"),
	column("paper_p_value", sdk.Float, "its goodness of fit"),
	column("paper_omega", sdk.Float, "its correction exponent; null if it is at paper_omega_bound"),
}}

var scanTable = sdk.Table{Name: "scan", Help: "one row per fit tried and series in it", Columns: []sdk.Column{
	estimateColumn,
	column("fit", sdk.Int, "the fit's number within its quantity, from 0"),
	column("model", sdk.String, "power, one_correction, two_corrections or, with min_omega or omegas, three_corrections"),
	column("omega", sdk.Float, "the first correction's exponent"),
	column("omega_free", sdk.Bool, "whether omega was a parameter"),
	column("min_size", sdk.Int, "the smallest size fitted"),
	column("value", sdk.Float, "its estimate; null if it ran away"),
	column("error", sdk.Float, "its statistical error"),
	column("chi2", sdk.Float, "its χ²"),
	column("dof", sdk.Int, "its degrees of freedom"),
	column("p_value", sdk.Float, "the chance of a larger χ²"),
	column("accepted", sdk.Bool, "whether it passed the rule for acceptance"),
	column("weight", sdk.Float, "its share in the result"),
	seriesColumn,
	column("offset", sdk.Float, "the curve is offset + L^exponent · (amplitude + amplitude1 · L^-omega + amplitude2 · L^-omega2 + amplitude3 · L^-omega3)"),
	column("exponent", sdk.Float, "see offset"),
	column("amplitude", sdk.Float, "see offset"),
	column("amplitude1", sdk.Float, "see offset; 0 without a correction"),
	column("amplitude2", sdk.Float, "see offset; 0 without a second correction"),
	column("omega2", sdk.Float, "the second correction's exponent"),
}}

var slopesTable = sdk.Table{Name: "slopes", Help: "one row per pair of neighbouring sizes", Columns: []sdk.Column{
	estimateColumn,
	seriesColumn,
	column("L", sdk.Int, "the smaller size"),
	column("next_L", sdk.Int, "the larger size"),
	column("value", sdk.Float, "the estimate from these two alone, with no correction"),
	column("error", sdk.Float, "its standard error"),
}}

var residualsTable = sdk.Table{Name: "residuals", Help: "one row per point offered to a fit", Columns: []sdk.Column{
	estimateColumn,
	seriesColumn,
	column("L", sdk.Int, "the lattice's size"),
	column("value", sdk.Float, "the point"),
	column("error", sdk.Float, "its standard error"),
	column("fitted", sdk.Float, "the curve of the fit with most weight; null outside its sizes"),
	column("residual", sdk.Float, "(value - fitted) / error"),
}}

// lastColumns end the tables of fits. They follow p, whose place is promised.
var lastColumns = map[string][]sdk.Column{
	fitTable.Name: {
		column("min_omega", sdk.Float, "the assumption behind value and error: no correction is slower; null without one"),
		column("free_value", sdk.Float, "the estimate without that assumption; null without one, or if the data alone support none"),
		column("free_error", sdk.Float, "its total error"),
		column("best_value", sdk.Float, "the own estimate of the one fit that model, omega, min_size, chi2 and dof describe"),
		column("best_error", sdk.Float, "its statistical error"),
		column("best_weight", sdk.Float, "its share in value; null for a ratio of two estimates"),
		column("n_fits", sdk.Int, "how many fits value is the mean of"),
		column("smallest_size", sdk.Int, "the smallest size in any of them"),
		column("largest_size", sdk.Int, "the largest size, which all fits share"),
		column("omega_bound", sdk.Float, "null, unless omega was free and has run to this bound"),
		column("paper_omega_bound", sdk.Float, "likewise for paper_omega"),
		column("form", sdk.String, "what the curves of scan estimate: exponent, limit or amplitude"),
	},
	scanTable.Name: {
		column("amplitude3", sdk.Float, "see offset; 0 without a third correction"),
		column("omega3", sdk.Float, "the third correction's exponent"),
		column("omega_at_bound", sdk.Bool, "whether a free omega has run to the end of its range, and so is not determined"),
	},
	slopesTable.Name: {
		column("radius_from", sdk.Float, "the radius at the smaller size; null unless grown from a seed"),
		column("radius_to", sdk.Float, "the radius at the larger size"),
	},
	residualsTable.Name: {
		column("radius", sdk.Float, "the radius R, which then stands for L in the curves of scan; null unless grown from a seed"),
	},
}

// Tables returns the tables of fits, with any key columns.
func Tables(keys ...sdk.Column) []sdk.Table {
	all := []sdk.Table{fitTable, scanTable, slopesTable, residualsTable}
	for i, table := range all {
		all[i].Columns = slices.Concat(table.Columns, keys, lastColumns[table.Name])
	}
	return all
}
