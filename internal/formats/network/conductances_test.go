package network

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestConductances(t *testing.T) {
	g, r := Options{Conductances: "3"}, Options{Resistances: "3"}
	general, inf := banner+"coordinate real general\n", float32(math.Inf(1))
	netlist := Options{Resistances: "4", Columns: []string{"2", "3"}}
	for _, c := range []struct {
		text    string
		options Options
		want    string // the nodes, bonds, conductances and weights, or a phrase of the error
	}{
		{"1 2 0.5\n2 3 4\n", g, "3 1~2 2~3 [0.5 4] []"},
		{"1 2 0.5\n2 3 inf\n", r, "3 1~2 2~3 [2 0] []"},
		{"1 2 -0\n2 3 0e-999\n", g, "3 1~2 2~3 [0 0] []"},
		{"a;b;R;w\nx;y;0,25;7\ny;z;2;5\n", Options{Resistances: "r", Weights: "w"}, "3 x~y y~z [4 0.5] [7 5]"},
		{"# u v g\n1 2 3\n", Options{Conductances: "g", Weights: "g", Falling: true}, "2 1~2 [3] [-3]"},
		{"1 2 3\n2 1 4\n", g, "2 1~2 2~1 [3 4] []"},
		{"1 2 3\n2 1 3\n2 3 1\n", Options{Conductances: "3", MergeDuplicates: true}, "3 1~2 2~3 [3 1] []"},
		{"1 2 3\n2 1 0\n", Options{Conductances: "3", MergeDuplicates: true}, `bonds 1 and 2, from "2" to "1", are to be one, but differ: the conductances are 3 and 0`},
		{"1 2 3\n\n2 3 -1\n", g, "line 3: the conductance is -1, but cannot be negative"},
		{"1 2 3\n2 3 -inf\n", r, "line 2: the resistance is -Inf, but cannot be negative"},
		{"1 2 3\n2 3 nan\n", g, "line 2: the conductance is NaN"},
		{"1 2 3\n2 3 inf\n", g, "line 2: the conductance is infinite; to short"},
		{"1 2 3\n2 3 0\n", r, "line 2: the resistance is 0; to short two nodes"},
		{"1,2,3\n2,3,\n", g, "line 2: the conductance is missing"},
		{"1 2 3\n2 3 4\n3 4\n", g, "line 3"},
		{"1 2 3\n2 3 4.7k\n", r, `line 2: the resistance, "4.7k", is not a number`},
		{"1 2 3\n2 3 1e-400\n", g, "line 2: the conductance, \"1e-400\", is beyond the range"},
		{"1 2 3\n2 3 1e400\n", r, "line 2: the resistance, \"1e400\", is beyond the range"},
		{"1 2 3\n2 3 1e-320\n", r, "line 2: the resistance is 1e-320, but must be from"},
		{"1;2;4,700\n2;3;1,000\n", r, "may mark decimals or thousands"},
		{"1;2;4.700\n2;3;470\n", r, "may mark decimals or thousands"},
		{"u,v,g\n1,2,0,5\n2,3,1,5\n", Options{Conductances: "g"}, "the header on line 1 has 3 fields, but the rows have 4"},
		{"1 2 3\n", Options{Conductances: "2"}, "cannot be both an end and the conductance"},
		{"u v w\n1 2 3\n", Options{Resistances: "r"}, "give --resistances names"},
		{"1 2 3\n", Options{Conductances: "3", Resistances: "3"}, "cannot both be given"},
		{"0 1 {'weight': 2.0}\n1 2 {}\n", g, "write_weighted_edgelist"},
		{"0 1 {'weight': 2.0}\n", Options{Resistances: "weight"}, "write_weighted_edgelist"},
		{"0,1,{'weight': 2.0}\n1,2,{'weight': 3.0}\n", g, "write_weighted_edgelist"},
		{"0 1 4 {'length': 2.0}\n", g, "2 0~1 [4] []"},
		{"* film\nR1 0 1 2\nR2 1 2 4\nR3 2 3 4\n", netlist, "4 0~1 1~2 2~3 [0.5 0.25 0.25] []"},
		{"* film\nR1 0 1 2\nR2 1 2 4\nC1 2 3 4\n", netlist, `line 4: "C1" is no resistor`},

		{general + "3 3 5\n1 1 -9\n1 2 .5\n2 1 .5\n2 3 0\n3 2 0\n", g, "3 1~2 2~3 [0.5 0] []"},
		{general + "2 2 3\n1 2 1\n2 1 3\n1 2 2\n", g, "2 1~2 1~2 [1 2] []"},
		{general + "2 2 4\n1 2 1\n1 2 2\n2 1 1\n2 1 1\n", g, "are one bond, but differ: the conductances are 3 and 2"},
		{general + "2 2 2\n1 2 5\n2 1 6\n", r, "(1, 2) and (2, 1) are one bond, but differ: the resistances are 5 and 6"},
		{general + "3 3 3\n1 2 5\n2 1 5\n2 3 1\n", Options{Conductances: "value", Strict: true}, "the entry (2, 3) has no mirror"},
		{general + "2 2 2\n1 1 5\n1 2 -5\n", g, "line 4: the conductance is -5, but cannot be negative; if the matrix is a Laplacian"},
		{general + "2 2 1\n1 2 0\n", r, "line 3: the resistance is 0"},
		{general + "2 2 1\n1 2 1\n", Options{Conductances: "g"}, "say --conductances value"},
		{banner + "array real symmetric\n3 3\n0\n2\n0\n0\ninf\n0\n", r, "3 2~1 [0.5] []"},
		{banner + "coordinate pattern general\n2 2 1\n1 2\n", g, "a pattern matrix has no real values"},
		{banner + "coordinate real skew-symmetric\n2 2 1\n2 1 1\n", g, "are negative"},

		{npyOf[float32]("4, 3", false, 0, 1, 2, 1, 2, 4, 2, 3, inf, 3, 0, 1), r, "4 0~1 1~2 2~3 3~0 [0.5 0.25 0 1] []"},
		{npyOf[float32]("4, 3", false, 0, 1, 2, 1, 2, -4, 2, 3, 1, 3, 0, 1), g, "row 2: the conductance is -4"},
		{npyOf[float32]("4, 4", false, 0, 2, 0, 0, 2, 0, inf, 0, 0, inf, 0, 4, 0, 0, 4, 0), r, "4 1~0 3~2 [0.5 0.25] []"},
		{npyOf[float32]("4, 4", false, 2, -2, 0, 0, -2, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0), g, "the entry (1, 0): the conductance is -2"},
		{other(t, "repeated.npz"), r, "is stored twice"},
		{throats, Options{Conductances: "shape_factor"}, "4 -1~5 5~2 2~0 [0.03 0.03 0.03] []"},
	} {
		n, err := readText("bonds", c.text, c.options)
		if err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: %v; want %s", c.text, err, c.want)
		} else if err == nil {
			if got := fmt.Sprint(n.Nodes(), " ", spell(n), " ", n.Conductances, n.Weights); got != c.want {
				t.Errorf("%q: got %s, want %s", c.text, got, c.want)
			}
		}
	}
}

