package structure

import (
	"fmt"
	"iter"
	"testing"

	"github.com/percolate/percolate/core"
)

func TestEveryBondHasItsRoleAndWeight(t *testing.T) {
	// Bonds 0 to 2 are a ring round the torus, 3 hangs from it, and 4 and 5 lie
	// apart. Bond 2 closes the ring, so 3 and 5, which tie with it, come too late.
	s, err := New(Parts{Spec: core.Spec{Dilution: core.BondDilution, Terminals: core.Wrap, Graph: &core.Graph{
		Sites: 6, U: []int32{0, 1, 2, 0, 4, 4}, V: []int32{1, 2, 0, 3, 5, 5}, Winding: []int32{0, 0, 1, 0, 0, 0},
	}}})
	if err != nil {
		t.Fatal(err)
	}
	list := func(bonds iter.Seq[SampledBond]) (text string) {
		for b := range bonds {
			text += fmt.Sprint(b.Role, " ", b.Weight, map[bool]string{true: " absent"}[b.Absent], "; ")
		}
		return text
	}
	weights := core.Weights{Values: []float64{1, 2, 2, 2, -1, 2}}
	for _, strategy := range []core.Strategy{core.Incremental, core.Frontier} {
		engine, err := core.NewEngine(s.Lattice, core.Options{Strategy: strategy})
		if err == nil {
			err = engine.Run(t.Context(), weights, func(sample *core.Sample) error {
				const ring = "red 1; red 2; red 2; "
				if got := list(s.AllBonds(sample, weights)); got != ring+"other 2 absent; other -1; other 2 absent; " {
					t.Errorf("%v: AllBonds gives %s", strategy, got)
				}
				if got := list(s.Roles(sample)); got != ring+"other 0; other 0; other 0; " {
					t.Errorf("%v: Roles gives %s", strategy, got)
				}
				return nil
			})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}
