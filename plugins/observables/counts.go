package observables

import (
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// The observables that need only the means of an engine's counts.

var redBonds = sdk.Observable[fitSettings]{
	Name:    "red_bonds",
	Help:    "Mean numbers of red bonds and sites, and 1/ν from red bonds ~ L^(1/ν).",
	Version: 1,
	Tables:  standardTables(),
	Reads:   readSamples("red_bonds", "red_sites"),
	Reduce: func(settings fitSettings, r *sdk.Reduction) error {
		s := summarise(r, 0, nil, "red_bonds", "red_sites")
		s.write(r, "red_bonds", "red_sites")
		fitsOf(r).write("inv_nu", s.exponent(settings, "red_bonds"))
		return nil
	},
}

var danglingEnds = sdk.Observable[fitSettings]{
	Name:    "dangling_ends",
	Help:    "The dangling ends' share of the spanning cluster, and d_f from its sites ~ L^d_f.",
	Version: 1,
	Tables:  standardTables(),
	Reads:   readSamples("dangling_bonds", "cluster_sites", "cluster_bonds"),
	Reduce: func(settings fitSettings, r *sdk.Reduction) error {
		fraction := func(v *level) { v.add("dangling_fraction", v.get("dangling_bonds").Over(v.get("cluster_bonds"))) }
		s := summarise(r, 0, fraction, "dangling_bonds", "cluster_sites", "cluster_bonds")
		s.write(r, "dangling_bonds", "cluster_sites", "dangling_fraction")
		fitsOf(r).write("d_f", s.exponent(settings, "cluster_sites"))
		return nil
	},
}

var backboneFit = sdk.Observable[fitSettings]{
	Name:    "backbone_fit",
	Help:    "The backbone's size and density, and d_b from its bonds ~ L^d_b.",
	Version: 1,
	Tables:  standardTables(),
	Reads:   readSamples("backbone_bonds", "lattice_bonds"),
	Reduce: func(settings fitSettings, r *sdk.Reduction) error {
		density := func(v *level) { v.add("backbone_density", v.get("backbone_bonds").Over(v.get("lattice_bonds"))) }
		s := summarise(r, 0, density, "backbone_bonds", "lattice_bonds")
		s.write(r, "backbone_bonds", "backbone_density")

		dimension := s.exponent(settings, "backbone_bonds")
		codimension := scaling.Refusal("It is d - d_b, and this lattice has no dimension d.")
		if d := s.input.Dimension; d > 0 {
			codimension = dimension.Affine(float64(d), -1)
		}
		fitsOf(r).write("d_b", dimension)
		fitsOf(r).headline("beta_prime_over_nu", codimension)
		return nil
	},
}
