package report

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// census adds a clusters engine on the bonds of a square torus.
func (f fixture) census(p ...float64) (*config.Engine, *config.Lattice) {
	e, l := f.engine("hypercubic", 2)
	e.KindName, e.P = "clusters", p
	l.Facts.Dilution, l.Facts.Terminals, l.Facts.Uniform = protocol.BondDilution, protocol.None, true
	return e, l
}

func attributes(t *testing.T, object string) (all map[string]json.RawMessage) {
	must(t, json.Unmarshal([]byte(object), &all))
	return all
}

func TestAcceptedValuesOfAllClusters(t *testing.T) {
	for _, c := range []struct {
		plugin, params, quantity string
		p                        float64
		want                     string
	}{
		{"cluster_sizes", `{}`, "tau", 0.5, page.Number(187.0/91, 8)},
		{"cluster_sizes", `{}`, "gamma_over_nu", 0.5, page.Number(43.0/24, 8)},
		{"cluster_sizes", `{}`, "tau", 0.51, ""},
		{"wrapping", `{}`, "p_c", 0.51, "0.5"},
		{"scaling_fit", `{"column": "largest_bridge_free", "exponent": null}`, "exponent", 0.5, "1.6433332"},
		{"scaling_fit", `{"column": "largest_cluster", "limit": false}`, "exponent", 0.5, "1.8958333"},
		{"scaling_fit", `{"column": "largest_cluster", "exponent": 2}`, "amplitude", 0.5, ""},
		{"scaling_fit", `{"quantity": "bridge_density", "limit": true}`, "limit", 0.5, "0.25"},
		{"scaling_fit", `{"quantity": "bridge_density", "limit": true}`, "limit", 0.51, ""},
		{"scaling_fit", `{"quantity": "bridge_density"}`, "exponent", 0.5, ""},
	} {
		f := newFixture(t)
		e, _ := f.census(c.p)
		o := f.observable(c.plugin, e.Address)
		o.Params = attributes(t, c.params)
		f.add(o, tables.Fit, "quantity value", c.quantity, 1.0)
		if got := f.report().Estimates[0].Rows[0].Accepted; got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestLimitsAtTheThresholdAreDrawnOnlyWhereTheyHold(t *testing.T) {
	set := func(object string) func(*config.Lattice) {
		return func(l *config.Lattice) { l.Params, l.Physics = attributes(t, object), attributes(t, object) }
	}
	for i, c := range []struct {
		quantity string
		p        []float64
		change   func(*config.Lattice)
		want     float64
	}{
		{"axis_0", []float64{0.5}, nil, 0.521058290},
		{"all_axes", []float64{0.4, 0.6}, nil, 0.351642855},
		{"cluster_density", []float64{0.5}, set(`{"aspect": [2, 1]}`), 0.098076211},
		{"axis_0", []float64{0.51}, nil, 0},
		{"axis_0", []float64{0.6, 0.7}, nil, 0},
		{"axis_0", []float64{0.5}, set(`{"aspect": [2, 1]}`), 0},
		{"axis_0", []float64{0.5}, set(`{"boundary": ["periodic", "open"]}`), 0},
		{"axis_0", []float64{0.3, 0.4}, func(l *config.Lattice) { l.Plugin.Name = "triangular" }, 0},
		{"axis_0", []float64{0.2, 0.3}, func(l *config.Lattice) { l.Facts.Dimension = 3 }, 0},
		{"cluster_density", []float64{0.5, 0.6}, func(l *config.Lattice) { l.Facts.Dilution = protocol.SiteDilution }, 0},
	} {
		f := newFixture(t)
		e, l := f.census(c.p...)
		if c.change != nil {
			c.change(l)
		}
		o := f.observable("any", e.Address)
		for _, p := range c.p {
			f.add(o, tables.Summary, "L p quantity value", 8, p, c.quantity, p)
		}
		var got float64
		for _, level := range f.report().Figures()[0].Chart.Levels {
			got = level.Value
		}
		if math.Abs(got-c.want) > 1e-9 {
			t.Errorf("case %d: the limit of %s is %v, want %v", i, c.quantity, got, c.want)
		}
	}
}

func TestASweepShowsAFewDistributionsRoundItsTransition(t *testing.T) {
	// The distribution is widest at 0.6, with 13 octaves, and loses one with each step. A giant cluster lies beyond a gap.
	for plugin, want := range map[string]string{"hypercubic": "0.2 0.35 0.5 0.85 0.95", "unit_cell": "0.25 0.4 0.6 0.8 0.95"} {
		f := newFixture(t)
		e, l := f.census()
		l.Plugin.Name = plugin
		o := f.observable("cluster_sizes", e.Address)
		for step := 1; step < 20; step++ {
			for bin := range 15 {
				value := 0.0
				if bin < 13-max(step-12, 12-step) || bin == 14 && step > 12 {
					value = 1
				}
				f.add(o, page.DistributionTable, "L p min_sites max_sites value", 64, float64(step)/20, 1<<bin, 2<<bin-1, value)
			}
		}
		var got []string
		figure := f.report().Figures()[0]
		for _, series := range figure.Chart.Series {
			got = append(got, strings.TrimPrefix(series.Name.String(), "p = "))
		}
		if strings.Join(got, " ") != want || figure.Title.String() != "Cluster sizes" {
			t.Errorf("%s: %s at p = %v, want %s", plugin, figure.Title, got, want)
		}
	}
}

func TestTheReportOfAllClustersSpeaksOfNoOthers(t *testing.T) {
	f := newFixture(t)
	e, _ := f.census(0.4, 0.48, 0.6, 0.7)
	e.Structure = true
	f.timing[e.Address] = []store.Timing{{L: 8, Strategy: "sweep", Samples: 1, CPUSeconds: 1}, {L: 16, Strategy: "sweep", Samples: 1, CPUSeconds: 4}}
	o := f.observable("wrapping", e.Address)
	o.Params = attributes(t, `{"universal": 0.52}`)
	f.powerLaw(o, "at_universal", "p_c", 0.1, "")
	f.powerLaw(o, "crossing", "p_c_crossings", 0.1, "")
	sizes := f.observable("cluster_sizes", e.Address)
	for _, quantity := range []string{"d_f", "tau"} {
		f.add(sizes, tables.Fit, "quantity warning", quantity, "Several p.")
	}
	var html strings.Builder
	report := f.report()
	must(t, report.WriteHTML(&html))
	_, body, _ := strings.Cut(html.String(), "<body>")
	if found := regexp.MustCompile(`\bspan(s|ning)|backbone|blobs|red bonds|bus bars|own threshold|Moukarzel's figures`).FindAllString(body, -1); found != nil {
		t.Errorf("the page speaks of %q", found)
	}
	for _, want := range []string{newmanZiffLetter, newmanZiff, xu, "a site without occupied bonds is a cluster", "filled once", "crossings of the wrapping probabilities"} {
		if !strings.Contains(report.Methods.String(), want) {
			t.Errorf("%q is not in: %s", want, &report.Methods)
		}
	}
	if rows := report.Estimates[0].Rows; fmt.Sprint(len(rows), " ", rows[2].Symbol, " ", f.pictured(e)) != "3 d_f, τ [0.48]" {
		t.Errorf("the rows are %+v, and the picture is at %v", rows, f.pictured(e))
	}
}
