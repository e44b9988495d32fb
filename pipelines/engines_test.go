package pipelines

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// census is a second kind of engine. It lists the occupied elements.
var census = &results.Engine{
	Name: "census", Strategies: []string{"plain"},
	Samples: func(results.Layout) []results.Column[results.Sample] {
		return []results.Column[results.Sample]{results.Int("occupied", "", func(s *results.Sample) int64 { return int64(len(occupied(s))) })}
	},
	Details: []results.Detail{results.Listing[int64]{
		Name: "elements",
		Columns: func(results.Layout) []results.Column[int64] {
			return []results.Column[int64]{results.Int("element", "", func(element *int64) int64 { return *element })}
		},
		Each: func(s *results.Sample, _ core.Scope, row *int64, next func() bool) {
			for _, *row = range occupied(s) {
				next()
			}
		},
	}},
	Memory: func(*core.Lattice, structure.Samples, results.Settings) (structure.Bytes, error) {
		return structure.Bytes{}, nil
	},
	Start: func(_ *structure.Structure, s results.Settings) (results.Solver, error) {
		return censusSolver{s.P}, nil
	},
}

func occupied(s *results.Sample) (elements []int64) {
	weight := s.Weights.Func()
	for element := range s.Structure.Lattice.NumWeights() {
		if weight(element) < s.P {
			elements = append(elements, element)
		}
	}
	return elements
}

type censusSolver struct{ P []float64 }

func (c censusSolver) Strategy() string { return "plain" }

func (c censusSolver) Run(_ context.Context, s *results.Sample, visit func(*results.Sample) error) (err error) {
	for i := 0; i < len(c.P) && err == nil; i++ {
		s.P = c.P[i]
		err = visit(s)
	}
	return err
}

const twoKinds = `
lattice "hypercubic" "x" {
  dimension = 2
  sizes     = [4, 6]
  samples   = 5
}
engine "matching" "backbone" {
  input = lattice.x
  p     = [0.3, 0.7]
}
engine "census" "census" {
  input = lattice.x
  p     = [0.3, 0.7]
  store = ["elements"]
}
`

func TestEachKindOfEngineHasItsOwnTables(t *testing.T) {
	results.Engines = append(results.Engines, census)
	defer func() { results.Engines = results.Engines[:len(results.Engines)-1] }()
	dir := t.TempDir()
	run := func(study string) error {
		file := filepath.Join(dir, "study.hcl")
		if err := os.WriteFile(file, []byte(study), 0o666); err != nil {
			return err
		}
		var messages strings.Builder
		err := Run(t.Context(), RunOptions{File: file, Out: dir + "/out", Stderr: &messages})
		if strings.Contains(messages.String(), "Warning") {
			t.Error(&messages)
		}
		return err
	}
	column := func(table, name string) (cells []string) {
		rows, err := ReadTable(t.Context(), ReadOptions{Dir: dir + "/out", Table: table})
		if err != nil {
			t.Fatal(err)
		}
		defer rows.Release()
		for rows.Next() {
			values := rows.Record().Column(rows.Schema().FieldIndices(name)[0])
			for i := range values.Len() {
				cells = append(cells, values.ValueStr(i))
			}
		}
		return cells
	}
	if err := run(twoKinds); err != nil {
		t.Fatal(err)
	}
	steps, counted := column("engine.backbone", "step"), column("engine.census", "occupied")
	total := 0
	for _, step := range steps {
		var n int
		_, _ = fmt.Sscan(step, &n)
		total += n
	}
	if listed := column("engine.census.elements", "element"); len(steps) != 20 || fmt.Sprint(steps) != fmt.Sprint(counted) || len(listed) != total {
		t.Errorf("the engines occupy %v and %v elements, and %d are listed", steps, counted, len(listed))
	}

	for change, want := range map[[2]string]string{
		{`["elements"]`, `["bonds"]`}:                                                                                      `no table "bonds"`,
		{`"census" "census"`, `"cense" "census"`}:                                                                          `An engine is "matching" or "census"`,
		{`"matching" "backbone"`, `"census" "backbone"`}:                                                                   "engine kind",
		{"\nlattice", "\nobservable \"conductance\" \"g\" { input = engine.census }\nlattice"}:                             `measures bonds, which an engine "census" does not make`,
		{"\nlattice", "\nobservable \"scaling_fit\" \"s\" {\n input = engine.census\n column = \"red_bonds\"\n}\nlattice"}: "red_bonds",
	} {
		if err := run(strings.Replace(twoKinds, change[0], change[1], 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %s: got %v, want %q", change[1], err, want)
		}
	}
}
