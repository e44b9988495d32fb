package report

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// sampled adds an engine with uniform weights that has made some samples by one strategy.
func (f fixture) sampled(plugin string, dimension int, strategy string) (*config.Engine, *config.Lattice) {
	e, l := f.engine(plugin, dimension)
	l.Facts.Uniform, l.Seed, l.Generator, l.Params = true, 7, "aes", protocol.Values{}
	f.timing[e.Address] = []store.Timing{{Strategy: strategy}}
	f.progress[e.Address] = []store.Progress{{L: 8, Usable: 100, Wanted: 100}, {L: 16, Usable: 40, Wanted: 100}, {L: 32, Wanted: 100}}
	return e, l
}

func TestMethodsSayWhatWasDone(t *testing.T) {
	type change = func(fixture, *config.Engine, *config.Lattice)
	for name, c := range map[string]struct {
		change  change
		phrases []string // one that begins with ! must be absent
	}{
		"threshold": {func(fixture, *config.Engine, *config.Lattice) {}, []string{
			"site percolation on the square lattice (periodic sides, random seed 7), at L = 8 and 16, with 100 and 40 samples in turn.",
			"its own threshold: sites were occupied in random order until a cluster first joined two bus bars.", "AES-128", "condensing its loops", "[1] C. Moukarzel",
			"!counts as zero", "!fitted", "![2]"}},
		"sweep": {func(f fixture, e *config.Engine, l *config.Lattice) {
			e.P, l.Generator, l.Params["boundary"], l.Params["aspect"] = []float64{0.5, 0.6, 0.7}, "philox", json.RawMessage(`"open"`), json.RawMessage(`[4,1]`)
			f.timing[e.Address][0].Strategy = "incremental"
			f.observable("red_bonds", e.Address)
			f.observable("shortest_path", e.Address)
		}, []string{"aspect 4:1, open sides, 3 values of p from 0.5 to 0.7", "serving for every p", "counts as zero", "span enter the shortest paths", "Philox4x32-10 [1]", "[1] J. K. Salmon",
			"ends by Moukarzel's matching algorithm [2]", "!AES", "!condensing", "!threshold"}},
		"seed, jointly": {func(f fixture, e *config.Engine, l *config.Lattice) {
			other, bonds := f.sampled("hypercubic", 2, "frontier")
			l.Facts.Terminals, bonds.Facts.Terminals, bonds.Facts.Dilution, e.P, other.P = protocol.Seed, protocol.Seed, "bond", []float64{0.6}, []float64{0.5}
			o := f.observable("scaling_fit", e.Address, other.Address)
			o.Params = protocol.Values{"min_omega": json.RawMessage("0.7")}
			f.add(o, tables.Fit, "quantity value min_omega", "d_b", 1.6, 0.7)
			f.add(o, "scan", "quantity min_size weight", "d_b", 8, 1.0)
			for _, e := range f.Engines {
				f.add(o, "residuals", "quantity series L radius", "d_b", e.Address.String()+".backbone_bonds", 16, 5.0)
			}
		}, []string{"(p = 0.6, random seed 7) and bond percolation on the square lattice (p = p_c = 0.5 [1]", "[1] H. Kesten", "Leath's method [2], each site or bond", "conditioned on",
			"For site and bond percolation on the square lattice, we estimated d_b from the backbone bonds against R, jointly for 2 series (L = 8 to 16), assuming that no correction to scaling has an exponent below 0.7.",
			"Under a lower bound", "jackknife", "!sides", "!up to two corrections"}},
		"for_each": {func(f fixture, _ *config.Engine, l *config.Lattice) {
			_, wide := f.sampled("hypercubic", 2, "frontier")
			l.Params["aspect"], wide.Params["aspect"] = json.RawMessage(`[2,1]`), json.RawMessage(`[1,2]`)
		}, []string{"(periodic sides, random seed 7: aspect 2:1; aspect 1:2), at", "!also"}},
		"sticks": {func(_ fixture, _ *config.Engine, l *config.Lattice) {
			l.Plugin.Name, l.Facts.Uniform, l.Facts.Terminals = "sticks", false, protocol.Wrap
		}, []string{"sticks were added until a cluster first wrapped", "ChaCha8", "!AES", "!site"}},
		"ordered image": {func(_ fixture, _ *config.Engine, l *config.Lattice) {
			l.Plugin.Name, l.Facts.Uniform, l.Params["file"] = "voxels", false, json.RawMessage(`"/scans/rock.tif"`)
		}, []string{"the image rock.tif (neighbours at faces, bars across axis 0, open sides", "in the order of their given weights", "!Random numbers", "!scans"}},
		"cubes of a scan": {func(_ fixture, e *config.Engine, l *config.Lattice) {
			l.Plugin.Name, l.Facts.Dimension, e.P = "voxels", 3, []float64{1}
			l.Params = protocol.Values{"file": json.RawMessage(`"a.tif"`), "sizes": json.RawMessage("[8, 16]"), "phase": json.RawMessage("255"), "axis": json.RawMessage("2")}
		}, []string{"studied cubes of side L cut at random places from the image a.tif (voxels of value 255, neighbours at faces, bars across axis 2", "may overlap", "!probability", "!percolation"}},
		"wrapping at fixed p": {func(_ fixture, e *config.Engine, l *config.Lattice) {
			l.Facts.Terminals, e.P = protocol.Wrap, []float64{0.6}
		}, []string{"a cluster wraps round"}},
		"statistics": {func(f fixture, e *config.Engine, _ *config.Lattice) {
			f.powerLaw(f.observable("pc_variance", e.Address), "sigma", "inv_nu", -0.7, "")
			f.observable("spanning_probability", e.Address)
			d := f.observable("distribution", e.Address)
			d.Params = protocol.Values{"column": json.RawMessage(`"red_bonds"`)}
			o := f.observable("scaling_fit", d.Address)
			o.Params = protocol.Values{"omegas": json.RawMessage("1"), "inv_nu": json.RawMessage("1.3333333333333333")}
			f.powerLaw(o, "mean", "exponent", 0.7, "")
		}, []string{"1/ν from the standard deviation of the thresholds", "the exponent of the mean of the red bonds, by a weighted mean of 2 fits",
			"the only correction has ω = 1 and 1/ν is 4/3", "The canonical spread of thresholds and spanning probability at each p follow from"}},
		"widened": {func(f fixture, e *config.Engine, _ *config.Lattice) {
			f.powerLaw(f.observable("red_bonds", e.Address), "red_bonds", "inv_nu", 0.7, fits.Widened)
		}, []string{"Between bus bars in four or more dimensions, the systematic", "!With open sides"}},
		"a box": {func(f fixture, e *config.Engine, l *config.Lattice) {
			e.KindName, e.P, l.Facts.Terminals = protocol.ClustersEngine, []float64{0.2}, protocol.None
			f.powerLaw(f.observable("cluster_sizes", e.Address), "largest_cluster", "d_f", 3, fits.Widened+fits.OpenTau)
		}, []string{"With open sides in four or more dimensions, the systematic", "times that of d_f", "!bus bars"}},
		"two lattices": {func(f fixture, e *config.Engine, l *config.Lattice) {
			l.Params["aspect"] = json.RawMessage(`[2,1]`)
			cubic, _ := f.sampled("hypercubic", 3, "frontier")
			f.sampled("hypercubic", 2, "frontier")
			f.powerLaw(f.observable("red_bonds", e.Address), "red_bonds", "inv_nu", 0.7, "")
			f.powerLaw(f.observable("red_bonds", cubic.Address), "red_bonds", "inv_nu", 1.1, "")
		}, []string{"For site percolation on the square lattice (aspect 2:1), we estimated 1/ν", "For site percolation on the simple cubic lattice, we estimated 1/ν"}},
		"outside": {func(f fixture, e *config.Engine, l *config.Lattice) {
			o := f.observable("red_bonds", e.Address)
			l.Plugin.Command, o.Plugin.Command, o.ResultVersion = []string{"mine"}, []string{"mine"}, 3
			f.powerLaw(o, "red_bonds", "inv_nu", 0.7, "")
		}, []string{"the lattice of the plugin hypercubic", "a plugin drew itself", "the plugin red_bonds (version 3), whose", "!square", "!sides", "!We estimated", "!jackknife"}},
	} {
		f := newFixture(t)
		e, l := f.sampled("hypercubic", 2, "frontier")
		c.change(f, e, l)
		methods := f.report().Methods.String()
		for _, phrase := range c.phrases {
			if text, absent := strings.CutPrefix(phrase, "!"); strings.Contains(methods, text) == absent {
				t.Errorf("%s fails on %q:\n%s", name, phrase, methods)
			}
		}
	}
}

