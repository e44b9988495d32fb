package main

import (
	"fmt"
	"math"
	"testing"

	"github.com/percolate/percolate/internal/system/exit"
)

func conductingNetwork(attributes string) string {
	return oneEngine("edge_list", attributes+"; samples = 1", "p = [1]") + `observable "conductance" "g" { input = engine.x }`
}

func TestEdgeListConductances(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("net.csv", "u,v,r,w\na,c,inf,0.1\na,b,2,0.2\nb,c,6,0.3\na,c,8,2\n")
	for kind, text := range map[string]string{
		"link1": "2\n1 -1 1 1.5 0.125 9\n2 1 0 1.5 0.125 9\n", // each has the conductivity 81/64
		"link2": "1 -1 1 0 0 27 0 0\n2 1 0 0 0 54 0 0\n",
		"node1": "1 8 2 5\n1 2 1 4 2 -1 0 1 1 1 2\n",
		"node2": "1 1 1 0.125 0\n",
	} {
		w.write("a_"+kind+".dat", text)
	}
	const circuit, pores = `file = "net.csv"; source = "a"; target = "c"`, `file = "a_link1.dat"`
	for i, c := range []struct {
		attributes string
		want       float64
	}{
		{circuit + `; resistances = "r"`, 0.25},
		{circuit + `; resistances = "r"; weights = "w"`, 0.125},
		{pores, 0.5},
		{pores + `; conductances = "hydraulic"`, 1.0 / 64},
	} {
		out := fmt.Sprint("out", i)
		w.write("p.hcl", conductingNetwork(c.attributes))
		w.run("run", "p.hcl", "--out", out)
		if got := w.number(w.table(out, "observable.g.samples")[0], "conductance"); math.Abs(got/c.want-1) > 1e-9 {
			t.Errorf("%s: the conductance is %v, and not %v", c.attributes, got, c.want)
		}
	}
	w.run("sample", "p.hcl", "--out", "pores.vtk")
	// The other files are physics too.
	w.write("a_node2.dat", "1 1 2 0.125 0\n")
	w.start("run", "p.hcl", "--out", "out3").expect(exit.Failed, "file")
}
