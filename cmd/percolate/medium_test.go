package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestAPythonLatticeCanBeAContinuousMedium(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t).withPython()
	w.env = append(w.env, "PYTHONPATH="+w.inRepository("plugins/sdk/python"))
	w.write("study.hcl", fmt.Sprintf(`
plugin "medium" { command = ["python3", %q] }
lattice "medium" "film" {
  for_each = { stops = false, exact = true }
  exact    = each.value
  samples  = 1
}
engine "matching" "film" {
  for_each = lattice.film
  input    = each.value
  p        = [0, 2, 4]
  store    = ["sites"]
}
observable "conductance" "g" { input = engine.film["exact"] }
`, w.inRepository("cmd/percolate/testdata/python/medium.py")))
	w.run("run", "study.hcl", "--out", "out")
	for key, want := range map[string]string{"stops": "0 2 5", "exact": "0 1 3"} {
		var made []string
		for _, r := range w.table("out", fmt.Sprintf("engine.film[%q].samples", key)) {
			made = append(made, r["lattice_sites"]+r["occupied_fraction"]) // which is null
		}
		if got := strings.Join(made, " "); got != want {
			t.Errorf("with %s, the graphs have %s sites, want %s", key, got, want)
		}
	}
	if stops, exact := w.export("out", `engine.film["stops"].sites`), w.export("out", `engine.film["exact"].sites`); stops != exact {
		t.Errorf("an unkeyed attribute changed the sites from\n%s to\n%s", stops, exact)
	}
	// Three wires, of two unit contacts each, lie side by side in a film three squares wide.
	densest := map[string]row{}
	for _, r := range w.table("out", "observable.g.summary") {
		densest[r["quantity"]] = r
	}
	w.near("sheet_resistance", w.number(densest["sheet_resistance"], "value"), 2, 1e-9)
	w.near("volume_fraction", w.number(densest["volume_fraction"], "value"), 0.5, 0)
}