func TestEachAcceptedValueHasItsOwnSource(t *testing.T) {
	f := newFixture(t)
	var want []string
	for _, c := range []struct {
		plugin           string
		dimension        int
		quantity, source string
	}{
		{"hypercubic", 2, "p_c", "p_c = 0.59274605 for site percolation on the square lattice: J. L. Jacobsen, J. Phys. A 48, 454003 (2015), arXiv:1507.03027."},
		{"kagome", 2, "p_c", "exact. M. F. Sykes and J. W. Essam, J. Math. Phys. 5, 1117 (1964)."}, {"honeycomb", 2, "p_c", "arXiv:1401.7847."}, {"hypercubic", 3, "p_c", wang}, {"fcc", 3, "p_c", "arXiv:1310.5399."},
		{"hypercubic", 5, "p_c", "arXiv:1806.08067."}, {"hypercubic", 3, "inv_nu", "1/ν = 1.1410(15) in 3D: " + wang}, {"hypercubic", 3, "d_f", "d_f = 2.52295(15) in 3D: " + wang},
		{"hypercubic", 2, "tau", " and d_b from " + nolin},
	} {
		e, _ := f.engine(c.plugin, c.dimension)
		f.add(f.observable("any", e.Address), tables.Fit, "quantity value", c.quantity, 1.0)
		want = append(want, c.source)
	}
	r := f.report()
	for i, group := range r.Estimates {
		if got := r.Sources[group.Rows[0].Source-1].String(); group.Rows[0].Source != i+1 || !strings.HasSuffix(got, want[i]) {
			t.Errorf("source %d is %q, want %q", group.Rows[0].Source, got, want[i])
		}
	}
}

