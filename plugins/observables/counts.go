package observables

import (
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// The observables that need only the means of an engine's counts.

var redBonds = sdk.Observable[fits.Settings]{
	Name: "red_bonds",
	Help: `Mean numbers of red bonds and sites, and 1/ν from red bonds ~ L^(1/ν).

The summary has red_bonds and red_sites, and the fit inv_nu. Under seed, that is from pair_red_bonds.`,
	Version: 1,
	Engines: ofMatching,
	Tables:  standardTables(),
	Reads:   readCounts(redColumns),
	Reduce: func(settings fits.Settings, r *sdk.Reduction) error {
		columns := redColumns(r.Inputs[0])
		s := summarise(r, 0, nil, columns...)
		s.write(r, columns...)
		fitsOf(r).Write("inv_nu", s.exponent(settings, columns[0]))
		return nil
	},
}

var danglingEnds = sdk.Observable[fits.Settings]{
	Name: "dangling_ends",
	Help: `The dangling ends' share of the spanning cluster, and d_f from its sites ~ L^d_f.

The summary has dangling_bonds, cluster_sites and dangling_fraction, the mean dangling bonds over the mean cluster bonds.
Under seed, d_f is from all_sites, which counts A and B too, and beta_over_nu is from attempts.`,
	Version: 1,
	Engines: ofMatching,
	Tables:  standardTables(),
	Reads:   readSamples("dangling_bonds", "cluster_sites", "cluster_bonds"),
	Reduce: func(settings fits.Settings, r *sdk.Reduction) error {
		seed := r.Inputs[0].Terminals == sdk.Seed
		derive := func(v *level) {
			v.add("dangling_fraction", v.get("dangling_bonds").Over(v.get("cluster_bonds")))
			if seed {
				v.add("all_sites", allSites(v))
			}
		}
		s := summarise(r, 0, derive, "dangling_bonds", "cluster_sites", "cluster_bonds")
		if !seed {
			s.write(r, "dangling_bonds", "cluster_sites", "dangling_fraction")
			fitsOf(r).Write("d_f", s.exponent(settings, "cluster_sites"))
			return nil
		}
		s.write(r, "dangling_bonds", "cluster_sites", "dangling_fraction", "all_sites", "attempts")
		fitsOf(r).Write("d_f", s.exponent(settings, "all_sites"))
		fitsOf(r).Write("beta_over_nu", s.exponent(settings, "attempts"))
		return nil
	},
}

var backboneFit = sdk.Observable[fits.Settings]{
	Name: "backbone_fit",
	Help: `The backbone's size and density, and d_b from its bonds ~ L^d_b.

The summary has backbone_bonds and backbone_density, their share of lattice_bonds. A lattice that is made by stops has
backbone_share instead, of the occupied elements. The fit also has beta_prime_over_nu = d - d_b.
Under seed, d_b is from pair_backbone_bonds, and d counts as 6 above six dimensions.`,
	Version: 1,
	Engines: ofMatching,
	Tables:  standardTables(),
	Reads:   readCounts(backboneColumns),
	Reduce: func(settings fits.Settings, r *sdk.Reduction) error {
		columns := backboneColumns(r.Inputs[0])
		shown, density := columns, (func(*level))(nil)
		if r.Inputs[0].Terminals != sdk.Seed {
			name, part, whole := backboneShare(r.Inputs[0])
			shown = []string{"backbone_bonds", name}
			density = func(v *level) { v.add(name, v.get(part).Over(v.get(whole))) }
		}
		s := summarise(r, 0, density, columns...)
		s.write(r, shown...)

		dimension := s.exponent(settings, columns[0])
		codimension := scaling.Refusal("It is d - d_b, and this lattice has no dimension d.")
		if d := scalingDimension(s.input); d > 0 {
			codimension = dimension.Affine(float64(d), -1)
		}
		fitsOf(r).Write("d_b", dimension)
		fitsOf(r).Headline("beta_prime_over_nu", codimension)
		return nil
	},
}

// redColumns returns the columns to read, of which the first is fitted.
func redColumns(in sdk.Input) []string {
	if in.Terminals == sdk.Seed {
		return []string{"pair_red_bonds", "red_bonds", "red_sites"}
	}
	return []string{"red_bonds", "red_sites"}
}

// backboneColumns does likewise.
func backboneColumns(in sdk.Input) []string {
	if in.Terminals == sdk.Seed {
		return []string{"pair_backbone_bonds", "backbone_bonds"}
	}
	_, part, whole := backboneShare(in)
	return slices.Compact([]string{"backbone_bonds", part, whole})
}

// backboneShare names a quotient of two columns. A lattice with stops has as many
// bonds as its stop happens to hold, so there it is a share of the occupied elements.
func backboneShare(in sdk.Input) (name, part, whole string) {
	switch {
	case !in.Stops:
		return "backbone_density", "backbone_bonds", "lattice_bonds"
	case in.Dilution == sdk.SiteDilution:
		return "backbone_share", "backbone_sites", "step"
	}
	return "backbone_share", "backbone_bonds", "step"
}

func readCounts(columns func(sdk.Input) []string) func(fits.Settings, []sdk.Input) ([]sdk.Read, error) {
	return func(s fits.Settings, inputs []sdk.Input) ([]sdk.Read, error) {
		return readSamples(columns(inputs[0])...)(s, inputs)
	}
}
