package network

import (
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/formats/input"
)

// poreFiles is a chain from the inlet through pores 3 and 1 to the outlet, with ducts of all three shapes.
var poreFiles = map[string]string{
	"link1": "3\n1 -1 3 1.0 0.04 9\n2 3 1 2.0 0.0625 9\n3 1 0 0.5 0.08 9\n",
	"link2": "1 -1 3 7 2 3 0 0\n2 1 3 4 5 6 0 0\n3 1 0 1 7 2 0 0\n",
	"node1": "3 8 2 5\n1 6 1 4 2 3 0 0 1 2 3\n2 4 1 1 0 0 0\n3 2 1.5 3 2 -1 1 1 0 1 2\n",
	"node2": "1 1 3 0.04 0\n2 1 1 0.03 0\n3 1 4 0.08 0\n",
}

// readPoreFiles leaves out those that are empty.
func readPoreFiles(t *testing.T, files map[string]string, o Options) (*Network, error) {
	folder := t.TempDir()
	for kind, text := range files {
		if text == "" {
			continue
		}
		if err := os.WriteFile(filepath.Join(folder, "link1_"+kind+".dat"), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	file, err := input.Open(context.Background(), filepath.Join(folder, "link1_link1.dat"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(context.Background(), file, o)
}

func TestHydraulicConductances(t *testing.T) {
	n, err := readPoreFiles(t, poreFiles, Options{PreferHydraulic: true})
	if err != nil {
		t.Fatal(err)
	}
	duct := func(k, r, shape float64) float64 { return k * math.Pow(r, 4) / (16 * shape) }
	first, third := duct(0.6, 3, 0.04), duct(0.5, 4, 0.08)
	for i, resistance := range []float64{2/third + 3/duct(0.6, 1, 0.04), 4/first + 5/third + 6/duct(0.5623, 2, 0.0625), 1/first + 2/duct(0.5, 0.5, 0.08)} {
		if math.Abs(n.Conductances[i]*resistance-1) > 1e-14 {
			t.Errorf("throat %d has the conductance %v, and not %v", i+1, n.Conductances[i], 1/resistance)
		}
	}
	c, _ := n.Circuit()
	k, applies := n.Permeability(c, 5)
	if got := fmt.Sprint(n.Nodes(), k, applies, n.Positions(c.Nodes), n.Notes); got != "5 4 true [[6 4 2] [1 1 1.5] [4 1 3]] []" {
		t.Errorf("got %s", got)
	}
	n.options.Source = []string{"-1", "3"}
	c, _ = n.Circuit()
	if _, applies := n.Permeability(c, 5); applies {
		t.Error("there is a permeability from a pore")
	}
}

func TestFaultyPoreFiles(t *testing.T) {
	for _, c := range []struct{ kind, from, to, want string }{
		{"node2", poreFiles["node2"], "", "its folder lacks link1_node2.dat; put all four together"},
		{"link2", "3 1 0 1 7 2 0 0\n", "", "link2.dat: it ends after 2 throats, but link1 has 3"},
		{"link2", " 2 0 0\n", "", "link2.dat: line 3"},
		{"link2", "7 2 0 0\n", "7 2 0 0\n4 1 0 1 7 2 0 0\n", "line 4: it has more than the 3 throats of link1"},
		{"link2", "2 1 3", "2 2 3", `line 2: throat 2 joins "2" and "3", but in link1 it joins 3 and 1`},
		{"link2", "4 5 6", "4 -5 6", "line 2: the length is -5"},
		{"link2", "4 5 6", "0 0 0", "line 2: throat 2 and its pores have no length"},
		{"node2", "3 1 4 0.08 0\n", "", "node2.dat: it ends after 2 pores, but node1 has 3"},
		{"node2", "2 1 1", "3 1 1", "line 2: it starts with \"3\", where pore 2 is due"},
		{"node2", "0.08", "0", "line 3: no duct has"},
		{"node2", "3 0.04", "nan 0.04", "line 1: the radius is NaN"},
		{"node1", "3 8", "4 8", "node1.dat: line 1 promises 4 rows"},
		{"node1", "8 2 5", "8 0 5", "line 1: a box of 8 × 0 × 5"},
		{"node1", "0 1 2\n", "0 1\n", "node1.dat: line 4"},
		{"node1", "0 1 2\n", "0 1 3\n", "pore 3 lists throat 3, which in link1 does not touch it"},
		{"node1", "0 1 2\n", "0 1 1\n", "throat 2 touches pore 3, which does not list it"},
		{"link1", "3 1 0", "3 4 0", "line 4: it has a throat to pore 4, but node1 has 3 pores"},
		{"link1", "2.0", "-2.0", "line 3: the radius is -2"},
	} {
		files := maps.Clone(poreFiles)
		files[c.kind] = strings.Replace(files[c.kind], c.from, c.to, 1)
		if _, err := readPoreFiles(t, files, Options{PreferHydraulic: true}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q for %q in %s: got %v, want %s", c.to, c.from, c.kind, err, c.want)
		}
		// Without them, a fault in the other files costs at most the positions.
		n, err := readPoreFiles(t, files, Options{PreferHydraulic: true, Conductances: unit, Positions: true})
		if err != nil || n.Conductances != nil || (n.pores == nil) != (len(n.Notes) == 1) || c.kind == "node1" && n.pores != nil {
			t.Errorf("with %q for %q in %s, unit bonds are %+v (%v)", c.to, c.from, c.kind, n, err)
		}
	}
	n, err := readPoreFiles(t, map[string]string{"link1": poreFiles["link1"]}, Options{PreferHydraulic: true})
	if err != nil || n.Conductances != nil || !strings.Contains(fmt.Sprint(n.Notes), "link1_link2.dat, link1_node1.dat, link1_node2.dat") {
		t.Errorf("link1 alone is %+v (%v)", n, err)
	}
}

func FuzzPoreFiles(f *testing.F) {
	f.Add(poreFiles["link1"], poreFiles["link2"], poreFiles["node1"], poreFiles["node2"], true)
	f.Fuzz(func(t *testing.T, link1, link2, node1, node2 string, isHydraulic bool) {
		files := map[string]string{"link1": link1, "link2": link2, "node1": node1, "node2": node2}
		n, err := readPoreFiles(t, files, Options{Format: "statoil", PreferHydraulic: isHydraulic, Positions: true})
		if err != nil {
			return
		}
		c, err := n.Circuit()
		if err != nil {
			return
		}
		n.Positions(c.Nodes)
		if n.Hydraulic && len(n.Conductances) != len(n.U) {
			t.Fatalf("%d throats have %d conductances", len(n.U), len(n.Conductances))
		}
		for _, g := range c.Conductances {
			if k, _ := n.Permeability(c, g); !(k > 0) || math.IsInf(k, 0) {
				t.Fatalf("the conductance %v gives the permeability %v", g, k)
			}
		}
	})
}
