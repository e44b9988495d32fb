package conformance

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	_ "github.com/percolate/percolate/internal/plugin/builtin" // serves the built-in plugins
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/plugins/sdk"
)

func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == "flawed" {
		sdk.Serve(flawedLattice, flawedObservable, flawedUnderSeed(), density, flawedCensus, spanCounter)
	}
	os.Exit(m.Run())
}

type flawedParams struct {
	Flaw string `param:"flaw"`
	sdk.Grid
}

var calls atomic.Int64

var flawedLattice = sdk.Lattice[flawedParams]{Name: "lattice", Plan: func(p flawedParams) (sdk.LatticePlan, error) {
	plan, err := p.Plan(2, sdk.Cell{Bonds: []sdk.CellBond{{Offset: []int{1, 0}}, {Offset: []int{0, 1}}}})
	if p.Dilution == sdk.BondDilution && p.Flaw != "sites only" {
		return plan, err
	}
	plan.Weights = func(_ context.Context, d sdk.Draw) ([]float64, error) {
		weights := make([]float64, d.Size*d.Size)
		switch {
		case p.Flaw == "state":
			weights[0] = float64(calls.Add(1))
		case p.Flaw == "process":
			weights[0] = float64(os.Getpid())
		case p.Flaw == "small" && d.Size > 100:
			return nil, errors.New("too large")
		}
		return weights, nil
	}
	return plan, err
}}

type flawParam struct {
	Flaw string `param:"flaw"`
}

var flawedObservable = sdk.Observable[flawParam]{
	Name: "observable",
	Measure: &sdk.Measure[flawParam]{
		Reads: map[string][]string{"bonds": {"u"}}, Columns: []sdk.Column{{Name: "x", Type: sdk.Int}},
		Func: func(p flawParam, s *sdk.Sample, row *sdk.Row) error {
			var n int64
			for range s.Bonds() {
				if n++; p.Flaw == "small" && n > 20_000 {
					return errors.New("too large")
				}
			}
			switch p.Flaw {
			case "state":
				n = calls.Add(1)
			case "spanning":
				n = 100 / n
			}
			row.SetInt("x", n)
			return nil
		},
	},
	Tables: []sdk.Table{{Name: "total", Columns: []sdk.Column{{Name: "x", Type: sdk.Int}}}},
	Reduce: func(p flawParam, r *sdk.Reduction) error {
		var batches, rows int
		for batch := range r.Batches(0) {
			batches, rows = batches+1, rows+batch.Len()
		}
		switch p.Flaw {
		case "batches":
			rows = batches
		case "empty":
			rows = 1000 / rows
		}
		r.Add("total", rows)
		return nil
	},
}

func flawedUnderSeed() sdk.Plugin {
	o := flawedObservable
	o.Name, o.Terminals = "seed_only", []sdk.Terminals{sdk.Seed}
	return o
}

// density names no terminals, and needs a column that is null under seed.
var density = sdk.Observable[flawParam]{Name: "density", Measure: &sdk.Measure[flawParam]{
	Reads: map[string][]string{"samples": nil}, Columns: []sdk.Column{{Name: "x", Type: sdk.Int}},
	Func: func(_ flawParam, s *sdk.Sample, row *sdk.Row) error {
		row.SetInt("x", 100*s.Int("backbone_bonds")/s.Int("lattice_bonds"))
		return nil
	},
}}

var flawedCensus = sdk.Observable[flawParam]{Name: "census", Engines: []string{"clusters"}, Measure: &sdk.Measure[flawParam]{
	Reads: map[string][]string{"samples": {"largest_block"}, "clusters": {"sites"}}, Columns: []sdk.Column{{Name: "x", Type: sdk.Int}},
	Func: func(p flawParam, s *sdk.Sample, _ *sdk.Row) error {
		n := len(slices.Collect(s.Clusters()))
		if p.Flaw == "small" && n > 20_000 || p.Flaw == "empty" && n == 0 || p.Flaw == "box" && len(s.Periods) == 0 {
			return errors.New("it cannot")
		}
		return nil
	},
}}