// TestConductancesOfOtherPrograms compares them with the same values read as weights.
func TestConductancesOfOtherPrograms(t *testing.T) {
	files := map[string]Options{"others/csr.npz": {Weights: "value"}, "others/csc.npz": {Weights: "value"}, "others/coo.npz": {Weights: "value"}, "others/matrices.mat": {Weights: "value", Array: "A"}}
	for _, name := range strings.Fields("categories.parquet floats.parquet groups.parquet nested_first.parquet pandas.feather polars.arrow polars.parquet stream.arrows") {
		files[name] = Options{Weights: "radius"}
	}
	for name, o := range files {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		weighted, err := readText(name, string(data), o)
		if err != nil {
			t.Fatal(err)
		}
		for _, weights := range []string{"", o.Weights} {
			n, err := readText(name, string(data), Options{Conductances: o.Weights, Weights: weights, Array: o.Array})
			if err != nil || spell(n) != spell(weighted) || !slices.Equal(n.Conductances, weighted.Weights) || weights != "" && !slices.Equal(n.Weights, weighted.Weights) {
				t.Errorf("%s was read as %+v (%v)", name, n, err)
			}
		}
	}
}

func TestCircuitLeavesOutZeros(t *testing.T) {
	n, err := readText("bonds", "1 2 0 7\n2 3 5 8\n3 4 0 9\n1 3 6 1\n", Options{Conductances: "3", Weights: "4", Source: []string{"1"}, Target: []string{"3"}})
	if err != nil {
		t.Fatal(err)
	}
	c, err := n.Circuit()
	if got := fmt.Sprint(c.U, c.V, c.Conductances, c.Weights, c.Row(0), c.Row(1), len(c.Nodes), err); got != "[0 -1] [-2 -2] [5 6] [8 1] 1 3 2 <nil>" {
		t.Errorf("got %s", got)
	}
}
