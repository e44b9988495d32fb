package main

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

// TestSampleAgreesWithOracle gives `sample` to an independent program that knows
// only the definitions, and compares its counts with the exported rows.
func TestSampleAgreesWithOracle(t *testing.T) {
	python, oracle := testenv.Python(t), testenv.Shared(t, "oracle.py")
	for name, c := range map[string]struct{ lattice, engine string }{
		"bars, site":        {`dimension = 2; dilution = "site"; sizes = [9]`, ``},
		"bars, bond, open":  {`dimension = 3; dilution = "bond"; shape = [4, 3, 3]; boundary = "open"`, `strategy = "incremental"`},
		"points, site":      {`dimension = 2; dilution = "site"; sizes = [8]; terminals = "points"`, ``},
		"points, bond":      {`dimension = 2; dilution = "bond"; sizes = [6]; terminals = "points"`, `p = 0.6`},
		"wrap, site":        {`dimension = 3; dilution = "site"; sizes = [4]; terminals = "wrap"`, ``},
		"wrap, bond":        {`dimension = 2; dilution = "bond"; sizes = [7]; terminals = "wrap"`, `strategy = "incremental"`},
		"sweep, site, slab": {`dimension = 2; dilution = "site"; sizes = [4]; aspect = [1, 4]`, `p = [0.2, 0.55]`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t)
			w.write("study.hcl", oneEngine("hypercubic", c.lattice+"; samples = 3", c.engine))
			w.run(runStudy("out")...)
			rows := w.table("out", "engine.x")
			if len(rows) < 3 {
				t.Fatalf("only %d rows", len(rows))
			}
			for i, r := range rows {
				source := []string{"study.hcl", "out"}[i%2]
				args := []string{"sample", source, "--size", r["L"], "--index", r["sample_id"]}
				check := exec.Command(python, oracle)
				if p, fixed := r["p"]; fixed {
					args, check.Args = append(args, "--p", p), append(check.Args, "--p", p)
				}
				if strings.Contains(c.lattice, "points") {
					check.Args = append(check.Args, "--points")
				}
				w.agreesWithOracle(check, w.run(args...), r)
			}
		})
	}
}

func (w *workspace) agreesWithOracle(oracle *exec.Cmd, bonds string, exported row) {
	w.Helper()
	var complaints strings.Builder
	oracle.Stdin, oracle.Stderr = strings.NewReader(bonds), &complaints
	out, err := oracle.Output()
	if err != nil {
		w.Fatalf("the oracle rejects sample %s: %v\n%s", exported["sample_id"], err, &complaints)
	}
	var counts map[string]json.RawMessage
	w.check(json.Unmarshal(out, &counts))
	if _, fixed := exported["p"]; fixed {
		delete(counts, "threshold")
	}
	counts["lattice_bonds"] = fmt.Append(nil, strings.Count(bonds, "\n")-1)
	for column, want := range counts {
		if string(want) != exported[column] && (column == "spans" || w.number(row{column: string(want)}, column) != w.number(exported, column)) {
			w.Errorf("sample %s: %s is %s, but the oracle finds %s", exported["sample_id"], column, exported[column], want)
		}
	}
}