// spanCounter names no engines, reads all columns, and needs one that only the matching engine has.
var spanCounter = sdk.Observable[flawParam]{
	Name: "span_counter", Tables: flawedObservable.Tables,
	Reads: func(flawParam, []sdk.Input) ([]sdk.Read, error) { return []sdk.Read{{Table: "samples"}}, nil },
	Reduce: func(_ flawParam, r *sdk.Reduction) error {
		for batch := range r.Batches(0) {
			batch.Bools("spans")
		}
		return nil
	},
}

func TestAnObservableNeedNotKnowOfSeedNorOfAnythingElse(t *testing.T) {
	self, _ := os.Executable()
	for _, plugin := range []string{"density", "seed_only", "span_counter"} {
		if got, passes := failures(t, Options{host.Source{Command: []string{self, "flawed"}}, plugin, []string{"flaw=none"}}); got != "" || passes != 5 {
			t.Errorf("%s passes %d checks: %s", plugin, passes, got)
		}
	}
}

// failures returns what a run reports, less its passes.
func failures(t *testing.T, o Options) (text string, passes int) {
	t.Helper()
	err := Run(t.Context(), o, func(r Result) {
		if r.Err != nil {
			text += r.Check + ": " + r.Err.Error()
		} else {
			passes++
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return text, passes
}

func TestEachFlawFailsItsCheck(t *testing.T) {
	self, _ := os.Executable()
	for _, c := range []struct{ plugin, flaw, check, cause string }{
		{"lattice", "sites only", "declared schemas", `"dilution":"bond"`},
		{"lattice", "state", "determinism", "came out differently"},
		{"lattice", "process", "determinism", "came out differently"},
		{"lattice", "small", "large samples", "too large"},
		{"observable", "spanning", "declared schemas", "p = 0: "},
		{"observable", "state", "determinism", "depend on its sample alone"},
		{"observable", "batches", "determinism", "where batches end"},
		{"observable", "empty", "empty batches", "divide by zero"},
		{"observable", "small", "large batches", "too large"},
		{"seed_only", "small", "large batches", `terminals = "seed" and p = 1`},
		{"census", "empty", "declared schemas", `an engine "clusters" with terminals = "wrap"`},
		{"census", "box", "declared schemas", `terminals = "none"`},
		{"census", "small", "large batches", "size 182, sample 0, p = 0: "},
	} {
		got, _ := failures(t, Options{host.Source{Command: []string{self, "flawed"}}, c.plugin, []string{"flaw=" + c.flaw}})
		if !strings.HasPrefix(got, c.check) || !strings.Contains(got, c.cause) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestTheBuiltinsConform(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{"net.csv": "a,b\nb,c\nc,d\nb,d\n", "scan.raw": "\x01\x01\x00\x01\x01\x01", "atoms.csv": "x,y\n0,0\n1,0\n2,1\n"} {
		if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	settings := map[string][]string{
		"unit_cell":    {`bonds=[{"offset": [1, 0]}, {"offset": [0, 1]}]`},
		"rods":         {"aspect_ratio=2"},
		"particles":    {"file=atoms.csv", "cutoff=1.5"},
		"edge_list":    {"file=net.csv", "source=a", "target=d"},
		"voxels":       {"file=scan.raw", "shape=[2, 3]", "dtype=uint8"},
		"scaling_fit":  {"column=backbone_bonds"},
		"collapse":     {"column=spans"},
		"distribution": {"column=backbone_bonds"},
	}
	processes := host.New(host.Options{})
	defer processes.Close()
	builtins, err := processes.Served(t.Context(), host.Source{})
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range builtins {
		if got, passes := failures(t, Options{Only: p.Name, Settings: settings[p.Name]}); got != "" || passes < 4 {
			t.Errorf("%v passes %d checks: %s", p, passes, got)
		}
	}
	if got, passes := failures(t, Options{Only: "voxels", Settings: append(settings["voxels"], "sizes=[1, 2]")}); got != "" || passes < 4 {
		t.Errorf("cubes of voxels pass %d checks: %s", passes, got)
	}
}