func TestOneSourceServesBothThresholds(t *testing.T) {
	f := newFixture(t)
	e, _ := f.engine("hypercubic", 2)
	o := f.observable("spanning_probability", e.Address)
	f.add(o, tables.Fit, "quantity value", "p_c", 0.6)
	f.add(o, tables.Fit, "quantity value", "p_c_crossings", 0.6)
	if sources := f.report().Sources; len(sources) != 1 {
		t.Error(sources)
	}
}

func TestTheUsersOwnObservablesComeFirst(t *testing.T) {
	f := newFixture(t)
	e, _ := f.engine("hypercubic", 2)
	f.powerLaw(f.observable("red_bonds", e.Address), "red_bonds", "inv_nu", 0.7, "")
	mine := f.observable("mine", e.Address)
	mine.Plugin.Command = []string{"mine"}
	f.powerLaw(mine, "y", "x", 1, "")
	r := f.report()
	var html strings.Builder
	must(t, r.WriteHTML(&html))
	at := func(name string) int { return strings.Index(html.String(), `data-name="`+name) }
	if order := []int{0, at("observable.o1."), at("observable.o0."), at("engine.n0.inv_nu")}; !slices.IsSorted(order) || r.Estimates[0].Rows[0].Stage != "o1" {
		t.Errorf("the figures are at %v, and the estimates are %+v", order, r.Estimates)
	}
}
